//! The machine through its public interface, on programs written in assembly.

mod calls;
mod constants;
mod dispatch;
mod floats;
mod integers;
mod memory;
mod search;

use vm::{Machine, Program, Term};

/// The functions of `library.casm`, and `more`.
fn program(more: &str) -> Program {
    let text = format!("{}\n{more}", include_str!("library.casm"));
    Program::from_bytes(assembler::assemble(&text).unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

fn machine() -> Machine {
    Machine::new(&program(""))
}

fn answers(machine: &mut Machine, name: &str, arguments: &[Term]) -> Vec<String> {
    machine.call(name, arguments).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}
