//! Recording what lazy evaluation demands, and replaying it innermost.
//!
//! A run falls into *stretches* of deterministic evaluation. One ends at a fork, a binding, a move to
//! another branch, thread or search, and wherever the evaluation of a redex from an earlier stretch begins or
//! ends. The oracle says "evaluate" for a redex that got its value in the stretch that made it, and the
//! replay evaluates such a redex as soon as it is made. It leaves the others as thunks: most are never needed,
//! and the rest are evaluated when the recorded run evaluated them.
//!
//! Invariant: within a stretch both runs make the same reductions, so at its end they have the same graph.
//! Hence they make the same choices and effects, and meet the same redexes.
//!
//! A redex that spans stretches cannot be evaluated early, since a choice forks the whole branch: the search
//! would be another one, often an endless one.

use super::calls::{TracedCall, Watcher, Window};
use super::oracle::Oracle;
use super::recorder::{ON_DEMAND, Recorder};
use super::{Course, FunctionNames, SLICE, Task};
use crate::engine::{Engine, Step};
use crate::heap::{Word, World};
use crate::interpreter::Local;
use crate::link::UNIT;
use crate::{Error, ErrorKind, Machine, Result};

/// In a replay, the ticket of a redex that is evaluated as soon as it is made.
const AT_ONCE: i64 = -2;

/// All that a replay needs of a run, besides its I/O.
#[derive(Clone, Debug)]
pub struct Recording {
    /// Which redexes to evaluate.
    pub oracle: Oracle,
    /// What the run has done, which is where a replay stops.
    pub tally: Tally,
    /// How far it has come.
    pub course: Course,
}

/// What a run and its replay have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The calls of functions that the user wrote, and the goal.
    pub calls: u64,
    /// The redexes that were made.
    pub redexes: u64,
    /// How often the evaluation of one has begun.
    pub evaluations: u64,
}

/// What a replay has seen.
#[derive(Debug)]
pub struct Replay {
    /// The focus comes first, if the replay has reached it.
    pub watched: Vec<TracedCall>,
    /// How many redexes it has evaluated as soon as they were made.
    pub innermost: u64,
    /// Whether it has done as much as the recorded run, with the same answers.
    pub is_faithful: bool,
    /// How far it has come.
    pub course: Course,
}

pub(super) struct Replayer {
    verdicts: Box<dyn Iterator<Item = bool> + Send>,
    recorded: Tally,
    /// If the recorded run was stopped, the steps that may follow the last probe.
    last_steps: Option<u64>,
    /// The step at which those are over.
    pub deadline: u64,
    innermost: u64,
    /// It changes whenever a stretch ends.
    pub stretch: u64,
    pub watcher: Watcher,
}

impl Machine {
    /// Runs a goal that is instrumented for calls, for as long as it `goes_on` after so many answers.
    ///
    /// # Errors
    /// If the goal cannot be started.
    #[doc(hidden)]
    pub fn record(&mut self, goes_on: &mut dyn FnMut(u64) -> bool) -> Result<Recording> {
        let (tracer, course) =
            self.trace(Task::Record(Recorder::new()), FunctionNames::default(), goes_on)?;
        let Task::Record(recorder) = tracer.task else { unreachable!("a tracer keeps its task") };
        Ok(Recording { oracle: recorder.finish(), tally: tracer.tally, course })
    }

    /// Runs the same goal innermost, and watches the calls in `window`.
    ///
    /// # Errors
    /// If the goal cannot be started.
    #[doc(hidden)]
    pub fn replay(
        &mut self,
        recording: &Recording,
        window: Window,
        functions: FunctionNames,
        goes_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Replay> {
        let replayer = Replayer {
            verdicts: Box::new(recording.oracle.verdicts()),
            recorded: recording.tally,
            last_steps: recording.course.was_stopped().then_some(recording.course.steps),
            deadline: u64::MAX,
            innermost: 0,
            stretch: 0,
            watcher: Watcher::new(window),
        };
        let (tracer, course) = self.trace(Task::Replay(replayer), functions, goes_on)?;
        let Task::Replay(Replayer { watcher, innermost, .. }) = tracer.task else {
            unreachable!("a tracer keeps its task")
        };
        let is_faithful = tracer.tally == recording.tally && course.repeats(&recording.course);
        Ok(Replay { watched: watcher.finish(), innermost, is_faithful, course })
    }
}

/// Adds one to the number that `counted` picks, and ends a replay that would go beyond the recorded run.
pub(super) fn count(engine: &mut Engine, counted: fn(&mut Tally) -> &mut u64) -> Step<()> {
    let now = engine.steps();
    let Some(tracer) = engine.tracer.as_mut() else { return Ok(()) };
    *counted(&mut tracer.tally) += 1;
    let Task::Replay(replayer) = &mut tracer.task else { return Ok(()) };
    if counted(&mut tracer.tally) > counted(&mut replayer.recorded) {
        *counted(&mut tracer.tally) -= 1;
        return Err(engine.abort(Error::new(ErrorKind::Cancelled, "the recorded run was stopped here")));
    }
    // The run may have been stopped in a loop without probes.
    if let Some(steps) = replayer.last_steps.filter(|_| tracer.tally == replayer.recorded) {
        replayer.deadline = now + SLICE + steps;
    }
    Ok(())
}

/// The tracer's task, once that knows of any stretch that the machine has ended.
pub(super) fn task(engine: &mut Engine) -> Option<&mut Task> {
    let interruptions = engine.searches.interruptions();
    let tracer = engine.tracer.as_mut()?;
    if std::mem::replace(&mut tracer.interruptions, interruptions) != interruptions {
        match &mut tracer.task {
            Task::Record(recorder) => recorder.end_stretch(),
            Task::Replay(replayer) => replayer.stretch += 1,
            Task::Explain(_) => {}
        }
    }
    Some(&mut tracer.task)
}

/// A redex is about to be made. Gives its ticket.
pub(super) fn offer(engine: &mut Engine) -> Step<Word> {
    count(engine, |tally| &mut tally.redexes)?;
    Ok(Word::int(match task(engine) {
        Some(Task::Record(recorder)) => recorder.offer(),
        Some(Task::Replay(replayer)) => {
            let is_evaluated = replayer.verdicts.next() == Some(true);
            replayer.innermost += u64::from(is_evaluated);
            if is_evaluated { AT_ONCE } else { ON_DEMAND }
        }
        _ => ON_DEMAND,
    }))
}

/// Operand: the ticket of a redex whose evaluation begins.
pub(super) fn begin(engine: &mut Engine) -> Step<Word> {
    count(engine, |tally| &mut tally.evaluations)?;
    pass(engine, Recorder::begin)
}

/// Operand: the ticket of a redex that has its value.
pub(super) fn end(engine: &mut Engine) -> Step<Word> {
    pass(engine, Recorder::end)
}

fn pass(engine: &mut Engine, record: fn(&mut Recorder, i64)) -> Step<Word> {
    let ticket = engine.int(0)?;
    match task(engine) {
        Some(Task::Record(recorder)) => record(recorder, ticket),
        Some(Task::Replay(replayer)) => replayer.stretch += u64::from(ticket != AT_ONCE),
        _ => {}
    }
    Ok(UNIT)
}

/// Operands: a ticket and its redex, which is evaluated if the oracle has said so.
///
/// The evaluation around it must not come to depend on the decisions that the redex reads, or it would be
/// shared by fewer branches than in the recorded run. So it keeps the thunk, and forgets what was read.
pub(super) fn advance(engine: &mut Engine) -> Step<Word> {
    const REDEX: usize = 1;
    const RUNNING: usize = 2;
    const READ_BEFORE: Local<Option<World>> = Local::at(3);
    if engine.operand(RUNNING).is_none() {
        if engine.int(0)? != AT_ONCE {
            return Ok(UNIT);
        }
        engine.set_operand(RUNNING, engine.operand(REDEX));
        engine.set_local(READ_BEFORE, engine.search.newest_read());
    }
    engine.evaluate(RUNNING)?;
    engine.search.set_newest_read(engine.local(READ_BEFORE));
    Ok(UNIT)
}
