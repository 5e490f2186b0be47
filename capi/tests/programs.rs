//! Builds and runs the C and Python programs. With `CVM_VALGRIND` set, the C programs run under valgrind.

#![cfg(unix)]

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

const ROUTES: &str = "Kiel - Hamburg - Bremen\nKiel - Lübeck - Hamburg - Bremen\n";

/// Cargo puts the libraries beside the test.
fn library(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

fn shared_library() -> PathBuf {
    library(&format!("{DLL_PREFIX}cvm{DLL_SUFFIX}"))
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn compile_curry(source: &str, folder: &Path) -> PathBuf {
    let bytes = compiler::Compiler::new(stdlib::LIBRARY).load(source).and_then(|program| program.link(None));
    let file = folder.join("program.cbc");
    std::fs::write(&file, bytes.unwrap_or_else(|error| panic!("{error}"))).unwrap();
    file
}

fn run_c(source: &str, curry: &str, library: PathBuf) -> String {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    let flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-pedantic", "-pthread", "-Iinclude", source];
    output(Command::new("cc").args(flags).arg(library).args(["-lm", "-o"]).arg(&program));
    let mut command = Command::new(&program);
    if std::env::var_os("CVM_VALGRIND").is_some() {
        command = Command::new("valgrind");
        command.args(["--error-exitcode=9", "--leak-check=full", "--fair-sched=yes"]).arg(&program);
    }
    output(command.arg(compile_curry(curry, folder.path())))
}

#[test]
fn the_whole_interface_through_the_shared_library() {
    assert_eq!(run_c("tests/api.c", "tests/Api.curry", shared_library()), "hello\n");
}

#[test]
fn the_c_example_with_the_static_library() {
    let expected = format!("{ROUTES}prefix []\nprefix [1]\nprefix [1,2]\ngave up counting\n");
    assert_eq!(run_c("examples/routes.c", "examples/Routes.curry", library("libcvm.a")), expected);
}

#[test]
fn the_python_example() {
    let folder = tempfile::tempdir().unwrap();
    let program = compile_curry("examples/Routes.curry", folder.path());
    let mut python = Command::new("python3");
    assert_eq!(
        output(python.env("PYTHONUTF8", "1").arg("examples/routes.py").arg(shared_library()).arg(program)),
        ROUTES
    );
}
