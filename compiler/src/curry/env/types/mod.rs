//! Types and kinds as data: their store, their unification, and how they are written.

mod show;
mod store;
mod unify;

pub use show::Printer;
pub use store::{Constraint, Node, Scheme, Store, Type};
pub use unify::Clash;
