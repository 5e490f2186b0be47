//! How long the language server takes to answer while a large module of a large project is typed in.
//!
//! Its argument is the `cvm` to measure; without one, it is the one that is built with it.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/e2e/lsp/client.rs"]
mod client;

use std::process::{Command, ExitCode};
use std::time::Instant;

use client::{Client, position_after};

const MODULES: usize = 100;
const LINES: usize = 1000;
const TYPED: &str =
    "extra xs = map (weigh99n1 . build99n1) (filter even xs) ++ [total98n3 [1, 2], pick99n4 xs]\n";

/// Declarations of the usual kinds, in which `#` stands for what makes their names unique.
const SECTION: &str = "
data Tree# a = Leaf# | Node# (Tree# a) a (Tree# a)
  deriving (Eq, Show)

-- | Adds an element.
insert# :: Ord a => a -> Tree# a -> Tree# a
insert# x Leaf# = Node# Leaf# x Leaf#
insert# x t@(Node# l y r)
  | x < y     = Node# (insert# x l) y r
  | x > y     = Node# l y (insert# x r)
  | otherwise = t

build# :: Int -> Tree# Int
build# n = foldr insert# Leaf# [k * k `mod` 7 | k <- [1 .. n], odd k]

weigh# tree = case tree of
  Leaf#       -> 0
  Node# l x r -> weigh# l + x + weigh# r

total# :: [Int] -> Int
total# ns = sum (map heavy ns)
  where heavy n = let t = build# n in weigh# t * 2

pick# []       = failed
pick# (x : xs) = x ? pick# xs";

fn module(number: usize) -> String {
    let import = if number > 0 { format!("import M{}\n", number - 1) } else { String::new() };
    let sections =
        (0..LINES / SECTION.lines().count()).map(|at| SECTION.replace('#', &format!("{number}n{at}")) + "\n");
    format!("module M{number} where\nimport Data.List\n{import}{}", sections.collect::<String>())
}

fn timed<T>(times: &mut Vec<f64>, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    times.push(start.elapsed().as_secs_f64() * 1000.0);
    result
}

fn main() -> ExitCode {
    let given = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let cvm = given.unwrap_or_else(|| env!("CARGO_BIN_EXE_cvm").to_owned());
    let project = tempfile::tempdir().unwrap();
    for number in 0..MODULES {
        std::fs::write(project.path().join(format!("M{number}.curry")), module(number)).unwrap();
    }
    let mut command = Command::new(cvm);
    let mut client =
        Client::start(command.arg("lsp").env("CVM_CACHE", project.path().join(".cache")), project.path());

    let file = &format!("M{}.curry", MODULES - 1);
    let mut text = module(MODULES - 1);
    let [mut opening, mut diagnostics, mut hover, mut completion]: [Vec<f64>; 4] = Default::default();
    assert_eq!(timed(&mut opening, || client.open(file, &text)), serde_json::json!([]));
    let uses = ["foldr ins", "? pick", "let t", "sum (ma"]
        .map(|use_| position_after(&text[..text.rfind(use_).unwrap() + use_.len()]));
    let mut faults = serde_json::Value::Null;
    for (key, asked) in TYPED.chars().zip(uses.iter().cycle()) {
        let cursor = position_after(&text);
        faults = timed(&mut diagnostics, || client.change(file, Some([&cursor, &cursor]), &key.to_string()));
        text.push(key);
        let answer = timed(&mut hover, || client.ask("hover", file, asked, ""));
        assert!(answer["result"]["contents"].is_object(), "{answer}");
        let answer = timed(&mut completion, || client.ask("completion", file, &position_after(&text), ""));
        assert!(answer["result"]["items"].is_array(), "{answer}");
    }
    assert_eq!(faults, serde_json::json!([]));

    println!("{MODULES} modules of {} lines, {} keys", text.lines().count(), TYPED.len());
    println!("The first diagnostics took {:.0} ms.", opening[0]);
    client.resident_kilobytes().into_iter().for_each(|size| println!("The server has {} MB.", size / 1024));
    println!("\n| Answer | Median, ms | 95th percentile | Slowest | Target |\n|---|--:|--:|--:|--:|");
    let rows = [("diagnostics", diagnostics, 50.0), ("hover", hover, 10.0), ("completion", completion, 10.0)];
    let verdicts = rows.map(|(answer, mut times, target)| {
        times.sort_by(f64::total_cmp);
        let [median, most, slowest] = [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        println!("| {answer} | {median:.1} | {most:.1} | {slowest:.1} | {target} |");
        most <= target
    });
    if verdicts.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
