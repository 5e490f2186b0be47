//! Checks the host's terms against the types that a program stores.
//!
//! Only [`Machine::call_checked`](crate::Machine::call_checked) leads here, so the linker leaves all this out
//! of a host that does not ask for it.

mod declarations;
mod fit;
mod interface;
mod store;

pub use declarations::Declarations;
pub use fit::{Fit, Typing};
