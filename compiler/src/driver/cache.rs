//! Results of earlier runs, filed under a hash of all that they depend on.
//!
//! An entry starts with a hash of its key and contents, so a damaged or misplaced one counts as missing.
//! Entries are written in one step, and runs that share the folder write the same bytes under a key.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xxhash_rust::xxh3::Xxh3Default;

/// An entry this old may be removed.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The user's folder for cached modules: `$CVM_CACHE`, or else `cvm` in the platform's cache folder.
/// There is none if `$CVM_CACHE` is empty.
pub fn cache_folder() -> Option<PathBuf> {
    if let Some(folder) = std::env::var_os("CVM_CACHE") {
        return (!folder.is_empty()).then(|| folder.into());
    }
    let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let platform = || match () {
        () if cfg!(windows) => named("LOCALAPPDATA"),
        () if cfg!(target_os = "macos") => Some(named("HOME")?.join("Library/Caches")),
        () => Some(named("HOME")?.join(".cache")),
    };
    Some(named("XDG_CACHE_HOME").or_else(platform)?.join("cvm"))
}

pub type Key = u128;

pub fn key<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Key {
    let mut hasher = Xxh3Default::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.digest128()
}

#[derive(Clone, Default)]
pub struct Cache {
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn at(folder: PathBuf) -> Self {
        Cache { folder: Some(folder) }
    }

    pub fn get(&self, key: Key) -> Option<Vec<u8>> {
        // Reading anything but a plain file might never end.
        let path = Some(entry(self.folder.as_ref()?, key)).filter(|path| path.is_file())?;
        let mut bytes = fs::read(path).ok()?;
        let (found, contents) = bytes.split_first_chunk()?;
        if *found != seal(key, contents) {
            return None;
        }
        bytes.drain(..size_of::<Key>());
        Some(bytes)
    }

    pub fn put(&self, key: Key, contents: &[u8]) {
        let Some(folder) = &self.folder else { return };
        let path = entry(folder, key);
        let sealed = [&seal(key, contents), contents].concat();
        // A cache that cannot be written only makes the next run slower.
        _ = fs::remove_file(&path);
        if bytecode_spec::write_disposable_file(&path, &sealed).is_err() && fs::create_dir_all(folder).is_ok()
        {
            _ = bytecode_spec::write_disposable_file(&path, &sealed);
        }
        if key.is_multiple_of(256) {
            remove_old_entries(folder);
        }
    }
}

fn entry(folder: &Path, key: Key) -> PathBuf {
    folder.join(format!("{key:032x}.cached"))
}

fn seal(under: Key, contents: &[u8]) -> [u8; size_of::<Key>()] {
    key([&under.to_le_bytes(), contents]).to_le_bytes()
}

fn remove_old_entries(folder: &Path) {
    for file in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = || file.metadata().ok()?.modified().ok()?.elapsed().ok();
        if file.path().extension().is_some_and(|suffix| suffix == "cached") && age() > Some(LIFETIME) {
            _ = fs::remove_file(file.path());
        }
    }
}
