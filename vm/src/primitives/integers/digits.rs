//! Arithmetic on magnitudes: slices of 64-bit digits, the lowest first. Results go where the caller says.

use std::cmp::Ordering;

/// Without the zeros at the top.
#[inline]
pub(super) fn trimmed(digits: &[u64]) -> &[u64] {
    &digits[..digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1)]
}

/// Both are trimmed.
#[inline]
pub(super) fn compare(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// `result` has a digit more than `long`, which is not shorter than `short`.
pub(super) fn add(result: &mut [u64], long: &[u64], short: &[u64]) {
    result[long.len()] = combine(result, long, short, u64::carrying_add).into();
}

/// `result` has as many digits as `large`, which is not less than `small`.
pub(super) fn subtract(result: &mut [u64], large: &[u64], small: &[u64]) {
    combine(result, large, small, u64::borrowing_sub);
}

/// Gives the last carry. Within a run of digits, the carry can stay in the processor's flag.
#[inline(always)]
fn combine(result: &mut [u64], long: &[u64], short: &[u64], step: fn(u64, u64, bool) -> (u64, bool)) -> bool {
    const RUN: usize = 8;
    let mut carry = false;
    let runs = result.as_chunks_mut::<RUN>().0.iter_mut().zip(long.as_chunks::<RUN>().0);
    for ((result, long), short) in runs.zip(short.as_chunks::<RUN>().0) {
        for index in 0..RUN {
            (result[index], carry) = step(long[index], short[index], carry);
        }
    }
    for index in short.len() / RUN * RUN..long.len() {
        (result[index], carry) = step(long[index], short.get(index).copied().unwrap_or(0), carry);
    }
    carry
}

/// `product` has room for a digit more than `long`.
#[inline(always)]
pub(super) fn multiply_by_digit(product: &mut [u64], long: &[u64], factor: u64) {
    let mut carry = 0;
    for (result, &digit) in product.iter_mut().zip(long) {
        (*result, carry) = digit.carrying_mul(factor, carry);
    }
    product[long.len()] = carry;
}

/// `product` has as many digits as both factors, neither of which is empty. It takes quadratic time.
pub(super) fn multiply(product: &mut [u64], long: &[u64], short: &[u64]) {
    multiply_by_digit(product, long, short[0]);
    for (position, &factor) in short.iter().enumerate().skip(1) {
        let mut carry = 0;
        for (result, &digit) in product[position..].iter_mut().zip(long) {
            (*result, carry) = digit.carrying_mul_add(factor, *result, carry);
        }
        product[position + long.len()] = carry;
    }
}

/// Subtracts `factor` times `digits` from the start of `rest`, and gives what is still to be subtracted above.
#[inline]
fn subtract_multiple(rest: &mut [u64], digits: &[u64], factor: u64) -> u64 {
    let mut carry = 0;
    for (rest, &digit) in rest.iter_mut().zip(digits) {
        let product = u128::from(digit) * u128::from(factor);
        let (difference, first) = rest.overflowing_sub(product as u64);
        let high = (product >> 64) as u64 + u64::from(first);
        let (difference, second) = difference.overflowing_sub(carry);
        *rest = difference;
        carry = high + u64::from(second);
    }
    carry
}

/// A digit whose top bit is set, with the reciprocal that turns dividing by it into multiplying
/// (Möller and Granlund, "Improved division by invariant integers").
struct Divisor {
    digit: u64,
    reciprocal: u64,
}

impl Divisor {
    fn new(digit: u64) -> Divisor {
        Divisor { digit, reciprocal: (join(!digit, u64::MAX) / u128::from(digit)) as u64 }
    }

    /// The quotient and remainder of two digits, of which `high` is less than this one.
    #[inline(always)]
    fn divide(&self, high: u64, low: u64) -> (u64, u64) {
        let estimate = (u128::from(self.reciprocal) * u128::from(high)).wrapping_add(join(high, low));
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = low.wrapping_sub(quotient.wrapping_mul(self.digit));
        let (quotient, rest) = std::hint::select_unpredictable(
            rest > estimate as u64,
            (quotient.wrapping_sub(1), rest.wrapping_add(self.digit)),
            (quotient, rest),
        );
        if rest >= self.digit { (quotient + 1, rest - self.digit) } else { (quotient, rest) }
    }
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The digit that lies `below` the top of `digits` once they are shifted left, with zeros below the lowest.
#[inline(always)]
fn shifted(digits: &[u64], below: usize, shift: u32) -> u64 {
    let digit = |below: usize| digits.len().checked_sub(below + 1).map_or(0, |index| digits[index]);
    (join(digit(below), digit(below + 1)) << (shift % 64) >> 64) as u64
}

/// Shows each digit of the quotient to `put`, with its position, and gives the remainder.
#[inline(never)]
pub(super) fn divide_by_digit(dividend: &[u64], digit: u64, mut put: impl FnMut(usize, u64)) -> u64 {
    let shift = digit.leading_zeros();
    let divisor = Divisor::new(digit << shift);
    let mut rest = dividend.last().map_or(0, |&top| (u128::from(top) << shift >> 64) as u64);
    for position in (0..dividend.len()).rev() {
        let quotient;
        (quotient, rest) = divisor.divide(rest, shifted(&dividend[..=position], 0, shift));
        put(position, quotient);
    }
    rest >> shift
}

/// Long division, as in Knuth's algorithm D, but only the digits that estimate the quotient are shifted.
///
/// `rest` is the dividend with a zero on top, and becomes the remainder. `divisor` is trimmed.
#[inline(never)]
pub(super) fn divide(rest: &mut [u64], divisor: &[u64], put: &mut dyn FnMut(usize, u64)) {
    let length = divisor.len();
    let shift = divisor[length - 1].leading_zeros();
    let (first, second) = (Divisor::new(shifted(divisor, 0, shift)), shifted(divisor, 1, shift));
    for position in (0..rest.len().saturating_sub(length)).rev() {
        let window = &mut rest[position..=position + length];
        let [high, middle, low] = [0, 1, 2].map(|below| shifted(window, below, shift));
        let mut quotient = u64::MAX;
        if high < first.digit {
            let left;
            (quotient, left) = first.divide(high, middle);
            quotient -= u64::from(u128::from(quotient) * u128::from(second) > join(left, low));
        }
        if quotient > 0 {
            let carry = subtract_multiple(window, divisor, quotient);
            window[length] = window[length].wrapping_sub(carry);
        }
        // The estimate is never too small, and seldom too large. Then the rest is negative.
        while window[length] != 0 {
            quotient -= 1;
            let mut carry = false;
            for (rest, &digit) in window.iter_mut().zip(divisor.iter().chain([&0])) {
                (*rest, carry) = rest.carrying_add(digit, carry);
            }
        }
        put(position, quotient);
    }
}

/// The quotient, if it is one digit that the top digits alone decide. The remainder is then not zero.
pub(super) fn short_quotient(dividend: &[u64], divisor: &[u64]) -> Option<u64> {
    const KEPT: usize = 3;
    let dropped = divisor.len().checked_sub(KEPT)?;
    let top = dividend.get(dropped..).filter(|top| top.len() <= KEPT + 1)?;
    let (mut rest, mut quotient) = ([0; KEPT + 2], [0; 2]);
    rest[..top.len()].copy_from_slice(top);
    divide(&mut rest[..=top.len()], &divisor[dropped..], &mut |position, digit| quotient[position] = digit);
    // The digits that were dropped take less than the quotient from this remainder.
    (quotient[1] == 0 && trimmed(&rest).len() > 1).then_some(quotient[0])
}

/// Adds one. There is room for the carry.
pub(super) fn increment(digits: &mut [u64]) {
    for digit in digits {
        *digit = digit.wrapping_add(1);
        if *digit != 0 {
            return;
        }
    }
}

/// Replaces `digits` by `larger` minus them.
pub(super) fn subtract_from(digits: &mut [u64], larger: &[u64]) {
    let mut borrow = false;
    for (digit, &larger) in digits.iter_mut().zip(larger) {
        (*digit, borrow) = larger.borrowing_sub(*digit, borrow);
    }
}
