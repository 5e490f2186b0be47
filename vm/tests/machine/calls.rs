//! Calling functions, host functions, and limits.

use std::time::Duration;

use vm::{ErrorKind, Limit, Limits, Machine, NoAnswer, Progress, Term};

use crate::{answers, machine, program};

fn error_of(machine: &mut Machine, name: &str, arguments: &[Term]) -> vm::Error {
    machine.call(name, arguments).and_then(|answers| answers.collect::<vm::Result<Vec<_>>>()).unwrap_err()
}

#[test]
fn values_come_back_as_they_went_in() {
    let value = (vec![Some(1.5), None], "tëxt".to_owned(), ('x', true, ()), u128::MAX);
    let answer = machine().call("identity", &[value.clone().into()]).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.value.to(), Ok(value));
}

#[test]
fn constructors_are_found_by_name() {
    let machine = &mut machine();
    assert_eq!(answers(machine, "area", &[Term::constructor("Square", [2.into(), 5.into()])]), ["10"]);
    assert_eq!(answers(machine, "Main.area", &[Term::constructor("Main.Circle", [2.into()])]), ["12"]);
    assert_eq!(answers(machine, "distance", &[Term::constructor("Meters", [(-2).into()])]), ["Meters (-2)"]);
    let wrong = error_of(machine, "area", &[Term::constructor("Circle", [])]);
    assert_eq!(wrong.to_string(), "the constructor Circle has 1 fields, not 0");
    assert_eq!(error_of(machine, "volume", &[]).kind(), ErrorKind::Usage);
}

#[test]
fn free_variables_come_back_with_their_bindings() {
    let found = answers(&mut machine(), "splits", &[Term::Variable(0), Term::Variable(1), vec![7].into()]);
    assert_eq!(found, ["{_a=[], _b=[7]} True", "{_a=[7], _b=[]} True"]);
}

#[test]
fn a_call_without_an_answer_says_why() {
    let machine = &mut machine();
    let mut suspended = machine.call("plus", &[Term::Variable(0), 1.into()]).unwrap();
    assert!(suspended.next().is_none());
    assert!(matches!(suspended.no_answer(), NoAnswer::Suspended(Some(place)) if place.function == "plus"));
    let mut failed = machine.call("any_to", &[0.into()]).unwrap();
    assert!(failed.next().is_none());
    assert!(matches!(failed.no_answer(), NoAnswer::Failed(Some(place)) if place.function == "any_of"));
}

#[test]
fn a_host_function_may_choose_fail_or_raise() {
    let machine = &mut machine();
    assert!(error_of(machine, "ask", &[1.into()]).message().contains("Main.oracle"));
    machine.define("Main.oracle", |arguments| match arguments[0].to::<i64>() {
        Ok(count) => Ok((0..count).map(Term::from).collect()),
        Err(error) => Err(error.to_string()),
    });
    assert_eq!(answers(machine, "ask", &[3.into()]), ["0", "1", "2"]);
    assert_eq!(answers(machine, "ask", &[0.into()]), [""; 0]);
    assert_eq!(error_of(machine, "ask", &['x'.into()]).kind(), ErrorKind::Runtime);
}

#[test]
fn a_host_keeps_an_external_that_the_machine_also_knows() {
    let show = "export function show(x)\n primitive x, ReadShowTerm.prim_showTerm(x)\n return x";
    let machine = &mut vm::Machine::new(&crate::program(show));
    machine.define("ReadShowTerm.prim_showTerm", |_| Ok(vec!["the host's".into()]));
    assert_eq!(answers(machine, "show", &[1.into()]), ["\"the host's\""]);
}

#[test]
fn each_limit_stops_a_call_and_leaves_the_machine_usable() {
    let machine = &mut machine();
    let cases = [
        (Limits::default().steps(10_000), "spin", Limit::Steps),
        (Limits::default().time(Duration::from_millis(10)), "spin", Limit::Time),
        (Limits::default().heap(1 << 22), "sum_to", Limit::Heap),
        (Limits::default().heap(1 << 22), "leftwards", Limit::Heap),
    ];
    for (limits, name, limit) in cases {
        assert_eq!(
            error_of(machine.set_limits(limits), name, &[i64::MAX.into()]).kind(),
            ErrorKind::Limit(limit)
        );
        assert_eq!(answers(machine.set_limits(Limits::default()), "sum_to", &[100.into()]), ["5050"]);
    }
}

#[test]
fn another_thread_can_cancel_a_call() {
    let mut machine = machine();
    let canceller = machine.canceller();
    let mut endless = machine.call("spin", &[0.into()]).unwrap();
    let error = std::thread::scope(|scope| {
        scope.spawn(|| canceller.cancel());
        endless.next().unwrap().unwrap_err()
    });
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(answers(&mut machine, "plus", &[1.into(), 2.into()]), ["3"]);
}

#[test]
fn a_call_goes_on_after_each_budget_of_steps() {
    let machine = &mut machine();
    let mut call = machine.call("sum_to", &[1000.into()]).unwrap();
    let progress: Vec<_> =
        std::iter::repeat_with(|| call.advance(100).unwrap()).take_while(|p| *p != Progress::Done).collect();
    let (last, pauses) = progress.split_last().unwrap();
    assert!(matches!(last, Progress::Answer(answer) if answer.value == 500_500.into()));
    assert!(pauses.len() >= 19 && pauses.iter().all(|progress| *progress == Progress::Paused));
}

#[test]
fn one_program_serves_machines_on_many_threads() {
    let program = program("");
    let workers = [10, 100].map(|n| {
        let mut machine = Machine::new(&program);
        std::thread::spawn(move || answers(&mut machine, "sum_to", &[n.into()]))
    });
    assert_eq!(workers.map(|worker| worker.join().unwrap()), [["55"], ["5050"]]);
}

#[test]
fn an_ill_typed_call_is_an_error() {
    assert!(error_of(&mut machine(), "plus", &["one".into(), 2.into()]).message().contains("ill-typed"));
}

#[test]
fn the_profile_counts_steps_allocation_and_choices() {
    let machine = &mut machine();
    assert_eq!(answers(machine.set_profiling(true), "any_to", &[5.into()]).len(), 5);
    let entry = |name| machine.profile().into_iter().find(|entry| entry.function == name).unwrap();
    assert_eq!((entry("Main.range").steps, entry("Main.range").bytes), (6, 5 * 7 * 8));
    assert_eq!(entry("Main.any_of").choices, 5);
}
