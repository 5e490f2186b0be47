//! Products and absolute values. Their bounds are computed in 128 bits, where infinity is just a large number.

use num_integer::Integer;

use super::propagate::Sequel;
use super::variables::{Domain, INFINITY, Variables};
use crate::solvers::{CONFLICT, Outcome, Var};

fn clamped(bound: i128) -> i64 {
    bound.clamp((-INFINITY).into(), INFINITY.into()) as i64
}

fn times(left: i64, right: i64) -> i64 {
    clamped(i128::from(left) * i128::from(right))
}

fn are_finite(variables: &Variables, operands: &[Var]) -> bool {
    operands.iter().all(|&variable| variables.domain(variable).is_finite())
}

pub(super) fn product(variables: &mut Variables, left: Var, right: Var, result: Var) -> Outcome<Sequel> {
    if !are_finite(variables, &[left, right, result]) {
        for (known, other) in [(left, right), (right, left)] {
            if let Some(factor) = variables.exact(known) {
                return Ok(Sequel::Multiple(factor, other));
            }
        }
    }
    if left == right {
        let roots =
            |square: i64| (square.isqrt(), square.isqrt() + i64::from(square.isqrt().pow(2) < square));
        return even_function(variables, left, result, |value| times(value, value), roots)
            .map(|()| Sequel::Stay);
    }
    let x = variables.domain(left);
    let y = variables.domain(right);
    let corners = [times(x.min, y.min), times(x.min, y.max), times(x.max, y.min), times(x.max, y.max)];
    let min = corners.into_iter().fold(INFINITY, i64::min);
    let max = corners.into_iter().fold(-INFINITY, i64::max);
    variables.narrow(result, min, max)?;
    divide(variables, result, right, left)?;
    divide(variables, result, left, right)?;
    Ok(Sequel::Stay)
}

/// Narrows the factor `quotient` of `product`, whose other factor is `divisor`.
fn divide(variables: &mut Variables, product: Var, divisor: Var, quotient: Var) -> Outcome {
    if !variables.contains(product, 0) {
        variables.remove(divisor, 0)?;
    } else if variables.contains(divisor, 0) {
        return Ok(());
    }
    let (z, Domain { min, max, .. }) = (variables.domain(product), variables.domain(divisor));
    let parts = [(min, max.min(-1)), (min.max(1), max)].into_iter().filter(|(from, to)| from <= to);
    let mut low = INFINITY;
    let mut high = -INFINITY;
    for divisor in parts.flat_map(|(from, to)| [from, to]) {
        for dividend in [z.min, z.max] {
            let (floor, ceiling) = match dividend.abs() {
                INFINITY => (dividend * divisor.signum(), dividend * divisor.signum()),
                _ => (Integer::div_floor(&dividend, &divisor), Integer::div_ceil(&dividend, &divisor)),
            };
            low = low.min(ceiling);
            high = high.max(floor);
        }
    }
    if low > high { Err(CONFLICT) } else { variables.narrow(quotient, low, high) }
}

pub(super) fn absolute(variables: &mut Variables, argument: Var, result: Var) -> Outcome<Sequel> {
    even_function(variables, argument, result, i64::abs, |value| (value, value))?;
    let Domain { min, max, .. } = variables.domain(argument);
    if !are_finite(variables, &[argument, result]) && (min >= 0 || max <= 0) {
        return Ok(Sequel::Multiple(if min >= 0 { 1 } else { -1 }.into(), argument));
    }
    variables.filter_narrow(argument, |variables, value| variables.contains(result, value.abs()))?;
    variables.filter_narrow(result, |variables, value| {
        variables.contains(argument, value) || variables.contains(argument, -value)
    })?;
    Ok(Sequel::Stay)
}

/// For a `function` that ignores the sign and grows with the magnitude. `inverse` rounds down, and up.
fn even_function(
    variables: &mut Variables,
    argument: Var,
    result: Var,
    function: impl Fn(i64) -> i64,
    inverse: impl Fn(i64) -> (i64, i64),
) -> Outcome {
    let x = variables.domain(argument);
    variables.narrow(result, function(0.clamp(x.min, x.max)), function(x.max.max(-x.min)))?;
    let y = variables.domain(result);
    if y.max != INFINITY {
        let (greatest, _) = inverse(y.max);
        variables.narrow(argument, -greatest, greatest)?;
    }
    let (x, (_, least)) = (variables.domain(argument), inverse(y.min));
    if x.min > -least {
        variables.raise(argument, least)?;
    }
    if x.max < least {
        variables.lower(argument, -least)?;
    }
    Ok(())
}
