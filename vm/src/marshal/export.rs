//! From the heap to terms.

use rustc_hash::FxHashMap;

use super::Shape;
use crate::engine::Engine;
use crate::heap::{Kind, Lazy, Word};
use crate::link::{CONS, NIL};
use crate::primitives::integers;
use crate::term::ConstructorName;
use crate::{Error, Limit, Result, Term};

/// Exports the parts of one answer, which share their variables.
pub(crate) struct Exporter<'a> {
    engine: &'a mut Engine,
    variables: FxHashMap<Lazy, u32>,
    shows_calls: bool,
    is_qualified: bool,
    /// Whether a function or a cell has been met.
    pub has_functions: bool,
    /// The nodes met so far. Cycles and sharing can make that far more than the heap holds.
    size: usize,
    jobs: Vec<Job>,
    done: Vec<Term>,
}

enum Job {
    Visit(Word, Shape),
    /// Makes one term of the last so many.
    Build(Form, usize),
}

/// How the parts of a term are put together.
pub(crate) enum Form {
    List,
    Tuple,
    Constructor(ConstructorName),
    /// A list whose last part is its open end.
    OpenList,
}

impl Form {
    pub fn of(name: &ConstructorName) -> Form {
        if name.starts_with('(') { Form::Tuple } else { Form::Constructor(name.clone()) }
    }

    pub fn build(self, mut parts: impl DoubleEndedIterator<Item = Term>) -> Term {
        match self {
            Form::List => Term::List(parts.collect()),
            Form::Tuple => Term::Tuple(parts.collect()),
            Form::Constructor(name) => Term::Constructor(name, parts.collect()),
            Form::OpenList => {
                let end = parts.next_back().unwrap_or(Term::Function);
                parts.rfold(end, |tail, head| Term::constructor(":", [head, tail]))
            }
        }
    }
}

impl<'a> Exporter<'a> {
    pub fn new(engine: &'a mut Engine) -> Self {
        Exporter {
            engine,
            variables: FxHashMap::default(),
            shows_calls: false,
            is_qualified: false,
            has_functions: false,
            size: 0,
            jobs: Vec::new(),
            done: Vec::new(),
        }
    }

    /// Shows thunks and function values as the calls that they are.
    pub fn with_calls(self) -> Self {
        Exporter { shows_calls: true, ..self }
    }

    /// Gives constructors with their modules, but for the Prelude's.
    #[cfg(feature = "network")]
    pub fn qualified(self) -> Self {
        Exporter { is_qualified: true, ..self }
    }

    /// The variables that have been met, in the order of their numbers.
    #[cfg(feature = "network")]
    pub fn variables(&self) -> Vec<Word> {
        let mut variables = vec![NIL; self.variables.len()];
        self.variables
            .iter()
            .for_each(|(variable, &number)| variables[number as usize] = variable.lazy_word());
        variables
    }

    pub fn term(&mut self, word: Word, shape: Shape) -> Result<Term> {
        self.visit(word, shape)?;
        while let Some(job) = self.jobs.pop() {
            match job {
                Job::Visit(word, shape) => self.visit(word, shape)?,
                Job::Build(form, count) => {
                    let term = form.build(self.done.drain(self.done.len() - count..));
                    self.done.push(term);
                }
            }
        }
        Ok(self.done.pop().expect("each visit leaves one term"))
    }

    fn visit(&mut self, word: Word, mut shape: Shape) -> Result<()> {
        let word = self.part(word)?;
        if let Some(variable) = word.as_lazy().filter(|node| node.kind() == Kind::Variable) {
            let next = self.variables.len() as u32;
            self.done.push(Term::Variable(*self.variables.entry(variable).or_insert(next)));
            return Ok(());
        }
        let wrappers = shape.unwrap_newtypes(&mut self.engine.linker)?;
        self.jobs.extend(wrappers.into_iter().map(|name| Job::Build(Form::Constructor(name), 1)));
        match (word.as_constructor(), word.as_node()) {
            (Some((constructor, _)), _) if constructor == CONS || word == NIL => {
                self.visit_list(word, shape)?
            }
            (Some((constructor, fields)), _) => {
                let types = &self.engine.linker.types;
                let form = match self.is_qualified {
                    true => Form::of(&types.qualified_name(constructor)),
                    false => Form::of(types.name(constructor)),
                };
                self.jobs.push(Job::Build(form, fields.len()));
                for (index, &field) in fields.iter().enumerate().rev() {
                    self.jobs
                        .push(Job::Visit(field, shape.field(&mut self.engine.linker, constructor, index)?));
                }
            }
            (_, Some(node)) if self.shows_calls && matches!(node.kind(), Kind::Thunk | Kind::Partial) => {
                let arguments = &node.fields()[usize::from(node.kind() == Kind::Thunk)..];
                let name =
                    ConstructorName::new(self.engine.linker.function_name(node.function()).into(), None);
                self.jobs.push(Job::Build(Form::Constructor(name), arguments.len()));
                self.jobs
                    .extend(arguments.iter().rev().map(|&argument| Job::Visit(argument, Shape::Unknown)));
            }
            _ => {
                let literal = literal(word);
                self.has_functions |= matches!(literal, Term::Function);
                self.done.push(literal);
            }
        }
        Ok(())
    }

    fn visit_list(&mut self, mut end: Word, shape: Shape) -> Result<()> {
        let mut items = Vec::new();
        while let Some((CONS, &[head, tail])) = end.as_constructor() {
            items.push(self.part(head)?);
            end = self.part(tail)?;
        }
        let element = shape.element();
        let may_be_text =
            matches!(element, Shape::Char) || (matches!(element, Shape::Unknown) && !items.is_empty());
        if end == NIL
            && may_be_text
            && let Some(text) = items.iter().map(|&item| char::from_u32(item.as_char()?)).collect()
        {
            self.done.push(Term::String(text));
            return Ok(());
        }
        if end == NIL {
            self.jobs.push(Job::Build(Form::List, items.len()));
        } else {
            self.jobs.extend([Job::Build(Form::OpenList, items.len() + 1), Job::Visit(end, shape)]);
        }
        self.jobs.extend(items.into_iter().rev().map(|item| Job::Visit(item, element.clone())));
        Ok(())
    }

    fn part(&mut self, word: Word) -> Result<Word> {
        self.size += 1;
        if self.size.is_multiple_of(1 << 14) {
            self.engine.watch.check()?;
            if !self.engine.heap.has_room_for(self.size * 2) {
                return Err(Error::limit(Limit::Heap));
            }
        }
        Ok(self.engine.normal_part(word))
    }
}

#[cfg(feature = "constraints")]
impl Exporter<'_> {
    pub fn engine(&mut self) -> &mut Engine {
        self.engine
    }

    pub fn variable_count(&self) -> u32 {
        self.variables.len() as u32
    }

    /// The number of the variable that `word` stands for, if that has been exported.
    pub fn number_of(&mut self, word: Word) -> Option<u32> {
        self.variables.get(&self.engine.normal_part(word).as_lazy()?).copied()
    }
}

/// The term for a value that is no constructor.
pub(crate) fn literal(word: Word) -> Term {
    let number = || word.as_int().map(Term::Int).or_else(|| word.as_float().map(Term::Float));
    let character = |code| char::from_u32(code).map_or(Term::Surrogate(code as u16), Term::Char);
    let other = || word.as_char().map(character).or_else(|| integers::to_big(word).map(Term::from));
    number().or_else(other).unwrap_or(Term::Function)
}
