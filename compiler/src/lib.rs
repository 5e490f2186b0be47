//! The compiler of cvm: every input language to bytecode, one folder a stage.

#![forbid(unsafe_code)]

mod bytes;
#[doc(hidden)]
pub mod codegen;
mod desugar;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod flat;
#[doc(hidden)]
pub mod front;
mod graph;
mod interface;
#[doc(hidden)]
pub mod name;
#[doc(hidden)]
pub mod optimise;
mod plural_arguments;
mod resolve;
#[doc(hidden)]
pub mod source;
mod syntax;
mod types;
#[doc(hidden)]
pub mod uniform;
