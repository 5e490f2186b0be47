//! Finds the application that a cursor is in. It goes by tokens, since the text there is seldom complete.

use bumpalo::Bump;

use super::Code;
use super::lexer::Lexer;
use super::token::{Fixed, Kind, Token};
use crate::base::source::Span;

/// Atoms in a row, within one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Application {
    /// The first atom, if it is a name.
    head: Option<Span>,
    column: u32,
    /// The column at which the line of the first atom starts.
    line_indent: u32,
    atoms: usize,
}

impl Code<'_> {
    /// The applications around `offset`, innermost first: each function, and the argument that the cursor is at.
    pub fn calls_at(&self, offset: u32) -> Vec<(Span, usize)> {
        let arena = Bump::new();
        let before = &self.text[..self.text.floor_char_boundary(offset as usize)];
        let mut lexer = Lexer::new(self.source, before, &arena, self.settings.dialect);
        let mut outer: Vec<Application> = Vec::new();
        let mut current = Application::default();
        let mut line_indent = 0;
        let mut end = 0;
        loop {
            let Token { kind, span, column, starts_line } = lexer.next_token();
            if starts_line {
                line_indent = column;
                if outer.first().is_some_and(|first| column <= first.line_indent) {
                    outer.clear();
                }
                if column <= current.line_indent || column == current.column {
                    current = Application::default();
                }
            }
            match kind {
                Kind::End => break,
                Kind::Name(..)
                | Kind::Literal(_)
                | Kind::Invalid
                | Kind::Fixed(Fixed::Underscore | Fixed::Open | Fixed::OpenBracket) => {
                    if current.atoms == 0 {
                        let head = matches!(kind, Kind::Name(..)).then_some(span);
                        current = Application { head, column, line_indent, atoms: 0 };
                    }
                    current.atoms += 1;
                    if matches!(kind, Kind::Fixed(Fixed::Open | Fixed::OpenBracket)) {
                        outer.push(std::mem::take(&mut current));
                    }
                }
                Kind::Fixed(Fixed::Close | Fixed::CloseBracket) => current = outer.pop().unwrap_or_default(),
                _ => current = Application::default(),
            }
            end = span.end;
        }
        // After a blank, the cursor is at the next atom.
        current.atoms += usize::from(end < offset);
        outer.push(current);
        outer.iter().rev().filter_map(|call| Some((call.head?, call.atoms.checked_sub(2)?))).collect()
    }
}
