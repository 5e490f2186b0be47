//! The arithmetic on digits, against `num-bigint`.

use super::*;

/// Digits at the edges make the rare corrections of a division common.
fn magnitude(random: &mut fastrand::Rng) -> Vec<u64> {
    let length = if random.u8(..4) == 0 { random.usize(..20) } else { random.usize(..6) };
    let mut digit = || match random.u8(..8) {
        0 | 1 => random.u64(..3),
        2 | 3 => u64::MAX - random.u64(..3),
        4 => (1 << random.u32(..64)) - random.u64(..2),
        _ => random.u64(..),
    };
    digits::trimmed(&(0..length).map(|_| digit()).collect::<Vec<_>>()).to_vec()
}

#[test]
fn all_operations_agree() {
    let random = &mut fastrand::Rng::with_seed(1);
    for round in 0..400 {
        let heap = &mut Heap::new();
        for _ in 0..100 {
            let (mut left, right) = (magnitude(random), magnitude(random));
            if round % 2 == 0 {
                let near_multiple = big(false, &right) * big(false, &left) + random.i8(-1..=1);
                left = near_multiple.magnitude().to_u64_digits();
            }
            let left = (random.bool() && !left.is_empty(), &left[..]);
            let right = (random.bool() && !right.is_empty(), &right[..]);
            let check = |found: Word, expected: BigInt| {
                assert_eq!(found.is_int(), i64::try_from(&expected * 2).is_ok());
                assert_eq!(to_big(found), Some(expected), "{left:x?}, {right:x?}");
            };
            check(add(heap, left, right), big(left.0, left.1) + big(right.0, right.1));
            check(multiply(heap, left, right), compute_long(MUL, left, right));
            if !right.1.is_empty() {
                check(quotient(heap, &mut vec![], left, right, true), compute_long(DIV, left, right));
                check(quotient(heap, &mut vec![], left, right, false), compute_long(QUOT, left, right));
                check(remainder(heap, left, right, true), compute_long(MOD, left, right));
                check(remainder(heap, left, right, false), compute_long(REM, left, right));
            }
        }
    }
}

#[test]
#[cfg(feature = "huge-integers")]
fn long_numbers_agree() {
    let random = &mut fastrand::Rng::with_seed(2);
    for length in [70, 71, 300, 5000] {
        let heap = &mut Heap::new();
        let [factor, divisor] =
            [length + 9, length].map(|length| (0..length).map(|_| random.u64(1..)).collect::<Vec<_>>());
        for (offset, signs) in (-1..=1).flat_map(|offset| (0..4).map(move |signs| (offset, signs))) {
            let dividend = big(false, &factor) * big(false, &divisor) + BigInt::from(offset);
            let dividend = dividend.magnitude().to_u64_digits();
            let (left, right) = ((signs & 1 != 0, &dividend[..]), (signs & 2 != 0, &divisor[..]));
            for operator in MUL..=REM {
                let found = huge::compute(heap, operator, left, right);
                assert_eq!(
                    to_big(found),
                    Some(compute_long(operator, left, right)),
                    "{length} {offset} {signs} {operator}"
                );
            }
        }
    }
}
