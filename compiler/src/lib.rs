//! The compiler of cvm: every input language to bytecode.
//!
//! Its folders import one way: `base`, then `flat`, `curry`, `notations` and `driver`.
//!
//! A build script compiles a program like this, for the `vm` crate to load with `include_bytes!`:
//!
//! ```no_run
//! # mod stdlib { pub static LIBRARY: &[u8] = &[]; }
//! let program = compiler::Compiler::new(stdlib::LIBRARY).load("rules/Rules.curry")?;
//! for file in program.files() {
//!     println!("cargo::rerun-if-changed={}", file.display());
//! }
//! std::fs::write(std::env::var("OUT_DIR")? + "/rules.cbc", program.link(None)?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(unsafe_code)]

mod base;
mod curry;
mod driver;
#[doc(hidden)]
pub mod flat;
#[cfg(test)]
mod layers;
mod notations;

pub use base::diagnostic::{Diagnostic, Label, Severity};
#[doc(hidden)]
pub use base::{name, source};
#[doc(hidden)]
pub use curry::front;
pub use curry::syntax::WarningOptions;
#[doc(hidden)]
pub use driver::analysis;
pub use driver::analysis::{Analysis, Meaning};
#[doc(hidden)]
pub use driver::{BuiltLibrary, CURRY_SUFFIXES, Traced, Translator, build_library, reads_as_curry};
pub use driver::{Compiler, Error, Language, Program, Stage, cache_folder};
#[doc(hidden)]
pub use flat::{codegen, instrument, optimise, uniform};
pub use notations::plural_notation::Semantics;

/// How many seeds a fuzz test tries: `quick`, unless `FUZZ_ROUNDS` asks for another number.
#[cfg(test)]
fn fuzz_rounds(quick: u64) -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(quick, |rounds| rounds.parse().unwrap())
}
