//! Evaluating an operand. An op that finds a lazy node in a register has it replaced by its value,
//! and then starts again.

use std::mem::MaybeUninit;

use super::dispatch::{Handler, State, handlers, refuse_step};
use super::op::Pc;
use super::protocol::{AFTER_EVAL, LINKAGE};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Entry, EntryKind, Field, Lazy, Word};
use crate::link::Callee;
use crate::search::Head;

/// What an op does about an unbound variable: it suspends,
pub(super) const AWAIT: u8 = 0;
/// takes it as it is,
pub(super) const ACCEPT: u8 = 1;
/// does what its arms say,
pub(super) const MATCH: u8 = 2;
/// or narrows it to the constructor of a selector.
pub(super) const SELECT: u8 = 3;

/// Evaluates the lazy node in the register at `PLACE`.
///
/// # Safety
/// The register at `PLACE` must be live, and not evaluated.
#[inline(always)]
pub(super) unsafe fn force<const PLACE: usize, const DEMAND: u8>(mut s: State<'_>) {
    // SAFETY: the protocol.
    unsafe {
        let node = s.get(PLACE).assume_lazy();
        let (state, pc) = (node.state(), s.pc);
        if state.is_evaluated() {
            s.set(PLACE, state);
            return s.jump(pc);
        }
        if state != s.engine.search.fresh() || !s.engine.heap.young().contains(node.lazy_word().bits()) {
            return s.go(force_shared::<PLACE, DEMAND>);
        }
        let callee = s.callee(node.header());
        if let Err(refuse) = take_thunk_steps(&mut s, callee) {
            return s.go(refuse);
        }
        *node.slot(0) = s.engine.search.claim();
        enter_thunk(s, node, callee, PLACE);
    }
}

/// As `take_deeper_step`, for a thunk of `callee`, or else the handler that refuses.
#[inline(always)]
fn take_thunk_steps(s: &mut State<'_>, callee: Callee) -> Result<(), Handler> {
    // A full stack is no reason to pause, since the collector has a say in it.
    if s.fp >= s.engine.stack.limit {
        return Err(relieve_stack);
    }
    if s.engine.take_steps(callee.thunk_steps()) {
        return Ok(());
    }
    std::hint::cold_path();
    // Refusing gives one back.
    s.engine.charge(1 - callee.thunk_steps());
    Err(refuse_step)
}

/// So many of a thunk's arguments are copied without counting; blocks are padded for that.
const ALWAYS: usize = 3;

/// Volatile, so that no wide load waits for the narrow stores that have just built the thunk.
///
/// # Safety
/// `fp` must be a new frame, and `first` at most the number of arguments.
#[inline(always)]
unsafe fn copy_arguments(thunk: Lazy, fp: *mut Word, first: usize) {
    for index in first..first + ALWAYS {
        // SAFETY: blocks and the stack have room to spare, and what lies beyond the arguments is not used.
        unsafe {
            let argument = thunk.slot(1 + index).cast::<MaybeUninit<Word>>().read_volatile();
            fp.add(index).cast::<MaybeUninit<Word>>().write(argument);
        }
    }
}

/// Suspends the frame `fp`, which is below the stack's limit, for the register at `place`. Gives the next frame.
///
/// # Safety
/// `fp` must be the running frame, at `pc`, with a thunk in the register at `place`.
#[inline(always)]
unsafe fn open_thunk_frame(engine: &mut Engine, pc: Pc, fp: *mut Word, place: usize) -> *mut Word {
    // SAFETY: the stack has room beyond its limit.
    unsafe {
        let next = fp.add(usize::from(pc.op().frame) + LINKAGE);
        *next.sub(1).cast::<u64>() = pc.address() + AFTER_EVAL + place as u64;
        *next.sub(2) = engine.search.take_newest_read().to_word();
        next
    }
}

/// Runs a claimed `thunk` for the register at `place`. The frame is below the stack's limit.
///
/// # Safety
/// The register at `place` must hold `thunk`, and a deeper step must have been taken.
#[inline(always)]
unsafe fn enter_thunk(mut s: State<'_>, thunk: Lazy, callee: Callee, place: usize) {
    // SAFETY: the protocol; a thunk holds as many arguments as its function takes.
    unsafe {
        s.fp = open_thunk_frame(s.engine, s.pc, s.fp, place);
        copy_arguments(thunk, s.fp, 0);
        let header = thunk.header();
        s.pc = callee.entry;
        if header.has_more_fields_than(1 + ALWAYS) {
            *s.fp.add(ALWAYS) = thunk.lazy_word();
            return s.go(enter_wide_thunk);
        }
        let entry = s.pc;
        s.jump(entry);
    }
}

handlers! {
    #[cold]
    fn relieve_stack(s) {
        s.slow(Engine::relieve_stack)
    }

    /// The rest of `enter_thunk`, which has left the thunk behind the arguments that it has copied.
    fn enter_wide_thunk(s) {
        let (thunk, entry) = ((*s.fp.add(ALWAYS)).assume_lazy(), s.pc);
        copy_arguments(thunk, s.fp, ALWAYS);
        for first in (2 * ALWAYS..thunk.header().fields() - 1).step_by(ALWAYS) {
            copy_arguments(thunk, s.fp, first);
        }
        s.jump(entry)
    }

    /// `force`, for a node that is old, or whose state is not the same in all branches.
    fn force_shared<const PLACE: usize, const DEMAND: u8>(s) {
        let node = s.get(PLACE).assume_lazy();
        let (mut state, pc) = (node.state(), s.pc);
        while let Some(top) = state.as_lazy() {
            let value = if let Some(entry) = Entry::in_state(top, EntryKind::Value).filter(|it| s.engine.search.is_in(it.world())) {
                s.engine.search.note_read(entry.world());
                entry.data()
            } else if let Some(entry) = Entry::of(state) {
                // What a failed branch has left behind is passed over.
                if !entry.world().is_dead() {
                    break;
                }
                state = entry.previous();
                continue;
            } else {
                top.state()
            };
            if !value.is_evaluated() {
                break;
            }
            s.set(PLACE, value);
            return s.jump(pc);
        }
        if DEMAND == MATCH && state == s.engine.search.unbound() && !s.engine.logs_decisions() {
            s.save();
            s.engine.search.note_decision();
            s.engine.match_variable(node);
            return s.go_on();
        }
        if state == s.engine.search.fresh() {
            let callee = s.callee(node.header());
            if let Err(refuse) = take_thunk_steps(&mut s, callee) {
                return s.go(refuse);
            }
            if s.engine.heap.try_set_state(node, s.engine.search.claim()) {
                return enter_thunk(s, node, callee, PLACE);
            }
            s.engine.charge(-callee.thunk_steps());
        }
        s.save();
        _ = s.engine.force_slowly(PLACE, DEMAND, node);
        s.go_on()
    }

    fn eval(s) {
        if s.get(0).is_evaluated() { s.next() } else { force::<0, ACCEPT>(s) }
    }

    fn await_value(s) {
        if s.get(0).is_evaluated() { s.next() } else { force::<0, AWAIT>(s) }
    }

    /// Looks only at what holds in every branch, so that speculation depends on no decision.
    fn if_ready(s) {
        let mut word = s.get(0);
        if is_plain_number(word) {
            return s.next();
        }
        while let Some(node) = word.as_lazy() {
            word = node.state();
            if !word.is_evaluated() && (word.as_lazy().is_none() || Entry::of(word).is_some()) {
                return s.next_if(false);
            }
        }
        s.set(0, word);
        s.next_if(word.as_big().is_none())
    }

    /// `if_ready`, and the next op's too, whose register is the second here.
    fn if_both_ready(s) {
        if is_plain_number(s.get(0)) && is_plain_number(s.get(1)) {
            let after = s.pc.skip(2);
            return s.jump(after);
        }
        s.go(if_ready)
    }
}

#[inline(always)]
fn is_plain_number(word: Word) -> bool {
    word.is_int() || word.as_float().is_some()
}

impl Engine {
    /// The register at `place` in the current op's `regs`.
    #[inline(always)]
    pub(super) fn register(&self, place: usize) -> *mut Word {
        let op = self.stack.pc.op();
        let register = usize::from(op.regs[place]);
        debug_assert!(op.map().is_live(register));
        self.stack.fp.wrapping_add(register)
    }

    /// # Safety
    /// The current op must have `node` in the register at `place`, and be able to do what `demand` says.
    #[inline(never)]
    unsafe fn force_slowly(&mut self, place: usize, demand: u8, node: Lazy) -> Step<()> {
        if let Some(value) = self.follow_values(node) {
            // SAFETY: the caller's promise.
            unsafe { *self.register(place) = value };
            return Ok(());
        }
        // It pauses where `force` would, had the collector shortened the way.
        if !self.has_fuel_to_spare()
            && let Head::Thunk(thunk) = self.resolve(node.lazy_word())
            && !self.has_fuel_for(self.linker.callee(thunk.function()).thunk_steps())
            && self.pause_if_spent()
        {
            return Err(Diverted);
        }
        // SAFETY: the caller's promise.
        let Some(variable) = unsafe { self.evaluate_lazy(place, node.lazy_word()) }?.as_lazy() else {
            return Ok(());
        };
        match demand {
            AWAIT => Err(self.suspend_on(variable)),
            MATCH => Err(self.match_variable(variable)),
            SELECT => Err(self.select_from_variable(variable)),
            _ => {
                // SAFETY: an `eval` has a successor.
                self.stack.pc = unsafe { self.stack.pc.skip(1) };
                Ok(())
            }
        }
    }

    /// As [`Engine::evaluate`], for a lazy `word` of any op.
    ///
    /// # Safety
    /// The register at `place`, which is at most `RESULT`, must be live.
    pub(super) unsafe fn evaluate_lazy(&mut self, place: usize, word: Word) -> Step<Word> {
        let value = match self.resolve(word) {
            Head::Value(value) => value,
            Head::Variable(variable) => {
                self.note_unbound(variable);
                variable.lazy_word()
            }
            // SAFETY: the caller's promise.
            Head::Thunk(thunk) => return Err(unsafe { self.enter_for_register(place, thunk) }),
            Head::Claimed(thunk) => return Err(self.wait_for_thunk(thunk)),
            Head::Outside(thunk) => return Err(self.ask_outside_for(thunk.lazy_word())),
            Head::Loop => return Err(self.fail()),
        };
        // SAFETY: the caller's promise.
        unsafe { *self.register(place) = value };
        Ok(value)
    }

    /// Starts the evaluation of a fresh `thunk`, for the register at `place`.
    ///
    /// # Safety
    /// As for `evaluate_lazy`.
    pub(super) unsafe fn enter_for_register(&mut self, place: usize, thunk: Lazy) -> Diverted {
        // SAFETY: the caller's promise.
        unsafe { *self.register(place) = thunk.lazy_word() };
        if self.stack.fp >= self.stack.limit {
            self.relieve_stack();
        }
        let callee = self.linker.callee(thunk.function());
        self.charge(callee.thunk_steps());
        self.heap.set_state(thunk, self.search.claim());
        // SAFETY: the stack has just been relieved, and a thunk holds the arguments of its function.
        unsafe {
            self.stack.fp = open_thunk_frame(self, self.stack.pc, self.stack.fp, place);
            self.start_function(callee.entry, &thunk.fields()[1..]);
        }
        Diverted
    }
}
