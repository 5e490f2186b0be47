//! The Curry library, compiled when cvm is built.

#![forbid(unsafe_code)]
