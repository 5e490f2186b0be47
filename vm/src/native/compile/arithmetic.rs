//! Arithmetic on small integers and on floats, and conversions.

use super::Compiler;
use super::registers::target;
use crate::interpreter::{Conversion, Operands, Pc, Source};
use crate::link::boolean;
use crate::native::assembler::Condition::{Above, AtMost, Less};
use crate::native::assembler::Operation::{Add, And, Multiply, Or, Subtract};
use crate::native::assembler::{A, Address, B, C, Gpr, Label, Operand, Shift, X, Y, float_register};
use crate::native::context::Known;
use crate::native::layout::*;
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

impl Compiler<'_> {
    /// Evaluates both operands, and exits unless they are of this kind. Says whether they can be.
    pub(super) fn require_both(&mut self, Operands { left, right }: Operands, kind: Known) -> bool {
        if matches!(right, Source::Constant(constant) if Known::of(constant) != kind) {
            return false;
        }
        self.require(left, 0, kind);
        if let Source::Register(right) = right {
            self.require(right, 1, kind);
        }
        true
    }

    /// A small integer `n` is the word `2n + 1`.
    pub(super) fn integer(&mut self, to: usize, operator: u8, operands: Operands) -> Option<Pc> {
        let Operands { left, right } = operands;
        let constant = if let Source::Constant(constant) = right { constant.as_int() } else { None };
        if !matches!(operator, ADD | SUB | MUL | DIV | MOD | QUOT | REM)
            || !self.require_both(operands, Known::Int)
        {
            return self.leave_to_handler([self.next()]);
        }
        let (exit, left) = (self.exit(), self.operand(Source::Register(left)));
        self.asm.copy(A, left);
        let right = self.operand(right);
        self.compute_integer(target(to), operator, right, constant, exit);
        self.set(to, target(to), Known::Int);
        Some(self.next())
    }

    /// For two small integers, the left in `A`. The right may be known as a `constant`.
    pub(super) fn compute_integer(
        &mut self,
        to: Gpr,
        operator: u8,
        right: Operand,
        constant: Option<i64>,
        exit: Label,
    ) {
        // The result is `A` and this.
        let mut tag = 1;
        match (operator, constant) {
            (ADD | SUB, Some(constant)) => {
                let doubled = self.number((2 * constant) as u64);
                self.asm.compute_checked(if operator == ADD { Add } else { Subtract }, A, doubled, exit);
                tag = 0;
            }
            (ADD, None) => {
                self.asm.compute(Subtract, A, 1);
                self.asm.compute_checked(Add, A, right, exit);
                tag = 0;
            }
            (SUB, None) => self.asm.compute_checked(Subtract, A, right, exit),
            (MUL, _) => {
                let factor = match constant {
                    Some(constant) => self.number(constant as u64),
                    None => self.untag(C, right).into(),
                };
                self.asm.compute(Subtract, A, 1);
                self.asm.compute_checked(Multiply, A, factor, exit);
            }
            (_, Some(divisor @ 1..)) => self.divide_by_constant(operator, divisor as u64),
            _ => {
                self.untag(C, right);
                self.asm.branch(C, AtMost, 0, exit);
                self.divide(operator);
            }
        }
        self.asm.sum(to, A, tag);
    }

    fn untag(&mut self, to: Gpr, word: Operand) -> Gpr {
        self.asm.copy(to, word);
        self.asm.shift(Shift::SignedRight, to, 1);
        to
    }

    /// Divides the word in `A` by the positive number in `C`, and leaves twice the result in `A`.
    fn divide(&mut self, operator: u8) {
        self.asm.shift(Shift::SignedRight, A, 1);
        self.asm.divide();
        if matches!(operator, MOD | REM) {
            self.asm.copy(A, B);
        }
        // These round down, and the processor towards zero.
        if matches!(operator, DIV | MOD) {
            self.asm.shift(Shift::SignedRight, B, 63);
            if operator == MOD {
                self.asm.compute(And, B, C);
            }
            self.asm.compute(Add, A, B);
        }
        self.asm.compute(Add, A, A);
    }

    /// As `divide`. A dividend that is not negative takes a multiplication at most.
    fn divide_by_constant(&mut self, operator: u8, divisor: u64) {
        let (done, operand) = (self.asm.label(), self.number(divisor));
        let negative = self.aside(move |compiler| {
            compiler.asm.copy(C, operand);
            compiler.divide(operator);
            compiler.asm.jump(done);
        });
        self.asm.branch(A, Less, 0, negative);
        let (wants_quotient, bits) =
            (matches!(operator, DIV | QUOT), divisor.next_power_of_two().ilog2() as u8);
        if divisor.is_power_of_two() && wants_quotient {
            self.asm.shift(Shift::Right, A, bits + 1);
            self.asm.compute(Add, A, A);
        } else if divisor.is_power_of_two() {
            let mask = self.number(2 * (divisor - 1));
            self.asm.compute(And, A, mask);
        } else {
            // Exact below 2^62: Granlund and Montgomery, "Division by invariant integers using multiplication".
            let reciprocal = self.number((1_u128 << (62 + bits)).div_ceil(divisor.into()) as u64);
            self.asm.shift(Shift::Right, A, 1);
            self.asm.copy(C, A);
            self.asm.copy(B, reciprocal);
            self.asm.multiply_high();
            self.asm.shift(Shift::Right, B, bits - 2);
            if wants_quotient {
                self.asm.copy(A, B);
            } else {
                self.asm.compute(Multiply, B, operand);
                self.asm.copy(A, C);
                self.asm.compute(Subtract, A, B);
            }
            self.asm.compute(Add, A, A);
        }
        self.asm.bind(done);
    }

    pub(super) fn float(&mut self, to: usize, operator: u8, operands: Operands) -> Option<Pc> {
        if !self.require_both(operands, Known::Float) {
            return self.leave_to_handler([self.next()]);
        }
        self.prepare_float(to);
        let right = self.float_of(operands.right, Y);
        let result = float_register(to).filter(|&own| own != right).unwrap_or(X);
        let left = self.float_of(Source::Register(operands.left), result);
        self.asm.copy_float(result, left);
        self.asm.compute_float(operator, result, right);
        self.set_float(to, result);
        Some(self.next())
    }

    /// The value in `register`, if it is of this kind; it looks behind a lazy node, but evaluates nothing.
    fn value_or_exit(&mut self, register: usize, kind: Known) -> Gpr {
        self.box_float(register);
        let word = self.word(register, B);
        if self.kind(register) == kind {
            return word;
        }
        let (exit, evaluated) = (self.exit(), self.asm.label());
        self.asm.copy(B, word);
        self.asm.branch_if_any(B, TAG, evaluated);
        self.asm.copy(B, state_of(B));
        self.asm.bind(evaluated);
        self.test(B, kind, exit);
        B
    }

    pub(super) fn conversion(&mut self, to: usize, conversion: Conversion, from: usize) {
        match conversion {
            Conversion::IsUnknown => {
                if self.kind(from) == Known::Nothing {
                    self.value_or_exit(from, Known::Value);
                }
                self.copy(to, Source::Constant(boolean(false)));
            }
            Conversion::Ord => {
                let word = self.value_or_exit(from, Known::Char);
                self.asm.copy(A, word);
                self.asm.shift(Shift::Right, A, 31);
                self.asm.compute(Or, A, 1);
                self.set(to, A, Known::Int);
            }
            Conversion::Chr => {
                let (word, exit) = (self.value_or_exit(from, Known::Int), self.exit());
                self.asm.copy(A, word);
                self.asm.shift(Shift::SignedRight, A, 1);
                self.asm.branch(A, Above, char::MAX as i32, exit);
                self.asm.shift(Shift::Left, A, 32);
                self.asm.compute(Or, A, CHARACTER);
                self.set(to, A, Known::Char);
            }
            Conversion::IntToFloat => {
                let word = self.value_or_exit(from, Known::Int);
                self.prepare_float(to);
                self.asm.copy(A, word);
                self.asm.shift(Shift::SignedRight, A, 1);
                self.asm.float_from_integer(X, A);
                self.set_float(to, X);
            }
            Conversion::SquareRoot | Conversion::Negate => {
                if self.kind(from).is_float() {
                    let number = self.float_of(Source::Register(from), X);
                    self.asm.copy_float(X, number);
                } else {
                    let word = self.value_or_exit(from, Known::Float);
                    self.asm.load_float(X, field(word, BOXED, 0));
                }
                self.prepare_float(to);
                if conversion == Conversion::SquareRoot {
                    self.asm.square_root(X);
                } else {
                    self.asm.load_float(Y, Address::Data(self.store.constant((-0.0_f64).to_bits())));
                    self.asm.flip_bits(X, Y);
                }
                self.set_float(to, X);
            }
        }
    }
}
