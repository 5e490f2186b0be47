//! The streams and files of a program: their encodings, and states that other processes leave them in.

#![cfg(unix)]

use std::io::{Read, Write};
use std::process::Stdio;
use std::time::Duration;

use crate::sandbox::{CVM, Sandbox, wait};

fn with_each_mark(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), marked.clone().into_bytes()]
}

#[test]
fn a_byte_order_mark_says_how_data_is_encoded() {
    let program = r#"import System.IO
main = do
  readFile "data" >>= print
  h <- openFile "data" ReadMode
  hGetChar h >>= print
  hGetLine h >>= print
  hIsEOF h >> hSeek h RelativeSeek 0 >> hGetChar h >>= print
  hSeek h AbsoluteSeek 0
  hGetContents h >>= print
  getLine >>= print
  getContents >>= print
"#;
    let sandbox = Sandbox::with("Read.curry", program);
    let expected = r#""12\n\128512\65279"
'1'
"2"
'\128512'
"12\n\128512\65279"
"12"
"\128512\65279"
"#;
    for data in with_each_mark("12\n😀\u{feff}") {
        sandbox.write("data", data);
        sandbox.shell("cvm run Read.curry < data").prints(expected);
    }
    for mark in with_each_mark("") {
        sandbox.write("data", mark);
        sandbox.shell("cvm run Read.curry -e isEOF < data").prints("True\n");
    }
    sandbox.write("data", "\u{fefb}x\n");
    sandbox.shell("cvm run -e getLine < data").prints("\"\\65275x\"\n");
}

#[test]
fn a_script_and_its_programs_share_one_encoding() {
    for script in with_each_mark("getLine\nλ\n6 * 7\n") {
        Sandbox::with("script", script).shell("cvm < script").prints("\"\\955\"\n42\n");
    }
}

#[test]
fn the_empty_path_names_nothing_in_any_folder() {
    let directory = "module System.Directory where
prim_setCurrentDirectory :: String -> IO ()
prim_setCurrentDirectory external
prim_doesDirectoryExist :: String -> IO Bool
prim_doesDirectoryExist external
";
    let goal = r#"prim_setCurrentDirectory "System" >> mapM prim_doesDirectoryExist ["", "."]"#;
    Sandbox::with("System/Directory.curry", directory)
        .cvm(&["run", "System/Directory.curry", "-e", goal])
        .prints("[False,True]\n");
}

#[test]
fn a_closed_standard_error_is_an_error_but_for_traces() {
    let program = r#"import Debug.Trace
import System.IO
logs = hPutStrLn stderr "log" >> putStrLn "done"
ends = hPutStr stderr "log"
recovers = logs `catch` \_ -> putStrLn "caught"
traces = putStr "all " >> putStrLn (trace "log" "done")
"#;
    let sandbox = Sandbox::with("Log.curry", program);
    for (goal, status, output) in
        [("logs", 1, ""), ("ends", 1, ""), ("recovers", 0, "caught\n"), ("traces", 0, "all done\n")]
    {
        let (_, closed) = std::io::pipe().unwrap();
        let outcome =
            sandbox.command(CVM).args(["run", "Log.curry", "-e", goal]).stderr(closed).output().unwrap();
        assert_eq!((outcome.status.code(), &outcome.stdout[..]), (Some(status), output.as_bytes()), "{goal}");
    }
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let sandbox = Sandbox::new();
    let numbers: String = (1..=40_000).map(|number| format!("{number}\n")).collect();
    for (arguments, input) in [
        (&["run", "-e", "anyOf [1 .. 40000]"][..], ""),
        (&["run", "-e", "getLine >>= \\n -> mapM_ print [1 .. read n :: Int]"], "40000\n"),
        (&["repl"], "anyOf [1 .. 40000]\n"),
    ] {
        let (stdin, mut to_it) = std::io::pipe().unwrap();
        let (mut from_it, stdout) = std::io::pipe().unwrap();
        rustix::io::ioctl_fionbio(&stdin, true).and(rustix::io::ioctl_fionbio(&stdout, true)).unwrap();
        let mut child = sandbox
            .command(CVM)
            .args(arguments)
            .stdin(stdin)
            .stdout(stdout)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        // Time to find the one pipe empty, and then the other full.
        std::thread::sleep(Duration::from_millis(300));
        to_it.write_all(input.as_bytes()).unwrap();
        drop(to_it);
        std::thread::sleep(Duration::from_millis(500));
        let mut output = String::new();
        from_it.read_to_string(&mut output).unwrap();
        assert_eq!(wait(&mut child), Some(0), "{arguments:?}");
        assert!(output == numbers, "{arguments:?}");
    }
}
