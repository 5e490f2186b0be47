//! `cvm compile` and `cvm check`.

use crate::sandbox::Sandbox;

const LISTS: &str = "module Lists (twice, main, answer) where
twice :: [a] -> [a]
twice xs = xs ++ xs
answer :: String
answer = \"\"
hidden :: Int
hidden = 7
main :: IO ()
main = print (twice [hidden])
";

#[test]
fn a_compiled_file_stands_alone_and_keeps_its_exports() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.shell("cvm compile Lists.curry && rm Lists.curry && casm --verify Lists.cbc").prints("");
    sandbox.cvm(&["run", "Lists.cbc"]).prints("[7,7]\n");
    sandbox.cvm(&["run", "Lists.cbc", "-e", "main"]).prints("[7,7]\n");
    sandbox.cvm(&["run", "Lists.cbc", "-e", "answer"]).prints("\"\"\n");
    sandbox.cvm(&["run", "Lists.cbc", "-e", "reverse (twice \"ab\")"]).prints("\"baba\"\n");
    sandbox.cvm(&["run", "Lists.cbc", "-e", "hidden"]).fails(3, "hidden");
    sandbox
        .shell("cvm compile Lists.cbc -e 'twice [1]' -o again.cbc && rm Lists.cbc && cvm run again.cbc")
        .prints("[1,1]\n");
}

#[test]
fn a_stored_goal_keeps_its_variables() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.cvm(&["compile", "Lists.curry", "-e", "not b where b free", "-o", "goal.cbc"]).prints("");
    sandbox
        .cvm(&["run", "goal.cbc", "--first", "2"])
        .output()
        .lines()
        .for_each(|line| assert!(line.starts_with("{b=")));
}

#[test]
fn output_does_not_depend_on_the_folder() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.write("elsewhere/Lists.curry", LISTS);
    sandbox.shell("cvm compile Lists.curry && cvm compile $PWD/elsewhere/Lists.curry && cmp Lists.cbc elsewhere/Lists.cbc").prints("");
}

#[test]
fn every_stage_can_be_shown_and_flat_and_assembly_run() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    assert!(sandbox.cvm(&["compile", "Lists.curry", "--emit", "uniform"]).output().contains("twice"));
    for stage in ["flat", "casm"] {
        let file = format!("Lists.{stage}");
        sandbox.write(&file, sandbox.cvm(&["compile", "Lists.curry", "--emit", stage]).output());
        sandbox.cvm(&["run", &file]).prints("[7,7]\n");
        sandbox.shell(&format!("cvm compile {file} -o out.cbc && cvm run out.cbc")).prints("[7,7]\n");
    }
}

#[test]
fn separate_modules_are_found_beside_or_through_a_flag() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.write("Main.curry", "import Lists (twice)\nmain = twice [1]");
    sandbox.shell("cvm compile Main.curry --separate -o out && cvm run out/Main.cbc").prints("[1,1]\n");
    sandbox.shell("mv out/Main.cbc . && cvm run Main.cbc").fails(3, "Lists");
    sandbox.cvm(&["run", "Main.cbc", "-L", "out"]).prints("[1,1]\n");
    sandbox
        .shell("casm --link Main.cbc out/*.cbc -o all.cbc && rm -r out && cvm run all.cbc")
        .prints("[1,1]\n");
}

#[test]
fn wrong_usage() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.cvm(&["compile"]).fails(1, "name a file");
    sandbox.cvm(&["compile", "Lists.curry", "--separate"]).fails(1, "needs -o");
    sandbox.cvm(&["compile", "Lists.curry", "--emit", "c"]).fails(1, "flat, uniform, casm");
    sandbox.cvm(&["compile", "Lists.curry", "-o", "./Lists.curry"]).fails(1, "is the input");
    assert_eq!(sandbox.read("Lists.curry"), LISTS.as_bytes());
}

#[test]
fn check_reports_on_every_file() {
    let sandbox = Sandbox::with("Lists.curry", LISTS);
    sandbox.write("Bad.curry", "f :: Int\nf = nothing");
    sandbox.write("bad.casm", "function f\n    jump out");
    sandbox.cvm(&["check", "Lists.curry"]).prints("");
    let outcome = sandbox.cvm(&["check", "Bad.curry", "Lists.curry", "bad.casm", "Gone.curry"]);
    for place in ["Bad.curry:2:5: error:", "bad.casm:2:10: error:", "Gone.curry: error:"] {
        outcome.fails(3, place);
    }
}

#[test]
fn check_serves_editors() {
    let outcome =
        Sandbox::with("B\"d.curry", "f :: Int\nf = nothing").cvm(&["check", "--json", "B\"d.curry"]);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(3), ""));
    let error: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let fields = ["severity", "file", "line", "column", "end_column"].map(|field| error[field].to_string());
    assert_eq!(fields.join(" "), r#""error" "B\"d.curry" 2 5 12"#);
    assert!(error["message"].as_str().unwrap().contains("nothing"));
}
