//! The tokens of a term, taken straight from a list of characters, so that reading costs only what it reads.

use num_bigint::BigInt;

use crate::engine::Engine;
use crate::heap::Word;
use crate::link::CONS;

#[derive(PartialEq)]
pub(super) enum Token {
    Int(BigInt),
    Float(f64),
    Char(u32),
    String(Vec<u32>),
    /// An identifier or an operator, perhaps qualified.
    Name(String),
    /// A bracket or a comma.
    Mark(char),
}

const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN \
                             ETB CAN EM SUB ESC FS GS RS US SP";

/// A place in a list of characters that is in normal form.
pub(super) struct Cursor<'a> {
    pub engine: &'a mut Engine,
    pub rest: Word,
    /// How many characters have been taken.
    pub taken: usize,
    /// Whether a limit has cut the text short. It may be cyclic.
    pub is_cut: bool,
}

impl Cursor<'_> {
    /// The next token; none at the end, and where there is something else.
    pub fn token(&mut self) -> Option<Token> {
        self.skip_space();
        Some(match self.peek()? {
            mark @ ('(' | ')' | '[' | ']' | ',') => self.next().map(|_| Token::Mark(mark))?,
            '\'' => match self.quoted('\'')?[..] {
                [code] => Token::Char(code),
                _ => return None,
            },
            '"' => Token::String(self.quoted('"')?),
            '0'..='9' => self.number()?,
            _ => Token::Name(Some(self.name()).filter(|name| !name.is_empty())?),
        })
    }

    pub fn skip_space(&mut self) {
        while self.next_if(char::is_whitespace).is_some() {}
        self.rest = self.engine.normal_part(self.rest);
    }

    #[inline(never)]
    pub fn peek(&mut self) -> Option<char> {
        self.front().map(|(code, _)| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    #[inline(never)]
    fn front(&mut self) -> Option<(u32, Word)> {
        let (CONS, &[head, tail]) = self.engine.normal_part(self.rest).as_constructor()? else { return None };
        self.engine.normal_part(head).as_char().filter(|_| !self.is_cut).map(|code| (code, tail))
    }

    fn next(&mut self) -> Option<u32> {
        let (code, tail) = self.front()?;
        self.rest = tail;
        self.taken += 1;
        if self.taken.is_multiple_of(1 << 16) {
            self.is_cut = self.engine.watch.check().is_err() || !self.engine.heap.has_room_for(self.taken);
        }
        Some(code)
    }

    pub fn next_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.peek().filter(|&c| wanted(c))?;
        self.next().map(|_| c)
    }

    fn take_while(&mut self, wanted: &dyn Fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.next_if(wanted)).collect()
    }

    fn name(&mut self) -> String {
        let mut name = String::new();
        loop {
            let word = self.take_while(&|c| c.is_alphanumeric() || c == '_' || c == '\'');
            if word.is_empty() {
                return name
                    + &self.take_while(&|c| "~!@#$%^&*+-=<>?./|\\:".contains(c) || is_other_symbol(c));
            }
            name += &word;
            match self.next_if(|c| c == '.') {
                Some(dot) => name.push(dot),
                None => return name,
            }
        }
    }

    fn number(&mut self) -> Option<Token> {
        let whole = self.digits(10);
        let fraction = self.digits_after(&|c| c == '.', &|_| false);
        let exponent = self.digits_after(&|c| c == 'e' || c == 'E', &|c| c == '+' || c == '-');
        if fraction.is_empty() && exponent.is_empty() {
            whole.parse().ok().map(Token::Int)
        } else {
            (whole + &fraction + &exponent).parse().ok().map(Token::Float)
        }
    }

    fn digits(&mut self, radix: u32) -> String {
        self.take_while(&|c| c.is_digit(radix))
    }

    /// A `mark`, perhaps a `sign`, and digits; or else nothing.
    fn digits_after(&mut self, mark: &dyn Fn(char) -> bool, sign: &dyn Fn(char) -> bool) -> String {
        let start = self.rest;
        let Some(mark) = self.next_if(mark) else { return String::new() };
        let lead: String = [mark].into_iter().chain(self.next_if(sign)).collect();
        let digits = self.digits(10);
        if digits.is_empty() {
            self.rest = start;
            return digits;
        }
        lead + &digits
    }

    fn quoted(&mut self, quote: char) -> Option<Vec<u32>> {
        self.next();
        let mut codes = Vec::new();
        while self.next_if(|c| c == quote).is_none() {
            if self.next_if(|c| c == '\\').is_none() {
                codes.push(self.next()?);
            } else if self.next_if(|c| c == '&').is_none() {
                codes.push(self.escape().filter(|&code| code <= char::MAX.into())?);
            }
        }
        Some(codes)
    }

    fn escape(&mut self) -> Option<u32> {
        let c = self.peek()?;
        if c.is_ascii_digit() {
            return self.digits(10).parse().ok();
        } else if c.is_ascii_uppercase() {
            let mut names = (0..).zip(CONTROL_NAMES.split(' ')).chain([(127, "DEL")]);
            return names.find(|(_, name)| self.skip(name)).map(|(code, _)| code);
        }
        self.next();
        match c {
            'x' => u32::from_str_radix(&self.digits(16), 16).ok(),
            'o' => u32::from_str_radix(&self.digits(8), 8).ok(),
            '^' => self.next_if(|c| ('@'..='_').contains(&c)).map(|c| u32::from(c) - 64),
            '\\' | '"' | '\'' => Some(c.into()),
            _ => "abtnvfr".find(c).map(|place| 7 + place as u32),
        }
    }

    /// Takes `text` if it comes next.
    fn skip(&mut self, text: &str) -> bool {
        let start = self.rest;
        let is_there = text.chars().all(|wanted| self.next_if(|c| c == wanted).is_some());
        if !is_there {
            self.rest = start;
        }
        is_there
    }
}

fn is_other_symbol(c: char) -> bool {
    !c.is_ascii() && !c.is_alphanumeric() && !c.is_whitespace()
}
