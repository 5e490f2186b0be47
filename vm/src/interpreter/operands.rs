//! The operands of the running primitive: its arguments, and then its locals.
//!
//! They are its registers, all of which are live, so one comparison checks a place. A wrong place or type
//! is a fault of the primitive, and panics.

use std::marker::PhantomData;

use super::op::RESULT;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Lazy, Word};

/// An operand that holds data of the machine. An optional one starts as `None`.
#[derive(Clone, Copy)]
pub(crate) struct Local<T>(usize, PhantomData<T>);

impl<T: Field> Local<T> {
    pub const fn at(place: usize) -> Local<T> {
        Local(place, PhantomData)
    }
}

impl Engine {
    /// The number that the running primitive was linked with.
    pub(crate) fn native_detail(&self) -> usize {
        self.stack.pc.op().subject as usize
    }

    #[inline(always)]
    pub(crate) fn operand_count(&self) -> usize {
        self.stack.pc.op().frame.into()
    }

    #[inline(always)]
    fn operand_slot(&self, place: usize) -> *mut Word {
        #[cold]
        #[inline(never)]
        fn no_such_operand() -> ! {
            panic!("a primitive has no such operand")
        }
        if place >= self.operand_count() {
            no_such_operand();
        }
        debug_assert!(self.stack.pc.op().map().is_live(place));
        self.stack.fp.wrapping_add(place)
    }

    #[inline(always)]
    pub(crate) fn operand(&self, place: usize) -> Word {
        // SAFETY: the slot lies within the frame, and every register of a primitive is live.
        unsafe { *self.operand_slot(place) }
    }

    #[inline(always)]
    pub(crate) fn set_operand(&mut self, place: usize, value: Word) {
        // SAFETY: the slot lies within the frame.
        unsafe { *self.operand_slot(place) = value }
    }

    #[inline(always)]
    pub(crate) fn local<T: Field>(&self, local: Local<T>) -> T {
        self.operand(local.0).cast()
    }

    #[inline(always)]
    pub(crate) fn set_local<T: Field>(&mut self, local: Local<T>, value: T) {
        self.set_operand(local.0, value.to_word());
    }

    /// The head normal form of an operand: a value or an unbound variable. If that takes any work,
    /// the work is started and the primitive runs again afterwards.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, place: usize) -> Step<Word> {
        let word = self.operand(place);
        if word.is_evaluated() {
            return Ok(word);
        }
        assert!(place <= RESULT);
        // SAFETY: a primitive's op names its first registers in order, and `operand` has checked this one.
        unsafe { self.evaluate_lazy(place, word) }
    }

    /// As `evaluate`, but suspends on an unbound variable.
    #[inline(always)]
    pub(crate) fn value(&mut self, place: usize) -> Step<Word> {
        let word = self.evaluate(place)?;
        word.as_lazy().map_or(Ok(word), |variable| Err(self.suspend_on(variable)))
    }

    /// Starts the evaluation of a fresh `thunk`, for the operand at `place`.
    pub(crate) fn enter(&mut self, place: usize, thunk: Lazy) -> Diverted {
        assert!(place <= RESULT && place < self.operand_count());
        // SAFETY: as in `evaluate`.
        unsafe { self.enter_for_register(place, thunk) }
    }
}
