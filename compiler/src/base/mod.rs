//! What every stage needs: names, source text, diagnostics, and a few small tools.

pub mod bytes;
pub mod diagnostic;
pub mod dialect;
pub mod everyday;
pub mod graph;
pub mod known;
pub mod name;
pub mod source;
pub mod stack;
