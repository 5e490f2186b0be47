//! Evaluating an expression, and giving its answers as they are asked for.

use std::sync::Arc;
use std::time::{Duration, Instant};

use toolchain::debug::Bounds;
use toolchain::why;
use vm::trace::Journal;
use vm::{Answer, Answers, ErrorKind, Limit, Machine, NoAnswer, Progress, Term};

use super::settings::Settings;
use super::{Prompt, job};
use crate::console::Line;
use crate::failure::{ERROR, Failure, LIMIT, NO_ANSWER, Result, print, tell};
use crate::progress::ProgressLine;
use crate::{debug, interrupt};

/// The steps between looks at Ctrl-C: a few milliseconds.
const SLICE: u64 = 200_000;

/// Why a goal had no answer, and the I/O of its run.
type Unanswered = (NoAnswer, Option<Journal>);

type Caller = job::Caller<Result<Option<Unanswered>>, More>;

impl Prompt {
    pub(super) fn evaluate(&mut self, expression: &str) -> Result<()> {
        let mut machine = Machine::new(&self.session.runnable(expression)?);
        machine.set_limits(self.settings.limits()).set_search(self.settings.search());
        let system = machine.system().record_inputs(why::INPUT_BYTES);
        interrupt::guard_input(system.set_arguments(&self.session.name(), &self.settings.arguments));

        let settings = self.settings.clone();
        match job::converse(move |caller| run(machine, &settings, caller), || self.ask_for_more())?? {
            Some((reason, journal)) if self.settings.why => {
                tell(reason);
                let source = self.session.is_source().then(|| Arc::clone(self.session.program()));
                let goal = self.session.goal(expression);
                let search = self.settings.search();
                let paragraphs =
                    job::run(move || why::explain(source.as_deref(), Some(&goal), search, journal))?;
                Err(Failure::explanation(&paragraphs))
            }
            Some((reason, _)) => Err(Failure::plain(NO_ANSWER, reason)),
            None => Ok(()),
        }
    }

    pub(super) fn debug(&mut self, expression: &str) -> Result<()> {
        let debuggee = self.session.debuggee(expression)?;
        let mut bounds = Bounds::new(self.settings.heap);
        if self.settings.first {
            bounds.answers = 1;
        }
        let tree = debug::record(debuggee, bounds, &self.session.name(), &self.settings.arguments)?;
        debug::explore(tree, &mut self.console, debug::Mode::Steps)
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

fn run(mut machine: Machine, settings: &Settings, caller: &Caller) -> Result<Option<Unanswered>> {
    caller.permit.grant(&mut machine);
    let answers = machine.run_goal()?;
    let mut evaluation =
        Evaluation { answers, settings, caller, ahead: None, count: 0, spent: Duration::ZERO };
    let outcome = evaluation.give_answers();
    caller.check()?;
    if settings.time {
        tell(format_args!(
            "({:.3} s, {} steps)",
            evaluation.spent.as_secs_f64(),
            evaluation.answers.stats().steps
        ));
    }
    outcome?;
    Ok((evaluation.count == 0)
        .then(|| (evaluation.answers.no_answer(), evaluation.answers.system().journal())))
}

struct Evaluation<'a> {
    answers: Answers<'a>,
    settings: &'a Settings,
    caller: &'a Caller,
    /// What a look ahead has found.
    ahead: Option<vm::Result<Progress>>,
    count: u64,
    spent: Duration,
}

impl Evaluation<'_> {
    fn give_answers(&mut self) -> Result<()> {
        let mut asks = self.settings.interactive;
        while let Some(answer) = self.next()? {
            let is_action = self.answers.is_action();
            if !is_action || answer.value != Term::unit() || !answer.bindings.is_empty() {
                let line = format!("{answer}\n");
                self.caller.check()?;
                print(&line)?;
                crate::run::leftover_note(&answer).into_iter().for_each(tell);
            }
            if self.settings.first || is_action || (asks && !self.may_have_more()) {
                return Ok(());
            }
            if asks {
                match self.caller.ask()? {
                    More::No => return Ok(()),
                    More::All => asks = false,
                    More::One => {}
                }
            }
        }
        if asks && self.count > 0 { print("No more answers.\n") } else { Ok(()) }
    }

    fn next(&mut self) -> Result<Option<Answer>> {
        let mut line = ProgressLine::new();
        loop {
            let progress = self.ahead.take().unwrap_or_else(|| self.advance());
            self.answers.system().flush().map_err(Failure::output)?;
            self.caller.check()?;
            match progress {
                _ if self.spent > self.settings.timeout() => {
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
        _ => error.into(),
    }
}
