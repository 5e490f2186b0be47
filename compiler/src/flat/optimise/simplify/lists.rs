//! Calls of functions that consume a list: unrolling them, and bringing them next to the list's producer.

use super::binding::after_opening;
use super::{Focus, Simplifier};
use crate::base::name::Name;
use crate::flat::optimise::consumers::walks_along;
use crate::flat::optimise::inline_facts::{InlineFacts, Traits};
use crate::flat::optimise::term::{fits, for_each_result, for_each_result_mut, is_dead_end};
use crate::flat::{Expr, Origin, builtin};

/// The largest loop that is inlined for the empty list.
const MAX_LOOP: u32 = 120;
/// A loop is unrolled over a list of at most so many elements, into at most so many nodes.
const MAX_UNROLLED: u32 = 8;
const FOR_UNROLLING: u32 = 100;
/// The largest case into whose arms a consumer moves, and the most arms.
const MAX_ENTERED: u32 = 100;
const MAX_ARMS: u32 = 3;

impl Simplifier<'_, '_> {
    /// Whether it hands the tail of a list that may be fused to a loop, as `maximum` does. Inlined, it would leave a
    /// match on the producer's result.
    pub(super) fn is_better_fused(&mut self, name: Name, arguments: &[Expr]) -> bool {
        let facts = self.workspace.facts(name).filter(|facts| !facts.has(Traits::LOOP_BREAKER));
        let list =
            facts.and_then(|facts| facts.consumed.first).map(|position| &arguments[usize::from(position)]);
        self.workspace.specialises && matches!(list, Some(Expr::Call(..) | Expr::Apply(..)))
    }

    /// A loop over the empty list ends at once, and one over a short list that is written out ends soon. One round
    /// is also enough to get past a cell in front of a producer.
    pub(super) fn is_worth_unrolling(&mut self, name: Name, facts: InlineFacts, arguments: &[Expr]) -> bool {
        let Some(position) = facts.consumed.first.map(usize::from) else { return false };
        if facts.size > MAX_LOOP || self.workspace.is_active(name) {
            return false;
        }
        let rounds = match (self.written_length(&arguments[position]), &arguments[position]) {
            (Some(0), _) => return true,
            (Some(length), _) => length,
            (None, list) if self.is_cell_before_producer(list) => 2,
            _ => return false,
        };
        self.workspace.specialises
            && rounds * facts.size <= FOR_UNROLLING
            && self
                .workspace
                .unfolding(name)
                .is_some_and(|it| walks_along(&it, position) && !applies(&it.body))
    }

    /// The length of a short list whose cells are all known.
    fn written_length(&self, list: &Expr) -> Option<u32> {
        let mut rest = list;
        for length in 0..=MAX_UNROLLED {
            if let Expr::Var(var) = rest {
                rest = self.values.peek(*var)?.as_deref()?;
            }
            let Expr::Construct(con, fields) = rest else { return None };
            match &fields[..] {
                [] if *con == builtin::nil() => return Some(length),
                [_, tail] if *con == builtin::cons() => rest = tail,
                _ => return None,
            }
        }
        None
    }

    /// The list at `position` is the next thing to be evaluated, so what comes before its producer may come
    /// before the call.
    pub(super) fn expose_producer(&mut self, arguments: &mut [Expr], position: usize) {
        // The other arguments would then be built after a choice that the list makes.
        let mut others = arguments.iter().enumerate().filter(|(other, _)| *other != position);
        if self.is_produced(&arguments[position]) && !others.any(|(_, other)| self.sharing.pins(other)) {
            arguments[position] = self.prefix.push_openings(arguments[position].take());
        }
    }

    /// A call that stays. If the list that it evaluates first is a case, and an arm has a producer, it moves there.
    pub(super) fn consume_in_arms(&mut self, name: Name, mut arguments: Vec<Expr>, origin: Origin) -> Focus {
        let first = self.workspace.peek(name).and_then(|facts| facts.consumed.first).map(usize::from);
        let Some(position) = first.filter(|&position| self.has_producer_in_arm(&arguments, position)) else {
            return Focus::Output(Expr::Call(name, arguments, origin));
        };
        let mut list = arguments.remove(position);
        let others: Vec<Expr> = arguments.into_iter().map(|argument| self.atom(argument)).collect();
        for_each_result_mut(&mut list, &mut |result| {
            if !is_dead_end(result) {
                let mut arguments = others.clone();
                arguments.insert(position, result.take());
                *result = Expr::Call(name, arguments, origin);
            }
        });
        // It is input again, and what was known about the uses of its variables is out of date.
        self.supply.rename(&mut [], &mut list);
        self.found_work = true;
        Focus::Input(list)
    }

    fn has_producer_in_arm(&mut self, arguments: &[Expr], position: usize) -> bool {
        let list = &arguments[position];
        if !self.workspace.specialises || !matches!(list, Expr::Case(_)) || !fits(list, MAX_ENTERED) {
            return false;
        }
        let mut arms = 0;
        let mut has_producer = false;
        for_each_result(list, &mut |result| {
            arms += 1;
            has_producer = has_producer || self.is_produced(result) || self.is_cell_before_producer(result);
        });
        has_producer && arms <= MAX_ARMS && self.budget > 0
    }

    fn is_cell_before_producer(&mut self, list: &Expr) -> bool {
        matches!(list, Expr::Construct(con, fields) if *con == builtin::cons() && self.is_produced(&fields[1]))
    }

    /// Whether `expr` ends in the call of a producer, whatever happens before.
    pub(super) fn is_produced(&mut self, mut expr: &Expr) -> bool {
        while let Some(rest) = after_opening(expr) {
            expr = rest;
        }
        matches!(expr, Expr::Call(name, ..) if self.workspace.peek(*name).is_some_and(|it| it.has(Traits::PRODUCES_LIST)))
    }
}

/// A loop that applies unknown functions grows far more than it gains when they become known, as in derived `Show`.
fn applies(body: &Expr) -> bool {
    let mut found = false;
    body.walk(&mut |expr| found |= matches!(expr, Expr::Apply(..)));
    found
}
