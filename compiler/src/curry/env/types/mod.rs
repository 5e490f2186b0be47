//! Kinds, types and classes: declarations are checked, types inferred, and dictionaries found.

pub mod declare;
pub mod infer;
mod show;
mod store;
mod unify;

pub use show::Printer;
pub use store::{Constraint, Node, Scheme, Store, Type};
pub use unify::Clash;
