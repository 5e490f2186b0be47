//! After Ctrl-C a program has no further effect, and what it has written is kept.

#![cfg(target_os = "linux")]

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::sandbox::{CVM, Sandbox, wait};
use crate::terminal::Terminal;

const PROCESS: &str = "module System.Process where
prim_system :: String -> IO Int
prim_system external
";

const JOB: &str = r#"import System.IO
import System.Process
import Test.Prop

overwrite :: IO ()
overwrite = writeFile "original" "overwritten"

backup :: IO ()
backup = (prim_system "touch started; exec sleep 100" >> overwrite) `catch` \_ -> overwrite

backsUp :: PropIO
backsUp = backup `returns` ()

noting :: IO a -> IO ()
noting wait = do
  notes <- openFile "notes" WriteMode
  hPutStrLn notes "first"
  writeFile "started" ""
  wait >> hPutStrLn notes "second" >> overwrite
"#;

fn job() -> Sandbox {
    let sandbox = Sandbox::with("Job.curry", JOB);
    sandbox.write("System/Process.curry", PROCESS);
    sandbox.write("original", "precious");
    sandbox
}

fn await_file(sandbox: &Sandbox, name: &str) {
    let start = Instant::now();
    while !sandbox.path(name).exists() {
        assert!(start.elapsed() < Duration::from_secs(120), "no file {name}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// As at a terminal, the signal goes to the whole process group.
fn interrupt_once_started(sandbox: &Sandbox, arguments: &[&str], input: &str) -> Option<i32> {
    let mut command = sandbox.command(CVM);
    command
        .args(arguments)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut child: Child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    await_file(sandbox, "started");
    kill_process_group(Pid::from_child(&child), Signal::INT).unwrap();
    wait(&mut child)
}

#[test]
fn nothing_happens_after_the_command_that_was_awaited() {
    for arguments in [&["run", "Job.curry", "-e", "backup"][..], &["test", "Job.curry"]] {
        let sandbox = job();
        assert_eq!(interrupt_once_started(&sandbox, arguments, ""), Some(130));
        assert_eq!(sandbox.read("original"), b"precious");
    }
}

#[test]
fn an_open_file_is_kept_whatever_the_program_is_doing() {
    for wait in ["getLine", "readFile \"fifo\"", "print (length [1 ..])", "print (3 ^ (10 ^ 9) `mod` 7)"] {
        let goal = format!("noting ({wait})");
        let script = format!("{goal}\n:!echo overwritten > original\n");
        let ways = [
            (&["run", "Job.curry", "-e", &goal][..], ""),
            (&["run", "job.cbc"], ""),
            (&["repl", "Job.curry"], if wait == "getLine" { &script[..=goal.len()] } else { &script }),
        ];
        let sandbox = job();
        sandbox.cvm(&["compile", "Job.curry", "-e", &goal, "-o", "job.cbc"]).prints("");
        for (arguments, input) in ways {
            sandbox.shell("rm -f started notes fifo; mkfifo fifo").prints("");
            assert_eq!(interrupt_once_started(&sandbox, arguments, input), Some(130), "{arguments:?} {wait}");
            sandbox.shell("cat notes original").prints("first\nprecious");
        }
    }
}

#[test]
fn work_that_the_prompt_has_left_behind_has_no_effect() {
    let sandbox = job();
    sandbox.shell("mkfifo fifo").prints("");
    let arguments = ["repl", "Job.curry", ":eval", "noting (readFile \"fifo\")", ":eval", "overwrite"];
    let mut terminal = Terminal::start(&sandbox, &arguments);
    // Opening the pipe returns once the program reads from it.
    let pipe = std::fs::File::create(sandbox.path("fifo")).unwrap();
    terminal.interrupt().shows("interrupted").at("Job> ", "6 * 7\r").shows("\n42\n");
    sandbox.shell("cat notes").prints("first\n");
    drop(pipe);
    terminal.at("Job> ", ":!sleep 0.3\r").shows("\n").at("Job> ", "\x04").status();
    sandbox.shell("cat notes original").prints("first\nprecious");
}
