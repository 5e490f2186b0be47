//! The decision tree of a function. It inspects only what all its remaining rules demand, and
//! otherwise chooses between them, so every rule that matches applies and none loses laziness.
//!
//! One tree serves every semantics: to look for a match in a set once for each rule, or to take one
//! value and see which rule it fits, gives the same answers.

use rustc_hash::FxHashMap;

use super::rules::{Head, HeadId, Rule, Rules, TermId};
use crate::flat::{Var, deeper};

pub struct Tree {
    /// Each comes after those below it, so the last is the root.
    pub nodes: Vec<Node>,
    /// For each term in a pattern, the variable that holds what it is matched against.
    pub places: FxHashMap<TermId, Var>,
    /// How many variables that takes. The parameters are the first.
    pub variables: u32,
}

pub enum Node {
    Apply(Rule),
    Either(Vec<usize>),
    /// Each branch has one of the patterns that it stands for.
    Inspect {
        line: u32,
        branches: Vec<(TermId, usize)>,
    },
}

/// A rule, with the constructor patterns that it has yet to match, the leftmost last.
struct Row {
    rule: Rule,
    pending: Vec<(Var, TermId)>,
}

impl Tree {
    pub fn new(rules: &Rules, function: &Head) -> Tree {
        let mut tree = Tree { nodes: vec![], places: FxHashMap::default(), variables: function.arity as u32 };
        let mut rows: Vec<Row> = function.rules.iter().map(|&rule| Row { rule, pending: vec![] }).collect();
        for row in &mut rows {
            tree.descend(rules, row, row.rule.left, 0);
        }
        if !rows.is_empty() {
            tree.add(rules, rows);
        }
        tree
    }

    /// Whether more than one rule may apply to a call.
    pub fn has_choice(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Either(_)))
    }

    /// Goes on to the arguments of `pattern`, which are in the variables from `first` on.
    fn descend(&mut self, rules: &Rules, row: &mut Row, pattern: TermId, first: u32) {
        for (index, &argument) in rules[pattern].arguments.iter().enumerate().rev() {
            let place = Var(first + index as u32);
            self.places.insert(argument, place);
            row.pending.extend(rules[argument].head().map(|_| (place, argument)));
        }
    }

    fn add(&mut self, rules: &Rules, rows: Vec<Row>) -> usize {
        let node = deeper(|| match (demanded_by_all(&rows), &rows[..]) {
            (Some(place), _) => self.inspect(rules, rows, place),
            (None, [only]) => Node::Apply(only.rule),
            (None, _) => Node::Either(runs(rows).into_iter().map(|run| self.add(rules, run)).collect()),
        });
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn inspect(&mut self, rules: &Rules, rows: Vec<Row>, place: Var) -> Node {
        let line = rows[0].rule.line;
        let mut known: FxHashMap<Option<HeadId>, (usize, u32)> = FxHashMap::default();
        let mut branches: Vec<(TermId, Vec<Row>)> = vec![];
        for mut row in rows {
            let index =
                row.pending.iter().rposition(|pending| pending.0 == place).expect("every row demands it");
            let (_, pattern) = row.pending.remove(index);
            let (branch, fields) = *known.entry(rules[pattern].head()).or_insert_with(|| {
                let fields = self.variables;
                self.variables += rules[pattern].arguments.len() as u32;
                branches.push((pattern, vec![]));
                (branches.len() - 1, fields)
            });
            self.descend(rules, &mut row, pattern, fields);
            branches[branch].1.push(row);
        }
        let branches = branches.into_iter().map(|(pattern, rows)| (pattern, self.add(rules, rows))).collect();
        Node::Inspect { line, branches }
    }
}

impl Row {
    fn leftmost(&self) -> Option<Var> {
        self.pending.last().map(|pending| pending.0)
    }
}

/// The leftmost place at which every row has a constructor.
fn demanded_by_all(rows: &[Row]) -> Option<Var> {
    let leftmost = rows[0].leftmost()?;
    if rows.iter().all(|row| row.leftmost() == Some(leftmost)) {
        return Some(leftmost);
    }
    let mut demands: FxHashMap<Var, usize> = FxHashMap::default();
    for (place, _) in rows.iter().flat_map(|row| &row.pending) {
        *demands.entry(*place).or_default() += 1;
    }
    rows[0].pending.iter().rev().map(|pending| pending.0).find(|place| demands[place] == rows.len())
}

/// Groups neighbours that look at the same place next, which keeps the rules in their order.
fn runs(rows: Vec<Row>) -> Vec<Vec<Row>> {
    let mut runs: Vec<Vec<Row>> = vec![];
    for row in rows {
        match runs.last_mut() {
            Some(run) if row.leftmost().is_some() && run[0].leftmost() == row.leftmost() => run.push(row),
            _ => runs.push(vec![row]),
        }
    }
    runs
}
