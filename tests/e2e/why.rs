//! What is said when there is no answer.

use crate::sandbox::{CVM, Outcome, Sandbox};

const PROGRAM: &str = "import Control.Search.SetFunctions; import Data.List

data Colour = Red | Green | Blue

name :: Colour -> String
name Red   = \"red\"
name Green = \"green\"

greet :: Colour -> String
greet c = \"I like \" ++ name c

largest :: Ord a => [a] -> a
largest xs = maximum xs

root :: Int -> Int
root n | n >= 0 = go 0
 where go k | k * k <= n = k

pick :: Int
pick | x > 8 = length (name Blue)
 where x = anyOf [1 .. 9]

total :: Int -> Int -> Bool
total x y = x + 1 =:= y

ask :: IO ()
ask = do
  appendFile \"log\" \"asked\\n\"
  line <- getLine
  putStrLn \"thinking\"
  putStrLn (name (if line == \"sky\" then Blue else Red))
";

fn run(goal: &str, input: &str) -> (Sandbox, Outcome) {
    let sandbox = Sandbox::with("Why.curry", PROGRAM);
    let outcome = Outcome::of(sandbox.command(CVM).args(["run", "Why.curry", "-e", goal]), input);
    assert_eq!(outcome.status, Some(2), "{outcome:?}");
    (sandbox, outcome)
}

fn explanations(goals: &[&str]) -> String {
    goals.iter().map(|goal| format!("> {goal}\n{}\n", run(goal, "").1.stderr)).collect()
}

#[test]
fn failures_name_the_call_and_its_line() {
    let goals = [
        "greet Blue",
        "largest \"\"",
        "root (-4)",
        "pick",
        "[1, x] =:= [2, 3] where x free",
        "isEmpty (set0 pick) &> name Blue",
    ];
    insta::assert_snapshot!(explanations(&goals));
}

#[test]
fn suspensions_name_the_variable() {
    insta::assert_snapshot!(explanations(&[
        "total a 3 where a free",
        "a > 0 & b * 2 =:= a where a, b free",
        "let v free in ord v"
    ]));
}

#[test]
fn no_effect_happens_twice() {
    let (sandbox, outcome) = run("ask", "sky\n");
    outcome.fails(2, "`name Blue` matches no rule");
    assert_eq!((outcome.stdout.as_str(), &sandbox.read("log")[..]), ("thinking\n", &b"asked\n"[..]));
}

#[test]
fn a_long_run_is_not_examined() {
    let (_, outcome) = run("length [1 .. 20000000] < 0 &> 1", "");
    assert!(
        outcome.stderr.starts_with("no answer") && outcome.stderr.ends_with("too long to be examined.\n"),
        "{outcome:?}"
    );
}

#[test]
fn plural_programs_are_explained_under_each_semantics() {
    let program = "(plural P is
  f is plural .
  f(c(X)) -> p(X, X) .
  g(a) -> f(b ? d(a)) .
  h(X) -> if same(X, a) then X .
  same(a, a) -> tt .
  same(b, a) -> ff .
endp)
";
    let sandbox = Sandbox::with("p.plural", program);
    let mut text = String::new();
    for (semantics, goal) in [
        ("declared", "g(b)"),
        ("declared", "h(b)"),
        ("call-time", "g(a)"),
        ("run-time", "g(a)"),
        ("plural-alpha", "g(a)"),
        ("plural-beta", "g(a)"),
    ] {
        let outcome = sandbox.cvm(&["run", "p.plural", "-e", goal, "--semantics", semantics]);
        text += &format!("> {goal}, {semantics}\n{}\n", outcome.stderr);
    }
    insta::assert_snapshot!(text);
}

#[test]
fn a_flat_file_is_quoted_only_for_its_own_lines() {
    let sandbox = Sandbox::with("Why.curry", PROGRAM);
    let emit = ["compile", "Why.curry", "-e", "greet Blue", "--opt", "0", "--emit", "flat"];
    sandbox.write("Made.flat", sandbox.cvm(&emit).output());
    sandbox.cvm(&["run", "Made.flat"]).fails(2, "\nWhy.curry:6: `name Blue` matches no rule\n  called by");
    sandbox.write("Own.flat", "data T = A | B\nf(x) = case x of { A -> B }\nmain() = f(B)\n");
    sandbox.cvm(&["run", "Own.flat"]).fails(2, "\nOwn.flat:2: `f B` matches no rule\n    2 | f(x) = case");
}

#[test]
fn a_cut_search_is_explained_and_what_cannot_be_says_so() {
    let sandbox = Sandbox::with("Why.curry", PROGRAM);
    let run = |flags: &[&str]| sandbox.cvm(&[&["run", "Why.curry", "-e", "pick"], flags].concat());
    run(&["--depth", "3"]).fails(2, "no guard holds in `pick` (3 branches end here)");
    run(&["--part", "1/2"]).fails(2, "run the goal without --part");
    sandbox.cvm(&["compile", "Why.curry", "-e", "pick", "-o", "why.cbc"]).output();
    sandbox.cvm(&["run", "why.cbc"]).fails(2, "bytecode cannot be examined");
}
