//! Evaluating ahead: computing a value before lazy order needs it, for as long as nothing can tell.
//!
//! `Prelude.ahead` becomes a *region* of ops: `begin`, perhaps a call, an `eval`, and `end`. Whatever could be
//! observed (a choice, a new or bound variable, a failure, an error, a suspension, an impure primitive) first
//! asks [`Engine::is_ahead`], and gives up instead. So does an evaluation that takes too long, since it may
//! never end. Giving up loses no work: each frame above the outermost region becomes a thunk that resumes it.

use std::cell::Cell;

use super::Pc;
use super::call::waiting_frame;
use super::dispatch::{State, handlers, refuse_step};
use super::op::{DETAIL, Op};
use super::protocol::{AFTER_CALL, LINKAGE, RETURN_KIND};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Frame, FunId, Word};
use crate::link::{RESUME, RESUME_IN_ORDER};

/// The `subject` of a region's `eval` and `end`. Their second number says how far off the op after the region is.
/// Neither half is the number of a constructor.
pub(super) const IN_REGION: u64 = u64::MAX - 1;

/// What the ops of one region have for `immediate`.
pub(super) struct Region {
    /// Minus the number of times that it is still to be passed over.
    skips: Cell<i64>,
    /// How often it is passed over after it next meets something observable. It grows up to `most_skips`, so
    /// that a region in a search costs little, and one that also serves a loop lets few thunks pile up.
    penalty: Cell<i64>,
    most_skips: i64,
}

impl Region {
    #[cfg(native_code)]
    pub const SKIPS: usize = std::mem::offset_of!(Region, skips);

    pub fn new(may_be_skipped: bool) -> Region {
        Region {
            skips: Cell::new(0),
            penalty: Cell::new(0),
            most_skips: if may_be_skipped { 4095 } else { 0 },
        }
    }

    fn back_off(&self) {
        self.skips.set(-self.penalty.get());
        self.penalty.set((2 * self.penalty.get() + 1).min(self.most_skips));
    }
}

/// In `open`: the outermost region was open at the last look.
pub(crate) const WATCHED: i64 = 1 << 28;
/// As `open`: no region is entered until the next look.
const RESTING: i64 = -1;
/// The steps between two looks at how long a region has been open.
const LOOK_INTERVAL: u64 = 1 << 14;
const LARGEST_ALLOWANCE: u64 = 1 << 30;

pub(crate) struct Ahead {
    /// The number of regions that the running thread is in.
    open: i64,
    /// The step at which the outermost was first seen.
    watched_since: u64,
    /// How long it may be watched, and the rest after one that took longer. The allowance grows faster, so
    /// that an accumulator catches up on what has piled up meanwhile; but the rest grows too, so that an
    /// endless evaluation cannot starve the computation that would make it needless.
    allowance: u64,
    rest: u64,
    next_look: u64,
}

impl Ahead {
    #[cfg(native_code)]
    pub const OPEN: usize = std::mem::offset_of!(Ahead, open);

    /// For a call that starts at `step`.
    pub fn new(step: u64) -> Ahead {
        Ahead { open: 0, watched_since: 0, allowance: 1 << 15, rest: 1 << 9, next_look: step + LOOK_INTERVAL }
    }

    pub fn next_look(&self) -> u64 {
        self.next_look
    }

    /// Takes the running branch's regions, as a number of 60 bits.
    pub fn suspend(&mut self, step: u64) -> u64 {
        if self.open <= 0 {
            return 0;
        }
        let time = if self.open & WATCHED == 0 { 0 } else { step - self.watched_since };
        time.min(LARGEST_ALLOWANCE) << 29 | (std::mem::take(&mut self.open) | WATCHED) as u64
    }

    pub fn resume(&mut self, suspended: u64, step: u64) {
        if suspended != 0 {
            self.open = suspended as i64 & (2 * WATCHED - 1);
            self.watched_since = step.saturating_sub(suspended >> 29);
        }
    }
}

/// # Safety
/// The op must be part of a region.
#[inline(always)]
unsafe fn region(op: &Op) -> &Region {
    // SAFETY: the translator stores it there, and the function owns it.
    unsafe { &*op.immediate.region }
}

handlers! {
    /// The target is for when the region is passed over. [`DETAIL`] is 1 if its call is no step, as the thunk would be none.
    fn begin<const CALLS: bool>(s) {
        let (pc, open) = (s.pc, s.engine.ahead.open);
        let op = pc.op();
        let skips = &region(op).skips;
        if (open | skips.get()) < 0 {
            skips.set((skips.get() + 1).min(0));
            return s.jump(op.target());
        }
        if CALLS {
            // The call is not marked as part of the region, so it must not pause.
            s.engine.charge(-i64::from(op.regs[DETAIL]));
            if !s.take_step() {
                return s.go(refuse_step);
            }
            s.engine.refund_step();
        }
        s.engine.ahead.open = open + 1;
        s.next()
    }

    /// `begin`, for a node in the first register that may need no evaluation.
    fn begin_unless_evaluated(s) {
        if s.get(0).is_evaluated() {
            let after = s.pc.op().target();
            return s.jump(after);
        }
        s.go(begin::<false>)
    }

    fn end(s) {
        let open = s.engine.ahead.open - 1;
        s.engine.ahead.open = if open == WATCHED { 0 } else { open };
        let after = s.pc.skip(s.pc.op().regs[1].into());
        s.jump(after)
    }
}

/// The function of a thunk that was a frame.
pub(crate) fn resume_frame(engine: &mut Engine) -> Step<Word> {
    let frame = Frame::of(engine.operand(0)).expect("only giving up makes such a thunk");
    let (registers, count) = frame.registers();
    // SAFETY: the frame is tidy, and the stack has room for any one frame.
    unsafe { engine.start_function(frame.pc(), std::slice::from_raw_parts(registers, count)) };
    Err(Diverted)
}

impl Engine {
    #[inline(always)]
    pub(crate) fn is_ahead(&self) -> bool {
        self.ahead.open > 0
    }

    /// Comes before anything that could be observed. The current op must have had no effect yet.
    #[inline(always)]
    pub(crate) fn keep_order(&mut self) -> Step<()> {
        if self.is_ahead() { Err(self.give_up()) } else { Ok(()) }
    }

    /// The current op must wait until lazy order comes to it.
    #[cold]
    #[inline(never)]
    pub(crate) fn give_up(&mut self) -> Diverted {
        self.leave_regions(RESUME_IN_ORDER);
        Diverted
    }

    /// Gives up if the outermost region has been open for too long. The branch has paused at `step`.
    pub(crate) fn look_at_regions(&mut self, step: u64) {
        self.ahead.next_look = step + LOOK_INTERVAL;
        let Ahead { open, watched_since, allowance, rest, .. } = self.ahead;
        if open <= 0 {
            self.ahead.open = 0;
        } else if open & WATCHED == 0 {
            self.ahead.open |= WATCHED;
            self.ahead.watched_since = step;
        } else if step - watched_since >= allowance {
            self.leave_regions(RESUME);
            let allowance = (4 * allowance).min(LARGEST_ALLOWANCE);
            let next_look = step + rest;
            self.ahead =
                Ahead { open: RESTING, watched_since, allowance, rest: rest.saturating_mul(2), next_look };
        }
    }

    /// Goes on after the outermost region, whose value is left as a thunk of the function `resume`.
    fn leave_regions(&mut self, resume: FunId) {
        let mut open = std::mem::take(&mut self.ahead.open) & !WATCHED;
        loop {
            let op = self.stack.pc.op();
            if op.subject == IN_REGION {
                // SAFETY: the op is marked, and all that is live after its region is live now.
                unsafe {
                    if resume == RESUME_IN_ORDER {
                        region(op).back_off();
                    }
                    self.stack.pc = self.stack.pc.skip(op.regs[1].into());
                }
                open -= 1;
                if open == 0 {
                    return;
                }
            }
            let frame = self.freeze_alone();
            let thunk = self.heap.thunk(resume, self.search.id(), &[frame]);
            self.return_unevaluated(thunk);
        }
    }

    /// Ends the running function with `thunk`. Its caller stands at the op that needs the value.
    fn return_unevaluated(&mut self, thunk: Word) {
        self.thaw_if_lowest();
        let (pc, fp, hp) = (self.stack.pc, self.stack.fp, self.heap.top());
        // SAFETY: the protocol; the return word describes the caller's frame, which is on the stack.
        unsafe {
            let word = *fp.sub(1).cast::<u64>();
            if word & RETURN_KIND == AFTER_CALL {
                self.stack.pc = Pc::at(word as *const Op);
                self.stack.fp = fp.sub(usize::from(self.stack.pc.op().frame) + LINKAGE);
                *self.register(0) = thunk;
            } else {
                let (pc, caller, register) = waiting_frame(&State { engine: self, pc, fp, hp });
                *register = self.update_partly(*register, thunk, Field::from_word(*fp.sub(2)));
                self.stack.pc = pc;
                self.stack.fp = caller;
            }
        }
    }
}
