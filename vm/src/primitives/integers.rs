//! Integers without bounds. A big one is never a number that fits in 63 bits.
//!
//! Sums and small multiples, which most big numbers come from, are computed in place; the rest goes
//! through `num-bigint`.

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

/// Whether any integer is negative, and its digits; a small one borrows `room` for its one.
#[inline(always)]
fn parts(word: Word, room: &mut [u64; 1]) -> Option<(bool, &[u64])> {
    let Some(value) = word.as_int() else { return word.as_big() };
    *room = [value.unsigned_abs()];
    Some((value < 0, &room[..usize::from(value != 0)]))
}

fn from_parts(heap: &mut Heap, negative: bool, digits: &[u64]) -> Word {
    let digits = &digits[..digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1)];
    let small = match *digits {
        [] => Some(0),
        [digit] => i64::try_from(digit).ok().map(|value| if negative { -value } else { value }),
        _ => None,
    };
    small.and_then(Word::try_int).unwrap_or_else(|| heap.big(negative, digits))
}

pub(crate) fn from_wide(heap: &mut Heap, value: i128) -> Word {
    let magnitude = value.unsigned_abs();
    from_parts(heap, value < 0, &[magnitude as u64, (magnitude >> 64) as u64])
}

pub(crate) fn from_big(heap: &mut Heap, value: &BigInt) -> Word {
    from_parts(heap, value.sign() == Sign::Minus, &value.magnitude().to_u64_digits())
}

pub(crate) fn to_big(word: Word) -> Option<BigInt> {
    parts(word, &mut [0]).map(|(negative, digits)| big(negative, digits))
}

fn big(negative: bool, digits: &[u64]) -> BigInt {
    let halves = digits.iter().flat_map(|&digit| [digit as u32, (digit >> 32) as u32]);
    BigInt::from_biguint(if negative { Sign::Minus } else { Sign::Plus }, BigUint::new(halves.collect()))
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

#[inline(always)]
fn compare_magnitudes(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// `None` unless both are integers.
#[inline(never)]
pub(crate) fn compare(left: Word, right: Word) -> Option<Ordering> {
    Some(match (parts(left, &mut [0])?, parts(right, &mut [0])?) {
        ((false, left), (false, right)) => compare_magnitudes(left, right),
        ((true, left), (true, right)) => compare_magnitudes(right, left),
        ((left_is_negative, _), (right_is_negative, _)) => right_is_negative.cmp(&left_is_negative),
    })
}

impl Engine {
    /// Any operation on two values, which should be integers.
    pub fn compute(&mut self, operator: u8, left: Word, right: Word) -> Step<Word> {
        let (left_room, right_room) = (&mut [0], &mut [0]);
        let (Some(left), Some(right)) = (parts(left, left_room), parts(right, right_room)) else {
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
        let digits = &mut self.scratch.digits;
        digits.clear();
        let negative = match (operator, left.1, right.1) {
            (ADD, ..) => add(digits, left, right),
            (SUB, ..) => add(digits, left, (!right.0, right.1)),
            (MUL, long, &[factor]) | (MUL, &[factor], long) => {
                scale(digits, long, factor);
                left.0 != right.0
            }
            _ => {
                self.charge((left.1.len().saturating_mul(right.1.len()) / 16).min(1 << 20) as i64);
                let (a, b) = (big(left.0, left.1), big(right.0, right.1));
                let result = match operator {
                    MUL => a * b,
                    DIV => a.div_floor(&b),
                    MOD => a.mod_floor(&b),
                    QUOT => a / b,
                    _ => a % b,
                };
                return Ok(from_big(&mut self.heap, &result));
            }
        };
        Ok(from_parts(&mut self.heap, negative, &self.scratch.digits))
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

/// Puts the digits of the sum in `sum`, and says whether it is negative.
fn add(sum: &mut Vec<u64>, left: (bool, &[u64]), right: (bool, &[u64])) -> bool {
    let (large, small) =
        if compare_magnitudes(left.1, right.1).is_lt() { (right, left) } else { (left, right) };
    let small_digits = small.1.iter().copied().chain(std::iter::repeat(0));
    let mut carry = false;
    sum.extend(large.1.iter().zip(small_digits).map(|(&a, b)| {
        let digit;
        (digit, carry) = if left.0 == right.0 { a.carrying_add(b, carry) } else { a.borrowing_sub(b, carry) };
        digit
    }));
    sum.push(carry.into());
    large.0
}

fn scale(product: &mut Vec<u64>, digits: &[u64], factor: u64) {
    let mut carry = 0;
    product.extend(digits.iter().map(|&digit| {
        let low;
        (low, carry) = digit.carrying_mul(factor, carry);
        low
    }));
    product.push(carry);
}
