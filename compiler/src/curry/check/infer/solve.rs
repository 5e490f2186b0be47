//! Solves constraints by the givens, the instances and the functional dependencies.

use rustc_hash::FxHashMap;

use super::{Checker, Evidence, EvidenceId, Wanted};
use crate::base::known::KNOWN;
use crate::curry::check::report;
use crate::curry::env::interface::Determination;
use crate::curry::env::types::{Constraint, Node, Type};
use crate::flat::deeper;

/// How long a chain of instances may be, each needing the next.
const MAX_DEPTH: u32 = 10_000;

/// How far down a chain one round compares the dependencies of each constraint with those of all others, which
/// takes cubic time if the types keep growing. Further down the givens and the instances decide, and what they
/// leave stuck is compared in the next round.
const COMPARED_DEPTH: u32 = 32;

/// One pass over some constraints.
#[derive(Default)]
struct Round {
    seen: FxHashMap<Constraint, EvidenceId>,
    stuck: Vec<Wanted>,
    /// Those of the givens come first.
    determinations: Vec<Determination>,
    given_determinations: usize,
    /// Whether a constraint had dependencies, which may have solved variables that this round made.
    has_dependencies: bool,
    /// Whether a constraint from the context of an instance is stuck.
    is_context_stuck: bool,
    /// Whether the instances have gone round in circles.
    endless: bool,
}

impl Round {
    fn postpone(&mut self, wanted: Wanted, depth: u32) {
        self.is_context_stuck |= depth > 0;
        self.stuck.push(wanted);
    }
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
            round.given_determinations = round.determinations.len();
            wanted.into_iter().for_each(|each| self.search(each, &mut round));
            wanted = round.stuck;
            let may_go_on = round.has_dependencies && round.is_context_stuck;
            if self.cx.env.types.oldest_solved == watermark && !may_go_on {
                break;
            }
        }
        wanted
    }

    /// Reduces one constraint as far as it goes. A search that does not end leaves nothing but an error.
    fn search(&mut self, wanted: Wanted, round: &mut Round) {
        let class = wanted.constraint.class.base;
        let span = wanted.span;
        let stuck = round.stuck.len();
        self.reduce(wanted, round, 0);
        if std::mem::take(&mut round.endless) {
            round.stuck.truncate(stuck);
            if !std::mem::replace(&mut self.has_met_endless_search, true) {
                self.cx.error(span, format!("the search for an instance of `{class}` does not end"));
            }
        }
    }

    /// `depth` counts the instances that have led here in this round.
    fn reduce(&mut self, mut wanted: Wanted, round: &mut Round, depth: u32) {
        // Once the module is refused, further uses of the faulty instance are not worth a full search each.
        round.endless |= wanted.depth > if self.has_met_endless_search { COMPARED_DEPTH } else { MAX_DEPTH };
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
        self.improve(&wanted, round, depth);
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
            return round.postpone(wanted, depth);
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
            for each in self.wanted.split_off(first) {
                deeper(|| self.reduce(Wanted { depth: wanted.depth + 1, ..each }, round, depth + 1));
            }
            return;
        }
        let mut candidates = self.cx.env.candidates(&wanted.constraint);
        let types = &self.cx.env.types;
        let arguments = &wanted.constraint.arguments;
        candidates.retain(|instance| types.might_match(&instance.head.arguments, arguments));
        let may_change =
            || types.variables(arguments).into_iter().any(|variable| is_open(&types.node(variable)));
        if heads.iter().any(is_open) || (!candidates.is_empty() && may_change()) {
            round.postpone(wanted, depth);
        } else {
            self.no_instance(&wanted, candidates.len() > 1);
        }
    }

    /// Unifies what the functional dependencies say must be equal.
    fn improve(&mut self, wanted: &Wanted, round: &mut Round, depth: u32) {
        let is_compared = depth <= COMPARED_DEPTH;
        for own in self.cx.env.determinations(&wanted.constraint) {
            round.has_dependencies = true;
            let others = if is_compared { round.determinations.len() } else { round.given_determinations };
            let types = &self.cx.env.types;
            let agrees = |other: &&Determination| {
                other.dependency == own.dependency && types.equal(&other.from, &own.from)
            };
            let known = round.determinations[..others].iter().find(agrees).map(|other| other.to.clone());
            let is_new = is_compared && known.is_none();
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
