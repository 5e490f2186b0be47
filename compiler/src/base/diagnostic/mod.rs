//! Errors and warnings about a program: plain data, and the one way to print it.

mod draw;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::base::source::offset_of_column;
use draw::Excerpt;

/// Whether a [`Diagnostic`] stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program runs, but may not mean what was intended.
    Warning,
}

/// An error or a warning, with its place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error.
    pub severity: Severity,
    /// The file, as the user named it.
    pub file: String,
    /// The line, counted from 1; 0 if it concerns the file as a whole.
    pub line: u32,
    /// The column, counted from 1, with tab stops every eight columns.
    pub column: u32,
    /// How many columns of that line it concerns.
    pub width: u32,
    /// The cause.
    pub message: String,
    /// What to try, or where else to look.
    pub hints: Vec<String>,
    /// The text of the line.
    pub source_line: Option<String>,
    pub(super) marked: Option<Box<Marked>>,
}

/// A further place that a [`Diagnostic`] points to, in the same file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Its bytes, counted as for [`Diagnostic::span`].
    pub span: Range<usize>,
    /// The line on which it starts, counted from 1.
    pub line: u32,
    /// The column at which it starts, counted as for [`Diagnostic::column`].
    pub column: u32,
    /// What stands there.
    pub message: String,
    /// Its bytes in the decoded text.
    pub(super) decoded: Range<usize>,
}

/// A decoded file, and the places in it that a diagnostic marks.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Marked {
    pub place: Label,
    pub labels: Vec<Label>,
    pub text: Arc<String>,
}

impl fmt::Debug for Marked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Marked")
            .field("span", &self.place.span)
            .field("labels", &self.labels)
            .finish_non_exhaustive()
    }
}

impl Diagnostic {
    /// An error that has no place within its file.
    pub fn about_file(file: &str, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            file: file.to_owned(),
            line: 0,
            column: 0,
            width: 0,
            message: message.into(),
            hints: Vec::new(),
            source_line: None,
            marked: None,
        }
    }

    /// Adds a hint.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// The bytes that it concerns, in the file as it was saved: a byte order mark, carriage returns and the
    /// prose of a literate file all count. `None` if it concerns the file as a whole.
    pub fn span(&self) -> Option<Range<usize>> {
        self.marked.as_ref().map(|marked| marked.place.span.clone())
    }

    /// Its place and then its labels, in bytes of the decoded text.
    #[doc(hidden)]
    pub fn decoded_spans(&self) -> impl Iterator<Item = Range<usize>> {
        let marks = self.marked.iter().flat_map(|marked| [&marked.place].into_iter().chain(&marked.labels));
        marks.map(|mark| mark.decoded.clone())
    }

    /// The further places that it points to, such as the first of two definitions.
    pub fn labels(&self) -> &[Label] {
        self.marked.as_ref().map_or(&[], |marked| &marked.labels)
    }

    /// Adds a label from the source that made this diagnostic.
    #[must_use]
    pub(crate) fn label(mut self, label: Label) -> Self {
        if let Some(marked) = &mut self.marked {
            marked.labels.push(label);
        }
        self
    }

    /// The place, the cause, the marked lines and the hints, optionally in terminal colours.
    pub fn render(&self, colour: bool) -> String {
        let paint = |code: &str, text: &str| match colour {
            true => format!("\x1b[{code}m{text}\x1b[0m"),
            false => text.to_owned(),
        };
        let (tint, label) = match self.severity {
            Severity::Error => ("1;31", "error:"),
            Severity::Warning => ("1;33", "warning:"),
        };
        let place = match self.line {
            0 => format!("{}:", self.file),
            line => format!("{}:{line}:{}:", self.file, self.column),
        };
        let mut text =
            format!("{} {} {}", paint("1", &escaped(&place)), paint(tint, label), escaped(&self.message));
        if let Some(excerpt) = self.excerpt() {
            text += &excerpt.draw(self.severity, colour);
        }
        for hint in &self.hints {
            text += &format!("\n  {} {}", paint("1;36", "hint:"), escaped(hint));
        }
        text
    }

    /// What to draw. The fields are public, and a place that a caller has put there takes precedence.
    fn excerpt(&self) -> Option<Excerpt<'_>> {
        let line = self.source_line.as_deref()?;
        if let Some(Marked { place, labels, text }) = self.marked.as_deref()
            && (place.line, place.column) == (self.line, self.column)
        {
            let labels = labels.iter().map(|label| (label.decoded.clone(), label.message.as_str())).collect();
            return Some(Excerpt { text, first_line: 1, place: place.decoded.clone(), labels });
        }
        let start = offset_of_column(line, self.column);
        let end = offset_of_column(line, self.column.saturating_add(self.width));
        Some(Excerpt { text: line, first_line: self.line as usize, place: start..end, labels: Vec::new() })
    }
}

/// Messages quote users' text, which must not steer the terminal.
fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' && c != '\t' {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
