//! The built-in library: its API, its laws and its reference, and the examples that use it.

mod api;
mod everyday;
mod reference;

use crate::sandbox::{Sandbox, project};

#[test]
fn its_laws_hold() {
    for topic in ["Prelude", "List", "Search", "System", "Map", "Everyday"] {
        let file = project(&format!("tests/library/{topic}Laws.curry"));
        let report = Sandbox::new().cvm(&["test", file.to_str().unwrap()]).output();
        assert!(report.lines().count() > 5 && report.ends_with(" passed, 0 failed\n"), "{report}");
    }
}

#[test]
fn its_loops_run_in_constant_space() {
    let source = "import Control.Monad\nimport Data.List\nn = 3000000 :: Int\n";
    let sandbox = Sandbox::with("Loops.curry", source);
    for (goal, answer) in [
        ("length [1 .. n]", "3000000\n"),
        ("(sum [1 .. n], maximum [1, 3 .. n])", "(4500001500000,2999999)\n"),
        ("([0 ..] !! n, elemIndex n [1 ..])", "(3000000,Just 2999999)\n"),
        ("length (head (lines (replicate n 'x'))) + length (words (take n (cycle \"a \")))", "4500000\n"),
        ("length (show [1 .. n `div` 3])", "6888897\n"),
        ("mapM_ return [1 .. n] >> replicateM_ n (return ())", ""),
        ("foldM (\\total x -> return $! total + x) 0 [1 .. n]", "4500001500000\n"),
    ] {
        for level in ["0", "2"] {
            let outcome =
                sandbox.cvm(&["run", "Loops.curry", "-e", goal, "--opt", level, "--max-heap", "16M"]);
            assert_eq!(outcome.stdout + &outcome.stderr, answer, "{goal} at --opt {level}");
        }
    }
}

#[test]
fn it_knows_the_version_of_cvm() {
    let goal = "[curryCompilerMajorVersion, curryCompilerMinorVersion, curryCompilerRevisionVersion]";
    let outcome =
        Sandbox::with("V.curry", "import Curry.Compiler.Distribution").cvm(&["run", "V.curry", "-e", goal]);
    outcome.prints(&format!("[{}]\n", env!("CARGO_PKG_VERSION").replace('.', ",")));
}

#[test]
fn the_examples_give_the_answers_that_they_show() {
    crate::conformance::check_folder("examples");
    let report = Sandbox::new().cvm(&["test", project("examples/Sorting.curry").to_str().unwrap()]).output();
    assert!(report.ends_with("3 passed, 0 failed\n"), "{report}");
}
