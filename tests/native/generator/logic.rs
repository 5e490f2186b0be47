//! Statements with unknowns and choices.

use super::Type::*;
use super::{CONSTRUCTORS, Generator, TYPES, pick};

impl Generator {
    pub(super) fn logical(&mut self) {
        let kind = pick(&mut self.rng, &TYPES[..7]);
        let to = self.register(kind);
        match self.rng.usize(..12) {
            8.. => self.rules(),
            0 => line!(self, " free {to}\n primitive unit, Prelude.constrEq({to}, {})", self.literal(kind)),
            1 => line!(self, " free {}", self.register(Data)),
            2 => line!(
                self,
                " primitive {}, Prelude.equateAtoms({to}, {})",
                self.register(Data),
                self.source(kind)
            ),
            3 => line!(self, " primitive {}, Prelude.isUnknown({to})", self.register(Data)),
            4 => line!(self, " hole later\n fill later, {}\n move {to}, later", self.source(kind)),
            5 => {
                let right = self.label();
                line!(self, " choose {right}\n move {to}, {}\n{right}:", self.source(kind));
            }
            _ => line!(self, " delay {to}, either({})", self.sources(&[kind; 2])),
        }
    }

    /// Overlapping rules with guards, as forecasts see through them.
    fn rules(&mut self) {
        let done = self.label();
        for _ in 0..self.rng.usize(1..4) {
            let next = self.label();
            line!(self, " choose {next}");
            (0..self.rng.usize(1..4)).for_each(|_| self.guard());
            line!(self, " jump {done}\n{next}:");
        }
        if self.one_in(3) {
            self.guard();
        }
        line!(self, "{done}:");
    }

    fn guard(&mut self) {
        let (holds, fails) = (self.label(), self.label());
        match self.rng.usize(..7) {
            0 | 1 => {
                let operator = pick(&mut self.rng, &["add", "sub", "mul", "div", "mod", "quot", "rem"]);
                let test = pick(&mut self.rng, &["ifeq", "ifne", "iflt", "ifle", "ifgt", "ifge"]);
                line!(self, " {operator} tested, {}", self.sources(&[Int; 2]));
                line!(self, " {test} tested, {}, {fails}", self.source(Int));
            }
            2 => {
                let kind = pick(&mut self.rng, &[Int, Char]);
                line!(self, " ifle {}, {fails}", self.sources(&[kind; 2]));
            }
            3 => {
                let (name, arity) = pick(&mut self.rng, &CONSTRUCTORS);
                let (case, subject) = (pick(&mut self.rng, &["case", "fcase"]), self.register(Data));
                line!(self, " {case} {subject} | {} -> {holds}", self.pattern(name, arity));
            }
            4 => line!(self, " primitive unit, Prelude.constrEq({})", self.sources(&[Data; 2])),
            5 => {
                let (sides, subject) = (self.sources(&[Data; 2]), self.register(Data));
                line!(self, " delay other, equal({sides})\n primitive unit, Prelude.spawn(other)");
                line!(
                    self,
                    " primitive unit, Prelude.constrEq({subject}, {})\n eval other",
                    self.source(Data)
                );
            }
            _ => {
                line!(self, " free unknown\n free rest");
                for _ in 0..self.rng.usize(1..3) {
                    let first = if self.rng.bool() { "unknown".into() } else { self.source(Int) };
                    let second = if self.one_in(4) { self.source(Data) } else { "rest".into() };
                    line!(self, " construct rest, Two({first}, {second})");
                }
                line!(self, " primitive unit, Prelude.constrEq({}, rest)", self.register(Data));
            }
        }
        line!(self, " jump {holds}\n{fails}:\n fail\n{holds}:");
    }
}
