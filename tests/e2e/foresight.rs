//! A side of a choice that is sure to fail gets no fork, and nothing else can tell.

use crate::sandbox::Sandbox;

const PROGRAM: &str = "
import Control.Search.SetFunctions

data T = A | B | S T | P T T
 deriving (Eq, Show)

rule :: T -> Int
rule t | t =:= A          = 1
rule t | t =:= S A        = 2
rule t | t =:= P x A      = 3 where x free
rule t | t =:= P (S x) B  = 4 where x free
rule t | t =:= S (S x)    = 5 where x free

both :: T -> T -> Int
both s t | s =:= A & t =:= A = 1
both s t | s =:= A & t =:= B = 2
both s t | s =:= B & t =:= s = 3

sign :: Int -> Int
sign n | n * 2 > 0       = 1
sign n | 6 `div` n == -2 = 2
sign n | n < 0           = 3

down :: Int -> Int
down n | n > 0  = down (n - 1)
down n | n == 0 = 0

peel :: T -> Int
peel t | t =:= S x = peel x where x free
peel t | t =:= B   = 1
peel t | t =:= A   = 0

scan :: [T] -> Int
scan (t : ts) | t =:= A & t =:= A = scan ts
scan (t : _)  | t =:= A & t =:= B = 1
scan []                           = 0

same :: T -> Int
same t | t =:= P x x     = 1 where x free
same t | t =:= P x (S x) = 2 where x free
same t | t =:= P (S x) y && x == A && y == B = 3 where x, y free

waits :: T -> Bool
waits t = case t of { A -> error \"woken\"; _ -> True }

nested :: Int -> T
nested n = foldr (\\_ t -> S t) A [1 .. n]
";

/// A profile runs every side.
#[test]
fn answers_fingerprints_errors_and_depths_are_those_of_a_run_that_forks() {
    let sandbox = Sandbox::with("Main.curry", PROGRAM);
    let goals = [
        "rule (anyOf [A, B, S A, S B, S (S B), P A A, P (S A) B, P B B])",
        "(rule t, t) where t free",
        "(rule (P t B), t) where t free",
        "rule (P (S (A ? B)) (S A))",
        "rule (P (S (error \"first\")) (S A))",
        "waits t & rule (P t (S A)) == 0 & rule (P (S t) B) > 0 where t free",
        "waits t & both t (S A) > 0 where t free",
        "(both s (A ? B), s) where s free",
        "same $## anyOf [P A A, P A B, P A (S A), P (S A) B, P (S B) B]",
        "(same (P t (S B)), t) where t free",
        "both (A ? B) (error \"second\")",
        "sign $! anyOf [1, -1, -3, 2 ^ 70, 0]",
        "sortValues (set1 rule (P (S t) B)) where t free",
        "t =:= (A ? S A) &> sortValues (set1 rule t) where t free",
    ];
    for (goal, depth) in goals.iter().flat_map(|goal| ["3", "100"].map(|depth| (goal, depth))) {
        let command = ["run", "Main.curry", "--fingerprints", "--stats", "--depth", depth, "-e", goal];
        let foreseen = sandbox.cvm(&command);
        let forked = sandbox.cvm(&[&command[..], &["--profile"]].concat());
        assert_ne!(foreseen.status, Some(3), "{foreseen:?}");
        assert_eq!((&foreseen.stdout, foreseen.status), (&forked.stdout, forked.status), "{goal} at {depth}");
        let costs = |stderr: &str| -> Vec<String> {
            stderr
                .lines()
                .filter(|line| line.starts_with("steps:") || line.starts_with("choices:"))
                .map(Into::into)
                .collect()
        };
        assert_eq!(costs(&foreseen.stderr), costs(&forked.stderr), "{goal} at {depth}");
        let is_cut = |stderr: &str| stderr.contains("depth");
        assert_eq!(is_cut(&foreseen.stderr), is_cut(&forked.stderr), "{goal} at {depth}");
    }
}

#[test]
fn a_spared_side_takes_its_steps_when_it_would_have_run() {
    let sandbox = Sandbox::with("Main.curry", PROGRAM);
    for goal in ["down $! 100", "isEmpty (set1 down $! 100)"] {
        let [foreseen, forked] = [&[][..], &["--profile"]].map(|flags| {
            let outcome =
                sandbox.cvm(&[&["run", "Main.curry", "--first", "1", "--stats", "-e", goal], flags].concat());
            outcome.stderr.lines().find(|line| line.starts_with("steps:")).map(String::from)
        });
        assert!(foreseen.is_some());
        assert_eq!(foreseen, forked, "{goal}");
    }
}

#[test]
fn rules_that_guards_tell_apart_leave_no_choice_open() {
    let sandbox = Sandbox::with("Main.curry", PROGRAM);
    for goal in ["down $! 60000", "peel $## nested 60000", "scan $## replicate 60000 A"] {
        let outcome = sandbox.cvm(&["run", "Main.curry", "--max-heap", "12M", "-e", goal]);
        assert_eq!(outcome.stdout, "0\n", "{goal}: {outcome:?}");
    }
}
