//! Top-level constants are computed once, where nobody can tell.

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

#[test]
fn tables_are_shared_for_a_new_goal_on_a_stored_file() {
    let sandbox = Sandbox::with("Tables.curry", TABLES);
    sandbox.cvm(&["compile", "Tables.curry"]).prints("");
    sandbox.cvm(&["run", "Tables.cbc", "-e", "all4 0", "--max-steps", "100000"]).prints(ALL_FOUR);
}

#[test]
fn separate_modules_share_the_constants_that_do_not_choose() {
    let main = "import Tables
import Help
sums, coins :: [Int]
sums = 1 : zipWith plus sums sums
coins = map pick [0]
main = (all4 0, sums !! 60, coins ++ coins)";
    let sandbox = Sandbox::with("Main.curry", main);
    sandbox.write("Tables.curry", TABLES);
    sandbox.write(
        "Help.curry",
        "plus :: Int -> Int -> Int\nplus x y = x + y\npick :: Int -> Int\npick x = x ? 1",
    );
    sandbox.cvm(&["compile", "Main.curry", "--separate", "-o", "out"]).prints("");
    let answer = |coins| format!("({},1152921504606846976,{coins})\n", ALL_FOUR.trim());
    let answers = ["[0,0]", "[0,1]", "[1,0]", "[1,1]"].map(answer).concat();
    sandbox.cvm(&["run", "out/Main.cbc", "--max-steps", "200000"]).prints(&answers);
}

#[test]
fn there_may_be_any_number_of_constants() {
    let link = |n| format!("c{n} :: Int\nc{n} = mix c{0} c{0}\n", n - 1);
    let chain: String = (1..=200).map(link).collect();
    let start =
        "c0 :: Int\nc0 = length (show 10)\nmix :: Int -> Int -> Int\nmix a b = length (show (a + b + 9))\n";
    let sandbox = Sandbox::with("Main.curry", format!("{start}{chain}"));
    sandbox.cvm(&["run", "Main.curry", "-e", "c200", "--max-steps", "50000"]).prints("2\n");
}

/// Each element of `slow` takes more than a turn of the fair strategy.
const SLOW: &str = "import Control.SetFunctions
slow :: [Int]
slow = map work [1 .. 3]
work :: Int -> Int
work n = length (filter even (concatMap (replicate 2) (reverse [1 .. 6000 * n])))
total :: Int -> Int
total k = foldl (+) k slow
";

#[test]
fn searches_that_take_turns_share_a_constant() {
    let sandbox = Sandbox::with("Main.curry", SLOW);
    for goal in ["total (0 ? 0 ? 0)", "minValue (set1 total (0 ? 0 ? 0))"] {
        sandbox.cvm(&["run", "Main.curry", "-e", goal, "--search", "fair"]).prints(&"36000\n".repeat(3));
    }
}

#[test]
fn a_constant_is_freed_once_the_code_that_uses_it_has_run() {
    let program = "import Control.SetFunctions
first, second :: [Int]
first = map (* 2) (from 1)
second = map (* 3) (from 1)
from :: Int -> [Int]
from n = n `seq` n : from (n + length (show n) `div` 100 + 1)
at :: Int -> Int
at n = second !! n
main = do
  print (first !! 10)
  print (length (filter odd (take 300000 first)))
  print (minValue (set1 at 300000))";
    let sandbox = Sandbox::with("Main.curry", program);
    sandbox.cvm(&["run", "Main.curry", "--max-heap", "6M"]).prints("22\n0\n900003\n");
}

#[test]
fn tables_are_shared_beside_and_inside_set_functions() {
    let sandbox = Sandbox::with("Tables.curry", TABLES);
    let main = "import Control.SetFunctions\nimport Tables\nat n = fibs !! n";
    sandbox.write("Main.curry", main);
    let goal = "foldl (+) (at 60) [minValue (set1 at 60) - at 60 | _ <- [1 .. 20]]";
    sandbox.cvm(&["run", "Main.curry", "-e", goal, "--max-steps", "10000"]).prints("1548008755920\n");
}
