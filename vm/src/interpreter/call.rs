//! Calls and returns.
//!
//! An op with `N` arguments names their registers. With `CONSTANT` it first loads its `immediate`
//! into the register at [`DETAIL`], which saves an op for one constant argument.

use super::dispatch::{State, handlers, refuse_step};
use super::force::{AWAIT, force};
use super::op::{DETAIL, Op, Pc, RESULT};
use super::protocol::{AFTER_CALL, AFTER_EVAL, LINKAGE, RETURN_KIND};
use crate::engine::{Diverted, Engine};
use crate::heap::{Entry, Field, FunId, Header, Kind, Word, World};
use crate::primitives::{DECLINED, FAILED, Native};
use crate::search::permanent_target;

/// The `N` of the handlers for lists of any length, which is then at [`DETAIL`].
pub(super) const MANY: usize = 13;

/// # Safety
/// The op must have `N` arguments, and with `CONSTANT` a constant.
#[inline(always)]
pub(super) unsafe fn arguments<const N: usize, const CONSTANT: bool>(s: &mut State<'_>) -> [Word; N] {
    let mut words = [Word::NONE; N];
    // SAFETY: the protocol.
    unsafe {
        if CONSTANT {
            s.set(DETAIL, s.constant());
        }
        for (index, word) in words.iter_mut().enumerate() {
            *word = s.argument(N, index);
        }
    }
    words
}

/// The arguments of an op that has `N` of them, or [`MANY`].
///
/// # Safety
/// The op must have as many arguments as `N` says.
#[inline(always)]
pub(super) unsafe fn argument_list<const N: usize>(s: &State<'_>) -> Vec<Word> {
    let count = if N == MANY { s.pc.op().regs[DETAIL].into() } else { N };
    // SAFETY: the protocol.
    (0..count).map(|index| unsafe { s.argument(count, index) }).collect()
}

/// Makes `s.fp` the callee's frame: a new one, or for a tail call the same.
///
/// # Safety
/// The op must be a call that has taken its step and read its arguments.
#[inline(always)]
unsafe fn open_frame<const TAIL: bool>(s: &mut State<'_>) {
    if !TAIL {
        // SAFETY: the protocol.
        unsafe {
            let after = s.pc.skip(1);
            s.fp = s.fp.add(usize::from(after.op().frame) + LINKAGE);
            *s.fp.sub(1).cast::<u64>() = after.address() + AFTER_CALL;
        }
    }
}

#[inline(always)]
fn take_call_step<const TAIL: bool>(s: &mut State<'_>) -> bool {
    if TAIL { s.take_step() } else { s.take_deeper_step() }
}

/// # Safety
/// `to` must have room for `N` words.
#[inline(always)]
unsafe fn store<const N: usize>(to: *mut Word, words: [Word; N]) {
    for (index, word) in words.into_iter().enumerate() {
        // SAFETY: the caller has room; volatile keeps the stores narrow, as the loads that follow are.
        unsafe { to.add(index).write_volatile(word) };
    }
}

/// The op, the frame and the register that wait for the running thunk.
///
/// # Safety
/// The running frame must return to an evaluation, not to a call.
#[inline(always)]
pub(super) unsafe fn waiting_frame(s: &State<'_>) -> (Pc, *mut Word, *mut Word) {
    // SAFETY: the protocol; the return word describes the caller's frame.
    unsafe {
        let word = *s.fp.sub(1).cast::<u64>();
        let kind = word & RETURN_KIND;
        let pc = Pc::at((word - kind) as *const Op);
        let caller = s.fp.sub(usize::from(pc.op().frame) + LINKAGE);
        (pc, caller, caller.add((*pc.op().regs.get_unchecked((kind - AFTER_EVAL) as usize)).into()))
    }
}

/// Returns from the running function. A call is followed by an `eval` op, which a value skips.
///
/// # Safety
/// With `is_value`, `result` must be evaluated.
#[inline(always)]
pub(super) unsafe fn leave(mut s: State<'_>, result: Word, is_value: bool) {
    // SAFETY: the protocol; the return word describes the caller's frame.
    unsafe {
        let word = *s.fp.sub(1).cast::<u64>();
        if word & RETURN_KIND == AFTER_CALL {
            let pc = Pc::at(word as *const Op);
            s.fp = s.fp.sub(usize::from(pc.op().frame) + LINKAGE);
            *s.fp.add(pc.op().regs[0].into()) = result;
            return s.jump(pc.skip(is_value.into()));
        }
        let (pc, caller, register) = waiting_frame(&s);
        let thunk = *register;
        // The one comparison that deterministic code pays for the logic.
        if s.engine.search.newest_read().is_none() && is_value && s.engine.heap.young().holds_lazy(thunk) {
            *thunk.assume_lazy().slot(0) = result;
            *register = result;
            s.engine.search.set_newest_read(Field::from_word(*s.fp.sub(2)));
            s.fp = caller;
            return s.jump(pc);
        }
        *s.fp = result;
        s.go(update_shared);
    }
}

handlers! {
    fn call<const N: usize, const CONSTANT: bool, const TAIL: bool>(s) {
        if !take_call_step::<TAIL>(&mut s) {
            return s.go(refuse_step);
        }
        let (words, entry) = (arguments::<N, CONSTANT>(&mut s), s.pc.op().target());
        open_frame::<TAIL>(&mut s);
        store(s.fp, words);
        s.jump(entry)
    }

    fn call_many<const TAIL: bool>(s) {
        if !take_call_step::<TAIL>(&mut s) {
            return s.go(refuse_step);
        }
        let (words, entry) = (argument_list::<MANY>(&s), s.pc.op().target());
        open_frame::<TAIL>(&mut s);
        s.slow(|engine| engine.start_function(entry, &words))
    }

    /// Applies the function value at [`RESULT`].
    fn apply<const N: usize, const CONSTANT: bool, const TAIL: bool>(s) {
        if CONSTANT {
            s.set(DETAIL, s.constant());
        }
        let Some(partial) = s.get(RESULT).as_boxed(Kind::Partial) else {
            return s.go(apply_unevenly::<N, TAIL>);
        };
        let (held, callee) = (partial.header().fields(), s.callee(partial.header()));
        if held + N != callee.arity() {
            return s.go(apply_unevenly::<N, TAIL>);
        }
        if !take_call_step::<TAIL>(&mut s) {
            return s.go(refuse_step);
        }
        let words = arguments::<N, false>(&mut s);
        open_frame::<TAIL>(&mut s);
        store(s.fp.add(held), words);
        for index in 0..held {
            s.fp.add(index).write_volatile(*partial.slot(index));
        }
        s.jump(callee.entry)
    }

    /// Any application that is not simply a call.
    fn apply_unevenly<const N: usize, const TAIL: bool>(s) {
        if !s.get(RESULT).is_evaluated() {
            return s.go(force_function);
        }
        apply_slowly(s.engine, s.pc, s.fp, s.hp, N, TAIL)
    }

    fn force_function(s) {
        force::<RESULT, AWAIT>(s)
    }

    fn return_register(s) {
        let mut result = s.get(0);
        if !result.is_evaluated() {
            std::hint::cold_path();
            let state = result.assume_lazy().state();
            if !state.is_evaluated() {
                return leave(s, result, false);
            }
            result = state;
        }
        leave(s, result, true)
    }

    fn return_constant(s) {
        let result = s.constant();
        leave(s, result, true)
    }

    /// `leave`, for a thunk that is old or whose result, in the first register, may not be final.
    fn update_shared(s) {
        let (mut state, thunk) = (*s.fp, *waiting_frame(&s).2);
        // A node that leads nowhere for good cannot close a cycle.
        let is_plain = state.is_evaluated() || (state != thunk && permanent_target(state.assume_lazy()).is_none());
        let Some(thunk) = thunk.as_lazy().filter(|_| is_plain) else { return s.go(update_slowly) };
        let mut read: Option<World> = Field::from_word(*s.fp.sub(2));
        if let Some(world) = s.engine.search.newest_read() {
            let Some(below) = s.engine.state_below_result(thunk, world).filter(|_| !s.lacks_heap(Entry::WORDS)) else {
                return s.go(update_slowly);
            };
            (state, s.hp) = Entry::build(s.hp, world, below, state);
            read = Some(World::newest(read, world));
        }
        if !s.engine.heap.try_set_state(thunk, state) {
            return s.go(update_slowly);
        }
        let (pc, caller, register) = waiting_frame(&s);
        *register = *s.fp;
        s.engine.search.set_newest_read(read);
        s.fp = caller;
        s.jump(pc)
    }

    fn update_slowly(s) {
        let result = *s.fp;
        let outer_read = Field::from_word(*s.fp.sub(2));
        let (pc, caller, register) = waiting_frame(&s);
        s.pc = pc;
        s.fp = caller;
        s.save();
        *register = s.engine.update(*register, result, outer_read);
        s.go_on()
    }

    /// The lowest frame on the stack has returned.
    fn underflow(s) {
        let result = *s.fp;
        let Some(callee) = s.engine.stack.thaw_caller() else {
            unreachable!("the first frame of a thread does not return");
        };
        s.fp = callee;
        leave(s, result, result.is_evaluated())
    }

    /// The entry of the function in `immediate`, until that is translated.
    fn link(s) {
        let function = s.pc.op().immediate.function;
        s.slow(|engine| match engine.link(function) {
            Ok(entry) => engine.stack.pc = entry,
            Err(error) => _ = engine.abort(error),
        })
    }

    /// Stands before the call of a primitive, and skips it and its `eval` if the short cut in `immediate` does the work.
    fn short_cut(s) {
        if s.engine.is_ahead() || !s.engine.has_fuel_to_spare() {
            return s.next();
        }
        s.save();
        let (first, second) = (s.get(0), s.get(1));
        let result = (s.pc.op().immediate.short_cut)(s.engine, first, second);
        s.hp = s.engine.heap.top();
        if result == DECLINED {
            return s.next();
        }
        s.engine.charge(1);
        if result == FAILED {
            return s.go(super::branch::fail);
        }
        s.set(RESULT, result);
        s.engine.stack.pc = s.pc.skip(3);
        s.go_on()
    }

    /// Empties the locals of a primitive, which start at the op's first register.
    fn start_native(s) {
        store(s.register(0), [Word::NONE; Native::MOST_LOCALS]);
        s.pc = s.pc.skip(1);
        s.go(native)
    }

    /// The body of a primitive.
    fn native(s) {
        let Native { run, is_pure, .. } = *s.pc.op().immediate.native;
        s.save();
        if s.engine.is_ahead() && !is_pure {
            s.engine.give_up();
            return;
        }
        let Ok(result) = run(s.engine) else { return s.go_on() };
        if s.engine.needs_its_loop() {
            return s.engine.finish(result);
        }
        s.fp = s.engine.stack.fp;
        s.hp = s.engine.heap.top();
        *s.fp = result;
        s.pc = Pc::of(&RETURN_FIRST);
        s.go(return_register)
    }
}

/// The rest of `apply_unevenly`, once for any `count` of arguments.
///
/// # Safety
/// The state must keep the protocol, at an application to `count` arguments.
#[inline(never)]
unsafe extern "C-unwind" fn apply_slowly(
    engine: &mut Engine,
    pc: Pc,
    fp: *mut Word,
    hp: *mut u64,
    count: usize,
    is_tail: bool,
) {
    let mut s = State { engine, pc, fp, hp };
    // SAFETY: the protocol.
    unsafe {
        let Some(partial) = s.get(RESULT).as_boxed(Kind::Partial) else {
            return s.slow(|engine| engine.ill_typed("a function"));
        };
        if !if is_tail { s.take_step() } else { s.take_deeper_step() } {
            return s.go(refuse_step);
        }
        let count = if count == MANY { s.pc.op().regs[DETAIL].into() } else { count };
        let mut words = std::mem::take(&mut s.engine.scratch.arguments);
        words.clear();
        words.extend_from_slice(partial.fields());
        words.extend((0..count).map(|index| s.argument(count, index)));
        if !is_tail {
            open_frame::<false>(&mut s);
        }
        s.slow(|engine| {
            engine.apply_to(partial.function(), &mut words);
            engine.scratch.arguments = words;
        })
    }
}

/// The code of a function value that is complete at once.
pub(super) static RETURN_FIRST: Op = Op { frame: 1, live: 1, ..Op::new(return_register) };

impl Engine {
    /// Lets the running primitive return `result`.
    #[inline]
    pub(crate) fn finish(&mut self, result: Word) {
        // SAFETY: that op takes one argument.
        unsafe { self.start_function(Pc::of(&RETURN_FIRST), &[result]) };
    }

    /// Replaces the running function by a call of `function`.
    pub(crate) fn tail_call(&mut self, function: FunId, arguments: &[Word]) -> Diverted {
        let callee = self.linker.callee(function);
        assert_eq!(callee.arity(), arguments.len());
        self.charge(1);
        // SAFETY: just checked.
        unsafe { self.start_function(callee.entry, arguments) };
        Diverted
    }

    /// # Safety
    /// `entry` must start a function that takes as many arguments.
    #[inline]
    pub(super) unsafe fn start_function(&mut self, entry: Pc, arguments: &[Word]) {
        for (index, &argument) in arguments.iter().enumerate() {
            // SAFETY: the stack has room for the arguments of every function that has been declared.
            unsafe { self.stack.fp.add(index).write_volatile(argument) };
        }
        self.stack.pc = entry;
    }

    /// Computes, in the running frame, `function` applied to any number of `arguments`.
    fn apply_to(&mut self, function: FunId, arguments: &mut [Word]) {
        let callee = self.linker.callee(function);
        if arguments.len() < callee.arity() {
            let header = Header::new(Kind::Partial, arguments.len(), function.0);
            let partial = self.heap.allocate(header, arguments.iter().copied());
            return self.finish(partial.boxed_word());
        }
        if arguments.len() == callee.arity() {
            // SAFETY: just checked.
            return unsafe { self.start_function(callee.entry, arguments) };
        }
        // A function value lacks at least one argument, so there is a place for the thunk.
        let last = callee.arity() - 1;
        arguments[last] = self.heap.thunk(function, self.search.id(), &arguments[..=last]);
        let apply = self.apply_function(arguments.len() - callee.arity());
        // SAFETY: `apply` takes the thunk and the arguments that are left over.
        unsafe { self.start_function(self.linker.callee(apply).entry, &arguments[last..]) };
    }
}
