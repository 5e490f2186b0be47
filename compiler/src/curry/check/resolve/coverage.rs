//! Warns of missing patterns, overlapping rules and unreachable alternatives.
//!
//! All three come from one walk over the cases that the patterns tell apart. There can be exponentially
//! many, so the walk has a budget, and says nothing once that is spent.

use rustc_hash::FxHashMap;

use super::tree::{Matching, Pattern, PatternKind, Rule};
use crate::base::known::{self, KNOWN};
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::notes::Cause;
use crate::curry::env::interface::{Environment, Sort};
use crate::curry::syntax::tree::Literal;
use crate::curry::syntax::{Warnings, is_operator, prefix_form};
use crate::flat::deeper;

/// How many patterns the walk may look at, for each rule.
const BUDGET: usize = 500;

/// How many missing cases are shown.
const MAX_EXAMPLES: usize = 3;

/// What examples show where no pattern would say it.
const OTHER_NUMBER: &str = "<another number>";
const OTHER_CHARACTER: &str = "<another character>";
const TOO_DEEP: &str = "...";

/// An argument, or a field within one.
type Place = usize;

#[derive(Clone)]
struct Row<'a> {
    rule: usize,
    tests: Vec<(Place, Pattern<'a>)>,
}

/// What a value starts with: a constructor, or a literal by its text.
type Head = Symbol;

struct Walk<'w, 'a> {
    env: &'w Environment,
    rules: &'w [Rule<'a>],
    matching: Matching,
    budget: Option<usize>,
    /// What is known of each place in the current case, with the place of its first field and their number.
    known: Vec<Option<(Head, Place, usize)>>,
    missing: Vec<Vec<String>>,
    reached: Vec<bool>,
    overlap: Option<(usize, usize, Vec<String>)>,
}

/// The rules of the function `name`, or else the alternatives of the case at `span`. Gives the left-hand
/// sides that could be added without an overlap.
pub fn check(
    cx: &mut Context,
    name: Option<Symbol>,
    rules: &[Rule],
    matching: Matching,
    has_default: bool,
    span: Span,
) -> Vec<String> {
    let is_wanted = cx.warns(Warnings::INCOMPLETE_PATTERNS | Warnings::OVERLAPPING) || cx.notes.is_some();
    if !is_wanted || rules.iter().flat_map(|rule| rule.patterns).any(|&pattern| is_faulty(pattern)) {
        return Vec::new();
    }
    let known = vec![None; rules[0].patterns.len()];
    let reached = vec![false; rules.len()];
    let budget = Some(BUDGET * (rules.len() + 20));
    let mut walk =
        Walk { env: &cx.env, rules, matching, budget, known, missing: Vec::new(), reached, overlap: None };
    walk.explore(
        rules.iter().enumerate().map(|(rule, each)| Row { rule, tests: tests(0, each.patterns) }).collect(),
    );
    let Walk { budget: Some(_), missing, reached, overlap, .. } = walk else { return Vec::new() };

    let left_side = |arguments: &[String]| match (name, arguments) {
        (Some(name), [left, right]) if is_operator(name) => format!("{left} {name} {right}"),
        (Some(name), _) => [&[prefix_form(name)], arguments].concat().join(" "),
        (None, _) => arguments.concat(),
    };
    let shown = |arguments: &[String]| format!("`{}`", left_side(arguments));
    let noun = if name.is_some() { "rule" } else { "alternative" };
    if !missing.is_empty() && !has_default {
        let examples: Vec<String> =
            missing.iter().take(MAX_EXAMPLES).map(|arguments| shown(arguments)).collect();
        let more = if missing.len() > MAX_EXAMPLES { " and others" } else { "" };
        cx.warn(
            Warnings::INCOMPLETE_PATTERNS,
            span,
            format!("no {noun} matches {}{more}", examples.join(", ")),
            None,
        );
    }
    if let Some((first, second, arguments)) = overlap {
        cx.note_cause(rules[first].span, Cause::Overlap(rules[second].span));
        let line = cx.source.line_of(rules[first].span.start);
        let message =
            format!("this {noun} overlaps the one on line {line}: both match {}", shown(&arguments));
        let hint = format!(
            "every matching {noun} is applied, so there may be several values; `case` takes the first match"
        );
        let other = (rules[first].span, "this matches too");
        cx.warn_beside(Warnings::OVERLAPPING, rules[second].span, message, Some(hint), other);
    }
    for (rule, _) in rules.iter().zip(reached).filter(|&(_, reached)| matching == Matching::Rigid && !reached)
    {
        let message = "this alternative is never reached: those before it match all that it does".to_owned();
        cx.warn(Warnings::OVERLAPPING, rule.span, message, None);
    }
    let writable = |left: String| {
        let widened = left.replace(OTHER_NUMBER, "_").replace(OTHER_CHARACTER, "_").replace(TOO_DEEP, "_");
        (widened == left || matching == Matching::Rigid).then_some(widened)
    };
    missing
        .iter()
        .filter(|_| !has_default)
        .map(|arguments| left_side(arguments))
        .filter_map(writable)
        .collect()
}

fn is_faulty(pattern: Pattern) -> bool {
    let mut found = false;
    pattern.walk(&mut |kind| found |= matches!(kind, PatternKind::Invalid(_)));
    found
}

/// The constructors and literals among patterns whose places start at `first`.
fn tests<'a>(first: Place, patterns: &[Pattern<'a>]) -> Vec<(Place, Pattern<'a>)> {
    let test = |(place, &(mut pattern)): (Place, &Pattern<'a>)| loop {
        match *pattern.kind {
            PatternKind::As(_, inner) | PatternKind::String(inner) => pattern = inner,
            PatternKind::Constructor(..) | PatternKind::Literal { .. } => return Some((place, pattern)),
            _ => return None,
        }
    };
    (first..).zip(patterns).filter_map(test).collect()
}

impl<'a> Walk<'_, 'a> {
    fn explore(&mut self, mut rows: Vec<Row<'a>>) {
        match self.matching {
            Matching::Rigid => {
                let matched = rows.iter().take_while(|row| row.tests.is_empty()).count();
                for row in rows.drain(..matched) {
                    self.reached[row.rule] = true;
                    if self.rules[row.rule].body.results.iter().any(|(guard, _)| guard.is_none()) {
                        return;
                    }
                }
                if matched > 0 && rows.is_empty() {
                    return;
                }
            }
            Matching::Flexible => {
                if rows.iter().any(|row| row.tests.is_empty()) && !self.may_overlap(&mut rows) {
                    return;
                }
            }
        }
        match rows.iter().find_map(|row| row.tests.first()) {
            Some(&(place, test)) => deeper(|| self.split(place, test, &rows)),
            None if self.missing.len() <= MAX_EXAMPLES => self.missing.push(self.arguments()),
            None => {}
        }
    }

    /// For rows of which one matches: notes an overlap, or keeps two rows that will show one.
    fn may_overlap(&mut self, rows: &mut Vec<Row<'a>>) -> bool {
        // What a functional pattern or a repeated variable matches is not known here.
        let is_plain = |rule: &Rule| {
            rule.repeated.is_empty() && !rule.patterns.iter().any(|each| each.has_functional_part())
        };
        if rows.len() < 2 || self.overlap.is_some() {
            return false;
        }
        rows.retain(|row| is_plain(&self.rules[row.rule]));
        rows.sort_by_key(|row| !row.tests.is_empty());
        rows.truncate(2);
        match &rows[..] {
            [first, second] if second.tests.is_empty() => {
                self.overlap =
                    Some((first.rule.min(second.rule), first.rule.max(second.rule), self.arguments()));
                false
            }
            [first, _] => first.tests.is_empty(),
            _ => false,
        }
    }

    fn split(&mut self, place: Place, test: Pattern<'a>, rows: &[Row<'a>]) {
        let first_field = self.known.len();
        let mut groups: Vec<(Head, usize, Vec<Row>)> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut indifferent: Vec<Row> = Vec::new();
        for row in rows {
            let tested = row.tests.iter().position(|&(tested, _)| tested == place);
            let copies = if tested.is_none() { groups.len() } else { 0 };
            if !self.spend((1 + copies) * (1 + row.tests.len())) {
                return;
            }
            let Some(at) = tested else {
                groups.iter_mut().for_each(|(.., rows)| rows.push(row.clone()));
                indifferent.push(row.clone());
                continue;
            };
            let (head, fields) = self.head_of(row.tests[at].1);
            let position = *positions.entry(head).or_insert(groups.len());
            if position == groups.len() && self.spend(indifferent.len()) {
                groups.push((head, fields.len(), indifferent.clone()));
            }
            let tests = [&row.tests[..at], &tests(first_field, fields), &row.tests[at + 1..]].concat();
            groups
                .get_mut(position)
                .into_iter()
                .for_each(|(.., rows)| rows.push(Row { rule: row.rule, tests: tests.clone() }));
        }
        let others = self.alternatives(test).into_iter().filter(|(head, _)| !positions.contains_key(head));
        let shown = if indifferent.is_empty() { MAX_EXAMPLES + 1 } else { 1 };
        groups.extend(others.take(shown).map(|(head, arity)| (head, arity, indifferent.clone())));
        for (head, arity, rows) in groups {
            self.known[place] = Some((head, first_field, arity));
            self.known.resize(first_field + arity, None);
            self.explore(rows);
            self.known.truncate(first_field);
        }
        self.known[place] = None;
    }

    fn spend(&mut self, amount: usize) -> bool {
        self.budget = self.budget.and_then(|budget| budget.checked_sub(amount));
        self.budget.is_some()
    }

    fn head_of(&self, test: Pattern<'a>) -> (Head, &'a [Pattern<'a>]) {
        let (value, negated) = match *test.kind {
            PatternKind::Constructor(constructor, fields) => {
                return (self.env.value(constructor).name.base, fields);
            }
            PatternKind::Literal { value, negated, .. } => (value, negated),
            _ => return (KNOWN.underscore, &[]),
        };
        let text = match value {
            Literal::Int { digits, radix } => {
                u128::from_str_radix(digits, radix.into()).map_or(digits.to_owned(), |n| n.to_string())
            }
            Literal::Float(value) => value.to_string(),
            Literal::Char(code) => char::from_u32(code)
                .filter(|c| !c.is_control())
                .map_or(format!("'\\{code}'"), |c| format!("'{c}'")),
            Literal::String(_) => String::new(),
        };
        (Symbol::new(&if negated { format!("(-{text})") } else { text }), &[])
    }

    /// The constructors of a test's type with their arities; for a literal, one that stands for all others.
    fn alternatives(&self, test: Pattern) -> Vec<(Head, usize)> {
        match *test.kind {
            PatternKind::Constructor(constructor, _)
                if let Sort::Constructor(data, _) = &self.env.value(constructor).sort =>
            {
                data.constructors.iter().map(|each| (each.name, each.fields.len())).collect()
            }
            PatternKind::Literal { value: Literal::Char(_), .. } => {
                vec![(Symbol::new(OTHER_CHARACTER), 0)]
            }
            _ => vec![(Symbol::new(OTHER_NUMBER), 0)],
        }
    }

    fn arguments(&self) -> Vec<String> {
        let count = self.rules[0].patterns.len();
        (0..count).map(|place| self.example(place, 0)).collect()
    }

    /// What is known of a place, as a pattern that can stand as an argument.
    fn example(&self, place: Place, depth: u32) -> String {
        let Some((head, first, arity)) = self.known[place] else { return "_".to_owned() };
        if depth > 8 {
            return TOO_DEEP.to_owned();
        }
        let fields: Vec<String> =
            (first..first + arity).map(|field| self.example(field, depth + 1)).collect();
        match &fields[..] {
            [] => head.to_string(),
            [left, right] if is_operator(head) => format!("({left} {head} {right})"),
            _ if known::is_built_in(head) => format!("({})", fields.join(", ")),
            _ => format!("({} {})", prefix_form(head), fields.join(" ")),
        }
    }
}
