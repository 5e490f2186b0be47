//! `cvm debug`, on programs with planted bugs.

use crate::conformance::goal::{Goal, goals_in};
use crate::sandbox::{CVM, Outcome, Sandbox, project};

fn debug(sandbox: &Sandbox, arguments: &[&str], replies: &str) -> String {
    let input = replies.replace(' ', "\n") + "\n";
    let outcome = Outcome::of(sandbox.command(CVM).args(["debug", "Bug.curry"]).args(arguments), &input);
    outcome.stderr.clone() + &outcome.output()
}

fn session(program: &str, arguments: &[&str], replies: &str) -> String {
    debug(&Sandbox::with("Bug.curry", program), arguments, replies)
}

const LENGTH: &str = "size :: [a] -> Int
size []       = 0
size (_ : xs) = size xs

fibs :: Int -> [Int]
fibs n = fib n : fibs (n + 1)

fib :: Int -> Int
fib _ = error \"never needed\"

main :: Int
main = size (take 2 (fibs 0))
";

#[test]
fn finds_the_bug_in_a_lazy_program() {
    insta::assert_snapshot!(session(LENGTH, &["--ask"], "r w w r"));
}

#[test]
fn steps_into_over_back_and_out() {
    insta::assert_snapshot!(session(LENGTH, &[], "i i b o i i s l i i q"));
}

#[test]
fn answers_can_be_skipped_trusted_and_taken_back() {
    insta::assert_snapshot!(session(LENGTH, &[], "w w b t w s r"));
}

#[test]
fn finds_the_bug_in_a_non_deterministic_program() {
    let program = "insert :: a -> [a] -> [a]
insert x ys       = x : ys
insert x (y : ys) = x : insert x ys

perm :: Ord a => [a] -> [a]
perm []       = []
perm (x : xs) = insert x (perm xs)

main :: (Int, [Int])
main = (head p, p) where p = perm [1, 2]
";
    insta::assert_snapshot!(session(program, &["--ask"], "w r w r"));
}

#[test]
fn finds_the_bug_in_an_action_and_repeats_no_effect() {
    let program = "shout :: String -> IO ()
shout s = putStrLn (s ++ \"?\")

ask :: String -> IO String
ask question = putStr question >> getLine

main :: IO ()
main = do
  name <- ask \"Name: \"
  appendFile \"log\" name
  shout name
";
    let sandbox = Sandbox::with("Bug.curry", program);
    // Showing more of a call replays the run.
    insta::assert_snapshot!(debug(&sandbox, &["--ask"], "Ada m r w"));
    assert_eq!(sandbox.read("log"), b"Ada");
}

#[test]
fn sees_local_functions_methods_and_returned_functions() {
    let program = "data Shape = Square Int
class Sized a where
  area :: a -> Int
instance Sized Shape where
  area (Square n) = n * n

total :: Sized a => [a] -> Int
total = go 0
 where
  go t []       = t
  go t (x : xs) | otherwise = go (t - area x) xs

twice :: (a -> a) -> a -> a
twice f = f . f

main :: (Int, Int)
main = (twice (max 1) 0, total [Square 2])
";
    insta::assert_snapshot!(session(program, &["--ask"], "r r w w r"));
}

#[test]
fn shows_variables_failures_errors_and_endless_runs() {
    let program = "data Nat = Z | S Nat
add :: Nat -> Nat -> Nat
add Z y     = y
add (S x) y = S (add x y)

prev :: Nat -> Nat
prev (S n) = n

loop :: Int -> Int
loop n = loop (n + 1)
";
    let goals: [&[&str]; 5] = [
        &["add x y =:= S Z where x, y free"],
        &["add x Z where x free", "--first", "2"],
        &["prev (prev (S Z))"],
        &["add Z (error \"boom\")"],
        &["loop 0", "--max-steps", "1000"],
    ];
    let sessions = goals.map(|goal| session(program, &[&["-e"], goal].concat(), "i o"));
    insta::assert_snapshot!(regardless_of_counts(&sessions.join("\n")));
}

/// How many calls fit in a limit on steps is the compiler's business.
fn regardless_of_counts(text: &str) -> String {
    text.lines()
        .map(|line| if line.contains("step limit") { "(the step limit)" } else { line })
        .collect::<Vec<_>>()
        .join("\n")
}

/// A figure of `--stats`.
fn figure(output: &str, name: &str) -> u64 {
    let line = output.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'));
    line.and_then(|line| line.split_whitespace().next()?.parse().ok()).expect(output)
}

#[test]
fn a_run_of_ten_million_steps_has_an_oracle_of_a_few_bytes() {
    let program = "fib :: Int -> Int
fib n | n < 2     = n
      | otherwise = fib (n - 1) + fib (n - 2)

count :: Int -> Int -> Int
count n total = if n == 0 then total else total `seq` count (n - 1) (const (total + 1) (fib n))

wide :: Int -> Int
wide n | n == 450  = 0
       | otherwise = n

main :: (Int, Int, Int)
main = (fib 27, count 950000 0, foldr (+) 0 (map wide [1 .. 500]))
";
    let sandbox = Sandbox::with("Bug.curry", program);
    let plain = sandbox.cvm(&["run", "Bug.curry", "--opt", "0", "--stats"]).stderr;
    assert!(figure(&plain, "steps") > 10_000_000, "{plain}");

    let replies = format!("t t {}w", "r ".repeat(449));
    let transcript = debug(&sandbox, &["--ask", "--stats", "--max-heap", "16M"], &replies);
    assert!(transcript.contains("this rule of `wide`, at Bug.curry:9\n"), "{transcript}");
    assert!(figure(&transcript, "innermost") > 1_000_000 && figure(&transcript, "on demand") == 0);
    assert!(figure(&transcript, "oracle size") < 20, "{transcript}");
}

#[test]
fn the_oracle_leaves_what_was_never_needed() {
    let program = "from :: Int -> [Int]
from n = n : from (n + 1)

first :: [a] -> a
first (x : _) = x

rest :: [a] -> [a]
rest (_ : xs) = xs
";
    let transcript = session(program, &["-e", "first (rest (from 0))", "--stats"], "i i i i i i");
    let lines: Vec<&str> = transcript.lines().filter(|line| !line.starts_with("steps:")).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn calls_come_in_innermost_order_through_the_library() {
    let program = "upTo :: Int -> [Int]
upTo n = [1 .. n]

square :: Int -> Int
square n = n * n

half :: Int -> Int
half n = div n 2
";
    let transcript = session(program, &["-e", "map (square . half) (upTo 2)"], "i i i i i");
    let calls: Vec<&str> = transcript.lines().filter(|line| line.contains("=>")).map(str::trim).collect();
    assert_eq!(calls, ["upTo 2 => [1,2]", "half 1 => 0", "square 0 => 0", "half 2 => 1", "square 1 => 1"]);
}

#[test]
fn sees_into_cyclic_values_set_functions_and_handlers() {
    let program = "import Control.Search.SetFunctions

next :: Int -> Int
next n = n + 1

side :: Int -> Int
side n = next n ? n

risky :: Int -> IO Int
risky n = return $! next (error \"boom\" + n)
";
    let goals = [
        "let xs = 1 : map next xs in take 3 xs",
        "sortValues (set1 side (next 1))",
        "catch (risky (next 1)) (\\_ -> return (next 5))",
    ];
    insta::assert_snapshot!(goals.map(|goal| session(program, &["-e", goal], "i i i i i")).join("\n"));
}

#[test]
fn a_replay_stops_where_the_recording_was_stopped() {
    let program =
        "from :: Int -> Int\nfrom n = n ? from (n + 1)\n\nwhole :: a -> a\nwhole xs = normalForm xs\n";
    for (goal, shown) in [("from 0", "from 0 => 0 ? 1 ? 2"), ("whole (repeat 1)", "=> unfinished")] {
        let transcript = session(program, &["-e", goal, "--max-steps", "30000", "--ask"], "q");
        assert!(transcript.starts_with("Recorded") && transcript.contains(shown), "{transcript}");
    }
}

#[test]
fn more_shows_more_outcomes() {
    let transcript = session("pick :: Int -> Int\npick n = anyOf [1 .. n]\n", &["-e", "pick 40"], "m");
    assert!(transcript.contains("? 12\n(...)\n") && transcript.contains("? 39 ? 40"), "{transcript}");
}

#[test]
fn a_replay_that_does_not_fit_is_lazy() {
    let program = "total :: Int -> Int\ntotal n = length [1 .. n]\n";
    let transcript = session(program, &["-e", "total 300000", "--max-heap", "8M"], "q");
    assert!(
        transcript.contains("replayed lazily") && transcript.contains("total 300000 => 300000"),
        "{transcript}"
    );
}

#[test]
fn questions_halve_a_long_recursion() {
    let program = "size :: Int -> Int
size n | n == 0    = 0
       | n == 300  = size (n - 1)
       | otherwise = 1 + size (n - 1)
";
    let (sandbox, mut replies) = (Sandbox::with("Bug.curry", program), String::new());
    for _ in 0..12 {
        let transcript = debug(&sandbox, &["-e", "size 1000", "--ask"], &format!("{replies}q"));
        if transcript.contains("The fault is in") {
            return assert!(transcript.ends_with("size 300 => 299\n"), "{transcript}");
        }
        let question = transcript.lines().rfind(|line| line.contains("=>")).unwrap();
        let (argument, result) = question["size ".len()..].split_once(" => ").unwrap();
        replies += if argument == result { "r " } else { "w " };
    }
    panic!("too many questions: {replies}");
}

/// The debugger compares the answers and the counts of its first replay with those of the recorded run, and
/// warns if they differ. `ALL_GOALS=1` takes every goal, and not just a sample.
#[test]
fn the_innermost_replay_repeats_the_conformance_programs() {
    let folders = ["language", "library", "logic", "report", "search"];
    let mut goals = folders
        .map(|name| goals_in(&project(&format!("tests/conformance/{name}"))))
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
    goals.retain(|goal| goal.status != 3);
    let sample: Vec<&Goal> = match std::env::var_os("ALL_GOALS") {
        Some(_) => goals.iter().collect(),
        None => fastrand::Rng::with_seed(1).choose_multiple(&goals, 60),
    };
    let (mut innermost, mut on_demand, mut faults) = (0, 0, Vec::new());
    for goal in sample {
        let flags =
            goal.flags.windows(2).filter(|flag| flag[0] == "--lang" || flag[0] == "--first").flatten();
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(CVM);
        command.arg("debug").arg(&goal.file).args([
            "-e",
            &goal.expression,
            "--stats",
            "--max-steps",
            "300000",
        ]);
        let outcome = Outcome::of(command.args(flags), &goal.stdin);
        if outcome.status != Some(0) || outcome.stderr.contains("replay") {
            faults.push(format!("{}:{}: {}", goal.file.display(), goal.line, outcome.stderr));
            continue;
        }
        innermost += figure(&outcome.stderr, "innermost");
        on_demand += figure(&outcome.stderr, "on demand");
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(innermost > 1000 && on_demand > 100, "{innermost} innermost, {on_demand} on demand");
}
