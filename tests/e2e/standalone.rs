//! `cvm compile --exe`.

use crate::sandbox::{CVM, Sandbox};

const ECHO: &str = "import System.Environment
main = do
  name <- getProgName
  arguments <- getArgs
  print (name, arguments, sin 1 > (0.8 :: Float))
";

#[test]
fn an_executable_runs_with_cvm_deleted() {
    let sandbox = Sandbox::with("Echo.curry", ECHO);
    let script = format!(
        "cp '{CVM}' own; ./own compile Echo.curry --exe; ./own :load Echo :save '0 ? 1' :quit >&2; mv Echo coin
         ./own compile Echo.curry --exe -o echo; rm -r own Echo.*; env -i ./echo --help -- run; env -i ./coin"
    );
    sandbox.shell(&script).prints("(\"echo\",[\"--help\",\"--\",\"run\"],True)\n0\n1\n");
    sandbox.shell("truncate -s -9 echo; ./echo").fails(3, "cannot read the program at the end");
}

#[test]
fn it_is_made_from_any_input_that_has_a_goal_and_keeps_the_exit_statuses() {
    let sandbox = Sandbox::with("M.curry", "none :: Int\nnone = failed\n");
    sandbox.cvm(&["compile", "M.curry", "--exe"]).fails(3, "there is no `main`");
    sandbox.shell("cvm compile M.curry; cvm compile M.cbc --exe").fails(3, "M has no `main`");
    sandbox.shell("cvm compile M.cbc -e none --exe; ./M").fails(2, "no ");
    sandbox.shell("cvm compile -e 'error \"bad\" :: ()' --exe -o M; ./M").fails(1, "bad");
    sandbox.cvm(&["compile", "M.curry", "--exe", "--separate"]).fails(1, "choose one of");
    sandbox.shell("cvm new hi >&2; cd hi; cvm compile --exe; ./hi").prints("Hello from hi!\n");
}

/// Each of these would cost every start, and so would a mathematical function that `lazy_libm.rs` lacks.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_start_loads_no_library_but_libc() {
    let sandbox = Sandbox::new();
    let maps = sandbox.cvm(&["run", "-e", "readFile \"/proc/self/maps\" >>= putStr"]).output();
    assert!(maps.contains("libc.so") && !maps.contains("libm.so"), "{maps}");
}
