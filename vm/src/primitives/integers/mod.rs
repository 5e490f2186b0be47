//! Integers without bounds. A big one is never a number that fits in 63 bits.
//!
//! The digits of a result are computed where they stay, in the heap. Only products and quotients of two
//! long numbers go through a crate, whose faster methods make up for the copying.

mod digits;
#[cfg(feature = "huge-integers")]
mod huge;

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;

use crate::engine::{Engine, Step};
use crate::heap::{Heap, Word};

pub(crate) const ADD: u8 = 0;
pub(crate) const SUB: u8 = 1;
pub(crate) const MUL: u8 = 2;
pub(crate) const DIV: u8 = 3;
pub(crate) const MOD: u8 = 4;
pub(crate) const QUOT: u8 = 5;
pub(crate) const REM: u8 = 6;

/// With more digits than this in both factors, or in both divisor and quotient, quadratic time is too slow.
const LONG: usize = 64;

/// Whether a number is negative, and its digits.
type Parts<'a> = (bool, &'a [u64]);

/// Whether any integer is negative, and its digits; a small one borrows `room` for its one.
#[inline(always)]
fn parts<'a>(word: &'a Word, room: &'a mut [u64; 1]) -> Option<Parts<'a>> {
    let Some(value) = word.as_int() else { return word.as_big() };
    *room = [value.unsigned_abs()];
    Some((value < 0, &room[..usize::from(value != 0)]))
}

fn from_parts(heap: &mut Heap, negative: bool, digits: &[u64]) -> Word {
    heap.integer(negative, digits.len(), |result| result.copy_from_slice(digits))
}

pub(crate) fn from_wide(heap: &mut Heap, value: i128) -> Word {
    let magnitude = value.unsigned_abs();
    from_parts(heap, value < 0, &[magnitude as u64, (magnitude >> 64) as u64])
}

pub(crate) fn from_big(heap: &mut Heap, value: &BigInt) -> Word {
    let digits = value.iter_u64_digits();
    heap.integer(value.sign() == Sign::Minus, digits.len(), |result| {
        result.iter_mut().zip(digits).for_each(|(result, digit)| *result = digit);
    })
}

pub(crate) fn to_big(word: Word) -> Option<BigInt> {
    parts(&word, &mut [0]).map(|(negative, digits)| big(negative, digits))
}

fn big(negative: bool, digits: &[u64]) -> BigInt {
    let halves: Vec<_> = digits.iter().map(|&digit| [digit as u32, (digit >> 32) as u32]).collect();
    BigInt::from_biguint(
        if negative { Sign::Minus } else { Sign::Plus },
        BigUint::new(halves.into_flattened()),
    )
}

fn wide(negative: bool, digits: &[u64]) -> Option<i128> {
    let magnitude = match *digits {
        [] => 0,
        [low] => low.into(),
        [low, high] => i128::try_from(u128::from(high) << 64 | u128::from(low)).ok()?,
        _ => return None,
    };
    Some(if negative { -magnitude } else { magnitude })
}

/// `None` unless both are integers.
#[inline(always)]
pub(crate) fn compare(left: Word, right: Word) -> Option<Ordering> {
    match (left.as_positive_big(), right.as_positive_big()) {
        (Some(left), Some(right)) => Some(digits::compare(left, right)),
        _ => compare_any(left, right),
    }
}

#[inline(never)]
fn compare_any(left: Word, right: Word) -> Option<Ordering> {
    Some(match (parts(&left, &mut [0])?, parts(&right, &mut [0])?) {
        ((false, left), (false, right)) => digits::compare(left, right),
        ((true, left), (true, right)) => digits::compare(right, left),
        ((left_is_negative, _), (right_is_negative, _)) => right_is_negative.cmp(&left_is_negative),
    })
}

impl Engine {
    /// Any operation on two values, which should be integers.
    #[inline(never)]
    pub fn compute(&mut self, operator: u8, left: Word, right: Word) -> Step<Word> {
        /// A product with fewer digits costs no step.
        const SHORT: usize = 14;
        let (big, small) = if left.is_int() { (right, left) } else { (left, right) };
        match (operator, big.as_positive_big(), small.as_int()) {
            (MUL, Some(digits), Some(factor @ 1..)) if digits.len() < SHORT => {
                Ok(self.heap.integer(false, digits.len() + 1, |product| {
                    digits::multiply_by_digit(product, digits, factor as u64)
                }))
            }
            _ => self.compute_any(operator, left, right),
        }
    }

    #[inline(never)]
    fn compute_any(&mut self, operator: u8, left: Word, right: Word) -> Step<Word> {
        let (left_room, right_room) = (&mut [0], &mut [0]);
        let (Some(left), Some(right)) = (parts(&left, left_room), parts(&right, right_room)) else {
            return Err(self.ill_typed("two integers"));
        };
        if operator >= DIV && right.1.is_empty() {
            return Err(self.raise_error("division by zero"));
        }
        if let Some(result) =
            wide(left.0, left.1).zip(wide(right.0, right.1)).and_then(|(a, b)| compute_wide(operator, a, b))
        {
            return Ok(from_wide(&mut self.heap, result));
        }
        self.afford(left.1.len() + right.1.len())?;
        let (short, long) = (left.1.len().min(right.1.len()), left.1.len().max(right.1.len()));
        // The rounds of the quadratic method, each of which goes through all of one number.
        let (rounds, length) = match operator {
            ADD => return Ok(add(&mut self.heap, left, right)),
            SUB => return Ok(add(&mut self.heap, left, (!right.0, right.1))),
            MUL => (short, long),
            _ => (left.1.len().saturating_sub(right.1.len()), right.1.len()),
        };
        self.charge((rounds.saturating_sub(1).saturating_mul(length) / 16).min(1 << 20) as i64);
        Ok(match operator {
            #[cfg(feature = "huge-integers")]
            _ if rounds.min(length) > LONG => huge::compute(&mut self.heap, operator, left, right),
            #[cfg(not(feature = "huge-integers"))]
            _ if rounds.min(length) > LONG => from_big(&mut self.heap, &compute_long(operator, left, right)),
            MUL => multiply(&mut self.heap, left, right),
            DIV | QUOT => quotient(&mut self.heap, &mut self.scratch.digits, left, right, operator == DIV),
            _ => remainder(&mut self.heap, left, right, operator == MOD),
        })
    }
}

#[cfg(any(test, not(feature = "huge-integers")))]
fn compute_long(operator: u8, left: Parts<'_>, right: Parts<'_>) -> BigInt {
    let (left, right) = (big(left.0, left.1), big(right.0, right.1));
    match operator {
        MUL => left * right,
        DIV => left.div_floor(&right),
        MOD => left.mod_floor(&right),
        QUOT => left / right,
        _ => left % right,
    }
}

fn compute_wide(operator: u8, left: i128, right: i128) -> Option<i128> {
    match operator {
        ADD => left.checked_add(right),
        SUB => left.checked_sub(right),
        MUL => left.checked_mul(right),
        DIV => Some(Integer::div_floor(&left, &right)),
        MOD => Some(left.mod_floor(&right)),
        QUOT => Some(left / right),
        _ => Some(left % right),
    }
}

fn add(heap: &mut Heap, left: Parts<'_>, right: Parts<'_>) -> Word {
    let ((negative, large), (_, small)) =
        if digits::compare(left.1, right.1).is_lt() { (right, left) } else { (left, right) };
    if left.0 == right.0 {
        heap.integer(negative, large.len() + 1, |sum| digits::add(sum, large, small))
    } else {
        heap.integer(negative, large.len(), |difference| digits::subtract(difference, large, small))
    }
}

fn multiply(heap: &mut Heap, left: Parts<'_>, right: Parts<'_>) -> Word {
    let (long, short) = if left.1.len() < right.1.len() { (right.1, left.1) } else { (left.1, right.1) };
    if short.is_empty() {
        return Word::int(0);
    }
    heap.integer(left.0 != right.0, long.len() + short.len(), |product| {
        digits::multiply(product, long, short)
    })
}

/// `rest` is a buffer. The quotient is rounded towards zero, unless it `floors`.
fn quotient(
    heap: &mut Heap,
    rest: &mut Vec<u64>,
    dividend: Parts<'_>,
    divisor: Parts<'_>,
    floors: bool,
) -> Word {
    let negative = dividend.0 != divisor.0;
    let (dividend, divisor) = (dividend.1, divisor.1);
    heap.integer(negative, dividend.len().saturating_sub(divisor.len()) + 2, |quotient| {
        let mut put = |position: usize, digit| quotient[position] = digit;
        let is_exact = if let &[digit] = divisor {
            digits::divide_by_digit(dividend, digit, put) == 0
        } else if let Some(digit) = digits::short_quotient(dividend, divisor) {
            put(0, digit);
            false
        } else {
            rest.clear();
            rest.extend_from_slice(dividend);
            rest.push(0);
            digits::divide(rest, divisor, &mut put);
            digits::trimmed(rest).is_empty()
        };
        if floors && negative && !is_exact {
            digits::increment(quotient);
        }
    })
}

/// What [`quotient`] leaves.
fn remainder(heap: &mut Heap, dividend: Parts<'_>, divisor: Parts<'_>, floors: bool) -> Word {
    let (negative, wraps) = if floors { (divisor.0, dividend.0 != divisor.0) } else { (dividend.0, false) };
    let (dividend, divisor) = (dividend.1, divisor.1);
    let room = if divisor.len() == 1 { 1 } else { divisor.len().max(dividend.len() + 1) };
    heap.integer(negative, room, |rest| {
        if let &[digit] = divisor {
            rest[0] = digits::divide_by_digit(dividend, digit, |_, _| {});
        } else {
            rest[..dividend.len()].copy_from_slice(dividend);
            digits::divide(rest, divisor, &mut |_, _| {});
        }
        if wraps && !digits::trimmed(rest).is_empty() {
            digits::subtract_from(rest, divisor);
        }
    })
}

#[cfg(test)]
mod tests;
