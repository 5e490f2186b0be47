//! What a package wants tested.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Package, entries};
use crate::Result;
use crate::project::is_curry_module;

/// One entry of `testsuite`.
#[non_exhaustive]
pub struct Suite {
    /// The current folder while it runs.
    pub folder: PathBuf,
    /// The words of its `options`.
    pub options: Vec<String>,
    /// What is to run.
    pub tests: SuiteTests,
}

/// What a suite consists of.
pub enum SuiteTests {
    /// The file of each module.
    Modules(Vec<PathBuf>),
    /// A program in the suite's folder, which passes if it succeeds.
    Script(String),
}

impl Package {
    /// What `testsuite` lists. Without one: the exported modules, or else all.
    pub fn suites(&self) -> Result<Vec<Suite>> {
        let listed = self.manifest.entries("testsuite");
        if !listed.is_empty() {
            return listed.iter().map(|entry| self.suite(entry)).collect();
        }
        let folders = self.source_folders()?;
        let exported = self.manifest.texts(&self.manifest.fields, "exportedModules")?;
        let names =
            exported.unwrap_or_else(|| folders.iter().flat_map(|folder| modules_in(folder)).collect());
        let tests = self.modules(&names, &folders)?;
        Ok(vec![Suite { folder: folders[0].clone(), options: vec![], tests }])
    }

    fn suite(&self, entry: &Value) -> Result<Suite> {
        let folder = self.root.join(entry["src-dir"].as_str().unwrap_or("src"));
        let options = entry["options"].as_str().unwrap_or("").split_whitespace().map(str::to_owned).collect();
        let tests = match entry["script"].as_str().filter(|name| !name.is_empty()) {
            Some(name) => SuiteTests::Script(name.into()),
            None if entry["modules"].is_null() => {
                return Err(self.manifest.fault("each `testsuite` needs `modules` or a `script`").into());
            }
            None => {
                let names = self.manifest.texts(entry, "modules")?.unwrap_or_default();
                self.modules(&names, &[vec![folder.clone()], self.source_folders()?].concat())?
            }
        };
        Ok(Suite { folder, options, tests })
    }

    fn modules(&self, names: &[String], folders: &[PathBuf]) -> Result<SuiteTests> {
        let written = names.iter().filter(|&name| self.manifest.text("configModule") != Some(name));
        let files = written.map(|name| self.file_of(name, folders, "is to be tested"));
        files.collect::<Result<_>>().map(SuiteTests::Modules)
    }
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
        } else if is_curry_module(&path) {
            names.push(stem.to_owned());
        }
    }
    names
}
