//! Executables that need no cvm: a copy of this one, with bytecode appended.
//!
//! The copy differs in one constant, which gives the size of the bytecode. So cvm itself finds out that it
//! carries no program without looking at its file.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::failure::{ERROR, Failure, REFUSED, Result};

const MARK_SIZE: usize = 24;

/// A mark by which it is found in the file, and then the size, least significant byte first.
static SLOT: [u8; MARK_SIZE + 8] = *b"cvm carries bytecode of \0\0\0\0\0\0\0\0";

/// The mark and the size. The compiler must not see through this, or it would take the size for 0 and keep
/// copies of the mark.
fn slot() -> (&'static [u8], u64) {
    let (mark, size) = black_box(&SLOT).split_at(MARK_SIZE);
    (mark, size_in(size))
}

fn size_in(bytes: &[u8]) -> u64 {
    bytes.first_chunk().copied().map_or(0, u64::from_le_bytes)
}

/// The program that this executable carries, if any.
pub fn carried() -> Result<Option<vm::Program>> {
    let (_, size @ 1..) = slot() else { return Ok(None) };
    let damaged = |cause: &dyn std::fmt::Display| {
        Failure::new(REFUSED, format_args!("cannot read the program at the end of this executable: {cause}"))
            .hint("the file must be readable, and neither cut off nor stripped")
    };
    let file = own_file().map_err(|error| damaged(&error))?;
    vm::Program::open_end(&file, size).map(Some).map_err(|error| damaged(&error))
}

/// The contents of an executable that runs the goal of `bytecode`.
pub fn carrying(bytecode: &[u8]) -> Result<Vec<u8>> {
    let unable =
        |cause: &dyn std::fmt::Display| Failure::new(ERROR, format_args!("cannot copy cvm itself: {cause}"));
    let mut bytes = own_file().and_then(fs::read).map_err(|error| unable(&error))?;
    let at = position_of_size(&bytes).ok_or_else(|| unable(&"its file is packed or has changed"))?;
    bytes[at..at + 8].copy_from_slice(&(bytecode.len() as u64).to_le_bytes());
    bytes.extend(bytecode);
    Ok(bytes)
}

/// Whether these are the contents of such an executable.
pub fn is_one(bytes: &[u8]) -> bool {
    position_of_size(bytes).is_some_and(|at| size_in(&bytes[at..]) > 0)
}

/// Replaces the file at `path` in one step, and lets those run it who may read it.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    bytecode_spec::write_file(path, contents)?;
    #[cfg(unix)]
    if path.is_file() {
        use std::os::unix::fs::PermissionsExt;
        let mode = fs::metadata(path)?.permissions().mode();
        fs::set_permissions(path, PermissionsExt::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    Ok(())
}

/// What this system calls the file of the command `name`.
pub fn file_name(name: &str) -> PathBuf {
    format!("{name}{}", std::env::consts::EXE_SUFFIX).into()
}

fn position_of_size(bytes: &[u8]) -> Option<usize> {
    let (mark, _) = slot();
    let is_slot = |window: &[u8]| window[0] == mark[0] && window.starts_with(mark);
    bytes.windows(SLOT.len()).position(is_slot).map(|start| start + MARK_SIZE)
}

/// Linux can open the running file even after it has been replaced.
fn own_file() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}
