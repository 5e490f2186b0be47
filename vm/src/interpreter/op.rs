//! The form of code that runs: private to the machine, and free to change.

use super::dispatch::Handler;
use crate::heap::{ConId, Word};

/// How many arguments or fields an op names itself; longer lists lie behind its `immediate`.
pub(super) const INLINE: usize = 5;
/// The place in `regs` of the register that an op writes, or of the function that it applies.
pub(super) const RESULT: usize = 5;
/// The place in `regs` of a number whose meaning each handler states.
pub(super) const DETAIL: usize = 6;

/// One translated instruction.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Op {
    pub(super) run: Handler,
    /// Register numbers. An op can evaluate those up to [`RESULT`].
    pub(super) regs: [u16; 7],
    /// One more than the highest live register: all that a frame suspended here keeps.
    pub(super) frame: u16,
    /// A constant, or the address of a table that the function owns.
    pub(super) immediate: u64,
    /// The address of the op to jump to, the header of the node to build, or a float op's sequel.
    pub(super) subject: u64,
    /// The registers that are live before this op: a bit set, or for a frame of more than 64, the
    /// address of one.
    pub(super) live: u64,
}

/// The address of an op. Code lives as long as its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Pc(pub(super) *const Op);

// SAFETY: it leads into code that the same machine owns, or into a static.
unsafe impl Send for Pc {}

impl Op {
    pub(super) const fn new(run: Handler) -> Op {
        Op { run, regs: [0, 1, 2, 3, 4, 5, 0], frame: 0, immediate: 0, subject: 0, live: 0 }
    }

    #[inline(always)]
    pub(super) fn target(&self) -> Pc {
        Pc(self.subject as *const Op)
    }

    #[inline(always)]
    pub(super) fn is_live(&self, register: usize) -> bool {
        let word = match self.frame {
            frame if register >= frame.into() => 0,
            ..=64 => self.live,
            // SAFETY: the translator stores a set of `frame` bits, which the function owns.
            _ => unsafe { *(self.live as *const u64).add(register / 64) },
        };
        word >> (register % 64) & 1 == 1
    }
}

impl Pc {
    #[inline(always)]
    pub(super) fn op<'a>(self) -> &'a Op {
        // SAFETY: only the translator makes a `Pc`, and the verifier has checked that control stays
        // within a function.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub(super) fn skip(self, ops: usize) -> Pc {
        Pc(self.0.wrapping_add(ops))
    }
}

/// What the arms of a case match, for narrowing. The op that ends the case refers to it.
pub(crate) struct Arms {
    pub flexible: bool,
    pub patterns: Box<[ArmPattern]>,
}

#[derive(Clone, Copy)]
pub(crate) enum ArmPattern {
    Constructor(ConId, usize),
    /// A constant.
    Literal(Word),
}

/// The ops of one function, with the tables that they refer to.
#[derive(Default)]
pub(crate) struct Code {
    /// Never grows once its address is known.
    pub(super) ops: Vec<Op>,
    pub(super) tables: Vec<Box<dyn Send>>,
}

impl Code {
    pub fn entry(&self) -> Pc {
        Pc(self.ops.as_ptr())
    }

    /// The position of `pc` among these ops.
    pub fn position(&self, pc: Pc) -> Option<usize> {
        let is_inside = self.ops.as_ptr_range().contains(&pc.0);
        is_inside.then(|| (pc.0 as usize - self.ops.as_ptr() as usize) / size_of::<Op>())
    }

    /// Keeps `table` for as long as the code, and gives its address.
    pub(super) fn keep<T: Send + 'static>(&mut self, table: Vec<T>) -> u64 {
        let address = table.as_ptr() as u64;
        self.tables.push(Box::new(table));
        address
    }

    /// Makes the call at `call` go straight to `entry`.
    pub fn patch(call: Pc, entry: Pc) {
        // SAFETY: the op is part of this machine's code, and no op runs while the machine links.
        unsafe { (*call.0.cast_mut()).subject = entry.0 as u64 }
    }
}
