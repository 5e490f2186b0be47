//! Gives a deterministic goal its own copies of the user's functions.
//!
//! A module's functions must be ready for callers that pass choices. The copies have no callers but
//! the goal, so strictness may change their order of evaluation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::determinism::is_deterministic;
use super::outline::Traits;
use super::program::{Program, State, generated};
use crate::flat::{Expr, Function};
use crate::name::Name;

/// The most nodes that are copied. They are compiled twice, which a large program would feel.
const BUDGET: u32 = 30_000;

/// Adds the copies, and all that they name, to `reached`.
pub fn adopt_imports(program: &mut Program, reached: &mut FxHashSet<Name>) {
    let mut pending: Vec<Name> =
        reached.iter().copied().filter(|name| program.entry(*name).is_some()).collect();
    pending.sort();
    let deterministic = pending.iter().filter_map(|name| Some(program.entry(*name)?.function.clone()));
    let deterministic = deterministic.collect::<Vec<_>>().iter().all(|function| {
        is_deterministic(&function.body, |name| {
            program.entry(name).is_some()
                || program.imported_summary(name).is_some_and(|summary| summary.deterministic)
        })
    });
    if !deterministic {
        return;
    }
    let mut copies: FxHashMap<Name, Name> = FxHashMap::default();
    let mut budget = BUDGET;
    let mut next = 0;
    while let Some(&name) = pending.get(next) {
        next += 1;
        let Some(entry) = program.entry(name).filter(|entry| entry.state != State::Frozen) else { continue };
        let mut function = Function::clone(&entry.function);
        function.body.walk_mut(&mut |expr| {
            let (Expr::Call(callee, ..) | Expr::Partial(callee, _)) = expr else { return };
            *callee = *copies.entry(*callee).or_insert_with(|| {
                let copy = adopt(program, *callee, &mut budget);
                pending.extend(copy);
                copy.unwrap_or(*callee)
            });
            reached.insert(*callee);
        });
        program.replace(function);
    }
}

fn adopt(program: &mut Program, name: Name, budget: &mut u32) -> Option<Name> {
    if program.entry(name).is_some() || program.is_library(name) {
        return None;
    }
    let outline = program.peek(name).filter(|outline| !outline.has(Traits::DICTIONARY))?;
    *budget = budget.checked_sub(outline.size)?;
    let original = program.unfolding(name)?;
    let copy = program.fresh_name(name, 'd');
    program.define(generated(copy, original.params.clone(), original.body.clone(), original.line));
    Some(copy)
}
