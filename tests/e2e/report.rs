//! The Curry report's dialect, beyond its conformance programs.

use crate::conformance::check_folder;
use crate::sandbox::{Sandbox, project};

#[test]
fn terms_and_goals_behave_as_documented() {
    check_folder("tests/report");
}

#[test]
fn a_step_of_a_search_does_not_cost_more_for_those_before_it() {
    let (file, goal) = (project("tests/report/Goals.curry"), r"length (steps (\n -> n =:= upTo 20000))");
    let run = ["run", file.to_str().unwrap(), "-e", goal, "--lang", "report", "--max-steps", "20000000"];
    Sandbox::new().cvm(&run).prints("20000\n");
}

#[test]
fn the_example_gives_the_answers_that_it_shows() {
    check_folder("examples/report");
}

#[test]
fn an_old_program_is_pointed_to_the_flag_that_compiles_it() {
    for program in [
        "member :: a -> [a] -> Bool\nmember x = any (== x)",
        "data Colour = Red | Green\nmain = print Red",
        "data Colour = Red | Green\nmain = Red < Green",
        "last :: [a] -> a\nlast xs | _ ++ [x] =:= xs = x where x free",
        "main = findall (\\x -> x =:= 1)",
        "main = mapIO_ print [1, 2] >> done",
        "main = 1.5 +. i2f 2",
        "rank class = class + 1",
        "import Data.List\ndata Colour = Red\nmain = nub [Red]",
    ] {
        let sandbox = Sandbox::with("Old.curry", program);
        sandbox.cvm(&["check", "Old.curry"]).fails(3, "`--lang report`");
        sandbox.cvm(&["check", "Old.curry", "--lang", "report"]).output();
    }
}

#[test]
fn so_is_one_that_imports_a_module_by_its_old_name() {
    let outcome = Sandbox::with("Old.curry", "import List").cvm(&["check", "Old.curry"]);
    outcome.fails(3, "write `import Data.List`");
    outcome.fails(3, "`--lang report`");
}

#[test]
fn a_program_with_classes_is_not() {
    let sandbox = Sandbox::with("New.curry", "data Colour = Red deriving Show\nmain = Red == Red");
    let outcome = sandbox.cvm(&["check", "New.curry"]);
    outcome.fails(3, "Eq");
    assert!(!outcome.stderr.contains("--lang"), "{}", outcome.stderr);
}
