//! Adding constraints. This narrows no domain, so a whole model can be told before any of it is propagated.
//!
//! Each `+#` gives a variable, but few of those deserve a propagator. Such a variable is only *defined*:
//! a linear constraint takes its definition in its place, and it gets its value when its operands have
//! theirs. Any other use *enforces* the definition, as an equation.

use num_bigint::BigInt;
use num_traits::Signed;

use super::exact::{Sum, integer};
use super::linear::SHORT;
use super::parts::LONG;
use super::variables::{Event, INFINITY, LIMIT, small};
use super::{Difference, Domains, Propagator, Relation, Rule, Term};
use crate::solvers::table::{pack_fields, packed_enum};
use crate::solvers::{CONFLICT, Operand, Outcome, Value, Var};

packed_enum! {
    pub(super) enum Status {
        /// The variable has no definition, or it is enforced.
        Free,
        Unused,
        /// A constraint has taken it over. Another must not, or partial sums would take quadratic space.
        Used,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub status: Status,
    pub propagator: u32,
}

pack_fields!(Definition { status, propagator });

const NO_DEFINITION: Definition = Definition { status: Status::Free, propagator: 0 };

impl Domains {
    /// The bounds must be in order, and each infinite or not huge.
    pub(super) fn bounded(&mut self, min: i64, max: i64) -> Var {
        self.definitions.push(NO_DEFINITION);
        self.variables.add(min, max)
    }

    pub(super) fn unbounded(&mut self) -> Var {
        self.bounded(-INFINITY, INFINITY)
    }

    /// A variable for `operand` whose domain is kept up to date.
    pub(super) fn variable_for(&mut self, operand: Operand) -> Var {
        let value = match operand {
            Operand::Known(Value::Int(value)) if (-LIMIT..=LIMIT).contains(&value) => {
                return self.bounded(value, value);
            }
            Operand::Known(value) => integer(value),
            Operand::Unknown(variable) => {
                if self.definitions[variable as usize].status != Status::Free {
                    self.enforce(vec![variable]);
                }
                return variable;
            }
        };
        if let Some(value) = small(&value) {
            return self.bounded(value, value);
        }
        self.definitions.push(NO_DEFINITION);
        self.variables.add_huge(value)
    }

    pub(super) fn add_terms(&mut self, terms: impl IntoIterator<Item = Term>) -> (u32, u32) {
        let first = self.terms.len() as u32;
        terms.into_iter().for_each(|term| _ = self.terms.push(term));
        (first, self.terms.len() as u32)
    }

    /// Adds a propagator that `event` on any of its terms wakes.
    fn add(&mut self, rule: Rule, terms: Vec<Term>, constant: i64, result: Option<Var>, event: Event) -> u32 {
        let number = self.propagators.len() as u32;
        terms.iter().for_each(|term| self.watchers.push(event.of(term.variable), number));
        if let Some(result) = result.filter(|_| rule != Rule::Definition) {
            self.watchers.push(event.of(result), number);
        }
        let (first, end) = self.add_terms(terms);
        let relation = Relation::Equal;
        let origin = self.origin;
        self.propagators.push(Propagator { rule, relation, first, end, constant, result, origin })
    }

    fn terms_for(&mut self, operands: impl IntoIterator<Item = Operand>) -> Vec<Term> {
        operands.into_iter().map(|operand| Term { factor: 1, variable: self.variable_for(operand) }).collect()
    }

    /// The sum that defines `variable`.
    pub(super) fn definition(&self, variable: Var) -> Sum {
        let propagator = &self.propagators[self.definitions[variable as usize].propagator as usize];
        let terms = propagator.terms(&self.terms).iter().map(|term| (term.factor.into(), term.variable));
        Sum { terms: terms.collect(), constant: propagator.constant.into() }
    }

    /// Whether `variable` is defined by a single term, which costs nothing to repeat.
    fn is_view(&self, variable: Var) -> bool {
        let Definition { status, propagator } = self.definitions[variable as usize];
        status != Status::Free && self.propagators[propagator as usize].terms(&self.terms).len() == 1
    }

    /// Puts definitions in place of variables, where `wanted` says so.
    fn expand(&mut self, mut sum: Sum, mut wanted: impl FnMut(&mut Domains, Var) -> bool) -> Sum {
        let mut pending = std::mem::take(&mut sum.terms);
        while let Some((factor, variable)) = pending.pop() {
            let is_defined = self.definitions[variable as usize].status != Status::Free;
            if is_defined && !self.variables.is_known(variable) && wanted(self, variable) {
                let Sum { terms, constant } = self.definition(variable);
                sum.constant += &factor * constant;
                pending.extend(terms.into_iter().map(|(inner, variable)| (&factor * inner, variable)));
            } else {
                sum.terms.push((factor, variable));
            }
        }
        sum.simplified(&self.variables)
    }

    /// Expands the definitions that may still be taken over, and adds the others to `needed`.
    fn take_over(&mut self, sum: Sum, needed: &mut Vec<Var>) -> Sum {
        self.expand(sum, |domains, variable| {
            let is_available = domains.definitions[variable as usize].status == Status::Unused;
            if is_available {
                domains.definitions.edit(variable).status = Status::Used;
            } else if !domains.is_view(variable) {
                needed.push(variable);
            }
            is_available || domains.is_view(variable)
        })
    }

    fn enforce(&mut self, mut needed: Vec<Var>) {
        while let Some(variable) = needed.pop() {
            if self.definitions[variable as usize].status != Status::Free {
                let definition = self.definition(variable);
                self.definitions.set(variable, NO_DEFINITION);
                let equation = self.take_over(definition.plus(-1, Operand::Unknown(variable)), &mut needed);
                self.add_linear(equation, Relation::Equal, None);
            }
        }
    }

    /// The value of `sum`, or a variable that is defined by it.
    pub(super) fn define(&mut self, sum: Sum) -> Operand {
        let sum = self.expand(sum, |domains, variable| domains.is_view(variable));
        if sum.terms.is_empty() {
            return Operand::Known(Value::Big(sum.constant));
        }
        let sum = self.shortened(sum, Domains::define);
        let variable = self.unbounded();
        match sum.small_parts() {
            Some((terms, constant)) => {
                let propagator = self.add(Rule::Definition, terms, constant, Some(variable), Event::Known);
                self.definitions.set(variable, Definition { status: Status::Unused, propagator });
            }
            None => self.post_linear(sum.plus(-1, Operand::Unknown(variable)), Relation::Equal, None),
        }
        Operand::Unknown(variable)
    }

    /// `sum` is in the `relation` to 0. If there is a `truth`, whose domain is within 0..1, just when that is 1.
    pub(super) fn post_linear(&mut self, sum: Sum, relation: Relation, truth: Option<Var>) {
        let mut needed = Vec::new();
        let sum = self.take_over(sum, &mut needed);
        self.enforce(needed);
        self.add_linear(sum, relation, truth);
    }

    pub(super) fn add_linear(&mut self, sum: Sum, relation: Relation, truth: Option<Var>) {
        let sum = self.shortened(sum, Domains::partial_sum);
        let origin = self.origin;
        let tame = sum.tame_parts(&self.variables);
        if truth.is_none() && sum.terms.is_empty() && sum.verdict(&self.variables, relation) == Some(true) {
            return;
        }
        if (relation, truth) == (Relation::Different, None)
            && let Some((terms, constant)) = sum.small_parts()
            && let [left, right] = terms[..]
            && left.factor * right.factor.signum() == -1
            && right.factor.abs() == 1
        {
            let offset = constant * left.factor;
            self.differences.push(left.variable, Difference { other: right.variable, offset, origin });
            return self
                .differences
                .push(right.variable, Difference { other: left.variable, offset: -offset, origin });
        }
        let number = self.propagators.len() as u32;
        for (factor, variable) in &sum.terms {
            let events: &[Event] = match (relation, truth) {
                (Relation::AtMost, None) if factor.is_positive() => &[Event::Raised],
                (Relation::AtMost, None) => &[Event::Lowered],
                (Relation::Different, None) => &[Event::Known],
                (Relation::AtMost, _) => &[Event::Raised, Event::Lowered],
                _ if sum.terms.len() > SHORT => &[Event::Raised, Event::Lowered],
                _ => &[Event::Changed],
            };
            events.iter().for_each(|event| self.watchers.push(event.of(*variable), number));
        }
        truth.into_iter().for_each(|truth| self.watchers.push(Event::Known.of(truth), number));
        let (rule, (first, end), constant) = match tame {
            Some((terms, constant)) => (Rule::Linear, self.add_terms(terms), -constant),
            None => (Rule::Exact, [self.sums.push(sum); 2].into(), 0),
        };
        self.propagators.push(Propagator { rule, relation, first, end, constant, result: truth, origin });
    }

    pub(super) fn post_multiple(&mut self, result: Var, factor: BigInt, variable: Var) {
        let sum = Sum::default().plus(factor, Operand::Unknown(variable)).plus(-1, Operand::Unknown(result));
        self.post_linear(sum, Relation::Equal, None);
    }

    pub(super) fn product(&mut self, left: Operand, right: Operand) -> Operand {
        match (left, right) {
            (Operand::Known(factor), other) | (other, Operand::Known(factor)) => {
                self.define(Sum::default().plus(integer(factor), other))
            }
            (left, right) => self.function(Rule::Product, [left, right]),
        }
    }

    /// A variable for the result of a rule.
    pub(super) fn function(&mut self, rule: Rule, operands: impl IntoIterator<Item = Operand>) -> Operand {
        let terms = self.terms_for(operands);
        let result = self.unbounded();
        self.add(rule, terms, 0, Some(result), Event::Changed);
        Operand::Unknown(result)
    }

    pub(super) fn post_distinct(&mut self, operands: Vec<Operand>) {
        let terms: Vec<Term> = operands.into_iter().map(|operand| self.staggered(operand)).collect();
        let is_level = terms.iter().all(|term| term.factor == terms[0].factor);
        self.add(if is_level { Rule::Distinct } else { Rule::Staggered }, terms, 0, None, Event::Known);
    }

    /// A term for [`Rule::Staggered`], so that `x +# 1` needs no variable with a domain of its own.
    fn staggered(&mut self, operand: Operand) -> Term {
        if let Operand::Unknown(view) = operand
            && self.is_view(view)
            && let Some((terms, offset)) = self.definition(view).small_parts()
            && let [Term { factor: 1, variable }] = terms[..]
        {
            return Term { factor: offset, variable: self.variable_for(Operand::Unknown(variable)) };
        }
        Term { factor: 0, variable: self.variable_for(operand) }
    }

    /// How many of the `operands` equal `value`.
    pub(super) fn count(&mut self, value: Operand, operands: Vec<Operand>) -> Operand {
        if operands.len() > LONG {
            let parts = operands.chunks(LONG).map(|part| self.count(value.clone(), part.to_vec()));
            let total = parts.fold(Sum::default(), |total, part| total.plus(1, part));
            return self.define(total);
        }
        if let Operand::Known(known) = &value
            && let Some(value) = small(&integer(known.clone()))
        {
            // It starts open even for an empty list, so that propagation is what binds it.
            let total = self.bounded(0, operands.len() as i64 + 1);
            let terms = self.terms_for(operands);
            self.add(Rule::Count, terms, value, Some(total), Event::Changed);
            return Operand::Unknown(total);
        }
        let mut total = Sum::default();
        for operand in operands {
            let is_equal = self.bounded(0, 1);
            let difference = Sum::default().plus(1, operand).plus(-1, value.clone());
            self.post_linear(difference, Relation::Equal, Some(is_equal));
            total = total.plus(1, Operand::Unknown(is_equal));
        }
        self.define(total)
    }

    /// Keeps `operand` between two bounds. Unlike the rest, this may narrow at once, so propagation must follow.
    pub(super) fn restrict(&mut self, operand: Operand, min: &BigInt, max: &BigInt) -> Outcome {
        match (operand, small(min), small(max)) {
            (Operand::Known(value), ..) => {
                (min..=max).contains(&&integer(value)).then_some(()).ok_or(CONFLICT)
            }
            (operand, Some(min), Some(max)) => {
                let variable = self.variable_for(operand);
                self.variables.narrow(variable, min, max)
            }
            (operand, ..) => {
                let [above, below] = [(-1, min.clone()), (1, -max)]
                    .map(|(sign, constant)| Sum { terms: Vec::new(), constant }.plus(sign, operand.clone()));
                self.post_linear(above, Relation::AtMost, None);
                self.post_linear(below, Relation::AtMost, None);
                Ok(())
            }
        }
    }

    /// Notes bounds that a constraint has just put on the definition of `variable`, if it has one, so that the
    /// variable is bound once they meet. This too may narrow at once.
    pub(super) fn note_bounds(&mut self, variable: Var, min: i64, max: i64) -> Outcome {
        match self.definitions[variable as usize].status {
            Status::Free => Ok(()),
            _ => self.variables.narrow(variable, min, max),
        }
    }

    /// Makes two operands equal. This too may narrow at once.
    pub(super) fn join(&mut self, variable: Var, other: Operand) -> Outcome {
        match other {
            Operand::Known(value) if self.definitions[variable as usize].status == Status::Free => {
                return self.variables.assign_exact(variable, integer(value));
            }
            Operand::Unknown(other) if other != variable && self.are_kept_apart(variable, other) => {
                return Err(CONFLICT);
            }
            _ => {}
        }
        let difference = Sum::default().plus(1, Operand::Unknown(variable)).plus(-1, other);
        self.post_linear(difference, Relation::Equal, None);
        Ok(())
    }

    fn are_kept_apart(&self, left: Var, right: Var) -> bool {
        let [own, others] = [left, right].map(|variable| self.watchers.get(Event::Known.of(variable)));
        let is_distinct = |number: &u32| self.propagators[*number as usize].rule == Rule::Distinct;
        self.differences
            .get(left)
            .iter()
            .any(|difference| (difference.other, difference.offset) == (right, 0))
            || own.iter().any(|number| is_distinct(number) && others.binary_search(number).is_ok())
    }
}
