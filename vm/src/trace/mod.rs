//! The probes that a program calls once the compiler has instrumented it, and what they collect.
//!
//! Probes only hold on to nodes. Values are read when a branch ends, since only then is it known how
//! far they were needed. This is for `cvm` itself, and not part of the stable interface.

mod bubble;
mod calls;
mod equations;
mod innermost;
mod misses;
mod oracle;
mod recorder;
mod seen;

pub use calls::{TracedCall, Window};
pub use equations::Equation;
pub use innermost::{Recording, Replay, Tally};
pub use misses::Finding;
pub use oracle::{Oracle, OracleRun};
pub use seen::{FunctionNames, application, first_order};

pub use crate::system::{Effect, Journal};

use std::hash::{DefaultHasher, Hash, Hasher};

use self::innermost::Replayer;
use self::misses::Collector;
use self::recorder::Recorder;
use self::seen::Names;
use crate::engine::{Engine, Savings, Step};
use crate::heap::Word;
use crate::link::UNIT;
use crate::primitives::Native;
use crate::{Error, ErrorKind, Machine, Progress, Result};

/// The steps between two questions whether to go on.
const SLICE: u64 = 200_000;

pub(crate) struct Tracer {
    names: Names,
    task: Task,
    tally: Tally,
    /// The engine's count of them when a probe last looked.
    interruptions: u64,
}

enum Task {
    Record(Recorder),
    Replay(Replayer),
    Explain(Collector),
}

/// How a branch has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Value,
    Failure,
    Suspension,
    Error,
    /// The run was stopped from outside.
    Interruption,
}

/// The probe `name`. Without a tracer, a probe does nothing.
pub(crate) fn probe(name: &str) -> Option<&'static Native> {
    Some(match name.strip_prefix("Trace#.")? {
        "variable" => &const { Native::new(1, name_variable) },
        "offer" => &const { Native::new(0, innermost::offer) },
        "begin" => &const { Native::new(1, innermost::begin) },
        "end" => &const { Native::new(1, innermost::end) },
        "advance" => &const { Native::with_locals(2, 2, innermost::advance) },
        "enter" => &const { Native::new(3, calls::enter) },
        "watch" => &const { Native::new(3, calls::watch) },
        "rule" => &const { Native::new(2, calls::rule) },
        "isFunction" => &const { Native::new(1, calls::is_function) },
        "applied" => &const { Native::new(3, calls::applied) },
        "returned" => &const { Native::new(1, calls::returned) },
        "miss" => &const { Native::new(5, misses::miss) },
        "attempt" => &const { Native::new(6, misses::attempt) },
        _ => return None,
    })
}

/// Makes the operand known as the goal's next free variable.
fn name_variable(engine: &mut Engine) -> Step<Word> {
    let variable = engine.operand(0);
    if let Some(tracer) = &mut engine.tracer {
        tracer.names.variables.push(engine.heap.hold(variable));
    }
    Ok(UNIT)
}

impl Engine {
    /// Tells the tracer, if there is one, that the running branch is about to end.
    #[inline(always)]
    pub(crate) fn trace_ending(&mut self, ending: Ending) {
        if self.is_traced() {
            self.report_ending(ending);
        }
    }

    #[inline(always)]
    pub(crate) fn is_traced(&self) -> bool {
        self.tracer.is_some()
    }

    #[cold]
    fn report_ending(&mut self, ending: Ending) {
        self.with_tracer(|engine, Tracer { names, task, .. }| match task {
            Task::Record(_) => {}
            Task::Replay(replayer) => replayer.watcher.look(engine, names, ending),
            Task::Explain(collector) => collector.look(engine, names, ending),
        });
    }

    fn with_tracer(&mut self, work: impl FnOnce(&mut Engine, &mut Tracer)) {
        if let Some(mut tracer) = self.tracer.take() {
            work(self, &mut tracer);
            self.tracer = Some(tracer);
        }
    }
}

/// How far a traced run has come.
#[derive(Clone, Debug)]
pub struct Course {
    /// The answers that it has found.
    pub answers: u64,
    /// The steps that it has taken.
    pub steps: u64,
    /// Whether it has reached its end or was stopped, or the error that has ended it.
    pub is_finished: Result<bool>,
    /// A hash of the answers.
    digest: u64,
}

impl Course {
    /// Whether it has ended by neither its last branch nor an error of its own.
    fn was_stopped(&self) -> bool {
        self.is_finished.as_ref().map_or_else(|error| error.kind() != ErrorKind::Runtime, |&is_done| !is_done)
    }

    /// Whether it is what `recorded` was. A run that was stopped may have been about to give an answer.
    fn repeats(&self, recorded: &Course) -> bool {
        let has_same_answers = self.digest == recorded.digest;
        if recorded.was_stopped() {
            return has_same_answers || self.answers > recorded.answers;
        }
        let [own, recorded] =
            [self, recorded].map(|course| course.is_finished.as_ref().map_err(Error::message));
        has_same_answers && own == recorded
    }
}

impl Tracer {
    fn is_overdue(&self, step: u64) -> bool {
        matches!(&self.task, Task::Replay(replayer) if step > replayer.deadline)
    }
}

impl Machine {
    /// Runs the goal for `task`, to its end or for as long as it `goes_on` after so many answers.
    fn trace(
        &mut self,
        task: Task,
        functions: FunctionNames,
        goes_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<(Tracer, Course)> {
        let names =
            Names { functions, variables: Vec::new(), variable_names: self.goal()?.variables.clone() };
        let tracer = Tracer { names, task, tally: Tally::default(), interruptions: 0 };
        let mut answers = self.run_goal()?;
        // Calls are known by their numbers, which sharing decides, so it must not depend on the collector.
        answers.engine.allow(Savings::empty());
        answers.engine.tracer = Some(Box::new(tracer));
        let (mut count, mut hasher) = (0, DefaultHasher::new());
        let is_finished = loop {
            match answers.advance(SLICE) {
                Ok(Progress::Done) => break Ok(true),
                Ok(progress) => {
                    if let Progress::Answer(answer) = &progress {
                        count += 1;
                        answer.to_string().hash(&mut hasher);
                    }
                    // An error in writing shows again at the program's next effect, or at the last flush.
                    _ = answers.system().flush();
                    let is_overdue = answers
                        .engine
                        .tracer
                        .as_ref()
                        .is_some_and(|tracer| tracer.is_overdue(answers.engine.steps()));
                    if is_overdue || !goes_on(count) {
                        if progress == Progress::Paused {
                            answers.engine.trace_ending(Ending::Interruption);
                        }
                        break Ok(false);
                    }
                }
                Err(error) => {
                    let is_own = error.kind() == ErrorKind::Runtime;
                    answers.engine.trace_ending(if is_own { Ending::Error } else { Ending::Interruption });
                    break Err(error);
                }
            }
        };
        let tracer = answers.engine.tracer.take().expect("it was set above");
        Ok((
            *tracer,
            Course { answers: count, steps: answers.engine.steps(), is_finished, digest: hasher.finish() },
        ))
    }
}
