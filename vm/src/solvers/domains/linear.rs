//! Linear relations whose sums fit a machine word, whatever values their variables take.

use num_bigint::BigInt;

use super::variables::{Domain, LIMIT, Variables};
use super::{Propagator, Relation, Term};
use crate::solvers::{CONFLICT, Outcome};

/// Equations of at most so many terms pass on holes as well as bounds.
pub(super) const SHORT: usize = 3;

#[inline(always)]
pub(super) fn narrow(variables: &mut Variables, terms: &[Term], propagator: &Propagator) -> Outcome {
    let Propagator { relation, constant, result, .. } = *propagator;
    let holds = match result.map(|truth| (truth, variables.domain(truth))) {
        None => true,
        Some((_, truth)) if truth.is_fixed() => truth.min == 1,
        Some((truth, _)) => {
            let verdict = verdict(variables, terms, relation, constant);
            return verdict.map_or(Ok(()), |holds| variables.assign(truth, holds.into()));
        }
    };
    match (relation, holds) {
        (Relation::AtMost, true) => at_most::<1>(variables, terms, constant),
        (Relation::AtMost, false) => at_most::<-1>(variables, terms, -constant - 1),
        (Relation::Equal, true) | (Relation::Different, false) => equal(variables, terms, constant),
        (Relation::Equal, false) | (Relation::Different, true) => different(variables, terms, constant),
    }
}

#[inline(always)]
fn least(factor: i64, domain: Domain) -> i64 {
    factor * if factor > 0 { domain.min } else { domain.max }
}

/// The sum, times `SIGN`, is at most `bound`.
#[inline(always)]
fn at_most<const SIGN: i64>(variables: &mut Variables, terms: &[Term], bound: i64) -> Outcome {
    let mut slack = bound;
    let mut widest = 0;
    for term in terms {
        let factor = SIGN * term.factor;
        let domain = variables.domain(term.variable);
        slack -= least(factor, domain);
        widest = widest.max(factor.abs() * (domain.max - domain.min));
    }
    if widest <= slack {
        return Ok(());
    }
    if slack < 0 {
        return Err(CONFLICT);
    }
    for term in terms {
        let (factor, Domain { min, max, .. }) = (SIGN * term.factor, variables.domain(term.variable));
        if factor.abs() * (max - min) > slack {
            // Most factors are 1, and a division is slow.
            let room = if factor.abs() == 1 { slack } else { slack / factor.abs() };
            let (min, max) = if factor > 0 { (min, min + room) } else { (max - room, max) };
            variables.narrow(term.variable, min, max)?;
        }
    }
    Ok(())
}

fn equal(variables: &mut Variables, terms: &[Term], constant: i64) -> Outcome {
    at_most::<1>(variables, terms, constant)?;
    at_most::<-1>(variables, terms, -constant)?;
    if terms.len() <= SHORT
        && let Some(([Some(first), Some(second)], rest)) = open_terms(variables, terms, constant)
        && first.factor.abs() == 1
        && second.factor.abs() == 1
    {
        keep_partners(variables, first, second, rest)?;
        keep_partners(variables, second, first, rest)?;
    }
    Ok(())
}

/// Keeps the values of `own` for which `other` has one that makes the two terms, whose factors are 1 or -1, sum to `sum`.
fn keep_partners(variables: &mut Variables, own: Term, other: Term, sum: i64) -> Outcome {
    let partners = variables.domain(other.variable);
    if partners.bits & partners.bits.wrapping_add(1) == 0 && partners.bits != 0 {
        return Ok(());
    }
    if partners.bits == 0 {
        variables.copy_holes(other.variable, own.variable, own.factor == other.factor, sum * own.factor)?;
    }
    variables.filter_narrow(own.variable, |variables, value| {
        variables.contains(other.variable, (sum - own.factor * value) * other.factor)
    })
}

/// The terms that are not known, if there are at most `N`, and what they must sum to.
#[inline(always)]
fn open_terms<const N: usize>(
    variables: &Variables,
    terms: &[Term],
    mut constant: i64,
) -> Option<([Option<Term>; N], i64)> {
    let mut open = [None; N];
    let mut count = 0;
    for term in terms {
        let domain = variables.domain(term.variable);
        if domain.is_fixed() {
            constant -= term.factor * domain.min;
        } else {
            *open.get_mut(count)? = Some(*term);
            count += 1;
        }
    }
    Some((open, constant))
}

fn different(variables: &mut Variables, terms: &[Term], constant: i64) -> Outcome {
    match open_terms(variables, terms, constant) {
        Some(([None], 0)) => Err(CONFLICT),
        Some(([Some(term)], rest)) if rest % term.factor == 0 => {
            variables.remove(term.variable, rest / term.factor)
        }
        _ => Ok(()),
    }
}

/// Whether the relation holds, if the domains decide that.
pub(super) fn verdict(
    variables: &Variables,
    terms: &[Term],
    relation: Relation,
    constant: i64,
) -> Option<bool> {
    let mut low = 0;
    let mut high = 0;
    for term in terms {
        let domain = variables.domain(term.variable);
        low += least(term.factor, domain);
        high -= least(-term.factor, domain);
    }
    if relation == Relation::AtMost {
        return (high <= constant || low > constant).then_some(high <= constant);
    }
    let may_be_equal = (low..=high).contains(&constant)
        && match open_terms(variables, terms, constant) {
            Some(([Some(term)], rest)) => {
                rest % term.factor == 0 && variables.contains(term.variable, rest / term.factor)
            }
            _ => true,
        };
    (!may_be_equal || low == high).then_some(may_be_equal == (relation == Relation::Equal))
}

/// Gives the result of a definition its value, once all its terms are known.
pub(super) fn compute(variables: &mut Variables, terms: &[Term], definition: &Propagator) -> Outcome {
    if !terms.iter().all(|term| variables.is_known(term.variable)) {
        return Ok(());
    }
    let small = terms.iter().try_fold(definition.constant, |sum, term| {
        let domain = Some(variables.domain(term.variable)).filter(|domain| domain.is_fixed())?;
        sum.checked_add(term.factor.checked_mul(domain.min)?)
    });
    if let Some(value) = small.filter(|value| (-LIMIT..=LIMIT).contains(value)) {
        return variables.assign(definition.result(), value);
    }
    let products = terms.iter().filter_map(|term| Some(variables.exact(term.variable)? * term.factor));
    let value = products.sum::<BigInt>() + definition.constant;
    variables.assign_exact(definition.result(), value)
}
