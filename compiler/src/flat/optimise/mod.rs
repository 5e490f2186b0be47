//! The optimiser: small passes from flat programs to flat programs.
//!
//! **Invariant.** A program keeps its answers, their number, and the choices on the path to each, in
//! order. No answer becomes a failure, an error, a suspension or a loop.
//!
//! First functional patterns become loops (`split`) and local functions global (`lift`). Then each function
//! is simplified, callees before callers (`workspace`). The simplifier (`simplify`, guided by `occurrence`)
//! asks for copies of functions that suit their calls (`specialise`), and `arity` turns lambdas into
//! parameters. What is then unused is dropped (`call_graph`), and the rest is rid of thunks by `sink`,
//! `reuse`, `strictness`, `eagerness` and `ahead`, which `finish` runs. The machine is asked to hold
//! the `constants`. Last, `inner_loops` puts small loops in line.

mod ahead;
mod arity;
mod call_graph;
mod constants;
mod consumers;
mod determinism;
mod eagerness;
mod finish;
mod goal;
mod inline_facts;
mod inner_loops;
mod lift;
mod occurrence;
mod reuse;
mod sharing;
mod simplify;
mod sink;
mod specialise;
mod split;
mod strictness;
mod summary;
mod supply;
mod term;
#[cfg(test)]
mod tests;
mod workspace;

pub use summary::Summary;

use self::workspace::Workspace;
use crate::base::name::{Name, Symbol};
use crate::flat::{Function, Module};

/// What the optimiser may learn about the functions of other modules. It asks only about those that
/// it meets, and about each at most once. `None` is always a safe answer.
pub trait Imports {
    /// The [`Export::summary`] of a function, public or not.
    fn summary(&self, name: Name) -> Option<Summary>;
    /// The [`Export::unfolding`] of a function, public or not.
    fn unfolding(&self, name: Name) -> Option<Function>;
    /// Whether messages about code inlined from this module should name the place of the call.
    fn is_library(&self, module: Symbol) -> bool {
        module.as_str() == "Prelude"
    }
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

/// Optimises at `level` 0 (not at all), 1 (without copying functions) or 2.
pub fn optimise(mut module: Module, level: u8, imports: &dyn Imports) -> Optimised {
    if level == 0 {
        return Optimised { module, exports: vec![] };
    }
    let mut entry = goal::sole_entry(&module);
    if level > 1 {
        entry = entry.map(|goal| goal::apply_action(&mut module.functions, goal));
    }
    let goal = module.goal.as_ref().map(|goal| goal.function);
    let is_root = |function: &&Function| function.public || Some(function.name) == goal;
    let roots: Vec<Name> = module.functions.iter().filter(is_root).map(|function| function.name).collect();
    let mut workspace =
        Workspace::new(module.name, std::mem::take(&mut module.functions), level > 1, imports);
    let reached = call_graph::simplify_reachable(&mut workspace, &roots);
    let (mut functions, exports) = finish::finish(workspace, &reached, entry);
    if level > 1 {
        inner_loops::inline_loops(&mut functions);
    }
    Optimised { module: Module { functions, ..module }, exports }
}
