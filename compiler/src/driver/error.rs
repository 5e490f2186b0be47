//! Why a program could not be compiled.

use std::path::Path;
use std::{fmt, io};

use crate::base::diagnostic::Diagnostic;

/// One or more errors, with any warnings that were found beside them.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    unreadable: bool,
}

impl Error {
    /// Each fault, with its place.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the main file could not be read, so that there was no program to refuse.
    pub fn is_unreadable(&self) -> bool {
        self.unreadable
    }

    pub(super) fn unreadable(file: &Path, cause: &io::Error) -> Self {
        let error = Error::about(&file.to_string_lossy(), format!("cannot read the file: {cause}"));
        Error { unreadable: true, ..error }
    }

    pub(super) fn about(file: &str, message: impl fmt::Display) -> Self {
        Diagnostic::about_file(file, message.to_string()).into()
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Error { diagnostics, unreadable: false }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic].into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

/// As `Display`, since that is what a build script shows when it unwraps one.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
