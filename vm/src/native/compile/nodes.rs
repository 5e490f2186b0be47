//! Moves, and the ops that build nodes.

use super::Compiler;
use super::registers::{set_of, target};
use crate::heap::{ConId, Header, Kind, Marker, SearchId, Word};
use crate::interpreter::{Meaning, Source};
use crate::link::SELECT;
use crate::native::assembler::Condition::{Different, Greater};
use crate::native::assembler::Operation::Add;
use crate::native::assembler::{A, Address, B, Shift, TOP, X};
use crate::native::context::Known;
use crate::native::layout::*;
use crate::native::routines::require_tag;

/// So many ops after one that builds a node may share its check for room.
const LOOKAHEAD: usize = 8;

impl Compiler<'_> {
    pub(super) fn copy(&mut self, to: usize, from: Source) {
        let kind = self.kind_of(from);
        if kind == Known::Raw {
            self.room = 0;
            self.prepare_float(to);
            let number = self.float_of(from, X);
            return self.set_float(to, number);
        }
        let word = self.peek(from, target(to));
        self.set(to, word, kind);
    }

    pub(super) fn build(&mut self, to: usize, node: Header, arguments: &[Source]) {
        let words = 1 + node.fields() + self.words_to_box(set_of(arguments));
        if self.room < words {
            self.room = words + self.words_built_next();
            self.require_room(self.room);
        }
        self.room -= words;
        self.box_unchecked(set_of(arguments));
        let is_returned =
            matches!(self.next().meaning(), Meaning::Return { result } if result == Source::Register(to));
        if is_returned && node.kind() == Kind::Constructor {
            self.offer_fields(ConId(node.payload()), arguments);
        }
        self.write_node(to, node, arguments);
    }

    fn words_built_next(&self) -> usize {
        let following = std::iter::successors(self.unit.after(self.pc), |&pc| self.unit.after(pc));
        let words = following.take(LOOKAHEAD).map_while(|pc| match pc.meaning() {
            Meaning::Build { header, .. } => Some(1 + header.fields()),
            Meaning::Move { .. } => Some(0),
            _ => None,
        });
        words.sum()
    }

    /// A lazy node is fresh, and has `arguments` after its state.
    fn write_node(&mut self, to: usize, node: Header, arguments: &[Source]) {
        let (tag, first) = (tag_of(node), node.fields() - arguments.len());
        self.asm.load_number(A, node.bits());
        self.asm.store(header(TOP, 0), A);
        if tag == LAZY {
            self.asm.copy(A, FRESH);
            self.asm.store(state_of(TOP), A);
        }
        for (index, &argument) in (first..).zip(arguments) {
            self.store_source(field(TOP, 0, index), argument);
        }
        self.finish_node(to, tag, 1 + node.fields(), if tag == LAZY { Known::Nothing } else { Known::Value });
    }

    pub(super) fn select(&mut self, to: usize, from: usize, constructor: ConId, index: usize) {
        self.box_float(from);
        let (word, done) = (self.word(from, B), self.asm.label());
        let delay = self.aside(move |compiler| {
            let numbers =
                [constructor.0.into(), index as i64].map(|number| Source::Constant(Word::int(number)));
            let selector = Header::new(Kind::Selector, 4, SELECT.0);
            compiler.require_room(1 + selector.fields());
            compiler.write_node(to, selector, &[Source::Register(from), numbers[0], numbers[1]]);
            compiler.asm.jump(done);
        });
        require_tag(&mut self.asm, word, COMPOUND, A, delay);
        self.asm.branch_unless_half(payload(word, COMPOUND), constructor.0, delay);
        self.asm.copy(target(to), field(word, COMPOUND, index));
        self.set(to, target(to), Known::Nothing);
        self.asm.bind(done);
    }

    pub(super) fn select_field(&mut self) {
        let [subject, constructor, position] = [0, 1, 2];
        self.box_floats(u64::MAX);
        self.require(subject, 0, Known::Value);
        let [subject, constructor, position] =
            [subject, constructor, position].map(|register| self.word(register, A));
        let exit = self.exit();
        require_tag(&mut self.asm, subject, COMPOUND, A, exit);
        self.asm.load_half(A, payload(subject, COMPOUND));
        self.asm.compute(Add, A, A);
        self.asm.compute(Add, A, 1);
        self.asm.branch(A, Different, constructor, exit);
        // The position is a small integer, so four times its word is four bytes too far.
        self.asm.copy(A, position);
        self.asm.shift(Shift::Left, A, 2);
        self.asm.compute(Add, A, subject);
        self.asm.copy(A, Address::At(A, 8 - COMPOUND - 4));
        self.give_back_word(Known::Nothing);
    }

    pub(super) fn variable(&mut self, to: usize, is_hole: bool) {
        if !is_hole {
            let exit = self.exit();
            self.asm.copy(A, OPEN_REGIONS);
            self.asm.branch(A, Greater, 0, exit);
        }
        self.require_room(2);
        self.asm.load_number(A, Header::new(Kind::Variable, 1, 0).bits());
        self.asm.store(header(TOP, 0), A);
        // These two markers differ by the same number in every search.
        let bits = |marker| Word::marker(marker, SearchId(0)).bits();
        let distance = bits(if is_hole { Marker::Hole } else { Marker::Unbound }) - bits(Marker::Unbound);
        self.asm.copy(A, UNBOUND);
        self.asm.sum(A, A, distance as i32);
        self.asm.store(state_of(TOP), A);
        self.finish_node(to, LAZY, 2, Known::Nothing);
    }
}
