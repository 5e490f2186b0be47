//! The instruction set and file format of cvm. `SPEC.md` describes both for other implementers.
//!
//! A compiler builds a [`Module`] and stores it with [`Module::to_bytes`]. A machine opens those bytes
//! as an [`Image`], which reads and checks only what it is asked for.
//!
//! ```
//! use bytecode_spec::*;
//!
//! let code = vec![Instruction::Return { value: Source::Reg(Reg(0)) }];
//! let identity = Function {
//!     name: QualifiedName::new("Main", "identity"),
//!     arity: 1,
//!     flags: FunctionFlags::EXPORTED,
//!     signature: Vec::new(),
//!     body: Some(Body { registers: 1, code, lines: Vec::new() }),
//! };
//! let module = Module { name: "Main".into(), functions: vec![identity], ..Module::default() };
//!
//! let image = Image::open(module.to_bytes()?)?;
//! let id = image.find_export("Main", "identity")?.expect("it is exported");
//! assert_eq!(image.body(id)?.code[0].mnemonic(), "return");
//! # Ok::<(), Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod container;
mod error;
mod file;
mod flow;
mod instruction;
mod link;
mod module;
mod operand;
mod operand_kind;
mod pool;
mod read;
mod tag;
mod verify;
mod write;

pub use container::{FORMAT_VERSION, MAGIC, repair_checksums};
pub use error::{Error, ErrorKind, Place};
pub use file::{decode_text, find_module_file, write_disposable_file, write_file};
pub use instruction::{Description, Instruction};
pub use link::link;
pub use module::*;
pub use operand::*;
pub use operand_kind::{Operand, OperandReader};
pub use pool::ConstantPool;
pub use read::{FunctionHead, Image};
pub use verify::Verified;

/// The longest name, in bytes. Names are stored once and used often, so this bounds what a small
/// file can make a reader allocate.
pub const MAX_NAME_LENGTH: usize = 1024;

/// The deepest nesting of a [`Type`]. The writer stores what lies below as [`Type::Unknown`].
pub const MAX_TYPE_DEPTH: usize = 100;
