//! Rules, alternatives, guards and patterns, tried from top to bottom and from left to right.

use super::{Env, Evaluator, FAIL, Node, State, UNSPECIFIED, Work, position};
use crate::course::Outcome;
use crate::source::tree::{Expr, Pattern, Rule};

/// What a pattern does with an unbound variable.
#[derive(Clone, Copy, PartialEq)]
enum Unknowns {
    Await,
    Bind,
}

impl<'p> Evaluator<'p, '_> {
    /// Every rule that matches applies.
    pub fn apply_rules(&mut self, rules: &'p [Rule], env: &Env<'p>, arguments: &[Node]) -> Outcome<Node> {
        let mut candidates: Vec<&Rule> = rules.iter().collect();
        // Rules that all ask for a constructor make no choice once the argument has one.
        if rules.len() > 1 && rules.iter().all(|rule| is_refutable(&rule.patterns[0])) {
            let first = self.force(arguments[0])?;
            candidates.retain(|rule| may_match(&rule.patterns[0], &self.heap[first]));
        }
        let last = candidates.pop().ok_or(FAIL)?;
        let rule = candidates.into_iter().find(|_| !self.course.decisions.goes_right()).unwrap_or(last);
        self.try_rule(rule, env.clone(), arguments, Unknowns::Bind)?.ok_or(FAIL)
    }

    /// The first alternative whose pattern matches and one of whose guards holds.
    pub fn first_alternative(&mut self, rules: &'p [Rule], env: &Env<'p>, subject: Node) -> Outcome<Node> {
        let mut results = rules.iter().map(|rule| {
            // The report fixes no order within a pattern, so a system need not look at the rest of one that clashes.
            let is_ruled_out = rule.patterns.iter().any(|pattern| self.clashes(pattern, subject));
            let result = self.try_rule(rule, env.clone(), &[subject], Unknowns::Await);
            if is_ruled_out && result.is_err() { Err(UNSPECIFIED) } else { result }
        });
        results.find_map(Result::transpose).unwrap_or(Err(FAIL))
    }

    /// Whether what has been evaluated of `subject` already differs from `pattern`.
    fn clashes(&self, pattern: &Pattern, subject: Node) -> bool {
        match (pattern, &self.heap[subject]) {
            (_, &State::Indirection(target)) => self.clashes(pattern, target),
            (Pattern::As(_, inner), _) => self.clashes(inner, subject),
            (Pattern::Construct("Score", inner), _) => self.clashes(&inner[0], subject),
            (_, value) if !may_match(pattern, value) => true,
            (Pattern::Construct(_, parts), State::Constructor(_, fields)) => {
                parts.iter().zip(fields).any(|(part, &field)| self.clashes(part, field))
            }
            (Pattern::Record(name, parts), State::Constructor(_, fields)) => {
                parts.iter().any(|(label, part)| {
                    position(name, label).is_ok_and(|index| self.clashes(part, fields[index]))
                })
            }
            _ => false,
        }
    }

    fn try_rule(
        &mut self,
        rule: &'p Rule,
        mut env: Env<'p>,
        arguments: &[Node],
        unknowns: Unknowns,
    ) -> Outcome<Option<Node>> {
        if !self.match_all(rule.patterns.iter().zip(arguments.iter().copied()), &mut env, unknowns)? {
            return Ok(None);
        }
        let env = self.declare(&rule.locals, env);
        for (guard, result) in &rule.results {
            if guard.as_ref().map_or(Ok(true), |guard| self.holds(guard, &env))? {
                return self.eval(result, &env).map(Some);
            }
        }
        Ok(None)
    }

    fn match_all(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Node)>,
        env: &mut Env<'p>,
        unknowns: Unknowns,
    ) -> Outcome<bool> {
        for (pattern, subject) in pairs {
            if !self.matches(pattern, subject, env, unknowns)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches(
        &mut self,
        pattern: &'p Pattern,
        subject: Node,
        env: &mut Env<'p>,
        unknowns: Unknowns,
    ) -> Outcome<bool> {
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Variable(name) => env.bind(name, subject),
            Pattern::Lazy(inner) => self.match_later(inner, subject, env),
            Pattern::As(name, inner) => {
                env.bind(name, subject);
                return self.matches(inner, subject, env, unknowns);
            }
            Pattern::Construct("Score", inner) => return self.matches(&inner[0], subject, env, unknowns),
            Pattern::Split(front, rest) => {
                let (skipped, remaining) = self.split(subject)?;
                env.bind(front, skipped);
                return self.matches(rest, remaining, env, unknowns);
            }
            _ => return self.matches_head(pattern, subject, env, unknowns),
        }
        Ok(true)
    }

    fn matches_head(
        &mut self,
        pattern: &'p Pattern,
        subject: Node,
        env: &mut Env<'p>,
        unknowns: Unknowns,
    ) -> Outcome<bool> {
        let subject = self.force(subject)?;
        if unknowns == Unknowns::Bind && matches!(self.heap[subject], State::Unbound) {
            let value = match pattern {
                Pattern::Int(value) => State::Int(*value),
                Pattern::Construct(name, fields) if fields.is_empty() => State::Constructor(name, vec![]),
                _ => unreachable!("unknowns are numbers or colours"),
            };
            self.bind(subject, value)?;
        }
        let value = self.awaited(subject)?;
        match (pattern, &value) {
            _ if !may_match(pattern, &value) => Ok(false),
            (Pattern::Construct(_, parts), State::Constructor(_, fields)) => {
                self.match_all(parts.iter().zip(fields.iter().copied()), env, unknowns)
            }
            (Pattern::Record(name, parts), State::Constructor(_, fields)) => {
                let pairs = parts.iter().map(|(label, part)| Ok((part, fields[position(name, label)?])));
                self.match_all(pairs.collect::<Outcome<Vec<_>>>()?, env, unknowns)
            }
            _ => Ok(true),
        }
    }

    /// Any front of a list, and the rest.
    fn split(&mut self, list: Node) -> Outcome<(Node, Node)> {
        if !self.course.decisions.goes_right() {
            return Ok((self.construct("[]", vec![]), list));
        }
        let (head, tail) = self.cell(list)?.ok_or(FAIL)?;
        let (front, rest) = self.split(tail)?;
        Ok((self.construct(":", vec![head, front]), rest))
    }

    /// Binds the variables of a pattern, which is matched as a whole when the first of them is needed.
    pub fn match_later(&mut self, pattern: &'p Pattern, subject: Node, env: &mut Env<'p>) {
        let whole = self.node(State::Thunk(Work::Match(pattern, subject)));
        for (index, name) in variables(pattern).into_iter().enumerate() {
            env.bind(name, self.node(State::Thunk(Work::Part(whole, index))));
        }
    }

    pub fn match_now(&mut self, pattern: &'p Pattern, subject: Node) -> Outcome<Node> {
        let mut env = Env::default();
        if !self.matches(pattern, subject, &mut env, Unknowns::Bind)? {
            return Err(FAIL);
        }
        let parts = variables(pattern).into_iter().map(|name| env.get(name).expect("a matched variable"));
        Ok(self.construct("(,)", parts.collect()))
    }

    pub fn comprehend(
        &mut self,
        pattern: &'p Pattern,
        parts: &'p [Expr; 3],
        mut source: Node,
        outer: &Env<'p>,
    ) -> Outcome<Node> {
        while let Some((head, tail)) = self.cell(source)? {
            let mut env = outer.clone();
            if self.matches(pattern, head, &mut env, Unknowns::Await)? && self.holds(&parts[1], &env)? {
                let element = self.delay(&parts[2], &env);
                let rest = self.node(State::Thunk(Work::Comprehension(pattern, parts, tail, outer.clone())));
                return Ok(self.construct(":", vec![element, rest]));
            }
            source = tail;
        }
        Ok(self.construct("[]", vec![]))
    }
}

fn is_refutable(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Construct(name, _) => *name != "Score",
        _ => matches!(pattern, Pattern::Int(_) | Pattern::Record(..)),
    }
}

fn may_match(pattern: &Pattern, value: &State) -> bool {
    match (pattern, value) {
        (Pattern::Int(wanted), State::Int(found)) => wanted == found,
        (Pattern::Construct(wanted, _) | Pattern::Record(wanted, _), State::Constructor(found, _)) => {
            wanted == found
        }
        _ => true,
    }
}

fn variables(pattern: &Pattern) -> Vec<&str> {
    match pattern {
        Pattern::Wildcard | Pattern::Int(_) => vec![],
        Pattern::Variable(name) => vec![name],
        Pattern::Construct(_, parts) => parts.iter().flat_map(variables).collect(),
        Pattern::Record(_, parts) => parts.iter().flat_map(|(_, part)| variables(part)).collect(),
        Pattern::As(name, inner) | Pattern::Split(name, inner) => {
            [vec![name.as_str()], variables(inner)].concat()
        }
        Pattern::Lazy(inner) => variables(inner),
    }
}
