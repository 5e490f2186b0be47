//! Loading programs.

use std::ffi::c_char;

use vm::Program;

use crate::boundary::{boxed, slice, text};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_program_open(path: *const c_char) -> Option<Box<Program>> {
    // SAFETY: the caller's promise.
    boxed(|| Ok(Program::open(unsafe { text(path, "the path") }?)?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_program_load(bytes: *const u8, length: usize) -> Option<Box<Program>> {
    // SAFETY: the caller's promise.
    boxed(|| Ok(Program::from_bytes(unsafe { slice(bytes, length) }?.to_vec())?))
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_program_free(_program: Option<Box<Program>>) {}
