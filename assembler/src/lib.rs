//! Assembly text to bytecode and back. `SPEC.md` in `bytecode-spec` describes the notation.
//!
//! ```
//! let text = "
//!     export function double(n)
//!         add sum, n, n
//!         return sum
//! ";
//! let bytes = assembler::assemble(text)?;
//! assert_eq!(assembler::assemble(&assembler::disassemble(&bytes)?)?, bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod lex;
mod namespace;
mod parse;
mod print;
mod word;

pub use error::Error;

use bytecode_spec::Module;

/// The `.cbc` file that `text` describes, verified.
pub fn assemble(text: &str) -> Result<Vec<u8>, Error> {
    let assembled = lex::tokens(text).and_then(|tokens| parse::assemble(&tokens));
    assembled.map_err(|fault| Error::new(text, fault))
}

/// Text that assembles to `bytes` again, provided that cvm wrote them.
pub fn disassemble(bytes: &[u8]) -> Result<String, bytecode_spec::Error> {
    Module::from_bytes(bytes).map(|module| print::module(&module))
}
