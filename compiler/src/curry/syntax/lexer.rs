//! Text to tokens, one at a time.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::literal;
use super::token::{Fixed, Kind, Token};
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::name::Symbol;
use crate::base::source::{Source, Span, next_column, stray_character};

/// The longest name, in bytes. Bytecode allows twice as much, which leaves room for generated names.
const MAX_NAME: usize = 500;

pub struct Lexer<'a> {
    source: &'a Source,
    text: &'a str,
    arena: &'a Bump,
    dialect: Dialect,
    offset: usize,
    column: u32,
    at_line_start: bool,
    /// The names of modules and their aliases, once the imports are read. They tell `m.f` from `m . f`.
    pub qualifiers: Option<FxHashSet<Symbol>>,
    pub errors: Vec<Diagnostic>,
}

/// Text that is no token: where it lies within the rest of the input, and why.
pub struct Malformed {
    pub range: std::ops::Range<usize>,
    pub cause: String,
}

type Scanned<'a> = Result<(Kind<'a>, usize), Malformed>;

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, text: &'a str, arena: &'a Bump, dialect: Dialect) -> Self {
        let errors = Vec::new();
        Lexer {
            source,
            text,
            arena,
            dialect,
            offset: 0,
            column: 1,
            at_line_start: true,
            qualifiers: None,
            errors,
        }
    }

    pub fn next_token(&mut self) -> Token<'a> {
        self.skip_blanks();
        let start = self.offset;
        let column = self.column;
        let starts_line = self.at_line_start;
        let rest = &self.text[start..];
        let (kind, length) = self.scan(rest).unwrap_or_else(|Malformed { range, cause }| {
            self.errors.push(self.source.error(Span::new(start + range.start, start + range.end), cause));
            let line_end = rest[range.end..].find('\n').map_or(rest.len(), |length| range.end + length);
            (Kind::Invalid, line_end)
        });
        self.advance(length);
        self.at_line_start = false;
        Token { kind, span: Span::new(start, self.offset), column, starts_line }
    }

    fn advance(&mut self, length: usize) {
        for c in self.text[self.offset..self.offset + length].chars() {
            self.at_line_start |= c == '\n';
            self.column = if c == '\n' { 1 } else { next_column(self.column, c) };
        }
        self.offset += length;
    }

    fn skip_blanks(&mut self) {
        while let length @ 1.. = blank_length(&self.text[self.offset..]) {
            self.advance(length);
        }
    }

    /// The tab characters between the tokens, except those in comments.
    pub fn tabs(mut self) -> Vec<Span> {
        let mut tabs = Vec::new();
        while self.offset < self.text.len() {
            let start = self.offset;
            let rest = &self.text[self.offset..];
            let blank = &rest[..blank_length(rest)];
            if blank.starts_with(char::is_whitespace) {
                tabs.extend(blank.match_indices('\t').map(|(at, _)| Span::new(start + at, start + at + 1)));
            }
            if blank.is_empty() { _ = self.next_token() } else { self.advance(blank.len()) }
        }
        tabs
    }

    /// The first two back quotes in a row that are in no comment or literal.
    pub fn double_back_quote(mut self) -> Option<Span> {
        loop {
            self.skip_blanks();
            match &self.text[self.offset..] {
                "" => return None,
                rest if rest.starts_with("``") => return Some(Span::new(self.offset, self.offset + 2)),
                _ => _ = self.next_token(),
            }
        }
    }

    fn scan(&self, rest: &'a str) -> Scanned<'a> {
        let Some(first) = rest.chars().next() else { return Ok((Kind::End, 0)) };
        let literal = |(literal, length)| (Kind::Literal(literal), length);
        match first {
            '0'..='9' => Ok(literal(literal::number(rest))),
            '\'' => literal::character(rest).map(literal),
            '"' => literal::string(rest, self.arena).map(literal),
            '{' if rest.starts_with("{-") => {
                Err(Malformed { range: 0..rest.len(), cause: "this comment is never closed by `-}`".into() })
            }
            _ if first.is_alphabetic() => self.name(rest),
            _ if is_symbol(first) => {
                let length = symbol_length(rest);
                Ok((self.word(&rest[..length], Kind::Operator)?, length))
            }
            _ => match rest.get(..1).and_then(Fixed::from_text) {
                Some(fixed) => Ok((Kind::Fixed(fixed), 1)),
                None => Err(Malformed { range: 0..first.len_utf8(), cause: stray_character(first) }),
            },
        }
    }

    /// An identifier, or the longest qualified name that starts with it.
    fn name(&self, rest: &'a str) -> Scanned<'a> {
        let first = identifier_length(rest);
        let mut qualified = None;
        let mut end = first;
        while let Some(after) = rest[end..].strip_prefix('.').filter(|_| end <= MAX_NAME) {
            let is_name = after.starts_with(char::is_alphabetic);
            let length = if is_name { identifier_length(after) } else { symbol_length(after) };
            if length == 0 || length > MAX_NAME {
                break;
            }
            let qualifier = Symbol::new(&rest[..end]);
            let base = Symbol::new(&after[..length]);
            end += 1 + length;
            let known = self.qualifiers.as_ref().is_none_or(|known| known.contains(&qualifier));
            if !is_name {
                // `[A..B]` is a sequence even if a module is called `A`.
                let is_sequence = base.as_str() == "." && !after[1..].starts_with([' ', ')', '\n']);
                if known && !is_sequence {
                    qualified = Some((Kind::Operator(Some(qualifier), base), end));
                }
                break;
            }
            // A capital suggests a module that was not imported, which deserves its own message.
            let is_capitalised =
                || qualifier.as_str().split('.').all(|part| part.starts_with(char::is_uppercase));
            if known || (self.dialect == Dialect::Curry && is_capitalised()) {
                qualified = Some((Kind::Name(Some(qualifier), base), end));
            }
        }
        qualified.map_or_else(|| Ok((self.word(&rest[..first], Kind::Name)?, first)), Ok)
    }

    fn word(&self, text: &str, kind: fn(Option<Symbol>, Symbol) -> Kind<'a>) -> Result<Kind<'a>, Malformed> {
        match Fixed::from_text(text) {
            Some(fixed) if self.dialect == Dialect::Curry || !fixed.belongs_to_classes() => {
                Ok(Kind::Fixed(fixed))
            }
            _ if text.len() > MAX_NAME => {
                let cause = format!("this name is longer than the limit of {MAX_NAME} bytes");
                Err(Malformed { range: 0..text.len(), cause })
            }
            _ => Ok(kind(None, Symbol::new(text))),
        }
    }
}

/// Whether a name is made of symbols, and so is written between its arguments.
pub fn is_operator(name: Symbol) -> bool {
    name.as_str().starts_with(is_symbol)
}

/// A name as it is written before its arguments.
pub fn prefix_form(name: Symbol) -> String {
    if is_operator(name) { format!("({name})") } else { name.to_string() }
}

/// The length of the comment, or else of the white space, that `text` starts with.
fn blank_length(text: &str) -> usize {
    match text.as_bytes() {
        [b'-', b'-', ..] => text.find('\n').unwrap_or(text.len()),
        [b'{', b'-', ..] => block_comment_length(text).unwrap_or(0),
        _ => text.len() - text.trim_start().len(),
    }
}

pub fn is_symbol(c: char) -> bool {
    matches!(c, '!' | '#'..='&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '\\' | '^' | '|' | '~')
}

fn symbol_length(text: &str) -> usize {
    text.find(|c| !is_symbol(c)).unwrap_or(text.len())
}

fn identifier_length(text: &str) -> usize {
    text.find(|c| !continues_name(c)).unwrap_or(text.len())
}

pub fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36f}')
}

/// The length of the nested comment that `text` starts with, if it is closed.
pub fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut offset = 0;
    loop {
        match text.as_bytes().get(offset..offset + 2)? {
            b"{-" => {
                depth += 1;
                offset += 2;
            }
            b"-}" if depth == 1 => return Some(offset + 2),
            b"-}" => {
                depth -= 1;
                offset += 2;
            }
            _ => offset += 1,
        }
    }
}
