//! Why a module could not be read, written or linked.

use std::fmt;

use crate::operand::{ConstantId, FunctionId, Label, TypeId};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A fault in a module. It displays as its place and its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    place: Place,
    /// What the user calls the place, if that is known.
    name: Option<String>,
    cause: String,
}

/// What sort of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not a `.cbc` file at all.
    NotBytecode,
    /// The file needs a later release.
    NewerFormat,
    /// The file was cut short, or a checksum is wrong.
    Damaged,
    /// The module breaks a rule or a limit of the format.
    Invalid,
    /// Modules do not fit together.
    Link,
}

/// Where in a module an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The module as a whole.
    Module,
    /// A data type.
    Type(TypeId),
    /// A constant.
    Constant(ConstantId),
    /// A function.
    Function(FunctionId),
    /// An instruction of a function.
    Instruction(FunctionId, Label),
}

impl Error {
    /// What sort of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it lies.
    pub fn place(&self) -> Place {
        self.0.place
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Error(Box::new(Details { kind, place: Place::Module, name: None, cause: cause.into() }))
    }

    #[cold]
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Error::new(ErrorKind::Invalid, cause)
    }

    /// Sets the place, unless a more exact one is set.
    pub(crate) fn at(mut self, place: Place) -> Self {
        if self.0.place == Place::Module {
            self.0.place = place;
        }
        self
    }

    pub(crate) fn named(mut self, name: impl fmt::Display) -> Self {
        self.0.name.get_or_insert_with(|| name.to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { place, name, cause, .. } = &*self.0;
        let (noun, index) = match place {
            Place::Module => return f.write_str(cause),
            Place::Type(id) => ("type", id.0),
            Place::Constant(id) => ("constant", id.0),
            Place::Function(id) | Place::Instruction(id, _) => ("function", id.0),
        };
        match name {
            Some(name) => write!(f, "{noun} {name}")?,
            None => write!(f, "{noun} {index}")?,
        }
        if let Place::Instruction(_, label) = place {
            write!(f, ", instruction {}", label.0)?;
        }
        write!(f, ": {cause}")
    }
}

impl std::error::Error for Error {}

/// Returns an [`ErrorKind::Invalid`] error with the formatted cause unless the condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {
        if !$condition {
            return Err($crate::error::Error::invalid(format!($($cause)+)));
        }
    };
}
pub(crate) use require;
