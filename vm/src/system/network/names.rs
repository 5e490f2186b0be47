//! The named ports of this user on this host: a folder with a file for each name, which holds its address.
//!
//! A name is taken while its file is locked. The lock ends with the process, so no entry is ever stale,
//! and no daemon is needed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, thread};

/// Holds a name.
pub(super) struct Registration {
    _locked: File,
}

pub(super) fn register(name: &str, address: SocketAddr) -> io::Result<Registration> {
    let mut file = File::options().create(true).write(true).truncate(false).open(path_of(name)?)?;
    // A client's look at the file holds the lock for an instant.
    for _ in 0..20 {
        match file.try_lock() {
            Ok(()) => {
                file.set_len(0)?;
                file.write_all(address.to_string().as_bytes())?;
                return Ok(Registration { _locked: file });
            }
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(25)),
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
    Err(io::Error::other("the name is in use"))
}

pub(super) fn look_up(name: &str) -> io::Result<Option<SocketAddr>> {
    let file = match File::open(path_of(name)?) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file?,
    };
    match file.try_lock_shared() {
        Ok(()) => Ok(None),
        Err(TryLockError::WouldBlock) => Ok(io::read_to_string(file.take(100))?.parse().ok()),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// The name is escaped, so that it cannot lead out of the folder.
fn path_of(name: &str) -> io::Result<PathBuf> {
    let escaped = |byte: u8| match byte {
        b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' => char::from(byte).to_string(),
        _ => format!("%{byte:02x}"),
    };
    Ok(folder()?.join(name.bytes().map(escaped).collect::<String>()))
}

/// Only the process's own environment counts, since a program may have no right to write files.
fn folder() -> io::Result<PathBuf> {
    match env::var_os("CVM_PORTS").filter(|folder| !folder.is_empty()) {
        Some(folder) => fs::create_dir_all(&folder).map(|()| folder.into()),
        None => private_folder(),
    }
}

#[cfg(unix)]
fn private_folder() -> io::Result<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};

    let user = rustix::process::geteuid().as_raw();
    let folder = env::temp_dir().join(format!("cvm-ports-{user}"));
    fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
    if folder.symlink_metadata()?.uid() != user {
        let message =
            format!("{} belongs to another user; name another folder in CVM_PORTS", folder.display());
        return Err(io::Error::other(message));
    }
    Ok(folder)
}

#[cfg(not(unix))]
fn private_folder() -> io::Result<PathBuf> {
    let folder = env::temp_dir().join("cvm-ports");
    fs::create_dir_all(&folder).map(|()| folder)
}
