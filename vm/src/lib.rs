//! The machine of cvm: it runs Curry bytecode, lazily and under any search strategy, inside your program.
//!
//! Load a [`Program`], make a [`Machine`] for it, call a function with [`Term`]s, and iterate over its
//! [`Answers`]. Bytecode comes from `cvm compile` or the `compiler` crate; here it is assembled.
//!
//! ```
//! use vm::{Limits, Machine, Program, Term};
//!
//! // pick (x : xs) = x ? pick xs
//! let bytecode = assembler::assemble(
//!     "type Prelude.[] = [] | :(a0, [](a0))
//!      export function pick(list)
//!             fcase list | :(x, xs) -> some
//!      some:  choose later
//!             return x
//!      later: tailcall pick(xs)",
//! )?;
//! let mut machine = Machine::new(&Program::from_bytes(bytecode)?);
//! machine.set_limits(Limits::default().heap(16 << 20).steps(1_000_000));
//!
//! let mut picked: Vec<String> = Vec::new();
//! for answer in machine.call("pick", &[Term::from(vec!["tea", "cake"])])? {
//!     picked.push(answer?.value.to()?);
//! }
//! assert_eq!(picked, ["tea", "cake"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Bytecode need not be trusted: it is verified as it is needed, it stays within the [`Limits`] that
//! you set, and it reaches nothing that you have not granted to the machine's [`System`].

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod answers;
mod call;
mod constants;
mod dictionary;
mod effort;
mod engine;
mod error;
mod heap;
mod interpreter;
mod link;
mod machine;
mod marshal;
#[cfg_attr(not(native_code), path = "native/absent.rs")]
mod native;
mod primitives;
mod program;
mod search;
mod settings;
#[cfg_attr(not(feature = "constraints"), path = "solvers/absent.rs")]
mod solvers;
mod strategy;
mod system;
mod term;
#[doc(hidden)]
#[cfg_attr(not(feature = "trace"), path = "trace/absent.rs")]
pub mod trace;
mod typing;

pub use answers::{Answer, Answers, NoAnswer, Progress};
pub use error::{Error, ErrorKind, Limit, Place, Result};
pub use link::ProfileEntry;
#[doc(hidden)]
pub use machine::NativeSymbol;
pub use machine::{Canceller, Machine, Stats};
pub use num_bigint::BigInt;
#[doc(hidden)]
pub use primitives::HostResults;
pub use program::Program;
#[doc(hidden)]
pub use settings::NativeMode;
pub use settings::{Limits, Search, Strategy};
pub use strategy::{Fingerprint, SearchTree, TreeNode, TreeNodeKind};
#[doc(hidden)]
pub use system::{Blocking, PendingOutput, Supervisor, read_stdin_line};
pub use system::{Grants, System};
pub use term::{ConstructorName, FromTerm, Term, Terms};
#[doc(hidden)]
pub use typing::{Declarations, Fit, Typing};

/// WebAssembly in a browser has none, and asking for the time panics there.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));
