//! Builds a term from its text, without recursion. It makes only constructors that the program has, each with
//! the right number of fields; types are not its business.

use super::list_of;
use super::tokens::{Cursor, Token};
use crate::dictionary::Dictionary;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{CONS, NIL, Named};
use crate::primitives::integers;
use crate::{Error, Limit};

/// How constructors are written.
#[cfg_attr(not(feature = "network"), allow(dead_code))]
pub(in crate::primitives) enum Names {
    /// Without a module: each is that of the first of these modules that has one.
    In(Vec<String>),
    /// With their module, unless it is the Prelude. There may be variables too: `_0`, `_1` and so on.
    Qualified,
}

#[cfg_attr(not(feature = "network"), allow(dead_code))]
pub(in crate::primitives) struct Read {
    pub term: Word,
    /// The text after the term and the space behind it.
    pub rest: Word,
    pub variables: Vec<Word>,
}

pub(in crate::primitives) struct Reader<'a> {
    cursor: Cursor<'a>,
    names: Names,
    constructors: Dictionary<Named>,
    variables: Vec<Word>,
    /// The terms that are finished and not yet part of another.
    done: Vec<Word>,
    /// Those that are not finished, each with the place of its first part in `done`.
    open: Vec<(Open, usize)>,
}

#[derive(Clone, Copy)]
enum Open {
    /// With the bracket that closes it.
    Brackets(char),
    Application(Named),
}

impl<'a> Reader<'a> {
    pub fn new(engine: &'a mut Engine, text: Word, names: Names) -> Self {
        let cursor = Cursor { engine, rest: text, taken: 0, is_cut: false };
        let constructors = Dictionary::default();
        Reader { cursor, names, constructors, variables: vec![], done: vec![], open: vec![] }
    }

    pub fn read(mut self) -> Step<Option<Read>> {
        let term = self.term();
        self.cursor.skip_space();
        let Cursor { engine, rest, taken, is_cut } = self.cursor;
        if is_cut {
            return Err(engine.abort(engine.watch.check().err().unwrap_or(Error::limit(Limit::Heap))));
        }
        engine.charge(taken as i64 / 8);
        Ok(term.map(|term| Read { term, rest, variables: self.variables }))
    }

    fn term(&mut self) -> Option<Word> {
        loop {
            if let Some(mut finished) = self.begin()? {
                loop {
                    if self.open.is_empty() {
                        return Some(finished);
                    }
                    self.done.push(finished);
                    let Some(outer) = self.finish()? else { break };
                    finished = outer;
                }
            }
        }
    }

    /// Reads a term without parts and gives it, or opens one with parts.
    fn begin(&mut self) -> Option<Option<Word>> {
        let is_argument = matches!(self.open.last(), Some((Open::Application(_), _)));
        let token = self.cursor.token()?;
        let heap = &mut self.cursor.engine.heap;
        Some(Some(match token {
            Token::Int(value) => integers::from_big(heap, &value),
            Token::Float(value) => heap.float(value),
            Token::Char(code) => Word::char(code),
            Token::String(codes) => {
                codes.into_iter().rfold(NIL, |rest, code| heap.construct(CONS, &[Word::char(code), rest]))
            }
            Token::Mark('(') => match self.operator_in_brackets() {
                Some(name) => return self.named(&name, is_argument),
                None => return self.open_brackets(')'),
            },
            Token::Mark('[') => return self.open_brackets(']'),
            Token::Mark(_) => return None,
            Token::Name(name) if name == "-" && !is_argument => self.negative()?,
            Token::Name(name) => return self.named(&name, is_argument),
        }))
    }

    /// After `(`, the rest of something like `(:+)`.
    fn operator_in_brackets(&mut self) -> Option<String> {
        let start = self.cursor.rest;
        if self.cursor.peek() == Some(':')
            && let Some(Token::Name(name)) = self.cursor.token()
            && self.closes(')')
        {
            return Some(name);
        }
        self.cursor.rest = start;
        None
    }

    fn negative(&mut self) -> Option<Word> {
        let token = self.cursor.token()?;
        let heap = &mut self.cursor.engine.heap;
        match token {
            Token::Int(value) => Some(integers::from_big(heap, &-value)),
            Token::Float(value) => Some(heap.float(-value)),
            Token::Name(name) => float_named(&name).map(|value| heap.float(-value)),
            _ => None,
        }
    }

    fn open_brackets(&mut self, close: char) -> Option<Option<Word>> {
        if self.closes(close) {
            return self.enclosed(close, &[]).map(Some);
        }
        self.open.push((Open::Brackets(close), self.done.len()));
        Some(None)
    }

    fn named(&mut self, name: &str, is_argument: bool) -> Option<Option<Word>> {
        let Some(constructor) = self.constructor(name) else {
            let float = float_named(name).map(|value| self.cursor.engine.heap.float(value));
            return float.or_else(|| self.variable(name)).map(Some);
        };
        if constructor.arity == 0 {
            return Some(Some(self.applied(constructor, &[])));
        }
        self.open.push((Open::Application(constructor), self.done.len()));
        (!is_argument).then_some(None)
    }

    /// Variables are numbered in the order in which they first occur.
    fn variable(&mut self, name: &str) -> Option<Word> {
        let number = name.strip_prefix('_').filter(|_| matches!(self.names, Names::Qualified))?;
        let number: usize = number.parse().ok()?;
        if number == self.variables.len() {
            let engine = &mut *self.cursor.engine;
            self.variables.push(engine.heap.variable(engine.search.id()));
        }
        self.variables.get(number).copied()
    }

    fn constructor(&mut self, name: &str) -> Option<Named> {
        if let Some(&known) = self.constructors.get(name) {
            return Some(known);
        }
        let linker = &mut self.cursor.engine.linker;
        let found = match &self.names {
            Names::In(modules) if name != ":" => {
                modules.iter().find_map(|module| linker.constructor_in(module, name))
            }
            _ => match split_qualified(name) {
                // This constructor only stands for the machine's cells.
                ("Data.IORef", "IORef") => None,
                (module, base) => linker.constructor_in(module, base),
            },
        }?;
        self.constructors.insert(name, found);
        Some(found)
    }

    /// After a part of the innermost open term: gives that term if it ends here.
    fn finish(&mut self) -> Option<Option<Word>> {
        let &(open, first) = self.open.last()?;
        let is_finished = match open {
            Open::Application(constructor) => self.done.len() - first == constructor.arity,
            Open::Brackets(close) if self.closes(close) => true,
            Open::Brackets(_) => self.closes(',').then_some(false)?,
        };
        if !is_finished {
            return Some(None);
        }
        self.open.pop();
        let parts = self.done.split_off(first);
        match open {
            Open::Application(constructor) => Some(Some(self.applied(constructor, &parts))),
            Open::Brackets(close) => self.enclosed(close, &parts).map(Some),
        }
    }

    fn closes(&mut self, mark: char) -> bool {
        self.cursor.skip_space();
        self.cursor.next_if(|c| c == mark).is_some()
    }

    fn applied(&mut self, constructor: Named, parts: &[Word]) -> Word {
        constructor.id.map_or_else(|| parts[0], |id| self.cursor.engine.heap.construct(id, parts))
    }

    fn enclosed(&mut self, close: char, parts: &[Word]) -> Option<Word> {
        /// Each size of tuple is a type that the machine keeps.
        const WIDEST_TUPLE: usize = 255;
        let engine = &mut *self.cursor.engine;
        match (close, parts) {
            (']', _) => Some(list_of(engine, parts)),
            (_, &[only]) => Some(only),
            _ if parts.len() > WIDEST_TUPLE => None,
            _ => Some(engine.heap.construct(engine.linker.types.tuple(parts.len()), parts)),
        }
    }
}

fn float_named(name: &str) -> Option<f64> {
    match name {
        "Infinity" => Some(f64::INFINITY),
        "NaN" => Some(f64::NAN),
        _ => None,
    }
}

/// An operator may have dots of its own, so the module ends at the last dot that follows a word.
fn split_qualified(name: &str) -> (&str, &str) {
    let in_words = |c: char| c.is_alphanumeric() || "_'.".contains(c);
    let words = &name[..name.find(|c| !in_words(c)).unwrap_or(name.len())];
    words.rfind('.').map_or(("Prelude", name), |dot| (&name[..dot], &name[dot + 1..]))
}
