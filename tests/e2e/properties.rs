//! `cvm test`.

use crate::sandbox::{Outcome, Sandbox};

fn test(source: &str, flags: &[&str]) -> Outcome {
    Sandbox::with("T.curry", format!("import Test.Prop\n{source}"))
        .cvm(&[&["test", "T.curry"], flags].concat())
}

fn report(source: &str, flags: &[&str]) -> String {
    let outcome = test(source, flags);
    format!("import Test.Prop\n{source}\n{}{}exit {:?}", outcome.stdout, outcome.stderr, outcome.status)
}

#[test]
fn each_combinator_can_hold() {
    let source = "coin = 0 ? 1 :: Int
from n = n ? from (n + 1 :: Int)
leftwards n = leftwards (n + 1 :: Int) ? n
a = 1 + 1 -=- (2 :: Int)
b = coin <~> (1 ? 0 ? 1)
c = coin + coin <~~> (1 ? 0 ? 2 ? 1)
d = leftwards 0 ~> (3 ? 5)
e = coin <~ from 0
f = coin + coin # 3
g = coin #< 3
h = from 0 #> 10
i = always (coin < 2)
j = eventually (leftwards 0 == 4)
k = uniquely (coin =:= 1)
l = coin `isAlways` (< 2)
m = from 0 `isEventually` (> 2)
n = 'a' `is` isLower
o = failing (head \"\")
p = successful (from 0)
q = deterministic (failed ? ())
r = for coin (\\x -> forAll [x, 1] (\\y -> always (x <= y)))
s = solutionOf (\\x -> not x) -=- False
t = return 'a' `returns` 'a'
u = return 'a' `sameReturns` return 'a'
v = toError [(), error \"inside\"]
w = toIOError (readFile \"missing\")
x = (xs ++ ys =:= \"ab\" &> xs) <~> (\"\" ? \"a\" ? \"ab\") where xs, ys free
y = failing (bs =:= True : bs) where bs free
";
    assert!(test(source, &[]).output().ends_with("\n25 passed, 0 failed\n"));
}

#[test]
fn each_combinator_can_fail_and_says_why() {
    let source = "coin = 0 ? 1 :: Int
a = coin -=- 0
a' = failed -=- ()
b = coin <~> (1 ? 2)
c = coin <~~> (0 ? 1 ? 1)
d = coin ~> 2
e = coin <~ 1
f = coin # 3
g = coin #< 2
h = coin #> 2
i = always (coin < 1)
j = eventually (coin > 1)
k = uniquely (coin < 2)
l = coin `isAlways` (< 1)
m = coin `isEventually` (> 1)
n = 'a' `is` isUpper
o = failing coin
p = successful (head \"\")
q = deterministic coin
r = for coin (\\x -> forAll \"ab\" (\\y -> always (x < 1 || y < 'b')))
s = forAll [True, False] (\\x -> solve x &> always x)
t = return 'a' `returns` 'b'
v = toError (failed :: ())
w = toIOError (return ())
x = (not . not) <=> id
";
    insta::assert_snapshot!(report(source, &[]));
}

#[test]
fn arguments_come_from_their_types() {
    let source = "import Control.Search.SearchTree
data Tree a = Leaf | Node (Tree a) a (Tree a)
data Nested a = Flat a | Deeper (Nested (a, a))
newtype Name = Name String
data Even = Even Int
data Stream = More Stream
size Leaf = 0 :: Int
size (Node l _ r) = size l + 1 + size r
trees t = size t < 2 -=- True
finite :: (Bool, Maybe Ordering) -> () -> Prop
finite _ _ = always True
text (Name s) c = always (length s < 2 || c /= 'b')
numbers :: Int -> Float -> Prop
numbers n x = always (n > -2 || x /= 0.5)
nested :: Nested Bool -> Prop
nested n = always (case n of { Deeper (Deeper _) -> False; _ -> True })
overloaded x y = x + y -=- y + x
fractional x = x / 1 -=- x
genEven :: SearchTree Even
genEven = someSearchTree (Even (2 * anyOf [0 .. 4]))
generated :: Even -> Maybe Even -> Prop
generated (Even n) _ = always (even n)
functions :: (Int -> Int) -> Prop
functions f = f 1 -=- f 1
streams :: Stream -> Prop
streams _ = always True
skipping :: Int -> Prop
skipping n = n > 0 ==> trivial (n == 1) (collectAs \"even\" (even n) (always True))
never :: Int -> Prop
never n = n /= n ==> always True
";
    insta::assert_snapshot!(report(source, &[]));
}

#[test]
fn contracts_become_tests() {
    let source = "import Data.List
double n = 2 * n :: Int
double'spec n = n + n
double'post n m = m > n
root n = last (takeWhile (\\r -> r * r <= n) [0 ..]) :: Int
root'pre n = n >= 0
root'post n r = r * r <= n && n < (r + 1) * (r + 1)
ordered :: Ord a => [a] -> [a]
ordered xs = sort xs
ordered'post xs ys = length xs == length ys
backwards :: [a] -> [a]
backwards xs = reverse xs
backwards'spec [] = []
backwards'spec (x : xs) = backwards'spec xs ++ [x]
some' xs = anyOf xs :: Int
some''spec xs = head xs
eager xs = length xs `seq` map not xs
lazy xs = map not xs
laziness = eager <=> lazy
ones () = 1 : ones () :: [Int]
ones'spec () = repeat 1
twice f x = f (f x) :: Int
twice'post _ _ _ = True
m // n = m `div` n :: Int
op_x2F2F'pre _ n = n > 0
op_x2F2F'post m n q = q * n <= m
";
    insta::assert_snapshot!(report(source, &[]));
}

#[test]
fn a_test_that_goes_wrong_does_not_stop_the_others() {
    let source = "import System.IO
loops :: Int -> Prop
loops n = length [0, n ..] -=- 1
raises :: Bool -> Prop
raises b = always (not b || error \"boom\")
partial :: [Int] -> Prop
partial (_ : _) = always True
waits = let b free in classify b \"set\" (always True)
fine = (putStrLn \"output\" >> return 'x') `returns` 'x'
";
    insta::assert_snapshot!(report(source, &["--max-steps", "100000"]));
}

#[test]
fn the_timeout_stops_a_loop_and_a_blocked_read() {
    let source = "loops = length [0 :: Int ..] -=- 1\nblocks = getChar `returns` 'x'\nfine = always True\n";
    let sandbox = Sandbox::with("T.curry", format!("import Test.Prop\n{source}"));
    let outcome = sandbox.shell("mkfifo input; cvm test T.curry --timeout 1 <>input");
    assert_eq!((outcome.status, outcome.stdout.matches("--timeout").count()), (Some(1), 2), "{outcome:?}");
    assert!(outcome.stdout.ends_with("1 passed, 2 failed\n"), "{outcome:?}");
}

#[test]
fn the_number_of_cases_can_be_raised() {
    let source = "small :: Int -> Prop\nsmall n = always (n < 100)\n";
    test(source, &[]).prints("ok    small (T.curry:3): 100 cases\n1 passed, 0 failed\n");
    assert!(test(source, &["--cases", "500"]).stdout.contains("argument:  100\n"));
}

#[test]
fn private_tests_run_and_a_refused_file_leaves_the_others() {
    let sandbox = Sandbox::with("A.curry", "module A () where\nimport Test.Prop\nhidden = always True\n");
    sandbox.write("B.curry", "b = unknownName\n");
    sandbox.write("C.curry", "c = 1\n");
    let outcome = sandbox.cvm(&["test", "B.curry", "A.curry", "C.curry"]);
    outcome.fails(3, "B.curry:1:5");
    assert_eq!(outcome.stdout, "ok    hidden (A.curry:3)\n1 passed, 0 failed\n");
    sandbox.cvm(&["test"]).fails(1, "inside a package");
}
