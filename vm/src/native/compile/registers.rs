//! Reading, writing, checking and boxing the registers of a frame.

use super::Compiler;
use crate::heap::Word;
use crate::interpreter::{AFTER_EVAL, Source};
use crate::native::assembler::Condition::{Above, AtMost};
use crate::native::assembler::{
    A, Address, B, FRAME, Fpr, Gpr, HELD, Label, Operand, TOP, X, float_register,
};
use crate::native::context::{Context, Known, TRACKED, members};
use crate::native::layout::*;
use crate::native::routines::{NEXT_FRAME, WAITING, require_tag};

pub(super) const FLOAT_WORDS: usize = 2;

/// The registers among `sources`, as a set.
pub(super) fn set_of(sources: &[Source]) -> u64 {
    sources.iter().fold(0, |set, source| match *source {
        Source::Register(register) if register < TRACKED => set | 1 << register,
        _ => set,
    })
}

/// Where to compute the word for `register`.
pub(super) fn target(register: usize) -> Gpr {
    HELD.get(register).copied().unwrap_or(A)
}

impl Compiler<'_> {
    pub(super) fn kind_of(&self, source: Source) -> Known {
        match source {
            Source::Register(register) => self.kind(register),
            Source::Constant(constant) => Known::of(constant),
        }
    }

    /// Bits that the program chose. Only short ones go into the code, where they could be taken for instructions.
    pub(super) fn number(&mut self, bits: u64) -> Operand {
        match i16::try_from(bits as i64) {
            Ok(short) => Operand::Number(short.into()),
            Err(_) => Address::Data(self.store.constant(bits)).into(),
        }
    }

    /// Where the word of `source` is. It must not be raw.
    pub(super) fn operand(&mut self, source: Source) -> Operand {
        match source {
            Source::Constant(constant) => self.number(constant.bits()),
            Source::Register(register) if self.context.is_held(register) => HELD[register].into(),
            Source::Register(register) => {
                assert_ne!(self.kind(register), Known::Raw);
                slot(register).into()
            }
        }
    }

    /// Loads `register` if it has a machine register.
    pub(super) fn hold(&mut self, register: usize) {
        if register < HELD.len() && !self.context.is_held(register) {
            let from = self.operand(Source::Register(register));
            self.asm.copy(HELD[register], from);
            self.context.note_loaded(register);
        }
    }

    /// The machine register with the word of `register`: its own, or else `scratch`.
    pub(super) fn word(&mut self, register: usize, scratch: Gpr) -> Gpr {
        self.hold(register);
        self.peek(Source::Register(register), scratch)
    }

    /// As `word`, but it leaves the context as it is.
    pub(super) fn peek(&mut self, source: Source, scratch: Gpr) -> Gpr {
        match self.operand(source) {
            Operand::Register(held) => held,
            other => {
                self.asm.copy(scratch, other);
                scratch
            }
        }
    }

    pub(super) fn set(&mut self, register: usize, word: Gpr, kind: Known) {
        match HELD.get(register) {
            Some(&held) => self.asm.copy(held, word),
            None => self.asm.store(slot(register), word),
        }
        self.context.write(register, kind);
    }

    /// Gives `register` another word for the same value, wherever it is.
    pub(super) fn replace(&mut self, register: usize, word: Gpr) {
        if self.context.is_held(register) {
            self.asm.copy(HELD[register], word);
        }
        if self.context.is_saved(register) {
            self.asm.store(slot(register), word);
        }
    }

    pub(super) fn store_source(&mut self, address: Address, source: Source) {
        match self.operand(source) {
            Operand::Number(number) => self.asm.store_number(address, number),
            _ => {
                let word = self.peek(source, A);
                self.asm.store(address, word);
            }
        }
    }

    /// The float register with the number of `source`, a float: its own, or else `scratch`. It may change `A`.
    pub(super) fn float_of(&mut self, source: Source, scratch: Fpr) -> Fpr {
        let address = match source {
            Source::Register(register) if self.kind(register) == Known::Raw => match float_register(register)
            {
                Some(own) => return own,
                None => slot(register),
            },
            Source::Register(_) => field(self.peek(source, A), BOXED, 0),
            Source::Constant(constant) => {
                let number = constant.as_float().expect("the caller has checked the kind");
                Address::Data(self.store.constant(number.to_bits()))
            }
        };
        self.asm.load_float(scratch, address);
        scratch
    }

    /// Comes before the effect of an op that ends in `set_float`.
    pub(super) fn prepare_float(&mut self, register: usize) {
        if register >= TRACKED {
            self.require_room(FLOAT_WORDS);
        }
    }

    pub(super) fn set_float(&mut self, register: usize, number: Fpr) {
        match float_register(register) {
            Some(own) => self.asm.copy_float(own, number),
            None if register < TRACKED => self.asm.store_float(slot(register), number),
            None => return self.set_boxed(register, number),
        }
        self.context.write(register, Known::Raw);
    }

    fn set_boxed(&mut self, register: usize, number: Fpr) {
        self.asm.copy(A, Address::Data(self.store.constant(FLOAT_HEADER)));
        self.asm.store(header(TOP, 0), A);
        self.asm.store_float(field(TOP, 0, 0), number);
        self.finish_node(register, BOXED, FLOAT_WORDS, Known::Float);
    }

    /// Puts the node of `words` at the top of the heap in `register`.
    pub(super) fn finish_node(&mut self, register: usize, tag: i32, words: usize, kind: Known) {
        self.asm.sum(target(register), TOP, tag);
        self.asm.sum(TOP, TOP, 8 * words as i32);
        self.set(register, target(register), kind);
    }

    /// Exits unless the heap has room for `words`.
    pub(super) fn require_room(&mut self, words: usize) {
        let exit = self.exit();
        self.asm.sum(A, TOP, 8 * words as i32);
        self.asm.branch(A, Above, HEAP_LIMIT, exit);
    }

    /// The words that it takes to box the raw ones among `registers`.
    pub(super) fn words_to_box(&self, registers: u64) -> usize {
        FLOAT_WORDS * (self.context.raw() & registers).count_ones() as usize
    }

    /// Boxes the raw ones among `registers`, or exits.
    pub(super) fn box_floats(&mut self, registers: u64) {
        if self.context.raw() & registers != 0 {
            self.require_room(self.words_to_box(registers));
            self.box_unchecked(registers);
        }
    }

    pub(super) fn box_float(&mut self, register: usize) {
        self.box_floats(set_of(&[Source::Register(register)]));
    }

    pub(super) fn box_unchecked(&mut self, registers: u64) {
        for register in members(self.context.raw() & registers) {
            let number = self.float_of(Source::Register(register), X);
            self.set_boxed(register, number);
        }
    }

    /// Puts those of `registers` in the frame that are only held.
    pub(super) fn save(&mut self, registers: u64) {
        for register in members(self.context.unsaved() & registers) {
            self.asm.store(slot(register), HELD[register]);
            self.context.note_saved(register);
        }
    }

    /// Makes the frame as the interpreter expects it. It changes only `A`.
    ///
    /// The boxes may pass the limit of the eden, into its reserve. That happens once, since native code is
    /// not entered beyond the limit.
    pub(super) fn spill(&mut self) {
        self.store.headroom = self.store.headroom.max(self.words_to_box(u64::MAX));
        self.box_unchecked(u64::MAX);
        self.save(u64::MAX);
    }

    /// Turns the context into `wanted`, which must follow from it.
    pub(super) fn convert(&mut self, wanted: &Context) {
        self.box_floats(!wanted.raw());
        for register in members(wanted.raw() & !self.context.raw()) {
            let number = self.float_of(Source::Register(register), float_register(register).unwrap_or(X));
            self.set_float(register, number);
        }
        members(wanted.held()).for_each(|register| self.hold(register));
        self.save(!wanted.unsaved());
        self.context = *wanted;
    }

    /// Jumps unless `word` is of this kind. It may change `A`.
    pub(super) fn test(&mut self, word: Gpr, kind: Known, otherwise: Label) {
        match kind {
            Known::Nothing => {}
            Known::Value => self.asm.branch_if_none(word, TAG, otherwise),
            Known::Int => self.asm.branch_if_none(word, Word::int(0).bits() as u8, otherwise),
            Known::Char => self.asm.branch_unless_low_byte(word, CHARACTER, otherwise),
            Known::Float | Known::Raw => {
                require_tag(&mut self.asm, word, BOXED, A, otherwise);
                self.asm.branch_unless_byte(header(word, BOXED), FLOAT_HEADER as u8, otherwise);
            }
        }
    }

    /// Evaluates `register`, which the op has at `place`, and exits unless it is of this kind.
    pub(super) fn require(&mut self, register: usize, place: usize, kind: Known) {
        let known = self.kind(register);
        if known == kind
            || (kind == Known::Value && known != Known::Nothing)
            || (kind.is_float() && known.is_float())
        {
            return;
        }
        self.box_float(register);
        self.hold(register);
        let again = self.asm.here();
        let word = self.word(register, B);
        let lazy =
            if kind == Known::Value { self.force_if_unknown(register, place, word, again) } else { None };
        let otherwise = lazy.unwrap_or_else(|| self.force_or_exit(register, place, word, again));
        self.test(word, kind, otherwise);
        self.context.learn(register, kind);
    }

    /// A label that evaluates `word`, of `register`, unless that is known to be a value.
    pub(super) fn force_if_unknown(
        &mut self,
        register: usize,
        place: usize,
        word: Gpr,
        again: Label,
    ) -> Option<Label> {
        (self.kind(register) == Known::Nothing).then(|| {
            self.note_evaluation(place);
            self.aside(move |compiler| compiler.force(register, place, word, again))
        })
    }

    pub(super) fn learn_evaluated(&mut self, register: usize) {
        if self.kind(register) == Known::Nothing {
            self.context.learn(register, Known::Value);
        }
    }

    /// A label for when `word`, of `register`, has failed a test that starts at `again`.
    pub(super) fn force_or_exit(&mut self, register: usize, place: usize, word: Gpr, again: Label) -> Label {
        if self.kind(register) != Known::Nothing {
            return self.exit();
        }
        self.note_evaluation(place);
        self.aside(move |compiler| {
            let exit = compiler.exit();
            compiler.asm.branch_if_any(word, TAG, exit);
            compiler.force(register, place, word, again);
        })
    }

    /// Goes to `again` if the lazy `word` has a value, and else starts its evaluation.
    pub(super) fn force(&mut self, register: usize, place: usize, word: Gpr, again: Label) {
        let [found, unknown, enter] = [(); 3].map(|()| self.asm.label());
        self.asm.copy(A, state_of(word));
        self.asm.branch_if_none(A, TAG, unknown);
        self.asm.bind(found);
        self.replace(register, A);
        self.asm.jump(again);

        self.asm.bind(unknown);
        self.asm.branch(A, AtMost, 0, enter);
        self.asm.call(self.store.routines.read);
        self.asm.branch_if_any(A, TAG, found);

        self.asm.bind(enter);
        self.box_floats(u64::MAX);
        self.save(u64::MAX);
        let thunk = self.operand(Source::Register(register));
        self.asm.copy(A, thunk);
        self.load_op();
        self.asm.sum(NEXT_FRAME, FRAME, frame_bytes(self.pc));
        self.asm.sum(WAITING, B, AFTER_EVAL as i32 + place as i32);
        self.asm.jump_to(self.store.routines.force);
    }
}
