//! The `cvm` command.

#![forbid(unsafe_code)]

fn main() {}
