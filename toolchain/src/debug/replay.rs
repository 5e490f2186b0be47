//! The one run that reaches the world, and its replays, which do not.

use std::sync::Arc;

use compiler::Traced;
use vm::trace::{FunctionNames, Journal, Oracle, Recording, Replay, TracedCall, Window};
use vm::{ErrorKind, Limit, Limits, Machine, Program};

use super::Debuggee;
use crate::{Error, Host, Result};

/// Where a recorded run is stopped.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Bounds {
    /// After so many answers.
    pub answers: u64,
    /// After so many steps.
    pub steps: u64,
    /// When the heap has so many bytes. This holds for replays too.
    pub heap: usize,
}

/// All that is needed to repeat a run.
pub struct Record {
    pub(super) traced: Traced,
    pub(super) goal: String,
    pub(super) journal: Journal,
    /// Why replays do without the oracle, if they do.
    pub(super) warning: Option<String>,
    host: Arc<dyn Host>,
    recording: Recording,
    was_interrupted: bool,
    /// How many redexes a replay evaluates innermost.
    innermost: u64,
    program: Program,
    names: FunctionNames,
    bounds: Bounds,
}

impl Record {
    /// Runs the goal as the program `name`, with the world that `host` connects it to.
    pub fn make(
        debuggee: Debuggee,
        bounds: Bounds,
        name: &str,
        arguments: &[String],
        host: Arc<dyn Host>,
    ) -> Result<Record> {
        let Debuggee { mut traced, goal } = debuggee;
        let program = Program::from_bytes(std::mem::take(&mut traced.bytecode))?;
        let mut machine = bounds.machine(&program);
        host.connect(&mut machine);
        machine.system().set_arguments(name, arguments).record_everything();
        let recording = machine.record(&mut |answers| bounds.allows_more(answers, &*host))?;
        machine.system().flush().map_err(Error::Output)?;
        match recording.course.is_finished {
            Err(error) if error.kind() == ErrorKind::BadProgram => return Err(error.into()),
            _ if recording.tally.calls == 0 => {
                return Err(Error::Unable("the run was stopped before it began".into()));
            }
            _ => {}
        }
        Ok(Record {
            journal: machine.system().journal().unwrap_or_default(),
            recording,
            was_interrupted: host.take_interrupt(),
            innermost: 0,
            program,
            names: FunctionNames::new(traced.legend.function_names()),
            // Watching takes more steps. A replay stops where the recording has.
            bounds: Bounds { steps: u64::MAX, ..bounds },
            traced,
            goal: goal.trim().into(),
            warning: None,
            host,
        })
    }

    /// The calls in `window`, after a check that the oracle serves. If not, all replays do without it.
    pub(super) fn first_replay(&mut self, window: Window) -> Result<Vec<TracedCall>> {
        let mut replay = self.run_again(window)?;
        if !replay.is_faithful {
            self.warning = Some(format!("{}, so the run is replayed lazily", fault(&replay, &*self.host)));
            self.recording.oracle = Oracle::default();
            replay = self.run_again(window)?;
        }
        self.innermost = replay.innermost;
        Ok(replay.watched)
    }

    pub(super) fn replay(&self, window: Window) -> Result<Vec<TracedCall>> {
        let replay = self.run_again(window)?;
        if replay.is_faithful || self.innermost == 0 {
            Ok(replay.watched)
        } else {
            Err(Error::Unable(fault(&replay, &*self.host)))
        }
    }

    fn run_again(&self, window: Window) -> Result<Replay> {
        let mut machine = self.bounds.machine(&self.program);
        machine.system().replay(self.journal.clone());
        let goes_on = &mut |answers| self.bounds.allows_more(answers, &*self.host);
        let replay = machine.replay(&self.recording, window, self.names.clone(), goes_on)?;
        match replay.watched.first() {
            _ if self.host.take_interrupt() => Err(Error::Interrupted),
            None => Err(Error::Unable(fault(&replay, &*self.host))),
            Some(_) => Ok(replay),
        }
    }

    /// A line on how long the run was and how it has ended.
    pub fn summary(&self) -> String {
        // The goal is not counted.
        let calls = match self.recording.tally.calls - 1 {
            1 => "1 call".into(),
            calls => format!("{calls} calls"),
        };
        let io = match self.journal.bytes() {
            0 => String::new(),
            bytes => format!(" and {bytes} bytes of I/O"),
        };
        let ending = match &self.recording.course.is_finished {
            _ if self.was_interrupted => " It was interrupted.".into(),
            Err(error) => format!(" It ended with: {}", error.message()),
            Ok(_) => String::new(),
        };
        format!("Recorded a run with {calls}{io}.{ending}\n")
    }

    pub(super) fn statistics(&self) -> String {
        const SHOWN: usize = 8;
        let Recording { oracle, tally, course } = &self.recording;
        let mut runs = oracle.runs().map(|run| format!("{} ({})", run.evaluated, run.left));
        let mut start: Vec<String> = runs.by_ref().take(SHOWN).collect();
        start.extend(runs.next().map(|_| "...".into()));
        let rows = [
            ("steps", course.steps.to_string()),
            ("redexes", tally.redexes.to_string()),
            ("innermost", self.innermost.to_string()),
            ("on demand", tally.evaluations.saturating_sub(self.innermost).to_string()),
            ("oracle size", format!("{} bytes", oracle.bytes())),
            ("oracle", start.join(" ")),
        ];
        rows.map(|(name, value)| format!("{:13}{value}", format!("{name}:"))).join("\n")
    }
}

impl Bounds {
    /// With no limit but that on the heap.
    pub fn new(heap: usize) -> Bounds {
        Bounds { answers: u64::MAX, steps: u64::MAX, heap }
    }

    fn machine(self, program: &Program) -> Machine {
        let mut machine = Machine::new(program);
        machine.set_limits(Limits::default().heap(self.heap).steps(self.steps));
        machine
    }

    fn allows_more(self, answers: u64, host: &dyn Host) -> bool {
        answers < self.answers && !host.is_interrupted()
    }
}

fn fault(replay: &Replay, host: &dyn Host) -> String {
    match &replay.course.is_finished {
        Err(error) if error.kind() == ErrorKind::Limit(Limit::Heap) => {
            let setting = host.setting_for(Limit::Heap).unwrap_or("the heap limit");
            format!("an innermost replay needs more memory than {setting} allows")
        }
        _ => "the innermost replay differs from the recorded run".into(),
    }
}
