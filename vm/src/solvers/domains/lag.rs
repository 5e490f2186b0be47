//! Bounds that may lag behind, so that telling a chain of inequalities one by one takes linear time.
//!
//! Each new link of `x < y < z < ...` lowers every earlier maximum. A *precedence* is such a link: an inequality whose
//! factors are 1 or -1, as `x + d <= y`, or such an equation on two variables. Where only precedences hear of a
//! variable's maximum, and the same holds for the bounds that they would move, it may *lag*: its changes wake nobody.
//!
//! Nothing can tell. Its minimum is exact, and if each lagging domain were cut down to its exact bound and the value
//! next to that, no precedence would have anything to narrow. So while they all have both values, the propagation that is
//! owed can neither fail nor leave a variable with one. Once one has not, or the domains are read, all catch up.
//! Minima lag in the same way.

use rustc_hash::FxHashMap;

use super::variables::Event;
use super::{Domains, Propagator, Relation, Rule, Term};
use crate::solvers::Var;
use crate::solvers::table::{Table, Versioned, pack_fields, packed_enum};

/// A constraint that moves the same bound of so many variables makes it lag.
const LONG_CHAIN: usize = 16;
/// The propagators that may be looked at for each of those.
const LOOKS: usize = 8;

packed_enum! {
    enum Bound {
        Min,
        Max,
    }
}

impl Bound {
    const BOTH: [Bound; 2] = [Bound::Min, Bound::Max];

    fn other(self) -> Bound {
        if self == Bound::Min { Bound::Max } else { Bound::Min }
    }

    fn event(self) -> Event {
        if self == Bound::Min { Event::Raised } else { Event::Lowered }
    }
}

#[derive(Clone, Copy)]
struct Laggard {
    bound: Bound,
    /// The variable that began to lag before this one.
    earlier: Option<Var>,
}

pack_fields!(Laggard { bound, earlier });

#[derive(Default)]
pub(super) struct Lag {
    /// For each variable, as far as any has lagged.
    laggards: Table<Option<Laggard>>,
    latest: Table<Option<Var>>,
    /// For each bound, the variables in which the running propagation has moved it, and so woken others.
    moved: [Vec<Var>; 2],
    /// Whether some of those moves were owed, and so say nothing of what is being told.
    has_caught_up: bool,
}

impl Lag {
    pub fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        visit(&mut self.laggards);
        visit(&mut self.latest);
    }

    pub fn latest(&self) -> Option<Var> {
        *self.latest.first()?
    }

    pub fn forget_moves(&mut self) {
        self.moved.iter_mut().for_each(Vec::clear);
        self.has_caught_up = false;
    }

    fn bound_of(&self, variable: Var) -> Option<Bound> {
        self.laggards.get(variable as usize)?.map(|laggard| laggard.bound)
    }

    fn add(&mut self, variable: Var, bound: Bound) {
        while self.laggards.len() <= variable as usize {
            self.laggards.push(None);
        }
        self.laggards.set(variable, Some(Laggard { bound, earlier: self.latest() }));
        self.latest.set_only(Some(variable));
    }

    fn remove_latest(&mut self) -> Option<(Var, Bound)> {
        let variable = self.latest()?;
        let Laggard { bound, earlier } = self.laggards.edit(variable).take()?;
        self.latest.set_only(earlier);
        Some((variable, bound))
    }
}

impl Domains {
    /// Those of the `events` on `variable` that must wake its propagators.
    pub(super) fn unless_lagging(&mut self, variable: Var, mut events: u8) -> u8 {
        match self.lag.bound_of(variable) {
            Some(lagging) if !self.has_spare_value(variable, lagging) => self.catch_up(),
            Some(lagging) if events & lagging.other().event().bit() == 0 => return 0,
            Some(lagging) => events &= !lagging.event().bit(),
            None => {}
        }
        for bound in Bound::BOTH {
            if events & bound.event().bit() != 0 && self.hearers(variable, bound).next().is_some() {
                self.lag.moved[bound as usize].push(variable);
            }
        }
        events
    }

    /// The propagators that a move of `bound` wakes.
    fn hearers(&self, variable: Var, bound: Bound) -> impl Iterator<Item = &Propagator> {
        let lists = [bound.event(), Event::Changed].map(|event| self.watchers.get(event.of(variable)));
        lists.into_iter().flatten().map(|&number| &self.propagators[number as usize])
    }

    /// Wakes what is owed. Nothing lags afterwards.
    #[inline(always)]
    pub(super) fn catch_up(&mut self) {
        if self.lag.latest().is_some() {
            self.wake_laggards();
        }
    }

    /// Each after those that hear of it. A round runs backwards, and so takes a whole chain in its order.
    fn wake_laggards(&mut self) {
        self.lag.has_caught_up = true;
        let laggards: Vec<_> = std::iter::from_fn(|| self.lag.remove_latest()).collect();
        let mut pending: Vec<_> = laggards.iter().map(|&(variable, _)| (variable, None)).collect();
        let mut unseen: FxHashMap<Var, Bound> = laggards.into_iter().collect();
        while let Some((variable, due)) = pending.pop() {
            if let Some(bound) = due {
                self.wake_watchers(variable, Bound::event(bound).bit() | Event::Changed.bit());
            } else if let Some(bound) = unseen.remove(&variable) {
                pending.push((variable, Some(bound)));
                let terms = self.hearers(variable, bound).filter_map(|it| self.precedence(it)).flatten();
                pending.extend(terms.map(|term| (term.variable, None)));
            }
        }
    }

    /// After a propagation that has come to its end. Says whether it still has, and need not catch up.
    pub(super) fn let_long_chain_lag(&mut self) -> bool {
        let [mins, maxes] = self.lag.moved.each_ref().map(Vec::len);
        if mins.max(maxes) < LONG_CHAIN || self.lag.has_caught_up {
            return true;
        }
        let bound = if mins > maxes { Bound::Min } else { Bound::Max };
        let moved = std::mem::take(&mut self.lag.moved[bound as usize]);
        if moved.iter().any(|&variable| self.lag.bound_of(variable) == Some(bound.other())) {
            return false;
        }
        let mut looks = LOOKS * moved.len();
        _ = moved.iter().rev().all(|&variable| self.let_lag(vec![(variable, bound)], &mut looks));
        true
    }

    /// Whether all that lags may go on doing so beside a new `propagator`.
    pub(super) fn lag_admits(&mut self, propagator: Propagator) -> bool {
        if let Some(terms) = self.precedence(&propagator) {
            let mut pending = Vec::new();
            for own in terms {
                let is_heard = |&bound: &Bound| {
                    propagator.relation == Relation::Equal || (bound == Bound::Min) == (own.factor > 0)
                };
                let heard = self.lag.bound_of(own.variable).filter(is_heard);
                pending.extend(heard.into_iter().flat_map(|bound| moved_by(terms, own.variable, bound)));
            }
            return self.let_lag(pending, &mut { LOOKS * LONG_CHAIN });
        }
        let is_exact = |variable| self.lag.bound_of(variable).is_none();
        let are_terms_exact = || match propagator.rule {
            Rule::Exact => self.sums[propagator.first as usize].terms.iter().all(|term| is_exact(term.1)),
            _ => propagator.terms(&self.terms).iter().all(|term| is_exact(term.variable)),
        };
        passes_no_bound_on(&propagator) || (propagator.result.is_none_or(is_exact) && are_terms_exact())
    }

    /// Its terms, if it is one.
    fn precedence(&self, propagator: &Propagator) -> Option<&[Term]> {
        let is_plain = propagator.rule == Rule::Linear && propagator.result.is_none();
        let terms = is_plain.then(|| propagator.terms(&self.terms))?;
        let is_link = propagator.relation == Relation::AtMost
            || (propagator.relation == Relation::Equal && terms.len() == 2);
        (is_link && terms.iter().all(|term| term.factor.abs() == 1)).then_some(terms)
    }

    /// Whether it has the value next to the bound that does not lag.
    fn has_spare_value(&self, variable: Var, lagging: Bound) -> bool {
        let domain = self.variables.domain(variable);
        domain.is_finite()
            && self
                .variables
                .contains(variable, if lagging == Bound::Max { domain.min + 1 } else { domain.max - 1 })
    }

    /// Lets these bounds lag and all that they would move, or else none. Says which.
    fn let_lag(&mut self, bounds: Vec<(Var, Bound)>, looks: &mut usize) -> bool {
        let before = self.lag.latest();
        let is_done = self.spread_lag(bounds, looks).is_some();
        while !is_done && self.lag.latest() != before {
            self.lag.remove_latest();
        }
        is_done
    }

    fn spread_lag(&mut self, mut pending: Vec<(Var, Bound)>, looks: &mut usize) -> Option<()> {
        while let Some((variable, bound)) = pending.pop() {
            let lagging = self.lag.bound_of(variable);
            if lagging == Some(bound) || self.variables.is_known(variable) {
                continue;
            }
            (lagging.is_none() && self.has_spare_value(variable, bound)).then_some(())?;
            for propagator in self.hearers(variable, bound) {
                *looks = looks.checked_sub(1)?;
                if !passes_no_bound_on(propagator) {
                    pending.extend(moved_by(self.precedence(propagator)?, variable, bound));
                }
            }
            self.lag.add(variable, bound);
        }
        Some(())
    }
}

/// The bounds that a precedence with these `terms` moves when it hears of `bound` in the variable `own`.
fn moved_by(terms: &[Term], own: Var, bound: Bound) -> impl Iterator<Item = (Var, Bound)> {
    let factor = terms.iter().find(|term| term.variable == own).map(|term| term.factor);
    let others = terms.iter().filter(move |term| term.variable != own);
    others.map(move |term| (term.variable, if Some(term.factor) == factor { bound.other() } else { bound }))
}

/// Whether it acts only on values that are known, or only on one variable.
fn passes_no_bound_on(propagator: &Propagator) -> bool {
    let Propagator { rule, relation, result, first, end, .. } = *propagator;
    match rule {
        Rule::Retired | Rule::Definition | Rule::Distinct | Rule::Staggered => true,
        Rule::Linear => result.is_none() && (relation == Relation::Different || end - first <= 1),
        _ => false,
    }
}
