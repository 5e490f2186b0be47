//! `cvm.lock`: the versions that were installed, with all that it takes to install them again without an index.

use std::collections::BTreeMap;
use std::path::Path;

use compiler::Diagnostic;
use serde_json::Value;

use super::manifest::{Dependencies, is_plain_name, parse_json};
use super::read_text;
use super::resolve::Choice;
use super::version::Version;
use crate::Result;

/// The name of the file.
pub const LOCK: &str = "cvm.lock";

const FORMAT: u64 = 1;

#[derive(Default, PartialEq)]
pub struct Lock(pub BTreeMap<String, Locked>);

#[derive(Clone, PartialEq)]
pub struct Locked {
    pub version: Version,
    /// Of its archive, in hexadecimal. A package that was copied into place may have none.
    pub sha256: Option<String>,
    pub dependencies: Dependencies,
}

impl Lock {
    /// That of the package in `root`; an empty one if there is none.
    pub fn read(root: &Path) -> Result<Lock> {
        let path = root.join(LOCK);
        let Some(text) = read_text(&path)? else { return Ok(Lock::default()) };
        let fault = |message: String| {
            Diagnostic::about_file(&path.to_string_lossy(), message).hint("`cvm upgrade` writes it anew")
        };
        let fields = parse_json(&path, &text)?;
        let packages = fields["packages"].as_object().filter(|_| fields["format"] == FORMAT);
        let packages =
            packages.ok_or_else(|| fault(format!("this is not a lock file of format {FORMAT}")))?;
        let mut lock = Lock::default();
        for (name, entry) in packages {
            let locked = Locked::read(entry).filter(|_| is_plain_name(name));
            let locked = locked.ok_or_else(|| fault(format!("the entry for {name:?} is damaged")))?;
            lock.0.insert(name.clone(), locked);
        }
        Ok(lock)
    }

    pub fn versions(&self) -> Choice {
        self.0.iter().map(|(name, locked)| (name.clone(), locked.version.clone())).collect()
    }

    #[cfg(feature = "install")]
    pub fn to_text(&self) -> String {
        use serde_json::json;
        let entry = |Locked { version, sha256, dependencies }: &Locked| json!({"dependencies": dependencies, "sha256": sha256, "version": version.to_string()});
        let packages: BTreeMap<_, _> = self.0.iter().map(|(name, locked)| (name, entry(locked))).collect();
        format!("{:#}\n", json!({"format": FORMAT, "packages": packages}))
    }
}

impl Locked {
    fn read(entry: &Value) -> Option<Locked> {
        Some(Locked {
            version: Version::parse(entry["version"].as_str()?)?,
            sha256: serde_json::from_value(entry.get("sha256")?.clone()).ok()?,
            dependencies: serde_json::from_value(entry["dependencies"].clone()).ok()?,
        })
    }
}
