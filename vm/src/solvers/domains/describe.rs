//! The open domains and constraints as text.

use num_traits::Signed;

use super::exact::Sum;
use super::post::Status;
use super::variables::{Domain, INFINITY};
use super::{Domains, Propagator, Relation, Rule, Term};
use crate::solvers::{Names, Operand, Var, leftovers};

type Namer<'a> = &'a mut dyn FnMut(Var) -> String;

impl Domains {
    pub(super) fn describe(&self, names: &mut dyn Names) -> Vec<String> {
        let open: Vec<Var> =
            (0..self.variables.count()).filter(|&variable| !self.variables.is_known(variable)).collect();
        if open.is_empty() {
            return Vec::new();
        }
        let is_defined = |variable: Var| self.definitions[variable as usize].status != Status::Free;
        let shown_definitions: Vec<Var> = open
            .iter()
            .copied()
            .filter(|&variable| is_defined(variable) && names.is_visible(variable))
            .collect();
        let name = &mut |variable| {
            self.variables.exact(variable).map_or_else(|| names.of(variable), |value| value.to_string())
        };
        let mut lines = Vec::new();
        let is_shown =
            |variable: &&Var| !is_defined(**variable) || shown_definitions.binary_search(variable).is_ok();
        for &variable in open.iter().filter(is_shown) {
            let domain = self.variables.domain(variable);
            if (domain.min, domain.max) != (-INFINITY, INFINITY) || !self.variables.holes(variable).is_empty()
            {
                lines.push(format!("{} in {}", name(variable), self.ranges(variable)));
            }
        }
        for &variable in &open {
            for difference in self.differences.get(variable) {
                let terms = vec![(1.into(), variable), ((-1).into(), difference.other)];
                let sum = Sum { terms, constant: difference.offset.into() };
                if variable < difference.other && !self.variables.is_known(difference.other) {
                    lines.extend(self.open_relation(sum, Relation::Different, None, name));
                }
            }
        }
        for variable in shown_definitions {
            let equation = self.spelled_out(variable).negated().plus(1, Operand::Unknown(variable));
            lines.extend(self.open_relation(equation, Relation::Equal, None, name));
        }
        lines.extend(self.propagators.iter().filter_map(|propagator| self.open_constraint(propagator, name)));
        lines
    }

    /// The definition of `variable`, with those of its operands in their places unless they are very many.
    fn spelled_out(&self, variable: Var) -> Sum {
        const MOST_DEFINITIONS: usize = 100;
        let mut sum = self.definition(variable);
        for _ in 0..MOST_DEFINITIONS {
            let is_defined = |term: &(_, Var)| self.definitions[term.1 as usize].status != Status::Free;
            let Some(position) = sum.terms.iter().position(is_defined) else { break };
            let (factor, operand) = sum.terms.swap_remove(position);
            let Sum { terms, constant } = self.definition(operand);
            sum.constant += &factor * constant;
            sum.terms.extend(terms.into_iter().map(|(inner, variable)| (&factor * inner, variable)));
        }
        sum
    }

    /// As `1..3 \/ 5 \/ 7..`, where a missing bound is infinite.
    fn ranges(&self, variable: Var) -> String {
        let (Domain { min, max, .. }, holes) =
            (self.variables.domain(variable), self.variables.holes(variable));
        let starts = [min].into_iter().chain(holes.iter().map(|hole| hole + 1));
        let ends = holes.iter().map(|hole| hole - 1).chain([max]);
        let bound = |bound: i64| if bound.abs() == INFINITY { String::new() } else { bound.to_string() };
        let range =
            |(from, to)| if from == to { bound(from) } else { format!("{}..{}", bound(from), bound(to)) };
        starts.zip(ends).filter(|(from, to)| from <= to).map(range).collect::<Vec<_>>().join(r" \/ ")
    }

    fn open_constraint(&self, propagator: &Propagator, name: Namer<'_>) -> Option<String> {
        let Propagator { rule, relation, constant, result, .. } = *propagator;
        if rule == Rule::Exact {
            return self.open_relation(self.sums[propagator.first as usize].clone(), relation, result, name);
        }
        let terms = propagator.terms(&self.terms);
        let open = terms.iter().filter(|term| !self.variables.is_known(term.variable)).count();
        let sum = |constant: i64| {
            let term = |term: &Term| (term.factor.into(), term.variable);
            Sum { terms: terms.iter().map(term).collect(), constant: constant.into() }
        };
        match rule {
            Rule::Linear => return self.open_relation(sum(-constant), relation, result, name),
            Rule::Retired | Rule::Definition => return None,
            _ if open <= usize::from(matches!(rule, Rule::Distinct | Rule::Staggered)) => return None,
            _ => {}
        }
        let text = |term: &Term| match term.factor {
            1.. if rule == Rule::Staggered => format!("{} + {}", name(term.variable), term.factor),
            ..=-1 if rule == Rule::Staggered => format!("{} - {}", name(term.variable), -term.factor),
            _ => name(term.variable),
        };
        let names: Vec<String> = terms.iter().map(text).collect();
        let function = match rule {
            Rule::Distinct | Rule::Staggered => return Some(format!("allDifferent [{}]", names.join(", "))),
            Rule::Count => format!("count {constant} [{}]", names.join(", ")),
            Rule::Product => names.join(" * "),
            Rule::Absolute => format!("abs {}", names[0]),
            _ => format!("[{}] !! {}", names[1..].join(", "), names[0]),
        };
        Some(format!("{} = {function}", name(propagator.result())))
    }

    /// Nothing, if the domains say it all.
    fn open_relation(
        &self,
        sum: Sum,
        relation: Relation,
        truth: Option<Var>,
        name: Namer<'_>,
    ) -> Option<String> {
        let sum = sum.simplified(&self.variables);
        if sum.verdict(&self.variables, relation).is_some() {
            return None;
        }
        let is_false = truth.is_some_and(|truth| self.variables.domain(truth).max == 0);
        // Over the integers, `s + 1 <= 0` is `s < 0`.
        let is_strict = relation == Relation::AtMost && sum.constant == 1.into();
        let sign = match (relation, is_false) {
            (Relation::AtMost, false) if is_strict => "<",
            (Relation::AtMost, false) => "<=",
            (Relation::AtMost, true) if is_strict => ">=",
            (Relation::AtMost, true) => ">",
            (Relation::Equal, false) | (Relation::Different, true) => "=",
            (Relation::Equal, true) | (Relation::Different, false) => "/=",
        };
        let sum = sum.offset(-i64::from(is_strict));
        let terms = sum.terms.iter().map(|(factor, variable)| (factor, name(*variable)));
        let summands = terms.chain([(&sum.constant, String::new())]);
        let summands = summands.map(|(factor, name)| (factor.is_negative(), factor.abs().to_string(), name));
        let text = leftovers::relation(summands, sign);
        Some(match truth.filter(|&truth| !self.variables.is_known(truth)) {
            Some(truth) => format!("{} = 1 <=> {text}", name(truth)),
            None => text,
        })
    }
}
