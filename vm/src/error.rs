//! What can go wrong, as values. A machine stays usable after any of them.

use std::fmt;

/// The result of an operation of the machine.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a program could not be loaded, or a call did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    left_a_choice_open: bool,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program called `error`, divided by zero or left an I/O error uncaught.
    Runtime,
    /// A bytecode file is missing, damaged or does not fit the others.
    BadProgram,
    /// The host asked for something that makes no sense, such as a function that does not exist.
    Usage,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit(Limit),
    /// A [`Canceller`](crate::Canceller) stopped the call.
    Cancelled,
    /// The program asked to end the process with this status.
    Exit(i32),
    /// Nobody reads the standard output any more.
    OutputClosed,
}

/// What a call can run out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Memory, which includes the stack and the open alternatives.
    Heap,
    /// Steps of the machine.
    Steps,
    /// Time on the clock.
    Time,
}

/// A line of the user's program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The module of the function.
    pub module: String,
    /// The function that the line belongs to.
    pub function: String,
    /// The name of the source file and the line in it, if the bytecode records them.
    pub source: Option<(String, u32)>,
}

impl Error {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error(Box::new(Details { kind, message: message.into(), place: None, left_a_choice_open: false }))
    }

    #[cold]
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Usage, message)
    }

    pub(crate) fn bad_program(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::BadProgram, message)
    }

    #[inline(never)]
    pub(crate) fn limit(limit: Limit) -> Self {
        let name = match limit {
            Limit::Heap => "heap",
            Limit::Steps => "step",
            Limit::Time => "time",
        };
        Error::new(ErrorKind::Limit(limit), format!("the {name} limit was reached"))
    }

    pub(crate) fn at(mut self, place: Option<Place>) -> Self {
        self.0.place = place;
        self
    }

    pub(crate) fn with_open_choice(mut self, is_open: bool) -> Self {
        self.0.left_a_choice_open = is_open && matches!(self.kind(), ErrorKind::Limit(_));
        self
    }

    /// Whether this is a limit that was reached while other branches of the search were waiting.
    #[doc(hidden)]
    pub fn left_a_choice_open(&self) -> bool {
        self.0.left_a_choice_open
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the program it arose.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        self.0.place.iter().try_for_each(|place| write!(f, "\n  in {place}"))
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            // The compiler's name for it, and the start of those of its local functions.
            _ if self.function.starts_with("goal#") => f.write_str("the goal"),
            Some((file, line)) => write!(f, "{} at {file}:{line}", self.function),
            None => write!(f, "{}.{}", self.module, self.function),
        }
    }
}
