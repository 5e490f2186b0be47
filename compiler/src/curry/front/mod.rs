//! The front end: Curry source to flat.
//!
//! ```text
//! syntax ─ resolve (top level) ─ types::declare ─ resolve (rules) ─ types::infer ─ desugar ─ interface
//! ```
//!
//! A syntax error ends a compilation after parsing. All other passes up to inference go on after an
//! error, so that one run reports the independent ones together.

pub(crate) mod context;
mod goal;
pub(crate) mod known;
mod module;
mod query;
#[cfg(test)]
mod tests;

pub use crate::interface::Interface;
pub use crate::resolve::Scope;
pub(crate) use goal::compile_goal;
pub use goal::type_of;
pub(crate) use module::{compile_module, read_header};
pub use query::describe_module;
pub(crate) use query::{describe, names_in_scope};

use crate::diagnostic::Diagnostic;
use crate::flat;
use crate::name::{Name, Symbol};
use crate::source::Span;
use crate::syntax::WarningOptions;

/// Which language a source module is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Today's Curry, with type classes.
    #[default]
    Curry,
    /// The classless language of the Curry report.
    Report,
}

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
    /// Whether the flat module gets the marks of [`crate::instrument::marks`].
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

/// A top-level function.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub line: u32,
    /// The classes that it needs, each with its types.
    pub context: Vec<(Name, Vec<flat::Type>)>,
    pub signature: flat::Type,
}
