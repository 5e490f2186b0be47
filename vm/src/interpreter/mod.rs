//! The interpreter: a register machine over a translated form of the bytecode.
//!
//! Its state is the current op, the running frame and the top of the heap. Handlers do the common
//! case of their op and jump to the next; for the rest they call safe methods of the engine. All of them
//! keep the rules in [`protocol`].

#![allow(unsafe_code)]

mod ahead;
mod allocate;
mod arithmetic;
mod branch;
mod call;
mod dispatch;
mod floats;
mod force;
mod foresight;
mod form;
mod liveness;
#[cfg(native_code)]
mod meaning;
mod op;
mod operands;
mod protocol;
mod stack;
mod takers;
mod translate;

pub(crate) use ahead::{Ahead, resume_frame};
pub(crate) use arithmetic::is_free_primitive;
pub(crate) use op::{CallSite, Code, Pc};
pub(crate) use operands::Local;
pub(crate) use stack::Stack;
pub(crate) use translate::translate;
#[cfg(native_code)]
pub(crate) use {
    ahead::WATCHED,
    arithmetic::{AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS},
    dispatch::Handler,
    foresight::{Arm, Forecast, Next, Operand, Test, UNKNOWN},
    liveness::members,
    meaning::{APPLIED, Conversion, FAIL, Meaning, Operands, REQUEST, REQUEST_HERE, Site, Source},
    op::INLINE,
    protocol::{AFTER_CALL, AFTER_EVAL, LINKAGE, RESTART, RETURN_KIND},
    stack::{CHUNK, underflow_word},
};

use crate::engine::Engine;

impl Engine {
    /// Runs ops until one of them needs the engine's loop.
    #[inline(always)]
    pub(crate) fn interpret(&mut self) {
        let (pc, fp, hp) = (self.stack.pc, self.stack.fp, self.heap.top());
        // SAFETY: a branch is running, so `pc` and `fp` describe its top frame.
        unsafe { (pc.op().run)(self, pc, fp, hp) }
    }

    /// The current op.
    #[inline(always)]
    pub(crate) fn pc(&self) -> Pc {
        self.stack.pc
    }
}

impl Pc {
    /// Where a machine is before it has run anything.
    pub fn nowhere() -> Pc {
        static FAIL: op::Op = op::Op::new(branch::fail);
        Pc::of(&FAIL)
    }
}
