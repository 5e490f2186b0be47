//! What is wrong with a text, and where.

use std::fmt;

/// A fault at a byte offset, before its line and column are worked out.
pub struct Fault {
    pub offset: usize,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Fault>;

pub fn fault<T>(offset: usize, message: impl Into<String>) -> Result<T> {
    Err(Fault { offset, message: message.into() })
}

/// Why a text was refused. It displays as `LINE:COLUMN: error: ...` above the marked line, ready to
/// follow a file name and a colon.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The line, counted from 1.
    pub line: usize,
    /// The column, counted from 1, with a tab stop every 8.
    pub column: usize,
    /// The cause.
    pub message: String,
    /// The part of the line around the place, and how many of its characters come before the place.
    excerpt: (String, usize),
}

/// How many characters of the line are shown on either side of the place.
const CONTEXT: usize = 80;

impl Error {
    pub(crate) fn new(text: &str, Fault { offset, message }: Fault) -> Self {
        let (before, after) = text.split_at(offset);
        let start = before.rsplit('\n').next().unwrap_or_default();
        let column =
            start.chars().fold(0, |column, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 });
        let skipped = start.chars().count().saturating_sub(CONTEXT);
        let shown = start.chars().skip(skipped).chain(after.chars().take_while(|&c| c != '\n').take(CONTEXT));
        let shown = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        let excerpt = (shown, start.chars().count() - skipped);
        Error { line: before.matches('\n').count() + 1, column: column + 1, message, excerpt }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Error { line, column, message, excerpt: (shown, indent) } = self;
        let gutter = line.to_string().len();
        write!(
            f,
            "{line}:{column}: error: {message}\n{line} | {}\n{:gutter$} | {:indent$}^",
            shown.trim_end(),
            "",
            ""
        )
    }
}

impl std::error::Error for Error {}
