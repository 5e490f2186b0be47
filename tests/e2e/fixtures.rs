//! Files as release 0.1 stored them. They are never made again: every later release must open them.

use crate::sandbox::{Sandbox, project};

const ANSWERS: &str = "\
{side=Heads} ([1,2,3],Name \"\",'\\955',1180591620717411303424,-0.5,Leaf 1 :+ Leaf 2,'c',[7,7],False)
{side=Tails} ([1,2,3],Name \"\",'\\955',1180591620717411303424,-0.5,Leaf 1 :+ Leaf 2,'c',[7,7],False)
";

fn fixture(name: &str) -> String {
    project("tests/fixtures/v1").join(name).to_str().unwrap().to_owned()
}

#[test]
fn stored_programs_give_their_answers() {
    for name in ["Tour.cbc", "Tour.casm", "Tour.flat"] {
        Sandbox::new().cvm(&["run", &fixture(name)]).prints(ANSWERS);
    }
}

#[test]
fn a_stored_interface_serves_new_goals() {
    let sandbox = Sandbox::new();
    sandbox
        .cvm(&["run", &fixture("TourExports.cbc"), "-e", "(permutation [True], Leaf 1 == Leaf 1)"])
        .prints("([True],True)\n");
    sandbox.cvm(&["run", &fixture("TourExports.cbc")]).prints("hello\n");
}

/// The program has a `Data.Map` of its own, from before the library had one. Its `size` counts from 100.
#[test]
fn a_stored_module_wins_over_a_later_one_of_the_library() {
    let sandbox = Sandbox::new();
    sandbox.cvm(&["run", &fixture("OwnMap.cbc")]).prints("101\n");
    sandbox.cvm(&["run", &fixture("OwnMap.cbc"), "-e", "(size (Map []), Map [])"]).prints("(100,Map [])\n");
}

#[test]
fn stored_text_and_bytes_hold_the_same_module() {
    let read = |bytes: &[u8]| assembler::disassemble(bytes).unwrap();
    for name in ["Tour", "EveryForm"] {
        let text = std::fs::read_to_string(fixture(&format!("{name}.casm"))).unwrap();
        let stored = std::fs::read(fixture(&format!("{name}.cbc"))).unwrap();
        assert_eq!(read(&assembler::assemble(&text).unwrap()), read(&stored));
    }
}

/// That release showed this answer as `Just (NaN)`, and its check is on the text.
#[test]
fn a_stored_fingerprint_replays_an_answer_with_a_nan() {
    let goal = "Just (sqrt (-1)) ? Nothing :: Maybe Float";
    Sandbox::new().cvm(&["run", "-e", goal, "--replay", "2-4b0"]).prints("Just NaN\n");
    Sandbox::new().cvm(&["run", "-e", goal, "--replay", "3-4b0"]).fails(1, "does not fit");
}
