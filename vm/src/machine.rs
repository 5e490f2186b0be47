//! The machine as its host sees it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::answers::Distinct;
use crate::call::{Call, Entrance, WATCH_INTERVAL};
use crate::dictionary::Dictionary;
use crate::engine::Engine;
use crate::heap::Word;
use crate::strategy::Scheduler;
use crate::typing::{Declarations, Fit, Typing};
use crate::{
    Answers, Error, HostResults, Limits, NativeMode, ProfileEntry, Program, Result, Search, System, Term,
};

/// Runs the functions of one [`Program`], one call at a time, in a heap of its own.
///
/// A new machine is cheap, and its program can reach nothing outside until [`Machine::system`] grants it.
pub struct Machine {
    pub(crate) engine: Box<Engine>,
    pub(crate) search: Search,
    limits: Limits,
    entrances: Dictionary<Arc<Entrance>>,
    goal: Option<Arc<Entrance>>,
    /// Read at the first checked call.
    declarations: Option<Box<Declarations>>,
    /// What the workers on other threads have spent.
    pub(crate) helped: Stats,
}

/// Stops the call that a machine is running, from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Ends the current call with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). Calls that
    /// start later are not affected. It only sets a flag, so a signal handler may call it.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// What a machine has spent since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Calls, rounds of loops and choices.
    pub steps: u64,
    /// Choices, those inside set functions included.
    pub choices: u64,
    /// The size of all nodes that were allocated.
    pub allocated_bytes: u64,
    /// Garbage collections.
    pub collections: u64,
    /// Those of them that took in the old generation.
    pub full_collections: u64,
    /// The most memory that the heap has held.
    pub peak_heap_bytes: u64,
    /// The time spent collecting.
    pub collection_time: Duration,
    /// The functions that were compiled to machine code.
    pub native_functions: u64,
    /// The size of that code.
    pub native_bytes: u64,
}

/// A piece of machine code, for a profiler.
#[derive(Clone, Debug)]
pub struct NativeSymbol {
    /// Its addresses.
    pub code: std::ops::Range<u64>,
    /// The function that it was compiled from.
    pub name: String,
}

impl Stats {
    pub(crate) fn of(engine: &Engine) -> Stats {
        let heap = engine.heap.stats;
        let (native_functions, native_bytes) = engine.native.spent();
        Stats {
            steps: engine.steps(),
            choices: engine.searches.total_choices(),
            allocated_bytes: engine.heap.allocated_bytes() + heap.text_bytes,
            collections: heap.collections,
            full_collections: heap.full_collections,
            peak_heap_bytes: heap.peak_words as u64 * 8,
            collection_time: heap.collecting,
            native_functions,
            native_bytes,
        }
    }

    pub(crate) fn plus(self, other: Stats) -> Stats {
        Stats {
            steps: self.steps + other.steps,
            choices: self.choices + other.choices,
            allocated_bytes: self.allocated_bytes + other.allocated_bytes,
            collections: self.collections + other.collections,
            full_collections: self.full_collections + other.full_collections,
            peak_heap_bytes: self.peak_heap_bytes + other.peak_heap_bytes,
            collection_time: self.collection_time + other.collection_time,
            native_functions: self.native_functions + other.native_functions,
            native_bytes: self.native_bytes + other.native_bytes,
        }
    }
}

impl Machine {
    /// A machine without limits that searches depth first.
    pub fn new(program: &Program) -> Machine {
        Machine {
            engine: Box::new(Engine::new(program.clone())),
            search: Search::default(),
            limits: Limits::default(),
            entrances: Dictionary::default(),
            goal: None,
            declarations: None,
            helped: Stats::default(),
        }
    }

    /// Sets the limits of each later call.
    pub fn set_limits(&mut self, limits: Limits) -> &mut Self {
        self.limits = limits;
        self.engine.heap.set_max_bytes(limits.heap);
        self.engine.fit_native_code();
        self
    }

    /// Sets how later calls search.
    pub fn set_search(&mut self, search: Search) -> &mut Self {
        self.search = search;
        self
    }

    /// Implements the `external` function or action `name`, which includes its module.
    ///
    /// `function` gets the arguments once they are fully evaluated and bound. Without a result the call
    /// fails, several results are alternatives, and an `Err` is raised as by `error`.
    pub fn define(
        &mut self,
        name: &str,
        mut function: impl FnMut(&[Term]) -> std::result::Result<Vec<Term>, String> + Send + 'static,
    ) -> &mut Self {
        self.define_with_iterators(name, move |arguments| function(arguments).map(HostResults::All))
    }

    /// As [`Machine::define`]. An iterator is kept until it ends or until [`Machine::close_iterators`].
    #[doc(hidden)]
    pub fn define_with_iterators(
        &mut self,
        name: &str,
        function: impl FnMut(&[Term]) -> std::result::Result<HostResults, String> + Send + 'static,
    ) -> &mut Self {
        self.engine.linker.note_hosted(name);
        self.engine.hosts.define(name.into(), Box::new(function));
        self
    }

    /// Drops the iterators that host functions have given in the last call.
    #[doc(hidden)]
    pub fn close_iterators(&mut self) {
        self.engine.hosts.close_iterators();
    }

    /// What the program sees of the world: files, streams, arguments and so on.
    pub fn system(&mut self) -> &mut System {
        &mut self.engine.system
    }

    /// A handle that stops this machine's calls.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.engine.watch.cancellation())
    }

    /// Calls `observer` with what this machine has spent, every few ten thousand steps of any call.
    pub fn observe(&mut self, observer: impl FnMut(Stats) + Send + 'static) -> &mut Self {
        self.engine.watch.observe(Box::new(observer), self.engine.steps() + WATCH_INTERVAL);
        self
    }

    /// Calls the function `name` that the main module exports, or `Module.name` of another. A
    /// [`Term::Variable`] among the arguments is a free variable.
    ///
    /// # Errors
    /// If there is no such function, or the arguments are not terms of the program. Their types are
    /// not checked: an ill-typed call fails or ends in an error. [`Machine::call_checked`] checks them.
    pub fn call(&mut self, name: &str, arguments: &[Term]) -> Result<Answers<'_>> {
        let entrance = match self.entrances.get(name) {
            Some(entrance) => entrance.clone(),
            None => {
                let entrance = Arc::new(Entrance::named(&mut self.engine, name)?);
                self.entrances.insert(name, entrance.clone());
                entrance
            }
        };
        self.enter(&entrance, arguments)
    }

    fn enter(&mut self, entrance: &Entrance, arguments: &[Term]) -> Result<Answers<'_>> {
        self.engine.constants.await_calls();
        let (call, root) = Call::prepare(&mut self.engine, entrance, arguments, self.limits)?;
        self.start(call, root, self.search.distinct, false)
    }

    /// As [`Machine::call`], once the arguments have been checked against the function's type.
    ///
    /// # Errors
    /// Also if their number is wrong, if one does not fit, which the message then names, or if the function
    /// has a class constraint or a plural argument.
    pub fn call_checked(&mut self, name: &str, arguments: &[Term]) -> Result<Answers<'_>> {
        let declarations = match &mut self.declarations {
            Some(declarations) => declarations,
            absent => absent.insert(Box::new(Declarations::of(self.engine.linker.program(), None)?)),
        };
        let mut typing = Typing::of(declarations, name)?;
        if typing.needs_compiler() {
            let cause = "has a class constraint or a plural argument; export a function that calls it";
            return Err(Error::usage(format!("{name} {cause}")));
        }
        let arguments = typing.arguments(declarations, name, arguments, Fit::Exact)?;
        self.call(name, &arguments)
    }

    /// Evaluates the goal that the program was compiled with, or else its `main`.
    ///
    /// # Errors
    /// If it has neither.
    pub fn run_goal(&mut self) -> Result<Answers<'_>> {
        self.start_goal(false)
    }

    /// Evaluates the goal with `arguments` in place of its free variables.
    #[doc(hidden)]
    pub fn call_goal(&mut self, arguments: &[Term]) -> Result<Answers<'_>> {
        let goal = self.goal()?;
        self.enter(&goal, arguments)
    }

    pub(crate) fn goal(&mut self) -> Result<Arc<Entrance>> {
        match &mut self.goal {
            Some(goal) => Ok(goal.clone()),
            absent => Ok(absent.insert(Arc::new(Entrance::goal(&mut self.engine)?)).clone()),
        }
    }

    fn prepare_goal(&mut self, goal: &Entrance) -> Result<(Call, Word)> {
        let variables: Vec<Term> = (0..goal.variables.len() as u32).map(Term::Variable).collect();
        Call::prepare(&mut self.engine, goal, &variables, self.limits)
    }

    pub(crate) fn start_goal(&mut self, is_worker: bool) -> Result<Answers<'_>> {
        let goal = self.goal()?;
        let (call, root) = self.prepare_goal(&goal)?;
        self.start(call, root, goal.is_distinct || self.search.distinct, is_worker)
    }

    /// Starts the goal for a caller that handles each fork itself, so that it can be `purpose`.
    pub(crate) fn start_steered_goal(&mut self, purpose: &str) -> Result<(Call, Word)> {
        let goal = self.goal()?;
        if goal.is_action {
            return Err(Error::usage(format!("the goal is an I/O action, which cannot be {purpose}")));
        }
        let (call, root) = self.prepare_goal(&goal)?;
        self.engine.start(root);
        self.engine.search.set_reports_forks(true);
        Ok((call, root))
    }

    fn start(&mut self, call: Call, root: Word, is_distinct: bool, is_worker: bool) -> Result<Answers<'_>> {
        let mut options = self.search.clone();
        if let Some((number, count)) = options.part.filter(|(number, count)| !(1..=*count).contains(number)) {
            return Err(Error::usage(format!("there is no part {number} of {count}")));
        }
        if call.is_action {
            if options.part.is_some() || options.replay.is_some() {
                return Err(Error::usage("the goal is an I/O action, which cannot be split or replayed"));
            }
            options = Search::default().depth(options.depth);
        }
        let engine = &mut *self.engine;
        engine.start(root);
        let scheduler = Scheduler::new(engine, options, is_worker);
        Ok(Answers { engine, scheduler, call, distinct: Distinct::new(is_distinct), has_failed: false })
    }

    /// What this machine, and the workers that it has had, have spent.
    pub fn stats(&self) -> Stats {
        Stats::of(&self.engine).plus(self.helped)
    }

    /// Counts what each function costs. It applies to the functions that have not been called yet, so
    /// set it first.
    pub fn set_profiling(&mut self, on: bool) -> &mut Self {
        self.engine.linker.profile.switch(on);
        self
    }

    /// The functions that have run under [`Machine::set_profiling`], here or in a worker, the most steps first.
    pub fn profile(&self) -> Vec<ProfileEntry> {
        self.engine.linker.profile.entries()
    }

    /// Lets the machine compile hot functions to machine code, which changes only the time and the memory
    /// that a call takes. It is off at first. It does nothing without the feature `native`, on a processor other
    /// than x86-64, outside Unix, or where the system refuses executable memory.
    pub fn set_native(&mut self, on: bool) -> &mut Self {
        self.set_native_mode(if on { NativeMode::Hot } else { NativeMode::Off })
    }

    #[doc(hidden)]
    pub fn set_native_mode(&mut self, mode: NativeMode) -> &mut Self {
        self.engine.set_native_mode(mode);
        self
    }

    #[doc(hidden)]
    pub fn native_symbols(&self) -> Vec<NativeSymbol> {
        self.engine.native_symbols()
    }

    /// Collects garbage at every allocation and checks the heap each time. This is very slow, and for
    /// finding faults of the machine itself: it panics if it finds one.
    pub fn set_stress(&mut self, on: bool) -> &mut Self {
        self.engine.heap.set_stress(on);
        self
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine")
            .field("search", &self.search)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
