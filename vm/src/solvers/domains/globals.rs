//! Constraints on a whole list of variables.

use super::Term;
use super::propagate::Sequel;
use super::variables::{INFINITY, Variables, small};
use crate::solvers::{CONFLICT, Outcome, Var};

/// `other` is not `known`, which is huge, plus `offset`.
#[cold]
pub(super) fn keep_apart(variables: &mut Variables, known: Var, other: Var, offset: i64) -> Outcome {
    let Some(excluded) = variables.exact(known).map(|value| value + offset) else { return Ok(()) };
    match small(&excluded) {
        Some(excluded) => variables.remove(other, excluded),
        None if variables.exact(other) == Some(excluded) => Err(CONFLICT),
        None => Ok(()),
    }
}

/// No other of the terms has the value of `known`.
#[inline]
pub(super) fn exclude_value(variables: &mut Variables, terms: &[Term], known: Var) -> Outcome {
    let domain = variables.domain(known);
    let mut others = terms.iter().map(|term| term.variable).filter(|&other| other != known);
    if domain.is_fixed() {
        others.try_for_each(|other| variables.remove(other, domain.min))
    } else {
        others.try_for_each(|other| keep_apart(variables, known, other, 0))
    }
}

/// The same for terms whose factors are offsets.
pub(super) fn exclude_staggered(variables: &mut Variables, terms: &[Term], known: Var) -> Outcome {
    let domain = variables.domain(known);
    for own in terms.iter().filter(|term| term.variable == known) {
        for other in terms.iter().filter(|term| term.variable != known) {
            let offset = own.factor - other.factor;
            match domain.is_fixed() {
                true => variables.remove(other.variable, domain.min + offset)?,
                false => keep_apart(variables, known, other.variable, offset)?,
            }
        }
    }
    Ok(())
}

/// The first run of `allDifferent`. After it, each variable that becomes known excludes its value.
pub(super) fn distinct(variables: &mut Variables, terms: &[Term]) -> Outcome {
    let mut members: Vec<(Var, i64)> = terms.iter().map(|term| (term.variable, term.factor)).collect();
    members.sort_unstable();
    if members.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(CONFLICT);
    }
    members.retain(|&(member, _)| variables.is_known(member));
    members.into_iter().try_for_each(|(known, _)| exclude_staggered(variables, terms, known))
}

pub(super) fn count(variables: &mut Variables, terms: &[Term], value: i64, total: Var) -> Outcome<Sequel> {
    let mut certain = 0;
    let mut possible = 0;
    for term in terms {
        if variables.contains(term.variable, value) {
            possible += 1;
            certain += i64::from(variables.domain(term.variable).is_fixed());
        }
    }
    let old = variables.domain(total);
    let is_full = old.max == certain;
    let needs_all = old.min == possible;
    // The total may be one of the terms, so it is narrowed after they have been dealt with as they were counted.
    if certain < possible && (is_full || needs_all) {
        for &Term { variable, .. } in terms {
            if variables.contains(variable, value) && !variables.domain(variable).is_fixed() {
                if is_full {
                    variables.remove(variable, value)?
                } else {
                    variables.assign(variable, value)?
                }
            }
        }
    }
    variables.narrow(total, certain, possible)?;
    Ok(if certain == possible { Sequel::Retire } else { Sequel::Stay })
}

pub(super) fn element(
    variables: &mut Variables,
    index: Var,
    entries: &[Term],
    result: Var,
) -> Outcome<Sequel> {
    variables.narrow(index, 0, entries.len() as i64 - 1)?;
    let range = variables.domain(index);
    let wanted = variables.domain(result);
    let mut low = INFINITY;
    let mut high = -INFINITY;
    let mut candidates = Vec::new();
    for position in range.min..=range.max {
        let entry = entries[position as usize].variable;
        let domain = variables.domain(entry);
        let may_match = match domain.is_fixed() {
            true => variables.contains(result, domain.min),
            false => domain.min <= wanted.max && wanted.min <= domain.max,
        };
        if !may_match {
            variables.remove(index, position)?;
        } else if variables.contains(index, position) {
            low = low.min(domain.min);
            high = high.max(domain.max);
            candidates.push(entry);
        }
    }
    variables.narrow(result, low, high)?;
    variables.filter_narrow(result, |variables, value| {
        candidates.iter().any(|&entry| variables.contains(entry, value))
    })?;
    let chosen = Some(variables.domain(index)).filter(|index| index.is_fixed());
    Ok(match chosen.map(|index| entries[index.min as usize].variable) {
        None => Sequel::Stay,
        Some(entry) if variables.domain(entry).is_fixed() => {
            variables.assign(result, variables.domain(entry).min)?;
            Sequel::Retire
        }
        Some(entry) => Sequel::Multiple(1.into(), entry),
    })
}
