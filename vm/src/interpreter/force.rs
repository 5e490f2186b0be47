//! Evaluating an operand. An op that finds a lazy node in a register has it replaced by its value,
//! and then starts again.

use std::mem::MaybeUninit;

use super::dispatch::{State, handlers, refuse_step};
use super::stack::{AFTER_EVAL, LINKAGE};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Entry, EntryKind, Field, Node, Word};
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
#[inline(always)]
pub(super) unsafe fn force<const PLACE: usize, const DEMAND: u8>(mut s: State<'_>) {
    // SAFETY: see `State`.
    unsafe {
        let node = s.get(PLACE).assume_lazy();
        let (state, pc) = (node.state(), s.pc);
        if state.is_evaluated() {
            s.set(PLACE, state);
            return s.jump(pc);
        }
        if state != s.vm.search.fresh || !s.vm.heap.young.contains(node.lazy_word().bits()) {
            return s.go(force_shared::<PLACE, DEMAND>);
        }
        if !s.take_deeper_step() {
            return s.go(refuse_step);
        }
        *node.slot(0) = s.vm.search.claim;
        push_thunk(&mut s, node, PLACE);
        let entry = s.pc;
        s.jump(entry);
    }
}

/// Pushes the frame that evaluates `thunk` for the register at `place`.
#[inline(always)]
unsafe fn push_thunk(s: &mut State<'_>, thunk: Node, place: usize) {
    /// So many arguments are copied without counting; blocks are padded for that.
    const ALWAYS: usize = 3;
    // SAFETY: see `State`; a thunk holds as many arguments as its function takes.
    unsafe {
        let header = thunk.header();
        let callee = s.fp.add(usize::from(s.pc.op().frame) + LINKAGE);
        *callee.sub(1).cast::<u64>() = s.pc.0 as u64 + AFTER_EVAL + place as u64;
        *callee.sub(2) = s.vm.search.newest_read.take().to_word();
        // Volatile, so that no wide load waits for the narrow stores that have just built the thunk.
        let copy = |index| {
            let argument = thunk.slot(1 + index).cast::<MaybeUninit<Word>>().read_volatile();
            callee.add(index).cast::<MaybeUninit<Word>>().write(argument);
        };
        (0..ALWAYS).for_each(copy);
        let mut index = ALWAYS;
        while index + 1 < header.fields() {
            copy(index);
            index += 1;
        }
        (s.fp, s.pc) = (callee, s.vm.linker.callee(thunk.function()).entry);
    }
}

handlers! {
    /// `force`, for a node that is old, or whose state is not the same in all branches.
    fn force_shared<const PLACE: usize, const DEMAND: u8>(s) {
        let (state, pc) = (s.get(PLACE).assume_lazy().state(), s.pc);
        if let Some(entry) = Entry::of(state)
            && entry.is(EntryKind::Value)
            && entry.world().status() == s.vm.search.active_status
            && entry.data().is_evaluated()
        {
            s.vm.search.note_read(entry.world());
            s.set(PLACE, entry.data());
            return s.jump(pc);
        }
        s.slow(|vm| {
            if let Some(variable) = vm.evaluate(PLACE)?.as_lazy() {
                match DEMAND {
                    AWAIT => return Err(vm.suspend_on(variable)),
                    ACCEPT => vm.pc = vm.pc.skip(1),
                    MATCH => return Err(vm.match_variable(variable)),
                    _ => return Err(vm.select_from_variable(variable)),
                }
            }
            Ok(())
        })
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
        if word.is_int() {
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
}

impl Engine {
    /// The register at `place` of the current op, which must be live.
    #[inline(always)]
    fn operand_slot(&self, place: usize) -> *mut Word {
        let op = self.pc.op();
        let register = usize::from(op.regs[place]);
        assert!(op.live_set()[register / 64] >> (register % 64) & 1 == 1);
        self.stack.fp.wrapping_add(register)
    }

    #[inline(always)]
    pub(crate) fn operand(&self, place: usize) -> Word {
        // SAFETY: a live register holds a valid word.
        unsafe { *self.operand_slot(place) }
    }

    #[inline(always)]
    pub(crate) fn set_operand(&mut self, place: usize, value: Word) {
        // SAFETY: a live register lies within the frame.
        unsafe { *self.operand_slot(place) = value }
    }

    /// The head normal form of an operand: a value or an unbound variable. If that takes any work,
    /// the work is started and the current op runs again afterwards.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, place: usize) -> Step<Word> {
        let word = self.operand(place);
        if word.is_evaluated() { Ok(word) } else { self.evaluate_lazy(place, word) }
    }

    fn evaluate_lazy(&mut self, place: usize, word: Word) -> Step<Word> {
        let value = match self.resolve(word) {
            Head::Value(value) => value,
            Head::Variable(variable) => {
                self.note_unbound(variable);
                variable.lazy_word()
            }
            Head::Thunk(thunk) => return Err(self.enter(place, thunk)),
            Head::Claimed(thunk) => return Err(self.wait_for_thunk(thunk)),
            Head::Outside(thunk) => return Err(self.ask_outside_for(thunk.lazy_word())),
            Head::Loop => return Err(self.fail()),
        };
        self.set_operand(place, value);
        Ok(value)
    }

    /// As `evaluate`, but suspends on an unbound variable.
    #[inline(always)]
    pub(crate) fn value(&mut self, place: usize) -> Step<Word> {
        let word = self.evaluate(place)?;
        word.as_lazy().map_or(Ok(word), |variable| Err(self.suspend_on(variable)))
    }

    fn enter(&mut self, place: usize, thunk: Node) -> Diverted {
        self.set_operand(place, thunk.lazy_word());
        if self.stack.fp >= self.stack.limit {
            self.relieve_stack();
        }
        self.fuel -= 1;
        self.heap.set_state(thunk, self.search.claim);
        let mut s = State { pc: self.pc, fp: self.stack.fp, hp: self.heap.top, vm: self };
        // SAFETY: the frame is below the stack's limit.
        unsafe { push_thunk(&mut s, thunk, place) };
        s.slow(|_| ());
        Diverted
    }
}
