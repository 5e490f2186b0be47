//! Steps through the tokens of one statement.

use std::str::FromStr;

use crate::error::{Result, fault};
use crate::lex::{Kind, Token};
use crate::word::{Word, is_number};

/// The unread tokens of a statement. The last is [`Kind::End`], which is never passed.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(&'a [Token]);

/// How deeply parentheses may nest.
const MAX_DEPTH: usize = bytecode_spec::MAX_TYPE_DEPTH;

pub fn statements(tokens: &[Token]) -> Result<Vec<Cursor<'_>>> {
    let mut depth = 0_usize;
    for token in tokens {
        match token.kind {
            Kind::Open if depth == MAX_DEPTH => {
                return fault(token.offset, format!("parentheses nest more than {MAX_DEPTH} deep"));
            }
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            Kind::End => depth = 0,
            _ => {}
        }
    }
    Ok(tokens.split_inclusive(|token| token.kind == Kind::End).map(Cursor).collect())
}

impl<'a> Cursor<'a> {
    pub fn peek(&self) -> &'a Token {
        &self.0[0]
    }

    pub fn offset(&self) -> usize {
        self.peek().offset
    }

    pub fn at_end(&self) -> bool {
        self.0.len() == 1
    }

    pub fn skip(&mut self) {
        if !self.at_end() {
            self.0 = &self.0[1..];
        }
    }

    pub fn eat(&mut self, keyword: &str) -> bool {
        self.skip_if(self.peek().bare() == Some(keyword))
    }

    pub fn eat_kind(&mut self, kind: Kind) -> bool {
        self.skip_if(self.peek().kind == kind)
    }

    fn skip_if(&mut self, condition: bool) -> bool {
        if condition {
            self.skip();
        }
        condition
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        fault(self.offset(), format!("expected {what}, found {}", self.peek().kind))
    }

    pub fn keyword(&mut self, keyword: &str) -> Result<()> {
        if self.eat(keyword) { Ok(()) } else { self.expected(&format!("`{keyword}`")) }
    }

    pub fn end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// Takes the next token if `read` makes something of it.
    pub fn take<T>(&mut self, what: &str, read: impl FnOnce(&'a Token) -> Option<T>) -> Result<T> {
        let Some(value) = read(self.peek()) else { return self.expected(what) };
        self.skip();
        Ok(value)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a Word> {
        self.take(what, |token| if let Kind::Word(word) = &token.kind { Some(word) } else { None })
    }

    pub fn string(&mut self) -> Result<&'a str> {
        self.take(
            "a string",
            |token| if let Kind::String(text) = &token.kind { Some(text.as_str()) } else { None },
        )
    }

    pub fn number<T: FromStr>(&mut self, what: &str) -> Result<T> {
        self.take(what, |token| token.bare().filter(|text| is_number(text))?.parse().ok())
    }

    /// The hash in an optional `hash 0x...`.
    pub fn hash(&mut self) -> Result<Option<u64>> {
        let hexadecimal = |token: &Token| u64::from_str_radix(token.bare()?.strip_prefix("0x")?, 16).ok();
        self.eat("hash").then(|| self.take("`0x` and up to 16 hexadecimal digits", hexadecimal)).transpose()
    }

    /// Items between parentheses and commas. An empty list may be left out.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.eat("()") || !self.eat_kind(Kind::Open) {
            return Ok(items);
        }
        while !self.eat_kind(Kind::Close) {
            if !items.is_empty() && !self.eat_kind(Kind::Comma) {
                return self.expected("`,` or `)`");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
