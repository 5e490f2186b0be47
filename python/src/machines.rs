//! The machines of a program. Each search under way has one to itself, and hands it back for the next call.

use std::ptr::NonNull;
use std::sync::{Arc, Mutex};

use vm::{Answers, Declarations, Grants, Machine};

use crate::classes::Classes;
use crate::externals::{Caller, External};
use crate::lock;
use crate::options::Options;
use crate::watch::Watch;

/// More are freed when their searches end.
const MAX_IDLE: usize = 8;

/// What all calls and goals of one program have in common.
pub struct Setup {
    /// No Python code runs while it is locked.
    pub declarations: Mutex<Declarations>,
    pub classes: Arc<Classes>,
    pub externals: Vec<External>,
    pub grants: Grants,
    pub is_native: bool,
}

pub struct Pool {
    program: vm::Program,
    pub setup: Arc<Setup>,
    idle: Mutex<Vec<(Box<Machine>, Watch)>>,
}

impl Pool {
    pub fn new(program: vm::Program, setup: Arc<Setup>) -> Arc<Pool> {
        Arc::new(Pool { program, setup, idle: Mutex::default() })
    }

    pub fn start(
        self: &Arc<Self>,
        options: Options,
        call: impl FnOnce(&mut Machine) -> vm::Result<Answers<'_>>,
    ) -> vm::Result<Search> {
        let idle = lock(&self.idle).pop();
        let (mut machine, watch) = idle.unwrap_or_else(|| self.new_machine());
        watch.begin_call(options.timeout);
        machine.set_limits(options.limits()).set_search(options.search);
        let mut search =
            Search { machine: Box::leak(machine).into(), answers: None, watch, pool: self.clone() };
        // SAFETY: nothing else reaches the machine until `drop`, which ends this borrow first.
        search.answers = Some(call(unsafe { search.machine.as_mut() })?);
        Ok(search)
    }

    fn new_machine(&self) -> (Box<Machine>, Watch) {
        let mut machine = Box::new(Machine::new(&self.program));
        let watch = Watch::new(machine.canceller());
        machine.system().grant(self.setup.grants).supervise(watch.clone());
        machine.set_native(self.setup.is_native);
        let observer = watch.clone();
        machine.observe(move |_| observer.look_for_signals());
        for (index, external) in self.setup.externals.iter().enumerate() {
            let caller = Caller { setup: self.setup.clone(), index, watch: watch.clone() };
            machine.define_with_iterators(&external.name, move |arguments| caller.call(arguments));
        }
        (machine, watch)
    }
}

/// A call together with the machine that it borrows.
pub struct Search {
    /// Owned. It is a raw pointer because `answers` borrows it.
    machine: NonNull<Machine>,
    answers: Option<Answers<'static>>,
    pub watch: Watch,
    pool: Arc<Pool>,
}

// SAFETY: it owns the machine, and the two move together. Both are `Send`, as the next line checks.
unsafe impl Send for Search {}
const _: fn(Machine, Answers<'static>) -> Box<dyn Send> = |machine, answers| Box::new((machine, answers));

impl Search {
    pub fn name_variables(&mut self, names: &[String]) {
        self.answers.iter_mut().for_each(|answers| answers.name_variables(names));
    }

    /// The next answer, once what the program has printed is written out.
    pub fn next(&mut self) -> (Option<vm::Result<vm::Answer>>, std::io::Result<()>) {
        self.answers.as_mut().map_or((None, Ok(())), |answers| (answers.next(), answers.system().flush()))
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.answers = None;
        // SAFETY: it came from a `Box`, and nothing borrows it any more.
        let mut machine = unsafe { Box::from_raw(self.machine.as_ptr()) };
        machine.close_iterators();
        self.watch.end_call();
        let mut idle = lock(&self.pool.idle);
        if idle.len() < MAX_IDLE && !std::thread::panicking() {
            idle.push((machine, self.watch.clone()));
        }
    }
}
