//! The results of a call, found one by one as the host asks for them.

use std::fmt;

use crate::call::Call;
use crate::dictionary::Dictionary;
use crate::engine::Engine;
use crate::interpreter::Pc;
use crate::strategy::Scheduler;
use crate::term::{Notation, show};
use crate::{ErrorKind, Fingerprint, Place, Result, Stats, System, Term};

/// One value of a call, with the bindings of its free variables.
///
/// It prints as `cvm run` prints it: `{xs=[1], ys=[]} True`.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// The value, in normal form; of an action, what it has returned.
    pub value: Term,
    /// Each free variable, in the order of first occurrence. One that the host has passed is named
    /// as [`Term::Variable`] prints.
    pub bindings: Vec<(String, Term)>,
    /// Present if the [`Search`](crate::Search) asks for it.
    pub fingerprint: Option<Fingerprint>,
    pub(crate) constraints: Vec<String>,
    pub(crate) notation: Notation,
}

impl Answer {
    /// The constraints that are left over, such as `x in 1..3`. If there are any, the answer holds only
    /// where they do, which may be nowhere. The text is for people, and may change between releases.
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }

    /// Prints `term` in the notation of this answer's program.
    pub fn text_of(&self, term: &Term) -> String {
        fmt::from_fn(|f| show(term, self.notation, f)).to_string()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, term)) in self.bindings.iter().enumerate() {
            write!(f, "{}{name}=", if index == 0 { "{" } else { ", " })?;
            show(term, self.notation, f)?;
        }
        if !self.bindings.is_empty() {
            f.write_str("} ")?;
        }
        show(&self.value, self.notation, f)
    }
}

/// What [`Answers::advance`] has come to.
#[derive(Clone, Debug, PartialEq)]
pub enum Progress {
    /// The next answer.
    Answer(Answer),
    /// The steps are used up; the search goes on when it is advanced again.
    Paused,
    /// There are no more answers.
    Done,
}

/// How the branches without a value have ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoAnswer {
    /// All have failed, the last one here.
    Failed(Option<Place>),
    /// One has waited here for a variable that nothing binds.
    Suspended(Option<Place>),
    /// One was cut at the depth limit.
    Cut,
}

impl NoAnswer {
    pub(crate) fn of(engine: &Engine) -> NoAnswer {
        let place =
            |(pc, caller): (Pc, Option<Pc>)| engine.linker.place(pc).or_else(|| engine.linker.place(caller?));
        match engine.endings().suspended {
            _ if engine.endings().was_cut => NoAnswer::Cut,
            Some(suspended) => NoAnswer::Suspended(place(suspended)),
            None => NoAnswer::Failed(engine.endings().failed.and_then(place)),
        }
    }

    pub(crate) fn most_telling(self, other: NoAnswer) -> NoAnswer {
        let rank = |reason: &NoAnswer| match reason {
            NoAnswer::Failed(place) => u8::from(place.is_some()),
            NoAnswer::Suspended(_) => 2,
            NoAnswer::Cut => 3,
        };
        if rank(&other) > rank(&self) { other } else { self }
    }
}

impl fmt::Display for NoAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (cause, place) = match self {
            NoAnswer::Failed(place) => ("the evaluation failed", place),
            NoAnswer::Suspended(place) => ("the evaluation suspended on an unbound variable", place),
            NoAnswer::Cut => ("the search was cut at the depth limit", &None),
        };
        write!(f, "no answer: {cause}")?;
        place.iter().try_for_each(|place| write!(f, "\n  in {place}"))
    }
}

/// Lets each answer through once, if it is on.
pub(crate) struct Distinct(Option<Dictionary<()>>);

impl Distinct {
    pub fn new(is_on: bool) -> Distinct {
        Distinct(is_on.then(Dictionary::default))
    }

    pub fn admits(&mut self, answer: &Answer) -> bool {
        let Some(seen) = &mut self.0 else { return true };
        seen.insert(&(answer.to_string() + &answer.constraints.join("\n")), ())
    }
}

/// The answers of a call. Nothing is computed until they are asked for, and dropping them abandons
/// the rest. An error is the last item.
pub struct Answers<'m> {
    pub(crate) engine: &'m mut Engine,
    pub(crate) scheduler: Scheduler,
    pub(crate) call: Call,
    pub(crate) distinct: Distinct,
    pub(crate) has_failed: bool,
}

impl Answers<'_> {
    /// Searches for the next answer for about `steps` steps, so that the host can do other work in
    /// between.
    ///
    /// # Errors
    /// If the program raises an error, turns out to be damaged, reaches a limit or is cancelled.
    pub fn advance(&mut self, steps: u64) -> Result<Progress> {
        if self.has_failed {
            return Ok(Progress::Done);
        }
        let progress = self.search(self.engine.steps().saturating_add(steps.max(1)));
        self.has_failed = progress.is_err();
        progress.map_err(|error| error.with_open_choice(self.has_open_choice()))
    }

    /// Whether another strategy would have anything else to try. An action has no strategy.
    pub(crate) fn has_open_choice(&self) -> bool {
        !self.is_action() && self.scheduler.has_open_choice(self.engine)
    }

    fn search(&mut self, end: u64) -> Result<Progress> {
        while self.engine.steps() < end {
            let steps = self.call.allowance(self.engine, end - self.engine.steps())?;
            let progress = self.scheduler.advance(self.engine, &self.call, steps);
            if progress.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Runtime) {
                self.call.check_overdraft(self.engine)?;
            }
            match progress? {
                Progress::Paused => {}
                Progress::Answer(answer) if !self.distinct.admits(&answer) => {}
                progress => return Ok(progress),
            }
        }
        Ok(Progress::Paused)
    }

    /// Gives the free variables, in the order of their first occurrence, the names that answers use.
    #[doc(hidden)]
    pub fn name_variables(&mut self, names: &[String]) {
        self.call.variables.iter_mut().zip(names).for_each(|((name, _), given)| name.clone_from(given));
    }

    /// Why the branches that have ended so far gave no answer.
    pub fn no_answer(&self) -> NoAnswer {
        NoAnswer::of(self.engine)
    }

    /// Whether the call is an I/O action, which is performed as its one answer is sought.
    pub fn is_action(&self) -> bool {
        self.call.is_action
    }

    /// What the machine has spent so far.
    pub fn stats(&self) -> Stats {
        Stats::of(self.engine)
    }

    /// What the program sees of the world.
    pub fn system(&mut self) -> &mut System {
        &mut self.engine.system
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer>;

    fn next(&mut self) -> Option<Result<Answer>> {
        match self.advance(u64::MAX) {
            Ok(Progress::Answer(answer)) => Some(Ok(answer)),
            Ok(Progress::Paused | Progress::Done) => None,
            Err(error) => Some(Err(error)),
        }
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").finish_non_exhaustive()
    }
}
