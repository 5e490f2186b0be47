//! The one run that reaches the world, and its replays, which do not.

use compiler::Traced;
use vm::trace::{FunctionNames, Journal, Oracle, Recording, Replay, TracedCall, Window};
use vm::{ErrorKind, Limit, Limits, Machine, Program};

use crate::effects::Permit;
use crate::failure::{Failure, Result, tell};
use crate::interrupt;

#[derive(Clone, Copy)]
pub struct Bounds {
    pub answers: u64,
    pub steps: u64,
    pub heap: usize,
}

pub struct Record {
    pub journal: Journal,
    recording: Recording,
    was_interrupted: bool,
    /// How many redexes a replay evaluates innermost.
    innermost: u64,
    program: Program,
    names: FunctionNames,
    bounds: Bounds,
}

impl Record {
    pub fn make(traced: &mut Traced, bounds: Bounds, name: &str, arguments: &[String]) -> Result<Record> {
        let program = Program::from_bytes(std::mem::take(&mut traced.bytecode))?;
        let mut machine = bounds.machine(&program);
        let system = Permit::default().grant(&mut machine).set_arguments(name, arguments);
        interrupt::guard_input(system.record_everything());
        let recording = machine.record(&mut |answers| bounds.allows_more(answers))?;
        machine.system().flush().map_err(Failure::output)?;
        match recording.course.is_finished {
            Err(error) if error.kind() == ErrorKind::BadProgram => return Err(error.into()),
            _ if recording.tally.calls == 0 => {
                return Err(Failure::usage("the run was stopped before it began"));
            }
            _ => {}
        }
        Ok(Record {
            journal: machine.system().journal().unwrap_or_default(),
            recording,
            was_interrupted: interrupt::take(),
            innermost: 0,
            program,
            names: FunctionNames::new(traced.legend.function_names()),
            // Watching takes more steps. A replay stops where the recording has.
            bounds: Bounds { steps: u64::MAX, ..bounds },
        })
    }

    /// The calls in `window`, after a check that the oracle serves. If not, all replays do without it.
    pub fn first_replay(&mut self, window: Window) -> Result<Vec<TracedCall>> {
        let mut replay = self.run_again(window)?;
        if !replay.is_faithful {
            tell(format_args!("warning: {}, so the run is replayed lazily", fault(&replay)));
            self.recording.oracle = Oracle::default();
            replay = self.run_again(window)?;
        }
        self.innermost = replay.innermost;
        Ok(replay.watched)
    }

    pub fn replay(&self, window: Window) -> Result<Vec<TracedCall>> {
        let replay = self.run_again(window)?;
        if replay.is_faithful || self.innermost == 0 {
            Ok(replay.watched)
        } else {
            Err(Failure::usage(fault(&replay)))
        }
    }

    fn run_again(&self, window: Window) -> Result<Replay> {
        let mut machine = self.bounds.machine(&self.program);
        machine.system().replay(self.journal.clone());
        let goes_on = &mut |answers| self.bounds.allows_more(answers);
        let replay = machine.replay(&self.recording, window, self.names.clone(), goes_on)?;
        match replay.watched.first() {
            _ if interrupt::take() => Err(Failure::interrupted()),
            None => Err(Failure::usage(fault(&replay))),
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

    pub fn statistics(&self) -> String {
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
    fn machine(self, program: &Program) -> Machine {
        let mut machine = Machine::new(program);
        machine.set_limits(Limits::default().heap(self.heap).steps(self.steps));
        machine
    }

    fn allows_more(self, answers: u64) -> bool {
        answers < self.answers && !interrupt::is_pending()
    }
}

fn fault(replay: &Replay) -> &'static str {
    match &replay.course.is_finished {
        Err(error) if error.kind() == ErrorKind::Limit(Limit::Heap) => {
            "an innermost replay needs more memory than --max-heap allows"
        }
        _ => "the innermost replay differs from the recorded run",
    }
}
