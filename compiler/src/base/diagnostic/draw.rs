//! Draws lines of source with marks under them.

use std::ops::Range;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Severity;
use crate::base::source::next_column;

/// Longer lines are cut around their marks.
const WIDTH: usize = 200;

pub struct Excerpt<'a> {
    pub text: &'a str,
    /// The number of the first line of `text`.
    pub first_line: usize,
    /// The bytes of `text` that the diagnostic is about.
    pub place: Range<usize>,
    pub labels: Vec<(Range<usize>, &'a str)>,
}

impl Excerpt<'_> {
    /// The marked lines, each after a line break.
    pub fn draw(&self, severity: Severity, colour: bool) -> String {
        let spans = || self.labels.iter().map(|(span, _)| span).chain([&self.place]);
        let first = spans().map(|span| span.start).fold(self.text.len(), usize::min);
        let last = spans().map(|span| span.end).fold(first, usize::max);
        let from = self.text[..first].rfind('\n').map_or(0, |end| end + 1);
        let to = self.text[last..].find('\n').map_or(self.text.len(), |end| last + end);

        let offset = |offset| shown(&self.text[from..offset]).len();
        let mark = |kind: AnnotationKind, span: &Range<usize>| {
            // A mark on the end of a line stays on that line.
            let length = self.text[span.clone()].trim_end_matches('\n').len();
            kind.span(offset(span.start)..offset(span.start + length))
        };
        let labels =
            self.labels.iter().map(|(span, label)| mark(AnnotationKind::Context, span).label(*label));
        // The last line is ended, so that it counts even if it is empty.
        let snippet = Snippet::source(shown(&self.text[from..to]) + "\n")
            .line_start(self.first_line + self.text[..from].matches('\n').count())
            .annotation(mark(AnnotationKind::Primary, &self.place))
            .annotations(labels);
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let drawing = renderer(colour).render(&[Group::with_level(level).element(snippet)]);
        // Its first line is only a margin.
        drawing.lines().skip(1).flat_map(|line| ["\n  ", line.trim_end()]).collect()
    }
}

fn renderer(colour: bool) -> Renderer {
    let plain = Renderer::plain().term_width(WIDTH);
    let bold = |tint: AnsiColor| Style::new().bold().fg_color(Some(tint.into()));
    match colour {
        true => {
            plain.error(bold(AnsiColor::Red)).warning(bold(AnsiColor::Yellow)).context(bold(AnsiColor::Cyan))
        }
        false => plain,
    }
}

/// Whole lines as they are drawn: tabs stop where layout has them, and control characters are blanks.
fn shown(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut column = 1;
    for c in text.chars() {
        let next = if c == '\n' { 1 } else { next_column(column, c) };
        if c.is_control() && c != '\n' {
            shown.extend((column..next).map(|_| ' '));
        } else {
            shown.push(c);
        }
        column = next;
    }
    shown
}
