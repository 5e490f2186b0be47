//! The state of one machine, and the loop that runs its current branch.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::heap::{Alternative, FunId, Heap, Link, Privacy, Roots, Visitor, Word, World};
use crate::interpreter::{Frame, Pc, Stack};
use crate::link::Linker;
use crate::primitives::{HostFunction, Scratch};
use crate::search::{Effects, Endings, RunningSearch, Witness};
use crate::system::System;
use crate::{Error, ErrorKind, Limit, Place, Program, Result, Stats};

/// Ops pause when they find no fuel, at places that do not depend on the collector. This bounds the
/// work of those that take fuel without looking.
const MAX_OVERDRAFT: i64 = 1 << 16;

pub(crate) struct Engine {
    pub heap: Heap,
    pub stack: Stack,
    pub pc: Pc,
    /// The steps that may still be taken before the scheduler has its say.
    pub fuel: i64,
    /// The innermost search.
    pub search: RunningSearch,
    /// The searches that wait for it, outermost first.
    pub enclosing: Vec<RunningSearch>,
    /// A world of depth 0. Having read it means nothing but that an update must look before it writes.
    pub bedrock: World,
    pub linker: Linker,
    pub effects: Effects,
    pub endings: Endings,
    /// Why the interpreter must not go on with the current op.
    pub event: Option<Event>,
    pub scratch: Scratch,
    /// The cells of `Data.Global`.
    pub globals: FxHashMap<String, Word>,
    pub hosts: FxHashMap<String, HostFunction>,
    pub system: System,
    pub watch: Watch,
    #[cfg(feature = "trace")]
    pub tracer: Option<Box<crate::trace::Tracer>>,
    pub witness: Option<Box<Witness>>,
    /// Keeps the number of steps independent of when collections happen.
    pub is_reproducible: bool,
    pub steps: u64,
    pub choices: u64,
    /// Counts what ends a stretch of deterministic evaluation: a fork, a binding, and a move to another
    /// branch, thread or search.
    pub shifts: u64,
    /// The source of numbers for searches and threads.
    pub serial: u64,
}

/// Why [`Engine::run`] has returned.
pub(crate) enum Event {
    /// The fuel is spent; the branch can go on.
    Paused,
    /// The first operand of the current op is the goal's normal form.
    Answer,
    /// The branch has split, and the search is one that reports its forks. Neither side is running.
    Forked {
        left: Alternative,
        right: Alternative,
        origin: Pc,
    },
    /// The branch is over. The engine handles this itself, by taking the next alternative.
    Ended,
    /// There is no next alternative.
    Exhausted,
    Aborted(Error),
}

/// The current op does not finish now: it has started an evaluation, suspended, failed or raised an
/// error. The engine is ready for whatever comes next, so the caller just returns.
pub(crate) struct Diverted;

pub(crate) type Step<T> = std::result::Result<T, Diverted>;

/// What can stop a call from outside.
#[derive(Default)]
pub(crate) struct Watch {
    pub deadline: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
    /// The host's observer, and the step at which it is next called.
    pub observer: Option<(Observer, u64)>,
}

pub(crate) type Observer = Box<dyn FnMut(Stats) + Send>;

impl Watch {
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the evaluation was cancelled"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::limit(Limit::Time));
        }
        Ok(())
    }
}

impl Engine {
    pub fn new(program: Program) -> Engine {
        let mut heap = Heap::new();
        let search = RunningSearch::top_level(&mut heap);
        Engine {
            bedrock: RunningSearch::top_level(&mut heap).world,
            heap,
            stack: Stack::new(),
            pc: Pc::nowhere(),
            fuel: 0,
            search,
            enclosing: Vec::new(),
            linker: Linker::new(program),
            effects: Effects::default(),
            endings: Endings::default(),
            event: None,
            scratch: Scratch::default(),
            globals: FxHashMap::default(),
            hosts: FxHashMap::default(),
            system: System::default(),
            watch: Watch::default(),
            #[cfg(feature = "trace")]
            tracer: None,
            witness: None,
            is_reproducible: false,
            steps: 0,
            choices: 0,
            shifts: 0,
            serial: 0,
        }
    }

    /// Runs the current branch, and depth first those after it, for about `steps` steps.
    pub fn run(&mut self, steps: u64) -> Event {
        self.fuel = steps as i64;
        let event = loop {
            if !self.needs_its_loop() {
                self.interpret();
            } else if let Some(Event::Ended) = self.event {
                self.event = None;
                self.backtrack();
            } else if let Some(event) = self.event.take() {
                break event;
            } else if self.heap.wants_collection() {
                self.collect(0);
            } else {
                break Event::Paused;
            }
        };
        self.steps += (steps as i64 - self.fuel) as u64;
        event
    }

    /// Whether there is something else to do than the next op.
    #[inline(always)]
    pub fn needs_its_loop(&self) -> bool {
        self.event.is_some() || self.heap.wants_collection() || self.fuel < -MAX_OVERDRAFT
    }

    /// Ends the whole call.
    #[cold]
    pub fn abort(&mut self, error: Error) -> Diverted {
        self.event = Some(Event::Aborted(error));
        Diverted
    }

    /// Only hand-written or damaged bytecode gets here.
    #[cold]
    pub fn ill_typed(&mut self, expected: &str) -> Diverted {
        let error = Error::new(ErrorKind::Runtime, format!("ill-typed bytecode: expected {expected}"));
        let place = self.place();
        self.abort(error.at(place))
    }

    /// Refuses to build something of `words` that cannot fit, and charges for the work otherwise.
    pub fn afford(&mut self, words: usize) -> Step<()> {
        self.fuel -= (words / 16).min(1 << 30) as i64;
        if self.heap.has_room_for(words) { Ok(()) } else { Err(self.abort(Error::limit(Limit::Heap))) }
    }

    /// The innermost line that is being executed, outside the Prelude if there is one nearby.
    pub fn place(&mut self) -> Option<Place> {
        self.freeze_callers();
        self.place_in(self.pc, self.stack.frozen)
    }

    /// The same for an op and its continuation.
    pub fn place_in(&self, pc: Pc, frames: Word) -> Option<Place> {
        let ops = [pc].into_iter().chain(Frame::list(frames).take(16).map(Frame::pc));
        ops.filter_map(|pc| self.linker.place(pc)).min_by_key(|place| place.module == "Prelude")
    }

    /// Hands control to the scheduler if the fuel is spent, and says whether it is.
    #[inline(always)]
    pub fn pause_if_spent(&mut self) -> bool {
        if self.fuel <= 0 {
            self.event = Some(Event::Paused);
        }
        self.fuel <= 0
    }

    /// Translates `function` if need be, and gives its first op.
    pub fn link(&mut self, function: FunId) -> Result<Pc> {
        let entry = self.linker.link(&mut self.heap, function);
        self.stack.fit(self.linker.width());
        entry
    }

    /// The function that applies its first argument to `count` more.
    pub fn apply_function(&mut self, count: usize) -> FunId {
        let function = self.linker.apply(count);
        self.stack.fit(self.linker.width());
        function
    }

    /// Collects garbage before the current op, which needs `words`.
    #[cold]
    pub fn collect(&mut self, words: usize) {
        let mut frames = self.freeze();
        let mut roots = EngineRoots {
            frames: &mut frames,
            pure_handlers: self.search.handlers(),
            search: &mut self.search,
            enclosing: &mut self.enclosing,
            bedrock: &mut self.bedrock,
            effects: &mut self.effects,
            globals: &mut self.globals,
            is_reproducible: self.is_reproducible,
        };
        let outcome = self.heap.collect(&mut roots, words);
        self.thaw(frames);
        if outcome.is_err() {
            self.abort(Error::limit(Limit::Heap));
        }
    }
}

struct EngineRoots<'a> {
    frames: &'a mut Word,
    search: &'a mut RunningSearch,
    enclosing: &'a mut [RunningSearch],
    bedrock: &'a mut World,
    effects: &'a mut Effects,
    /// The running branch reaches these too, but must leave what they reach as it is.
    pure_handlers: Option<Link>,
    globals: &'a mut FxHashMap<String, Word>,
    is_reproducible: bool,
}

impl Roots for EngineRoots<'_> {
    fn running(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(self.frames);
        visitor.visit(self.bedrock);
        self.search.visit_branch(visitor);
        for search in self.enclosing.iter_mut() {
            search.visit_branch(visitor);
            visitor.visit(&mut search.alternatives);
        }
    }

    fn global(&mut self, visitor: &mut Visitor<'_>) {
        self.globals.values_mut().for_each(|cell| visitor.visit(cell));
        self.effects.visit(visitor);
        visitor.visit(&mut self.pure_handlers);
    }

    fn waiting(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(&mut self.search.alternatives);
    }

    fn privacy(&self) -> Option<Privacy> {
        let world = self.search.world;
        // An inner search that has been resumed more than once has branches that no root leads to.
        let knows_all_branches = self.enclosing.is_empty() || world.barrier().is_none();
        (world.depth() > 0 && knows_all_branches && !self.is_reproducible).then(|| Privacy::new(world))
    }

    fn may_reduce_selectors(&self) -> bool {
        !self.is_reproducible
    }
}
