//! Lists and results that only one consumer sees are not built.

use crate::sandbox::Sandbox;

/// The output, and the bytes allocated.
fn run(program: &str, size: u32, level: &str) -> (String, u64) {
    let sandbox = Sandbox::with("Main.curry", format!("import Data.List\n{program}\nmain = run {size}\n"));
    let outcome = sandbox.cvm(&["run", "Main.curry", "--stats", "--opt", level]);
    let line = outcome.stderr.lines().find_map(|line| line.strip_prefix("allocation:"));
    let bytes = line.unwrap_or_else(|| panic!("{outcome:?}")).split_whitespace().next().unwrap();
    (outcome.stdout.clone(), bytes.parse().unwrap())
}

#[test]
fn a_longer_loop_allocates_no_more() {
    let bodies = [
        "sum [a * b | (a, b) <- zip [1 ..] [n, n - 1 .. 1]]",
        "sum (zipWith (*) [1 .. n] [2 ..])",
        "sum (zipWith (-) [1 .. n] (filter even [1 ..]))",
        "sum (take n (filter odd [1 ..]))",
        "sum (take n (drop 3 [1 .. 2 * n]))",
        "length (takeWhile (< n) (iterate (+ 1) 0))",
        "foldl (\\s (a, b) -> s + a + b) 0 (takeWhile ((< n) . fst) (iterate (\\(a, b) -> (a + 1, b + 2)) (0, 0)))",
        "maximum [k `mod` 7 | k <- [1 .. n]]",
        "length [() | a <- [1 .. n], b <- [1 .. 3], a > b]",
        "sum ([1 .. n] ++ [2 .. n])",
        "sum (concatMap (\\k -> [k .. k + 2]) [1 .. n])",
        "if all (> 0) (take n (map (* 2) [1 ..])) then n else 0",
        "sum [foldl (\\a d -> a * 10 + d) 0 [k, 2, k] | k <- [1 .. n]]",
        "let t = zip [0 .. 4] [5 ..] in length t + sum [maybe 0 id (lookup (k `mod` 7) t) | k <- [1 .. n]]",
    ];
    for body in bodies {
        let program = format!("run :: Int -> Int\nrun n = {body}");
        let (output, small) = run(&program, 100, "2");
        let (_, large) = run(&program, 2100, "2");
        assert_eq!(output, run(&program, 100, "0").0, "{body}");
        assert!(large < small + 2000, "{body}: {small} bytes, then {large}");
    }
}

#[test]
fn a_result_that_is_matched_at_once_is_not_built() {
    let callees = "
divide :: Int -> Int -> Int -> (Int, Int)
divide q a b | a < b     = (q, a)
             | a > 4 * b = case divide 0 a (2 * b) of (p, r) -> (divide $! q + 2 * p) r b
             | otherwise = ((divide $! q + 1) $! a - b) b
root :: Int -> Maybe Int
root k | k < 2     = Just k
       | odd k     = Nothing
       | otherwise = case root (k `div` 2) of { Nothing -> Nothing; Just r -> Just $! r + 1 }
parity :: Int -> Either Int Int
parity k | k == 0    = Left k
         | otherwise = case parity (k `div` 3) of { Left a -> Right $! a + k; Right b -> Left $! b + 1 }
";
    let bodies = [
        "case divide 0 k 7 of (q, r) -> q + r",
        "maybe 0 (+ 1) (root (64 * k))",
        "either negate (* 2) (parity k)",
    ];
    for body in bodies {
        let program = format!("{callees}run :: Int -> Int\nrun n = sum [{body} | k <- [1 .. n]]");
        let (output, small) = run(&program, 100, "2");
        assert_eq!(output, run(&program, 100, "0").0, "{body}");
        // Once it is compiled, the longer run allocates no more either.
        let [short, long] = [2100, 200_000].map(|size| run(&program, size, "2").1);
        assert!(
            short < small + 2000 && long < small + 200_000,
            "{body}: {small} bytes, then {short} and {long}"
        );
    }
}
