//! The tools of cvm as a library, for the `cvm` command and for any other front end.
//!
//! They return data. Printing, exiting, signals and threads are left to the [`Host`].
//!
//! ```
//! let loader = toolchain::Loader::default();
//! let loaded = loader.program_from_text("Coin.curry".as_ref(), "coin = 0 ? 1", Some("coin + 1"), &())?;
//! let mut machine = vm::Machine::new(&loaded.program);
//! let answers = machine.run_goal()?.map(|answer| answer.map(|answer| answer.to_string()));
//! assert_eq!(answers.collect::<Result<Vec<_>, _>>()?, ["1", "2"]);
//! # Ok::<(), toolchain::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![deny(clippy::print_stdout, clippy::print_stderr, clippy::dbg_macro, clippy::exit)]
#![deny(clippy::disallowed_methods, clippy::disallowed_types)]

pub mod debug;
mod error;
mod host;
#[cfg(feature = "install")]
pub mod install;
#[cfg(feature = "lsp")]
pub mod lsp;
pub mod package;
mod project;
pub mod session;
pub mod test;
pub mod tree;
pub mod why;

pub use error::{Error, Result};
pub use host::Host;
pub use project::{CURRY_SUFFIXES, Input, Loaded, Loader, is_plural};
