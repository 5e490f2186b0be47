//! The driver: finds a program's modules, runs the stages on each, and packs the results.
//!
//! Imported modules are compiled whole, into [`unit::Unit`]s, which the library and the cache also hold.
//! The main module stays flat until its goal is known, so that only what the goal reaches costs time.

pub mod analysis;
mod back_end;
mod cache;
mod error;
mod fcy_input;
mod flat_input;
mod former_names;
mod harness;
mod input;
mod inspect;
mod integrated_code;
mod library;
mod modules;
mod outputs;
mod overrides;
mod plural_input;
mod program;
mod sources;
mod standalone;
mod traced;
mod unit;

pub use cache::cache_folder;
pub use error::Error;
pub use input::{CURRY_SUFFIXES, reads_as_curry};
pub use integrated_code::Translator;
pub use library::{BuiltLibrary, build_library};
pub use outputs::Stage;
pub use program::Program;
pub use traced::Traced;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::cache::Cache;
use self::library::Library;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::dialect::Dialect;
use crate::base::name::Symbol;
use crate::base::stack::with_stack_for;
use crate::curry::syntax::WarningOptions;
use crate::notations::plural_notation::Semantics;

/// The language of `.curry` and `.lcurry` files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Today's Curry, with type classes.
    #[default]
    Curry,
    /// The classless dialect of the Curry report.
    Report,
}

type Loader = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

/// How programs are found and compiled.
#[derive(Clone)]
pub struct Compiler {
    library: Library,
    folders: Vec<PathBuf>,
    level: u8,
    dialect: Dialect,
    semantics: Semantics,
    warnings: bool,
    warning_options: WarningOptions,
    /// Whether Curry modules are marked for instrumenting.
    marks: bool,
    /// Whether a Curry file with a faulty header is read as far as it can be.
    salvages: bool,
    /// The modules that goals see beside the main one.
    added: Vec<Symbol>,
    cache: Cache,
    loader: Arc<Loader>,
    /// The text of modules that are taken to be at these paths, if no file is.
    generated: Vec<(PathBuf, String)>,
    /// Says how to get a module that is missing.
    adviser: fn(&str) -> Option<String>,
    translator: Option<Translator>,
    /// Imports of these always mean the library.
    pinned: &'static [&'static str],
}

impl Compiler {
    /// A compiler for programs that use `library`, which is `stdlib::LIBRARY`.
    pub fn new(library: &'static [u8]) -> Self {
        Compiler {
            library: Library::open(library),
            folders: vec![],
            level: 2,
            dialect: Dialect::Curry,
            semantics: Semantics::Declared,
            warnings: false,
            warning_options: WarningOptions::default(),
            marks: false,
            salvages: false,
            added: vec![],
            cache: Cache::default(),
            loader: Arc::new(input::read_file),
            generated: vec![],
            adviser: |_| None,
            translator: None,
            pinned: &[],
        }
    }

    /// Adds a folder to look for imports in, after the main file's own and before the library.
    #[must_use]
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folders.push(folder.into());
        self
    }

    /// Sets the level of optimisation, from 0 to the default of 2. It never changes the answers.
    #[must_use]
    pub fn optimise(self, level: u8) -> Self {
        Compiler { level: level.min(2), ..self }
    }

    /// Sets the language of the program's own Curry files.
    #[must_use]
    pub fn language(self, language: Language) -> Self {
        let dialect = match language {
            Language::Curry => Dialect::Curry,
            Language::Report => Dialect::Report,
        };
        Compiler { dialect, ..self }
    }

    /// Sets the semantics of `.plural` files. A stored program keeps the one that it was compiled under.
    #[must_use]
    pub fn semantics(self, semantics: Semantics) -> Self {
        Compiler { semantics, ..self }
    }

    /// Whether [`Program::warnings`] lists those about a main module in Curry. Looking for them takes time.
    #[must_use]
    pub fn warnings(self, warnings: bool) -> Self {
        Compiler { warnings, ..self }
    }

    /// Chooses which warnings [`Compiler::warnings`] and [`Compiler::check`] look for.
    #[must_use]
    pub fn warning_options(self, warning_options: WarningOptions) -> Self {
        Compiler { warning_options, ..self }
    }

    /// Keeps compiled modules in `folder`, such as [`cache_folder`]. No fault of the folder is an error.
    #[must_use]
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Compiler { cache: Cache::at(folder.into()), ..self }
    }

    /// Reads all source files through `loader`, which reports a missing one as [`io::ErrorKind::NotFound`].
    #[must_use]
    pub fn loader(self, loader: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static) -> Self {
        Compiler { loader: Arc::new(loader), ..self }
    }

    /// Lets imports find these texts at these paths, where there is no file.
    #[doc(hidden)]
    #[must_use]
    pub fn generated(self, generated: Vec<(PathBuf, String)>) -> Self {
        Compiler { generated, ..self }
    }

    /// Asks `adviser` for a hint about each module that is missing.
    #[doc(hidden)]
    #[must_use]
    pub fn adviser(self, adviser: fn(&str) -> Option<String>) -> Self {
        Compiler { adviser, ..self }
    }

    /// Without a `translator`, integrated code is refused.
    #[doc(hidden)]
    #[must_use]
    pub fn translator(self, translator: Option<Translator>) -> Self {
        Compiler { translator, ..self }
    }

    /// Takes these modules from the library, whatever the folders hold.
    #[doc(hidden)]
    #[must_use]
    pub fn pinned(self, pinned: &'static [&'static str]) -> Self {
        Compiler { pinned, ..self }
    }

    /// The contents of a file that may be imported.
    fn read_import(&self, path: &Path) -> io::Result<Vec<u8>> {
        (self.loader)(path).or_else(|error| {
            let generated = self.generated.iter().find(|each| each.0 == path);
            generated
                .filter(|_| error.kind() == io::ErrorKind::NotFound)
                .map(|each| each.1.clone().into())
                .ok_or(error)
        })
    }

    /// Reads and checks the program whose main module is `file`. Its suffix says what it is written in.
    pub fn load(&self, file: impl AsRef<Path>) -> Result<Program, Error> {
        let file = file.as_ref();
        let bytes = (self.loader)(file).map_err(|error| Error::unreadable(file, &error))?;
        Program::load(self, file, &bytes)
    }

    /// As [`Compiler::load`], as if `file` held `text`.
    pub fn load_text(&self, file: impl AsRef<Path>, text: &str) -> Result<Program, Error> {
        Program::load(self, file.as_ref(), text.as_bytes())
    }

    /// The empty program, whose goals see the Prelude.
    pub fn load_prelude(&self) -> Result<Program, Error> {
        Program::load_prelude(self)
    }

    /// The `bytecode` that was read from `file`, as a program whose goals see its exports and the Prelude.
    pub fn load_stored(&self, file: impl AsRef<Path>, bytecode: &[u8]) -> Result<Program, Error> {
        Program::load_stored(self, file.as_ref(), bytecode)
    }

    /// The warnings about `file`, if the program is accepted. If not, the error has them too, and every
    /// fault that does not merely follow from another.
    pub fn check(&self, file: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        let refusal = match self.clone().warnings(true).load(&file) {
            Ok(program) => return Ok(program.warnings().to_vec()),
            Err(refusal) => refusal,
        };
        let found = self.analyse(file).map(|analysis| analysis.diagnostics()).unwrap_or_default();
        Err(if found.iter().any(|each| each.severity == Severity::Error) { found.into() } else { refusal })
    }
}
