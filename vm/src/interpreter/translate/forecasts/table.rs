//! The tests of one function, and the bounds that running them relies on.

use crate::heap::Word;
use crate::interpreter::foresight::{Arm, DEEPEST, Forecast, Next, Operand, Test, UNKNOWN};

/// How many slots a forecast may use.
const SLOTS: u16 = u64::BITS as u16;
/// The most tests and steps that one forecast may stand for. Nothing interrupts it, or looks at the fuel.
const MOST_WORK: u32 = 1 << 14;

/// Invariant: a test leads only to earlier ones.
pub(super) struct Table {
    pub tests: Vec<Test>,
    needs: Vec<Needs>,
    first_slot: u16,
    /// One more than the highest slot.
    pub width: u16,
}

/// What the tests from one on may take.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// The slots that they read, as a set.
    slots: u64,
    work: u32,
    reach: u16,
    /// The choices that wait for their right sides at once.
    depth: u32,
}

impl Needs {
    fn or(self, other: Needs) -> Needs {
        Needs {
            slots: self.slots | other.slots,
            work: self.work.max(other.work),
            reach: self.reach.max(other.reach),
            depth: self.depth.max(other.depth),
        }
    }
}

impl Table {
    /// For a function with so many `registers`, if that leaves numbers for slots.
    pub fn new(registers: u16) -> Option<Table> {
        registers.checked_add(2 * SLOTS)?;
        Some(Table {
            tests: vec![Test::Unknown],
            needs: vec![Needs::default()],
            first_slot: registers,
            width: 0,
        })
    }

    /// The first of `count` more slots, after so many `used` ones.
    pub fn slots(&mut self, used: &mut u16, count: usize) -> Option<u16> {
        let first = (count <= usize::from(SLOTS - *used)).then_some(self.first_slot + *used)?;
        *used += count as u16;
        self.width = self.width.max(self.first_slot + *used);
        Some(first)
    }

    pub fn forecast(&self, start: Next) -> Forecast {
        Forecast { start, reach: self.needs[usize::from(start)].reach }
    }

    /// The arm for a `head` with `arity` fields, which fills those of their slots that are read from `next` on.
    pub fn arm(&self, head: Word, arity: usize, first_slot: u16, next: Next) -> Arm {
        let read = self.needs[usize::from(next)].slots.unbounded_shr((first_slot - self.first_slot).into());
        let fields = read & !u64::MAX.unbounded_shl(arity as u32);
        Arm { head, has_fields: arity > 0, fields, first_slot, next }
    }

    /// The arm for a `head` whose fields are not looked at.
    pub fn bare_arm(&self, head: Word, arity: usize, next: Next) -> Arm {
        Arm { head, has_fields: arity > 0, fields: 0, first_slot: self.first_slot, next }
    }

    fn slot_bit(&self, register: u16) -> u64 {
        register.checked_sub(self.first_slot).map_or(0, |slot| 1 << slot)
    }

    /// Gives its position, unless it cannot lead to a failure or would take too much.
    pub fn add(&mut self, test: Test) -> Option<Next> {
        let needs = self.needs_of(&test).filter(|needs| needs.work <= MOST_WORK && needs.depth <= DEEPEST)?;
        let position = Next::try_from(self.tests.len()).ok()?;
        self.tests.push(test);
        self.needs.push(needs);
        Some(position)
    }

    fn needs_of(&self, test: &Test) -> Option<Needs> {
        let of = |next: Next| self.needs[usize::from(next)];
        let (operands, successors) = match *test {
            Test::Unknown => return None,
            Test::Fail { steps } => return Some(Needs { work: 1 + u32::from(steps), ..Needs::default() }),
            Test::Choice { left: UNKNOWN, .. } | Test::Choice { right: UNKNOWN, .. } => return None,
            Test::Choice { steps, left, right } => {
                let both = Needs { depth: of(left).depth + 1, ..of(left) }.or(of(right));
                let work = of(left).work + of(right).work + u32::from(steps);
                return Some(Needs { work, reach: both.reach + 1, ..both });
            }
            Test::Evaluate { subject, next, .. } | Test::Plain { subject, next } => {
                ([Operand::Register(subject); 2], vec![next])
            }
            Test::Match { subject, otherwise, ref arms, .. } => (
                [Operand::Register(subject); 2],
                arms.iter().map(|arm| arm.next).chain([otherwise]).collect(),
            ),
            Test::Compute { left, right, next, .. } => ([left, right], vec![next]),
            Test::Compare { left, right, yes, no, .. } | Test::Meet { left, right, clash: yes, next: no } => {
                ([left, right], vec![yes, no])
            }
        };
        let mut needs = successors.into_iter().filter(|&next| next != UNKNOWN).map(of).reduce(Needs::or)?;
        for operand in operands {
            if let Operand::Register(register) = operand {
                needs.slots |= self.slot_bit(register);
            }
        }
        Some(Needs { work: needs.work + 1, ..needs })
    }

    /// Whether the next `depth` tests from `at` give up anyway unless `register` has a value.
    pub fn needs_value(&self, at: Next, register: u16, depth: u32) -> bool {
        let then = |next| depth > 0 && self.needs_value(next, register, depth - 1);
        let operand = Operand::Register(register);
        match self.tests[usize::from(at)] {
            Test::Unknown => true,
            Test::Evaluate { subject, may_be_unbound, next } => {
                (subject == register && !may_be_unbound) || then(next)
            }
            Test::Match { subject, may_be_unbound, .. } => subject == register && !may_be_unbound,
            Test::Compute { left, right, next, .. } => [left, right].contains(&operand) || then(next),
            Test::Compare { left, right, yes, no, .. } => {
                [left, right].contains(&operand) || (then(yes) && then(no))
            }
            Test::Fail { .. } | Test::Choice { .. } | Test::Meet { .. } | Test::Plain { .. } => false,
        }
    }
}
