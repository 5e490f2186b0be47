//! Moving the arguments of a call to their places, all at once: one may lie where another goes.

use super::Compiler;
use crate::heap::Word;
use crate::interpreter::Source;
use crate::native::assembler::{A, B, Fpr, Gpr, HELD, float_register};
use crate::native::context::Known;
use crate::native::layout::slot;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Word(Gpr),
    Float(Fpr),
    /// Counted from the running frame.
    Slot(usize),
    Constant(Word),
}

impl Place {
    /// Where `register` of the frame that starts at the slot `base` arrives.
    pub fn of(register: usize, base: usize, kind: Known) -> Place {
        let own = match kind {
            Known::Raw => float_register(register).map(Place::Float),
            _ => HELD.get(register).copied().map(Place::Word),
        };
        own.unwrap_or(Place::Slot(base + register))
    }
}

impl Compiler<'_> {
    pub(super) fn place(&self, source: Source) -> Place {
        match source {
            Source::Constant(constant) => Place::Constant(constant),
            Source::Register(register)
                if self.context.is_held(register) || self.kind(register) == Known::Raw =>
            {
                Place::of(register, 0, self.kind(register))
            }
            Source::Register(register) => Place::Slot(register),
        }
    }

    /// It may change `B`.
    pub(super) fn copy_place(&mut self, to: Place, from: Place) {
        match (to, from) {
            _ if to == from => {}
            (Place::Word(to), Place::Word(from)) => self.asm.copy(to, from),
            (Place::Word(to), Place::Float(from)) => self.asm.float_to_bits(to, from),
            (Place::Word(to), Place::Slot(from)) => self.asm.copy(to, slot(from)),
            (Place::Word(to), Place::Constant(constant)) => {
                let constant = self.number(constant.bits());
                self.asm.copy(to, constant);
            }
            (Place::Float(to), Place::Word(from)) => self.asm.float_from_bits(to, from),
            (Place::Float(to), Place::Float(from)) => self.asm.copy_float(to, from),
            (Place::Float(to), Place::Slot(from)) => self.asm.load_float(to, slot(from)),
            (Place::Slot(to), Place::Word(from)) => self.asm.store(slot(to), from),
            (Place::Slot(to), Place::Float(from)) => self.asm.store_float(slot(to), from),
            (Place::Slot(_), _) => {
                self.copy_place(Place::Word(B), from);
                self.copy_place(to, Place::Word(B));
            }
            _ => unreachable!("a constant is no raw float, and is not written"),
        }
    }

    /// Each move is to a different place. It may change `A` and `B`.
    pub(super) fn copy_places(&mut self, mut moves: Vec<(Place, Place)>) {
        moves.retain(|(to, from)| to != from);
        while let Some(&(blocked, _)) = moves.first() {
            match moves.iter().position(|(to, _)| moves.iter().all(|(_, from)| from != to)) {
                Some(free) => {
                    let (to, from) = moves.swap_remove(free);
                    self.copy_place(to, from);
                }
                // Only cycles are left. The one that is opened here ends before the next is.
                None => {
                    self.copy_place(Place::Word(A), blocked);
                    moves
                        .iter_mut()
                        .filter(|(_, from)| *from == blocked)
                        .for_each(|(_, from)| *from = Place::Word(A));
                }
            }
        }
    }
}
