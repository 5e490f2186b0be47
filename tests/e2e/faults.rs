//! Full disks, closed pipes, unreadable files, Ctrl-C, and runs that would never end.

#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Stdio};

use crate::sandbox::{CVM, Sandbox, wait};

const ENDLESS: [&str; 2] = ["anyOf [1 ..]", "mapM_ print [1 ..]"];

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for (goal, flags) in [(ENDLESS[0], ""), (ENDLESS[0], "--threads 2"), (ENDLESS[1], "")] {
        let outcome =
            Sandbox::new().shell(&format!("set -o pipefail; cvm run -e '{goal}' {flags} | head -1 | wc -l"));
        assert_eq!(outcome.stderr, "");
        outcome.prints("1\n");
    }
}

#[test]
fn a_full_standard_output_is_an_error() {
    for goal in ["1", "print 1"].into_iter().chain(ENDLESS) {
        Sandbox::new().shell(&format!("cvm run -e '{goal}' > /dev/full")).fails(1, "No space left");
    }
    Sandbox::new().shell("cvm compile -e 1 --emit flat > /dev/full").fails(1, "No space left");
    assert_eq!(Sandbox::new().shell("cvm run -e 'head []' 2> /dev/full").status, Some(2));
}

#[test]
fn a_file_that_is_left_open_and_cannot_be_written_is_named() {
    Sandbox::with(
        "Open.curry",
        "import System.IO\nmain = openFile \"/dev/full\" WriteMode >>= \\h -> hPutStr h \"x\"",
    )
    .cvm(&["run", "Open.curry"])
    .fails(1, "error: cannot write to /dev/full: No space left");
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let sandbox = Sandbox::with("out/old.cbc", "old");
    let text = "x".repeat(5000);
    sandbox.write("big.casm", format!("function f\nreturn \"{text}\""));
    for command in [&format!("cvm compile -e '\"{text}\"'"), "casm big.casm"] {
        sandbox.shell(&format!("ulimit -f 2; {command} -o out/old.cbc")).fails(1, "cannot write out/old.cbc");
        sandbox.shell("ls -A out; cat out/old.cbc").prints("old.cbc\nold");
    }
}

#[test]
fn the_end_of_memory_during_a_compile_is_a_limit() {
    let sandbox = Sandbox::with("out/old.cbc", "old");
    let list: Vec<String> = (0..300_000).map(|n| format!("x + {n}")).collect();
    sandbox.write("Large.curry", format!("f :: Int -> [Int]\nf x = [{}]\nmain = f 0", list.join(",")));
    for (kilobytes, backtrace) in [(60_000, 0), (60_000, 1), (200_000, 0)] {
        for command in ["compile Large.curry -o out/old.cbc", "run Large.curry"] {
            let script = format!("ulimit -v {kilobytes}; RUST_BACKTRACE={backtrace} cvm {command}");
            sandbox.shell(&script).fails(4, "memory allocation");
        }
    }
    sandbox.shell("ls -A out; cat out/old.cbc").prints("old.cbc\nold");
    sandbox.shell("ulimit -v 60000; cvm compile -e 1 -o one.cbc; cvm run one.cbc").prints("1\n");
}

#[test]
fn an_unreadable_file_is_named() {
    let sandbox = Sandbox::new();
    for suffix in ["curry", "lcurry", "plural", "flat", "fcy", "casm", "cbc"] {
        sandbox.write(&format!("folder.{suffix}/file"), "");
        for file in [format!("missing.{suffix}"), format!("folder.{suffix}")] {
            ["run", "compile", "check"]
                .iter()
                .for_each(|command| sandbox.cvm(&[command, &file]).fails(3, &file));
        }
    }
}

#[test]
fn damaged_bytecode_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.cvm(&["compile", "-e", "1", "-o", "one.cbc"]).prints("");
    let mut bytes = sandbox.read("one.cbc");
    sandbox.write("short.cbc", &bytes[..bytes.len() - 1]);
    sandbox.cvm(&["run", "short.cbc"]).fails(3, "short.cbc: the file is damaged: it is truncated");
    bytes[4] = 9;
    sandbox.write("new.cbc", bytes);
    sandbox.cvm(&["run", "new.cbc"]).fails(3, "upgrade cvm");
}

fn start(sandbox: &Sandbox, arguments: &[&str]) -> Child {
    sandbox.command(CVM).args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
fn interrupt(sandbox: &Sandbox, mut child: Child) {
    sandbox.shell(&format!("kill -INT {}", child.id())).prints("");
    assert_eq!(wait(&mut child), Some(130));
    let mut message = String::new();
    child.stderr.unwrap().read_to_string(&mut message).unwrap();
    assert_eq!(message, "interrupted\n");
}

#[test]
fn ctrl_c_during_a_compile_leaves_the_old_output() {
    let sandbox = Sandbox::with("out/old.cbc", "old");
    // The compiler waits on a pipe for its source, and opening the other end waits for the compiler.
    sandbox.shell("mkfifo Slow.curry").prints("");
    let child = start(&sandbox, &["compile", "Slow.curry", "-o", "out/old.cbc"]);
    let _source = std::fs::File::create(sandbox.path("Slow.curry")).unwrap();
    interrupt(&sandbox, child);
    sandbox.shell("ls -A out; cat out/old.cbc").prints("old.cbc\nold");
}

#[test]
fn a_pipe_sees_an_answer_while_the_search_goes_on_until_ctrl_c() {
    let sandbox = Sandbox::new();
    sandbox.cvm(&["compile", "-e", "1 ? length [1 ..]", "-o", "slow.cbc"]).prints("");
    let mut child = start(&sandbox, &["run", "slow.cbc", "--timeout", "100"]);
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(), "1");
    interrupt(&sandbox, child);
}

#[test]
fn the_timeout_stops_whatever_runs() {
    let sandbox = Sandbox::new();
    for goal in ["3 ^ (10 ^ 9) `mod` 7", "let xs = 1 : xs in xs", "let xs = 1 : xs; ys = 1 : ys in xs =:= ys"]
    {
        assert_eq!(sandbox.cvm(&["run", "-e", goal, "--timeout", "0.2"]).status, Some(4), "{goal}");
    }
    sandbox.shell("mkfifo silent; cvm run -e getLine --timeout 0.2 <> silent").fails(4, "--timeout");
}

#[test]
fn endless_recursion_ends_at_the_default_heap_limit() {
    Sandbox::new().shell("ulimit -v 400000; cvm run -e 'foldr (+) 0 [1 ..]'").fails(4, "--max-heap");
}

#[test]
fn a_fatal_signal_is_an_internal_error_and_no_limit() {
    let sandbox = Sandbox::new();
    for signal in ["ABRT", "SEGV", "BUS", "ILL"] {
        let mut child = start(&sandbox, &["run", "-e", "1 ? length [1 ..]", "--timeout", "100"]);
        BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        sandbox.shell(&format!("kill -{signal} {}", child.id())).prints("");
        assert_eq!(wait(&mut child), Some(70), "{signal}");
        assert!(std::io::read_to_string(child.stderr.unwrap()).unwrap().starts_with("internal error: "));
    }
}

#[test]
fn fair_search_is_suggested_only_if_a_choice_is_open() {
    let sandbox = Sandbox::with("Loop.curry", "loop :: Int\nloop = length [1 ..]\n");
    for (goal, flags, is_suggested) in [
        ("loop ? 1", "--max-steps 100000", true),
        ("loop ? 1", "--max-steps 100000 --search bfs", false),
        ("foldr (+) 0 [1 ..] ? 1", "--max-heap 8M", true),
        ("loop ? loop ? loop ? 1", "--max-steps 1000000 --threads 2", true),
        ("loop", "--max-steps 100000", false),
        ("loop", "--timeout 0.2", false),
        ("1 ? loop", "--max-steps 100000", false),
        ("1 ? loop", "--max-steps 1000000 --threads 2", false),
        ("print (loop ? 1)", "--max-steps 100000", false),
    ] {
        let outcome = sandbox.shell(&format!("cvm run Loop.curry -e '{goal}' {flags}"));
        outcome.fails(4, "limit was reached");
        assert_eq!(outcome.stderr.contains("--search fair"), is_suggested, "{goal} {flags}");
    }
}
