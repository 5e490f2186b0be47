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
fn a_long_run_keeps_its_plain_message() {
    let (_, outcome) = run("length [1 .. 20000000] < 0 &> 1", "");
    assert!(
        outcome.stdout.is_empty() && outcome.stderr.starts_with("no answer") && !outcome.stderr.contains('`'),
        "{outcome:?}"
    );
}
