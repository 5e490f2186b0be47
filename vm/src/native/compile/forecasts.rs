//! The forecasts of a function, as routines that read its frame. One leaves zero in `A` unless its side fails,
//! and adds what the side would have cost to `SPARED_STEPS` and `SPARED_CHOICES`.

use super::Compiler;
use super::comparisons::failure;
use crate::heap::Word;
use crate::interpreter::{Arm, Next, Operand, Pc, Test, UNKNOWN};
use crate::native::assembler::Condition::{Different, Equal};
use crate::native::assembler::Operation::Add;
use crate::native::assembler::{self, A, B, C, Gpr, HELD, Label};
use crate::native::context::Known;
use crate::native::layout::*;
use crate::native::routines::{SPARED_CHOICES, SPARED_STEPS, require_tag};
use crate::primitives::{Meeting, is_plain, meet};

/// Has the right operand while the left is looked at.
const RIGHT: Gpr = HELD[2];

impl Compiler<'_> {
    /// The label of a test of the current op, a `choose`.
    pub(super) fn forecast(&mut self, position: Next) -> Label {
        self.forecasts.entry(position).or_insert_with(|| (self.asm.label(), self.pc)).0
    }

    /// A test leads only to earlier ones, so the last is never jumped to again.
    pub(super) fn emit_forecasts(&mut self) {
        while let Some((position, (label, choose))) = self.forecasts.pop_last() {
            self.asm.bind(label);
            if let Some(next) = self.test_at(choose, position) {
                let label = self.forecast(next);
                if self.forecasts.keys().next_back() != Some(&next) {
                    self.asm.jump(label);
                }
            }
        }
    }

    /// Emits a test, and gives the one at which its code falls out.
    fn test_at(&mut self, choose: Pc, position: Next) -> Option<Next> {
        self.pc = choose;
        if position == UNKNOWN {
            return self.give_verdict(false);
        }
        let unknown = self.forecast(UNKNOWN);
        // SAFETY: the op is a `choose`, and one of its forecasts has led here.
        match *unsafe { choose.test(position) } {
            Test::Unknown => Some(UNKNOWN),
            Test::Fail { steps } => {
                self.asm.sum(SPARED_STEPS, SPARED_STEPS, steps.into());
                self.give_verdict(true)
            }
            Test::Choice { steps, left, right } => {
                self.asm.compute(Add, SPARED_STEPS, i32::from(steps));
                self.asm.compute(Add, SPARED_CHOICES, 1);
                let left = self.forecast(left);
                self.asm.call_label(left);
                self.asm.branch(A, Equal, 0, unknown);
                Some(right)
            }
            Test::Evaluate { subject, may_be_unbound, next } => {
                let variable = if may_be_unbound { self.forecast(next) } else { unknown };
                self.load_head(subject, variable, unknown);
                Some(next)
            }
            Test::Match { subject, may_be_unbound, otherwise, ref arms } => {
                self.select_arm(subject, may_be_unbound, arms, unknown);
                Some(otherwise)
            }
            Test::Compute { operator, slot: to, next, left, right } => {
                let Some(word) = self.load_atoms(left, right, Some(Known::Int), unknown) else {
                    return Some(UNKNOWN);
                };
                let constant = if let Operand::Constant(constant) = right { constant.as_int() } else { None };
                self.compute_integer(A, operator, word, constant, unknown);
                self.asm.store(slot(to.into()), A);
                Some(next)
            }
            Test::Compare { holds_for, yes, no, left, right } => {
                let Some(right) = self.load_atoms(left, right, None, unknown) else { return Some(UNKNOWN) };
                let no = self.forecast(no);
                self.asm.branch(A, failure(holds_for), right, no);
                Some(yes)
            }
            Test::Meet { clash, next, left, right } => {
                for (argument, operand) in [(A, left), (B, right)] {
                    let word = self.place_of(operand);
                    self.asm.copy(argument, word);
                }
                self.call_rust(if next == UNKNOWN { meet::<false> } else { meet::<true> } as *const ());
                let clash = self.forecast(clash);
                self.asm.branch(A, Equal, Meeting::Clash as i32, clash);
                self.asm.branch(A, Different, Meeting::Passed as i32, unknown);
                Some(next)
            }
            Test::Plain { subject, next } => {
                let (plain, other) = (self.forecast(next), self.asm.label());
                self.load_head(subject, plain, unknown);
                require_tag(&mut self.asm, A, COMPOUND, B, other);
                self.asm.load_half(B, header(A, COMPOUND));
                self.asm.branch_if_any(B, GROUND, plain);
                self.asm.bind(other);
                self.call_rust(is_plain as *const ());
                self.asm.branch_if_none(A, 1, unknown);
                Some(next)
            }
        }
    }

    fn give_verdict(&mut self, fails: bool) -> Option<Next> {
        self.asm.copy(A, i32::from(fails));
        self.asm.come_back();
        None
    }

    fn place_of(&mut self, operand: Operand) -> assembler::Operand {
        match operand {
            Operand::Register(register) => slot(register.into()).into(),
            Operand::Constant(constant) => self.number(constant.bits()),
        }
    }

    /// Puts the value of `register` in `A`, or else jumps, with a plain variable there or nothing.
    fn load_head(&mut self, register: u16, variable: Label, unknown: Label) {
        let found = self.asm.label();
        let lazy = self.aside(move |compiler| {
            compiler.asm.call(compiler.store.routines.peek);
            compiler.asm.branch_if_any(A, TAG, found);
            compiler.asm.branch(A, Equal, 0, unknown);
            compiler.asm.jump(variable);
        });
        self.asm.copy(A, slot(register.into()));
        self.asm.branch_if_none(A, TAG, lazy);
        self.asm.bind(found);
    }

    /// Puts the left of two small integers or two characters in `A`, and says where the right is. They must be of
    /// `kind`, if that is given. It gives nothing if they cannot be.
    fn load_atoms(
        &mut self,
        left: Operand,
        right: Operand,
        kind: Option<Known>,
        unknown: Label,
    ) -> Option<assembler::Operand> {
        let kind_of =
            |operand| if let Operand::Constant(word) = operand { Some(Known::of(word)) } else { None };
        let mut kinds = [kind, kind_of(left), kind_of(right)].into_iter().flatten();
        let kind = kinds.next();
        if kinds.any(|other| Some(other) != kind) || !matches!(kind, None | Some(Known::Int | Known::Char)) {
            return None;
        }
        let mut place = self.place_of(right);
        if let Operand::Register(register) = right {
            self.load_atom(register, kind, unknown);
            self.asm.copy(RIGHT, A);
            place = RIGHT.into();
        }
        match left {
            Operand::Register(register) => self.load_atom(register, kind, unknown),
            Operand::Constant(_) => {
                let word = self.place_of(left);
                self.asm.copy(A, word);
            }
        }
        if kind.is_none() {
            let atoms = self.asm.label();
            let no_integers = self.aside(move |compiler| {
                compiler.test_characters(C, RIGHT, unknown);
                compiler.asm.jump(atoms);
            });
            self.asm.copy(C, A);
            self.test_integers(C, RIGHT, no_integers);
            self.asm.bind(atoms);
            self.asm.copy(A, C);
        }
        Some(place)
    }

    fn load_atom(&mut self, register: u16, kind: Option<Known>, unknown: Label) {
        self.load_head(register, unknown, unknown);
        self.test(A, kind.unwrap_or(Known::Nothing), unknown);
    }

    /// Falls out if no arm matches.
    fn select_arm(&mut self, subject: u16, may_be_unbound: bool, arms: &[Arm], unknown: Label) {
        let variable = match arms.first().filter(|_| may_be_unbound) {
            None => unknown,
            Some(arm) => {
                let (fields, next) = (arm.slots(), self.forecast(arm.next));
                self.aside(move |compiler| {
                    fields.for_each(|(_, to)| compiler.asm.store(slot(to), A));
                    compiler.asm.jump(next);
                })
            }
        };
        self.load_head(subject, variable, unknown);
        for arm in arms {
            let next = self.forecast(arm.next);
            let Some(constructor) = Word::as_nullary(arm.head).filter(|_| arm.has_fields) else {
                let atom = self.number(arm.head.bits());
                self.asm.branch(A, Equal, atom, next);
                continue;
            };
            let other = self.asm.label();
            require_tag(&mut self.asm, A, COMPOUND, B, other);
            self.asm.branch_unless_half(payload(A, COMPOUND), constructor.0, other);
            for (index, to) in arm.slots() {
                self.asm.copy(B, field(A, COMPOUND, index));
                self.asm.store(slot(to), B);
            }
            self.asm.jump(next);
            self.asm.bind(other);
        }
    }
}
