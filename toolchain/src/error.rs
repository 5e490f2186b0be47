//! Why a tool could not do its work.

use std::{fmt, io};

use compiler::Diagnostic;

/// What the tools return.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a tool could not do its work.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A program, a goal or a package has these faults.
    Refused(Vec<Diagnostic>),
    /// A program cannot be found, or its bytecode is damaged.
    BadProgram(String),
    /// Bytecode imports the module of this name, which is in no folder and not in the library.
    MissingModule(String),
    /// What was asked for cannot be done, for this reason.
    Unable(String),
    /// The machine has refused a program, or stopped it.
    Machine(vm::Error),
    /// What a program has written could not be delivered.
    Output(io::Error),
    /// The host has stopped the work.
    Interrupted,
    /// Work has panicked on one of the host's threads.
    Panicked,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Refused(faults) => {
                f.write_str(&faults.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
            }
            Error::BadProgram(cause) | Error::Unable(cause) => f.write_str(cause),
            Error::MissingModule(name) => write!(f, "module {name} is missing"),
            Error::Machine(error) => error.fmt(f),
            Error::Output(error) => write!(f, "cannot write the output: {error}"),
            Error::Interrupted => f.write_str("interrupted"),
            Error::Panicked => f.write_str("internal error"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Error::Refused(vec![fault])
    }
}

impl From<compiler::Error> for Error {
    fn from(error: compiler::Error) -> Self {
        Error::Refused(error.diagnostics().to_vec())
    }
}

impl From<bytecode_spec::Error> for Error {
    fn from(error: bytecode_spec::Error) -> Self {
        Error::BadProgram(error.to_string())
    }
}

impl From<vm::Error> for Error {
    fn from(error: vm::Error) -> Self {
        Error::Machine(error)
    }
}
