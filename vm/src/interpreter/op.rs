//! The form of code that runs: private to the machine, and free to change.

use std::mem::offset_of;

use super::ahead::Region;
use super::dispatch::Handler;
use super::foresight::Test;
use super::form::Form;
use super::protocol::RETURN_KIND;
use crate::heap::{ConId, FunId, StackMap, Word};
use crate::primitives::{Native, ShortCut};

/// How many arguments or fields an op names itself; longer lists lie behind its `immediate`.
pub(crate) const INLINE: usize = 5;
/// The place in `regs` of the register that an op writes, or of the function that it applies.
pub(super) const RESULT: usize = 5;
/// The place in `regs` of a number whose meaning each handler states.
pub(super) const DETAIL: usize = 6;

/// One translated instruction.
///
/// It starts with the fields of a [`StackMap`]. Its alignment leaves room in a return word for how it waits.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(crate) struct Op {
    /// Register numbers. An op can evaluate those up to [`RESULT`].
    pub(super) regs: [u16; 7],
    /// One more than the highest live register: all that a frame suspended here keeps.
    pub(super) frame: u16,
    /// The registers that are live before this op, as a [`StackMap`] holds them.
    pub(super) live: u64,
    pub(super) run: Handler,
    pub(super) immediate: Immediate,
    /// The address of the op to jump to, the header of the node to build, or the [takers](super::takers) of a call.
    pub(super) subject: u64,
    pub(super) form: Form,
    /// Where native code returns to a frame that waits here, from the start of that code.
    #[allow(dead_code, reason = "only native code reads it")]
    pub(super) land: u32,
}

/// The one further operand of an op. Its handler says which. The function's [`Code`] owns what it points to.
#[derive(Clone, Copy)]
pub(super) union Immediate {
    /// A word that never moves.
    pub constant: Word,
    /// That of a field, a top-level constant, or a line of the profile.
    pub number: usize,
    pub constructor: ConId,
    pub function: FunId,
    /// A list of more than [`INLINE`].
    pub registers: *const u16,
    /// A constructor and the number of its fields that are used; then for each its index and register.
    pub fields: *const [u32; 2],
    /// The table of a switch.
    pub switch: *const u64,
    pub arms: *const Arms,
    /// Those of all forecasts in the function.
    pub tests: *const Test,
    pub region: *const Region,
    pub native: &'static Native,
    pub short_cut: ShortCut,
    /// As `land`, for the taker in each seat. Zero is none.
    #[cfg(native_code)]
    pub lands: [u32; 2],
}

// SAFETY: the tables go from thread to thread with their machine, and a static op has none.
unsafe impl Send for Immediate {}
// SAFETY: as above.
unsafe impl Sync for Immediate {}

const _: () = {
    assert!(align_of::<Op>() as u64 > RETURN_KIND);
    let [regs, frame, live] = StackMap::OFFSETS;
    assert!(offset_of!(Op, regs) == regs && offset_of!(Op, frame) == frame && offset_of!(Op, live) == live);
};

/// The address of an op. Code lives as long as its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Pc(*const Op);

// SAFETY: it leads into code that the same machine owns, or into a static.
unsafe impl Send for Pc {}

impl Op {
    pub(super) const fn new(run: Handler) -> Op {
        let regs = [0, 1, 2, 3, 4, 5, 0];
        Op {
            run,
            regs,
            frame: 0,
            immediate: Immediate { number: 0 },
            subject: 0,
            live: 0,
            form: Form::Unknown,
            land: 0,
        }
    }

    pub(super) fn of_form(self, form: Form) -> Op {
        Op { form, ..self }
    }

    /// # Safety
    /// The op must be one that jumps or calls.
    #[inline(always)]
    pub(super) unsafe fn target(&self) -> Pc {
        Pc(self.subject as *const Op)
    }

    #[inline(always)]
    pub(super) fn map(&self) -> &StackMap {
        // SAFETY: the layouts agree, as asserted above.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }
}

impl Pc {
    /// # Safety
    /// `op` must be static, or part of the code of the machine that will use it.
    #[inline(always)]
    pub(super) unsafe fn at(op: *const Op) -> Pc {
        Pc(op)
    }

    #[inline(always)]
    pub(super) fn of(op: &'static Op) -> Pc {
        Pc(op)
    }

    #[inline(always)]
    pub(super) fn op(&self) -> &Op {
        // SAFETY: whoever made this `Pc` has promised that it leads to an op.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub(super) fn address(self) -> u64 {
        self.0 as u64
    }

    /// As a frozen frame holds it.
    #[inline(always)]
    pub(super) fn to_word(self) -> Word {
        // SAFETY: the low bit is set.
        unsafe { Word::from_int_bits(self.0 as i64 | 1) }
    }

    /// # Safety
    /// So many ops must follow this one in its function.
    #[inline(always)]
    pub(super) unsafe fn skip(self, ops: usize) -> Pc {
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

    /// The ops from the target of `op` on.
    pub(super) fn ops_from_target(&self, op: &Op) -> &[Op] {
        &self.ops[(op.subject - self.entry().address()) as usize / size_of::<Op>()..]
    }

    /// Keeps `table` for as long as the code, and gives its address.
    pub(super) fn keep<T: Send + 'static>(&mut self, table: Vec<T>) -> *const T {
        let address = table.as_ptr();
        self.tables.push(Box::new(table));
        address
    }

    /// The call at `position`. No op may be added or borrowed mutably afterwards.
    pub(super) fn call_site(&mut self, position: usize) -> CallSite {
        assert!(position < self.ops.len());
        CallSite(self.ops.as_mut_ptr().wrapping_add(position))
    }
}

/// An op that calls a function, with the right to change where it leads.
#[derive(Clone, Copy)]
pub(crate) struct CallSite(*mut Op);

// SAFETY: it leads into code that the same machine owns.
unsafe impl Send for CallSite {}

impl CallSite {
    /// Makes the call go straight to `entry`.
    pub fn patch(self, entry: Pc) {
        // SAFETY: the pointer comes from `Vec::as_mut_ptr`, and no op runs while the machine links.
        unsafe { (*self.0).subject = entry.address() }
    }
}
