//! Patterns to cases. Each rule's body appears once in the result, so its size is linear.
//!
//! Flexible rules become a definitional tree: a run of rules that all demand one argument share a case
//! on the leftmost such, and runs are joined by a choice. Rigid ones become a backtracking automaton: a
//! run that fails to match jumps to the next.

use std::iter::Peekable;
use std::vec::IntoIter;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::bindings::LowerResult;
use super::build::{self, Frame, wrap};
use crate::curry::check::resolve::tree::{Matching, Pattern, PatternKind, Rule, VariableId};
use crate::curry::env::interface::Sort;
use crate::flat::{self, Branch, Case, Expr, Join, Label, Literal, Origin, Var, deeper};

/// What happens when nothing matches.
#[derive(Clone, Copy)]
pub enum Fallback {
    Fail,
    Jump(Label),
}

/// What matching has done with a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    None,
    /// One case examines it, and nothing else can refer to it.
    OneCase,
    /// Several cases examine it, or a pattern has named it, so that the user's code may use it at will.
    Any,
}

/// What remains to be matched of one rule.
#[derive(Default)]
struct Row<'a> {
    rule: usize,
    /// Constructors and literals, from left to right.
    tests: Vec<(Var, Pattern<'a>)>,
    /// Lazy and functional patterns, which wait until the tests have passed.
    deferred: Vec<(Var, Pattern<'a>)>,
}

type Rows<'a> = Peekable<IntoIter<Row<'a>>>;

struct Matcher<'m, L> {
    matching: Matching,
    origin: Origin,
    /// Lowers the rule at a position, once its patterns have matched.
    rule: &'m mut dyn FnMut(&mut L, usize, Fallback) -> Expr,
}

/// What tells the branches of a case apart.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Int(BigInt),
    Other(u64),
}

impl<'a, 'c, 'i> Lowering<'a, 'c, 'i> {
    /// Matches `subjects` against rules. Those at the positions `plural` are plural arguments.
    pub(super) fn rules(
        &mut self,
        subjects: &[Var],
        plural: &[u32],
        rules: &[Rule<'a>],
        matching: Matching,
        origin: Origin,
        result: LowerResult<'a, 'c, 'i>,
    ) -> Expr {
        let positions =
            |rule: &Rule<'a>| (0..).zip(subjects.iter().copied().zip(rule.patterns.iter().copied()));
        let mut rows = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let singular =
                positions(rule).filter(|(position, _)| !plural.contains(position)).map(|(_, pair)| pair);
            rows.push(self.row(index, singular));
        }
        let mut rule = |this: &mut Self, index: usize, fallback| {
            let rule = &rules[index];
            let origin = this.origin(rule.span);
            let plural = positions(rule).filter(|(position, _)| plural.contains(position));
            let mut frames: Vec<Frame> =
                plural.flat_map(|(_, (source, pattern))| this.bind_plural(source, pattern)).collect();
            frames.extend(rule.repeated.iter().map(|&(first, again)| {
                let both = build::vars(&[this.shared(first), this.shared(again)]);
                Frame::Require(build::primitive("Prelude.constrEq", both, origin), origin)
            }));
            let body = this.body(&rule.body, fallback, result);
            let has_guards = rule.body.results.iter().any(|(guard, _)| guard.is_some());
            wrap(frames, if has_guards { body } else { this.marked_as_rule(body, origin) })
        };
        self.rows(rows, Fallback::Fail, &mut Matcher { matching, origin, rule: &mut rule })
    }

    pub(super) fn match_one(
        &mut self,
        subject: Var,
        pattern: Pattern<'a>,
        matching: Matching,
        fallback: Fallback,
        body: &mut dyn FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let row = self.row(0, [(subject, pattern)].into_iter());
        let origin = self.origin(pattern.span);
        self.rows(vec![row], fallback, &mut Matcher { matching, origin, rule: &mut |this, _, _| body(this) })
    }

    /// Gives `build` a variable for `scrutinee`, and avoids a thunk if the result starts by examining it.
    /// `build` may use the variable only as the subject of patterns.
    pub(crate) fn scrutinise(&mut self, scrutinee: Expr, build: impl FnOnce(&mut Self, Var) -> Expr) -> Expr {
        if let Expr::Var(var) = scrutinee {
            return build(self, var);
        }
        let var = self.fresh();
        let mut body = build(self, var);
        let mut first = &mut body;
        while let Expr::Join(join) = first {
            first = &mut join.scope;
        }
        let needs_no_name = self.uses[var.0 as usize] == Use::OneCase;
        match first {
            Expr::Case(case) if case.scrutinee == Expr::Var(var) && needs_no_name => {
                case.scrutinee = scrutinee;
                body
            }
            Expr::Case(case) if case.scrutinee == Expr::Var(var) => {
                Expr::Force(var, Box::new(scrutinee), Box::new(body))
            }
            _ => Expr::Let(var, Box::new(scrutinee), Box::new(body)),
        }
    }

    /// Gives `scope` a fallback that leads to `otherwise`.
    pub(super) fn with_fallback(
        &mut self,
        scope: impl FnOnce(&mut Self, Fallback) -> Expr,
        otherwise: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let label = Label(self.jumps.len() as u32);
        self.jumps.push(0);
        let mut scope = scope(self, Fallback::Jump(label));
        match (self.jumps[label.0 as usize], &mut scope) {
            (0, _) => scope,
            (1, Expr::Case(case)) if matches!(case.default, Some(Expr::Jump(target, _)) if target == label) =>
            {
                case.default = Some(otherwise(self));
                scope
            }
            _ => Expr::Join(Box::new(Join { label, params: Vec::new(), body: otherwise(self), scope })),
        }
    }

    pub(super) fn fall_back(&mut self, fallback: Fallback) -> Option<Expr> {
        let Fallback::Jump(label) = fallback else { return None };
        self.jumps[label.0 as usize] += 1;
        Some(Expr::Jump(label, Vec::new()))
    }

    fn row(&mut self, rule: usize, patterns: impl Iterator<Item = (Var, Pattern<'a>)>) -> Row<'a> {
        let mut row = Row { rule, ..Row::default() };
        patterns.for_each(|(subject, pattern)| self.add_pattern(&mut row, subject, pattern));
        row
    }

    fn add_pattern(&mut self, row: &mut Row<'a>, subject: Var, mut pattern: Pattern<'a>) {
        loop {
            pattern = match *pattern.kind {
                PatternKind::Wildcard | PatternKind::Invalid(_) => return,
                PatternKind::Variable(variable) => return self.bind_subject(variable, subject),
                PatternKind::As(variable, inner) => {
                    self.bind_subject(variable, subject);
                    inner
                }
                PatternKind::String(list) => list,
                PatternKind::Constructor(constructor, &[field]) if matches!(&self.cx.env.value(constructor).sort, Sort::Constructor(data, _) if data.is_newtype()) => {
                    field
                }
                PatternKind::Constructor(..) | PatternKind::Literal { .. } => {
                    return row.tests.push((subject, pattern));
                }
                PatternKind::Lazy(_) | PatternKind::Functional(_) => {
                    self.uses[subject.0 as usize] = Use::Any;
                    return row.deferred.push((subject, pattern));
                }
            };
        }
    }

    fn bind_subject(&mut self, variable: VariableId, subject: Var) {
        self.uses[subject.0 as usize] = Use::Any;
        self.bind(variable, subject);
    }

    fn rows(&mut self, rows: Vec<Row<'a>>, fallback: Fallback, matcher: &mut Matcher<Self>) -> Expr {
        let mut rows = rows.into_iter().peekable();
        deeper(|| match matcher.matching {
            Matching::Rigid => self.first_match(&mut rows, fallback, matcher),
            Matching::Flexible => {
                let runs = std::iter::from_fn(|| next_run(&mut rows, usize::MAX));
                build::any_of(
                    runs.map(|run| self.run(run, Fallback::Fail, matcher)).collect(),
                    matcher.origin,
                )
            }
        })
    }

    fn first_match(&mut self, rows: &mut Rows<'a>, fallback: Fallback, matcher: &mut Matcher<Self>) -> Expr {
        let Some(run) = next_run(rows, 1) else { return Expr::Fail(matcher.origin) };
        if rows.peek().is_none() {
            return self.run(run, fallback, matcher);
        }
        let matcher = std::cell::RefCell::new(matcher);
        self.with_fallback(
            |this, next| this.run(run, next, &mut matcher.borrow_mut()),
            |this| deeper(|| this.first_match(rows, fallback, &mut matcher.borrow_mut())),
        )
    }

    fn run(
        &mut self,
        (subject, mut rows): (Option<Var>, Vec<Row<'a>>),
        fallback: Fallback,
        matcher: &mut Matcher<Self>,
    ) -> Expr {
        let Some(subject) = subject else {
            let row = rows.swap_remove(0);
            let frames = self.deferred(&row.deferred);
            return wrap(frames, (matcher.rule)(self, row.rule, fallback));
        };
        let used = &mut self.uses[subject.0 as usize];
        *used = if *used == Use::None { Use::OneCase } else { Use::Any };
        let mut groups: Vec<(flat::Pattern, Vec<Row>)> = Vec::new();
        let mut positions: FxHashMap<Key, usize> = FxHashMap::default();
        for mut row in rows {
            let Some(at) = row.tests.iter().position(|&(tested, _)| tested == subject) else { continue };
            let later = row.tests.split_off(at);
            let Some((key, head, fields)) = self.head_of(later[0].1) else { continue };
            let position = *positions.entry(key).or_insert(groups.len());
            if position == groups.len() {
                let fresh =
                    |constructor| flat::Pattern::Constructor(constructor, self.fresh_many(fields.len()));
                groups.push((head.map_or_else(flat::Pattern::Literal, fresh), Vec::new()));
            }
            if let flat::Pattern::Constructor(_, vars) = &groups[position].0 {
                vars.iter().zip(fields).for_each(|(&var, &field)| self.add_pattern(&mut row, var, field));
            }
            row.tests.extend(&later[1..]);
            groups[position].1.push(row);
        }
        let is_complete = matches!(groups.first(), Some((flat::Pattern::Constructor(first, _), _))
            if first.data_type.constructors.len() == groups.len());
        let branches = groups
            .into_iter()
            .map(|(pattern, rows)| Branch { pattern, body: self.rows(rows, fallback, matcher) })
            .collect();
        let default = if is_complete { None } else { self.fall_back(fallback) };
        let flexible = matcher.matching == Matching::Flexible;
        Expr::Case(Box::new(Case {
            scrutinee: Expr::Var(subject),
            flexible,
            branches,
            default,
            origin: matcher.origin,
        }))
    }

    /// A test's constructor, or else its literal, with its fields.
    fn head_of(&mut self, test: Pattern<'a>) -> Option<(Key, Result<flat::Con, Literal>, &'a [Pattern<'a>])> {
        match *test.kind {
            PatternKind::Constructor(constructor, fields) => {
                let Sort::Constructor(data, index) = &self.cx.env.value(constructor).sort else {
                    return None;
                };
                Some((Key::Other((*index).into()), Ok(data.con(*index as usize)), fields))
            }
            PatternKind::Literal { value, negated, site } => {
                let literal = self.plain_literal(value, site, negated)?;
                let key = match &literal {
                    Literal::Int(value) => Key::Int(value.clone()),
                    // Adding zero makes the two zeros one.
                    Literal::Float(value) => Key::Other((value + 0.0).to_bits()),
                    Literal::Char(code) => Key::Other((*code).into()),
                    Literal::String(_) => return None,
                };
                Some((key, Err(literal), &[]))
            }
            _ => None,
        }
    }

    fn deferred(&mut self, deferred: &[(Var, Pattern<'a>)]) -> Vec<Frame> {
        let mut frames = Vec::new();
        let mut functional = Vec::new();
        for &(subject, pattern) in deferred {
            let variables =
                pattern.variables().into_iter().map(|variable| self.bind_fresh(variable)).collect();
            match *pattern.kind {
                PatternKind::Lazy(inner) => {
                    frames.extend(
                        self.lazy_match(subject, inner)
                            .into_iter()
                            .map(|(var, value)| Frame::Let(var, value)),
                    );
                }
                PatternKind::Functional(pattern) => {
                    frames.push(Frame::Free(variables));
                    functional.push((subject, pattern));
                }
                _ => {}
            }
        }
        functional.sort_by_key(|(_, pattern)| pattern.call.span);
        let Some((_, first)) = functional.first() else { return frames };
        let origin = self.origin(first.call.span);
        let require = |pattern, value| {
            Frame::Require(build::primitive("Prelude.nonstrictEq", vec![pattern, value], origin), origin)
        };
        let (calls, subjects) = functional
            .iter()
            .map(|&(subject, pattern)| (self.expression(pattern.call), Expr::Var(subject)))
            .unzip();
        frames.push(require(build::tuple(calls), build::tuple(subjects)));
        for &(variable, inner) in functional.iter().flat_map(|(_, pattern)| pattern.aliases.iter().rev()) {
            frames.push(require(self.expression(inner), Expr::Var(self.shared(variable))));
        }
        frames
    }
}

/// The longest run of rows that all test one of the first `choices` variables that the first row tests,
/// with the leftmost such variable. A row without tests is a run by itself.
fn next_run<'a>(rows: &mut Rows<'a>, choices: usize) -> Option<(Option<Var>, Vec<Row<'a>>)> {
    let mut run = vec![rows.next()?];
    let mut common: Vec<Var> = run[0].tests.iter().take(choices).map(|&(subject, _)| subject).collect();
    let tests = |row: &Row, subject: &Var| row.tests.iter().any(|(tested, _)| tested == subject);
    while let Some(row) = rows.next_if(|row| common.iter().any(|subject| tests(row, subject))) {
        common.retain(|subject| tests(&row, subject));
        run.push(row);
    }
    Some((common.first().copied(), run))
}
