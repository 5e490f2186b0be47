//! Gives a goal its own copies of the functions that it imports from the user's modules.
//!
//! A module's functions must be ready for any caller. The copies have none but the goal, so they can be
//! handed its constants, and if it is deterministic, strictness may change their order of evaluation.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::determinism::{Effects, effects};
use super::outline::Traits;
use super::program::{Program, State, generated};
use crate::base::name::Name;
use crate::flat::Expr;

/// The most nodes of the goal's module, copies included. All are compiled twice, which a large program
/// would feel.
const BUDGET: u32 = 30_000;

/// Adds the copies, and all that they name, to `reached`.
pub fn adopt_imports(program: &mut Program, reached: &mut FxHashSet<Name>) {
    let mut pending: Vec<Name> =
        reached.iter().copied().filter(|name| program.entry(*name).is_some()).collect();
    pending.sort();
    let mut adopter = Adopter { program, budget: BUDGET, goal: Effects::None };
    pending.iter().for_each(|&name| adopter.survey(name));
    match adopter.goal {
        Effects::None => {}
        Effects::Choices => adopter.program.searches = true,
        Effects::SetFunctions => return,
    }
    let mut copies: FxHashMap<Name, Name> = FxHashMap::default();
    let mut next = 0;
    while let Some(&name) = pending.get(next) {
        next += 1;
        let Some(mut body) = adopter.body(name).map(Expr::take) else { continue };
        body.walk_mut(&mut |expr| {
            let (Expr::Call(callee, ..) | Expr::Partial(callee, _)) = expr else { return };
            *callee = *copies.entry(*callee).or_insert_with(|| {
                let copy = adopter.adopt(*callee);
                pending.extend(copy);
                reached.insert(copy.unwrap_or(*callee));
                copy.unwrap_or(*callee)
            });
        });
        *adopter.body(name).expect("its body was taken above") = body;
    }
}

struct Adopter<'a, 'p> {
    program: &'a mut Program<'p>,
    budget: u32,
    goal: Effects,
}

impl Adopter<'_, '_> {
    /// Takes account of one of the goal's own functions.
    fn survey(&mut self, name: Name) {
        let Some(entry) = self.program.entry(name) else { return };
        self.budget = self.budget.saturating_sub(entry.outline.size);
        let function = entry.function.clone();
        self.goal = self.goal.max(effects(&function.body, |callee| match self.program.entry(callee) {
            Some(_) => Effects::None,
            None => self.program.imported_effects(callee),
        }));
    }

    fn body(&mut self, name: Name) -> Option<&mut Expr> {
        let entry = self.program.entry(name).filter(|entry| entry.state != State::Frozen)?;
        Some(&mut Rc::make_mut(&mut entry.function).body)
    }

    fn adopt(&mut self, name: Name) -> Option<Name> {
        if self.program.entry(name).is_some() || self.program.is_library(name) {
            return None;
        }
        let summary = self.program.imported_summary(name)?;
        let (outline, gains) = (summary.outline, self.goal == Effects::None || summary.reaches_constant);
        if !gains || outline.has(Traits::DICTIONARY) {
            return None;
        }
        self.budget = self.budget.checked_sub(outline.size)?;
        let original = self.program.take_unfolding(name)?;
        let copy = self.program.fresh_name(name, 'd');
        self.program.insert(
            generated(copy, original.params, original.body, original.line),
            outline,
            State::Done,
        );
        Some(copy)
    }
}
