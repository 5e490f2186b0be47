//! The Curry library, compiled when cvm is built.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

use std::ops::Range;

/// The whole library, for `compiler::Compiler::new`. Its form is private to one release.
pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.bin"));

/// Where the bytecode of each module lies in [`LIBRARY`].
const MODULES: &[(&str, Range<usize>)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The `.cbc` image of the library's `module`, for `vm::Program::with_library`.
pub fn bytecode(module: &str) -> Option<&'static [u8]> {
    MODULES.iter().find(|(name, _)| *name == module).map(|(_, range)| &LIBRARY[range.clone()])
}
