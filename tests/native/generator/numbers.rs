//! Statements that compute.

use super::Type::*;
use super::{Generator, INTEGERS, OPERATORS, TYPES, pick};

impl Generator {
    pub(super) fn arithmetic(&mut self) {
        let conversions = [
            ("ord", Char, Int),
            ("chr", Int, Char),
            ("intToFloat", Int, Float),
            ("sqrtFloat", Float, Float),
            ("negateFloat", Float, Float),
        ];
        match self.rng.usize(..12) {
            0 => {
                let (name, from, to) = pick(&mut self.rng, &conversions);
                let (from, to) = (self.register(from), self.register(to));
                if name == "chr" && !self.one_in(8) {
                    line!(self, " mod {from}, {from}, 200");
                }
                line!(self, " primitive {to}, Prelude.{name}({from})");
            }
            1 | 2 => {
                let kind = pick(&mut self.rng, &TYPES);
                line!(self, " move {}, {}", self.register(kind), self.source(kind));
            }
            3 => {
                let (operator, to) =
                    (pick(&mut self.rng, &["div", "mod", "quot", "rem"]), self.register(Int));
                let divisor = if self.one_in(4) {
                    self.source(Int)
                } else {
                    pick(&mut self.rng, &INTEGERS[1..]).into()
                };
                line!(self, " {operator} {to}, {}, {divisor}", self.source(Int));
            }
            4 => {
                let to = self.register(Int);
                line!(
                    self,
                    " mul {to}, {}\n rem {to}, {to}, {}",
                    self.sources(&[Int; 2]),
                    pick(&mut self.rng, &INTEGERS[13..])
                );
            }
            5..=7 => line!(
                self,
                " {} {}, {}",
                pick(&mut self.rng, &["add", "sub"]),
                self.register(Int),
                self.sources(&[Int; 2])
            ),
            _ => {
                let operator = pick(&mut self.rng, &["fadd", "fsub", "fmul", "fdiv"]);
                line!(self, " {operator} {}, {}", self.register(Float), self.sources(&[Float; 2]));
            }
        }
    }

    /// An operator that is delayed unless its operands are ready. The collector has a say in that, so both ways
    /// must give the same, and an operand that may be ill-typed must be evaluated first.
    pub(super) fn speculation(&mut self) {
        let (kind, operator) = pick(&mut self.rng, &OPERATORS);
        let (otherwise, done) = (self.label(), self.label());
        let (to, left, right) = (self.register(kind), self.register(kind), self.source(kind));
        let registers = [&left, &right].into_iter().filter(|operand| operand.starts_with('x'));
        if self.hostility != usize::MAX {
            registers.clone().for_each(|register| line!(self, " await {register}"));
        }
        registers.for_each(|register| line!(self, " ifready {register}, {otherwise}"));
        line!(self, " {operator} {to}, {left}, {right}\n jump {done}");
        line!(self, "{otherwise}:\n delay {to}, lazy_{operator}({left}, {right})\n{done}:");
    }

    /// Instructions on one float, which the interpreter keeps in a processor register.
    pub(super) fn float_chain(&mut self) {
        let (to, done) = (self.register(Float), self.label());
        for _ in 0..self.rng.usize(2..6) {
            let ((_, operator), other) = (pick(&mut self.rng, &OPERATORS[2..]), self.source(Float));
            match self.rng.usize(..6) {
                0 => line!(self, " primitive {to}, Prelude.sqrtFloat({to})"),
                1 => line!(self, " {operator} {to}, {to}, {to}"),
                2 => line!(self, " {operator} {to}, {other}, {to}"),
                3 | 4 => line!(self, " {operator} {to}, {to}, {other}"),
                _ => {
                    let test = pick(&mut self.rng, &["ifeq", "ifne", "iflt", "ifle", "ifgt", "ifge"]);
                    line!(self, " {test} {to}, {other}, {done}\n move {to}, {}", self.source(Float));
                }
            }
        }
        line!(self, "{done}:");
        if self.rng.bool() {
            line!(self, " move {to}, {}", self.source(Float));
        }
    }
}
