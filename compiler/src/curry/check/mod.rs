//! Finds what the names of a syntax tree mean, and their kinds, types and dictionaries.
//!
//! This is one phase: its passes take turns, call each other, and share a mutable [`context::Context`].

pub mod context;
pub mod declare;
pub mod gaps;
pub mod infer;
pub mod lint;
pub mod notes;
pub mod plural_arguments;
pub mod report;
pub mod resolve;
