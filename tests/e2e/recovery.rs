//! One fault hides no other from `cvm check`, and causes none.

use compiler::Compiler;

use crate::sandbox::Sandbox;

/// Each diagnostic about `Main.curry` and its imports, as `FILE:LINE: MESSAGE`.
fn check(sandbox: &Sandbox) -> Vec<String> {
    let outcome = sandbox.cvm(&["check", "--json", "Main.curry"]);
    assert_eq!(outcome.status, Some(3), "{outcome:?}");
    let shown = |line| {
        let found: serde_json::Value = serde_json::from_str(line).unwrap();
        let [file, message] = ["file", "message"].map(|key| found[key].as_str().unwrap().to_owned());
        format!("{}:{}: {message}", file.trim_end_matches(".curry"), found["line"])
    };
    outcome.stdout.lines().map(shown).collect()
}

const OTHER_FAULTS: &str = "wrong :: Bool\nwrong = 'c'\nunused x = 'c'\n";

#[track_caller]
fn hides_and_causes_nothing(sandbox: Sandbox, start: &str, fault: &str) {
    sandbox.write("Main.curry", format!("{start}{OTHER_FAULTS}"));
    let line = start.lines().count() + 2;
    let found = check(&sandbox);
    assert!(found[0].starts_with(fault), "{found:#?}");
    let others = [
        format!("Main:{line}: expected `Bool`, found `Char`"),
        format!("Main:{}: `x` is never used", line + 1),
    ];
    assert_eq!(found[1..], others, "in {start}");
}

#[test]
fn a_syntax_error_costs_only_its_declaration() {
    for start in [
        "f True = (1 +\nf False = 1\ng = f True + 2\n",
        "f x = length \"open\ng = not (f 1)\n",
        "f x = y ) where y = x\ng = f 1\n",
        "f (x\nf :: Int -> Int\ng = f 1\n",
        "f :: Int ->\nf x = x\n",
        "data T = A | B (\nf :: T -> Int\nf A = 1\nf (B n) = n\n",
        "instance Show (T where\ndata T = T\nf = show T\n",
        "class C a where m :: a -> ) ; n :: a\nf :: C a => a\nf = n\n",
        "module Main (f, where\nf = 1\n",
        "import Data.List (nub\nf = nub \"a\"\n",
        "{-# LANGUAGE Nonsense #-}\n",
    ] {
        hides_and_causes_nothing(Sandbox::new(), start, "Main:1: ");
    }
}

#[test]
fn a_missing_import_excuses_only_the_names_that_it_might_have() {
    let start = "import Absent\nf :: Shape -> Int\nf Dot = area 1\nf (Box n) = n\n";
    hides_and_causes_nothing(Sandbox::new(), start, "Main:1: cannot find module `Absent`");
    let sandbox = Sandbox::with("Main.curry", "import Absent (a)\nimport qualified Gone as G\nf = a G.b c\n");
    assert_eq!(check(&sandbox)[2..], ["Main:3: unknown name `c`"]);
}

#[test]
fn a_faulty_import_still_has_an_interface() {
    for library in ["bad = nonsense\n", "bad = (1 +\n", "bad (x\n"] {
        let sandbox = Sandbox::with("Lib.curry", format!("{library}good :: Int\ngood = 1\n"));
        hides_and_causes_nothing(sandbox, "import Lib (bad, good)\nf = bad + good\n", "Lib:1: ");
    }
    let sandbox = Sandbox::with("Lib.curry", "bad = )\ngood = 'c'\n");
    sandbox.write("Main.curry", "import Lib\nf = not good\n");
    assert_eq!(check(&sandbox)[1..], ["Main:2: expected `Bool`, found `Char`"]);
}

#[test]
fn an_analysis_knows_names_despite_errors() {
    let text = "-- | Twice as much.\ndouble n = n + length \"\"\nbroken = (\nuse y = double (ord y) +\n";
    let sandbox = Sandbox::with("Main.curry", text);
    let analysis = Compiler::new(stdlib::LIBRARY).analyse(sandbox.path("Main.curry")).unwrap();
    assert_eq!(analysis.diagnostics().iter().map(|each| each.line).collect::<Vec<_>>(), [3, 4]);
    assert!(analysis.interface().contains("\ne double Main\n"));
    let at = |word| analysis.meaning_at(analysis.text().rfind(word).unwrap()).unwrap();
    assert_eq!(at("double").declaration, "double :: Int -> Int");
    assert_eq!((at("double").line, at("double").documentation.unwrap()), (2, "Twice as much.".into()));
    assert_eq!(at("y)").declaration, "y :: Char");
    assert_eq!((at("ord").declaration, at("ord").file), ("ord :: Char -> Int".into(), None));
}
