//! Frozen frames: the stack, as nodes that branches share.
//!
//! All that the heap knows of code is the [`StackMap`] of the place where a frame is suspended.

use std::mem::offset_of;

use super::node::Node;
use super::word::{Header, Kind, Word};

/// The registers of a frame at one place in the code. Every op starts with one.
#[repr(C)]
pub(crate) struct StackMap {
    /// The registers that the op names. After a call, the first is to take the result.
    regs: [u16; 7],
    /// One more than the highest live register.
    frame: u16,
    /// The live registers: a bit set, or for a frame of more than 64, the address of one.
    live: u64,
}

impl StackMap {
    /// Where its three fields lie, for code to check its own layout against.
    pub const OFFSETS: [usize; 3] = [offset_of!(Self, regs), offset_of!(Self, frame), offset_of!(Self, live)];

    #[inline(always)]
    pub fn is_live(&self, register: usize) -> bool {
        let word = match self.frame {
            frame if register >= frame.into() => 0,
            ..=64 => self.live,
            // SAFETY: the translator stores a set of `frame` bits, which the function owns.
            _ => unsafe { *(self.live as *const u64).add(register / 64) },
        };
        word >> (register % 64) & 1 == 1
    }

    /// What `keeps` says of the registers of a frame that has at most 64, as a bit set.
    #[inline(always)]
    pub fn kept_registers(&self, suspension: u64) -> u64 {
        let result = if suspension == Suspension::AFTER_CALL { 1 << (self.regs[0] % 64) } else { 0 };
        self.live & !result
    }

    /// Whether a suspended frame has a valid word at `index`. The register for a call's result has none yet.
    #[inline(always)]
    pub fn keeps(&self, suspension: u64, index: usize) -> bool {
        index == self.frame.into()
            || (self.is_live(index)
                && !(suspension == Suspension::AFTER_CALL && index == self.regs[0].into()))
    }
}

/// The ways in which a frame waits at an op, as numbers of three bits.
pub(crate) enum Suspension {}

impl Suspension {
    /// The op follows a call, and its first register takes the result.
    pub const AFTER_CALL: u64 = 0;
    /// This plus `n`: the op is evaluating the thunk in its register `n`, and starts again with the value.
    pub const AFTER_EVAL: u64 = 1;
    /// The op has not started. Only the top frame of a frozen stack is like that.
    pub const RESTART: u64 = 7;
    pub const MASK: u64 = 7;
}

/// A frozen frame. Its dead registers may be uninitialised, so it is never viewed as a slice.
#[derive(Clone, Copy)]
pub(crate) struct Frame(Node);

impl Frame {
    /// The field with the next frame.
    pub const BELOW: usize = 0;
    /// The field with the address of the stack map, plus one so that it looks like an integer.
    pub const MAP: usize = 1;
    /// The rest is as on the stack: the registers, and if it waits for a thunk, the newest read.
    pub const REGISTERS: usize = 2;
    /// A *packed* frame has only the words that it keeps. Its payload says which from this bit on,
    pub const PLACES: u32 = 3;
    /// so it stands for at most so many.
    pub const WIDEST_PACKED: usize = 24;

    #[inline(always)]
    pub fn of(word: Word) -> Option<Frame> {
        word.as_boxed(Kind::Frame).map(Frame)
    }

    /// # Safety
    /// `node` must be a frame.
    #[inline(always)]
    pub(super) unsafe fn assume(node: Node) -> Frame {
        Frame(node)
    }

    /// The frames of a continuation, from the top.
    pub fn list(frames: Word) -> impl Iterator<Item = Frame> {
        std::iter::successors(Frame::of(frames), |above| Frame::of(above.below()))
    }

    #[inline(always)]
    pub fn below(self) -> Word {
        // SAFETY: this field of a frame is always written.
        unsafe { *self.0.slot(Frame::BELOW) }
    }

    #[inline(always)]
    pub fn map(self) -> *const StackMap {
        // SAFETY: this field of a frame is always written.
        (unsafe { *self.0.slot(Frame::MAP) }.bits() - 1) as *const StackMap
    }

    /// One of the numbers of [`Suspension`].
    #[inline(always)]
    pub fn suspension(self) -> u64 {
        u64::from(self.0.header().payload()) & Suspension::MASK
    }

    /// If it is packed, a bit for the place of each of its words on the stack; otherwise 0.
    #[inline(always)]
    pub fn places(self) -> u32 {
        self.0.header().payload() >> Frame::PLACES
    }

    /// The words that go back on the stack, and how many they are.
    #[inline(always)]
    pub fn registers(self) -> (*const Word, usize) {
        (self.0.slot(Frame::REGISTERS), self.0.header().fields() - Frame::REGISTERS)
    }

    /// Clears the dead registers.
    #[inline(never)]
    pub(super) fn tidy(self) {
        // SAFETY: code lives as long as the heap.
        let map = unsafe { &*self.map() };
        for register in (0..map.frame.into()).filter(|&register| !map.keeps(self.suspension(), register)) {
            // SAFETY: the node has a field for each register.
            unsafe { self.0.slot(Frame::REGISTERS + register).write(Word::NONE) };
        }
        self.0.set_flag(Header::UNTIDY, false);
    }
}
