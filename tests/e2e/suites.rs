//! What the test suites of packages expect of CurryCheck.

use crate::installing::site::manifest;
use crate::sandbox::{CVM, Outcome, Sandbox, project};

fn with_suite(suite: &str) -> Sandbox {
    Sandbox::with("package.json", manifest("p", "1.0.0", &format!(r#""testsuite": {suite}"#)))
}

#[test]
fn the_sample_suites_pass() {
    for package in project("tests/packages/suites").read_dir().unwrap() {
        let package = package.unwrap().path();
        let report = Outcome::of(Sandbox::new().command(CVM).arg("test").current_dir(&package), "").output();
        assert!(
            report.ends_with(" passed, 0 failed\n") && report.starts_with("ok "),
            "{package:?}: {report}"
        );
    }
}

#[test]
fn the_modules_of_a_suite_share_a_process_even_if_one_imports_another() {
    let sandbox = with_suite(r#"{"src-dir": "t", "modules": ["First", "Second"]}"#);
    let first = r#"module First where
import Data.Global; import System.IO; import Test.Prop
log :: GlobalT (Maybe Handle)
log = (prim_globalT $## "log") Nothing
opens = (openFile "log" WriteMode >>= (prim_writeGlobalT $# First.log) . Just) `returns` ()
fails = (putStrLn "printed" >> error "on purpose") `returns` ()
write text = (prim_readGlobalT $# First.log) >>= \(Just handle) -> hPutStr handle text >> hClose handle
"#;
    sandbox.write("t/First.curry", first);
    sandbox.write(
        "t/Second.curry",
        "import First\nimport Test.Prop\nwrites = (write \"x\" >> readFile \"log\") `returns` \"x\"\n",
    );
    let global = std::fs::read(project("tests/packages/suites/shared-state/src/Data/Global.curry")).unwrap();
    sandbox.write("src/Data/Global.curry", global);
    let report = sandbox.cvm(&["test"]).stdout;
    assert!(report.starts_with("ok    opens (t/First.curry:5)\nprinted\nFAIL  fails"), "{report}");
    assert!(report.ends_with("ok    writes (t/Second.curry:3)\n2 passed, 1 failed\n"), "{report}");
}

#[test]
fn options_set_the_cases_the_default_type_and_the_comparison() {
    let sandbox =
        with_suite(r#"{"src-dir": "t", "options": "-m7 --deftype=Int -e ground --odd", "modules": ["T"]}"#);
    let text = "import Test.Prop\nisNumber x = always (head (reverse (show x)) `elem` \"0123456789\")\n\
                both a b = a && b\nboth'spec a b = b && a\n";
    sandbox.write("t/T.curry", text);
    let outcome = sandbox.cvm(&["test"]);
    outcome.fails(0, "the suite's option \"--odd\" is not understood");
    assert!(
        outcome.stdout.contains("(t/T.curry:2): 7 cases") && outcome.stdout.contains("2 passed"),
        "{outcome:?}"
    );
    assert!(sandbox.cvm(&["test", "--cases", "9"]).output().contains("9 cases"));
    assert!(sandbox.cvm(&["test", "t/T.curry"]).stdout.ends_with("0 passed, 2 failed\n"));
}

#[cfg(unix)]
#[test]
fn a_script_gets_its_options_and_the_curry_system() {
    let sandbox = with_suite(r#"{"src-dir": "t", "options": "6 7", "script": "run.sh"}"#);
    sandbox.write("t/run.sh", "#!/bin/sh\n\"$CURRYBIN\" :set v0 :eval \"$1 * $2\" :quit\n");
    sandbox.shell("chmod +x t/run.sh; cvm test").prints("42\nok    run.sh (t/run.sh)\n1 passed, 0 failed\n");
}

#[test]
fn empty_lists_mean_the_default_and_a_run_without_tests_says_so() {
    let fields = r#""sourceDirs": [], "exportedModules": [], "testsuite": []"#;
    let sandbox = Sandbox::with("package.json", manifest("p", "1.0.0", fields));
    sandbox.write("src/Sums.curry", "two = 1 + 1\n");
    assert!(sandbox.cvm(&["test"]).output().starts_with("no tests found"));
    sandbox.write("src/Sums.curry", "import Test.Prop\nwrong = 1 + 1 -=- (3 :: Int)\n");
    assert!(sandbox.cvm(&["test"]).stdout.starts_with("FAIL  wrong"));
}
