//! `cvm debug`, on programs with planted bugs.

use crate::sandbox::{CVM, Outcome, Sandbox};

fn debug(sandbox: &Sandbox, arguments: &[&str], replies: &str) -> String {
    let input = replies.replace(' ', "\n") + "\n";
    Outcome::of(sandbox.command(CVM).args(["debug", "Bug.curry"]).args(arguments), &input).output()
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

#[test]
fn a_run_of_ten_million_steps_needs_no_record() {
    let program = "fib :: Int -> Int
fib n | n < 2     = n
      | otherwise = fib (n - 1) + fib (n - 2)

wide :: Int -> Int
wide n | n == 450  = 0
       | otherwise = n

main :: Int
main = fib 28 + foldr (+) 0 (map wide [1 .. 500])
";
    let sandbox = Sandbox::with("Bug.curry", program);
    let transcript = debug(&sandbox, &["--ask", "--max-heap", "32M"], &format!("r {}w", "r ".repeat(449)));
    assert!(transcript.starts_with("Recorded a run with 1028958 calls.\n"), "{transcript}");
    assert!(
        transcript.contains("this rule of `wide`, at Bug.curry:6\n")
            && transcript.ends_with("wide 450 => 0\n"),
        "{transcript}"
    );
    debug(&sandbox, &["--max-steps", "10000000"], "q").find("step limit").expect("the run is that long");
}
