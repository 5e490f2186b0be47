//! Errors and warnings about a program: plain data, and the one way to print it.

use std::fmt;

use crate::base::source::next_column;

/// How many columns of a long line are shown on each side of the marked place.
const CONTEXT: usize = 100;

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
        }
    }

    /// Adds a hint.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// The place, the cause, the marked line and the hints, optionally in terminal colours.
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
        let mut text = format!("{} {} {}", paint("1", &place), paint(tint, label), self.message);
        if let Some((shown, indent, width)) = self.excerpt() {
            let number = self.line.to_string();
            let margin = " ".repeat(number.len());
            let marks = paint(tint, &"^".repeat(width));
            text += &format!("\n  {number} | {shown}\n  {margin} | {}{marks}", " ".repeat(indent));
        }
        for hint in &self.hints {
            text += &format!("\n  {} {hint}", paint("1;36", "hint:"));
        }
        text
    }

    /// The part of the line to show, and the offset and width of the marks under it.
    fn excerpt(&self) -> Option<(String, usize, usize)> {
        let mut cells = Vec::new();
        for c in self.source_line.as_ref()?.trim_end().chars() {
            let end = next_column(cells.len() as u32 + 1, c) as usize - 1;
            cells.resize(end, if c.is_control() { ' ' } else { c });
        }
        let marked = (self.column as usize).saturating_sub(1).min(cells.len());
        let from = marked.saturating_sub(CONTEXT);
        let to = cells.len().min(marked + CONTEXT);
        let before = if from > 0 { "..." } else { "" };
        let after = if to < cells.len() { "..." } else { "" };
        let shown = format!("{before}{}{after}", String::from_iter(&cells[from..to]));
        Some((shown, before.len() + marked - from, (self.width as usize).min(to - marked).max(1)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use crate::base::source::{Source, Span};

    #[test]
    fn the_marks_stand_under_the_place() {
        let error =
            Source::new("A.curry", "f =\n\tgo 1\n").error(Span::new(5, 7), "no `go`").hint("define it");
        let expected = "A.curry:2:9: error: no `go`\n  2 |         go 1\n    |         ^^\n  hint: define it";
        assert_eq!(error.to_string(), expected);
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let error = Source::new("A.curry", &"x".repeat(9000)).error(Span::new(5000, 9000), "long");
        assert!(error.to_string().len() < 500);
    }
}
