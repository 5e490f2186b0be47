//! Linear relations with numbers of any size, and with variables that have no bounds.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::variables::{INFINITY, LIMIT, Variables, saturated, small};
use super::{Domains, Propagator, Relation, Rule, Term};
use crate::solvers::table::pack_fields;
use crate::solvers::{CONFLICT, Operand, Outcome, Value, Var};

/// The terms plus the constant. A relation compares it with 0.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub terms: Vec<(BigInt, Var)>,
    pub constant: BigInt,
}

pack_fields!(Sum { terms, constant });

pub(super) fn integer(value: Value) -> BigInt {
    match value {
        Value::Int(value) => value.into(),
        Value::Big(value) => value,
        Value::Float(_) => unreachable!("the solver accepts no float"),
    }
}

impl Sum {
    pub fn plus(mut self, factor: impl Into<BigInt>, operand: Operand) -> Sum {
        match operand {
            Operand::Known(value) => self.constant += factor.into() * integer(value),
            Operand::Unknown(variable) => self.terms.push((factor.into(), variable)),
        }
        self
    }

    pub fn offset(mut self, amount: i64) -> Sum {
        self.constant += amount;
        self
    }

    pub fn negated(self) -> Sum {
        let terms = self.terms.into_iter().map(|(factor, variable)| (-factor, variable)).collect();
        Sum { terms, constant: -self.constant }
    }

    /// The same sum with each variable once, and without those that are known or cancel out.
    pub fn simplified(mut self, variables: &Variables) -> Sum {
        self.terms.sort_by_key(|&(_, variable)| variable);
        self.terms.dedup_by(|later, earlier| {
            let is_same = later.1 == earlier.1;
            if is_same {
                earlier.0 += &later.0;
            }
            is_same
        });
        self.terms.retain(|(factor, variable)| match variables.exact(*variable) {
            Some(value) => {
                self.constant += factor * value;
                false
            }
            None => !factor.is_zero(),
        });
        self
    }

    /// Its terms and its constant, if none of its numbers is huge.
    pub fn small_parts(&self) -> Option<(Vec<Term>, i64)> {
        let term =
            |(factor, variable): &(BigInt, Var)| Some(Term { factor: small(factor)?, variable: *variable });
        Some((self.terms.iter().map(term).collect::<Option<_>>()?, small(&self.constant)?))
    }

    /// The same, if no part of the sum can be huge either. Domains only shrink, so that stays true.
    pub fn tame_parts(&self, variables: &Variables) -> Option<(Vec<Term>, i64)> {
        let (terms, constant) = self.small_parts()?;
        let reach = terms.iter().try_fold(constant.abs(), |reach, term| {
            let domain = variables.domain(term.variable);
            reach.checked_add(term.factor.abs().checked_mul(domain.min.abs().max(domain.max.abs()))?)
        });
        reach.is_some_and(|reach| reach <= LIMIT).then_some((terms, constant))
    }

    /// Its least value, if it has one.
    pub fn least(&self, variables: &Variables) -> Option<BigInt> {
        self.terms.iter().try_fold(self.constant.clone(), |sum, term| Some(sum + least(variables, term)?))
    }

    /// Whether the relation holds, if the bounds decide that.
    pub fn verdict(&self, variables: &Variables, relation: Relation) -> Option<bool> {
        let low = self.least(variables);
        let negated_high = self.clone().negated().least(variables);
        let is_positive = low.is_some_and(|low| low.is_positive());
        if relation == Relation::AtMost {
            let holds = negated_high.is_some_and(|high| !high.is_negative());
            return (holds || is_positive).then_some(holds);
        }
        let misses = match &self.terms[..] {
            [(factor, variable)] => self
                .root(factor)
                .is_none_or(|root| small(&root).is_some_and(|root| !variables.contains(*variable, root))),
            _ => false,
        };
        let differs = is_positive || negated_high.is_some_and(|high| high.is_positive()) || misses;
        (differs || self.terms.is_empty()).then_some(differs == (relation == Relation::Different))
    }

    /// The value for which a sum with one term is 0.
    fn root(&self, factor: &BigInt) -> Option<BigInt> {
        let (quotient, remainder) = self.constant.div_rem(factor);
        remainder.is_zero().then(|| -quotient)
    }

    fn at_most_zero(&self, variables: &mut Variables) -> Outcome {
        let leasts: Vec<Option<BigInt>> = self.terms.iter().map(|term| least(variables, term)).collect();
        let unbounded = leasts.iter().filter(|least| least.is_none()).count();
        let slack = -(leasts.iter().flatten().sum::<BigInt>() + &self.constant);
        if unbounded == 0 && slack.is_negative() {
            return Err(CONFLICT);
        }
        for ((factor, variable), least) in self.terms.iter().zip(leasts) {
            if unbounded > usize::from(least.is_none()) {
                continue;
            }
            let room = saturated(&(&slack + least.unwrap_or_default()).div_floor(&factor.abs()));
            if factor.is_positive() {
                variables.lower(*variable, room)?
            } else {
                variables.raise(*variable, -room)?
            }
        }
        Ok(())
    }

    fn enforce(self, variables: &mut Variables, relation: Relation, holds: bool) -> Outcome {
        let is_equation = holds == (relation == Relation::Equal);
        match (relation, &self.terms[..]) {
            (Relation::AtMost, _) if holds => self.at_most_zero(variables),
            (Relation::AtMost, _) => self.negated().offset(1).at_most_zero(variables),
            (_, []) => (self.constant.is_zero() == is_equation).then_some(()).ok_or(CONFLICT),
            (_, [(factor, variable)]) => match self.root(factor) {
                root if is_equation => variables.assign_exact(*variable, root.ok_or(CONFLICT)?),
                root => {
                    root.as_ref().and_then(small).map_or(Ok(()), |root| variables.remove(*variable, root))
                }
            },
            _ if is_equation => {
                self.at_most_zero(variables)?;
                self.negated().at_most_zero(variables)
            }
            _ => Ok(()),
        }
    }
}

fn least(variables: &Variables, (factor, variable): &(BigInt, Var)) -> Option<BigInt> {
    let domain = variables.domain(*variable);
    let bound = if factor.is_positive() { domain.min } else { domain.max };
    (bound.abs() != INFINITY).then(|| factor * bound)
}

impl Domains {
    /// Once its numbers are small enough, the propagator becomes a fast one.
    pub(super) fn run_exact(&mut self, number: u32, propagator: &Propagator) -> Outcome {
        let sum = self.sums[propagator.first as usize].clone().simplified(&self.variables);
        if let Some((terms, constant)) = sum.tame_parts(&self.variables) {
            let (first, end) = self.add_terms(terms);
            let fast = Propagator { rule: Rule::Linear, first, end, constant: -constant, ..*propagator };
            self.propagators.set(number, fast);
            self.agenda.add(number);
            return Ok(());
        }
        let variables = &mut self.variables;
        match propagator.result.map(|truth| (truth, variables.domain(truth))) {
            None => sum.enforce(variables, propagator.relation, true),
            Some((_, truth)) if truth.is_fixed() => {
                sum.enforce(variables, propagator.relation, truth.min == 1)
            }
            Some((truth, _)) => match sum.verdict(variables, propagator.relation) {
                Some(holds) => variables.assign(truth, holds.into()),
                None => Ok(()),
            },
        }
    }
}
