//! A program as it is written. Its terms lie in one vector, so most passes are loops.

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

use crate::base::name::Symbol;
use crate::base::source::Span;

#[derive(Clone)]
pub struct Rules {
    /// Each comes right after its arguments.
    pub terms: Vec<Term>,
    pub heads: Vec<Head>,
    pub rules: Vec<Rule>,
    /// The goal is the one rule of this function, which no program can name.
    pub goal: Option<HeadId>,
    by_name: FxHashMap<Symbol, HeadId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct HeadId(pub usize);

/// The built-in constructors.
pub const TT: HeadId = HeadId(0);
pub const FF: HeadId = HeadId(1);

#[derive(Clone)]
pub struct Term {
    pub kind: Kind,
    pub arguments: Vec<TermId>,
    /// The first of the terms that it is made of.
    pub first: TermId,
    /// Of its name or keyword.
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// `binder` is its first occurrence in the rule.
    Variable {
        name: Symbol,
        binder: TermId,
    },
    Apply(HeadId),
    /// `left ? right`
    Choice,
    /// `if condition then result`
    If,
}

/// A function or a constructor.
#[derive(Clone)]
pub struct Head {
    pub name: Symbol,
    /// As its first use has it.
    pub arity: usize,
    pub rules: Vec<Rule>,
    /// Whether each argument is declared plural; empty without a declaration.
    pub plural: Vec<bool>,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub left: TermId,
    pub right: TermId,
    pub span: Span,
    pub line: u32,
}

/// `function is plurality`
pub struct Declaration<'a> {
    pub function: &'a str,
    pub plurality: &'a str,
    pub span: Span,
}

impl Rules {
    pub fn new() -> Self {
        let mut rules =
            Rules { terms: vec![], heads: vec![], rules: vec![], goal: None, by_name: FxHashMap::default() };
        rules.head("tt", 0);
        rules.head("ff", 0);
        rules
    }

    pub fn find(&self, name: &str) -> Option<HeadId> {
        self.by_name.get(&Symbol::new(name)).copied()
    }

    /// The head `name`, which has `arity` if it is new.
    pub fn head(&mut self, name: &str, arity: usize) -> HeadId {
        let name = Symbol::new(name);
        *self.by_name.entry(name).or_insert_with(|| {
            self.heads.push(Head { name, arity, rules: vec![], plural: vec![] });
            HeadId(self.heads.len() - 1)
        })
    }

    pub fn add_term(&mut self, kind: Kind, arguments: Vec<TermId>, span: Span) -> TermId {
        let id = TermId(self.terms.len());
        let first = arguments.first().map_or(id, |&argument| self[argument].first);
        self.terms.push(Term { kind, arguments, first, span });
        id
    }

    pub fn add_rule(&mut self, rule: Rule) {
        self.rules.push(rule);
        if let Some(head) = self[rule.left].head().filter(|head| ![TT, FF].contains(head)) {
            self.heads[head.0].rules.push(rule);
        }
    }

    pub fn all_heads(&self) -> impl Iterator<Item = (HeadId, &Head)> {
        (0..).map(HeadId).zip(&self.heads)
    }

    /// The positions in [`Rules::terms`] of `term` and all that it is made of.
    pub fn extent(&self, term: TermId) -> Range<usize> {
        self[term].first.0..term.0 + 1
    }

    /// All the terms in `term`, each after its arguments.
    pub fn within(&self, term: TermId) -> impl DoubleEndedIterator<Item = (TermId, &Term)> {
        self.extent(term).map(|index| (TermId(index), &self.terms[index]))
    }

    /// For each argument of `rule`, the variables of its pattern that the right-hand side uses.
    pub fn passed_on(&self, rule: Rule) -> Vec<Vec<Passed>> {
        let mut uses: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
        for (id, term) in self.within(rule.right) {
            if let Kind::Variable { binder, .. } = term.kind {
                uses.entry(binder).or_default().push(id);
            }
        }
        let mut passed = |(binder, term): (TermId, &Term)| match term.kind {
            Kind::Variable { name, .. } => Some(Passed { name, binder, uses: uses.remove(&binder)? }),
            _ => None,
        };
        let patterns = self[rule.left].arguments.iter();
        patterns.map(|&pattern| self.within(pattern).filter_map(&mut passed).collect()).collect()
    }
}

/// A variable of a pattern, with its occurrences on the right-hand side.
pub struct Passed {
    pub name: Symbol,
    pub binder: TermId,
    pub uses: Vec<TermId>,
}

impl Term {
    pub fn head(&self) -> Option<HeadId> {
        if let Kind::Apply(head) = self.kind { Some(head) } else { None }
    }
}

impl Head {
    pub fn is_function(&self) -> bool {
        !self.rules.is_empty()
    }

    pub fn is_declared_plural(&self, argument: usize) -> bool {
        self.plural.get(argument) == Some(&true)
    }
}

impl Index<TermId> for Rules {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0]
    }
}

impl Index<HeadId> for Rules {
    type Output = Head;

    fn index(&self, id: HeadId) -> &Head {
        &self.heads[id.0]
    }
}
