//! Foreseeing that a side of a choice fails, so that no fork is made for it.
//!
//! A *forecast* is the start of a side, as tests that only read. It says "fails" if the side would fail
//! without evaluating a thunk of the heap, waiting, or waking a thread; so nobody can tell that it never ran.
//! Its steps and choices are counted all the same, since the collector has a say in what can be foreseen.
//!
//! A forecast need not note what it reads, since a choice follows, and that depends on the whole branch.

use super::arithmetic::{EQUAL, GREATER, LESS, small};
use super::liveness::members;
use crate::engine::Engine;
use crate::heap::Word;
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};
use crate::primitives::{Meeting, is_plain, meet};

/// The position of a test among those of its function.
pub(crate) type Next = u16;
/// That of [`Test::Unknown`].
pub(crate) const UNKNOWN: Next = 0;

/// How many choices may wait for their right sides at once.
pub(super) const DEEPEST: u32 = u64::BITS / Next::BITS;

/// A register is live at the `choose`, or is a *slot*: one beyond the function's own, which an earlier test has written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Register(u16),
    Constant(Word),
}

/// Each gives up if an operand is not what it can handle.
#[repr(u8)]
pub(crate) enum Test {
    Unknown,
    /// The side has failed, after so many steps since its last choice.
    Fail {
        steps: u16,
    },
    /// A further choice, after so many steps, its own included. It fails if both its sides do.
    Choice {
        steps: u16,
        left: Next,
        right: Next,
    },
    Evaluate {
        subject: u16,
        may_be_unbound: bool,
        next: Next,
    },
    /// With `may_be_unbound`, a variable takes the first arm, and stands for each of its fields.
    Match {
        subject: u16,
        may_be_unbound: bool,
        otherwise: Next,
        arms: Box<[Arm]>,
    },
    Compute {
        operator: u8,
        slot: u16,
        next: Next,
        left: Operand,
        right: Operand,
    },
    Compare {
        holds_for: u8,
        yes: Next,
        no: Next,
        left: Operand,
        right: Operand,
    },
    /// `=:=` on two terms of the heap.
    Meet {
        clash: Next,
        next: Next,
        left: Operand,
        right: Operand,
    },
    /// A variable would have been bound to the subject, so that must hold no thunk.
    Plain {
        subject: u16,
        next: Next,
    },
}

pub(crate) struct Arm {
    /// An atom; for a constructor with fields, the word that it would be without.
    pub head: Word,
    #[cfg_attr(not(native_code), allow(dead_code, reason = "only the native tier reads it"))]
    pub has_fields: bool,
    /// The positions of the fields that are used, as a set. Each has the slot that lies as far behind `first_slot`.
    pub fields: u64,
    pub first_slot: u16,
    pub next: Next,
}

impl Arm {
    /// The position and the slot of each field that is used.
    #[inline(always)]
    pub fn slots(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let first_slot = usize::from(self.first_slot);
        members(self.fields).map(move |field| (field, first_slot + field))
    }
}

/// The forecast of one side.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    pub start: Next,
    /// The most choices on a way through it.
    pub reach: u16,
}

/// What a side that fails would have cost, in all its branches. Each choice is a step too.
pub(super) struct Spared {
    pub steps: u64,
    pub choices: u64,
}

impl Engine {
    /// A quick look that spares most of the forecasts which would give up at once, on a thunk.
    ///
    /// # Safety
    /// As for `foresee_failure`.
    #[inline(always)]
    pub(super) unsafe fn may_foresee(&self, forecast: Forecast) -> bool {
        // SAFETY: the caller's promise; the first test reads a live register.
        forecast.start != UNKNOWN
            && match *unsafe { &*self.stack.pc.op().immediate.tests.add(forecast.start.into()) } {
                Test::Match { subject, may_be_unbound: false, .. } => {
                    // SAFETY: as above.
                    let word = unsafe { *self.stack.fp.add(subject.into()) };
                    word.as_lazy().is_none_or(|node| node.state() != self.search.fresh())
                }
                _ => true,
            }
    }

    /// What the side of the current `choose` that `forecast` describes would cost, if it is sure to fail.
    ///
    /// # Safety
    /// The current op must be a `choose`, and `forecast` one of its two.
    #[inline(always)]
    pub(super) unsafe fn foresee_failure(&mut self, forecast: Forecast) -> Option<Spared> {
        // A branch that the depth limit cuts has not failed.
        if forecast.start == UNKNOWN || !self.search.allows_choices(1 + u64::from(forecast.reach)) {
            return None;
        }
        // SAFETY: the tests of a forecast lead to each other, and name only what is live or what they have written.
        // The frame has room for the slots.
        unsafe {
            let (tests, registers) = (self.stack.pc.op().immediate.tests, self.stack.fp);
            let word = |operand: Operand| match operand {
                Operand::Register(register) => *registers.add(register.into()),
                Operand::Constant(word) => word,
            };
            let mut spared = Spared { steps: 0, choices: 0 };
            // The right sides that wait, the latest in the lowest bits.
            let mut waiting = 0_u64;
            let mut at = forecast.start;
            loop {
                at = match *tests.add(at.into()) {
                    Test::Unknown => return None,
                    Test::Fail { steps } => {
                        spared.steps += u64::from(steps);
                        if waiting == 0 {
                            return Some(spared);
                        }
                        let right = waiting as Next;
                        waiting >>= Next::BITS;
                        right
                    }
                    Test::Choice { steps, left, right } => {
                        spared.steps += u64::from(steps);
                        spared.choices += 1;
                        waiting = waiting << Next::BITS | u64::from(right);
                        left
                    }
                    Test::Evaluate { subject, may_be_unbound, next } => {
                        let head = self.head(*registers.add(subject.into()))?;
                        (head.is_evaluated() || may_be_unbound).then_some(next)?
                    }
                    Test::Match { subject, may_be_unbound, otherwise, ref arms } => {
                        let head = self.head(*registers.add(subject.into()))?;
                        (head.is_evaluated() || may_be_unbound).then_some(())?;
                        select(head, arms, registers).unwrap_or(otherwise)
                    }
                    Test::Compute { operator, slot, next, left, right } => {
                        let (left, right) = self.atoms::<false>(word(left), word(right))?;
                        *registers.add(slot.into()) = compute(operator, left, right)?;
                        next
                    }
                    Test::Compare { holds_for, yes, no, left, right } => {
                        let (left, right) = self.atoms::<true>(word(left), word(right))?;
                        if holds_for & compare(left, right) != 0 { yes } else { no }
                    }
                    Test::Meet { clash, next, left, right } => {
                        let meet = if next == UNKNOWN { meet::<false> } else { meet::<true> };
                        match meet(self, word(left), word(right)) {
                            Meeting::Unknown => return None,
                            Meeting::Clash => clash,
                            Meeting::Passed => next,
                        }
                    }
                    Test::Plain { subject, next } => {
                        is_plain(self, *registers.add(subject.into())).then_some(next)?
                    }
                };
            }
        }
    }

    /// A value or a plain variable.
    #[inline(always)]
    fn head(&mut self, word: Word) -> Option<Word> {
        if word.is_evaluated() {
            return Some(word);
        }
        let state = word.as_lazy()?.state();
        if state.is_evaluated() {
            Some(state)
        } else {
            Some(self.peek_out_of_line(word)).filter(|head| !head.is_none())
        }
    }

    #[inline(never)]
    fn peek_out_of_line(&mut self, word: Word) -> Word {
        self.peek_quickly(word).unwrap_or(Word::NONE)
    }

    /// The values of both, if they are two small integers, or with `CHARACTERS` two characters.
    #[inline(always)]
    fn atoms<const CHARACTERS: bool>(&mut self, left: Word, right: Word) -> Option<(Word, Word)> {
        if left.bits() & right.bits() & 1 == 1 {
            return Some((left, right));
        }
        std::hint::cold_path();
        let (left, right) = (self.head(left)?, self.head(right)?);
        ((left.is_int() && right.is_int()) || (CHARACTERS && left.as_char().and(right.as_char()).is_some()))
            .then_some((left, right))
    }
}

/// Finds the arm for `head`, a value or a variable, and fills its slots.
///
/// # Safety
/// The slots of `arms` must lie in the frame `registers`.
#[inline(always)]
unsafe fn select(head: Word, arms: &[Arm], registers: *mut Word) -> Option<Next> {
    let node = head.as_compound();
    let key = node.map_or(head, |node| Word::nullary(node.constructor()));
    let arm = arms.iter().find(|arm| arm.head == key || !head.is_evaluated())?;
    for (field, slot) in arm.slots() {
        // SAFETY: the caller's promise; a constructor has all the fields that an arm for it names.
        unsafe { *registers.add(slot) = node.map_or(head, |node| *node.slot(field)) };
    }
    Some(arm.next)
}

#[inline(always)]
fn compute(operator: u8, left: Word, right: Word) -> Option<Word> {
    let (left, right) = (left.bits() as i64, right.bits() as i64);
    let result = match operator {
        ADD => small::<ADD>(left, right),
        SUB => small::<SUB>(left, right),
        MUL => small::<MUL>(left, right),
        DIV => small::<DIV>(left, right),
        MOD => small::<MOD>(left, right),
        QUOT => small::<QUOT>(left, right),
        _ => small::<REM>(left, right),
    };
    // SAFETY: `small` gives a tagged integer.
    result.map(|bits| unsafe { Word::from_int_bits(bits) })
}

/// The words of characters are in the order of their codes, as those of integers are.
#[inline(always)]
fn compare(left: Word, right: Word) -> u8 {
    let (left, right) = (left.bits() as i64, right.bits() as i64);
    if left == right {
        return EQUAL;
    }
    if left < right { LESS } else { GREATER }
}
