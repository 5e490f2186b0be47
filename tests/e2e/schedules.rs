//! Steps and the turns of branches: what they depend on, and what they must not.

use crate::sandbox::Sandbox;

const PROGRAM: &str = "
spin :: Int -> Int
spin n = spin (n + 1)

work :: Int -> Int -> Int
work n x = foldl (+) x [1 .. n] `seq` x

-- Both sides of `x` give values to the same thunks, and have an answer after every `gap` of them.
contested :: Int -> Int -> (Int, Int)
contested n gap = go (map (+ x) [1 .. n])
 where x = 0 ? 1
       go ys@(y : _) = foldl (+) 0 (take gap ys) `seq` ((x, y) ? go (drop gap ys))

bits :: Int -> [Int]
bits n = if n == 0 then [] else (0 ? 1) : bits (n - 1)

-- A search of three lines, none of which is the first in its round.
narrow :: Int -> Int
narrow n = down n (1 ? 2 ? 3)
 where down k x | k == 0    = x
                | otherwise = x `seq` (failed ? down (k - 1) x)

chain :: Int -> Int
chain n = failed ? chain (n + 1)

-- The occurs check and the normal form go through a long term again and again.
walks :: Int -> Bool
walks n = let x = 0 ? 1; xs = map (+ x) [1 .. n] in all (\\_ -> (id $!! xs) =:= xs) [1 .. n]

doubled :: Int -> Tree
doubled n = if n == 0 then Leaf unknown else let half = doubled (n - 1) in Node half half

data Tree = Leaf Int | Node Tree Tree
";

fn run(goal: &str, flags: &str) -> crate::sandbox::Outcome {
    let arguments: Vec<&str> =
        ["run", "M.curry", "-e", goal].into_iter().chain(flags.split_whitespace()).collect();
    Sandbox::with("M.curry", PROGRAM).cvm(&arguments)
}

/// The answers in order, and the steps.
fn observe(goal: &str, flags: &str) -> (String, String) {
    let outcome = run(goal, &format!("--stats {flags}"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    (outcome.stdout, outcome.stderr.lines().find(|line| line.starts_with("steps")).unwrap().into())
}

#[test]
fn turns_and_steps_depend_neither_on_the_heap_nor_on_the_tier() {
    for (goal, strategy) in
        [("contested 60000 300", "fair"), ("contested 60000 300", "bfs"), ("walks 1500", "dfs")]
    {
        let expected = observe(goal, &format!("--search {strategy} --native off"));
        for flags in ["--native eager", "--native chaos:1", "--native off --max-heap 40M", "--max-heap 48M"] {
            assert_eq!(
                observe(goal, &format!("--search {strategy} {flags}")),
                expected,
                "{goal} {strategy} {flags}"
            );
        }
    }
    let plain = observe("walks 300", "");
    assert_eq!(observe("walks 300", "--stress-gc"), plain);
}

#[test]
fn breadth_first_answers_come_from_left_to_right_whatever_their_branches_cost() {
    let all = run("bits 6", "").output();
    for goal in ["map (work 9000) (bits 6)", "let (a : b : cs) = bits 6 in work 99000 a : work 50000 b : cs"]
    {
        run(goal, "--search bfs").prints(&all);
    }
}

#[test]
fn a_branch_that_takes_long_turns_takes_fewer() {
    for endless in ["spin 0", "chain 0"] {
        let goal = format!("{endless} ? narrow 300");
        assert_eq!(run(&goal, "--search fair --first 3 --max-steps 8000000").output().len(), 6, "{goal}");
    }
}

#[test]
fn a_walk_that_runs_away_reaches_the_limit_and_gives_way() {
    for endless in ["let xs = 1 : xs; ys = 1 : ys in xs =:= (ys :: [Int])", "doubled 60 =:= doubled 60"] {
        run(endless, "--max-steps 100000").fails(4, "the step limit");
        run(&format!("({endless}) ? work 100000 0 == 0"), "--search fair --first 1").prints("True\n");
    }
}
