//! The warnings of `cvm check`, and the flags that choose them.

use crate::sandbox::{Sandbox, project};

/// The first line of each warning, after its place.
fn warnings(program: &str, flags: &[&str]) -> Vec<String> {
    let outcome = Sandbox::with("M.curry", program).cvm(&[&["check", "M.curry"], flags].concat());
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    outcome.stderr.lines().filter_map(|line| Some(line.split_once(": warning: ")?.1.to_owned())).collect()
}

#[test]
fn switches_apply_in_order_and_pragmas_last() {
    let (unsigned, unused) = ("`one` has no signature", "`x` is never used");
    let program = "one x = True";
    assert_eq!(warnings(program, &[]), [unused]);
    assert_eq!(warnings(program, &["-Wall"]), [unsigned, unused]);
    assert_eq!(warnings(program, &["-Wnone", "-W", "missing-signatures"]), [unsigned]);
    assert_eq!(warnings(program, &["-Wall", "-Wno-unused-bindings"]), [unsigned]);
    let exempt = format!("{{-# OPTIONS_FRONTEND -Wno-missing-signatures #-}}\n{program}");
    assert_eq!(warnings(&exempt, &["-Wall"]), [unused]);
}

#[test]
fn a_case_mode_applies_to_the_report_dialect() {
    let program = "data nat = z | s nat\nsame :: A -> A\nsame X = X\nnext n = s n";
    assert_eq!(warnings(program, &["--lang", "report"]), [""; 0]);
    assert_eq!(
        warnings(program, &["--lang", "report", "--case-mode=prolog"]),
        ["in Prolog case mode, the variable `n` should start with a capital letter"]
    );
}

#[test]
fn unknown_names_are_wrong_usage() {
    let sandbox = Sandbox::with("M.curry", "one = True");
    sandbox.cvm(&["check", "-Wtab", "M.curry"]).fails(1, "no warning is called `tab`");
    sandbox.cvm(&["check", "--case-mode", "lisp", "M.curry"]).fails(1, "no case mode is called `lisp`");
}

#[test]
fn what_others_refuse_still_runs() {
    let program = "module M (Name (..), main) where\ntype Name = String\nmain = True";
    assert!(warnings(program, &[])[0].contains("other Curry systems refuse"));
    Sandbox::with("M.curry", program).cvm(&["run", "M.curry"]).prints("True\n");
}

#[test]
fn the_examples_have_no_warnings() {
    let script = format!(
        "cd '{}' && cvm check *.curry cluster/*.curry timetable/src/*.curry resolver/src/*.curry && cvm check --lang report report/*.curry",
        project("examples").display()
    );
    let outcome = Sandbox::new().shell(&script);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
}
