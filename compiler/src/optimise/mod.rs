//! The optimiser: small passes from flat programs to flat programs.
//!
//! **Invariant.** A program keeps its answers, their number, and the choices on the path to each, in
//! order. No answer becomes a failure, an error, a suspension or a loop.

mod summary;

pub use summary::Summary;

use crate::flat::{Function, Module};
use crate::name::Name;

/// What the optimiser may learn about the functions of other modules. It asks only about those that
/// it meets, and about each at most once. `None` is always a safe answer.
pub trait Imports {
    /// The [`Export::summary`] of a function, public or not.
    fn summary(&self, name: Name) -> Option<Summary>;
    /// The [`Export::unfolding`] of a function, public or not.
    fn unfolding(&self, name: Name) -> Option<Function>;
}

/// Knows nothing, so the result assumes nothing of other modules but their arities.
pub struct NoImports;

impl Imports for NoImports {
    fn summary(&self, _: Name) -> Option<Summary> {
        None
    }

    fn unfolding(&self, _: Name) -> Option<Function> {
        None
    }
}

pub struct Optimised {
    /// Public functions keep their names and arities. Importers may call the private ones too.
    pub module: Module,
    pub exports: Vec<Export>,
}

/// What the optimiser of an importing module should be told about one function.
#[derive(Clone, Debug, PartialEq)]
pub struct Export {
    pub name: Name,
    pub summary: Summary,
    /// The definition to inline or specialise, if either may pay.
    pub unfolding: Option<Function>,
}

/// Optimises at `level` 0, 1 or 2.
pub fn optimise(module: Module, _level: u8, _imports: &dyn Imports) -> Optimised {
    Optimised { module, exports: vec![] }
}
