//! The recorded run, as a tree of calls that is filled in by replaying it.
//!
//! The record is only the run's I/O and where it stopped: all else can be computed again.

use compiler::Traced;
use vm::trace::{FunctionNames, Journal, Recording, TracedCall, Window};
use vm::{ErrorKind, Grants, Limits, Machine, Program};

use crate::failure::{Failure, Result, print};
use crate::interrupt;

/// How many constructors of a value are shown at first, and at most.
const DETAIL: usize = 30;
const MAX_DETAIL: usize = 2000;

pub type CallId = usize;

#[derive(Clone, Copy)]
pub struct Bounds {
    pub answers: u64,
    pub steps: u64,
    pub heap: usize,
}

pub struct Call {
    pub traced: TracedCall,
    /// Its parent, and its place among the children of that.
    pub parent: Option<(CallId, usize)>,
    pub depth: usize,
    pub detail: usize,
    /// Those that are known so far, in the order of an innermost evaluation.
    children: Vec<CallId>,
}

pub struct Run {
    pub traced: Traced,
    pub goal: String,
    pub journal: Journal,
    program: Program,
    names: FunctionNames,
    /// Where a replay stops, with the number of calls.
    bounds: (Bounds, u64),
    calls: Vec<Call>,
}

impl Run {
    /// The one run that reaches the world.
    pub fn record(
        mut traced: Traced,
        goal: &str,
        bounds: Bounds,
        name: &str,
        arguments: &[String],
    ) -> Result<Run> {
        let program = Program::from_bytes(std::mem::take(&mut traced.bytecode))?;
        let names = FunctionNames::new(traced.legend.function_names());
        let mut machine = machine(&program, bounds);
        interrupt::guard_input(
            machine.system().grant(Grants::all()).set_arguments(name, arguments).record_everything(),
        );
        let window = Window { focus: 0, skip: 0, detail: DETAIL, calls: u64::MAX };
        let Recording { watched, calls, course } = trace(&mut machine, window, &names, bounds)?;
        machine.system().flush().map_err(Failure::output)?;

        let (journal, steps) = (machine.system().journal().unwrap_or_default(), machine.stats().steps);
        let ending = match &course.is_finished {
            _ if interrupt::take() => " It was interrupted.".into(),
            Err(error) if error.kind() == ErrorKind::BadProgram => return Err(error.clone().into()),
            Err(error) => format!(" It ended with: {}", error.message()),
            Ok(_) => String::new(),
        };
        let io = if journal.bytes() == 0 {
            String::new()
        } else {
            format!(" and {} bytes of I/O", journal.bytes())
        };
        // The goal is not counted.
        let count = if calls == 2 { "1 call".into() } else { format!("{} calls", calls.saturating_sub(1)) };
        print(&format!("Recorded a run with {count}{io}.{ending}\n"))?;

        // A replay that watches other calls takes a few more steps; the count of calls stops it in time.
        let bounds = (Bounds { steps: steps.saturating_mul(2) + 1_000_000, ..bounds }, calls);
        let mut run =
            Run { traced, goal: goal.trim().into(), journal, program, names, bounds, calls: Vec::new() };
        let goal = watched.first().ok_or_else(|| Failure::usage("the run was stopped before it began"))?;
        run.calls.push(Call {
            traced: goal.clone(),
            parent: None,
            depth: 0,
            detail: DETAIL,
            children: Vec::new(),
        });
        run.adopt(0, &watched);
        Ok(run)
    }

    pub fn call(&self, call: CallId) -> &Call {
        &self.calls[call]
    }

    /// The goal, or the one call that it consists of.
    pub fn root(&mut self) -> Result<CallId> {
        let Some(first) = self.child(0, 0)?.filter(|_| self.calls[0].traced.child_count == 1) else {
            return Ok(0);
        };
        let without_blanks = |text: String| text.replace(' ', "");
        if without_blanks(super::view::outcome(self, 0, ""))
            != without_blanks(super::view::outcome(self, first, ""))
        {
            return Ok(0);
        }
        self.calls[first].parent = None;
        Ok(first)
    }

    /// The call at this place among those that `parent` makes.
    pub fn child(&mut self, parent: CallId, place: usize) -> Result<Option<CallId>> {
        let Call { traced, children, .. } = &self.calls[parent];
        if (children.len()..traced.child_count).contains(&place) {
            let watched = self.replay(parent, children.len(), DETAIL)?;
            self.adopt(parent, &watched);
        }
        Ok(self.calls[parent].children.get(place).copied())
    }

    /// Reads more of the values of `call`.
    pub fn look_closer(&mut self, call: CallId) -> Result<()> {
        let detail = (self.calls[call].detail * 4).min(MAX_DETAIL);
        let traced = self.replay(call, usize::MAX, detail)?.swap_remove(0);
        (self.calls[call].traced, self.calls[call].detail) = (traced, detail);
        Ok(())
    }

    fn replay(&self, focus: CallId, skip: usize, detail: usize) -> Result<Vec<TracedCall>> {
        let (bounds, calls) = self.bounds;
        let mut machine = machine(&self.program, bounds);
        machine.system().replay(self.journal.clone());
        let window = Window { focus: self.calls[focus].traced.number, skip, detail, calls };
        let Recording { watched, .. } = trace(&mut machine, window, &self.names, bounds)?;
        match watched.first() {
            _ if interrupt::take() => Err(Failure::interrupted()),
            Some(first) if first.function == self.calls[focus].traced.function => Ok(watched),
            _ => Err(Failure::usage("the replay differs from the recorded run")),
        }
    }

    /// Adds what a run with its focus on `focus` has seen below it.
    fn adopt(&mut self, focus: CallId, watched: &[TracedCall]) {
        let mut pending = vec![(focus, &watched[0])];
        while let Some((parent, traced)) = pending.pop() {
            let mut children: Vec<&TracedCall> =
                traced.children.iter().map(|&index| &watched[index]).collect();
            children.sort_by_key(|child| (child.site, child.number));
            for child in children {
                let (id, place, depth) =
                    (self.calls.len(), self.calls[parent].children.len(), self.calls[parent].depth + 1);
                let traced = child.clone();
                self.calls.push(Call {
                    traced,
                    parent: Some((parent, place)),
                    depth,
                    detail: DETAIL,
                    children: Vec::new(),
                });
                self.calls[parent].children.push(id);
                // Some of its children would be in the wrong order without the others.
                pending.extend((child.children.len() == child.child_count).then_some((id, child)));
            }
        }
    }
}

fn machine(program: &Program, bounds: Bounds) -> Machine {
    let mut machine = Machine::new(program);
    machine.set_limits(Limits::default().heap(bounds.heap).steps(bounds.steps));
    machine
}

fn trace(machine: &mut Machine, window: Window, names: &FunctionNames, bounds: Bounds) -> Result<Recording> {
    Ok(machine.trace_calls(window, names.clone(), &mut |answers| {
        answers < bounds.answers && !interrupt::is_pending()
    })?)
}
