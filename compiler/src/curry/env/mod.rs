//! What is known about declared things: their types, and the interfaces that carry them between modules.

pub mod interface;
pub mod types;
