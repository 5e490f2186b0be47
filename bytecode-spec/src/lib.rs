//! The instruction set and file format of cvm. `SPEC.md` describes both for other implementers.

#![forbid(unsafe_code)]

mod instruction;
mod module;
mod operand;

pub use instruction::Instruction;
pub use module::*;
pub use operand::*;
