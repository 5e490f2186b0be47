//! The module that `configModule` names. No file holds it, so it stays true when a package is copied or moved.

use std::env;
use std::path::{Path, PathBuf};

use super::{Package, Settings};
use crate::Result;

impl Package {
    /// The path that the module would have, and its text.
    pub(super) fn configuration(&self, load_path: &[PathBuf]) -> Result<Option<(PathBuf, String)>> {
        let Some(module) = self.manifest.text("configModule") else { return Ok(None) };
        let is_word = |word: &str| {
            word.starts_with(char::is_alphabetic)
                && word.chars().all(|c| c.is_alphanumeric() || "_'".contains(c))
        };
        if !module.split('.').all(is_word) {
            return Err(self.manifest.fault("`configModule` must be the name of a module").into());
        }
        let load_path: Vec<PathBuf> = load_path.iter().map(|folder| absolute(folder)).collect();
        let joined = env::join_paths(&load_path).unwrap_or_default();
        let installed = Settings::of_user().map(|settings| settings.executables).unwrap_or_default();
        let executables: Vec<PathBuf> =
            self.executable_entries()?.iter().map(|(name, _)| installed.join(name)).collect();

        let mut text = format!("module {module} where\n");
        let mut define = |name: &str, of: &str, value: String| {
            text += &format!("\n{name} :: {of}\n{name} = {value}\n");
        };
        define("packageVersion", "String", string(self.manifest.text("version").unwrap_or_default()));
        define("packagePath", "String", path(&absolute(&self.root)));
        define("getPackagePath", "IO String", "return packagePath".into());
        define("packageLoadPath", "String", path(joined.as_ref()));
        define("getPackageLoadPath", "IO [String]", format!("return {}", paths(&load_path)));
        match &executables[..] {
            [] => {}
            [only] => {
                define("packageExecutable", "String", path(only));
                define("getPackageExecutable", "IO String", "return packageExecutable".into());
            }
            several => {
                define("packageExecutables", "[String]", paths(several));
                define("getPackageExecutables", "IO [String]", "return packageExecutables".into());
            }
        }
        let relative: PathBuf = module.split('.').collect();
        Ok(Some((self.source_folders()?[0].join(relative).with_extension("curry"), text)))
    }
}

fn absolute(folder: &Path) -> PathBuf {
    env::current_dir().unwrap_or_default().join(folder).components().collect()
}

fn paths(paths: &[PathBuf]) -> String {
    format!("[{}]", paths.iter().map(|each| path(each)).collect::<Vec<_>>().join(", "))
}

fn path(path: &Path) -> String {
    string(&path.to_string_lossy())
}

/// A string literal of Curry.
fn string(text: &str) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if c != '"' && c != '\\' => c.to_string(),
        _ => format!("\\{}\\&", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
