//! Ops that decide where to go on.
//!
//! A case is a chain with one op for each arm, which tests the first register and jumps if it
//! matches. A `fail` or a `jump` ends it; [`DETAIL`] says how far off that is. A long chain has a
//! switch in front of it.

use super::call::leave;
use super::dispatch::{State, handlers, refuse_step};
use super::force::{MATCH, SELECT, force};
use super::foresight::{Forecast, Spared};
use super::form::Form;
use super::op::{ArmPattern, Arms, DETAIL, Op, Pc};
use crate::engine::{Diverted, Engine};
use crate::heap::{ConId, Lazy, Node, Word};
use crate::search::{Plan, Unbound};

/// The word did not match this op's arm.
///
/// # Safety
/// The op must be an arm of a case, with `word` in its first register.
#[inline(always)]
unsafe fn try_next_arm(s: State<'_>, word: Word) {
    // SAFETY: the protocol.
    unsafe { if word.is_evaluated() { s.next() } else { s.go(force_subject) } }
}

#[inline(always)]
fn constructor_of(word: Word) -> Option<ConId> {
    word.as_compound().map(Node::constructor).or_else(|| word.as_nullary())
}

handlers! {
    /// Apart from the tests, which then need no registers of the processor saved.
    fn force_subject(s) {
        force::<0, MATCH>(s)
    }

    /// Matches the constructor in `immediate`, and puts its `N` fields in the next registers.
    fn match_fields<const N: usize>(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        match word.as_compound() {
            Some(node) if node.constructor() == op.immediate.constructor => {
                for index in 0..N {
                    s.set(1 + index, *node.slot(index));
                }
                s.jump(op.target())
            }
            _ => try_next_arm(s, word),
        }
    }

    /// The same for the constructor and the `fields` in `immediate`.
    fn match_many_fields(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        let table = op.immediate.fields;
        let [constructor, used] = *table;
        match word.as_compound() {
            Some(node) if node.constructor().0 == constructor => {
                for [field, register] in (1..=used as usize).map(|index| *table.add(index)) {
                    *s.fp.add(register as usize) = *node.slot(field as usize);
                }
                s.jump(op.target())
            }
            _ => try_next_arm(s, word),
        }
    }

    /// Matches a small integer, a character or a constructor without fields.
    fn match_atom(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        if word == s.constant() { s.jump(op.target()) } else { try_next_arm(s, word) }
    }

    /// Matches a float or a big integer.
    fn match_number(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        if word.is_same_literal(s.constant()) { s.jump(op.target()) } else { try_next_arm(s, word) }
    }

    /// `immediate` leads to the first constructor, the number of them, and the op for each; `subject`
    /// is the op for any other value.
    fn switch_by_table(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        let table = op.immediate.switch;
        match constructor_of(word).map(|constructor| u64::from(constructor.0).wrapping_sub(*table)) {
            Some(index) if index < *table.add(1) => s.jump(Pc::at(*table.add(2 + index as usize) as *const _)),
            _ if word.is_evaluated() => s.jump(op.target()),
            _ => s.go(force_subject),
        }
    }

    /// `immediate` leads to the number of atoms, and then each in ascending order with its op.
    fn switch_by_search(s) {
        let (word, pc) = (s.get(0), s.pc);
        let op = pc.op();
        if !word.is_evaluated() {
            return s.go(force_subject);
        }
        let table = op.immediate.switch;
        let arms = std::slice::from_raw_parts(table.add(1).cast::<[u64; 2]>(), *table as usize);
        match arms.binary_search_by_key(&word.bits(), |arm| arm[0]) {
            Ok(index) => s.jump(Pc::at(arms[index][1] as *const _)),
            Err(_) => s.jump(op.target()),
        }
    }

    /// The whole of the selector function, whose arguments are the subject, a constructor and a field.
    fn select_field(s) {
        let subject = s.get(0);
        match (subject.as_compound(), s.get(1).as_int(), s.get(2).as_int()) {
            (Some(node), Some(constructor), Some(field)) if i64::from(node.constructor().0) == constructor => {
                let result = node.field(field as usize);
                leave(s, result, result.is_evaluated())
            }
            _ if subject.is_evaluated() => s.go(fail),
            _ => force::<0, SELECT>(s),
        }
    }

    fn jump(s) {
        let target = s.pc.op().target();
        s.jump(target)
    }

    /// A jump backwards, which counts as a step so that every loop can be interrupted.
    fn repeat(s) {
        let target = s.pc.op().target();
        if s.take_step() { s.jump(target) } else { s.go(refuse_step) }
    }

    /// Stands before any other op that may jump backwards.
    fn step(s) {
        if s.take_step() { s.next() } else { s.go(refuse_step) }
    }

    /// The tests of its [`Op::forecasts`] lie at `immediate`.
    fn choose(s) {
        s.save();
        if s.engine.keep_order().is_err() || !s.engine.may_fork() {
            return s.go_on();
        }
        let [left, right] = s.pc.op().forecasts();
        if s.engine.search.reports_forks() {
            s.engine.fork_with_shared_frames();
            s.go_on()
        } else if s.engine.may_foresee(left) || s.engine.may_foresee(right) {
            s.go(spare_or_fork)
        } else {
            s.go(fork)
        }
    }

    /// The rest of `choose`, which has saved the state and counted the choice.
    fn spare_or_fork(s) {
        if s.engine.spare_forks() { s.go(fork) } else { s.go_on() }
    }

    /// The same, if both sides may have a value.
    fn fork(s) {
        let origin = s.engine.stack.pc;
        let frames = s.engine.freeze_at(origin.op().target());
        s.engine.stack.pc = origin.skip(1);
        s.engine.fork_depth_first(frames, Plan::Decided.encode());
        s.go_on()
    }

    fn fail(s) {
        s.save();
        s.engine.fail_and_backtrack();
        s.go_on()
    }

    /// Adds the first three numbers in `regs` to the line of the profile in `immediate`.
    fn count(s) {
        let op = s.pc.op();
        s.engine.linker.profile.add(op.immediate.number, [op.regs[0], op.regs[1], op.regs[2]]);
        s.next()
    }
}

/// The place in the `regs` of a `choose` that says whether its right side is a later `choose`.
const IS_CHAINED: usize = 4;

impl Op {
    /// Those of the two sides of a `choose`.
    #[inline(always)]
    pub(super) fn forecasts(&self) -> [Forecast; 2] {
        [0, 2].map(|place| Forecast { start: self.regs[place], reach: self.regs[place + 1] })
    }

    pub(super) fn set_forecasts(&mut self, [left, right]: [Forecast; 2], is_chained: bool) {
        self.regs[..=IS_CHAINED].copy_from_slice(&[
            left.start,
            left.reach,
            right.start,
            right.reach,
            is_chained.into(),
        ]);
    }
}

impl Pc {
    /// The arms of the case that this op is part of.
    fn arms(&self) -> &Arms {
        let mut end = *self;
        // The distance to the end of a very long chain is given in several hops.
        while end.op().regs[DETAIL] != 0 {
            // SAFETY: the translator stores a distance within the case.
            end = unsafe { end.skip(end.op().regs[DETAIL].into()) };
        }
        // SAFETY: only the ops of a case ask, and the translator stores the arms in its last.
        unsafe { &*end.op().immediate.arms }
    }
}

impl Engine {
    /// Goes on with the only side that may have a value, and with the choices that follow it at once. Says whether
    /// there are two, so that the current op must fork.
    ///
    /// # Safety
    /// The current op must be a `choose` that has been counted.
    #[inline(always)]
    unsafe fn spare_forks(&mut self) -> bool {
        loop {
            let origin = self.stack.pc;
            let [left, right] = origin.op().forecasts();
            // SAFETY: a `choose` has these two successors and these forecasts.
            unsafe {
                // A side that would have paused is run, since another run may not foresee its failure.
                if let Some(Spared { steps, choices }) = self.foresee_failure(left)
                    && self.has_fuel_for(steps as i64)
                {
                    self.decide_without_fork(true, steps, choices);
                    self.stack.pc = origin.op().target();
                    if origin.op().regs[IS_CHAINED] == 0 || !self.may_fork() {
                        return false;
                    }
                } else if let Some(Spared { steps, choices }) = self.foresee_failure(right) {
                    self.decide_without_fork(false, steps, choices);
                    self.stack.pc = origin.skip(1);
                    return false;
                } else {
                    return true;
                }
            }
        }
    }

    #[inline(never)]
    fn fork_with_shared_frames(&mut self) {
        let ([left, right], frames) = ([false, true].map(|is_right| Plan::Side { is_right }), self.freeze());
        if self.fork(self.stack.pc, left, frames, right) {
            self.take_side(false);
        }
    }

    /// Goes on from the current `choose`.
    pub(crate) fn take_side(&mut self, is_right: bool) {
        let origin = self.stack.pc;
        assert!(matches!(origin.op().form, Form::Choose));
        // SAFETY: a `choose` has these two successors.
        self.stack.pc = unsafe { if is_right { origin.op().target() } else { origin.skip(1) } };
    }

    /// The current case has met an unbound variable.
    #[inline(never)]
    pub(super) fn match_variable(&mut self, variable: Lazy) -> Diverted {
        let arms = self.stack.pc.arms();
        if self.is_ahead() {
            return self.give_up();
        }
        if !arms.flexible {
            return self.suspend_on(variable);
        }
        match arms.patterns[0] {
            _ if self.owns(variable) => self.narrow_from(0, None),
            ArmPattern::Constructor(constructor, _) => {
                return self.ask_outside_to_bind(variable, Some(constructor));
            }
            ArmPattern::Literal(_) => return self.ask_outside_to_bind(variable, None),
        }
        Diverted
    }

    pub(super) fn select_from_variable(&mut self, variable: Lazy) -> Diverted {
        if self.is_ahead() {
            return self.give_up();
        }
        // SAFETY: the selector function's arguments are live.
        let constructor = ConId(unsafe { *self.register(1) }.as_int().unwrap_or_default() as u32);
        if !self.owns(variable) {
            return self.ask_outside_to_bind(variable, Some(constructor));
        }
        self.instantiate(ArmPattern::Constructor(constructor, self.linker.types.arity(constructor)));
        Diverted
    }

    /// Binds the variable of the current case to each of its arms from `first` on. `frames` are those of the
    /// current op, if they have been frozen already.
    #[inline(always)]
    pub(crate) fn narrow_from(&mut self, first: usize, frames: Option<Word>) {
        let origin = self.stack.pc;
        let patterns = &origin.arms().patterns;
        if first + 1 < patterns.len() {
            if !self.may_fork() {
                return;
            }
            let frames = frames.unwrap_or_else(|| self.freeze());
            if !self.fork(origin, Plan::Arm(first), frames, Plan::ArmsFrom(first + 1)) {
                return;
            }
        }
        self.instantiate(patterns[first]);
    }

    pub(crate) fn narrow_to(&mut self, arm: usize) {
        self.instantiate(self.stack.pc.arms().patterns[arm]);
    }

    /// Binds the unbound variable in the first register of the current op.
    fn instantiate(&mut self, pattern: ArmPattern) {
        let register = self.register(0);
        // SAFETY: the op has read this register, so it is live.
        let variable = unsafe { *register }.as_lazy().expect("the op found the variable unbound");
        let value = match pattern {
            ArmPattern::Literal(literal) => literal,
            ArmPattern::Constructor(constructor, arity) => self.most_general(constructor, arity),
        };
        // SAFETY: as above; allocating does not move the stack.
        unsafe { *register = value };
        let is_plain = self.peek_quickly(variable.lazy_word()).is_some() && !self.logs_decisions();
        self.bind(if is_plain { Unbound::Plain(variable) } else { Unbound::Any(variable) }, value);
        self.yield_to_woken();
    }
}
