//! Where the branches of a run fail or wait, for saying why there is no answer.
//!
//! A probe's first operands are its site, the arguments of its function, and the same two for the
//! nearest call that the user wrote. The fifth is the value that is matched or awaited.

#[cfg(feature = "constraints")]
mod constraints;

use std::collections::HashMap;

use super::seen::{Names, Reader, Seen, State, state};
use super::{Course, Ending, FunctionNames, Task, Tracer};
use crate::engine::{Engine, Step};
use crate::heap::{Handle, Word};
use crate::link::UNIT;
use crate::{Machine, Result, Term};

/// The constructors that are read of each value.
const DETAIL: usize = 24;
/// How many attempts are remembered.
const ATTEMPTS: usize = 64;

/// A place where branches have ended, with the values of the first of them.
#[derive(Clone, Debug)]
pub struct Finding {
    /// Whether they wait there; otherwise they have failed.
    pub waits: bool,
    /// Whether they have bound a variable there against its constraints.
    pub breaks_constraints: bool,
    /// The compiler's number for the place.
    pub site: usize,
    /// The arguments of the function that it is in.
    pub arguments: Vec<Term>,
    /// The place in the user's program that has led there.
    pub caller_site: usize,
    /// The arguments of the function that that is in.
    pub caller_arguments: Vec<Term>,
    /// What was matched or awaited.
    pub value: Term,
    /// How many branches there were.
    pub count: u64,
}

struct Place {
    site: usize,
    caller_site: usize,
    /// The arguments, the caller's arguments and the value.
    words: [Word; 3],
}

/// A primitive or a wait. It is under way for as long as its thunk is.
struct Attempt {
    site: usize,
    caller_site: usize,
    held: [Handle; 3],
    thunk: Handle,
}

#[derive(Default)]
pub(super) struct Collector {
    findings: Vec<Finding>,
    positions: HashMap<(bool, usize, usize), usize>,
    attempts: Vec<Attempt>,
    /// Whether the failure that comes next is accounted for.
    has_missed: bool,
    /// Whether a solver is checking a binding.
    is_binding: bool,
    /// The effects that had happened at the last finding.
    effects: u64,
    #[cfg(feature = "constraints")]
    constraints: constraints::Constraints,
}

impl Machine {
    /// Runs a goal that is instrumented for failures, until it ends or has an answer after all.
    ///
    /// # Errors
    /// If the goal cannot be started.
    #[doc(hidden)]
    pub fn trace_failures(&mut self, functions: FunctionNames) -> Result<(Vec<Finding>, Course)> {
        let task = Task::Explain(Collector::default());
        let (tracer, course) = self.trace(task, functions, &mut |answers| answers == 0)?;
        let Task::Explain(collector) = tracer.task else { unreachable!("a tracer keeps its task") };
        #[cfg(feature = "constraints")]
        let collector = collector.with_fruitless_searches();
        Ok((collector.findings, course))
    }
}

/// The branch is about to fail here.
pub(super) fn miss(engine: &mut Engine) -> Step<Word> {
    let place = place(engine)?;
    engine.with_tracer(|engine, Tracer { names, task, .. }| {
        if let Task::Explain(collector) = task {
            collector.note(engine, names, false, &place);
            collector.has_missed = true;
        }
    });
    Ok(UNIT)
}

/// The sixth operand is about to be evaluated, and may fail or wait by itself.
pub(super) fn attempt(engine: &mut Engine) -> Step<Word> {
    let Place { site, caller_site, words } = place(engine)?;
    let thunk = engine.operand(5);
    engine.with_tracer(|engine, tracer| {
        let Task::Explain(Collector { attempts, .. }) = &mut tracer.task else { return };
        if attempts.len() == ATTEMPTS {
            forget_some(engine, attempts);
        }
        let held = words.map(|word| engine.heap.hold(word));
        attempts.push(Attempt { site, caller_site, held, thunk: engine.heap.hold(thunk) });
    });
    Ok(UNIT)
}

fn place(engine: &mut Engine) -> Step<Place> {
    let (site, caller_site) = (engine.int(0)? as usize, engine.int(2)? as usize);
    Ok(Place { site, caller_site, words: [1, 3, 4].map(|place| engine.operand(place)) })
}

/// Keeps the latest of those that are under way.
fn forget_some(engine: &mut Engine, attempts: &mut Vec<Attempt>) {
    for attempt in std::mem::take(attempts).into_iter().rev() {
        if attempts.len() < ATTEMPTS / 2 && attempt.is_under_way(engine) {
            attempts.push(attempt);
        } else {
            attempt
                .held
                .into_iter()
                .chain([attempt.thunk])
                .for_each(|handle| _ = engine.heap.release(handle));
        }
    }
    attempts.reverse();
}

impl Attempt {
    fn is_under_way(&self, engine: &mut Engine) -> bool {
        state(engine, engine.heap.peek(&self.thunk)) == State::Running
    }

    fn place(&self, engine: &Engine) -> Place {
        Place {
            site: self.site,
            caller_site: self.caller_site,
            words: self.held.each_ref().map(|held| engine.heap.peek(held)),
        }
    }
}

impl Collector {
    pub fn look(&mut self, engine: &mut Engine, names: &Names, ending: Ending) {
        #[cfg(feature = "constraints")]
        self.constraints.note_ending(engine, ending);
        let waits = ending == Ending::Suspension;
        if std::mem::take(&mut self.has_missed) || !(waits || ending == Ending::Failure) {
            return;
        }
        let mut places = Vec::new();
        for attempt in &self.attempts {
            places.extend(attempt.is_under_way(engine).then(|| attempt.place(engine)));
        }
        // Several threads can wait. Otherwise the others merely enclose the last attempt.
        let last = places.pop();
        places.retain(|place| waits && matches!(state(engine, place.words[2]), State::Variable(_)));
        places.into_iter().chain(last).for_each(|place| self.note(engine, names, waits, &place));
    }

    fn note(&mut self, engine: &mut Engine, names: &Names, waits: bool, place: &Place) {
        // A failure in a set function only makes its set smaller.
        if !waits && engine.is_encapsulated() {
            return;
        }
        // What failed before an effect did not keep the program from reaching it.
        if std::mem::replace(&mut self.effects, engine.system.effect_count()) != self.effects {
            self.findings.clear();
            self.positions.clear();
        }
        let Place { site, caller_site, words: [arguments, caller_arguments, value] } = *place;
        let position = *self.positions.entry((waits, site, caller_site)).or_insert(self.findings.len());
        if let Some(finding) = self.findings.get_mut(position) {
            finding.count += 1;
            return;
        }
        let mut reader = Reader::new(engine, names, Ending::Value, DETAIL);
        let mut terms = |list| reader.read_list(list).iter().map(Seen::to_term).collect();
        let (arguments, caller_arguments) = (terms(arguments), terms(caller_arguments));
        let value = reader.read(value).to_term();
        self.findings.push(Finding {
            waits,
            breaks_constraints: self.is_binding,
            site,
            arguments,
            caller_site,
            caller_arguments,
            value,
            count: 1,
        });
    }
}
