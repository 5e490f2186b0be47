//! Satisfying an inequality without a pivot, by moving trial values and then those that they push.
//!
//! A pivot makes rows longer: along a chain of inequalities, each would get a term for every link before it. A
//! *shift* changes no row. It is only an attempt, after which the simplex has the last word.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Amount, Rational, Role, Row, Tableau};
use crate::solvers::{CONFLICT, Outcome, Var};

/// So many of an inequality's variables are tried as the first to move.
const TRIES: usize = 2;
/// A shift is given up once it has been to its rows so many times on average.
const ROUNDS: usize = 4;
/// One that moves so many variables goes further than it must, so that the next need not move them all again.
const LONG_CHAIN: usize = 8;
/// The most terms of a sum of inequalities that is worth pursuing.
const LONGEST_SUM: usize = 32;

struct Move {
    value: Amount,
    /// Within one shift, a variable moves only one way.
    is_up: bool,
    /// The slack for whose sake it last did.
    cause: Var,
}

#[derive(Default)]
struct Shift {
    moves: FxHashMap<Var, Move>,
    /// The terms that it has gone through.
    work: usize,
    /// The slack at which it was given up.
    stuck_at: Option<Var>,
}

impl Tableau {
    /// Tries to make up the `lack` of a basic `slack`. Says whether that has worked, or has shown it to be 0.
    pub(super) fn repair_by_shift(&mut self, slack: Var, lack: &Amount) -> Outcome<bool> {
        for first in 0..TRIES {
            let shift = self.shift(slack, first, lack, usize::MAX);
            if shift.stuck_at.is_none() {
                let shift = self.exaggerated(shift, slack, first, lack);
                shift.moves.into_iter().for_each(|(variable, to)| self.trials.set(variable, to.value));
                return Ok(true);
            }
            if self.learn_from(shift)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A shift like the `least` that leaves room for about as many more links as it has moved.
    fn exaggerated(&mut self, least: Shift, slack: Var, first: usize, lack: &Amount) -> Shift {
        let constant = self.inequality(slack).map(|row| row.constant.clone()).unwrap_or_default();
        // The lack may come from earlier exaggerations, which must not multiply.
        let link = Amount::new(&constant.clone().max(-&constant) + &Rational::whole(1), 0).min(lack.clone());
        let mut links = least.moves.len();
        while links >= LONG_CHAIN {
            let distance = lack.plus(&Rational::whole(links as i64), &link);
            let wider = self.shift(slack, first, &distance, ROUNDS * least.work);
            if wider.stuck_at.is_none() {
                return wider;
            }
            links /= 4;
        }
        least
    }

    /// Raises `slack` by `distance`, passing over the `first` few of its variables, and repairs what that breaks.
    fn shift(&mut self, slack: Var, first: usize, distance: &Amount, most_work: usize) -> Shift {
        let (mut shift, mut pending) = (Shift::default(), VecDeque::from([slack]));
        let (mut seen, mut allowed) = (FxHashSet::default(), 0);
        while let Some(basic) = pending.pop_front() {
            let Some(row) = self.inequality(basic) else { continue };
            let is_start = seen.is_empty();
            allowed += if seen.insert(basic) { ROUNDS * row.terms.len() } else { 0 };
            shift.work += row.terms.len();
            let trial = |variable| self.trial_in(&shift, variable);
            let lack = if is_start { distance.clone() } else { Tableau::margin_with(row, trial).negated() };
            let skipped = if is_start { first } else { 0 };
            if lack > Amount::default()
                && (shift.work > allowed.min(most_work)
                    || !self.make_up(&mut shift, (basic, row), lack, skipped, &mut pending))
            {
                shift.stuck_at = Some(basic);
                break;
            }
        }
        self.work += shift.work + pending.len();
        shift
    }

    fn trial_in<'a>(&'a self, shift: &'a Shift, variable: Var) -> &'a Amount {
        shift.moves.get(&variable).map_or(&self.trials[variable as usize], |to| &to.value)
    }

    /// Moves variables of one inequality, and adds those that this may break to `pending`. Says whether that was enough.
    fn make_up(
        &self,
        shift: &mut Shift,
        (cause, row): (Var, &Row),
        mut lack: Amount,
        skipped: usize,
        pending: &mut VecDeque<Var>,
    ) -> bool {
        let may_move = |(variable, factor): &&(Var, Rational)| {
            shift.moves.get(variable).is_none_or(|earlier| earlier.is_up == factor.is_positive())
        };
        let mut terms: Vec<_> = row.terms.iter().rev().filter(may_move).collect();
        terms.sort_by_key(|term| self.columns[term.0 as usize].len());
        for &(variable, ref factor) in terms.into_iter().skip(skipped) {
            let (old, is_up) = (self.trial_in(shift, variable), factor.is_positive());
            let wanted = old.plus(&factor.inverse(), &lack);
            let value = if self.is_free(variable) { wanted } else { wanted.max(Amount::infinitesimal()) };
            if value == *old {
                continue;
            }
            lack = lack.plus(factor, old).plus(&-factor, &value);
            shift.moves.insert(variable, Move { value, is_up, cause });
            let is_hurt = |&&basic: &&Var| {
                self.inequality(basic)
                    .and_then(|row| row.factor(variable))
                    .is_some_and(|it| it.is_positive() != is_up)
            };
            pending.extend(self.columns[variable as usize].iter().filter(is_hurt));
            if lack <= Amount::default() {
                return true;
            }
        }
        false
    }

    /// Adds up the inequalities that have led to where a `shift` is stuck. If nothing can raise that sum, it is a
    /// conflict, or all its parts are 0. Says whether they are.
    fn learn_from(&mut self, Shift { mut moves, stuck_at, .. }: Shift) -> Outcome<bool> {
        let mut slacks: Vec<Var> = stuck_at.into_iter().collect();
        let Some(mut sum) = stuck_at.and_then(|slack| self.inequality(slack)).cloned() else {
            return Ok(false);
        };
        while sum.terms.len() <= LONGEST_SUM
            && let Some((variable, factor)) = sum.terms.iter().find(|(variable, factor)| {
                moves.get(variable).is_some_and(|earlier| earlier.is_up != factor.is_positive())
            })
            && let Some(Move { cause, .. }) = moves.remove(variable)
            && let Some(row) = self.inequality(cause)
            && let Some(own_factor) = row.factor(*variable)
        {
            let multiple = -&(factor * &own_factor.inverse());
            sum = sum.plus(&multiple, row);
            slacks.push(cause);
            self.work += sum.weight();
        }
        if sum.constant.is_positive()
            || sum.terms.iter().any(|term| term.1.is_positive() || self.is_free(term.0))
        {
            return Ok(false);
        }
        slacks.splice(..0, sum.terms.iter().map(|term| term.0));
        if sum.constant.is_negative()
            || slacks.iter().any(|&slack| self.roles[slack as usize] == Role::StrictSlack)
        {
            return Err(CONFLICT);
        }
        slacks.iter().for_each(|&slack| self.roles.set(slack, Role::Free));
        slacks.into_iter().try_for_each(|slack| self.equate(&Row::of(slack))).map(|()| true)
    }
}
