//! Top-level constants across the calls of a host.

use vm::{Limits, Machine};

use crate::{answers, program};

/// `size` is a constant whose value is a thunk, in a pair, that takes long and has an argument.
const SIZE: &str = "
    function definition(unit)
        delay numbers, range(1, 100000)
        delay size, length(numbers)
        construct pair, (,) (size, unit)
        return pair
    export function size
        primitive pair, Prelude.constant(fn definition)
        return pair";

#[test]
fn a_later_call_finds_a_constant_computed() {
    let mut machine = Machine::new(&program(SIZE));
    assert_eq!(answers(&mut machine, "size", &[]), ["(100000,())"]);
    answers(&mut machine, "sum_to", &[300_000.into()]);
    machine.set_limits(Limits::default().steps(20));
    assert_eq!(answers(&mut machine, "size", &[]), ["(100000,())"]);
}

#[test]
fn a_call_that_is_stopped_half_way_spoils_no_constant() {
    let mut machine = Machine::new(&program(SIZE));
    machine.set_limits(Limits::default().steps(50_000));
    assert!(machine.call("size", &[]).unwrap().next().unwrap().is_err());
    machine.set_limits(Limits::default());
    assert_eq!(answers(&mut machine, "size", &[]), ["(100000,())"]);
}

#[test]
fn a_constant_that_later_calls_might_use_gives_way_at_the_heap_limit() {
    let test = "
        function definition(unit)
            tailcall range(1, 1000000)
        export function test
            primitive numbers, Prelude.constant(fn definition)
            tailcall length(numbers)";
    let mut machine = Machine::new(&program(test));
    machine.set_limits(Limits::default().heap(8 << 20));
    assert_eq!(answers(&mut machine, "test", &[]), ["1000000"]);
    assert_eq!(answers(&mut machine, "test", &[]), ["1000000"]);
}
