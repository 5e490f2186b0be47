//! The interpreter: a register machine over a translated form of the bytecode.
//!
//! Its state is the current op, the running frame and the top of the heap. Handlers do the common
//! case of their op and jump to the next; for the rest they call safe methods of the engine.

#![allow(unsafe_code)]

mod allocate;
mod arithmetic;
mod branch;
mod call;
mod dispatch;
mod floats;
mod force;
mod liveness;
mod op;
mod stack;
mod translate;

pub(crate) use op::{Code, Pc};
pub(crate) use stack::{Frame, Stack};
pub(crate) use translate::translate;

use crate::engine::Engine;
use crate::heap::Word;

impl Engine {
    /// Runs ops until one of them needs the engine's loop.
    #[inline(always)]
    pub(crate) fn interpret(&mut self) {
        let (pc, fp, hp) = (self.pc, self.stack.fp, self.heap.top);
        // SAFETY: a branch is running, so `pc` and `fp` describe its top frame.
        unsafe { (pc.op().run)(self, pc, fp, hp) }
    }

    /// The number that the running primitive was linked with.
    pub(crate) fn native_detail(&self) -> usize {
        self.pc.op().subject as usize
    }

    /// The arguments of the running primitive, if it takes any number of them and has `locals`.
    pub(crate) fn take_arguments(&mut self, locals: usize) -> Vec<Word> {
        let count = usize::from(self.pc.op().frame) - locals;
        // SAFETY: all registers of a primitive are live.
        (0..count).map(|index| unsafe { self.stack.fp.add(index).replace(Word::NONE) }).collect()
    }
}

impl Pc {
    /// Where a machine is before it has run anything.
    pub fn nowhere() -> Pc {
        static FAIL: op::Op = op::Op::new(branch::fail);
        Pc(&raw const FAIL)
    }
}
