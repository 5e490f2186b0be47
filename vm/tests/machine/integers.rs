//! Arithmetic on both sides of every size at which its representation changes.

use num_integer::Integer;
use vm::{BigInt, ErrorKind};

use crate::machine;

#[test]
fn arithmetic_agrees_with_big_integers() {
    let powers = [0, 1, 31, 61, 62, 63, 64, 126, 127, 128, 200].map(|exponent| BigInt::from(1) << exponent);
    let numbers: Vec<BigInt> =
        powers.iter().flat_map(|p: &BigInt| [p - 1, p.clone(), p + 1]).flat_map(|n| [-&n, n]).collect();
    let machine = &mut machine();
    for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
        let divides = *b != BigInt::ZERO;
        let expected = [
            Some(a + b),
            Some(a - b),
            Some(a * b),
            divides.then(|| a.div_floor(b)),
            divides.then(|| a.mod_floor(b)),
            divides.then(|| a / b),
            divides.then(|| a % b),
            Some(u8::from(a < b).into()),
        ];
        for (operator, expected) in expected.into_iter().enumerate() {
            let found = machine
                .call("arithmetic", &[operator.into(), a.clone().into(), b.clone().into()])
                .unwrap()
                .next()
                .unwrap();
            let found = found.map(|answer| answer.value).map_err(|error| error.kind());
            assert_eq!(
                found,
                expected.map(Into::into).ok_or(ErrorKind::Runtime),
                "operator {operator} on {a} and {b}"
            );
        }
    }
}
