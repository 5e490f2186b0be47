//! Foreseeing that a side of a choice fails, so that no fork is made for it.
//!
//! A *forecast* is the start of a side, as tests that only read. It says "fails" if the side would fail
//! without evaluating a thunk of the heap, waiting, or waking a thread; so nobody can tell that it never ran.
//! Its steps and choices are counted all the same, since the collector has a say in what can be foreseen.

use std::mem::MaybeUninit;

use super::arithmetic::{EQUAL, GREATER, LESS, small};
use crate::engine::Engine;
use crate::heap::{ConId, Kind, Pairs, Word};
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

/// The position of a test among those of its function, or a verdict.
pub(super) type Next = u16;
pub(super) const UNKNOWN: Next = Next::MAX;
pub(super) const FAILS: Next = Next::MAX - 1;

/// How many words a forecast may keep.
pub(super) const SLOTS: usize = 32;
/// How many terms one forecast may bind variables to.
const MOST_BOUND: usize = 16;
/// How many constructors of the heap one forecast looks at.
const MOST_VISITS: u32 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    /// One that is live at the `choose`.
    Register(u16),
    /// One that an earlier test on the path has written.
    Slot(u8),
    Constant(Word),
}

/// Each gives up if an operand is not what it can handle.
pub(super) enum Test {
    Evaluate {
        subject: Operand,
        may_be_unbound: bool,
        next: Next,
    },
    Match {
        subject: Operand,
        arms: Box<[Arm]>,
        otherwise: Next,
    },
    Compute {
        operator: u8,
        left: Operand,
        right: Operand,
        slot: u8,
        next: Next,
    },
    Compare {
        holds_for: u8,
        left: Operand,
        right: Operand,
        yes: Next,
        no: Next,
    },
    /// `=:=`, which fails at a clash. No variable is bound, which can only hide later clashes.
    Unify {
        subject: Operand,
        term: Term,
        /// The steps to count at a clash.
        clash_steps: u16,
        next: Next,
    },
    /// The side would have taken so many steps to get here.
    Count {
        steps: u16,
        next: Next,
    },
    /// A further choice, which fails if both its sides do.
    Choice {
        left: Next,
        right: Next,
    },
}

pub(super) struct Arm {
    /// An atom; for a constructor with fields, the word that it would be without.
    pub head: Word,
    /// The position and the slot of each field that is used.
    pub fields: Box<[(u32, u8)]>,
    pub next: Next,
}

/// What a side would build for `=:=`.
pub(super) enum Term {
    Known(Operand),
    /// A variable that the side makes.
    Fresh,
    Node(ConId, Box<[Term]>),
    Opaque,
}

/// Why a forecast ends inside a unification.
enum Stop {
    Clash,
    Unknown,
}

impl Engine {
    /// Whether the side of the current `choose` that `start` describes is sure to fail.
    ///
    /// # Safety
    /// The current op must be a `choose`, and `start` one of its two forecasts.
    #[inline(always)]
    pub(super) unsafe fn foresees_failure(&mut self, start: Next) -> bool {
        // SAFETY: the caller's promise.
        start != UNKNOWN && !self.search.reports_forks() && unsafe { self.run_forecast(start) }
    }

    /// Stays out of line: in a handler, its buffers would turn the final jump into a call.
    ///
    /// # Safety
    /// As for `foresees_failure`.
    #[inline(never)]
    unsafe fn run_forecast(&mut self, start: Next) -> bool {
        let mut look = Look {
            tests: self.stack.pc.op().immediate as *const Test,
            registers: self.stack.fp,
            slots: [MaybeUninit::uninit(); SLOTS],
            bound: [MaybeUninit::uninit(); MOST_BOUND],
            bound_count: 0,
            visits: 0,
            steps: 0,
            choices: 0,
            engine: self,
        };
        let fails = look.follow(start, 1).is_some();
        if fails {
            let Look { steps, choices, .. } = look;
            self.count_spared(steps, choices);
        }
        fails
    }
}

/// One run of a forecast. Invariant: it is that of the current op, so its operands and positions are valid.
struct Look<'a> {
    engine: &'a mut Engine,
    tests: *const Test,
    registers: *const Word,
    slots: [MaybeUninit<Word>; SLOTS],
    /// The terms that variables would have been bound to. That evaluates them, so a failure is sure only if
    /// they hold no thunk.
    bound: [MaybeUninit<Word>; MOST_BOUND],
    bound_count: usize,
    visits: u32,
    /// What the side would have cost, in all its branches.
    steps: u64,
    choices: u64,
}

impl Look<'_> {
    /// The branch has made `choices` more choices when it gets to `start`.
    fn fails(&mut self, start: Next, choices: u64) -> bool {
        self.follow(start, choices).is_some()
    }

    #[inline(always)]
    fn follow(&mut self, mut at: Next, mut choices: u64) -> Option<()> {
        while at < FAILS {
            // SAFETY: the invariant.
            at = match *unsafe { &*self.tests.add(at.into()) } {
                Test::Evaluate { subject, may_be_unbound, next } => {
                    (self.head(subject)?.is_evaluated() || may_be_unbound).then_some(next)?
                }
                Test::Match { subject, ref arms, otherwise } => self.select(subject, arms, otherwise)?,
                Test::Compute { operator, left, right, slot, next } => {
                    let result = compute(operator, self.head(left)?, self.head(right)?)?;
                    self.slots[usize::from(slot) % SLOTS].write(result);
                    next
                }
                Test::Compare { holds_for, left, right, yes, no } => {
                    if holds_for & compare(self.head(left)?, self.head(right)?)? != 0 { yes } else { no }
                }
                Test::Count { steps, next } => {
                    self.steps += u64::from(steps);
                    next
                }
                Test::Unify { subject, ref term, clash_steps, next } => {
                    match self.meet(self.word(subject), term) {
                        Ok(()) => next,
                        Err(Stop::Clash) => {
                            self.steps += u64::from(clash_steps);
                            FAILS
                        }
                        Err(Stop::Unknown) => UNKNOWN,
                    }
                }
                Test::Choice { left, right } => {
                    // A branch that the depth limit cuts has not failed.
                    self.engine.search.allows_choices(choices + 1).then_some(())?;
                    choices += 1;
                    self.choices += 1;
                    let (bound_count, visits) = (self.bound_count, self.visits);
                    self.fails(left, choices).then_some(())?;
                    (self.bound_count, self.visits) = (bound_count, visits);
                    right
                }
            };
        }
        (at == FAILS && (self.bound_count == 0 || self.are_bound_terms_plain())).then_some(())
    }

    #[inline(always)]
    fn word(&self, operand: Operand) -> Word {
        // SAFETY: the invariant.
        unsafe {
            match operand {
                Operand::Register(register) => *self.registers.add(register.into()),
                Operand::Slot(slot) => self.slots[usize::from(slot) % SLOTS].assume_init(),
                Operand::Constant(word) => word,
            }
        }
    }

    /// A value or a plain variable.
    #[inline(always)]
    fn head(&mut self, operand: Operand) -> Option<Word> {
        self.engine.resolve_quickly(self.word(operand))
    }

    #[inline(always)]
    fn select(&mut self, subject: Operand, arms: &[Arm], otherwise: Next) -> Option<Next> {
        let word = self.head(subject)?;
        let node = word.as_compound();
        let head = node.map_or(word, |node| Word::nullary(node.constructor()));
        if !head.is_evaluated() || head.is_pointer() {
            return None;
        }
        let Some(arm) = arms.iter().find(|arm| arm.head == head) else { return Some(otherwise) };
        for &(field, slot) in &arm.fields {
            self.slots[usize::from(slot) % SLOTS].write(*node?.fields().get(field as usize)?);
        }
        Some(arm.next)
    }

    /// Goes through the pairs in the order of `=:=`.
    fn meet(&mut self, word: Word, term: &Term) -> Result<(), Stop> {
        if let Term::Known(operand) = *term {
            return self.meet_words(word, self.word(operand));
        }
        let word = self.engine.resolve_quickly(word).ok_or(Stop::Unknown)?;
        let Term::Node(constructor, parts) = term else {
            return if matches!(term, Term::Fresh) { self.note_bound(word) } else { Err(Stop::Unknown) };
        };
        match word.as_compound() {
            Some(node) if node.constructor() == *constructor => {
                node.fields().iter().zip(parts).try_for_each(|(&field, part)| self.meet(field, part))
            }
            Some(_) => Err(Stop::Clash),
            None if !word.is_evaluated() => self.note_bound_term(term),
            None => Err(if word.is_pointer() { Stop::Unknown } else { Stop::Clash }),
        }
    }

    #[inline(always)]
    fn meet_words(&mut self, left: Word, right: Word) -> Result<(), Stop> {
        let left = self.engine.resolve_quickly(left).ok_or(Stop::Unknown)?;
        let right = self.engine.resolve_quickly(right).ok_or(Stop::Unknown)?;
        if !left.is_evaluated() || !right.is_evaluated() {
            return self.note_bound(if left.is_evaluated() { left } else { right });
        }
        if !left.is_pointer() && !right.is_pointer() {
            return if left == right { Ok(()) } else { Err(Stop::Clash) };
        }
        match (left.as_compound(), right.as_compound()) {
            (Some(_), Some(_)) => self.meet_fields(left, right),
            (Some(_), None) if !right.is_pointer() => Err(Stop::Clash),
            (None, Some(_)) if !left.is_pointer() => Err(Stop::Clash),
            _ => Err(Stop::Unknown),
        }
    }

    fn meet_fields(&mut self, left: Word, right: Word) -> Result<(), Stop> {
        let mut pairs = Pairs::of(left, right).ok_or(Stop::Clash)?;
        self.may_visit().then_some(()).ok_or(Stop::Unknown)?;
        pairs.try_for_each(|(left, right)| self.meet_words(left, right))
    }

    fn note_bound_term(&mut self, term: &Term) -> Result<(), Stop> {
        match term {
            Term::Known(operand) => {
                let word = self.head(*operand).ok_or(Stop::Unknown)?;
                self.note_bound(word)
            }
            Term::Fresh => Ok(()),
            Term::Node(_, parts) => parts.iter().try_for_each(|part| self.note_bound_term(part)),
            Term::Opaque => Err(Stop::Unknown),
        }
    }

    /// `word` is a value or a plain variable.
    #[inline(always)]
    fn note_bound(&mut self, word: Word) -> Result<(), Stop> {
        if word.is_evaluated() && word.is_pointer() {
            self.bound.get_mut(self.bound_count).ok_or(Stop::Unknown)?.write(word);
            self.bound_count += 1;
        }
        Ok(())
    }

    #[inline(never)]
    fn are_bound_terms_plain(&mut self) -> bool {
        // SAFETY: those below the count have been written.
        (0..self.bound_count).all(|index| self.is_plain(unsafe { self.bound[index].assume_init() }))
    }

    /// Whether `word` is seen to hold only data and plain variables.
    fn is_plain(&mut self, word: Word) -> bool {
        self.engine.resolve_quickly(word).is_some_and(|word| match word.as_compound() {
            Some(node) if node.is_ground() || (node.is_checked() && self.engine.heap.trusts_checks()) => true,
            Some(node) => self.may_visit() && node.fields().iter().all(|&field| self.is_plain(field)),
            None => word.as_boxed(Kind::Partial).is_none(),
        })
    }

    fn may_visit(&mut self) -> bool {
        self.visits += 1;
        self.visits <= MOST_VISITS
    }
}

#[inline(always)]
fn compute(operator: u8, left: Word, right: Word) -> Option<Word> {
    (left.is_int() && right.is_int()).then_some(())?;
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

#[inline(always)]
fn compare(left: Word, right: Word) -> Option<u8> {
    let (left, right) = match (left.as_int(), right.as_int()) {
        (Some(left), Some(right)) => (left, right),
        _ => (left.as_char()?.into(), right.as_char()?.into()),
    };
    Some(if left < right {
        LESS
    } else if left == right {
        EQUAL
    } else {
        GREATER
    })
}
