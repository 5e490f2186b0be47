//! A deterministic loop runs in constant space, whatever surrounds it.

use crate::sandbox::Sandbox;

const PROGRAM: &str = "
import Control.Search.SetFunctions

digits :: Int -> Int
digits k = if k < 10 then 1 else 1 + digits (k `div` 10)

slow :: Int -> Int
slow n = if n == 0 then 0 else slow (n - 1)

plain, rules, guards :: Int -> Int -> Int
plain k total = if k == 0 then total else plain (k - 1) (total + digits k)

rules 0 total = total
rules k total | k > 0 = rules (k - 1) (total + digits k)

guards k total | k > 0  = guards (k - 1) (total + digits k)
               | k == 0 = total

acting :: Int -> Int -> IO ()
acting k total = if k == 0 then print total else putStr [] >> acting (k - 1) (total + digits k)


inList :: Int -> Int
inList n = let xs = map digits [1 .. n] in head xs `seq` length (filter (> 0) xs)
";

#[test]
fn an_accumulator_does_not_pile_up() {
    let goals = [
        "(0 ? failed) + plain 99999 0",
        "plain 99999 0 + (0 ? failed)",
        "rules 99999 0",
        "guards 99999 0",
        "acting 99999 0",
        "plain 99999 (slow 300000)",
        "minValue (set2 plain 99999 (slow 5))",
        "catch (print (plain 99999 0)) print",
        "(0 ? failed) + inList 488889",
    ];
    let sandbox = Sandbox::with("Main.curry", PROGRAM);
    for goal in goals {
        for search in ["dfs", "fair"] {
            let outcome =
                sandbox.cvm(&["run", "Main.curry", "-e", goal, "--max-heap", "4M", "--search", search]);
            assert_eq!(outcome.stdout, "488889\n", "{goal} under {search}: {outcome:?}");
        }
    }
}
