//! The user's settings for packages: `CVM_INDEX`, and the `~/.cpmrc` that CPM reads too.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// Where packages come from, and where they go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The addresses of the index, in the order in which they are tried.
    pub indexes: Vec<String>,
    /// The addresses of the folders that hold the archives of packages, likewise.
    pub mirrors: Vec<String>,
    /// Where downloads and the sources of applications are kept.
    pub store: PathBuf,
    /// Where executables are installed.
    pub executables: PathBuf,
}

const DEFAULT_SITE: &str = "https://cpm.curry-lang.org/PACKAGES";

impl Settings {
    /// Those of the user who runs this process; none if there is no home folder.
    pub fn of_user() -> Option<Settings> {
        let home = std::path::absolute(env::home_dir()?).ok()?;
        let resources = fs::read(home.join(".cpmrc")).unwrap_or_default();
        let site = env::var_os("CVM_INDEX").filter(|site| !site.is_empty());
        let site = site.as_ref().map(|site| site.to_string_lossy());
        Some(Settings::new(&home, site.as_deref(), &bytecode_spec::decode_text(&resources)))
    }

    /// For a `home` folder, the address of a `site` if one is named, and the text of a `.cpmrc`.
    pub fn new(home: &Path, site: Option<&str>, resources: &str) -> Settings {
        let value = |key: &str| {
            let is_key = |written: &str| written.trim().replace('_', "").eq_ignore_ascii_case(key);
            let mut lines = resources.lines().filter_map(|line| line.split_once('='));
            lines.rfind(|line| is_key(line.0)).map(|line| line.1.trim()).filter(|value| !value.is_empty())
        };
        let addresses = |key| {
            let listed = value(key).filter(|_| site.is_none())?.split('|');
            Some(listed.map(|address| address.trim().trim_end_matches('/').to_owned()).collect())
        };
        let site = site.unwrap_or(DEFAULT_SITE).trim_end_matches('/');
        let executables = value("BININSTALLPATH").unwrap_or(".cpm/bin");
        let in_home = ["~/", "$HOME/"].iter().find_map(|start| executables.strip_prefix(start));
        Settings {
            indexes: addresses("PACKAGEINDEXURL").unwrap_or_else(|| vec![format!("{site}/INDEX.tar.gz")]),
            mirrors: addresses("PACKAGETARFILESURL").unwrap_or_else(|| vec![site.to_owned()]),
            store: home.join(".cpm/cvm"),
            executables: home.join(in_home.unwrap_or(executables)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variable_comes_before_the_file_and_that_before_the_default() {
        let resources = "# PACKAGE_INDEX_URL=no\nPACKAGE_INDEX_URL = file:///a/I.tar | file:///b/I.tar.gz\n\
                         PACKAGE_TARFILES_URL=file:///c/\nBIN_INSTALL_PATH=~/bin\n";
        let settings = |site, resources| Settings::new(Path::new("/home"), site, resources);
        assert_eq!(settings(Some("file:///d/"), resources).indexes, ["file:///d/INDEX.tar.gz"]);
        assert_eq!(settings(Some("file:///d/"), resources).mirrors, ["file:///d"]);
        assert_eq!(settings(None, resources).indexes, ["file:///a/I.tar", "file:///b/I.tar.gz"]);
        assert_eq!(settings(None, resources).mirrors, ["file:///c"]);
        assert_eq!(settings(None, resources).executables, Path::new("/home/bin"));
        assert_eq!(settings(None, "").mirrors, [DEFAULT_SITE]);
    }
}
