//! Values as far as the running branch has evaluated them. Reading one has no effect on the run.

use std::collections::HashMap;
use std::sync::Arc;

use super::Ending;
use crate::Term;
use crate::engine::Engine;
use crate::heap::{Entry, EntryKind, Handle, Kind, Lazy, Marker, Word};
use crate::link::{CONS, NIL};
use crate::marshal::{Form, literal};
use crate::term::{ConstructorName, Notation, show};

/// For each function of the bytecode that the user can know: how it is written, and how many of its
/// first arguments the source does not have.
pub type FunctionNames = Arc<HashMap<String, (String, usize)>>;

/// The compiler's functions that stand for their last argument: the wrapper around a function value that
/// is watched, and the set of one value.
const WRAPPERS: [&str; 2] = ["applied#", "singleton#"];

pub(super) struct Names {
    pub functions: FunctionNames,
    pub variables: Vec<Handle>,
    pub variable_names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Seen {
    Unneeded,
    /// It was being evaluated when the branch ended in the way that this word says.
    Unfinished(&'static str),
    /// There is more than is shown.
    Cut,
    Atom(Term),
    Node(ConstructorName, Vec<Seen>),
    Choice(Vec<Seen>),
}

/// What a word stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Value(Word),
    Variable(Lazy),
    Untouched,
    Running,
}

/// Like `resolve`, but the running evaluation does not come to depend on what is read.
pub(super) fn state(engine: &mut Engine, mut word: Word) -> State {
    // Indirections may form a cycle, which is a value that needs itself.
    for _ in 0..1 << 20 {
        let Some(node) = word.as_lazy() else { return State::Value(word) };
        word = engine.visible_state(node);
        while let Some(entry) = Entry::of(word) {
            if entry.is(EntryKind::Claim) {
                return State::Running;
            }
            word = if entry.is(EntryKind::Value) { entry.data() } else { entry.previous() };
        }
        match word.as_marker() {
            None => {}
            Some((Marker::Fresh, _)) => return State::Untouched,
            Some((Marker::Unbound, _)) => return State::Variable(node),
            Some((Marker::Hole, _)) => break,
        }
    }
    State::Running
}

/// The elements of a list that the compiler has built for a probe.
pub(super) fn elements(engine: &mut Engine, mut list: Word) -> Vec<Word> {
    let mut elements = Vec::new();
    while let State::Value(cell) = state(engine, list)
        && let Some((CONS, &[head, tail])) = cell.as_constructor()
        && elements.len() < u16::MAX.into()
    {
        elements.push(head);
        list = tail;
    }
    elements
}

/// Reads values that share their variables.
pub(super) struct Reader<'a> {
    pub engine: &'a mut Engine,
    names: &'a Names,
    running: Seen,
    /// How many nodes of each value are read. It also bounds every recursion over a [`Seen`].
    detail: usize,
    left: usize,
    variables: Vec<Lazy>,
}

impl<'a> Reader<'a> {
    pub fn new(engine: &'a mut Engine, names: &'a Names, ending: Ending, detail: usize) -> Self {
        let running = match ending {
            Ending::Value => Seen::Unneeded,
            Ending::Failure => Seen::Unfinished("failed"),
            Ending::Suspension => Seen::Unfinished("suspended"),
            Ending::Error => Seen::Unfinished("error"),
            Ending::Interruption => Seen::Unfinished("unfinished"),
        };
        Reader { engine, names, running, detail, left: 0, variables: Vec::new() }
    }

    pub fn read(&mut self, word: Word) -> Seen {
        self.left = self.detail;
        self.part(word)
    }

    pub fn read_list(&mut self, list: Word) -> Vec<Seen> {
        elements(self.engine, list).into_iter().map(|word| self.read(word)).collect()
    }

    fn part(&mut self, word: Word) -> Seen {
        let value = match state(self.engine, word) {
            State::Untouched => return Seen::Unneeded,
            State::Running => return self.running.clone(),
            State::Variable(node) => return Seen::Atom(self.variable(node)),
            State::Value(value) => value,
        };
        let (name, fields) = match (value.as_constructor(), value.as_node()) {
            _ if value == NIL => return Seen::Atom(Term::List(Default::default())),
            (Some((constructor, fields)), _) => (self.engine.linker.types.name(constructor).clone(), fields),
            (_, Some(node)) if node.kind() == Kind::Partial => {
                let function = self.engine.linker.function_name(node.function());
                match (self.names.functions.get(&function), value.parts()) {
                    (_, &[.., inner]) if WRAPPERS.contains(&function.as_str()) => return self.part(inner),
                    (Some((name, hidden)), fields) if *hidden <= fields.len() => {
                        (function_name(name), &fields[*hidden..])
                    }
                    _ => return Seen::Atom(Term::Function),
                }
            }
            _ => return Seen::Atom(literal(value)),
        };
        if !fields.is_empty() {
            let Some(left) = self.left.checked_sub(1) else { return Seen::Cut };
            self.left = left;
        }
        Seen::Node(name, fields.iter().map(|&field| self.part(field)).collect())
    }

    fn variable(&mut self, node: Lazy) -> Term {
        for (handle, name) in self.names.variables.iter().zip(&self.names.variable_names) {
            if state(self.engine, self.engine.heap.peek(handle)) == State::Variable(node) {
                return Term::constructor(name, []);
            }
        }
        let number = self.variables.iter().position(|&known| known == node).unwrap_or_else(|| {
            self.variables.push(node);
            self.variables.len() - 1
        });
        Term::Variable(number as u32)
    }
}

impl Seen {
    /// Whether `other` is this value, or this value evaluated further.
    pub fn is_within(&self, other: &Seen) -> bool {
        match (self, other) {
            (Seen::Unneeded, _) => true,
            (Seen::Unfinished(_), other) => *other != Seen::Unneeded,
            (Seen::Node(name, fields), Seen::Node(other, others)) => {
                name == other && all_within(fields, others)
            }
            _ => self == other,
        }
    }

    pub fn to_term(&self) -> Term {
        match self {
            Seen::Unneeded => Term::constructor("_", []),
            Seen::Unfinished(word) => Term::constructor(word, []),
            Seen::Cut => Term::constructor("...", []),
            Seen::Atom(term) => term.clone(),
            Seen::Choice(alternatives) => Term::Choice(alternatives.iter().map(Seen::to_term).collect()),
            Seen::Node(name, fields) if &**name == ":" && fields.len() == 2 => self.list_to_term(),
            Seen::Node(name, fields) => Form::of(name).build(fields.iter().map(Seen::to_term)),
        }
    }

    fn list_to_term(&self) -> Term {
        let (mut items, mut end) = (Vec::new(), self);
        while let Seen::Node(name, fields) = end
            && let (":", [head, tail]) = (&**name, &fields[..])
        {
            items.push(head.to_term());
            end = tail;
        }
        let as_char = |item: &Term| if let Term::Char(c) = item { Some(*c) } else { None };
        let text = items.iter().map(as_char).collect::<Option<String>>().map(Term::String);
        match (end, text) {
            (Seen::Atom(Term::List(_)), text) => text.unwrap_or_else(|| Form::List.build(items.into_iter())),
            (_, Some(text)) => application("++", [text, end.to_term()]),
            (Seen::Cut, _) => Form::List.build(items.into_iter().chain([end.to_term()])),
            _ => Form::OpenList.build(items.into_iter().chain([end.to_term()])),
        }
    }
}

pub(super) fn all_within(values: &[Seen], others: &[Seen]) -> bool {
    values.len() == others.len() && values.iter().zip(others).all(|(value, other)| value.is_within(other))
}

/// A term that prints as the call of `function`, an operator between its two arguments.
pub fn application(function: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
    Term::Constructor(function_name(function), arguments.into_iter().collect())
}

/// `term` as a `.plural` program writes it.
pub fn first_order(term: &Term) -> String {
    std::fmt::from_fn(|f| show(term, Notation::FirstOrder, f)).to_string()
}

fn function_name(name: &str) -> ConstructorName {
    let is_operator = !name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    ConstructorName::new(name.into(), is_operator.then_some(9))
}
