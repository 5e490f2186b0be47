//! The compiler of cvm: every input language to bytecode, one folder a stage.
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

#![forbid(unsafe_code)]

mod bytes;
#[doc(hidden)]
pub mod codegen;
mod desugar;
mod diagnostic;
mod driver;
#[doc(hidden)]
pub mod flat;
mod flatcurry;
#[doc(hidden)]
pub mod front;
mod graph;
#[doc(hidden)]
pub mod instrument;
mod interface;
mod lint;
#[doc(hidden)]
pub mod name;
#[doc(hidden)]
pub mod optimise;
mod plural_arguments;
mod plural_notation;
mod report;
mod resolve;
#[doc(hidden)]
pub mod source;
mod stack;
mod syntax;
mod types;
#[doc(hidden)]
pub mod uniform;

pub use diagnostic::{Diagnostic, Severity};
#[doc(hidden)]
pub use driver::{BuiltLibrary, Traced, build_library};
pub use driver::{Compiler, Error, Language, Program, Stage, cache_folder};
pub use plural_notation::Semantics;
pub use syntax::WarningOptions;

/// How many seeds a fuzz test tries: `quick`, unless `FUZZ_ROUNDS` asks for another number.
#[cfg(test)]
fn fuzz_rounds(quick: u64) -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(quick, |rounds| rounds.parse().unwrap())
}
