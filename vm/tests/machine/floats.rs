//! Runs of float instructions, whose intermediate results the machine keeps out of the heap.

use vm::Machine;

use crate::program;

type Operator = fn(f64, f64) -> f64;

const OPERATORS: [(&str, Operator); 4] =
    [("fadd", |a, b| a + b), ("fsub", |a, b| a - b), ("fmul", |a, b| a * b), ("fdiv", |a, b| a / b)];

/// A function `chain` of random instructions over four registers, some of them thunks, and its value.
fn chain(rng: &mut fastrand::Rng) -> (String, f64) {
    let mut values = [1.5, -2.25, 7.0, 0.375];
    let mut text = String::from("function same(x)\n return x\nexport function chain\n");
    for (register, value) in values.iter().enumerate() {
        text += &match rng.bool() {
            true => format!(" delay r{register}, same({value:?})\n"),
            false => format!(" move r{register}, {value:?}\n"),
        };
    }
    let mut to = 0;
    for _ in 0..rng.usize(1..8) {
        let [left, right] = [(); 2].map(|()| match [to, rng.usize(..5)][rng.usize(..2)] {
            4 => ("3.5".to_string(), 3.5),
            register => (format!("r{register}"), values[register]),
        });
        let (mnemonic, operator) = OPERATORS[rng.usize(..4)];
        to = rng.usize(..4);
        values[to] = operator(left.1, right.1);
        text += &format!(" {mnemonic} r{to}, {}, {}\n", left.0, right.0);
    }
    (text + &format!(" return r{to}\n"), values[to])
}

#[test]
fn chains_agree_with_the_processor() {
    for seed in 0..1000 {
        let (text, expected) = chain(&mut fastrand::Rng::with_seed(seed));
        let mut machine = Machine::new(&program(&text));
        machine.set_stress(seed % 4 == 0);
        let found: f64 = machine.call("chain", &[]).unwrap().next().unwrap().unwrap().value.to().unwrap();
        assert!(found == expected || (found.is_nan() && expected.is_nan()), "{text}gives {found}");
    }
}

/// Which sign a NaN gets depends on the order of operands, which the tiers may choose differently.
#[test]
fn the_sign_of_a_nan_does_not_show() {
    for nan in [f64::NAN, -f64::NAN] {
        assert_eq!(vm::Term::from(Some(nan)).to_string(), "Just NaN");
    }
}
