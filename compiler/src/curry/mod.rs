//! Curry source to flat. The folders import one way: `syntax`, then `env`, `check` and `desugar`, and last
//! `front`, which runs them.

pub mod check;
pub mod desugar;
pub mod env;
pub mod front;
pub mod syntax;
