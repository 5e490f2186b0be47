//! The stack, and how its frames are frozen into the heap.
//!
//! Only the top of a computation is on the stack. A fork, a switch of threads, a collection or an
//! overflow freezes it into a list of immutable nodes. Frames thaw one at a time as they are returned
//! to. So branches share their continuations, deep recursion is bounded by the heap alone, and the
//! collector never scans a stack.
//!
//! Both are plain copies, dead registers included. Most frames die young; the collector clears the dead
//! registers of the others. But the frames of a deep stack are likely to last, so those are packed.

use std::mem::MaybeUninit;

use super::call::underflow;
use super::liveness::members;
use super::op::{Op, Pc};
use super::protocol::{AFTER_CALL, LINKAGE, RESTART, RETURN_KIND};
use crate::engine::Engine;
use crate::heap::{Block, Frame, Header, Kind, Node, Word};

const FIRST_SIZE: usize = 1 << 9;
const LARGEST_SIZE: usize = 1 << 15;
/// The words of a stack whose frames are packed when they are frozen.
const DEEP: usize = 1 << 12;

/// What the lowest frame on the stack returns to. A result goes to the first op, a value to the second.
static UNDERFLOW: [Op; 2] = [Op { frame: 1, ..Op::new(underflow) }; 2];

pub(crate) struct Stack {
    block: Block,
    /// The current op.
    pub(super) pc: Pc,
    /// The first register of the running function.
    pub(super) fp: *mut Word,
    /// The first register of a frame that has been thawed.
    bottom: *mut Word,
    /// No frame is pushed from here on.
    pub(super) limit: *mut Word,
    /// The frame size that there is room for, twice, beyond `limit`.
    widest: usize,
    /// The rest of the computation, below the lowest frame on the stack.
    frozen: Word,
}

// SAFETY: the pointers lead into `block`.
unsafe impl Send for Stack {}

impl Stack {
    #[cfg(native_code)]
    pub const LIMIT: usize = std::mem::offset_of!(Stack, limit);
    #[cfg(native_code)]
    pub const BOTTOM: usize = std::mem::offset_of!(Stack, bottom);
    #[cfg(native_code)]
    pub const FROZEN: usize = std::mem::offset_of!(Stack, frozen);

    pub fn new() -> Stack {
        Stack::with_room(FIRST_SIZE, 32)
    }

    fn with_room(size: usize, widest: usize) -> Stack {
        let block = Block::new(size + 2 * (widest + 4 * LINKAGE));
        let base = block.start().cast::<Word>();
        Stack {
            pc: Pc::nowhere(),
            fp: base,
            bottom: base.wrapping_add(1 + LINKAGE),
            limit: base.wrapping_add(size),
            widest,
            frozen: Word::NONE,
            block,
        }
    }

    fn base(&self) -> *mut Word {
        self.block.start().cast()
    }

    fn size(&self) -> usize {
        (self.limit as usize - self.base() as usize) / 8
    }

    /// Makes room for frames of `registers`.
    pub fn fit(&mut self, registers: usize) {
        if registers > self.widest {
            let mut wider = Stack::with_room(self.size(), registers.next_power_of_two());
            // SAFETY: the new block is the larger, and frames hold no addresses of the stack.
            unsafe {
                wider.block.start().copy_from_nonoverlapping(self.block.start(), self.block.words());
                wider.fp = wider.base().offset(self.fp.offset_from(self.base()));
            }
            *self = Stack { pc: self.pc, frozen: self.frozen, ..wider };
        }
    }
}

#[inline(always)]
pub(crate) fn underflow_word() -> u64 {
    UNDERFLOW.as_ptr() as u64 | AFTER_CALL
}

/// So many words of a frame are copied at a time; blocks are padded for that.
pub(crate) const CHUNK: usize = 4;

/// Copies at least `count` words, and at most a chunk more.
///
/// # Safety
/// Both places must have room for that, and must not overlap.
#[inline(always)]
unsafe fn copy_chunks(from: *const Word, to: *mut Word, count: usize) {
    let (from, to) = (from.cast::<MaybeUninit<Word>>(), to.cast::<MaybeUninit<Word>>());
    let mut first = 0;
    loop {
        for index in 0..CHUNK {
            // SAFETY: the caller has room. Volatile, so that no wide load waits for narrow stores.
            unsafe { to.add(first + index).write(from.add(first + index).read_volatile()) };
        }
        first += CHUNK;
        if first >= count {
            return;
        }
    }
}

impl Frame {
    /// The op at which it is suspended.
    #[inline(always)]
    pub fn pc(self) -> Pc {
        // SAFETY: a frame is frozen with the map at the start of an op.
        unsafe { Pc::at(self.map().cast()) }
    }
}

#[inline(always)]
fn is_after_eval(kind: u64) -> bool {
    kind != AFTER_CALL && kind != RESTART
}

impl Engine {
    /// # Safety
    /// `fp` must be a frame on the stack that is suspended at `pc` in the way that `kind` says.
    #[inline(always)]
    unsafe fn freeze_frame(&mut self, pc: Pc, kind: u64, fp: *const Word, below: Word) -> Node {
        let words = usize::from(pc.op().frame) + usize::from(is_after_eval(kind));
        // SAFETY: all fields are written, and the stack has a chunk to spare.
        unsafe {
            let Some(node) = self.heap.untidy_frame(Frame::REGISTERS + words, kind as u32, CHUNK) else {
                return self.freeze_tidily(pc, kind, fp, below);
            };
            *node.slot(Frame::BELOW) = below;
            *node.slot(Frame::MAP) = pc.to_word();
            copy_chunks(fp, node.slot(Frame::REGISTERS), words);
            node
        }
    }

    /// As `freeze_frame`, for anywhere in the heap. It reads only the words that the frame keeps.
    ///
    /// # Safety
    /// Those must be valid words at `fp`.
    #[inline(never)]
    unsafe fn freeze_tidily(&mut self, pc: Pc, kind: u64, fp: *const Word, below: Word) -> Node {
        let words = usize::from(pc.op().frame) + usize::from(is_after_eval(kind));
        // SAFETY: the caller's promise.
        let word =
            |index| if pc.op().map().keeps(kind, index) { unsafe { *fp.add(index) } } else { Word::NONE };
        let fields = [below, pc.to_word()].into_iter().chain((0..words).map(word));
        self.heap.allocate(Header::new(Kind::Frame, Frame::REGISTERS + words, kind as u32), fields)
    }

    /// As `freeze_frame`, but without the dead registers if it can. The frame must wait for a callee.
    ///
    /// # Safety
    /// As for `freeze_frame`.
    #[inline(always)]
    unsafe fn freeze_packed(&mut self, pc: Pc, kind: u64, fp: *const Word, below: Word) -> Node {
        let registers = usize::from(pc.op().frame);
        if registers >= Frame::WIDEST_PACKED {
            // SAFETY: the caller's promise.
            return unsafe { self.freeze_frame(pc, kind, fp, below) };
        }
        let places = pc.op().map().kept_registers(kind) as u32 | u32::from(is_after_eval(kind)) << registers;
        let fields = Frame::REGISTERS + places.count_ones() as usize;
        let header = Header::new(Kind::Frame, fields, places << Frame::PLACES | kind as u32);
        // SAFETY: the frame keeps these words.
        let words = members(places.into()).map(|place| unsafe { *fp.add(place) });
        self.heap.allocate(header, [below, pc.to_word()].into_iter().chain(words))
    }

    /// Freezes all frames below the running one, which stays where it is.
    #[inline(always)]
    fn freeze_callers(&mut self) {
        // SAFETY: every frame on the stack has a return word.
        if unsafe { *self.stack.fp.sub(1).cast::<u64>() } != underflow_word() {
            self.freeze_some_callers::<false>();
        }
    }

    /// The frames below the running one, frozen.
    pub(crate) fn frozen_callers(&mut self) -> Word {
        self.freeze_callers();
        self.stack.frozen
    }

    /// Packs the frames below the running one, if they are many.
    pub(crate) fn pack_deep_stack(&mut self) {
        let is_deep = self.stack.fp > self.stack.base().wrapping_add(DEEP);
        if is_deep {
            self.freeze_some_callers::<true>();
        }
    }

    fn freeze_some_callers<const PACKS: bool>(&mut self) {
        let rest = self.stack.frozen;
        let mut fp = self.stack.fp;
        let mut above: Option<Node> = None;
        // SAFETY: every frame on the stack has a return word that describes its caller's frame.
        unsafe {
            let mut word = fp.sub(1).cast::<u64>().replace(underflow_word());
            while word != underflow_word() {
                let pc = Pc::at((word & !RETURN_KIND) as *const Op);
                fp = fp.sub(usize::from(pc.op().frame) + LINKAGE);
                let kind = word & RETURN_KIND;
                let frame = if PACKS {
                    self.freeze_packed(pc, kind, fp, rest)
                } else {
                    self.freeze_frame(pc, kind, fp, rest)
                };
                match above.replace(frame) {
                    // The node is as new as what it refers to, so it needs no barrier.
                    Some(above) => *above.slot(Frame::BELOW) = frame.boxed_word(),
                    None => self.stack.frozen = frame.boxed_word(),
                }
                word = *fp.sub(1).cast::<u64>();
            }
        }
    }

    /// The running computation as a value, which starts again at the current op.
    #[inline]
    pub(crate) fn freeze(&mut self) -> Word {
        // SAFETY: the running frame is at the current op.
        unsafe { self.freeze_at(self.stack.pc) }
    }

    /// As `freeze`, for an op that the running frame may go on at.
    ///
    /// # Safety
    /// `pc` must be the current op, or a successor of one that writes no register.
    #[inline(always)]
    pub(super) unsafe fn freeze_at(&mut self, pc: Pc) -> Word {
        self.freeze_callers();
        // SAFETY: what is live at a successor of the current op is live now.
        unsafe { self.freeze_frame(pc, RESTART, self.stack.fp, self.stack.frozen).boxed_word() }
    }

    /// The running frame without its callers.
    pub(super) fn freeze_alone(&mut self) -> Word {
        // SAFETY: the running frame is at the current op.
        unsafe { self.freeze_tidily(self.stack.pc, RESTART, self.stack.fp, Word::NONE).boxed_word() }
    }

    /// Puts the caller of the running frame on the stack, for a return. The registers of that frame are lost.
    pub(super) fn thaw_if_lowest(&mut self) {
        // SAFETY: every frame on the stack has a return word.
        if unsafe { *self.stack.fp.sub(1).cast::<u64>() } == underflow_word() {
            self.stack.fp = self.stack.thaw_caller().expect("the first frame of a thread does not return");
        }
    }

    /// A computation that calls the function at `entry` and has nothing to return to.
    pub(crate) fn first_frame(&mut self, entry: Pc, arguments: &[Word]) -> Word {
        assert!(usize::from(entry.op().frame) <= arguments.len());
        // SAFETY: only arguments are live at the entry of a function.
        unsafe { self.freeze_tidily(entry, RESTART, arguments.as_ptr(), Word::NONE).boxed_word() }
    }

    /// Replaces the running computation by one that `freeze` gave.
    #[inline(always)]
    pub(crate) fn thaw(&mut self, frames: Word) {
        let frame = Frame::of(frames).filter(|frame| frame.suspension() == RESTART);
        let frame = frame.expect("a continuation starts with a frame that restarts");
        self.stack.pc = frame.pc();
        self.stack.fp = self.stack.thaw_frame(frame, 0);
    }

    /// Empties the stack but for the running frame, and lets it grow if it is still small.
    pub(super) fn relieve_stack(&mut self) {
        self.pack_deep_stack();
        let frames = self.freeze();
        if self.stack.size() < LARGEST_SIZE {
            self.stack = Stack::with_room(self.stack.size() * 4, self.stack.widest);
        }
        self.thaw(frames);
    }

    /// The op that the running function returns to.
    #[inline(always)]
    pub(crate) fn caller(&self) -> Option<Pc> {
        // SAFETY: every frame on the stack has a return word.
        let word = unsafe { *self.stack.fp.sub(1).cast::<u64>() };
        if word == underflow_word() {
            return Frame::list(self.stack.frozen).next().map(Frame::pc);
        }
        // SAFETY: a return word holds the address of an op.
        Some(unsafe { Pc::at((word & !RETURN_KIND) as *const Op) })
    }
}

impl Stack {
    /// Makes `frame` the only one on the stack, and gives its first register. `places` are the frame's.
    #[inline(always)]
    fn thaw_frame(&mut self, frame: Frame, places: u32) -> *mut Word {
        // SAFETY: the inverse of `freeze_frame`; the stack has room for any one frame.
        unsafe {
            let fp = self.bottom;
            *fp.sub(1).cast::<u64>() = underflow_word();
            self.frozen = frame.below();
            let (registers, count) = frame.registers();
            if places == 0 {
                copy_chunks(registers, fp, count);
            } else {
                members(places.into())
                    .enumerate()
                    .for_each(|(index, place)| *fp.add(place) = *registers.add(index));
            }
            fp
        }
    }

    /// Thaws the top frozen frame, and gives the frame above it that is about to return.
    #[inline(always)]
    pub(super) fn thaw_caller(&mut self) -> Option<*mut Word> {
        let frame = Frame::of(self.frozen)?;
        let pc = frame.pc();
        // SAFETY: as in `thaw_frame`.
        unsafe {
            let callee = self.thaw_frame(frame, frame.places()).add(usize::from(pc.op().frame) + LINKAGE);
            *callee.sub(1).cast::<u64>() = pc.address() | frame.suspension();
            Some(callee)
        }
    }
}
