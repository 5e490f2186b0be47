//! CPM packages: the folders that a `package.json` puts on the search path, and its test suites.
//!
//! Nothing is downloaded. `cypm install` copies every dependency to `.cpm/packages/NAME-VERSION`.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use compiler::Diagnostic;
use semver::{Version, VersionReq};
use serde_json::Value;

use crate::project::placed;
use crate::{CURRY_SUFFIXES, Result};

const MANIFEST: &str = "package.json";
const INSTALLED: &str = ".cpm/packages";

/// A folder with a `package.json`.
pub struct Package {
    root: PathBuf,
    manifest: Value,
}

/// One thing that a package wants tested.
pub enum Suite {
    /// The file of a module, or the complaint that it has none.
    Module(Result<PathBuf>),
    /// A program that passes if it succeeds.
    Script {
        /// Where it lies, and where it is to run.
        folder: PathBuf,
        /// Its file in there.
        name: String,
    },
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
        let fault = |message| Diagnostic::about_file(&path.to_string_lossy(), message);
        let text = match fs::read(&path) {
            Ok(bytes) => bytecode_spec::decode_text(&bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound || !path.is_file() => return Ok(None),
            Err(error) => return Err(fault(format!("cannot read the file: {error}")).into()),
        };
        let manifest: Value = serde_json::from_str(&text).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.split(" at line").next().unwrap_or("");
            placed(fault(format!("this is not JSON: {cause}")), &text, error.line(), error.column().max(1))
                .hint("JSON takes only plain quotes and spaces, no comments, and no comma after a last item")
        })?;
        // JavaScript's packages have a manifest of the same name.
        let has = |key| manifest.get(key).is_some();
        let is_foreign = ["scripts", "devDependencies", "private", "main", "type"].into_iter().any(has)
            || root.join("node_modules").is_dir();
        Ok((has("synopsis") || !is_foreign).then(|| Package { root: root.into(), manifest }))
    }

    /// The source folders of this package and of all that it depends on, and what is wrong with the latter.
    pub fn search_path(&self) -> Result<(Vec<PathBuf>, Vec<Diagnostic>)> {
        let mut folders = self.source_folders()?;
        let mut warnings = vec![];
        let mut wanted = VecDeque::from(self.dependencies()?);
        // The built-in library stands for `base`, whatever is installed.
        let mut seen = HashSet::from(["base".to_owned()]);
        while let Some((name, range)) = wanted.pop_front() {
            if !seen.insert(name.clone()) {
                continue;
            }
            let copies = self.installed(&name);
            let fitting = copies.iter().rfind(|(version, _)| satisfies(version, &range));
            let Some((version, root)) = fitting.or(copies.last()) else {
                warnings.push(
                    self.needs_installing(
                        &name,
                        format!("the dependency `{name}` ({range}) is not installed"),
                    ),
                );
                continue;
            };
            if fitting.is_none() {
                let complaint =
                    format!("the dependency `{name}` should be {range}, but {version} is installed");
                warnings.push(self.needs_installing(&name, complaint));
            }
            let dependency =
                Package::at(root)?.unwrap_or(Package { root: root.clone(), manifest: Value::Null });
            folders.extend(dependency.source_folders()?);
            wanted.extend(dependency.dependencies()?);
        }
        Ok((folders, warnings))
    }

    /// What `testsuite` lists. Without one: the exported modules, or else all.
    pub fn suites(&self) -> Result<Vec<Suite>> {
        let entries = match &self.manifest["testsuite"] {
            Value::Null => {
                let folders = self.source_folders()?;
                let exported = self.texts(&self.manifest, "exportedModules")?;
                let names = exported
                    .unwrap_or_else(|| folders.iter().flat_map(|folder| modules_in(folder)).collect());
                return Ok(self.modules(&names, &folders));
            }
            Value::Array(entries) => &entries[..],
            entry => std::slice::from_ref(entry),
        };
        let mut suites = vec![];
        for entry in entries {
            suites.extend(self.suites_of(entry)?);
        }
        Ok(suites)
    }

    fn suites_of(&self, entry: &Value) -> Result<Vec<Suite>> {
        let folder = self.root.join(entry["src-dir"].as_str().unwrap_or("src"));
        match (self.texts(entry, "modules")?, entry["script"].as_str()) {
            (_, Some(name)) => Ok(vec![Suite::Script { folder, name: name.into() }]),
            (Some(names), None) => Ok(self.modules(&names, &[vec![folder], self.source_folders()?].concat())),
            (None, None) => Err(self.fault("each `testsuite` needs `modules` or a `script`".into()).into()),
        }
    }

    fn modules(&self, names: &[String], folders: &[PathBuf]) -> Vec<Suite> {
        let missing =
            |name| self.fault(format!("the module `{name}` is to be tested, but has no file")).into();
        names.iter().map(|name| Suite::Module(file_of(name, folders).ok_or_else(|| missing(name)))).collect()
    }

    fn source_folders(&self) -> Result<Vec<PathBuf>> {
        let names = self.texts(&self.manifest, "sourceDirs")?.unwrap_or(vec!["src".into()]);
        Ok(names.iter().map(|name| self.root.join(name)).collect())
    }

    /// Each with its range of versions.
    fn dependencies(&self) -> Result<Vec<(String, String)>> {
        let entry = |(name, range): (&String, &Value)| Some((name.clone(), range.as_str()?.to_owned()));
        let all = match &self.manifest["dependencies"] {
            Value::Null => Some(vec![]),
            given => given.as_object().and_then(|entries| entries.iter().map(entry).collect()),
        };
        all.ok_or_else(|| {
            self.fault("`dependencies` must give a range of versions, as a string, for each name".into())
                .into()
        })
    }

    /// The copies of a dependency, oldest first.
    fn installed(&self, name: &str) -> Vec<(Version, PathBuf)> {
        let copy = |path: PathBuf| {
            let version = path.file_name()?.to_str()?.strip_prefix(name)?.strip_prefix('-')?;
            Some((Version::parse(version).ok()?, path))
        };
        let mut copies: Vec<_> = entries(&self.root.join(INSTALLED)).into_iter().filter_map(copy).collect();
        copies.sort();
        copies
    }

    fn texts(&self, object: &Value, key: &str) -> Result<Option<Vec<String>>> {
        serde_json::from_value(object[key].clone())
            .map_err(|_| self.fault(format!("`{key}` must be a list of strings")).into())
    }

    fn needs_installing(&self, name: &str, complaint: String) -> Diagnostic {
        let place = self.root.join(INSTALLED).join(format!("{name}-VERSION"));
        let hint =
            format!("run `cypm install` in the package, or copy the dependency to {}", place.display());
        let mut warning = self.fault(complaint).hint(hint);
        warning.severity = compiler::Severity::Warning;
        warning
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::about_file(&self.root.join(MANIFEST).to_string_lossy(), message)
    }
}

/// CPM's ranges are Cargo's, joined by `||`. One that cannot be understood excludes nothing.
fn satisfies(version: &Version, range: &str) -> bool {
    range
        .split("||")
        .any(|alternative| VersionReq::parse(alternative).ok().is_none_or(|range| range.matches(version)))
}

fn file_of(module: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let relative: PathBuf = module.split('.').collect();
    let paths = folders.iter().map(|folder| folder.join(&relative));
    paths
        .flat_map(|path| CURRY_SUFFIXES.map(|suffix| path.with_extension(suffix)))
        .find(|path| path.is_file())
}

/// The names of the modules under a source folder.
fn modules_in(folder: &Path) -> Vec<String> {
    let mut names = vec![];
    for path in entries(folder) {
        let Some(stem) = path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| !stem.contains('.'))
        else {
            continue;
        };
        if path.is_dir() && !path.is_symlink() {
            names.extend(modules_in(&path).iter().map(|inner| format!("{stem}.{inner}")));
        } else if path.extension().is_some_and(|suffix| CURRY_SUFFIXES.iter().any(|known| suffix == *known)) {
            names.push(stem.to_owned());
        }
    }
    names
}

/// Sorted; none if the folder cannot be listed.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
