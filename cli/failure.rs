//! How a command ends badly: an exit status and what to tell the user.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use vm::{Blocking, ErrorKind, Limit};

pub use crate::crash::{INTERNAL, LIMIT};
use crate::options;

pub type Result<T> = std::result::Result<T, Failure>;

/// The end of a command. It is not always the user's bad news: a closed pipe has status 0.
#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    /// Whole lines but for the last newline; empty if there is nothing to say.
    message: String,
}

pub const ERROR: u8 = 1;
pub const NO_ANSWER: u8 = 2;
pub const REFUSED: u8 = 3;
/// What a shell reports for Ctrl-C.
pub const INTERRUPTED: u8 = 130;

impl Failure {
    pub fn new(status: u8, message: impl Display) -> Self {
        let label = if colour() { "\x1b[1;31merror\x1b[0m" } else { "error" };
        Failure::plain(status, format_args!("{label}: {message}"))
    }

    /// With a message that is complete as it is.
    pub fn plain(status: u8, message: impl Display) -> Self {
        Failure { status, message: message.to_string() }
    }

    pub fn quiet(status: u8) -> Self {
        Failure::plain(status, "")
    }

    pub fn usage(message: impl Display) -> Self {
        Failure::new(ERROR, message)
    }

    pub fn interrupted() -> Self {
        Failure::plain(INTERRUPTED, "interrupted")
    }

    /// What follows the message that there is no answer: paragraphs, each after an empty line.
    pub fn explanation(paragraphs: &[String]) -> Self {
        let paragraphs: Vec<String> = paragraphs.iter().map(|paragraph| format!("\n{paragraph}")).collect();
        Failure::plain(NO_ANSWER, paragraphs.join("\n"))
    }

    /// A thread has panicked, and has said so.
    pub fn internal() -> Self {
        Failure::quiet(INTERNAL)
    }

    /// Output could not be written: a handle that the error names, or else standard output.
    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::quiet(0),
            io::ErrorKind::Other => Failure::new(ERROR, error),
            _ => Failure::new(ERROR, format_args!("cannot write to standard output: {error}")),
        }
    }

    pub fn limit(limit: Limit) -> Self {
        Failure::new(LIMIT, Failure::limit_text(limit))
    }

    pub fn limit_text(limit: Limit) -> String {
        let name = match limit {
            Limit::Heap => "heap",
            Limit::Steps => "step",
            _ => "time",
        };
        format!("the {name} limit was reached; {} raises it", options::flag_for(limit))
    }

    /// Adds a line of advice.
    pub fn hint(mut self, hint: impl Display) -> Self {
        self.message += &format!("\n  {hint}");
        self
    }

    pub fn is_quiet(&self) -> bool {
        self.message.is_empty()
    }

    pub fn report(&self) {
        if !self.is_quiet() {
            tell(&self.message);
        }
    }
}

impl From<vm::Error> for Failure {
    fn from(error: vm::Error) -> Self {
        match error.kind() {
            ErrorKind::BadProgram => Failure::new(REFUSED, error),
            ErrorKind::Limit(limit) => match error.place() {
                Some(place) => Failure::limit(limit).hint(format_args!("in {place}")),
                None => Failure::limit(limit),
            },
            ErrorKind::Cancelled => Failure::interrupted(),
            // As the operating system would, keep the low byte.
            ErrorKind::Exit(status) => Failure::quiet(status as u8),
            ErrorKind::OutputClosed => Failure::quiet(0),
            _ => Failure::new(ERROR, error),
        }
    }
}

impl From<compiler::Error> for Failure {
    fn from(error: compiler::Error) -> Self {
        Failure::plain(REFUSED, render(error.diagnostics()))
    }
}

impl From<toolchain::Error> for Failure {
    fn from(error: toolchain::Error) -> Self {
        use toolchain::Error;
        match error {
            Error::Refused(faults) => Failure::plain(REFUSED, render(&faults)),
            Error::BadProgram(cause) => Failure::new(REFUSED, cause),
            Error::MissingModule(ref name) => {
                Failure::new(REFUSED, &error).hint(format_args!("name the folder of {name}.cbc with -L"))
            }
            Error::Machine(error) => error.into(),
            Error::Output(error) => Failure::output(error),
            Error::Interrupted => Failure::interrupted(),
            Error::Panicked => Failure::internal(),
            _ => Failure::new(ERROR, error),
        }
    }
}

pub fn render(diagnostics: &[compiler::Diagnostic]) -> String {
    let colour = colour();
    diagnostics.iter().map(|diagnostic| diagnostic.render(colour)).collect::<Vec<_>>().join("\n\n")
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed or full.
pub fn tell(message: impl Display) {
    let _ = Blocking(io::stderr()).write_all(format!("{message}\n").as_bytes());
}

/// Writes to standard output.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = Blocking(io::stdout());
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(Failure::output)
}

/// Whether standard error understands escape sequences.
pub fn is_screen() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Whether messages on standard error are coloured.
pub fn colour() -> bool {
    is_screen() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
