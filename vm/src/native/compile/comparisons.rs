//! Comparisons, which the same op makes for integers, characters and floats.

use super::Compiler;
use super::registers::set_of;
use crate::interpreter::{AT_MOST, DIFFERENT, EQUAL, GREATER, LESS, Operands, Pc, Source};
use crate::link::boolean;
use crate::native::assembler::Operation::And;
use crate::native::assembler::{A, B, C, Condition, Gpr, Label, X, Y};
use crate::native::context::{Known, members};
use crate::native::layout::{BOXED, TAG, field};

/// When `test` does not hold. The words of characters are in the order of their codes, as those of integers are.
pub(super) fn failure(test: u8) -> Condition {
    match test {
        LESS => Condition::AtLeast,
        EQUAL => Condition::Different,
        GREATER => Condition::AtMost,
        DIFFERENT => Condition::Equal,
        AT_MOST => Condition::Greater,
        _ => Condition::Less,
    }
}

impl Compiler<'_> {
    pub(super) fn compare(&mut self, test: u8, operands: Operands, otherwise: Pc) -> Option<Pc> {
        let Operands { left, right } = operands;
        let shown = [self.kind_of(right), self.kind(left)];
        let registers = members(set_of(&[Source::Register(left), right]));
        let expected =
            registers.flat_map(|it| [self.next(), otherwise].map(|way| self.expected_kind(it, way)));
        let kind = match (
            shown.into_iter().chain(expected).find(|kind| !matches!(kind, Known::Nothing | Known::Value)),
            right,
        ) {
            (Some(Known::Raw), _) => Known::Float,
            (Some(kind), _) => kind,
            (None, Source::Register(right)) => {
                return Some(self.compare_any(test, left, right, otherwise));
            }
            (None, Source::Constant(_)) => Known::Int,
        };
        if !self.require_both(operands, kind) {
            return self.leave_to_handler([self.next(), otherwise]);
        }
        if kind == Known::Float {
            let (left, right) = (self.float_of(Source::Register(left), X), self.float_of(right, Y));
            let otherwise = self.edge(otherwise);
            self.asm.branch_unless_floats(left, test, right, otherwise);
        } else {
            let (left, right) = (self.word(left, A), self.operand(right));
            let otherwise = self.edge(otherwise);
            self.asm.branch(left, failure(test), right, otherwise);
        }
        Some(self.next())
    }

    /// For operands of which nothing shows the kind.
    fn compare_any(&mut self, test: u8, left: usize, right: usize, otherwise: Pc) -> Pc {
        let registers = [left, right];
        registers.into_iter().for_each(|register| self.hold(register));
        let again = self.asm.here();
        let (left, right) = (self.word(left, B), self.word(right, C));
        let lazy = [(0, left), (1, right)]
            .map(|(place, word)| Some((word, self.force_if_unknown(registers[place], place, word, again)?)));
        registers.into_iter().for_each(|register| self.learn_evaluated(register));
        let (otherwise, exit) = (self.edge(otherwise), self.exit());
        let (atoms, holds) = (self.asm.label(), self.asm.label());
        let no_integers = self.aside(move |compiler| {
            let no_characters = compiler.asm.label();
            compiler.test_characters(left, right, no_characters);
            compiler.asm.jump(atoms);
            compiler.asm.bind(no_characters);
            for (word, lazy) in lazy.into_iter().flatten() {
                compiler.asm.branch_if_none(word, TAG, lazy);
            }
            for (word, number) in [(left, X), (right, Y)] {
                compiler.test(word, Known::Float, exit);
                compiler.asm.load_float(number, field(word, BOXED, 0));
            }
            compiler.asm.branch_unless_floats(X, test, Y, otherwise);
            compiler.asm.jump(holds);
        });
        self.test_integers(left, right, no_integers);
        self.asm.bind(atoms);
        self.asm.branch(left, failure(test), right, otherwise);
        self.asm.bind(holds);
        self.next()
    }

    pub(super) fn test_integers(&mut self, left: Gpr, right: Gpr, otherwise: Label) {
        self.asm.copy(A, left);
        self.asm.compute(And, A, right);
        self.test(A, Known::Int, otherwise);
    }

    pub(super) fn test_characters(&mut self, left: Gpr, right: Gpr, otherwise: Label) {
        self.test(left, Known::Char, otherwise);
        self.test(right, Known::Char, otherwise);
    }

    pub(super) fn equate(&mut self, to: usize, Operands { left, right }: Operands) {
        self.box_floats(set_of(&[Source::Register(left), right]));
        let (left, right) = (self.word(left, B), self.peek(right, C));
        let (exit, atoms, done) = (self.exit(), self.asm.label(), self.asm.label());
        let no_integers = self.aside(move |compiler| {
            compiler.test_characters(left, right, exit);
            compiler.asm.jump(atoms);
        });
        self.test_integers(left, right, no_integers);
        self.asm.bind(atoms);
        self.asm.load_number(A, boolean(false).bits());
        self.asm.branch(left, Condition::Different, right, done);
        self.asm.load_number(A, boolean(true).bits());
        self.asm.bind(done);
        self.set(to, A, Known::Value);
    }
}
