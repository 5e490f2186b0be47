//! A text that is read or written costs its bytes, and they count against the heap limit.

use crate::sandbox::{CVM, Outcome, Sandbox};

const SIZE: usize = 1_000_000;
/// As a list, the text would take twenty-four times its size.
const ENOUGH: &str = "6M";

fn run(sandbox: &Sandbox, goal: &str, heap: &str) -> Outcome {
    sandbox.cvm(&["run", "Main.curry", "-e", goal, "--max-heap", heap])
}

fn with_text(size: usize) -> Sandbox {
    let sandbox = Sandbox::with("Main.curry", "import System.IO");
    sandbox.write("text", "aλ\n".repeat(size / 4));
    sandbox
}

#[test]
fn a_text_is_never_a_whole_list() {
    let sandbox = with_text(SIZE);
    let count = "openFile \"copy\" ReadMode >>= hGetContents >>= print . length . lines";
    let copy = "readFile \"text\" >>= writeFile \"copy\" . map succ . map pred";
    run(&sandbox, &format!("{copy} >> {count}"), ENOUGH).prints("250000\n");
    assert!(sandbox.read("copy") == sandbox.read("text"));
}

#[test]
fn standard_input_costs_its_bytes() {
    let sandbox = with_text(SIZE);
    let goal = ["run", "Main.curry", "-e", "getContents >>= print . length", "--max-heap", ENOUGH];
    Outcome::of(sandbox.command(CVM).args(goal), &"a".repeat(SIZE)).prints("1000000\n");
}

#[test]
fn texts_that_are_no_longer_needed_are_freed() {
    let goal = "mapM_ (\\_ -> readFile \"text\" >>= putStr . take 1) [1 .. 20]";
    run(&with_text(SIZE), goal, ENOUGH).prints(&"a".repeat(20));
}

#[test]
fn texts_count_against_the_heap_limit() {
    let sandbox = with_text(3 * SIZE);
    for (goal, heap) in [
        ("readFile \"text\" >>= putStr . take 1", "2M"),
        ("openFile \"text\" ReadMode >>= hGetContents >>= putStr . take 1", "2M"),
        ("mapM readFile [\"text\", \"text\", \"text\"] >>= putStr . map head", ENOUGH),
        ("writeFile \"text\" (repeat '😀')", "2M"),
    ] {
        run(&sandbox, goal, heap).fails(4, "--max-heap");
    }
    assert_eq!(sandbox.read("text").len(), 3 * SIZE);
}

#[test]
fn a_branch_that_fails_leaves_nothing_in_the_text() {
    let sandbox = with_text(0);
    let goal = "writeFile \"text\" (\"a\" ++ (('x' : failed) ? \"b\" ++ (\"c\" ? 'y' : failed)))";
    run(&sandbox, goal, ENOUGH).prints("");
    run(&sandbox, "appendFile \"text\" ('d' : error \"late\")", ENOUGH).fails(1, "late");
    run(&sandbox, "readFile \"text\" >>= putStr", ENOUGH).prints("abc");
}
