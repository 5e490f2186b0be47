//! Files as every tool for bytecode finds, reads and writes them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The text of a file as people save it: UTF-8, UTF-16 with a byte order mark, or else Latin-1.
/// The mark is dropped, and CRLF and CR become LF.
pub fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units =
            pairs.iter().copied().map(unit).chain(odd.iter().map(|_| char::REPLACEMENT_CHARACTER as u16));
        char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: String = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) => text.to_owned(),
            Err(_) => rest.iter().copied().map(char::from).collect(),
        },
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The bytecode file of `module` in the first of the `folders` that has one.
#[doc(hidden)]
pub fn find_module_file<'a>(folders: impl IntoIterator<Item = &'a Path>, module: &str) -> Option<PathBuf> {
    // The name comes from a file that is not trusted, so it must not lead out of the folders.
    if module.contains(['/', '\\', ':']) {
        return None;
    }
    folders.into_iter().map(|folder| folder.join(format!("{module}.cbc"))).find(|file| file.is_file())
}

/// Replaces the file at `path` in one step. Whatever goes wrong, a loss of power included, the old
/// file or the new one is there whole, and a program that has it mapped keeps the old contents.
///
/// A symbolic link is followed, and a device or a pipe is written to as it is.
pub fn write_file(path: impl AsRef<Path>, contents: &[u8]) -> io::Result<()> {
    replace(path.as_ref(), contents, sync)
}

/// As [`write_file`], without waiting for the disk: for a file whose reader would notice damage and do without it.
#[doc(hidden)]
pub fn write_disposable_file(path: impl AsRef<Path>, contents: &[u8]) -> io::Result<()> {
    replace(path.as_ref(), contents, |_| Ok(()))
}

fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // Some file systems cannot.
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

fn replace(path: &Path, contents: &[u8], before_renaming: fn(&File) -> io::Result<()>) -> io::Result<()> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);

    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (draft, mut file) = loop {
        let draft =
            path.with_file_name(format!(".cvm-{}-{}.tmp", std::process::id(), SERIAL.fetch_add(1, Relaxed)));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => break (draft, created?),
        }
    };
    let written = file
        .write_all(contents)
        .and_then(|()| old.map_or(Ok(()), |old| file.set_permissions(old.permissions())))
        .and_then(|()| before_renaming(&file));
    drop(file);
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
    })
}
