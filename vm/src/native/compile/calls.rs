//! Calls, applications and returns.

use super::Compiler;
use super::moves::Place;
use super::registers::set_of;
use crate::heap::{ConId, EntryKind, Kind};
use crate::interpreter::{AFTER_CALL, APPLIED, INLINE, Pc, RETURN_KIND, Source};
use crate::native::assembler::Condition::{AtMost, Different, Equal, NotBelow};
use crate::native::assembler::Operation::{Add, And};
use crate::native::assembler::{A, Address, Assembler, B, C, FRAME, HELD, Shift};
use crate::native::context::Known;
use crate::native::layout::*;
use crate::native::routines::{require_kind, require_tag};
use crate::native::store::Version;

impl Compiler<'_> {
    pub(super) fn call(&mut self, entry: Pc, arguments: &[Source], is_tail: bool) -> Option<Pc> {
        self.box_floats(self.kept(is_tail));
        let kind = |index: usize| arguments.get(index).map_or(Known::Nothing, |&source| self.kind_of(source));
        let version = Version::assuming(entry, self.unit.contains(entry), kind);
        self.take_call_step(is_tail);
        let live = arguments.iter().copied().enumerate().filter(|&(index, _)| entry.is_live(index));
        self.pass(live, is_tail);
        let call = self.pc;
        self.go_to_version(version);
        self.pc = call;
        if is_tail { None } else { self.land_after_call() }
    }

    pub(super) fn apply(&mut self, function: usize, arguments: &[Source], is_tail: bool) -> Option<Pc> {
        if (1..=row::MOST_APPLIED).contains(&arguments.len()) {
            self.apply_evenly(function, arguments, is_tail);
        } else {
            self.exit_here();
        }
        if is_tail { None } else { self.land_after_call() }
    }

    fn apply_evenly(&mut self, function: usize, arguments: &[Source], is_tail: bool) {
        let all = [arguments, &[Source::Register(function)]].concat();
        self.box_floats(self.kept(is_tail) | set_of(&all));
        self.hold(function);
        let again = self.asm.here();
        let (word, exit) = (self.word(function, B), self.exit());
        let no_box = self.force_or_exit(function, APPLIED, word, again);
        require_tag(&mut self.asm, word, BOXED, A, no_box);
        require_kind(&mut self.asm, word, BOXED, Kind::Partial, A, exit);
        self.asm.load_half(C, payload(word, BOXED));
        self.store.routines.find_row(&mut self.asm, C, exit);
        self.asm.load_half(A, header(word, BOXED));
        self.asm.shift(Shift::Right, A, FIELDS_SHIFT);
        self.asm.compute(Add, A, arguments.len() as i32);
        let uneven = self.aside(move |compiler| {
            compiler.asm.branch(B, Different, 0, exit);
            compiler.spill();
            compiler.asm.copy(A, C);
            compiler.load_op();
            compiler.asm.jump_to(compiler.store.routines.miss);
        });
        self.asm.load_half(B, Address::At(C, row::ARITY));
        self.asm.branch(A, Different, B, uneven);
        self.take_call_step(is_tail);
        self.pass(all.into_iter().enumerate(), is_tail);
        self.asm.jump_through(Address::At(C, row::ENTRIES + 8 * arguments.len() as i32));
    }

    /// The registers that the caller's frame keeps.
    fn kept(&self, is_tail: bool) -> u64 {
        if is_tail {
            return 0;
        }
        let after = self.next();
        after.live() & !set_of(&[Source::Register(after.register_at(0))])
    }

    fn take_call_step(&mut self, is_tail: bool) {
        if !is_tail {
            let exit = self.exit();
            self.asm.branch(FRAME, NotBelow, STACK_LIMIT, exit);
        }
        self.take_step();
    }

    /// Makes the callee's frame the running one, with `arguments` for its registers. It keeps `C`.
    fn pass(&mut self, arguments: impl Iterator<Item = (usize, Source)>, is_tail: bool) {
        self.save(self.kept(is_tail));
        let bytes = if is_tail { 0 } else { frame_bytes(self.next()) };
        let to = |index, source| Place::of(index, bytes as usize / 8, self.kind_of(source));
        self.copy_places(arguments.map(|(index, source)| (to(index, source), self.place(source))).collect());
        if !is_tail {
            self.asm.sum(FRAME, FRAME, bytes);
            self.asm.load_number(A, self.next().bits() + AFTER_CALL);
            self.asm.store(RETURN_WORD, A);
        }
    }

    /// Returns the `fields` of a constructor if the caller has a taker for it, and else falls through.
    pub(super) fn offer_fields(&mut self, constructor: ConId, fields: &[Source]) {
        if fields.len() > INLINE {
            return;
        }
        let [declined, second, seated] = [(); 3].map(|()| self.asm.label());
        let moves =
            HELD.iter().zip(fields).map(|(&held, &field)| (Place::Word(held), self.place(field))).collect();
        let after_call = self.aside(move |compiler| {
            let take_seat = |asm: &mut Assembler, seat: i32, otherwise| {
                asm.branch_unless_half(Address::At(B, OP_SEATS + 4 * seat), constructor.0, otherwise);
                asm.load_half(C, Address::At(B, OP_TAKER_LANDS + 4 * seat));
            };
            take_seat(&mut compiler.asm, 0, second);
            compiler.asm.bind(seated);
            compiler.asm.branch(C, Equal, 0, declined);
            compiler.copy_places(moves);
            compiler.jump_to_land();
            compiler.asm.bind(second);
            take_seat(&mut compiler.asm, 1, declined);
            compiler.asm.jump(seated);
        });
        self.asm.copy(B, RETURN_WORD);
        self.asm.branch_if_none(B, RETURN_KIND as u8, after_call);
        self.asm.bind(declined);
    }

    /// Returns a value, or a lazy node that cannot lead to the running thunk, through the landing place of the op that waits.
    pub(super) fn give_back(&mut self, result: Source) {
        self.box_floats(set_of(&[result]));
        let word = self.operand(result);
        self.asm.copy(A, word);
        self.give_back_word(self.kind_of(result));
    }

    /// The same for the word in `A`.
    pub(super) fn give_back_word(&mut self, kind: Known) {
        if kind == Known::Nothing {
            let (ready, exit) = (self.asm.label(), self.exit());
            let lazy = self.aside(move |compiler| {
                compiler.asm.copy(B, state_of(A));
                let unevaluated = compiler.asm.label();
                compiler.asm.branch_if_none(B, TAG, unevaluated);
                compiler.asm.copy(A, B);
                compiler.asm.jump(ready);
                compiler.asm.bind(unevaluated);
                compiler.asm.branch(B, AtMost, 0, ready);
                compiler.asm.branch_unless_half(payload(B, LAZY), EntryKind::Value.header().payload(), exit);
                compiler.asm.jump(ready);
            });
            self.asm.branch_if_none(A, TAG, lazy);
            self.asm.bind(ready);
        }
        self.asm.copy(B, RETURN_WORD);
        self.asm.copy(C, B);
        self.asm.compute(And, C, !(RETURN_KIND as i32));
        self.asm.compute(And, B, RETURN_KIND as i32);
        self.asm.load_half(C, Address::At(C, OP_LAND));
        self.jump_to_land();
    }

    /// To the one in `C`.
    fn jump_to_land(&mut self) {
        self.asm.compute(Add, C, Address::Data(self.store.routines.origin));
        self.asm.jump_to_register(C);
    }
}
