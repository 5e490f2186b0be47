//! Splits the text into names and punctuation.

use crate::base::source::Span;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Variable,
    Symbol,
    /// Punctuation or a reserved word.
    Fixed,
    /// A character that the notation has no use for.
    Stray,
    End,
}

/// The first token at or after the offset `from`.
pub fn token_at(text: &str, from: usize) -> Token<'_> {
    let rest = skip_blanks(&text[from..]);
    let (class, length) = match rest.chars().next() {
        None => return Token { class: Class::End, text: "", span: Span::new(from, from) },
        Some('(' | ')' | ',' | '.' | '?') => (Class::Fixed, 1),
        Some('-') if rest.starts_with("->") => (Class::Fixed, 2),
        Some(first) if first.is_alphanumeric() => match name_length(rest) {
            length if matches!(&rest[..length], "if" | "then" | "is" | "endp") => (Class::Fixed, length),
            length if first.is_uppercase() => (Class::Variable, length),
            length => (Class::Symbol, length),
        },
        Some(other) => (Class::Stray, other.len_utf8()),
    };
    let start = text.len() - rest.len();
    Token { class, text: &rest[..length], span: Span::new(start, start + length) }
}

fn skip_blanks(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("---") || rest.starts_with("***") {
        rest = rest.split_once('\n').map_or("", |(_, below)| below).trim_start();
    }
    rest
}

fn name_length(text: &str) -> usize {
    let belongs = |&(offset, c): &(usize, char)| match c {
        '-' => text[offset + 1..].starts_with(char::is_alphanumeric),
        _ => c.is_alphanumeric() || c == '_' || c == '\'',
    };
    text.char_indices().find(|next| !belongs(next)).map_or(text.len(), |(offset, _)| offset)
}
