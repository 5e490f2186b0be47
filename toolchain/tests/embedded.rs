//! The tools as a front end other than the command uses them: on text, and with the default host.

use std::sync::Arc;

use toolchain::debug::{Bounds, CallTree, Inquiry, Record, Reply};
use toolchain::session::Session;
use toolchain::test::{Budget, Verdict};
use toolchain::{Error, Loaded, Loader, test, tree, why};
use vm::{Machine, Search};

const HEAP: usize = 64 << 20;

fn load(text: &str, goal: &str) -> toolchain::Result<Loaded> {
    Loader::default().program_from_text("Main.curry".as_ref(), text, Some(goal), &())
}

#[test]
fn faults_come_as_diagnostics() {
    let Err(Error::Refused(faults)) = load("x = 1\ny = z", "x") else { panic!("it was not refused") };
    assert_eq!((faults[0].line, faults[0].column), (2, 5));
}

#[test]
fn a_missing_answer_is_explained_and_drawn() {
    let loaded = load("only True = 1", "only False").unwrap();
    let mut machine = Machine::new(&loaded.program);
    machine.system().record_inputs(why::INPUT_BYTES);
    assert_eq!(machine.run_goal().unwrap().count(), 0);
    let journal = machine.system().journal();
    let paragraphs = why::explain(loaded.source.as_ref(), Some("only False"), Search::default(), journal);
    assert!(paragraphs[0].starts_with("Main.curry:1: `only False` matches no rule"), "{paragraphs:?}");
    assert!(tree::text(&machine.goal_tree(5, 5).unwrap()).starts_with("fails"));
}

#[test]
fn verdicts_name_no_flag() {
    let text = "import Test.Prop\ntwice b = not (not b) -=- b\nendless = length [1 ..] -=- 0";
    let tests = test::find(load(text, "()").unwrap().source.unwrap()).unwrap();
    let mut budget = Budget::new(10, HEAP);
    budget.steps = Some(100_000);
    let verdicts: Vec<Verdict> = tests.iter().map(|test| test.run(budget, &())).collect();
    let passed = Verdict::Passed { summary: "all 2 cases".into(), labels: vec![] };
    let failed =
        Verdict::Failed { summary: String::new(), details: vec!["the step limit was reached".into()] };
    assert_eq!(verdicts, [passed, failed]);
}

#[test]
fn a_session_keeps_definitions_and_a_reply_can_be_taken_back() {
    let mut session = Session::new(Loader::default(), Arc::new(())).unwrap();
    assert!(session.define("flipped b = not b").unwrap());
    assert_eq!(session.type_of("flipped").unwrap(), "Bool -> Bool");

    let debuggee = session.debuggee("(flipped True, flipped False)").unwrap();
    let record = Record::make(debuggee, Bounds::new(HEAP), "Main", &[], Arc::new(())).unwrap();
    let mut calls = CallTree::new(record).unwrap();
    let mut inquiry = Inquiry::new(calls.root().unwrap());
    let first = inquiry.next_question(&mut calls).unwrap().unwrap();
    assert_eq!(calls.show_outcome(first, ""), "flipped True => False\n");
    inquiry.learn(&calls, first, Reply::Right);
    assert_ne!(inquiry.next_question(&mut calls).unwrap(), Some(first));
    assert!(inquiry.take_back(&calls));
    assert_eq!(inquiry.next_question(&mut calls).unwrap(), Some(first));
    assert!(!inquiry.take_back(&calls));
}
