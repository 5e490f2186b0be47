//! The engine of the playground: cvm's compiler and machine as a WebAssembly module.
//!
//! An instance does one job and is then thrown away. It takes a request and reports events, both as JSON;
//! `page/protocol.ts` has their forms.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod boundary;
mod drawing;
mod request;
mod search;
mod source;

use serde_json::{Value, json};
use toolchain::{Error, Result};

use self::boundary::report;
use self::request::{Request, Task};

/// Does what `request` asks. The last event is an `end`.
async fn perform(request: Vec<u8>) {
    let Some(request) = Request::parse(&request) else {
        return report(&ending("error", "the request is malformed"));
    };
    let outcome: Result<Value> = match request.task {
        Task::Check => source::check(&request),
        Task::Search => search::search(&request).await,
        Task::Draw { nodes } => drawing::draw(&request, nodes),
    };
    report(&outcome.unwrap_or_else(|error| failure(&request, &error)));
}

fn ending(outcome: &str, message: impl ToString) -> Value {
    json!({ "kind": "end", "outcome": outcome, "message": message.to_string() })
}

fn failure(request: &Request, error: &Error) -> Value {
    match error {
        Error::Refused(faults) => {
            source::report_diagnostics(request, faults);
            ending("refused", "")
        }
        Error::Machine(error) => search::failure(request, error),
        _ => ending("error", error),
    }
}
