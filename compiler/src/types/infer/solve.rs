//! Solves constraints by the givens, the instances and the functional dependencies.

use rustc_hash::FxHashMap;

use super::{Checker, Evidence, EvidenceId, Wanted};
use crate::flat::deeper;
use crate::front::known::KNOWN;
use crate::interface::Determination;
use crate::report;
use crate::types::{Constraint, Node, Type};

/// How long a chain of instances may be, each needing the next.
const MAX_DEPTH: u32 = 10_000;

/// One pass over some constraints.
#[derive(Default)]
struct Round {
    seen: FxHashMap<Constraint, EvidenceId>,
    stuck: Vec<Wanted>,
    determinations: Vec<Determination>,
    /// Whether the instances have gone round in circles.
    endless: bool,
}

impl Checker<'_, '_> {
    /// Gives those that cannot be decided until more is known of their types.
    pub(super) fn solve(&mut self, mut wanted: Vec<Wanted>) -> Vec<Wanted> {
        while !wanted.is_empty() {
            let watermark = self.cx.env.types.watermark();
            self.cx.env.types.oldest_solved = watermark;
            let mut round = Round::default();
            round
                .determinations
                .extend(self.givens.iter().flat_map(|(given, _)| self.cx.env.determinations(given)));
            for each in wanted {
                round.endless = false;
                self.reduce(each, &mut round, 0);
            }
            wanted = round.stuck;
            if self.cx.env.types.oldest_solved == watermark {
                break;
            }
        }
        wanted
    }

    fn reduce(&mut self, mut wanted: Wanted, round: &mut Round, depth: u32) {
        if depth > MAX_DEPTH && !std::mem::replace(&mut round.endless, true) {
            let class = wanted.constraint.class.base;
            self.cx.error(wanted.span, format!("the search for an instance of `{class}` does not end"));
        }
        if round.endless || !self.cx.has_room_for_types(wanted.span) {
            return;
        }
        wanted
            .constraint
            .arguments
            .iter_mut()
            .for_each(|argument| *argument = self.cx.env.types.find(*argument));
        if let Some(&earlier) = round.seen.get(&wanted.constraint) {
            return self.typing.set(wanted.evidence, Evidence::Same(earlier));
        }
        let errors = self.cx.errors.len();
        self.improve(&wanted, round);
        if self.cx.errors.len() == errors {
            self.decide(wanted.clone(), round, depth);
        }
        round.seen.entry(wanted.constraint).or_insert(wanted.evidence);
    }

    fn decide(&mut self, mut wanted: Wanted, round: &mut Round, depth: u32) {
        if self.cx.is_report() {
            report::fall_back_to_terms(&mut self.cx.env, &mut wanted.constraint);
        }
        let types = &self.cx.env.types;
        let heads: Vec<Node> =
            wanted.constraint.arguments.iter().map(|&argument| types.head(argument)).collect();
        let is_open = |head: &Node| matches!(head, Node::Open { .. });
        if heads.contains(&Node::Unknown) {
            return;
        }
        if let Some((_, id)) =
            self.givens.iter().rfind(|(given, _)| types.same_constraint(given, &wanted.constraint))
        {
            return self.typing.set(wanted.evidence, Evidence::Same(*id));
        }
        let Constraint { class, arguments } = &wanted.constraint;
        let may_be_given = self
            .givens
            .iter()
            .any(|(given, _)| given.class == *class && types.might_match(&given.arguments, arguments));
        if may_be_given || (!heads.is_empty() && heads.iter().all(is_open)) {
            return round.stuck.push(wanted);
        }
        if *class == KNOWN.numeric_pattern {
            if ![Type::INT, Type::FLOAT].contains(&arguments[0]) {
                return self.not_a_numeric_pattern(&wanted);
            }
            wanted.constraint.class = KNOWN.num;
        }
        if let Some((instance, values)) = self.cx.env.best_instance(&wanted.constraint) {
            let values: Vec<Type> =
                values.into_iter().map(|value| value.unwrap_or_else(|| self.fresh())).collect();
            let first = self.wanted.len();
            let needed = self.want_all(&instance.context, &values, wanted.span, wanted.cause);
            self.typing.set(wanted.evidence, Evidence::Instance(instance, needed));
            return self
                .wanted
                .split_off(first)
                .into_iter()
                .for_each(|each| deeper(|| self.reduce(each, round, depth + 1)));
        }
        let mut candidates = self.cx.env.candidates(&wanted.constraint);
        let (types, arguments) = (&self.cx.env.types, &wanted.constraint.arguments);
        candidates.retain(|instance| types.might_match(&instance.head.arguments, arguments));
        let may_change =
            || types.variables(arguments).into_iter().any(|variable| is_open(&types.node(variable)));
        if heads.iter().any(is_open) || (!candidates.is_empty() && may_change()) {
            round.stuck.push(wanted);
        } else {
            self.no_instance(&wanted, candidates.len() > 1);
        }
    }

    /// Unifies what the functional dependencies say must be equal.
    fn improve(&mut self, wanted: &Wanted, round: &mut Round) {
        for own in self.cx.env.determinations(&wanted.constraint) {
            let types = &self.cx.env.types;
            let agrees = |other: &&Determination| {
                other.dependency == own.dependency && types.equal(&other.from, &own.from)
            };
            let known = round.determinations.iter().find(agrees).map(|other| other.to.clone());
            let is_new = known.is_none();
            for (expected, &found) in
                known.or_else(|| self.determined_by_instance(&own)).into_iter().flatten().zip(&own.to)
            {
                self.expect(wanted.span, expected, found);
            }
            round.determinations.extend(is_new.then_some(own));
        }
    }

    fn determined_by_instance(&mut self, own: &Determination) -> Option<Vec<Type>> {
        let class = self.cx.env.class(own.dependency.0)?;
        let dependency = &class.dependencies[own.dependency.1];
        let first = if dependency.from.contains(&0) { own.constraint.arguments.clone() } else { Vec::new() };
        self.cx.env.candidates(&Constraint { class: class.name, arguments: first }).into_iter().find_map(
            |instance| {
                let (from, to) = dependency.sides(&instance.head.arguments);
                let values = self.cx.env.types.matching(&from, instance.variables, &own.from)?;
                let values: Vec<Type> =
                    values.into_iter().map(|value| value.unwrap_or_else(|| self.fresh())).collect();
                Some(to.into_iter().map(|of| self.cx.env.types.substitute(of, &values)).collect())
            },
        )
    }
}
