//! The C interface of cvm. `include/cvm.h` is its documentation.
//!
//! # Safety
//! Every function relies on one promise of its caller: a pointer is null, or is valid for what the header
//! says of it. A function takes each pointer as a reference or a `Box` where it can, and checks for null.

#![allow(clippy::missing_safety_doc, reason = "the contract above holds for every function")]

mod boundary;
mod host;
mod machine;
mod program;
mod term;
