//! Splits flat text into tokens.

use super::names::{KEYWORDS, continues_word, starts_word};
use super::{Unplaced, refuse};
use crate::base::name::Symbol;
use crate::flat::Literal;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A keyword, an operator or punctuation.
    Fixed(&'static str),
    Name(Written),
    Literal(Literal),
    End,
}

/// A name as it stands in the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    pub module: Option<Symbol>,
    pub base: Symbol,
    /// Whether it is one unquoted word without a capital at its start, as variables are.
    pub small: bool,
}

/// `@12` or `@Prelude.head:12`: the origin of what follows.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub function: Option<Written>,
    pub line: u32,
}

#[derive(Debug)]
pub struct Token {
    pub kind: Kind,
    pub offset: usize,
    pub line: u32,
    pub mark: Option<Mark>,
}

/// Longer ones come before their prefixes.
const SYMBOLS: &[&str] = &[
    "->", "::", "==", "/=", "<=", ">=", "+.", "-.", "*.", "/.", "(", ")", "[", "]", "{", "}", ",", ";", "=",
    "|", "\\", "?", ":", "+", "-", "*", "/", "<", ">",
];

/// The tokens of `text`; the last is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token>, Unplaced> {
    let mut lexer = Lexer { text, rest: text, line: 1 };
    if lexer.rest.starts_with("#!") {
        lexer.take_while(|c| c != '\n');
    }
    let mut tokens = vec![];
    loop {
        lexer.skip_blanks();
        let mark = if lexer.eat("@") { Some(lexer.mark()?) } else { None };
        lexer.skip_blanks();
        let offset = lexer.offset();
        let line = lexer.line;
        let kind = lexer.token()?;
        let last = kind == Kind::End;
        tokens.push(Token { kind, offset, line, mark });
        if last {
            return Ok(tokens);
        }
    }
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    line: u32,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Result<Kind, Unplaced> {
        let start = self.offset();
        let Some(first) = self.rest.chars().next() else { return Ok(Kind::End) };
        Ok(match first {
            '0'..='9' => Kind::Literal(self.number()?),
            '"' => Kind::Literal(Literal::String(self.text_in('"')?)),
            '\'' => match self.quoted('\'')?[..] {
                [code] => Kind::Literal(Literal::Char(code)),
                _ => return refuse(start, "a character literal holds one character"),
            },
            _ if first == '`' || starts_word(first) => {
                let name = self.name()?;
                match KEYWORDS.iter().find(|&&word| name.small && word == name.base.as_str()) {
                    Some(word) => Kind::Fixed(word),
                    None => Kind::Name(name),
                }
            }
            _ => match SYMBOLS.iter().find(|symbol| self.eat(symbol)) {
                Some(symbol) => Kind::Fixed(symbol),
                None => return refuse(start, crate::base::source::stray_character(first)),
            },
        })
    }

    fn mark(&mut self) -> Result<Mark, Unplaced> {
        let start = self.offset();
        let named = self.rest.starts_with(|c| c == '`' || starts_word(c));
        let function = if named { Some(self.name()?) } else { None };
        let complete = !named || self.eat(":");
        match self.take_while(|c| c.is_ascii_digit()).parse() {
            Ok(line) if complete => Ok(Mark { function, line }),
            _ => refuse(start, "an origin is written `@12` or `@Module.function:12`"),
        }
    }

    fn name(&mut self) -> Result<Written, Unplaced> {
        let small = !self.rest.starts_with(|c: char| c == '`' || c.is_uppercase());
        let mut parts = vec![];
        loop {
            parts.push(match self.rest.starts_with('`') {
                true => self.text_in('`')?,
                false => self.take_while(continues_word).to_owned(),
            });
            match self.rest.strip_prefix('.') {
                Some(rest) if rest.starts_with(|c| c == '`' || starts_word(c)) => self.rest = rest,
                _ => break,
            }
        }
        let base = Symbol::new(&parts.pop().unwrap_or_default());
        let module = (!parts.is_empty()).then(|| Symbol::new(&parts.join(".")));
        Ok(Written { module, base, small: small && module.is_none() })
    }

    fn number(&mut self) -> Result<Literal, Unplaced> {
        let start = self.offset();
        let whole = self.take_while(|c| c.is_ascii_digit());
        for introducers in [&["."][..], &["e-", "e+", "e"]] {
            let digits_after = |prefix| {
                self.rest.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            };
            if let Some(rest) = introducers.iter().copied().find_map(digits_after) {
                self.rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
            }
        }
        let text = &self.text[start..self.offset()];
        let literal = match text.len() == whole.len() {
            true => text.parse().ok().map(Literal::Int),
            false => text.parse().ok().map(Literal::Float),
        };
        literal.map_or_else(|| refuse(start, "this is not a number"), Ok)
    }

    fn text_in(&mut self, quote: char) -> Result<String, Unplaced> {
        let start = self.offset();
        let text: Option<String> = self.quoted(quote)?.into_iter().map(char::from_u32).collect();
        text.map_or_else(|| refuse(start, "only a character literal can hold a surrogate"), Ok)
    }

    /// The code points between the `quote` that comes next and its partner.
    fn quoted(&mut self, quote: char) -> Result<Vec<u32>, Unplaced> {
        let start = self.offset();
        self.next();
        let mut codes = vec![];
        loop {
            match self.next() {
                None | Some('\n') => return refuse(start, format!("this {quote} is not closed on its line")),
                Some('\\') => codes.push(self.escape()?),
                Some(c) if c == quote => return Ok(codes),
                Some(c) => codes.push(c.into()),
            }
        }
    }

    fn escape(&mut self) -> Result<u32, Unplaced> {
        let start = self.offset() - 1;
        let code = match self.next() {
            Some('n') => Some('\n'.into()),
            Some('r') => Some('\r'.into()),
            Some('t') => Some('\t'.into()),
            Some(c @ ('\\' | '\'' | '"' | '`')) => Some(c.into()),
            Some('u') if self.eat("{") => u32::from_str_radix(self.take_while(|c| c.is_ascii_hexdigit()), 16)
                .ok()
                .filter(|&code| code <= char::MAX.into() && self.eat("}")),
            _ => None,
        };
        code.map_or_else(|| refuse(start, r"the escapes are \n, \r, \t, \\, a quote and \u{HEX}"), Ok)
    }

    fn skip_blanks(&mut self) {
        loop {
            self.line += self.take_while(|c| c.is_ascii_whitespace()).matches('\n').count() as u32;
            if !self.rest.starts_with("--") {
                return;
            }
            self.take_while(|c| c != '\n');
        }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }
}
