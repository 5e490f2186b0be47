//! Cuts text into tokens.

use std::fmt;

use crate::error::{Result, fault};
use crate::word::{Word, ends_word, is_typographic_quote, tuple_length};

#[derive(Debug)]
pub struct Token {
    pub kind: Kind,
    pub offset: usize,
}

#[derive(Debug, PartialEq)]
pub enum Kind {
    Word(Word),
    String(String),
    Char(u32),
    Open,
    Close,
    Comma,
    /// The end of a statement: of a line with tokens, unless the next token is a `|`.
    End,
}

impl Token {
    pub fn bare(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { word.bare() } else { None }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Word(word) => write!(f, "`{word}`"),
            Kind::String(_) => f.write_str("a string"),
            Kind::Char(_) => f.write_str("a character"),
            Kind::Open => f.write_str("`(`"),
            Kind::Close => f.write_str("`)`"),
            Kind::Comma => f.write_str("`,`"),
            Kind::End => f.write_str("the end of the line"),
        }
    }
}

/// The tokens of `text`. Unless there are none, the last is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer { text, rest: text };
    if text.starts_with("#!") {
        lexer.take_until(|c| c == '\n');
    }
    let mut tokens: Vec<Token> = Vec::new();
    loop {
        lexer.take_until(|c| c == '\n' || !c.is_whitespace());
        let offset = lexer.offset();
        if lexer.rest.starts_with(';') {
            lexer.take_until(|c| c == '\n');
        }
        let finished = lexer.rest.is_empty();
        let token = Token { kind: lexer.token()?, offset };
        let after_end = tokens.last().is_none_or(|last| last.kind == Kind::End);
        if after_end && token.bare() == Some("|") {
            tokens.pop();
        }
        if !(after_end && token.kind == Kind::End) {
            tokens.push(token);
        }
        if finished {
            return Ok(tokens);
        }
    }
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Result<Kind> {
        let start = self.offset();
        let kind = match self.rest.chars().next() {
            None | Some('\n') => Kind::End,
            Some('(') if tuple_length(self.rest).is_none() => Kind::Open,
            Some(')') => Kind::Close,
            Some(',') => Kind::Comma,
            Some('"') => return self.text('"').map(Kind::String),
            Some('\'') => {
                return match self.quoted('\'')?[..] {
                    [code] => Ok(Kind::Char(code)),
                    _ => fault(start, "a character literal holds exactly one character"),
                };
            }
            Some(c) if is_typographic_quote(c) => {
                return fault(start, format!("{c} is a typographic quote; use ' or \""));
            }
            Some(c) if c.is_control() => {
                return fault(
                    start,
                    format!("unexpected control character U+{:04X}; is this a text file?", u32::from(c)),
                );
            }
            Some(_) => return self.word().map(Kind::Word),
        };
        self.next();
        Ok(kind)
    }

    fn word(&mut self) -> Result<Word> {
        let start = self.offset();
        let module = if self.rest.starts_with('`') {
            let first = self.text('`')?;
            if !self.rest.starts_with(".`") {
                return Ok(Word { module: None, name: first, quoted: true });
            }
            self.next();
            first
        } else {
            let plain = self.take_until(ends_word);
            match (plain.strip_suffix('.'), tuple_length(self.rest)) {
                (Some(module), _) if self.rest.starts_with('`') => module.to_owned(),
                (prefix, Some(length)) if prefix.is_some() || plain.is_empty() => {
                    self.rest = &self.rest[length..];
                    return Ok(Word::unquoted(&self.text[start..self.offset()]));
                }
                _ => return Ok(Word::unquoted(plain)),
            }
        };
        Ok(Word { module: Some(module), name: self.text('`')?, quoted: true })
    }

    fn text(&mut self, mark: char) -> Result<String> {
        let start = self.offset();
        let text: Option<String> = self.quoted(mark)?.into_iter().map(char::from_u32).collect();
        text.map_or_else(|| fault(start, "only a character literal may hold a surrogate"), Ok)
    }

    /// The code points between two marks.
    fn quoted(&mut self, mark: char) -> Result<Vec<u32>> {
        let start = self.offset();
        self.next();
        let mut codes = Vec::new();
        loop {
            match self.next() {
                None | Some('\n') => return fault(start, format!("this {mark} is not closed on its line")),
                Some('\\') => codes.push(self.escape()?),
                Some(c) if c == mark => return Ok(codes),
                Some(c) => codes.push(c.into()),
            }
        }
    }

    fn escape(&mut self) -> Result<u32> {
        let start = self.offset() - 1;
        let code = match self.next() {
            Some('n') => Some('\n'.into()),
            Some('r') => Some('\r'.into()),
            Some('t') => Some('\t'.into()),
            Some('0') => Some(0),
            Some(c @ ('\\' | '\'' | '"' | '`')) => Some(c.into()),
            Some('u') if self.next() == Some('{') => {
                let code = u32::from_str_radix(self.take_until(|c| !c.is_ascii_hexdigit()), 16).ok();
                code.filter(|&code| code <= char::MAX.into() && self.next() == Some('}'))
            }
            _ => None,
        };
        code.map_or_else(
            || fault(start, r#"unknown escape; use \n, \r, \t, \0, \\, \", \', \` or \u{HEX}"#),
            Ok,
        )
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(stop).unwrap_or(self.rest.len()));
        taken
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }
}
