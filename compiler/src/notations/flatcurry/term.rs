//! Terms as Haskell's derived `show` prints them. Nothing here knows what they mean.

use bumpalo::Bump;
use num_bigint::BigInt;

use crate::base::name::{Name, Symbol};
use crate::base::source::stray_character;
use crate::curry::syntax::tree::Literal;
use crate::curry::syntax::{Malformed, block_comment_length, literal};
use crate::flat::deeper;

#[derive(Clone, Copy)]
pub struct Term<'a> {
    offset: usize,
    pub shape: Shape<'a>,
}

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Applied(&'a str, &'a [Term<'a>]),
    List(&'a [Term<'a>]),
    Tuple(&'a [Term<'a>]),
    Negated(&'a Term<'a>),
    Literal(Literal<'a>),
}

pub type Read<T> = Result<T, Malformed>;

impl<'a> Term<'a> {
    /// The constructor and its arguments; for any other term, an empty name.
    pub fn applied(&self) -> (&'a str, &'a [Term<'a>]) {
        if let Shape::Applied(head, arguments) = self.shape { (head, arguments) } else { ("", &[]) }
    }

    pub fn list(&self) -> Read<&'a [Term<'a>]> {
        if let Shape::List(items) = self.shape { Ok(items) } else { self.expected("a list") }
    }

    /// The components of a tuple; none for any other term.
    pub fn components(&self) -> &'a [Term<'a>] {
        if let Shape::Tuple(components) = self.shape { components } else { &[] }
    }

    pub fn symbol(&self) -> Read<Symbol> {
        let Shape::Literal(Literal::String(codes)) = self.shape else { return self.expected("a string") };
        let text: Option<String> = codes.iter().map(|&code| char::from_u32(code)).collect();
        text.map_or_else(|| self.expected("a name without surrogates"), |text| Ok(Symbol::new(&text)))
    }

    pub fn name(&self) -> Read<Name> {
        let [module, base] = self.components() else { return self.expected("a module's name and a name") };
        Ok(Name { module: module.symbol()?, base: base.symbol()? })
    }

    pub fn number(&self) -> Read<u32> {
        u32::try_from(self.integer()?).or_else(|_| self.expected("a small number that is not negative"))
    }

    pub fn integer(&self) -> Read<BigInt> {
        let value = match self.shape {
            Shape::Literal(Literal::Int { digits, radix }) => {
                BigInt::parse_bytes(digits.as_bytes(), radix.into())
            }
            Shape::Negated(number) => Some(-number.integer()?),
            _ => None,
        };
        value.map_or_else(|| self.expected("an integer"), Ok)
    }

    pub fn float(&self) -> Read<f64> {
        match self.shape {
            Shape::Literal(Literal::Float(value)) => Ok(value),
            Shape::Literal(Literal::Int { digits: text, radix: 10 }) | Shape::Applied(text, [])
                if let Ok(value) = text.parse() =>
            {
                Ok(value)
            }
            Shape::Negated(number) => Ok(-number.float()?),
            _ => self.expected("a number"),
        }
    }

    pub fn expected<T>(&self, what: &str) -> Read<T> {
        Err(self.flaw(format!("expected {what}")))
    }

    pub fn flaw(&self, cause: String) -> Malformed {
        Malformed { range: self.offset..self.offset + self.applied().0.len(), cause }
    }
}

/// Reads the one term that `text` holds.
pub fn parse<'a>(text: &'a str, arena: &'a Bump) -> Read<Term<'a>> {
    let mut parser = Parser { text, offset: 0, arena, unfinished: Vec::new() };
    let term = parser.term()?;
    if parser.peek().is_some() { parser.expected("the end of the file") } else { Ok(term) }
}

struct Parser<'a> {
    text: &'a str,
    offset: usize,
    arena: &'a Bump,
    /// The parts read so far of all the terms that are open, innermost last.
    unfinished: Vec<Term<'a>>,
}

impl<'a> Parser<'a> {
    fn term(&mut self) -> Read<Term<'a>> {
        let first = self.peek();
        let offset = self.offset;
        if first == Some(b'-') {
            self.offset += 1;
            if !self.peek().is_some_and(|next| next.is_ascii_alphanumeric()) {
                return self.expected("a number");
            }
            return Ok(Term { offset, shape: Shape::Negated(self.arena.alloc(self.atom()?)) });
        }
        let head = self.atom()?;
        if !first.is_some_and(|first| first.is_ascii_alphabetic()) {
            return Ok(head);
        }
        let start = self.unfinished.len();
        while !matches!(self.peek(), None | Some(b',' | b')' | b']')) {
            let argument = self.atom()?;
            self.unfinished.push(argument);
        }
        Ok(Term { offset, shape: Shape::Applied(head.applied().0, self.finish(start)) })
    }

    fn atom(&mut self) -> Read<Term<'a>> {
        let first = self.peek();
        let offset = self.offset;
        let rest = &self.text[self.offset..];
        let shape = match first {
            Some(b'[') => Shape::List(self.sequence(b']')?),
            Some(b'(') => match self.sequence(b')')? {
                [only] => return Ok(*only),
                components => Shape::Tuple(components),
            },
            Some(b'0'..=b'9') => self.literal(Ok(literal::number(rest)))?,
            Some(b'\'') => self.literal(literal::character(rest))?,
            Some(b'"') => self.literal(literal::string(rest, self.arena))?,
            Some(b'A'..=b'Z' | b'a'..=b'z') => {
                let length = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
                self.offset += length;
                Shape::Applied(&rest[..length], &[])
            }
            _ => return self.expected("a term"),
        };
        Ok(Term { offset, shape })
    }

    fn literal(&mut self, scanned: Read<(Literal<'a>, usize)>) -> Read<Shape<'a>> {
        let (literal, length) = scanned.map_err(|Malformed { range, cause }| Malformed {
            range: self.offset + range.start..self.offset + range.end,
            cause,
        })?;
        self.offset += length;
        Ok(Shape::Literal(literal))
    }

    /// Terms with commas between them, from an opening bracket to `close`.
    fn sequence(&mut self, close: u8) -> Read<&'a [Term<'a>]> {
        self.offset += 1;
        let start = self.unfinished.len();
        while self.peek() != Some(close) {
            if self.unfinished.len() > start {
                if self.peek() != Some(b',') {
                    return self.expected(&format!("`,` or `{}`", char::from(close)));
                }
                self.offset += 1;
            }
            let item = deeper(|| self.term())?;
            self.unfinished.push(item);
        }
        self.offset += 1;
        Ok(self.finish(start))
    }

    fn finish(&mut self, start: usize) -> &'a [Term<'a>] {
        self.arena.alloc_slice_fill_iter(self.unfinished.drain(start..))
    }

    /// The next byte after blanks and comments.
    fn peek(&mut self) -> Option<u8> {
        loop {
            self.offset += match self.text.as_bytes()[self.offset..] {
                [blank, ..] if blank.is_ascii_whitespace() => 1,
                [b'{', b'-', ..] if let Some(length) = block_comment_length(&self.text[self.offset..]) => {
                    length
                }
                [next, ..] => return Some(next),
                [] => return None,
            };
        }
    }

    fn expected<T>(&self, what: &str) -> Read<T> {
        let cause = match self.text[self.offset..].chars().next() {
            None => format!("expected {what}, found the end of the file"),
            Some(c) if c.is_ascii_graphic() => format!("expected {what}, found `{c}`"),
            Some(c) => stray_character(c),
        };
        Err(Malformed { range: self.offset..self.offset, cause })
    }
}
