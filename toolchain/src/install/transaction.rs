//! Changes to a package that take effect together or not at all.
//!
//! Folders are unpacked out of sight and then renamed. If the process is killed between two renames, each
//! folder is still whole, and the old `cvm.lock` still selects the old ones.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::archive::Archive;
use super::cannot_write;
use super::store::Fetched;
use crate::Result;

/// The file in which a folder that cvm has unpacked records the checksum of its archive.
const STAMP: &str = ".cvm-sha256";
const DRAFTS: &str = ".cvm-drafts";

/// The checksum of what `folder` was unpacked from; none if cvm has not put it there.
pub fn stamp_of(folder: &Path) -> Option<String> {
    fs::read_to_string(folder.join(STAMP)).ok().filter(|_| !folder.is_symlink())
}

/// Dropping it undoes all that it has done, unless it was committed.
pub struct Transaction {
    /// Where the folders go.
    home: PathBuf,
    drafts: PathBuf,
    prepared: Vec<String>,
    done: Vec<Step>,
    /// A lock on `home`, which keeps other installers waiting.
    _turn: Option<File>,
}

enum Step {
    MadeFolder(PathBuf),
    Renamed { from: PathBuf, to: PathBuf },
    Wrote { file: PathBuf, former: Option<Vec<u8>> },
}

impl Transaction {
    /// For folders in `home`.
    pub fn begin(home: &Path) -> Result<Transaction> {
        let mut missing: Vec<&Path> = home
            .ancestors()
            .take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists())
            .collect();
        missing.reverse();
        let done = missing.into_iter().map(|folder| Step::MadeFolder(folder.into())).collect();
        let made = fs::create_dir_all(home);
        // Not every system can lock a folder.
        let _turn = File::open(home).ok().filter(|folder| folder.lock().is_ok());
        let transaction =
            Transaction { home: home.into(), drafts: home.join(DRAFTS), prepared: vec![], done, _turn };
        // An installer that was killed has left its drafts.
        _ = fs::remove_dir_all(&transaction.drafts);
        made.and_then(|()| fs::create_dir(&transaction.drafts)).map_err(|error| cannot_write(home, error))?;
        Ok(transaction)
    }

    /// Unpacks what is to become the folder `name`.
    pub fn prepare(&mut self, name: String, fetched: &Fetched) -> Result<()> {
        let draft = self.drafts.join(&name);
        let unpack = || {
            Archive::read(&fetched.bytes)?.unpack(&draft)?;
            fs::write(draft.join(STAMP), &fetched.sha256)
        };
        unpack().map_err(|error| cannot_write(&self.home.join(&name), error))?;
        self.prepared.push(name);
        Ok(())
    }

    /// Puts the prepared folders in place.
    pub fn place(&mut self) -> Result<()> {
        for name in std::mem::take(&mut self.prepared) {
            let folder = self.home.join(&name);
            if folder.symlink_metadata().is_ok() {
                self.remove(&folder)?;
            }
            self.rename(&self.drafts.join(name), &folder).map_err(|error| cannot_write(&folder, error))?;
        }
        Ok(())
    }

    pub fn remove(&mut self, folder: &Path) -> Result<()> {
        let aside = self.drafts.join(format!(".former-{}", self.done.len()));
        self.rename(folder, &aside).map_err(|error| cannot_write(folder, error))
    }

    /// A file that holds `contents` already is left alone.
    pub fn write(&mut self, file: &Path, contents: &[u8]) -> Result<()> {
        let former = fs::read(file).ok();
        if former.as_deref() != Some(contents) {
            bytecode_spec::write_file(file, contents).map_err(|error| cannot_write(file, error))?;
            self.done.push(Step::Wrote { file: file.into(), former });
        }
        Ok(())
    }

    pub fn commit(mut self) {
        // Of the folders that were made, only those that stay empty go again.
        self.done.retain(|step| matches!(step, Step::MadeFolder(_)));
    }

    fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)?;
        self.done.push(Step::Renamed { from: from.into(), to: to.into() });
        Ok(())
    }
}

/// Faults are ignored: the error that has led here is the one to report.
impl Drop for Transaction {
    fn drop(&mut self) {
        for step in self.done.iter().rev() {
            _ = match step {
                Step::Renamed { from, to } => fs::rename(to, from),
                Step::Wrote { file, former: Some(former) } => bytecode_spec::write_file(file, former),
                Step::Wrote { file, former: None } => fs::remove_file(file),
                Step::MadeFolder(_) => Ok(()),
            };
        }
        _ = fs::remove_dir_all(&self.drafts);
        for step in self.done.iter().rev() {
            if let Step::MadeFolder(folder) = step {
                _ = fs::remove_dir(folder);
            }
        }
    }
}
