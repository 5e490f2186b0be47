//! Decides which arguments are passed as sets.
//!
//! The semantics says which *slots* (parameters, and under `run-time` also fields of constructors) may
//! hold a set. But a set repeats its work at each use, which can make plain recursion over a list
//! exponential. So a slot holds one only where that can show: some rule chooses from it more than
//! once, and somewhere a term that may have several values is passed to it.

use super::Semantics;
use super::matching::Tree;
use super::rules::{HeadId, Kind, Passed, Rules, Term, TermId};

pub struct Passing {
    points: Points,
    /// For each point, whether it may have several values. A slot does only if it holds a set.
    varies: Vec<bool>,
    /// For each point, whether it is a set or, being a term, part of one.
    in_set: Vec<bool>,
}

impl Passing {
    pub fn new(rules: &Rules, trees: &[Tree], semantics: Semantics) -> Self {
        let points = Points::new(rules);
        let analysis = Analysis { rules, semantics, points: &points };
        let varies = analysis.varying(trees, &analysis.copied());
        let mut sets = analysis.downwards();
        sets.starts.extend((points.slots[0]..points.count).filter(|&slot| varies[slot]));
        Passing { in_set: sets.reached(), varies, points }
    }

    pub fn holds_set(&self, head: HeadId, argument: usize) -> bool {
        self.varies[self.points.slots[head.0] + argument]
    }

    /// Whether this part of a pattern is matched against a set.
    pub fn meets_set(&self, pattern: TermId) -> bool {
        self.varies[self.points.matched[pattern.0]]
    }

    pub fn may_vary(&self, term: TermId) -> bool {
        self.varies[term.0]
    }

    /// Whether one application of its rule may evaluate `term` more than once.
    pub fn is_repeated(&self, term: TermId) -> bool {
        self.in_set[term.0]
    }
}

/// Numbers all that values flow through: first the terms, then each head's result, then the slots.
struct Points {
    count: usize,
    /// The first slot of each head.
    slots: Vec<usize>,
    /// For each term in a pattern, the slot that it is matched against.
    matched: Vec<usize>,
}

impl Points {
    fn new(rules: &Rules) -> Self {
        let mut count = rules.terms.len() + rules.heads.len();
        let mut slots = vec![];
        for head in &rules.heads {
            slots.push(count);
            count += head.arity;
        }
        let mut matched = vec![0; rules.terms.len()];
        for (_, term) in rules.rules.iter().flat_map(|rule| rules.within(rule.left)) {
            let Some(head) = term.head() else { continue };
            (slots[head.0]..).zip(&term.arguments).for_each(|(slot, argument)| matched[argument.0] = slot);
        }
        Points { count, slots, matched }
    }
}

struct Analysis<'a> {
    rules: &'a Rules,
    semantics: Semantics,
    points: &'a Points,
}

impl Analysis<'_> {
    /// The slots that would be chosen from more than once, if they held sets.
    fn copied(&self) -> Vec<bool> {
        let mut graph = self.downwards();
        for (slot, uses) in self.draws() {
            graph.starts.extend((uses.len() > 1).then_some(slot));
            uses.iter().for_each(|used| graph.edges[used.0].push(slot));
        }
        graph.reached()
    }

    /// All that can be reached from a `?` or from overlapping rules.
    fn varying(&self, trees: &[Tree], copied: &[bool]) -> Vec<bool> {
        let result = |head: HeadId| self.rules.terms.len() + head.0;
        let mut graph = Graph::new(self.points.count);
        for (id, head) in self.rules.all_heads() {
            graph.starts.extend(trees[id.0].has_choice().then_some(result(id)));
            head.rules.iter().for_each(|rule| graph.edges[rule.right.0].push(result(id)));
        }
        for (slot, uses) in self.draws() {
            graph.edges[slot].extend(uses.iter().map(|used| used.0));
        }
        for (id, term) in self.right_hand_terms() {
            graph.starts.extend((term.kind == Kind::Choice).then_some(id.0));
            let sources = term.arguments.iter().map(|argument| argument.0).chain(term.head().map(result));
            sources.for_each(|source| graph.edges[source].push(id.0));
            for (argument, slot) in self.plural_arguments(term).filter(|&(_, slot)| copied[slot]) {
                graph.edges[argument.0].push(slot);
            }
        }
        graph.reached()
    }

    /// Leads from each slot that may hold a set to all parts of the terms that are passed to it.
    fn downwards(&self) -> Graph {
        let mut graph = Graph::new(self.points.count);
        for (id, term) in self.right_hand_terms() {
            graph.edges[id.0].extend(term.arguments.iter().map(|argument| argument.0));
            self.plural_arguments(term).for_each(|(argument, slot)| graph.edges[slot].push(argument.0));
        }
        graph
    }

    /// Groups of uses of variables that choose independently from one slot, with that slot.
    fn draws(&self) -> Vec<(usize, Vec<TermId>)> {
        let slot = |pattern: TermId| self.points.matched[pattern.0];
        let mut draws = vec![];
        for &rule in &self.rules.rules {
            for (&pattern, variables) in
                self.rules[rule.left].arguments.iter().zip(self.rules.passed_on(rule))
            {
                let variables = variables.into_iter().map(|Passed { binder, uses, .. }| (binder, uses));
                match self.semantics {
                    Semantics::RunTime => draws.extend(variables.map(|(binder, uses)| (slot(binder), uses))),
                    // One use of each variable is one combination, and so one match.
                    Semantics::PluralBeta => draws.extend(variables.map(|(_, uses)| (slot(pattern), uses))),
                    _ => draws.push((slot(pattern), variables.flat_map(|(_, uses)| uses).collect())),
                }
            }
        }
        draws
    }

    /// The arguments of `term` that the semantics takes for sets, with their slots.
    fn plural_arguments(&self, term: &Term) -> impl Iterator<Item = (TermId, usize)> {
        term.arguments.iter().enumerate().filter_map(|(index, &argument)| {
            let head = term.head()?;
            let is_plural = match self.semantics {
                Semantics::Declared => self.rules[head].is_declared_plural(index),
                Semantics::CallTime => false,
                Semantics::RunTime => true,
                Semantics::PluralAlpha | Semantics::PluralBeta => self.rules[head].is_function(),
            };
            is_plural.then_some((argument, self.points.slots[head.0] + index))
        })
    }

    fn right_hand_terms(&self) -> impl Iterator<Item = (TermId, &Term)> {
        self.rules.rules.iter().flat_map(|rule| self.rules.within(rule.right))
    }
}

struct Graph {
    edges: Vec<Vec<usize>>,
    starts: Vec<usize>,
}

impl Graph {
    fn new(points: usize) -> Self {
        Graph { edges: vec![vec![]; points], starts: vec![] }
    }

    fn reached(mut self) -> Vec<bool> {
        let mut reached = vec![false; self.edges.len()];
        while let Some(point) = self.starts.pop() {
            reached[point] = true;
            self.starts.append(&mut self.edges[point]);
        }
        reached
    }
}
