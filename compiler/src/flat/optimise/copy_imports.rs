//! Gives a goal its own copies of the functions that it imports from the user's modules.
//!
//! A module's functions must be ready for any caller. The copies have none but the goal, so they can be
//! handed its constants.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::determinism::{Effects, effects};
use super::inline_facts::Traits;
use super::workspace::{State, Workspace, generated};
use crate::base::name::Name;
use crate::flat::Expr;

/// The most nodes of the goal's module, copies included. All are compiled twice, which a large program
/// would feel.
const BUDGET: u32 = 30_000;

/// Adds the copies, and all that they name, to `reached`.
pub fn copy_imports(workspace: &mut Workspace, reached: &mut FxHashSet<Name>) {
    let mut pending: Vec<Name> =
        reached.iter().copied().filter(|name| workspace.entry(*name).is_some()).collect();
    pending.sort();
    let mut copier = Copier { workspace, budget: BUDGET, goal: Effects::None };
    pending.iter().for_each(|&name| copier.survey(name));
    if copier.goal == Effects::SetFunctions {
        return;
    }
    let mut copies: FxHashMap<Name, Name> = FxHashMap::default();
    let mut next = 0;
    while let Some(&name) = pending.get(next) {
        next += 1;
        let Some(mut body) = copier.body(name).map(Expr::take) else { continue };
        body.walk_mut(&mut |expr| {
            let (Expr::Call(callee, ..) | Expr::Partial(callee, _)) = expr else { return };
            *callee = *copies.entry(*callee).or_insert_with(|| {
                let copy = copier.copy_of(*callee);
                pending.extend(copy);
                reached.insert(copy.unwrap_or(*callee));
                copy.unwrap_or(*callee)
            });
        });
        *copier.body(name).expect("its body was taken above") = body;
    }
}

struct Copier<'a, 'p> {
    workspace: &'a mut Workspace<'p>,
    budget: u32,
    goal: Effects,
}

impl Copier<'_, '_> {
    /// Takes account of one of the goal's own functions.
    fn survey(&mut self, name: Name) {
        let Some(entry) = self.workspace.entry(name) else { return };
        self.budget = self.budget.saturating_sub(entry.facts.size);
        let function = entry.function.clone();
        self.goal = self.goal.max(effects(&function.body, |callee| match self.workspace.entry(callee) {
            Some(_) => Effects::None,
            None => self.workspace.imported_effects(callee),
        }));
    }

    fn body(&mut self, name: Name) -> Option<&mut Expr> {
        let entry = self.workspace.entry(name).filter(|entry| entry.state != State::Frozen)?;
        Some(&mut Rc::make_mut(&mut entry.function).body)
    }

    fn copy_of(&mut self, name: Name) -> Option<Name> {
        if self.workspace.entry(name).is_some() || self.workspace.is_library(name) {
            return None;
        }
        let summary = self.workspace.imported_summary(name)?;
        let facts = summary.facts;
        let gains = summary.reaches_constant;
        if !gains || facts.has(Traits::DICTIONARY) {
            return None;
        }
        self.budget = self.budget.checked_sub(facts.size)?;
        let original = self.workspace.take_unfolding(name)?;
        let copy = self.workspace.fresh_name(name, 'd');
        self.workspace.insert(
            generated(copy, original.params, original.body, original.line),
            facts,
            State::Done,
        );
        Some(copy)
    }
}
