//! The arms of a case, and `ifready`.

use super::Compiler;
use super::registers::target;
use crate::heap::{ConId, Kind, Word};
use crate::interpreter::{Meaning, Pc, Source};
use crate::native::assembler::Condition::{AtMost, Different, Equal, NotBelow};
use crate::native::assembler::{A, B, Label, Shift};
use crate::native::context::Known;
use crate::native::layout::*;
use crate::native::routines::{require_kind, require_tag};

/// So many ops after an `ifready` or a comparison are searched for an operator that shows the kind of its operand.
const LOOKAHEAD: usize = 12;

impl Compiler<'_> {
    fn require_subject(&mut self, node: usize) {
        self.box_float(node);
        self.require(node, 0, Known::Value);
        self.hold(node);
    }

    /// A label for when the current arm does not match. A failure is kept out of the way of the code that goes on.
    fn next_arm(&mut self) -> Label {
        let next = self.next();
        if !matches!(next.meaning(), Meaning::Fail) {
            return self.edge(next);
        }
        self.aside(move |compiler| {
            compiler.pc = next;
            compiler.context.keep(next.live());
            compiler.fail();
        })
    }

    pub(super) fn match_fields(&mut self, node: usize, constructor: ConId, fields: &[[usize; 2]], arm: Pc) {
        self.box_float(node);
        self.hold(node);
        let again = self.asm.here();
        let mut word = self.word(node, B);
        // One test of the tag shows both that it is evaluated and that it has fields.
        let lazy = self.force_if_unknown(node, 0, word, again);
        self.learn_evaluated(node);
        let otherwise = self.next_arm();
        let no_fields = lazy.map_or(otherwise, |lazy| {
            self.aside(move |compiler| {
                compiler.asm.branch_if_any(word, TAG, otherwise);
                compiler.asm.jump(lazy);
            })
        });
        require_tag(&mut self.asm, word, COMPOUND, A, no_fields);
        self.asm.branch_unless_half(payload(word, COMPOUND), constructor.0, otherwise);
        let fields: Vec<_> = fields.iter().filter(|&&[_, register]| arm.is_live(register)).collect();
        if fields.iter().rev().skip(1).any(|&&[_, register]| register == node) {
            self.asm.copy(B, word);
            word = B;
        }
        for &[index, register] in fields {
            self.asm.copy(target(register), field(word, COMPOUND, index));
            self.set(register, target(register), Known::Nothing);
        }
    }

    pub(super) fn match_atom(&mut self, node: usize, atom: Word) {
        self.require_subject(node);
        let (word, otherwise) = (self.word(node, B), self.next_arm());
        let expected = self.number(atom.bits());
        self.asm.branch(word, Different, expected, otherwise);
        self.context.learn(node, Known::of(atom));
    }

    pub(super) fn switch(&mut self, node: usize, has_constructors: bool, arms: &[(u64, Pc)], otherwise: Pc) {
        self.require_subject(node);
        let (word, otherwise) = (self.word(node, B), self.edge(otherwise));
        if has_constructors {
            let found = self.asm.label();
            let nullary = self.aside(move |compiler| {
                compiler.asm.branch_unless_low_byte(word, NULLARY, otherwise);
                compiler.asm.copy(A, word);
                compiler.asm.shift(Shift::Right, A, 32);
                compiler.asm.jump(found);
            });
            require_tag(&mut self.asm, word, COMPOUND, A, nullary);
            self.asm.load_half(A, payload(word, COMPOUND));
            self.asm.bind(found);
        } else {
            self.asm.copy(A, word);
        }
        self.search(arms, otherwise);
    }

    /// Goes to the arm whose key is in `A`.
    fn search(&mut self, arms: &[(u64, Pc)], otherwise: Label) {
        if arms.len() <= 4 {
            for &(key, arm) in arms {
                let (key, arm) = (self.number(key), self.edge(arm));
                self.asm.branch(A, Equal, key, arm);
            }
            return self.asm.jump(otherwise);
        }
        let (lower, upper) = arms.split_at(arms.len() / 2);
        let (middle, beyond) = (self.number(upper[0].0), self.asm.label());
        self.asm.branch(A, NotBelow, middle, beyond);
        self.search(lower, otherwise);
        self.asm.bind(beyond);
        self.search(upper, otherwise);
    }

    /// The kind that a few ops from `first` on need `node` to be, as far as they show.
    pub(super) fn expected_kind(&self, node: usize, first: Pc) -> Known {
        for pc in std::iter::successors(Some(first), |&pc| self.unit.after(pc)).take(LOOKAHEAD) {
            let (kind, operands, to) = match pc.meaning() {
                Meaning::IfReady { .. } | Meaning::Compare { .. } => continue,
                Meaning::Move { to, .. } if to != node => continue,
                Meaning::Integer { operands, to, .. } => (Known::Int, operands, to),
                Meaning::Float { operands, to, .. } => (Known::Float, operands, to),
                _ => break,
            };
            if operands.left == node || operands.right == Source::Register(node) {
                return kind;
            }
            if to == node {
                break;
            }
        }
        Known::Value
    }

    pub(super) fn if_ready(&mut self, node: usize, otherwise: Pc) {
        if !matches!(self.kind(node), Known::Nothing | Known::Value) {
            return;
        }
        let expected = self.expected_kind(node, self.next());
        self.hold(node);
        let (again, ready) = (self.asm.here(), self.asm.label());
        let (word, exit) = (self.word(node, B), self.exit());
        let not_ready = (self.kind(node) == Known::Nothing).then(|| self.delaying_edge(otherwise));
        let unusual = self.aside(move |compiler| {
            let evaluated = if expected == Known::Value { compiler.asm.label() } else { exit };
            if let Some(not_ready) = not_ready {
                let unknown = compiler.asm.label();
                compiler.asm.branch_if_any(word, TAG, evaluated);
                compiler.asm.copy(A, state_of(word));
                compiler.asm.branch_if_none(A, TAG, unknown);
                compiler.replace(node, A);
                compiler.asm.jump(again);
                compiler.asm.bind(unknown);
                compiler.asm.branch(A, AtMost, 0, not_ready);
                require_kind(&mut compiler.asm, A, LAZY, Kind::Entry, A, exit);
                compiler.asm.jump(not_ready);
            }
            if expected != Known::Value {
                return compiler.asm.jump(exit);
            }
            // Only a big integer is not ready, and that is boxed.
            compiler.asm.bind(evaluated);
            require_tag(&mut compiler.asm, word, BOXED, A, ready);
            require_kind(&mut compiler.asm, word, BOXED, Kind::Float, A, exit);
            compiler.asm.jump(ready);
        });
        self.test(word, if expected == Known::Float { expected } else { Known::Int }, unusual);
        self.asm.bind(ready);
        self.context.learn(node, expected);
    }
}
