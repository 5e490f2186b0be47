//! Lock files, for `exclusiveIO`. The system releases a lock with its process, so none is ever stale.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::PathBuf;
use std::thread;

use super::files::is_at;
use super::{Fault, Grants, Output, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    (name == "System.IOExts.lockFile").then_some(|system, args| {
        (system.require(Grants::WRITE_FILES, "write files")?.lock_file)(system, args)
    })
}

/// Waits for the lock, and gives a handle that holds it until it is closed.
pub(super) fn lock_file(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let name: String = argument(args, 0)?;
    let cannot = |error| Fault::cannot("lock", &name, &error);
    let path = std::path::absolute(system.path(&name, Grants::WRITE_FILES)?).map_err(cannot)?;
    system.handles.flush_standard()?;
    let file = system.alarm.wait(None, |moment| {
        let file = File::options().create(true).append(true).open(&path)?;
        match file.try_lock() {
            // The last holder may have removed the file after it was opened here.
            Ok(()) => return Ok((!cfg!(unix) || is_at(&file, &path)).then_some(file)),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) => thread::sleep(moment / 10),
        }
        Ok(None)
    });
    let lock = file.map_err(cannot)?.map(|file| Output::host(Lock { file, path }));
    Ok(system.handles.add(&name, None, lock).into())
}

struct Lock {
    file: File,
    path: PathBuf,
}

impl Write for Lock {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A file with contents is somebody's data.
        if is_at(&self.file, &self.path) && self.file.metadata().is_ok_and(|it| it.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
