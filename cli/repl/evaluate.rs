//! Evaluating an expression, and giving its answers as they are asked for.

use std::time::{Duration, Instant};

use vm::{Answer, Answers, ErrorKind, Grants, Limit, Machine, NoAnswer, Progress, Term};

use super::Prompt;
use crate::console::Line;
use crate::failure::{ERROR, Failure, LIMIT, NO_ANSWER, Result, print, tell};
use crate::progress::{self, ProgressLine};
use crate::{interrupt, why};

/// The steps between looks at Ctrl-C: a few milliseconds.
const SLICE: u64 = 200_000;

impl Prompt {
    pub(super) fn evaluate(&mut self, expression: &str) -> Result<()> {
        let mut machine = Machine::new(&self.session.runnable(expression)?);
        machine.set_limits(self.settings.limits()).set_search(self.settings.search());
        let system = machine.system().grant(Grants::all()).record_inputs(why::INPUT_BYTES);
        interrupt::guard_input(system.set_arguments(&self.session.name(), &self.settings.arguments));

        let mut search = Search {
            answers: machine.run_goal()?,
            ahead: None,
            count: 0,
            spent: Duration::ZERO,
            timeout: self.settings.timeout(),
        };
        let outcome = self.give_answers(&mut search);
        if self.settings.time {
            tell(format_args!(
                "({:.3} s, {} steps)",
                search.spent.as_secs_f64(),
                search.answers.stats().steps
            ));
        }
        if outcome.is_err() || search.count > 0 {
            return outcome;
        }
        let reason = search.answers.no_answer();
        let explanation = match self.settings.why && self.session.is_source() && reason != NoAnswer::Cut {
            true => {
                let (goal, journal) = (self.session.goal(expression), machine.system().journal());
                why::explain(&self.session.program, Some(&goal), self.settings.search(), journal)
            }
            false => String::new(),
        };
        Err(Failure::plain(NO_ANSWER, without_goal_line(&reason) + &explanation))
    }

    fn give_answers(&mut self, search: &mut Search<'_>) -> Result<()> {
        let mut asks = self.settings.interactive;
        let mut has_asked = false;
        while let Some(answer) = search.next()? {
            let is_action = search.answers.is_action();
            if !is_action || answer.value != Term::unit() || !answer.bindings.is_empty() {
                print(&format!("{answer}\n"))?;
            }
            if self.settings.first || is_action || (asks && !search.may_have_more()) {
                return Ok(());
            }
            has_asked = asks;
            if asks {
                match self.ask_for_more()? {
                    More::No => return Ok(()),
                    More::All => (asks, has_asked) = (false, false),
                    More::One => {}
                }
            }
        }
        if has_asked { print("No more answers.\n") } else { Ok(()) }
    }

    fn ask_for_more(&mut self) -> Result<More> {
        loop {
            let Line::Text(reply) = self.console.read("More? [Y(es)/n(o)/a(ll)] ")? else {
                return Ok(More::No);
            };
            match reply.trim().to_lowercase().as_str() {
                "" | ";" | "y" | "yes" => return Ok(More::One),
                "n" | "no" | "." | "q" => return Ok(More::No),
                "a" | "all" => return Ok(More::All),
                _ => {}
            }
        }
    }
}

enum More {
    No,
    One,
    All,
}

struct Search<'m> {
    answers: Answers<'m>,
    /// What a look ahead has found.
    ahead: Option<vm::Result<Progress>>,
    count: u64,
    spent: Duration,
    timeout: Duration,
}

impl Search<'_> {
    fn next(&mut self) -> Result<Option<Answer>> {
        let mut line = ProgressLine::new();
        loop {
            let progress = self.ahead.take().unwrap_or_else(|| self.advance());
            self.answers.system().flush().map_err(Failure::output)?;
            if interrupt::take() {
                progress::erase();
                return Err(Failure::interrupted());
            }
            match progress {
                _ if self.spent > self.timeout => {
                    return Err(Failure::new(LIMIT, "the time limit was reached; `:set timeout` raises it"));
                }
                Ok(Progress::Answer(answer)) => {
                    self.count += 1;
                    return Ok(Some(answer));
                }
                Ok(Progress::Done) => return Ok(None),
                // An action has the terminal to itself.
                Ok(Progress::Paused) if self.answers.is_action() => {}
                Ok(Progress::Paused) => line.update(self.count, || self.answers.stats()),
                Err(error) => return Err(failure(error)),
            }
        }
    }

    fn advance(&mut self) -> vm::Result<Progress> {
        let start = Instant::now();
        let progress = self.answers.advance(SLICE);
        self.spent += start.elapsed();
        progress
    }

    /// Searches on for a moment, so that nobody is asked about answers that are known not to exist.
    fn may_have_more(&mut self) -> bool {
        let ahead = self.advance();
        *self.ahead.insert(ahead) != Ok(Progress::Done)
    }
}

fn failure(error: vm::Error) -> Failure {
    match error.kind() {
        ErrorKind::Exit(status) => Failure::plain(
            (status as u8).max(ERROR),
            format_args!("the program has exited with status {status}"),
        ),
        ErrorKind::Limit(Limit::Heap) => {
            Failure::new(LIMIT, "the heap limit was reached; `:set heap` raises it")
        }
        ErrorKind::Runtime => Failure::new(ERROR, without_goal_line(&error)),
        _ => error.into(),
    }
}

/// A place in the goal itself says nothing at the prompt.
fn without_goal_line(message: &dyn std::fmt::Display) -> String {
    let message = message.to_string();
    match message.rsplit_once("\n  in ") {
        Some((cause, place)) if place.starts_with("Goal.expression") => cause.into(),
        _ => message,
    }
}
