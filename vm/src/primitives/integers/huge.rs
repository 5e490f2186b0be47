//! Products and quotients of long numbers by `dashu-int`, whose transforms take little more than linear time.

use dashu_int::ops::DivRem;
use dashu_int::{IBig, Sign, UBig};

use super::{DIV, MOD, MUL, Parts, QUOT};
use crate::heap::{Heap, Word};

pub(super) fn compute(heap: &mut Heap, operator: u8, left: Parts<'_>, right: Parts<'_>) -> Word {
    let (dividend, divisor) = (number(left), number(right));
    let result = if operator == MUL {
        dividend * divisor
    } else {
        let (quotient, rest) = dividend.div_rem(&divisor);
        let wraps = left.0 != right.0 && !rest.is_zero();
        match operator {
            DIV if wraps => quotient - IBig::ONE,
            MOD if wraps => rest + divisor,
            DIV | QUOT => quotient,
            _ => rest,
        }
    };
    let (sign, magnitude) = result.into_parts();
    let bytes = magnitude.to_le_bytes();
    heap.integer(sign == Sign::Negative, bytes.len().div_ceil(8), |digits| {
        for (digit, bytes) in digits.iter_mut().zip(bytes.chunks(8)) {
            *digit = bytes.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte));
        }
    })
}

/// By way of bytes, since the size of the crate's own digits depends on the target.
fn number((negative, digits): Parts<'_>) -> IBig {
    let bytes: Vec<_> = digits.iter().map(|digit| digit.to_le_bytes()).collect();
    IBig::from_parts(
        if negative { Sign::Negative } else { Sign::Positive },
        UBig::from_le_bytes(bytes.as_flattened()),
    )
}
