//! Bytecode files, and where the modules that they import are found.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bytecode_spec::{Image, find_module_file};
use memmap2::{Mmap, MmapOptions};

use crate::dictionary::Dictionary;
use crate::{Error, Result};

/// A loaded bytecode file. It is immutable and cheap to clone, and serves any number of machines on
/// any number of threads.
///
/// Loading checks only the header; each function is checked when it is first called. An imported
/// module is looked for when it is first needed: among those given to [`Program::with_module`], then
/// in the folders in order, then in the library.
#[derive(Clone)]
pub struct Program {
    pub(crate) main: Arc<ModuleFile>,
    modules: Vec<Arc<ModuleFile>>,
    folders: Vec<PathBuf>,
    library: Option<Library>,
    /// The imports that have been found, by the name asked for.
    found: Arc<Mutex<Dictionary<Arc<ModuleFile>>>>,
}

type Library = fn(&str) -> Option<&'static [u8]>;

pub(crate) struct ModuleFile {
    pub image: Image<Bytes>,
    path: Option<PathBuf>,
    is_built_in: bool,
}

pub(crate) enum Bytes {
    Mapped(Mmap),
    Static(&'static [u8]),
    Owned(Vec<u8>),
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        match self {
            Bytes::Mapped(bytes) => bytes,
            Bytes::Static(bytes) => bytes,
            Bytes::Owned(bytes) => bytes,
        }
    }
}

impl Program {
    /// Maps a `.cbc` file. Its imports are looked for beside it first.
    ///
    /// The file must not be changed in place while the program is in use. Replacing it, as `cvm
    /// compile` does, is safe.
    ///
    /// # Errors
    /// If it cannot be read, or its header is not that of a bytecode file of a known version.
    pub fn open(path: impl AsRef<Path>) -> Result<Program> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        Ok(Program::of(ModuleFile::open(path)?).with_folder(folder))
    }

    /// As [`Program::open`], for the bytecode in the last `size` bytes of a file.
    #[doc(hidden)]
    pub fn open_end(path: &Path, size: u64) -> Result<Program> {
        ModuleFile::new(map_end(path, size).map_err(|error| refusal(None, &error))?, None).map(Program::of)
    }

    /// Uses bytecode in place, such as that of `include_bytes!`.
    ///
    /// # Errors
    /// If the header is not that of a bytecode file of a known version.
    pub fn from_static(bytes: &'static [u8]) -> Result<Program> {
        ModuleFile::new(Bytes::Static(bytes), None).map(Program::of)
    }

    /// Uses bytecode that is in memory.
    ///
    /// # Errors
    /// If the header is not that of a bytecode file of a known version.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Program> {
        ModuleFile::new(Bytes::Owned(bytes), None).map(Program::of)
    }

    fn of(main: Arc<ModuleFile>) -> Program {
        Program { main, modules: Vec::new(), folders: Vec::new(), library: None, found: Arc::default() }
    }

    /// Also looks for an imported module `M` in `folder/M.cbc`.
    #[must_use]
    pub fn with_folder(mut self, folder: impl Into<PathBuf>) -> Program {
        self.folders.push(folder.into());
        Program { found: Arc::default(), ..self }
    }

    /// Lets `module` satisfy imports of its name, and of any function that it exports.
    #[must_use]
    pub fn with_module(mut self, module: Program) -> Program {
        self.modules.push(module.main);
        Program { found: Arc::default(), ..self }
    }

    /// Asks `library` for the bytecode of modules that are found nowhere else.
    #[must_use]
    pub fn with_library(self, library: fn(&str) -> Option<&'static [u8]>) -> Program {
        Program { library: Some(library), found: Arc::default(), ..self }
    }

    /// The name of the main module.
    pub fn name(&self) -> &str {
        self.main.image.name()
    }

    /// What a compiler needs in order to check a goal against this program, if the file has it.
    ///
    /// # Errors
    /// If that part of the file is damaged.
    pub fn interface(&self) -> Result<Option<String>> {
        Ok(self.main.read(Image::interface)?.map(String::from))
    }

    /// The file of the main module.
    #[doc(hidden)]
    pub fn bytes(&self) -> &[u8] {
        self.main.image.bytes()
    }

    /// The modules that are in memory.
    pub(crate) fn given_modules(&self) -> &[Arc<ModuleFile>] {
        &self.modules
    }

    pub(crate) fn find(&self, module: &str) -> Result<Option<Arc<ModuleFile>>> {
        if let Some(given) =
            [&self.main].into_iter().chain(&self.modules).find(|file| file.image.name() == module)
        {
            return Ok(Some(given.clone()));
        }
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = found.get(module) {
            return Ok(Some(file.clone()));
        }
        let path = find_module_file(self.folders.iter().map(PathBuf::as_path), module);
        let file = match (path, self.library) {
            (Some(path), _) => ModuleFile::open(&path)?,
            (None, Some(library)) if let Some(bytes) = library(module) => {
                ModuleFile::new(Bytes::Static(bytes), None)?
            }
            _ => return Ok(None),
        };
        found.insert(module, file.clone());
        Ok(Some(file))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.name()).finish()
    }
}

impl ModuleFile {
    fn new(bytes: Bytes, path: Option<&Path>) -> Result<Arc<ModuleFile>> {
        let is_built_in = matches!(bytes, Bytes::Static(_));
        let image = Image::open(bytes).map_err(|error| refusal(path, &error))?;
        Ok(Arc::new(ModuleFile { image, path: path.map(Path::to_path_buf), is_built_in }))
    }

    fn open(path: &Path) -> Result<Arc<ModuleFile>> {
        ModuleFile::new(map(path).map_err(|error| refusal(Some(path), &error))?, Some(path))
    }

    /// Whether it is a part of this executable, as the library is.
    pub fn is_built_in(&self) -> bool {
        self.is_built_in
    }

    /// Reads a part of the file; an error names the file.
    pub fn read<'a, T>(
        &'a self,
        part: impl FnOnce(&'a Image<Bytes>) -> std::result::Result<T, bytecode_spec::Error>,
    ) -> Result<T> {
        part(&self.image).map_err(|error| Error::bad_program(format!("{self}: {error}")))
    }
}

impl fmt::Display for ModuleFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => path.display().fmt(f),
            None => write!(f, "module {}", self.image.name()),
        }
    }
}

fn refusal(path: Option<&Path>, cause: &dyn fmt::Display) -> Error {
    Error::bad_program(path.map_or_else(|| cause.to_string(), |path| format!("{}: {cause}", path.display())))
}

/// Reads what cannot be mapped, such as a pipe.
#[allow(unsafe_code)]
fn map(path: &Path) -> io::Result<Bytes> {
    let mut file = File::open(path)?;
    // SAFETY: `Program::open` asks that the file not be changed in place.
    if let Ok(mapping) = unsafe { Mmap::map(&file) }
        && !mapping.is_empty()
    {
        return Ok(Bytes::Mapped(mapping));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(Bytes::Owned(bytes))
}

#[allow(unsafe_code)]
fn map_end(path: &Path, size: u64) -> io::Result<Bytes> {
    let file = File::open(path)?;
    let start = file.metadata()?.len().checked_sub(size).ok_or(io::ErrorKind::UnexpectedEof)?;
    // SAFETY: as in `map`.
    unsafe { MmapOptions::new().offset(start).map(&file) }.map(Bytes::Mapped)
}
