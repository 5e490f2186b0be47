//! Top-level constants are computed once in a run, where nobody can tell.

use crate::sandbox::Sandbox;

/// Each takes exponential time unless it is shared.
const TABLES: &str = "module Tables where
fibs :: [Int]
fibs = 0 : 1 : zipWith (+) fibs (tail fibs)

overloaded = 1 : zipWith (+) overloaded overloaded

memo :: Int -> Int
memo = (map fib [0 ..] !!)
 where fib n = if n < 2 then n else memo (n - 1) + memo (n - 2)

ways :: [Int]
ways = map count [0 ..]
 where count n = if n < 2 then 1 else ways !! (n - 1) + ways !! (n - 2)

all4 :: Int -> [Int]
all4 n = if n < 60 then all4 (n + 1) else [fibs !! n, overloaded !! n, memo n, ways !! (n - 1)]
";
const ALL_FOUR: &str = "[1548008755920,1152921504606846976,1548008755920,1548008755920]\n";

#[test]
fn tables_are_shared_from_source_and_from_bytecode() {
    let sandbox = Sandbox::with("Tables.curry", TABLES);
    sandbox.cvm(&["run", "Tables.curry", "-e", "all4 0", "--max-steps", "100000"]).prints(ALL_FOUR);
    for (main, answers) in [("print (all4 0)", 1), ("all4 (0 ? 1)", 2)] {
        sandbox.write("Main.curry", format!("import Tables\nmain = {main}"));
        sandbox.cvm(&["compile", "Main.curry"]).prints("");
        for file in ["Main.curry", "Main.cbc"] {
            sandbox.cvm(&["run", file, "--max-steps", "100000"]).prints(&ALL_FOUR.repeat(answers));
        }
    }
}

#[test]
fn a_constant_that_may_choose_is_evaluated_at_each_use() {
    let program =
        "pick :: [a] -> a\npick (x : xs) = x ? pick xs\nbit :: Int\nbit = pick [0, 1]\nmain = bit + 2 * bit";
    Sandbox::with("Main.curry", program).cvm(&["run", "Main.curry"]).prints("0\n2\n1\n3\n");
}

#[test]
fn a_constant_fails_inside_the_set_function_that_uses_it() {
    let program = "import Control.SetFunctions
none :: Int
none = last' (filter (> 9) [1 .. 5])
last' :: [a] -> a
last' (x : xs) = if null xs then x else last' xs
try :: Int -> Int
try n = n ? none
main = [sortValues (set1 try n) | n <- [1, 2]]";
    Sandbox::with("Main.curry", program).cvm(&["run", "Main.curry"]).prints("[[1],[2]]\n");
}

#[test]
fn a_constant_is_freed_when_no_code_that_uses_it_is_left() {
    let program = "seeds :: [Int]
seeds = map (`mod` 10) (next 1)
next :: Int -> [Int]
next n = n `seq` n : next (n + length (show n) `div` 100 + 1)
count :: Int -> Int
count n = if n < 1000000 then count (10 * n) else length (filter (== 0) (take n seeds))
main = print (count 1)";
    Sandbox::with("Main.curry", program).cvm(&["run", "Main.curry", "--max-heap", "12M"]).prints("100000\n");
}

#[test]
fn a_constant_that_needs_itself_at_once_still_recurses_for_ever() {
    let sandbox = Sandbox::with("Main.curry", "loop :: Int\nloop = 1 + loop\nmain = loop");
    sandbox.cvm(&["run", "Main.curry", "--max-steps", "10000"]).fails(4, "--max-steps");
}
