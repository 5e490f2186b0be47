//! Returning a constructor without building it.
//!
//! Where a call is followed by a case, and an arm needs only the fields of the result, that arm is a *taker*. The
//! op that waits for the call names its takers, and a function that returns a new constructor looks for one there.
//! If it finds it, the fields go straight into the caller's registers, and the arm's body is next. So it is for
//! any function, known or not, and through any tail calls; only a thunk must have a node for its value.
//!
//! The waiting op has two *seats*, for the two ops that follow it, which serve both sides of an `Either`.

use super::ahead::IN_REGION;
use super::dispatch::State;
use super::form::Form;
use super::op::{Code, Op, Pc};
use super::protocol::{AFTER_CALL, LINKAGE, RETURN_KIND};
use crate::heap::{ConId, Word};

impl Op {
    /// Of an op that waits for a call: the constructor in each seat. An empty one has `()`, which is never built.
    #[inline(always)]
    fn seats(&self) -> &[u32; 2] {
        // SAFETY: both are plain bits.
        unsafe { &*(&raw const self.subject).cast() }
    }
}

impl Pc {
    /// The arm that takes `constructor`, if this op waits for a call.
    #[inline(always)]
    fn taker_of(self, constructor: ConId) -> Option<Pc> {
        let seat = self.op().seats().iter().position(|&seated| seated == constructor.0)?;
        // SAFETY: a seat is taken only for an arm that lies there.
        Some(unsafe { self.skip(1 + seat) })
    }

    /// The arm in each seat.
    #[cfg(native_code)]
    pub fn takers(self) -> [Option<Pc>; 2] {
        let op = self.op();
        let has_seats = matches!(op.form, Form::Evaluate) && op.subject != IN_REGION;
        let is_taken = |constructor: u32| has_seats && constructor != 0;
        op.seats().map(|constructor| is_taken(constructor).then(|| self.taker_of(ConId(constructor)))?)
    }
}

impl Code {
    /// For the op at `position`, which waits for a call.
    pub(super) fn seat_takers(&mut self, position: usize) {
        let Op { regs: [result, ..], subject, .. } = self.ops[position];
        if subject == IN_REGION {
            return;
        }
        let (mut seats, mut earlier) = ([0_u32; 2], None);
        for (seat, arm) in seats.iter_mut().zip(&self.ops[position + 1..]) {
            let Form::MatchFields { count } = arm.form else { break };
            // SAFETY: the form says so.
            let constructor = unsafe { arm.immediate.constructor };
            let is_kept = self.ops_from_target(arm)[0].map().is_live(result.into())
                && !arm.regs[1..=count.into()].contains(&result);
            if earlier.replace(constructor) != Some(constructor) && arm.regs[0] == result && !is_kept {
                *seat = constructor.0;
            }
        }
        // SAFETY: both are plain bits.
        self.ops[position].subject = unsafe { std::mem::transmute::<[u32; 2], u64>(seats) };
    }
}

/// The op that the running function returns to, and its arm that takes `constructor`.
///
/// # Safety
/// The state must keep the protocol.
#[inline(always)]
pub(super) unsafe fn find_taker(s: &State<'_>, constructor: ConId) -> Option<(Pc, Pc)> {
    // SAFETY: the protocol; the return word describes the caller's frame.
    let word = unsafe { *s.fp.sub(1).cast::<u64>() };
    // SAFETY: as above.
    let waiting = (word & RETURN_KIND == AFTER_CALL).then(|| unsafe { Pc::at(word as *const Op) })?;
    Some((waiting, waiting.taker_of(constructor)?))
}

/// Returns to what [`find_taker`] has found.
///
/// # Safety
/// `fields` must be all those of its constructor, and no more than an arm names itself.
#[inline(always)]
pub(super) unsafe fn hand_over<const N: usize>(
    mut s: State<'_>,
    (waiting, arm): (Pc, Pc),
    fields: [Word; N],
) {
    // SAFETY: the protocol. An arm has a spare register for each field that it does not use.
    unsafe {
        s.fp = s.fp.sub(usize::from(waiting.op().frame) + LINKAGE);
        s.pc = arm;
        for (index, field) in fields.into_iter().enumerate() {
            s.set(1 + index, field);
        }
        s.jump(arm.op().target())
    }
}
