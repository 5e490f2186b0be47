//! Source text of any input kind, and places in it.

mod conditionals;
mod literate;
mod mix_ups;
mod saved;

pub(crate) use conditionals::apply_conditionals;
pub(crate) use literate::code_of_literate;
pub(crate) use mix_ups::{other_kind, stray_character};

use std::path::Path;
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Label, Marked, Severity};
use saved::SavedLayout;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether `offset` lies within it or at its end, as a cursor may.
    pub fn touches(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// A decoded file, whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    file: String,
    /// Shared with its diagnostics.
    text: Arc<String>,
    line_starts: Vec<u32>,
    /// `None` if the text is the file, byte for byte.
    saved: Option<SavedLayout>,
}

impl Source {
    /// Reads a file as people save it: in any supported encoding, with any line ends.
    pub fn decode(file: &str, bytes: &[u8]) -> Self {
        let mut text = bytecode_spec::decode_text(bytes);
        if text.starts_with("#!") {
            text.drain(..text.find('\n').unwrap_or(text.len()));
        }
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let saved = (text.as_bytes() != bytes).then(|| SavedLayout::of(bytes));
        Source { file: file.to_owned(), text: Arc::new(text), line_starts, saved }
    }

    pub fn new(file: &str, text: &str) -> Self {
        Source::decode(file, text.as_bytes())
    }

    /// The name that messages give it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The name without its folder.
    pub fn file_name(&self) -> String {
        Path::new(&self.file).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line of a byte offset, counted from 1.
    pub fn line_of(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The offset at which a line starts, which is counted from 1.
    pub fn line_start(&self, line: u32) -> Option<u32> {
        self.line_starts.get(line.checked_sub(1)? as usize).copied()
    }

    /// The line and column of a byte offset, both counted from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line_of(offset);
        (line, self.column_in(line, offset))
    }

    /// The empty span at a line and column.
    pub fn span_at(&self, line: u32, column: u32) -> Span {
        let line = line.clamp(1, self.line_starts.len() as u32);
        let offset =
            self.line_starts[line as usize - 1] as usize + offset_of_column(self.line_text(line), column);
        Span::new(offset, offset)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        let place = self.label(span, "");
        let Label { line, column, .. } = place;
        Diagnostic {
            line,
            column,
            width: self.column_in(line, span.end).saturating_sub(column).max(1),
            source_line: Some(self.line_text(line).to_owned()),
            marked: Some(Box::new(Marked { place, labels: Vec::new(), text: Arc::clone(&self.text) })),
            ..Diagnostic::about_file(&self.file, message)
        }
    }

    pub fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self.error(span, message) }
    }

    /// A further place for one of this source's diagnostics.
    pub(crate) fn label(&self, span: Span, message: &str) -> Label {
        let (line, column) = self.position(span.start);
        let start = self.text.floor_char_boundary(span.start as usize);
        let end = self.text.ceil_char_boundary(span.end as usize).max(start);
        let span = self.saved_offset(start)..self.saved_offset(end);
        Label { span, line, column, message: message.to_owned(), decoded: start..end }
    }

    fn saved_offset(&self, offset: usize) -> usize {
        let Some(saved) = &self.saved else { return offset };
        let line = self.line_of(offset as u32);
        saved.offset(line, &self.text[self.line_starts[line as usize - 1] as usize..offset])
    }

    fn line_text(&self, line: u32) -> &str {
        let rest = &self.text[self.line_starts[line as usize - 1] as usize..];
        rest.split('\n').next().unwrap_or(rest)
    }

    /// The column of `offset`, or of the line's end if the offset lies beyond it.
    fn column_in(&self, line: u32, offset: u32) -> u32 {
        let length = offset.saturating_sub(self.line_starts[line as usize - 1]) as usize;
        let before = self.line_text(line).char_indices().take_while(|&(index, _)| index < length);
        before.fold(1, |column, (_, c)| next_column(column, c))
    }
}

/// The column after the character `c` at `column`. Tabs stop every eight columns.
pub(crate) fn next_column(column: u32, c: char) -> u32 {
    if c == '\t' { (column - 1) / 8 * 8 + 9 } else { column + 1 }
}

/// The offset in `line` of the character that covers `column`, or else of the line's end.
pub(super) fn offset_of_column(line: &str, column: u32) -> usize {
    let mut reached = 1;
    let before = line.chars().take_while(|&c| {
        reached = next_column(reached, c);
        reached <= column
    });
    before.map(char::len_utf8).sum()
}

/// Appends a line as blanks of the same length, so that later offsets still fit the source.
fn push_blanked(code: &mut String, line: &str) {
    code.extend(line.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_tab_stops() {
        let source = Source::new("A.curry", "a\r\n\tä b");
        assert_eq!(source.position(6), (2, 11));
        assert_eq!(source.span_at(2, 11), Span::new(6, 6));
    }

    #[test]
    fn an_interpreter_line_is_emptied_but_still_counts() {
        assert_eq!(Source::new("a", "#!/usr/bin/env cvm\nmain = 1").text(), "\nmain = 1");
    }
}
