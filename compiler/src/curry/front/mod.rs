//! The front end: Curry source to flat.
//!
//! ```text
//! syntax ─ resolve (top level) ─ declare ─ resolve (rules) ─ infer ─ desugar ─ interface
//! ```
//!
//! A syntax error ends a compilation after parsing. All other passes up to inference go on after an
//! error, so that one run reports the independent ones together. `analysis` goes on whatever is wrong.

pub(crate) mod analysis;
mod goal;
mod module;
mod query;
#[cfg(test)]
mod tests;

pub use crate::base::dialect::Dialect;
pub use crate::curry::check::resolve::{Definition, Scope};
pub use crate::curry::env::interface::Interface;
pub(crate) use goal::compile_goal;
pub use goal::type_of;
pub(crate) use module::{compile_module, integrated_code, read_header};
pub use query::describe_module;
pub(crate) use query::{describe, names_in_scope};

use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::syntax::WarningOptions;
use crate::flat;

/// What the top of a source file says.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub name: Option<(Symbol, Span)>,
    /// The Prelude is among them unless this is the Prelude.
    pub imports: Vec<(Symbol, Span)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    /// The name of a module that has no header, or of the module that a goal is put in.
    pub name: Symbol,
    pub dialect: Dialect,
    /// Without any, the module gets no warnings, whatever its pragmas say.
    pub warnings: Option<WarningOptions>,
    /// Whether the flat module gets the marks of [`crate::flat::instrument::marks`].
    pub marks: bool,
    /// All library modules. It is called only to make hints.
    pub library: &'a dyn Fn() -> Vec<Interface>,
}

#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub flat: flat::Module,
    pub interface: Interface,
    pub warnings: Vec<Diagnostic>,
    /// What a goal in this module sees.
    pub scope: Scope,
}
