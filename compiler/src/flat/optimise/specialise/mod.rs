//! Specialisation: a copy of a function for what its calls are known to pass.
//!
//! A copy is the function applied to the shapes of its arguments; the simplifier does the rest, and
//! ties the knot when it meets the same shapes again. This only moves the building of an argument
//! from the caller to the callee, so it keeps all sharing.

mod fusion;
mod remainder;
mod shape;

pub use fusion::fuse;
pub use shape::Shape;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::summary::Worker;
use super::supply::Supply;
use super::term::{apply, size};
use super::workspace::{Workspace, derived_name, generated, generated_number};
use crate::base::name::Name;
use crate::flat::{Expr, Var};

/// The most parameters that the copies of one function add by taking further arguments.
const MAX_RAISED: usize = 8;

/// A function and the shapes of its arguments, of which there may be more than it has parameters.
type Key = (Name, Vec<Shape>);

pub struct Specialisations {
    /// A refusal is kept too, or inlining the copies before it would start the same chain again.
    made: FxHashMap<Key, Option<Name>>,
    /// For each copy, the written function that it stems from and the parameters added since.
    sources: FxHashMap<Name, (Name, usize)>,
    /// How many more nodes may be copied. It keeps the cost linear in the module's size.
    budget: u64,
}

impl Specialisations {
    pub fn for_module_of_size(size: u64) -> Self {
        Specialisations {
            made: FxHashMap::default(),
            sources: FxHashMap::default(),
            budget: 60_000 + 8 * size,
        }
    }

    /// The copies in `used` that only take more parameters than their function.
    pub fn workers(&self, used: &FxHashSet<Name>) -> FxHashMap<Name, Worker> {
        let mut workers: FxHashMap<Name, Worker> = FxHashMap::default();
        for ((name, shapes), copy) in &self.made {
            if let Some(copy) = copy.filter(|copy| used.contains(copy) && copy.module == name.module)
                && shapes.iter().all(|shape| *shape == Shape::Hole)
                && let Some(number) = generated_number(copy.base.as_str())
                && workers.get(name).is_none_or(|other| number < other.number)
            {
                workers.insert(
                    *name,
                    Worker { extra: (self.source(copy).1 - self.source(*name).1) as u8, number },
                );
            }
        }
        workers
    }

    fn source(&self, name: Name) -> (Name, usize) {
        self.sources.get(&name).copied().unwrap_or((name, 0))
    }
}

/// The copies whose simplification led to a function, newest first.
#[derive(Clone, Default)]
pub struct Lineage(Option<Rc<Ancestor>>);

struct Ancestor {
    source: Name,
    weight: usize,
    older: Lineage,
}

impl Lineage {
    /// Whether copies of `source` keep asking for further ones on arguments that get no smaller, as
    /// with polymorphic recursion or a growing continuation.
    fn is_running_away(&self, source: Name, weight: usize) -> bool {
        let ancestors = std::iter::successors(self.0.as_deref(), |ancestor| ancestor.older.0.as_deref());
        ancestors.take(32).filter(|ancestor| ancestor.source == source && ancestor.weight <= weight).count()
            >= 2
    }
}

/// The copy of `name` that takes what fills the holes of `shapes`, unless a limit forbids it.
pub fn specialise(workspace: &mut Workspace, name: Name, shapes: &[Shape]) -> Option<Name> {
    if workspace.entry(name).is_none()
        && let Some(summary) = workspace.imported_summary(name)
        && let Some(Worker { extra, number }) = summary.worker
        && shapes.len() == summary.facts.arity as usize + usize::from(extra)
        && shapes.iter().all(|shape| *shape == Shape::Hole)
    {
        return Some(Name { module: name.module, base: derived_name(name, 'w', number) });
    }
    copy(workspace, name, shapes, |workspace, supply, params| {
        let function = workspace.unfolding(name)?;
        let origin = function.origin();
        let arguments = shapes.iter().map(|shape| shape.rebuild(supply, params, origin)).collect();
        Some(apply(supply.instantiate(&function, None), arguments))
    })
}

/// The copy of `name` that takes `extra` more arguments.
pub fn worker(workspace: &mut Workspace, name: Name, extra: usize) -> Option<Name> {
    let arity = workspace.peek(name)?.arity as usize;
    specialise(workspace, name, &vec![Shape::Hole; arity + extra])
}

/// Finds the copy for a key, or defines it with the body and parameters that `build` makes.
fn copy(
    workspace: &mut Workspace,
    name: Name,
    shapes: &[Shape],
    build: impl FnOnce(&mut Workspace, &mut Supply, &mut Vec<Var>) -> Option<Expr>,
) -> Option<Name> {
    let key = (name, shapes.to_vec());
    if let Some(&copy) = workspace.specialisations.made.get(&key) {
        return copy;
    }
    let (source, raised) = workspace.specialisations.source(name);
    let raised = raised + shapes.len() - workspace.peek(name)?.arity as usize;
    let weight = shapes.iter().map(Shape::weight).sum();
    let mut lineage = workspace.lineage();
    if raised > MAX_RAISED || workspace.specialisations.budget == 0 {
        return None;
    }
    if weight > 0 {
        if lineage.is_running_away(source, weight) {
            workspace.specialisations.made.insert(key, None);
            return None;
        }
        lineage = Lineage(Some(Rc::new(Ancestor { source, weight, older: lineage })));
    }
    let mut params = vec![];
    let body = build(workspace, &mut Supply::default(), &mut params)?;
    let line = workspace.unfolding(name)?.line;
    let copy = workspace.fresh_name(name, if weight > 0 { 's' } else { 'w' });
    let table = &mut workspace.specialisations;
    table.budget = table.budget.saturating_sub(size(&body).into());
    table.made.insert(key, Some(copy));
    table.sources.insert(copy, (source, raised));
    let free_inlinings = workspace.entry(name).map_or(0, |entry| entry.free_inlinings);
    let entry = workspace.define(generated(copy, params, body, line));
    entry.lineage = lineage;
    entry.free_inlinings = free_inlinings;
    Some(copy)
}
