//! The state of one machine, and the loop that runs its current branch.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::constants::Constants;
use crate::effort::Effort;
use crate::heap::{Alternative, Frame, FunId, Heap, Privacy, Roots, Visitor, Word};
use crate::interpreter::{Ahead, Pc, Stack};
use crate::link::Linker;
use crate::native::Tier;
use crate::primitives::{Globals, Hosts, Scratch};
use crate::search::{RunningSearch, SearchRoots, Searches};
use crate::solvers::Stores;
use crate::system::System;
use crate::{Error, ErrorKind, Limit, Place, Program, Result, Stats};

/// The words of the largest number or text that is built ahead. Nothing can interrupt that work.
const LARGEST_AHEAD: usize = 1 << 16;

/// The parts of a machine. Each keeps its fields to its own folder, and adds its methods to this type there.
pub(crate) struct Engine {
    pub heap: Heap,
    pub stack: Stack,
    pub ahead: Ahead,
    pub effort: Effort,
    /// The innermost search.
    pub search: RunningSearch,
    pub searches: Searches,
    pub stores: Stores,
    pub linker: Linker,
    pub native: Tier,
    pub scratch: Scratch,
    pub globals: Globals,
    pub constants: Constants,
    pub hosts: Hosts,
    pub system: System,
    pub watch: Watch,
    #[cfg(feature = "trace")]
    pub tracer: Option<Box<crate::trace::Tracer>>,
    /// The steps that may still be taken before the scheduler has its say.
    fuel: i64,
    /// Those that have been taken, and the fuel.
    steps: u64,
    /// Why the interpreter must not go on with the current op.
    event: Option<Event>,
    /// Whether the last run has stopped at any op, and not at the end or the fork of a branch.
    is_interrupted: bool,
    savings: Savings,
}

bitflags::bitflags! {
    /// Ways to spare work whose effect depends on when collections happen. Without them, every run of a goal takes
    /// the same steps and shares the same nodes.
    #[derive(Clone, Copy)]
    pub(crate) struct Savings: u8 {
        /// The collector makes permanent what only the running branch can reach.
        const PRIVATE_NODES = 1;
        /// The collector replaces a selector by its field, once the subject is known.
        const SELECTOR_REDUCTION = 2;
        /// `=:=` takes its fast path, which gives up on long chains of indirections.
        const FAST_UNIFICATION = 4;
        /// Constants are kept from earlier calls, and freed when they are not needed.
        const CONSTANTS = 8;
    }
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
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    /// The host's observer, and the step at which it is next called.
    observer: Option<(Observer, u64)>,
}

pub(crate) type Observer = Box<dyn FnMut(Stats) + Send>;

impl Watch {
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// The flag that cancels the running call.
    pub fn cancellation(&self) -> Arc<AtomicBool> {
        self.cancelled.clone()
    }

    pub fn observe(&mut self, observer: Observer, first_due: u64) {
        self.observer = Some((observer, first_due));
    }

    pub fn is_observer_due(&self, step: u64) -> bool {
        self.observer.as_ref().is_some_and(|&(_, due)| step >= due)
    }

    pub fn notify(&mut self, stats: Stats, next_due: u64) {
        if let Some((observer, due)) = &mut self.observer {
            *due = next_due;
            observer(stats);
        }
    }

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
    #[cfg(native_code)]
    pub const FUEL: usize = std::mem::offset_of!(Engine, fuel);

    pub fn new(program: Program) -> Engine {
        let mut heap = Heap::new();
        let search = RunningSearch::top_level(&mut heap);
        Engine {
            searches: Searches::new(&mut heap),
            heap,
            stack: Stack::new(),
            ahead: Ahead::new(0),
            effort: Effort::new(0),
            search,
            stores: Stores::default(),
            linker: Linker::new(program),
            native: Tier::default(),
            scratch: Scratch::default(),
            globals: Globals::default(),
            constants: Constants::default(),
            hosts: Hosts::default(),
            system: System::default(),
            watch: Watch::default(),
            #[cfg(feature = "trace")]
            tracer: None,
            fuel: 0,
            steps: 0,
            event: None,
            is_interrupted: false,
            savings: Savings::all(),
        }
    }

    /// Runs the current branch, and depth first those after it, for about `steps` steps.
    pub fn run(&mut self, steps: u64) -> Event {
        let end = self.steps + steps;
        loop {
            let event = self.run_until(end.min(self.ahead.next_look()).max(self.steps));
            if !matches!(event, Event::Paused) {
                return event;
            }
            if self.steps >= self.ahead.next_look() {
                self.sample();
                self.look_at_regions(self.steps);
            }
            if self.steps >= end {
                return event;
            }
        }
    }

    fn run_until(&mut self, step: u64) -> Event {
        self.fuel = (step - self.steps) as i64;
        self.steps = step;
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
        self.steps = self.steps();
        self.fuel = 0;
        self.is_interrupted = matches!(event, Event::Paused | Event::Aborted(_));
        event
    }

    /// Whether there is something else to do than the next op.
    ///
    /// A branch pauses before an op that finds no fuel, or after one that has taken more than there was. So what is no
    /// step never pauses, and the place depends neither on the collector nor on the tier.
    #[inline(always)]
    pub fn needs_its_loop(&self) -> bool {
        self.event.is_some() || self.heap.wants_collection() || self.fuel < 0
    }

    /// Forgets the last call, and everything in it that was still open.
    pub fn reset(&mut self) {
        if std::mem::take(&mut self.is_interrupted) {
            self.constants.forget_if_half_done();
        }
        self.heap.release_all();
        self.reset_searches();
        self.stores.reset();
        self.ahead = Ahead::new(self.steps());
        self.effort = Effort::new(self.steps());
        self.event = None;
        self.savings = Savings::all();
        self.watch.cancelled.store(false, Ordering::Relaxed);
    }

    /// Makes [`Engine::run`] attend to `event` before the next op.
    #[inline(always)]
    pub fn report(&mut self, event: Event) {
        self.event = Some(event);
    }

    /// The steps that have been taken.
    pub fn steps(&self) -> u64 {
        self.steps.wrapping_add_signed(-self.fuel)
    }

    /// Counts a step that a scheduler takes between runs.
    pub fn count_step(&mut self) {
        self.steps += 1;
    }

    /// Counts a step, and says whether there was fuel for it.
    #[inline(always)]
    pub fn take_step(&mut self) -> bool {
        self.fuel = self.fuel.wrapping_sub(1);
        self.fuel >= 0
    }

    /// Whether there is fuel for a call, and some left for the callee.
    #[inline(always)]
    pub fn has_fuel_to_spare(&self) -> bool {
        self.fuel > 1
    }

    pub fn has_fuel_for(&self, steps: i64) -> bool {
        self.fuel >= steps
    }

    /// As `take_step`, for any number.
    #[inline(always)]
    pub fn take_steps(&mut self, steps: i64) -> bool {
        self.fuel = self.fuel.wrapping_sub(steps);
        self.fuel >= 0
    }

    /// Lets the scheduler have its say as soon as may be.
    pub fn spend_all_fuel(&mut self) {
        self.fuel = self.fuel.min(-1);
    }

    /// A step that was counted has not been taken after all.
    #[inline(always)]
    pub fn refund_step(&mut self) {
        self.fuel += 1;
    }

    /// Counts `steps`, whether or not there is fuel for them.
    #[inline(always)]
    pub fn charge(&mut self, steps: i64) {
        self.fuel -= steps;
    }

    /// Allows just these, until the end of the call.
    pub fn allow(&mut self, savings: Savings) {
        self.savings = savings;
        if !self.allows(Savings::CONSTANTS) {
            self.constants.clear();
        }
    }

    #[inline(always)]
    pub fn allows(&self, saving: Savings) -> bool {
        self.savings.contains(saving)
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
        if self.is_ahead() {
            return self.give_up();
        }
        let error = Error::new(ErrorKind::Runtime, format!("ill-typed bytecode: expected {expected}"));
        let place = self.place();
        self.abort(error.at(place))
    }

    /// Refuses to build something of `words` that cannot fit, and charges for the work otherwise.
    pub fn afford(&mut self, words: usize) -> Step<()> {
        if words > LARGEST_AHEAD || !self.heap.has_room_for(words) {
            self.keep_order()?;
        }
        self.fuel -= (words / 16).min(1 << 30) as i64;
        if self.heap.has_room_for(words) { Ok(()) } else { Err(self.abort(Error::limit(Limit::Heap))) }
    }

    /// The innermost line that is being executed, outside the Prelude and the solvers' modules if there is one nearby.
    pub fn place(&mut self) -> Option<Place> {
        let callers = self.frozen_callers();
        self.place_in(self.pc(), callers)
    }

    /// The same for an op and its continuation.
    pub fn place_in(&self, pc: Pc, frames: Word) -> Option<Place> {
        let ops = [pc].into_iter().chain(Frame::list(frames).take(16).map(Frame::pc));
        ops.filter_map(|pc| self.linker.place(pc))
            .min_by_key(|place| place.module == "Prelude" || place.module.starts_with("CLP"))
    }

    /// Hands control to the scheduler if the fuel is spent, and says whether it is.
    #[inline(always)]
    pub fn pause_if_spent(&mut self) -> bool {
        if self.fuel <= 0 {
            self.event = Some(Event::Paused);
        }
        self.fuel <= 0
    }

    /// As `pause_if_spent`, for work that takes no steps and may so follow the last one.
    #[inline(always)]
    pub fn pause_if_overdrawn(&mut self) -> bool {
        self.fuel < 0 && self.pause_if_spent()
    }

    /// Translates `function` if need be, and gives its first op.
    pub fn link(&mut self, function: FunId) -> Result<Pc> {
        let entry = self.linker.link(&mut self.heap, function);
        self.stack.fit(self.linker.width());
        entry.inspect(|&entry| self.note_link(entry))
    }

    /// The function that applies its first argument to `count` more.
    pub fn apply_function(&mut self, count: usize) -> FunId {
        let function = self.linker.apply(count);
        self.stack.fit(self.linker.width());
        function
    }

    /// A new function that runs a primitive which bytecode cannot name.
    #[cfg(feature = "constraints")]
    pub fn native_function(&mut self, native: &'static crate::primitives::Native) -> FunId {
        let function = self.linker.native(native);
        self.stack.fit(self.linker.width());
        function
    }

    /// Collects garbage before the current op, which needs `words`.
    #[cold]
    pub fn collect(&mut self, words: usize) {
        self.pack_deep_stack();
        let mut frames = self.freeze();
        let full_collections = self.heap.stats.full_collections;
        let mut fits = self.collect_once(&mut frames, words);
        if self.heap.stats.full_collections > full_collections && self.free_constants(&mut frames, !fits) {
            self.heap.request_full_collection();
            fits = self.collect_once(&mut frames, words);
        }
        self.thaw(frames);
        if !fits {
            self.abort(Error::limit(Limit::Heap));
        }
    }

    /// Says whether the live data fit under the limit.
    #[inline(never)]
    fn collect_once(&mut self, frames: &mut Word, words: usize) -> bool {
        let mut roots = EngineRoots {
            frames,
            searches: SearchRoots::new(&mut self.search, &mut self.searches),
            globals: &mut self.globals,
            constants: Some(&mut self.constants),
            savings: self.savings,
        };
        self.heap.collect(&mut roots, words + self.native.headroom()).is_ok()
    }

    /// Says whether it has freed any.
    fn free_constants(&mut self, frames: &mut Word, is_urgent: bool) -> bool {
        let words = self.heap.old_words();
        let is_due =
            self.allows(Savings::CONSTANTS) && (self.constants.is_look_due(words) || self.heap.is_stressed());
        if !(is_urgent || is_due) {
            return false;
        }
        let walk = self.heap.walk(&mut EngineRoots {
            frames,
            searches: SearchRoots::new(&mut self.search, &mut self.searches),
            globals: &mut self.globals,
            constants: None,
            savings: self.savings,
        });
        self.constants.free_unused(walk, &mut self.linker, words)
    }
}

struct EngineRoots<'a> {
    frames: &'a mut Word,
    searches: SearchRoots<'a>,
    globals: &'a mut Globals,
    constants: Option<&'a mut Constants>,
    savings: Savings,
}

impl Roots for EngineRoots<'_> {
    fn running(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(self.frames);
        self.searches.running(visitor);
    }

    fn global(&mut self, visitor: &mut Visitor<'_>) {
        self.globals.visit(visitor);
        if let Some(constants) = &mut self.constants {
            constants.visit(visitor);
        }
        self.searches.global(visitor);
    }

    fn waiting(&mut self, visitor: &mut Visitor<'_>) {
        self.searches.waiting(visitor);
    }

    fn privacy(&self) -> Option<Privacy> {
        self.savings.contains(Savings::PRIVATE_NODES).then(|| self.searches.privacy())?
    }

    fn may_reduce_selectors(&self) -> bool {
        self.savings.contains(Savings::SELECTOR_REDUCTION)
    }
}
