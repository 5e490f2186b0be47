//! Compiles and runs a generated program as a host would, without touching the disk.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use compiler::flat::{Module, notation};
use compiler::{Compiler, Stage};
use vm::{Limits, Machine, Program, Search, Strategy};

use crate::answer::{NONDET, Run, Value};

/// Far more than a program that a reference finished can need.
pub const STEPS: u64 = 20_000_000;

pub const STRATEGIES: [Strategy; 4] = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair];

const GOAL: Option<&str> = Some("main");

/// The names and texts of a program's files, with the main one last.
#[derive(Clone)]
pub struct Files(Arc<Vec<(String, String)>>);

/// The ways from source to a running program.
#[derive(Clone, Copy, Debug)]
pub enum Storage {
    /// As `cvm run` does it.
    None,
    /// One file with its goal.
    Linked,
    /// A file for each module.
    Separate,
    /// One file with all exports, which is loaded again to compile the goal.
    NewGoal,
}

impl Storage {
    pub const ALL: [Storage; 4] = [Storage::None, Storage::Linked, Storage::Separate, Storage::NewGoal];
}

impl Files {
    pub fn new(files: Vec<(String, String)>) -> Self {
        Files(Arc::new(files))
    }

    fn compiler(&self, level: u8) -> Compiler {
        let files = self.clone();
        Compiler::new(stdlib::LIBRARY).optimise(level).loader(move |path: &Path| {
            let found = files.0.iter().find(|(name, _)| path.ends_with(name));
            found.map(|(_, text)| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
        })
    }

    fn load(&self, level: u8) -> Result<compiler::Program, String> {
        self.compiler(level).load(&self.0.last().expect("a main file").0).map_err(text)
    }

    pub fn build(&self, level: u8, storage: Storage) -> Result<Program, String> {
        let loaded = self.load(level)?;
        let images = match storage {
            Storage::None => loaded.runnable(GOAL),
            Storage::Linked => loaded.link(GOAL).map(|image| vec![image]),
            Storage::Separate => {
                loaded.separate(GOAL).map(|files| files.into_iter().rev().map(|(_, image)| image).collect())
            }
            Storage::NewGoal => loaded
                .link(None)
                .and_then(|image| self.compiler(level).load_stored("Main.cbc", &image)?.runnable(GOAL)),
        };
        let mut modules =
            images.map_err(text)?.into_iter().map(|image| Program::from_bytes(image).map_err(text));
        let main = modules.next().expect("a main module")?;
        let program = modules.try_fold(main, |main, module| module.map(|module| main.with_module(module)))?;
        Ok(if matches!(storage, Storage::None) { program.with_library(stdlib::bytecode) } else { program })
    }

    /// The optimised goal, with a copy of all that it uses.
    pub fn flat(&self, level: u8) -> Result<Module, String> {
        let printed = self.load(level)?.emit(Stage::Flat, GOAL).map_err(text)?;
        notation::parse(&printed).map_err(|error| format!("level {level} prints\n{printed}\n{error:?}"))
    }
}

impl fmt::Display for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, text)| writeln!(f, "-- {name}\n{text}"))
    }
}

pub fn text(error: impl ToString) -> String {
    error.to_string()
}

pub fn machine(program: &Program, search: Search) -> Machine {
    let mut machine = Machine::new(program);
    machine.set_limits(Limits::default().steps(STEPS)).set_search(search);
    machine
}

/// One of the ways to run with or without native code.
pub fn native_mode(rng: &mut fastrand::Rng) -> vm::NativeMode {
    [vm::NativeMode::Off, vm::NativeMode::Eager, vm::NativeMode::Chaos(rng.u32(..).into())][rng.usize(..3)]
}

pub fn run(machine: &mut Machine) -> Run {
    let output = Output::default();
    machine.system().set_stdout(output.clone());
    let mut values = vec![];
    let ending = machine.run_goal().and_then(|mut answers| {
        answers.try_for_each(|answer| answer.map(|answer| values.push(Value::of(&answer.value))))
    });
    machine.system().flush().expect("the output is in memory");
    let output = String::from_utf8_lossy(&output.0.lock().unwrap()).into_owned();
    Run { output, values, error: ending.err().map(|error| message(&error)) }
}

/// The message of an error, as the references give it. One that is not the program's own names its kind.
pub fn message(error: &vm::Error) -> String {
    match error.kind() {
        vm::ErrorKind::Runtime if error.message().starts_with(NONDET) => NONDET.into(),
        vm::ErrorKind::Runtime => error.message().into(),
        kind => format!("{kind:?}: {error}"),
    }
}

#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
