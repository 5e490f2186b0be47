//! Runs a goal a slice at a time, and reports its answers and its output.

use std::io::{self, Cursor, Write};

use serde_json::{Value, json};
use toolchain::{Error, Result, why};
use vm::{Answers, ErrorKind, Limit, Limits, Machine, Program, Progress, Search, Strategy, Term};

use crate::boundary::{pause, report};
use crate::request::Request;
use crate::{ending, source};

/// The steps between two pauses: a few milliseconds.
const SLICE: u64 = 50_000;
const HEAP_MEGABYTES: usize = 512;

pub async fn search(request: &Request) -> Result<Value> {
    let (program, source) = source::compile(request)?;
    let order = Search::default().strategy(request.strategy);
    let mut machine = machine_for(request, &program);
    machine.set_search(order.clone());
    machine.system().record_inputs(why::INPUT_BYTES);

    let mut answers = machine.run_goal()?;
    if report_answers(&mut answers).await? {
        return Ok(ending("done", ""));
    }
    report(&json!({ "kind": "no-answer", "message": answers.no_answer().to_string() }));
    drop(answers);
    let journal = machine.system().journal();
    drop(machine);
    pause().await;

    let paragraphs = why::explain(Some(&source), Some(&request.goal), order, journal);
    report(&json!({ "kind": "explanation", "paragraphs": paragraphs }));
    Ok(ending("no-answer", ""))
}

/// Whether there was an answer.
async fn report_answers(answers: &mut Answers<'_>) -> Result<bool> {
    let mut has_answer = false;
    loop {
        let progress = answers.advance(SLICE);
        answers.system().flush().map_err(Error::Output)?;
        report(&json!({ "kind": "progress", "steps": answers.stats().steps }));
        match progress? {
            Progress::Answer(answer) => {
                has_answer = true;
                let is_silent =
                    answers.is_action() && answer.value == Term::unit() && answer.bindings.is_empty();
                if !is_silent {
                    let text = answer.to_string();
                    report(&json!({ "kind": "answer", "text": text, "constraints": answer.constraints() }));
                }
            }
            Progress::Paused => {}
            Progress::Done => return Ok(has_answer),
        }
        pause().await;
    }
}

/// A machine that reaches its three streams and nothing else.
pub fn machine_for(request: &Request, program: &Program) -> Machine {
    let mut machine = Machine::new(program);
    machine.set_limits(Limits::default().heap(HEAP_MEGABYTES << 20));
    let system = machine.system();
    system.set_stdin(Cursor::new(request.input.clone()));
    system.set_stdout(Stream("stdout")).set_stderr(Stream("stderr"));
    machine
}

/// The end of a run that the machine has stopped.
pub fn failure(request: &Request, error: &vm::Error) -> Value {
    match error.kind() {
        ErrorKind::Exit(0) => ending("done", ""),
        ErrorKind::Exit(status) => ending("exit", format!("the program has ended with status {status}")),
        ErrorKind::Limit(Limit::Heap) => {
            let mut message =
                format!("the program needs more than the playground's {HEAP_MEGABYTES} MB of memory");
            message.extend(error.place().map(|place| format!("\n  in {place}")));
            if request.strategy == Strategy::Dfs && error.left_a_choice_open() {
                message += "\nDepth-first search can be lost in an endless branch. Fair search finds the answers beside it.";
            }
            ending("limit", message)
        }
        _ => ending("error", error),
    }
}

/// Standard output or standard error, by its name.
struct Stream(&'static str);

impl Write for Stream {
    /// The machine writes whole characters.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        report(&json!({ "kind": "output", "stream": self.0, "text": String::from_utf8_lossy(bytes) }));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
