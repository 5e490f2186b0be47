//! Loops, tests and cases.

use super::Type::*;
use super::{CHARACTERS, CONSTRUCTORS, Generator, INTEGERS, TYPES, Type, pick};

impl Generator {
    pub(super) fn control(&mut self, depth: usize) {
        let (other, done) = (self.label(), self.label());
        match self.rng.usize(..8) {
            0 | 1 => {
                line!(self, " move count{depth}, {}\n{other}:", self.rng.usize(1..9));
                self.block(depth);
                line!(self, " sub count{depth}, count{depth}, 1");
                match self.rng.bool() {
                    true => line!(self, " ifle count{depth}, 0, {other}"),
                    false => line!(self, " ifgt count{depth}, 0, {done}\n jump {other}"),
                }
            }
            2 => return self.speculation(),
            3 => self.case(depth, &done),
            4 => self.matched_call(depth, &done),
            _ => {
                let test = pick(&mut self.rng, &["ifeq", "ifne", "iflt", "ifle", "ifgt", "ifge"]);
                let kind = pick(&mut self.rng, &[Int, Float, Char]);
                line!(self, " {test} {}, {other}", self.sources(&[kind; 2]));
                self.block(depth);
                match self.one_in(8) {
                    true => self.finish(),
                    false => line!(self, " jump {done}"),
                }
                line!(self, "{other}:");
                self.block(depth);
            }
        }
        line!(self, "{done}:");
    }

    fn case(&mut self, depth: usize, done: &str) {
        let kind = pick(&mut self.rng, &[Data, Data, Data, Int, Char, Float]);
        let subject = self.register(kind);
        self.case_on(&subject, kind, depth, done);
    }

    /// A case that follows a call at once, so that its arms may take the fields of a result that is not built.
    pub(super) fn matched_call(&mut self, depth: usize, done: &str) {
        let subject = if self.rng.bool() { "result".into() } else { self.register(Data) };
        let function = self.rng.usize(..self.functions.len());
        if self.rng.bool() && self.functions[function].result == Data {
            let call = self.call(function, "less");
            line!(self, " ifgt depth, 0, {done}\n div less, depth, 2\n call {subject}, {call}");
        } else {
            line!(self, " call {subject}, pack({})", self.sources(&[Int, Float, Data]));
        }
        self.case_on(&subject, Data, depth, done);
    }

    fn case_on(&mut self, subject: &str, kind: Type, depth: usize, done: &str) {
        let mut patterns: Vec<String> = match kind {
            Data => CONSTRUCTORS.iter().map(|&(name, arity)| self.pattern(name, arity)).collect(),
            Int => INTEGERS[..17].iter().map(|&literal| literal.into()).collect(),
            Char => CHARACTERS.map(String::from).into(),
            _ => vec!["1.5".into(), "3.0".into()],
        };
        let is_flexible = kind == Data && self.one_in(3);
        self.rng.shuffle(&mut patterns);
        if !is_flexible {
            patterns.truncate(self.rng.usize(1..=patterns.len()).min(pick(&mut self.rng, &[3, usize::MAX])));
        }
        let labels: Vec<_> = patterns.iter().map(|_| self.label()).collect();
        let arms: String =
            patterns.iter().zip(&labels).map(|(pattern, label)| format!(" | {pattern} -> {label}")).collect();
        match is_flexible {
            true => line!(self, " fcase {subject}{arms}"),
            false => line!(self, " case {subject}{arms} | _ -> {done}"),
        }
        for label in labels {
            line!(self, "{label}:");
            if self.one_in(3) {
                self.block(depth.min(1))
            } else {
                self.arithmetic()
            }
            line!(self, " jump {done}");
        }
    }

    pub(super) fn pattern(&mut self, name: &str, arity: usize) -> String {
        let kinds: &[Type] = match arity {
            0 => return name.into(),
            1 => &[Float],
            2 => &[Int, Data],
            _ => &TYPES[..7],
        };
        let mut fields: Vec<String> = Vec::new();
        for &kind in kinds {
            let register = self.register(kind);
            fields.push(if fields.contains(&register) || self.one_in(4) { "_".into() } else { register });
        }
        format!("{name}({})", fields.join(", "))
    }
}
