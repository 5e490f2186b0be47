//! A value that depends on no choice is computed once for all branches, however the program is optimised.

use crate::sandbox::Sandbox;

const PROGRAM: &str = "
fib :: Int -> Int
fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

data Box = Box Int
 deriving Show

plus :: Int -> Int -> Int
plus a b = a + b

later :: Int -> Int -> (Int, Box)
later y s = (y, Box (s + y))
";

fn steps(sandbox: &Sandbox, level: &str) -> u64 {
    let outcome = sandbox.cvm(&["run", "Main.curry", "--stats", "--opt", level]);
    let line = outcome.stderr.lines().find_map(|line| line.strip_prefix("steps:"));
    line.unwrap_or_else(|| panic!("{outcome:?}")).trim().parse().unwrap()
}

#[test]
fn twenty_branches_cost_about_what_one_does() {
    let uses = [
        "(y, s)",
        "(y, s + y)",
        "(y, s + (0 ? 1))",
        "let x = s + y in (y, x, x)",
        "(y, plus s y)",
        "later y s",
        "later y (fib 19)",
        "if y > 0 then s else 0",
        "y + s",
        "(y, map (+ s) [y])",
        "(y, [s * z | z <- [y]])",
        "(y, case s > 0 of { True -> y; False -> 0 })",
        "y > 0 && s > y",
    ];
    for (body, level) in uses.iter().flat_map(|body| ["0", "1", "2"].map(|level| (body, level))) {
        let [one, twenty] = [1, 20].map(|branches| {
            let main = format!("main = let {{ y = anyOf [1 .. {branches}]; s = fib 18 }} in {body}");
            steps(&Sandbox::with("Main.curry", format!("{PROGRAM}\n{main}")), level)
        });
        assert!(twenty < 2 * one, "`{body}` at level {level} takes {one} and {twenty} steps");
    }
}
