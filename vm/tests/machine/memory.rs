//! What must run in constant space, and what must not use the native stack.

use vm::{Limits, Machine, Search, Strategy};

use crate::{answers, program};

const LONG: i64 = 3_000_000;

/// The answers of `test LONG` in a heap that is far too small for a list of that length.
fn in_small_heap(more: &str, strategy: Strategy) -> Vec<String> {
    let mut machine = Machine::new(&program(more));
    machine.set_limits(Limits::default().heap(8 << 20)).set_search(Search::default().strategy(strategy));
    answers(&mut machine, "test", &[LONG.into()])
}

#[test]
fn a_thunk_under_evaluation_does_not_keep_its_arguments() {
    let test = "export function test(n)\n tailcall length_to (n)";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["(3000000,3000000)"]);
}

#[test]
fn nor_does_it_under_an_open_choice_that_cannot_reach_it() {
    let test = "export function test(n)\n delay long, length_to (n)\n tailcall either (long, 0)";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["(3000000,3000000)", "0"]);
    assert_eq!(in_small_heap(test, Strategy::Fair), ["0", "(3000000,3000000)"]);
}

#[test]
fn a_list_that_depends_on_an_open_choice_is_not_kept_for_the_other_branch() {
    let test = "export function test(n)\n delay bound, either (n, 2)\n tailcall length_to (bound)";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["(3000000,3000000)", "(2,2)"]);
}

#[test]
fn the_elements_of_a_set_are_dropped_as_they_are_used() {
    let test = "export function test(n)\n tailcall count_answers_to (n)";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["3000000"]);
}

#[test]
fn a_selector_does_not_keep_the_other_field() {
    let test = "
        function parts(n)
            delay numbers, range(1, n)
            construct pair, (,) (numbers, 7)
            return pair
        export function test(n)
            delay pair, parts(n)
            select first, pair, (,), 0
            select second, pair, (,), 1
            call size, length(first)
            add size, size, second
            return size";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["3000007"]);
}

#[test]
fn a_chain_of_thunks_in_tail_position_does_not_grow_the_stack() {
    let test = "
        export function test(n)
            ifgt n, 0, done
            sub n, n, 1
            delay rest, test(n)
            return rest
        done:
            return True";
    assert_eq!(in_small_heap(test, Strategy::Dfs), ["True"]);
}

#[test]
fn long_runs_and_deep_recursion_fit_a_small_native_stack() {
    let run = || {
        let machine = &mut crate::machine();
        [answers(machine, "sum_to", &[LONG.into()]), answers(machine, "count_answers_to", &[LONG.into()])]
    };
    let found = std::thread::Builder::new().stack_size(64 << 10).spawn(run).unwrap().join().unwrap();
    assert_eq!(found, [["4500001500000"], ["3000000"]]);
}

#[test]
fn a_deep_recursion_keeps_only_its_live_registers() {
    let test = "
        export function test(r0)
            ifgt r0, 0, done
            move r9, r0
            sub r0, r0, 1
            call r0, test(r0)
            add r0, r0, r9
        done:
            return r0";
    let mut machine = Machine::new(&program(test));
    // Two fifths of this is 42 bytes a level.
    machine.set_limits(Limits::default().heap(10 << 20));
    assert_eq!(answers(&mut machine, "test", &[100_000.into()]), ["5000050000"]);
}
