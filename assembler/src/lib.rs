//! Assembly text to bytecode and back.

#![forbid(unsafe_code)]
