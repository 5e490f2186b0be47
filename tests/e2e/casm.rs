//! The `casm` command.

use crate::sandbox::Sandbox;

const MAIN: &str = "extern Twice.twice(_)\nexport function main\n    tailcall twice(21)\n";
const TWICE: &str = "module Twice\nexport function twice(n)\n    add n, n, n\n    return n\n";

#[test]
fn assembles_verifies_and_disassembles() {
    let sandbox = Sandbox::with("Twice.casm", TWICE);
    sandbox.casm(&["Twice.casm"]).prints("");
    sandbox.casm(&["--verify", "Twice.cbc"]).prints("");
    sandbox.write("again.casm", sandbox.casm(&["--disassemble", "Twice.cbc"]).output());
    sandbox.casm(&["again.casm", "-o", "again.cbc"]).prints("");
    assert_eq!(sandbox.read("again.cbc"), sandbox.read("Twice.cbc"));
}

#[test]
fn links_text_and_bytecode() {
    let sandbox = Sandbox::with("Twice.casm", TWICE);
    sandbox.write("Main.casm", MAIN);
    sandbox.casm(&["Main.casm"]).prints("");
    sandbox.casm(&["--link", "Main.cbc", "Twice.casm", "-o", "all.cbc"]).prints("");
    sandbox.cvm(&["run", "all.cbc"]).prints("42\n");
}

#[test]
fn a_refused_input_leaves_the_output_alone() {
    let sandbox = Sandbox::with("bad.casm", "function f\n  return x\n");
    sandbox.write("bad.cbc", "old");
    sandbox.casm(&["bad.casm"]).fails(3, "bad.casm:2:3: error: `x` may be read before it is written");
    assert_eq!(sandbox.read("bad.cbc"), b"old");
    sandbox.casm(&["--verify", "bad.cbc"]).fails(3, "bad.cbc: error: this is not a cvm bytecode file");
    sandbox.casm(&["--verify", "none.cbc"]).fails(3, "none.cbc: error: cannot read it");
}

#[test]
fn wrong_usage() {
    let sandbox = Sandbox::with("Twice.casm", TWICE);
    sandbox.casm(&[]).fails(1, "name an input file");
    sandbox.casm(&["--link", "Twice.casm"]).fails(1, "--link needs -o");
    sandbox.casm(&["--link", "--verify", "Twice.casm"]).fails(1, "choose one");
    sandbox.casm(&["Twice.casm", "-o", "./Twice.casm"]).fails(1, "is an input");
    sandbox.casm(&["Twice.casm", "-o", "no/folder.cbc"]).fails(1, "cannot write no/folder.cbc");
}
