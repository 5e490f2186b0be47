//! CPM packages, as they lie on the disk: their sources, dependencies, executables and test suites.
//!
//! Nothing here downloads or writes; that is the installer's job.

mod configuration;
pub(crate) mod installed;
pub(crate) mod known;
pub(crate) mod lock;
pub(crate) mod manifest;
pub(crate) mod resolve;
mod settings;
mod suites;
pub(crate) mod version;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use compiler::{Compiler, Diagnostic};

use self::manifest::{MANIFEST, Manifest, is_plain_name};
pub use self::settings::Settings;
pub use self::suites::{Suite, SuiteTests};
use crate::{CURRY_SUFFIXES, Result};

/// A folder with a `package.json`.
pub struct Package {
    pub(crate) root: PathBuf,
    pub(crate) manifest: Manifest,
}

/// A program that a package offers.
#[non_exhaustive]
pub struct Executable {
    /// What the command is called.
    pub name: String,
    /// The file of the module whose `main` it runs.
    pub file: PathBuf,
}

impl Package {
    /// The package that `file` lies in, or else the current folder.
    pub fn around(file: Option<&Path>) -> Result<Option<Package>> {
        let here = env::current_dir().unwrap_or_default();
        let beside = file.and_then(|file| fs::canonicalize(here.join(file).parent()?).ok());
        for root in beside.iter().chain([&here]).flat_map(|start| start.ancestors()) {
            if let Some(package) = Package::at(root.strip_prefix(&here).unwrap_or(root))? {
                return Ok(Some(package));
            }
        }
        Ok(None)
    }

    fn at(root: &Path) -> Result<Option<Package>> {
        let path = root.join(MANIFEST);
        let Some(text) = read_text(&path)? else { return Ok(None) };
        let manifest = Manifest::parse(&path, &text)?;
        // JavaScript's packages have a manifest of the same name.
        let has = |key| manifest.fields.get(key).is_some();
        let is_foreign = ["scripts", "devDependencies", "private", "main", "type"].into_iter().any(has)
            || root.join("node_modules").is_dir();
        Ok((has("synopsis") || !is_foreign).then(|| Package { root: root.into(), manifest }))
    }

    /// An installed copy, which may lack a manifest.
    pub(crate) fn copy_at(root: &Path) -> Result<Package> {
        let bare = || Package { root: root.into(), manifest: Manifest::empty(&root.join(MANIFEST)) };
        Ok(Package::at(root)?.unwrap_or_else(bare))
    }

    /// The source folders of this package and of all that it depends on, and what is wrong with the latter.
    pub fn search_path(&self) -> Result<(Vec<PathBuf>, Vec<Diagnostic>)> {
        let (dependencies, warnings) = self.installed()?;
        Ok((self.folders_with(&dependencies)?, warnings))
    }

    /// Gives `compiler` the search path and the configuration modules. The warnings are those of the former.
    pub(crate) fn configure(&self, compiler: Compiler) -> Result<(Compiler, Vec<Diagnostic>)> {
        let (dependencies, warnings) = self.installed()?;
        let folders = self.folders_with(&dependencies)?;
        let mut generated = Vec::from_iter(self.configuration(&folders)?);
        for dependency in &dependencies {
            generated.extend(dependency.configuration(&[])?);
        }
        Ok((folders.into_iter().fold(compiler.generated(generated), Compiler::include), warnings))
    }

    /// What `executable` and `executables` list.
    pub fn executables(&self) -> Result<Vec<Executable>> {
        let folders = self.source_folders()?;
        let executable = |(name, main): (&str, &str)| {
            if !is_plain_name(name) {
                return Err(self
                    .manifest
                    .fault(format!("{name:?} cannot be the name of an executable"))
                    .into());
            }
            Ok(Executable { name: name.into(), file: self.file_of(main, &folders, "is an executable")? })
        };
        self.executable_entries()?.into_iter().map(executable).collect()
    }

    /// The only executable, or the one that is named as the package is. Without any, the module `Main`.
    pub fn main_executable(&self) -> Result<Executable> {
        let name = self.manifest.text("name").unwrap_or("main");
        let mut executables = self.executables()?;
        if executables.is_empty() {
            let file = self.file_of("Main", &self.source_folders()?, "").ok().filter(|_| is_plain_name(name));
            executables.extend(file.map(|file| Executable { name: name.into(), file }));
        }
        match executables.iter().position(|each| each.name == name || executables.len() == 1) {
            Some(index) => Ok(executables.swap_remove(index)),
            None if executables.is_empty() => Err(crate::Error::Unable(
                "this package has no `executable`; name a file, or a goal with -e".into(),
            )),
            None => {
                let files: Vec<_> = executables.iter().map(|each| each.file.display().to_string()).collect();
                let files = files.join(", ");
                Err(crate::Error::Unable(format!(
                    "this package has several executables; name one of {files}"
                )))
            }
        }
    }

    /// The name and the main module of each.
    fn executable_entries(&self) -> Result<Vec<(&str, &str)>> {
        let entries = ["executable", "executables"].into_iter().flat_map(|key| self.manifest.entries(key));
        let named = entries.map(|entry| {
            let main = entry["main"].as_str().filter(|main| !main.is_empty());
            Some((entry["name"].as_str()?, main.unwrap_or("Main")))
        });
        named
            .collect::<Option<_>>()
            .ok_or_else(|| self.manifest.fault("each executable needs a `name`").into())
    }

    fn folders_with(&self, dependencies: &[Package]) -> Result<Vec<PathBuf>> {
        let folders = [self].into_iter().chain(dependencies).map(Package::source_folders);
        Ok(folders.collect::<Result<Vec<_>>>()?.concat())
    }

    /// At least one.
    fn source_folders(&self) -> Result<Vec<PathBuf>> {
        let names = self.manifest.texts(&self.manifest.fields, "sourceDirs")?.unwrap_or(vec!["src".into()]);
        Ok(names.iter().map(|name| self.root.join(name)).collect())
    }

    /// The file of a module that the manifest gives some `role`.
    fn file_of(&self, module: &str, folders: &[PathBuf], role: &str) -> Result<PathBuf> {
        let relative: PathBuf = module.split('.').collect();
        let paths = folders.iter().map(|folder| folder.join(&relative));
        let mut files = paths.flat_map(|path| CURRY_SUFFIXES.map(|suffix| path.with_extension(suffix)));
        let missing = || self.manifest.fault(format!("the module `{module}` {role}, but has no file")).into();
        files.find(|path| path.is_file()).ok_or_else(missing)
    }
}

/// The text of a file, if there is one.
pub(crate) fn read_text(path: &Path) -> Result<Option<String>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytecode_spec::decode_text(&bytes))),
        Err(error) if error.kind() == io::ErrorKind::NotFound || !path.is_file() => Ok(None),
        Err(error) => {
            Err(Diagnostic::about_file(&path.to_string_lossy(), format!("cannot read the file: {error}"))
                .into())
        }
    }
}

/// Sorted; none if the folder cannot be listed.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
