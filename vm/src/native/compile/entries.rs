//! The ways into the main version: from the interpreter, from a return, from a thunk and from a function value.
//!
//! The first two may assume nothing, since the interpreter may have run any part of the function. So
//! they test what the code at their op knows, and leave the op to its handler if that does not hold.

use super::moves::Place;
use super::{Compiler, Lands};
use crate::interpreter::{AFTER_CALL, AFTER_EVAL, Meaning, Pc};
use crate::native::assembler::Condition::{Above, Different};
use crate::native::assembler::{A, Address, B, C, FRAME, HELD, Label, TOP};
use crate::native::context::{Context, Known, members};
use crate::native::layout::*;
use crate::native::routines::require_young_lazy;
use crate::native::store::Version;

/// How an op is come to from outside.
#[derive(Default)]
pub(super) struct Doors {
    /// The places of the registers that it evaluates, as a set.
    evaluates: u64,
    /// Whether code has been made for coming here from a call or a handler.
    is_returned_to: bool,
    /// The landing place for a call, and where that sends other returns.
    after_call: Option<(u64, Label)>,
    /// That of the taker in each seat.
    takers: [Option<u64>; 2],
}

impl Compiler<'_> {
    /// Lets the interpreter enter at `pc`.
    pub(super) fn open_door(&mut self, pc: Pc) {
        self.doors.entry(pc).or_default();
    }

    pub(super) fn note_evaluation(&mut self, place: usize) {
        self.doors.entry(self.pc).or_default().evaluates |= 1 << place;
    }

    pub(super) fn is_first_return_to(&mut self, pc: Pc) -> bool {
        !std::mem::replace(&mut self.doors.entry(pc).or_default().is_returned_to, true)
    }

    /// Goes on after the current op, a call, if this code is the one that does.
    ///
    /// A landing place has the result in `A`, the callee's frame, and in `B` how the caller waits.
    pub(super) fn land_after_call(&mut self) -> Option<Pc> {
        let (call, after) = (self.pc, self.next());
        if !self.is_main || !self.is_first_return_to(after) {
            return None;
        }
        let other = self.asm.label();
        let takers = after.takers().map(|arm| self.land_at_taker(after, arm?));
        let doors = self.doors.entry(after).or_default();
        (doors.after_call, doors.takers) = (Some((self.asm.address(), other)), takers);
        // The interpreter skips the `eval` if it returns a value.
        self.unit.after(after).into_iter().for_each(|skipped| self.open_door(skipped));
        self.asm.branch(B, Different, AFTER_CALL as i32, other);
        self.asm.sum(FRAME, FRAME, -frame_bytes(after));
        self.pc = call;
        self.context = Context::IN_FRAME;
        self.set(after.register_at(0), A, Known::Nothing);
        Some(after)
    }

    /// A landing place that has the fields for `arm` in the lowest machine registers, and the callee's frame.
    fn land_at_taker(&mut self, waiting: Pc, arm: Pc) -> Option<u64> {
        let Meaning::MatchFields { fields, target, .. } = arm.meaning() else { return None };
        let start = self.asm.address();
        self.asm.sum(FRAME, FRAME, -frame_bytes(waiting));
        self.context = Context::IN_FRAME;
        let mut moves: Vec<(Place, Place)> = Vec::new();
        for [index, register] in fields.into_iter().filter(|&[_, register]| target.is_live(register)) {
            let place = Place::of(register, 0, Known::Nothing);
            moves.retain(|&(earlier, _)| earlier != place);
            moves.push((place, Place::Word(HELD[index])));
            self.context.write(register, Known::Nothing);
        }
        self.copy_places(moves);
        self.open_door(target);
        let body = self.edge(target);
        self.asm.jump(body);
        Some(start)
    }

    /// Gives the entry and the landing places of each op.
    pub(super) fn emit_doors(&mut self) -> Vec<(Pc, Option<u64>, Lands)> {
        let mut starts = std::mem::take(&mut self.starts);
        starts.sort_by_key(|start| start.0);
        let doors = std::mem::take(&mut self.doors);
        let emit = |(pc, doors): (Pc, Doors)| {
            let first = starts.partition_point(|start| start.0 < pc);
            let count = starts[first..].partition_point(|start| start.0 == pc);
            self.pc = pc;
            if count == 0 {
                return (pc, None, [None; 3]);
            }
            let (resume, declined) = (self.asm.label(), self.asm.label());
            let land = self.land(&doors, resume);
            self.asm.bind(resume);
            starts[first..first + count].iter().for_each(|(_, label, context)| self.resume(*label, context));
            self.asm.bind(declined);
            self.context = Context::IN_FRAME;
            self.exit_here();

            let entry = self.asm.address();
            self.asm.enter(SAVED_FUEL);
            self.asm.branch(TOP, Above, HEAP_LIMIT, declined);
            self.asm.jump(resume);
            (pc, Some(entry), [land, doors.takers[0], doors.takers[1]])
        };
        doors.into_iter().map(emit).collect()
    }

    /// The fast path of `leave` for a thunk. It may fall into `resume`.
    fn land(&mut self, doors: &Doors, resume: Label) -> Option<u64> {
        let (start, slowly) = (self.asm.address(), self.asm.label_at(self.store.routines.land));
        if let Some((_, other)) = doors.after_call {
            self.asm.bind(other);
            if doors.evaluates == 0 {
                self.asm.jump(slowly);
            }
        }
        for place in members(doors.evaluates) {
            let is_last = doors.evaluates >> place == 1;
            let other = if is_last { slowly } else { self.asm.label() };
            let register = Address::At(FRAME, 8 * self.pc.register_at(place) as i32 - frame_bytes(self.pc));
            self.asm.branch(B, Different, AFTER_EVAL as i32 + place as i32, other);
            self.asm.copy(C, NEWEST_READ);
            self.asm.branch(C, Different, 0, slowly);
            self.asm.copy(B, register);
            require_young_lazy(&mut self.asm, B, C, slowly);
            self.asm.store(state_of(B), A);
            self.asm.store(register, A);
            self.asm.copy(C, OUTER_READ);
            self.asm.store(NEWEST_READ, C);
            self.asm.sum(FRAME, FRAME, -frame_bytes(self.pc));
            if !is_last {
                self.asm.jump(resume);
                self.asm.bind(other);
            }
        }
        doors.after_call.map(|(land, _)| land).or((doors.evaluates != 0).then_some(start))
    }

    /// Goes to `start` if the frame is as `context` knows it, and else falls through.
    fn resume(&mut self, start: Label, context: &Context) {
        let otherwise = self.asm.label();
        self.context = Context::IN_FRAME;
        for register in members(context.known()) {
            let (word, kind) = (self.word(register, B), context.kind(register));
            self.test(word, kind, otherwise);
        }
        self.convert(context);
        self.asm.jump(start);
        self.asm.bind(otherwise);
    }

    /// Loads the arguments of the thunk in `A`, and falls into the function.
    pub(super) fn enter_from_thunk(&mut self) -> u64 {
        let start = self.asm.address();
        self.load_arguments(self.unit.arity, |index| field(A, LAZY, 1 + index));
        start
    }

    /// For each number of new arguments. They are in the lowest registers, and the function value is next.
    pub(super) fn enter_from_function_values(&mut self) -> Vec<u64> {
        let (arity, entry) = (self.unit.arity, self.unit.pc(0));
        let emit = |count: usize| {
            let (start, held) = (self.asm.address(), arity - count);
            self.asm.copy(A, HELD[count]);
            for index in (0..count).rev() {
                self.copy_place(Place::of(held + index, 0, Known::Nothing), Place::Word(HELD[index]));
            }
            self.load_arguments(held, |index| field(A, BOXED, index));
            self.go_to_version(Version::general(entry));
            start
        };
        (1..=arity.min(row::MOST_APPLIED)).map(emit).collect()
    }

    fn load_arguments(&mut self, count: usize, address: impl Fn(usize) -> Address) {
        for index in (0..count).filter(|&index| self.unit.pc(0).is_live(index)) {
            let word = HELD.get(index).copied().unwrap_or(B);
            self.asm.copy(word, address(index));
            self.copy_place(Place::of(index, 0, Known::Nothing), Place::Word(word));
        }
    }
}
