//! Running the propagators until nothing changes.

use super::variables::Event;
use super::{Domains, Propagator, Rule, globals, linear, nonlinear};
use crate::solvers::{Origin, Outcome, Progress, Refusal, Var};

/// The work after which the machine gets its turn. `x < y` and `y < x` take a round for each value.
const SLICE: usize = 1 << 15;
/// So much of that work takes about as long as a step of the machine.
const WORK_PER_STEP: usize = 2;

/// The propagators that wait. They run in rounds, each in the reverse of the order in which it was
/// gathered, so a bound travels along a whole chain of constraints in one round, whichever way it goes.
#[derive(Default)]
pub(super) struct Agenda {
    this_round: Vec<u32>,
    next_round: Vec<u32>,
    is_waiting: Vec<bool>,
}

impl Agenda {
    #[inline(always)]
    pub fn add(&mut self, propagator: u32) {
        if self.is_waiting.len() <= propagator as usize {
            self.is_waiting.resize(propagator as usize + 1, false);
        }
        if !std::mem::replace(&mut self.is_waiting[propagator as usize], true) {
            self.next_round.push(propagator);
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        if self.this_round.is_empty() {
            std::mem::swap(&mut self.this_round, &mut self.next_round);
        }
        let propagator = self.this_round.pop()?;
        self.is_waiting[propagator as usize] = false;
        Some(propagator)
    }

    /// Empties it. Adding what it gives, in that order, makes one round of the two.
    pub fn take_all(&mut self) -> impl Iterator<Item = u32> {
        for &propagator in self.this_round.iter().chain(&self.next_round) {
            self.is_waiting[propagator as usize] = false;
        }
        self.next_round.drain(..).chain(self.this_round.drain(..))
    }
}

fn blame(origin: Option<Origin>) -> impl FnOnce(Refusal) -> Refusal {
    move |_| Refusal::Conflict(origin)
}

impl Domains {
    /// A slice in which bounds may [lag](super::lag).
    pub(super) fn run_lagging_slice(&mut self) -> Outcome<Progress> {
        self.lag.forget_moves();
        let mut new = self.started.first().copied().unwrap_or(0) as usize..self.propagators.len();
        if self.lag.latest().is_some() && !new.all(|number| self.lag_admits(self.propagators[number])) {
            self.catch_up();
        }
        let progress = self.run_slice::<true>()?;
        if !progress.is_finished || self.let_long_chain_lag() {
            return Ok(progress);
        }
        self.catch_up();
        self.run_slice::<false>().map(|more| Progress { work: progress.work + more.work, ..more })
    }

    pub(super) fn run_slice<const LAGS: bool>(&mut self) -> Outcome<Progress> {
        if let Some(backlog) = self.backlog.first().filter(|backlog| !backlog.is_empty()) {
            backlog.iter().for_each(|&propagator| self.agenda.add(propagator));
            self.backlog.set_only(Vec::new());
        }
        self.start_new_propagators();
        // A slice is long enough to pay for keeping the backlog, and to let a round run in one piece.
        let budget = SLICE + 16 * self.agenda.next_round.len();
        let mut work = 0;
        let is_finished = loop {
            while let Some((variable, events)) = self.variables.next_change() {
                let events = if LAGS { self.unless_lagging(variable, events) } else { events };
                work += self.wake(variable, events)?;
            }
            if work > budget {
                self.backlog.set_only(self.agenda.take_all().collect());
                break false;
            }
            let Some(number) = self.agenda.next() else { break true };
            let propagator = self.propagators[number as usize];
            work += 1 + self.run(number, &propagator).map_err(blame(propagator.origin))?;
        };
        Ok(Progress { is_finished, work: work / WORK_PER_STEP })
    }

    #[inline(always)]
    fn start_new_propagators(&mut self) {
        let started = self.started.first().copied().unwrap_or(0);
        let count = self.propagators.len() as u32;
        if started < count {
            (started..count).rev().for_each(|propagator| self.agenda.add(propagator));
            self.started.set_only(count);
        }
    }

    /// Says how much work it was.
    #[inline(always)]
    fn wake(&mut self, variable: Var, events: u8) -> Outcome<usize> {
        self.wake_watchers(variable, events);
        if events & Event::Known.bit() != 0 { self.spread_value(variable) } else { Ok(1) }
    }

    #[inline(always)]
    pub(super) fn wake_watchers(&mut self, variable: Var, events: u8) {
        for event in [Event::Raised, Event::Lowered, Event::Changed] {
            if events & event.bit() != 0 {
                self.watchers.get(event.of(variable)).iter().for_each(|&watcher| self.agenda.add(watcher));
            }
        }
    }

    /// Disequalities need no agenda: each acts once, on the value that has become known.
    fn spread_value(&mut self, variable: Var) -> Outcome<usize> {
        let domain = self.variables.domain(variable);
        let differences = self.differences.get(variable);
        for difference in differences {
            let outcome = match domain.is_fixed() {
                true => self.variables.remove(difference.other, domain.min + difference.offset),
                false => {
                    globals::keep_apart(&mut self.variables, variable, difference.other, difference.offset)
                }
            };
            outcome.map_err(blame(difference.origin))?;
        }
        let mut work = 1 + differences.len();
        for &watcher in self.watchers.get(Event::Known.of(variable)) {
            let propagator = &self.propagators[watcher as usize];
            let outcome = match propagator.rule {
                Rule::Distinct => {
                    globals::exclude_value(&mut self.variables, propagator.terms(&self.terms), variable)
                }
                Rule::Staggered => {
                    globals::exclude_staggered(&mut self.variables, propagator.terms(&self.terms), variable)
                }
                _ => {
                    self.agenda.add(watcher);
                    continue;
                }
            };
            outcome.map_err(blame(propagator.origin))?;
            work += (propagator.end - propagator.first) as usize;
        }
        Ok(work)
    }

    /// Says how much work it was.
    #[inline(always)]
    fn run(&mut self, number: u32, propagator: &Propagator) -> Outcome<usize> {
        if propagator.rule != Rule::Linear {
            return self.run_other(number, propagator);
        }
        let terms = propagator.terms(&self.terms);
        linear::narrow(&mut self.variables, terms, propagator)?;
        Ok(terms.len())
    }

    #[inline(never)]
    fn run_other(&mut self, number: u32, propagator: &Propagator) -> Outcome<usize> {
        const COST_OF_BIG_NUMBERS: usize = 32;
        if propagator.rule == Rule::Exact {
            self.run_exact(number, propagator)?;
            return Ok(COST_OF_BIG_NUMBERS * self.sums[propagator.first as usize].terms.len());
        }
        let variables = &mut self.variables;
        let terms = propagator.terms(&self.terms);
        let work = terms.len();
        let sequel = match propagator.rule {
            Rule::Retired | Rule::Linear | Rule::Exact => return Ok(0),
            Rule::Definition => linear::compute(variables, terms, propagator).map(|()| Sequel::Stay),
            Rule::Distinct | Rule::Staggered => globals::distinct(variables, terms).map(|()| Sequel::Stay),
            Rule::Count => globals::count(variables, terms, propagator.constant, propagator.result()),
            Rule::Element => globals::element(variables, terms[0].variable, &terms[1..], propagator.result()),
            Rule::Product => {
                nonlinear::product(variables, terms[0].variable, terms[1].variable, propagator.result())
            }
            Rule::Absolute => nonlinear::absolute(variables, terms[0].variable, propagator.result()),
        }?;
        if !matches!(sequel, Sequel::Stay) {
            self.propagators.edit(number).rule = Rule::Retired;
        }
        if let Sequel::Multiple(factor, variable) = sequel {
            self.origin = propagator.origin;
            self.post_multiple(propagator.result(), factor, variable);
            self.start_new_propagators();
        }
        Ok(work)
    }
}

/// What becomes of a propagator after a run.
pub(super) enum Sequel {
    Stay,
    Retire,
    /// All that it still says is that its result is this multiple of a variable.
    Multiple(num_bigint::BigInt, Var),
}
