//! The compiler of cvm: every input language to bytecode, one folder a stage.

#![forbid(unsafe_code)]

mod bytes;
#[doc(hidden)]
pub mod codegen;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod flat;
mod graph;
#[doc(hidden)]
pub mod name;
#[doc(hidden)]
pub mod optimise;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod uniform;
