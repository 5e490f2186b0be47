//! What the tests of a suite share, as they share a process under CurryCheck: one program and one machine.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytecode_spec::{Image, Module};
use vm::{Machine, Program};

use crate::Result;
use crate::project::join;

/// The bytecode of tested modules that can be in one program, and of all that they import.
#[derive(Default)]
pub struct Modules {
    files: Vec<Vec<u8>>,
    origins: HashMap<String, Origin>,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Library,
    /// It is tested, and so far not imported.
    Tested,
    /// This one of the files.
    Imported(usize),
}

impl Modules {
    /// From the files of a program whose first module is tested.
    pub fn of(mut files: Vec<Vec<u8>>) -> Result<Modules> {
        let mut origins = HashMap::new();
        let mut wanted = vec![];
        for (index, file) in files.iter().enumerate() {
            let image = Image::open(file)?;
            let origin = if index == 0 { Origin::Tested } else { Origin::Imported(index) };
            origins.insert(image.name().to_owned(), origin);
            wanted.extend(image.imports()?);
        }
        while let Some(import) = wanted.pop() {
            if let Some(bytes) =
                stdlib::bytecode(&import.module).filter(|_| !origins.contains_key(&import.module))
            {
                wanted.extend(Image::open(bytes)?.imports()?);
                origins.insert(import.module, Origin::Library);
            }
        }
        // It has only what its tests reach, so it must not stand in when another tested module imports it.
        let mut tested = Module::from_bytes(&files[0])?;
        tested.name += "#tests";
        files[0] = tested.to_bytes()?;
        Ok(Modules { files, origins })
    }

    /// Whether each name that both use means the same module.
    pub fn agree_with(&self, other: &Modules) -> bool {
        other.origins.iter().all(|(name, theirs)| match (self.origins.get(name), *theirs) {
            (None, _) | (Some(Origin::Library), Origin::Library) => true,
            (Some(&Origin::Imported(ours)), Origin::Imported(theirs)) => {
                self.files[ours] == other.files[theirs]
            }
            (Some(Origin::Tested), Origin::Imported(_)) | (Some(Origin::Imported(_)), Origin::Tested) => true,
            _ => false,
        })
    }

    pub fn absorb(&mut self, mut other: Modules) {
        self.files.push(std::mem::take(&mut other.files[0]));
        let mut origins: Vec<_> = other.origins.into_iter().collect();
        origins.sort_by(|left, right| left.0.cmp(&right.0));
        for (name, origin) in origins {
            match origin {
                _ if matches!(self.origins.get(&name), Some(Origin::Imported(_))) => {}
                Origin::Imported(index) => {
                    self.origins.insert(name, Origin::Imported(self.files.len()));
                    self.files.push(std::mem::take(&mut other.files[index]));
                }
                _ => _ = self.origins.insert(name, origin),
            }
        }
    }

    pub fn start(self) -> Result<Process> {
        Ok(Process { program: join(self.files)?.with_library(stdlib::bytecode), idle: Mutex::default() })
    }
}

pub struct Process {
    program: Program,
    idle: Mutex<Idle>,
}

#[derive(Default)]
struct Idle {
    machine: Option<Machine>,
    /// How many tests have begun.
    turn: u64,
}

impl Process {
    /// Lends the machine. If a test that was given up still has it, a new one takes its place for good.
    pub fn with_machine<T>(&self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let mut idle = self.idle();
        idle.turn += 1;
        let machine = idle.machine.take();
        let turn = idle.turn;
        drop(idle);
        let mut machine = machine.unwrap_or_else(|| Machine::new(&self.program));
        let result = work(&mut machine);
        let mut idle = self.idle();
        if idle.turn == turn {
            idle.machine = Some(machine);
        }
        result
    }

    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
