//! Tests of the file format, the verifier and the linker, with modules written as text.

mod container;
mod link;
mod refusals;
mod round_trip;
mod spec;

const EVERY_FORM: &str = include_str!("every_form.casm");

#[track_caller]
fn assembled(text: &str) -> Vec<u8> {
    assembler::assemble(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn module(text: &str) -> bytecode_spec::Module {
    bytecode_spec::Module::from_bytes(&assembled(text)).unwrap()
}
