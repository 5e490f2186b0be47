//! The hot state of the interpreter, and how it passes from one handler to the next.
//!
//! All handlers have one signature, so the state stays in four processor registers and each handler
//! ends in a jump to the next. Anything unusual saves the state and returns to [`Engine::run`].

use super::call::return_register;
use super::op::{INLINE, Pc};
use crate::engine::Engine;
use crate::heap::{Header, Word};
use crate::link::Callee;

/// Its ABI is fixed, since native code enters handlers and stands in for them.
pub(crate) type Handler = unsafe extern "C-unwind" fn(&mut Engine, Pc, *mut Word, *mut u64);

/// Declares handlers, each as a function of a [`State`].
macro_rules! handlers {
    ($($(#[$attribute:meta])* fn $name:ident $(<$(const $param:ident: $kind:ty),*>)? ($state:ident) $body:block)*) => {$(
        $(#[$attribute])*
        ///
        /// # Safety
        /// The state must keep the protocol, and the op at `pc` must be one that was made for this handler.
        #[inline(never)]
        #[allow(unused_mut, unused_unsafe, reason = "most handlers need both")]
        pub(super) unsafe extern "C-unwind" fn $name $(<$(const $param: $kind),*>)? (
            engine: &mut $crate::engine::Engine,
            pc: $crate::interpreter::Pc,
            fp: *mut $crate::heap::Word,
            hp: *mut u64,
        ) {
            let mut $state = $crate::interpreter::dispatch::State { engine, pc, fp, hp };
            // SAFETY: the caller's promise.
            unsafe { $body }
        }
    )*};
}

pub(super) use handlers;

/// What a fused op knows of the op after it: nothing, or that it is a jump, a jump backwards or a return.
pub(super) const THEN_NEXT: u8 = 0;
pub(super) const THEN_JUMP: u8 = 1;
pub(super) const THEN_REPEAT: u8 = 2;
pub(super) const THEN_RETURN: u8 = 3;

/// What a handler works on.
///
/// Invariant: it describes a running frame, as the [protocol](super::protocol) says. Only handlers make one,
/// and it is their promise to keep it so. Its methods state what else they need.
pub(super) struct State<'a> {
    pub engine: &'a mut Engine,
    pub pc: Pc,
    /// The first register of the running function.
    pub fp: *mut Word,
    /// The top of the heap.
    pub hp: *mut u64,
}

impl State<'_> {
    /// The register at `place` in the op's `regs`.
    ///
    /// # Safety
    /// The op must name a register at `place`.
    #[inline(always)]
    pub unsafe fn register(&self, place: usize) -> *mut Word {
        // SAFETY: the protocol.
        unsafe { self.fp.add(self.pc.op().regs[place].into()) }
    }

    /// # Safety
    /// The register at `place` must be live.
    #[inline(always)]
    pub unsafe fn get(&self, place: usize) -> Word {
        // SAFETY: the protocol.
        unsafe { *self.register(place) }
    }

    /// # Safety
    /// The op must name a register at `place`.
    #[inline(always)]
    pub unsafe fn set(&mut self, place: usize, value: Word) {
        // SAFETY: the protocol.
        unsafe { *self.register(place) = value }
    }

    /// # Safety
    /// The op's `immediate` must be a constant.
    #[inline(always)]
    pub unsafe fn constant(&self) -> Word {
        // SAFETY: the translator stores constants there, which never move.
        unsafe { self.pc.op().immediate.constant }
    }

    /// Argument `index` of an op that has `count` of them.
    ///
    /// # Safety
    /// The op must have `count` arguments, and `index` must be less.
    #[inline(always)]
    pub unsafe fn argument(&self, count: usize, index: usize) -> Word {
        // SAFETY: the protocol; a long list of registers lies behind `immediate`.
        unsafe {
            if count <= INLINE {
                self.get(index)
            } else {
                *self.fp.add((*self.pc.op().immediate.registers.add(index)).into())
            }
        }
    }

    /// The function of a thunk or a function value.
    ///
    /// # Safety
    /// `header` must be a thunk's or a function value's.
    #[inline(always)]
    pub unsafe fn callee(&self, header: Header) -> Callee {
        // SAFETY: such a node holds the number of a declared function, and the table never shrinks.
        unsafe { *self.engine.linker.callees().get_unchecked(header.payload() as usize) }
    }

    /// Goes on at `pc`.
    ///
    /// # Safety
    /// The registers that are live at `pc` must hold valid words.
    #[inline(always)]
    pub unsafe fn jump(mut self, pc: Pc) {
        self.pc = pc;
        // SAFETY: the protocol.
        if cfg!(tail_calls) { unsafe { self.go(pc.op().run) } } else { self.slow(|_| ()) }
    }

    /// # Safety
    /// The op must have a successor, and have written its result.
    #[inline(always)]
    pub unsafe fn next(self) {
        // SAFETY: the caller's promise.
        unsafe {
            let next = self.pc.skip(1);
            self.jump(next)
        }
    }

    /// As `next`, without a dispatch if `THEN` says what the next op is.
    ///
    /// # Safety
    /// As for `next`, and `THEN` must be true.
    #[inline(always)]
    pub unsafe fn then<const THEN: u8>(mut self) {
        // SAFETY: the caller's promise.
        unsafe {
            self.pc = self.pc.skip(1);
            let next = if let THEN_JUMP | THEN_REPEAT = THEN { self.pc.op().target() } else { self.pc };
            match THEN {
                THEN_RETURN => self.go(return_register),
                THEN_REPEAT if !self.take_step() => self.go(refuse_step),
                _ => self.jump(next),
            }
        }
    }

    /// Goes on with the next op if `condition` holds, else at the op's target.
    ///
    /// # Safety
    /// As for `next`, and the op must have a target.
    #[inline(always)]
    pub unsafe fn next_if(self, condition: bool) {
        // SAFETY: the caller's promise.
        unsafe { self.then_if::<THEN_NEXT>(condition) }
    }

    /// # Safety
    /// As for `then`, and the op must have a target.
    #[inline(always)]
    pub unsafe fn then_if<const THEN: u8>(self, condition: bool) {
        // SAFETY: the caller's promise.
        unsafe {
            let target = self.pc.op().target();
            if condition {
                self.then::<THEN>();
            } else {
                // Keeps the two ways apart: a conditional move would hide the branch from prediction.
                std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                self.jump(target);
            }
        }
    }

    /// Leaves the same op to another handler.
    ///
    /// # Safety
    /// `handler` must be able to run the current op.
    #[inline(always)]
    pub unsafe fn go(self, handler: Handler) {
        // SAFETY: the protocol.
        unsafe { handler(self.engine, self.pc, self.fp, self.hp) }
    }

    #[inline(always)]
    pub fn save(&mut self) {
        self.engine.stack.pc = self.pc;
        self.engine.stack.fp = self.fp;
        // SAFETY: the invariant of `State`.
        unsafe { self.engine.heap.set_top(self.hp) };
    }

    /// Saves the state, lets `path` work on it, and returns to the engine's loop.
    #[inline(always)]
    pub fn slow<T>(mut self, path: impl FnOnce(&mut Engine) -> T) {
        self.save();
        path(self.engine);
    }

    /// Loads the state that a method of the engine has left, and goes on there unless the engine's loop is needed.
    ///
    /// # Safety
    /// The state must have been saved before that method.
    #[inline(always)]
    pub unsafe fn go_on(mut self) {
        if cfg!(tail_calls) && !self.engine.needs_its_loop() {
            let pc = self.engine.stack.pc;
            self.fp = self.engine.stack.fp;
            self.hp = self.engine.heap.top();
            // SAFETY: without an event, a branch is running.
            unsafe { self.jump(pc) }
        }
    }

    /// Counts a step, and says whether there was fuel for it.
    #[inline(always)]
    pub fn take_step(&mut self) -> bool {
        self.engine.take_step()
    }

    /// As `take_step`, for a step that pushes a frame.
    #[inline(always)]
    pub fn take_deeper_step(&mut self) -> bool {
        self.take_step() && self.fp < self.engine.stack.limit
    }

    #[inline(always)]
    pub fn lacks_heap(&self, words: usize) -> bool {
        self.hp.wrapping_add(words) > self.engine.heap.limit()
    }
}

handlers! {
    /// A step could not be taken. The op starts again once there is fuel and stack.
    #[cold]
    fn refuse_step(s) {
        s.slow(|engine| {
            engine.refund_step();
            engine.pause_if_spent();
            if engine.stack.fp >= engine.stack.limit {
                engine.relieve_stack();
            }
        })
    }

    /// The eden has no room for `WORDS`. The op starts again after a collection.
    #[cold]
    fn collect<const WORDS: usize>(s) {
        s.slow(|engine| engine.collect(WORDS))
    }
}
