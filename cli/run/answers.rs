//! Drives a search and prints what it finds.

use std::ops::ControlFlow;

use serde_json::Value;
use vm::{Answer, Machine, NoAnswer, Progress, Term};

use super::json;
use crate::failure::{Failure, NO_ANSWER, Result, tell};
use crate::progress::{self, ProgressLine, SharedLine};
use crate::{output, supervisor};

/// The steps between looks at the clock and at Ctrl-C: a few milliseconds.
pub const SLICE: u64 = 200_000;

pub struct Printer {
    json: bool,
    wanted: u64,
    count: u64,
    left_a_choice_open: bool,
}

impl Printer {
    pub fn new(json: bool, first: Option<u64>) -> Self {
        Printer { json, wanted: first.unwrap_or(u64::MAX), count: 0, left_a_choice_open: false }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether a limit has ended the search while other branches were waiting.
    pub fn left_a_choice_open(&self) -> bool {
        self.left_a_choice_open
    }

    fn note(&mut self, error: &vm::Error) {
        self.left_a_choice_open = error.left_a_choice_open();
    }

    pub fn search(&mut self, machine: &mut Machine) -> Result<()> {
        let mut answers = machine.run_goal()?;
        let is_action = answers.is_action();
        let mut progress = ProgressLine::new();
        while self.count < self.wanted {
            match answers.advance(SLICE).inspect_err(|error| self.note(error))? {
                Progress::Answer(answer) if is_action => {
                    answers.system().flush().map_err(Failure::output)?;
                    if answer.value == Term::unit() && answer.bindings.is_empty() {
                        self.count += 1;
                    } else {
                        self.print(&answer)?;
                    }
                }
                Progress::Answer(answer) => self.print(&answer)?,
                Progress::Paused => {
                    supervisor::start();
                    answers.system().flush().map_err(Failure::output)?;
                }
                Progress::Done if self.count == 0 => {
                    return Err(Failure::plain(NO_ANSWER, answers.no_answer()));
                }
                Progress::Done => break,
            }
            // The deadline is left to the machine, which knows what the search has left undone.
            supervisor::check_interrupt()?;
            // An action has the terminal to itself.
            if !is_action {
                progress.update(self.count, || answers.stats());
            }
        }
        Ok(())
    }

    pub fn search_on_threads(
        &mut self,
        machine: &mut Machine,
        threads: usize,
        new_machine: impl Fn() -> Machine + Sync,
    ) -> Result<()> {
        if machine.run_goal()?.is_action() {
            return self.search(machine);
        }
        supervisor::start();
        let line = SharedLine::new();
        line.follow(machine);
        let new_worker = || {
            let mut worker = new_machine();
            line.follow(&mut worker);
            worker
        };
        let mut printed = Ok(());
        let searched = machine.run_goal_on_threads(threads, new_worker, |answer| {
            let mut totals = line.lock();
            totals.answers += 1;
            printed = self.print(&answer).and_then(|()| supervisor::check());
            if printed.is_ok() && self.count < self.wanted {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        let no_answer = searched.inspect_err(|error| self.note(error))?;
        no_answer.map_or(printed, |why| Err(Failure::plain(NO_ANSWER, why)))
    }

    pub fn choices(&mut self, machine: &mut Machine) -> Result<()> {
        supervisor::start();
        SharedLine::new().follow(machine);
        self.print(
            &machine.goal_with_choices()?.ok_or_else(|| Failure::plain(NO_ANSWER, NoAnswer::Failed(None)))?,
        )
    }

    fn print(&mut self, answer: &Answer) -> Result<()> {
        self.count += 1;
        // Answers may come too often for the search ever to pause.
        if self.count == 100 {
            supervisor::start();
        }
        progress::erase();
        match &answer.fingerprint {
            _ if self.json => return output::lock().line(to_json(answer)),
            Some(fingerprint) => output::lock().line(format_args!("{fingerprint} {answer}"))?,
            None => output::lock().line(answer)?,
        }
        if let Some(note) = leftover_note(answer) {
            output::lock().flush()?;
            tell(note);
        }
        Ok(())
    }
}

/// What to say about the constraints that `answer` leaves open, if there are any.
pub fn leftover_note(answer: &Answer) -> Option<String> {
    const SHOWN: usize = 30;
    let (shown, others) = answer.constraints().split_at(answer.constraints().len().min(SHOWN));
    let more = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
    (!shown.is_empty()).then(|| format!("  provided that {}{more}", shown.join(", ")))
}

/// Writes out what the program and the printer still hold. Losing it is worse than most of what
/// `outcome` may say, but not than an error.
pub fn flush_after(outcome: Result<()>, machine: &mut Machine) -> Result<()> {
    progress::erase();
    let flushed = machine.system().flush().map_err(Failure::output).and(output::lock().flush());
    match outcome {
        Err(failure) if failure.status == 0 => flushed.and(Err(failure)),
        outcome => outcome.and(flushed),
    }
}

/// Written out here to keep the variables in their order.
fn to_json(answer: &Answer) -> String {
    let text = |term| Value::from(answer.text_of(term));
    let binding = |(name, term): &(String, Term)| {
        format!("{}:{}", Value::from(name.as_str()), Value::from(answer.text_of(term)))
    };
    let bindings: Vec<String> = answer.bindings.iter().map(binding).collect();
    let datum =
        |(name, term): &(String, Term)| format!("{}:{}", Value::from(name.as_str()), json::data(term));
    let bound: Vec<String> = answer.bindings.iter().map(datum).collect();
    let fingerprint = answer
        .fingerprint
        .as_ref()
        .map(|token| format!(r#","fingerprint":{}"#, Value::from(token.to_string())));
    let constraints = Some(answer.constraints())
        .filter(|constraints| !constraints.is_empty())
        .map(|constraints| format!(r#","constraints":{}"#, Value::from(constraints)));
    format!(
        r#"{{"value":{},"bindings":{{{}}},"term":{},"bound":{{{}}}{}{}}}"#,
        text(&answer.value),
        bindings.join(","),
        json::data(&answer.value),
        bound.join(","),
        constraints.unwrap_or_default(),
        fingerprint.unwrap_or_default()
    )
}
