//! From terms to the heap.

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::heap::{ConId, Word};
use crate::link::{CHOOSE, CONS, FAIL, NIL};
use crate::primitives::integers;
use crate::{Error, Limit, Result, Term};

/// Imports the arguments of one call, which share their variables.
pub(crate) struct Importer<'a> {
    engine: &'a mut Engine,
    /// The variables, in the order of their first occurrence.
    pub variables: Vec<(u32, Word)>,
    numbered: FxHashMap<u32, Word>,
    invents_constructors: bool,
    size: usize,
}

impl<'a> Importer<'a> {
    pub fn new(engine: &'a mut Engine) -> Self {
        Importer {
            engine,
            variables: Vec::new(),
            numbered: FxHashMap::default(),
            invents_constructors: false,
            size: 0,
        }
    }

    /// Accepts constructors that the program does not know. A linker drops the types that no code
    /// looks at, and a result may well have such a type.
    pub fn inventing_constructors(self) -> Self {
        Importer { invents_constructors: true, ..self }
    }

    pub fn word(&mut self, term: &Term) -> Result<Word> {
        if parts(term).is_empty() {
            return self.build(term, &[]);
        }
        let mut words = Vec::new();
        let mut jobs = vec![(term, false)];
        while let Some((term, has_its_parts)) = jobs.pop() {
            let parts = parts(term);
            if has_its_parts || parts.is_empty() {
                let first = words.len() - parts.len();
                let word = self.build(term, &words[first..])?;
                words.truncate(first);
                words.push(word);
            } else {
                jobs.push((term, true));
                jobs.extend(parts.iter().rev().map(|part| (part, false)));
            }
        }
        Ok(words[0])
    }

    fn build(&mut self, term: &Term, parts: &[Word]) -> Result<Word> {
        self.size += 1 + 3 * term.as_str().map_or(parts.len(), str::len);
        let engine = &mut *self.engine;
        if !engine.heap.has_room_for(self.size) {
            return Err(Error::limit(Limit::Heap));
        }
        Ok(match term {
            Term::Int(value) => integers::from_wide(&mut engine.heap, (*value).into()),
            Term::BigInt(value) => integers::from_big(&mut engine.heap, value),
            Term::Float(value) => engine.heap.float(*value),
            Term::Char(c) => Word::char((*c).into()),
            Term::Surrogate(code) => Word::char((*code).into()),
            Term::String(text) => engine.string(text),
            Term::List(_) => {
                parts.iter().rfold(NIL, |rest, &item| engine.heap.construct(CONS, &[item, rest]))
            }
            Term::Tuple(_) | Term::Constructor(..) if parts.len() > u16::MAX.into() => {
                return Err(Error::usage(format!("no constructor has {} fields", parts.len())));
            }
            Term::Tuple(_) if parts.len() == 1 => parts[0],
            Term::Tuple(_) => engine.heap.construct(engine.linker.types.tuple(parts.len()), parts),
            Term::Constructor(name, _) => match self.constructor(name, parts.len())? {
                Some(constructor) => self.engine.heap.construct(constructor, parts),
                None => parts[0],
            },
            Term::Variable(number) => *self.numbered.entry(*number).or_insert_with(|| {
                let variable = engine.heap.variable(engine.search.id());
                self.variables.push((*number, variable));
                variable
            }),
            Term::Choice(_) => {
                let choice = parts
                    .iter()
                    .copied()
                    .rev()
                    .reduce(|rest, first| engine.heap.thunk(CHOOSE, engine.search.id(), &[first, rest]));
                choice.unwrap_or_else(|| engine.heap.thunk(FAIL, engine.search.id(), &[]))
            }
            Term::Function => return Err(Error::usage("a function cannot be passed to the machine")),
        })
    }

    /// `None` for that of a newtype.
    fn constructor(&mut self, name: &str, fields: usize) -> Result<Option<ConId>> {
        let linker = &mut self.engine.linker;
        let Some(found) = linker.constructor_named(name)? else {
            if self.invents_constructors {
                let bare = name.rsplit_once('.').map_or(name, |(_, bare)| bare);
                return Ok(Some(linker.types.plain("", name, &[(bare, fields)])));
            }
            return Err(Error::usage(format!("the program has no constructor {name}")));
        };
        match found.map_or(1, |constructor| linker.types.arity(constructor)) {
            arity if arity == fields => Ok(found),
            arity => Err(Error::usage(format!("the constructor {name} has {arity} fields, not {fields}"))),
        }
    }
}

fn parts(term: &Term) -> &[Term] {
    match term {
        Term::List(parts) | Term::Tuple(parts) | Term::Constructor(_, parts) | Term::Choice(parts) => parts,
        _ => &[],
    }
}
