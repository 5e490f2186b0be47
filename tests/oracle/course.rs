//! Search, and the commits of an action, for an evaluator that can only run straight ahead.
//!
//! Each run starts from an empty heap and reads its decisions from a [`Course`], so branches share
//! nothing. An action is settled one *stretch* at a time, from a commit point to the next: all the paths
//! through the stretch are tried. If exactly one arrives, later runs take it. Otherwise they never enter
//! the stretch, and raise its error at its start. A commit point is an effect, or the
//! entry to or exit from a `catch`.

use crate::answer::{Answer, Meaning, NONDET, Value};

/// Why a program is not compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skip {
    OutOfFuel,
    /// The language leaves the outcome open, or it hangs on more of the threads' order than is modelled.
    Unspecified,
}

pub enum Stop {
    /// The branch of the search that is so many set functions deep has no value.
    Fail(usize),
    Suspend,
    Error(String),
    /// The path on trial has reached the end of its stretch.
    Arrived,
    /// A settled stretch has no single way through. Only this stop is handled by `catch`.
    Abandoned(String),
    Skip(Skip),
}

pub type Outcome<T> = Result<T, Stop>;

pub const UNSPECIFIED: Stop = Stop::Skip(Skip::Unspecified);
pub const OUT_OF_FUEL: Stop = Stop::Skip(Skip::OutOfFuel);

/// Why an action without a value is abandoned.
pub const FAILURE: &str = "failure";

#[derive(Default)]
pub struct Decisions {
    /// `true` is right. A run that goes beyond the path goes left, and extends it.
    path: Vec<bool>,
    used: usize,
}

impl Decisions {
    pub fn along(path: Vec<bool>) -> Self {
        Decisions { path, used: 0 }
    }

    pub fn made(&self) -> usize {
        self.used
    }

    pub fn goes_right(&mut self) -> bool {
        self.used += 1;
        self.path.resize(self.path.len().max(self.used), false);
        self.path[self.used - 1]
    }

    /// The path that depth-first search tries next.
    pub fn following(&self) -> Option<Vec<bool>> {
        let last_left = self.path.iter().rposition(|right| !right)?;
        Some([&self.path[..last_left], &[true]].concat())
    }
}

/// The path through a stretch, or why it is abandoned.
type Verdict = Result<Vec<bool>, String>;

/// What one run is to do, and what it has written.
#[derive(Default)]
pub struct Course {
    pub decisions: Decisions,
    settled: Vec<Verdict>,
    stretches_begun: usize,
    /// The path to try in the first stretch that is not settled.
    trial: Vec<bool>,
    output: String,
}

impl Course {
    /// Ends a stretch.
    pub fn arrive(&self) -> Outcome<()> {
        if self.stretches_begun > self.settled.len() { Err(Stop::Arrived) } else { Ok(()) }
    }

    /// Begins a stretch.
    pub fn depart(&mut self) -> Outcome<()> {
        let verdict = self.settled.get(self.stretches_begun).cloned();
        self.stretches_begun += 1;
        let path = verdict.unwrap_or_else(|| Ok(self.trial.clone())).map_err(Stop::Abandoned)?;
        self.decisions = Decisions::along(path);
        Ok(())
    }

    pub fn write(&mut self, text: &str) -> Outcome<()> {
        self.arrive()?;
        self.output += text;
        self.depart()
    }
}

/// The meaning of a goal that `run` evaluates.
pub fn of_value(mut run: impl FnMut(&mut Course) -> Outcome<Value>) -> Result<Meaning, Skip> {
    let mut answers = vec![];
    let mut next = Some(vec![]);
    while let Some(path) = next {
        let mut course = Course { decisions: Decisions::along(path), ..Course::default() };
        let result = run(&mut course);
        next = course.decisions.following();
        let path = course.decisions.path;
        match result {
            Ok(value) => answers.push(Answer { result: Ok(value), path }),
            Err(Stop::Error(message)) => answers.push(Answer { result: Err(message), path }),
            Err(Stop::Fail(_) | Stop::Suspend) => {}
            Err(Stop::Skip(skip)) => return Err(skip),
            Err(Stop::Arrived | Stop::Abandoned(_)) => unreachable!("only actions commit"),
        }
    }
    Ok(Meaning { output: String::new(), answers })
}

/// The meaning of a goal that `run` performs.
pub fn of_action(mut run: impl FnMut(&mut Course) -> Outcome<Value>) -> Result<Meaning, Skip> {
    let mut settled = vec![];
    loop {
        let (mut arrivals, mut errors) = (vec![], vec![]);
        let mut next = Some(vec![]);
        while let Some(trial) = next {
            let mut course = Course { settled: settled.clone(), trial, ..Course::default() };
            let result = course.depart().and_then(|()| run(&mut course));
            next = course.decisions.following();
            match result.and_then(|value| course.arrive().map(|()| value)) {
                Ok(value) => return Ok(ended(course, Some(Ok(value)))),
                Err(Stop::Abandoned(why)) => return Ok(ended(course, (why != FAILURE).then_some(Err(why)))),
                Err(Stop::Arrived) => arrivals.push(course.decisions.path),
                Err(Stop::Error(message)) => errors.push(message),
                Err(Stop::Fail(_) | Stop::Suspend) => {}
                Err(Stop::Skip(skip)) => return Err(skip),
            }
        }
        errors.extend((arrivals.len() > 1).then(|| NONDET.into()));
        errors.dedup();
        settled.push(match &errors[..] {
            [] => arrivals.pop().ok_or_else(|| FAILURE.into()),
            [only] => Err(only.clone()),
            // Which comes first hangs on the order of the branches.
            _ => return Err(Skip::Unspecified),
        });
    }
}

fn ended(course: Course, result: Option<Result<Value, String>>) -> Meaning {
    let answers = result.into_iter().map(|result| Answer { result, path: vec![] }).collect();
    Meaning { output: course.output, answers }
}
