//! End-to-end tests: the built commands, run as a user would run them. One module a topic.

mod accumulators;
mod cache;
mod casm;
mod cluster;
mod compile;
mod conformance;
mod constants;
mod debug;
mod faults;
mod fixtures;
mod flatcurry;
mod hostile;
mod interrupts;
mod large_inputs;
mod library;
mod long_texts;
mod manual;
mod modules;
mod mutants;
mod packages;
mod plural;
mod properties;
mod recovery;
mod repl;
mod report;
mod run;
mod sandbox;
mod saved_files;
mod sharing;
mod streams;
#[cfg(unix)]
mod terminal;
mod transcripts;
mod tree;
mod warnings;
mod why;
