//! The code that all compiled functions share.

use super::assembler::Condition::{AtLeast, Different, Equal, Less, NotBelow};
use super::assembler::Operation::{Add, And, Subtract};
use super::assembler::{A, Address, Assembler, B, C, FRAME, FUEL, Gpr, HELD, Label, Shift};
use super::layout::*;
use super::memory::Memory;
use crate::heap::{Entry, EntryKind, Field, Kind, World};
use crate::interpreter::{Pc, REQUEST};

/// The addresses of the routines, and of the words that they use.
///
/// An *exit* has all live registers in the frame, an op in `B`, and its handler in `C`.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines {
    /// Lets the interpreter return the result in `A`. It starts the code, so it is the `land` of a new op.
    pub land: u64,
    pub exit: u64,
    /// An exit that counts a miss of the row or link in `A`.
    pub miss: u64,
    /// An exit, unless it can enter the thunk in `A`, with the frame in `NEXT_FRAME` and the return word in `WAITING`.
    pub force: u64,
    /// Turns the state in `A`, an entry or another lazy node, into a value if the running branch has one for it.
    pub read: u64,
    /// The word for the row or link that was missed once too often.
    pub requested: u64,
    /// The words that hold `land`, the address of the rows, and the bits that decide on random exits.
    pub origin: u64,
    pub rows: u64,
    pub dice: u64,
}

pub(super) const NEXT_FRAME: Gpr = HELD[0];
pub(super) const WAITING: Gpr = HELD[1];
const ROW: Gpr = HELD[2];
const SPARE: Gpr = HELD[3];
const CODE: Gpr = HELD[4];

impl Routines {
    /// Code is requested when it has been missed `patience` times.
    pub fn install(memory: &mut Memory, patience: i32) -> Option<Routines> {
        let mut routines = Routines {
            land: memory.code_start(),
            requested: memory.keep(&[0]),
            origin: memory.keep(&[memory.code_start()]),
            rows: memory.keep(&[memory.rows()]),
            dice: memory.keep(&[u64::MAX]),
            ..Routines::default()
        };
        let asm = &mut Assembler::new(memory.code_start());
        asm.store(slot(0), A);
        load_op(asm, Pc::returning(), Pc::returning().handler());
        routines.exit = asm.address();
        let exit = asm.here();
        asm.leave(SAVED_FUEL);

        let missed_row = asm.here();
        asm.copy(A, ROW);
        routines.miss = asm.address();
        routines.count_miss(asm, patience, exit);
        routines.force = asm.address();
        routines.enter_thunk(asm, exit, missed_row);
        routines.read = asm.address();
        read_state(asm);
        memory.append(&std::mem::replace(asm, Assembler::new(0)).finish())?;
        Some(routines)
    }

    fn count_miss(&self, asm: &mut Assembler, patience: i32, exit: Label) {
        asm.copy(SPARE, Address::At(A, row::HEAT));
        asm.compute(Add, SPARE, 1);
        asm.store(Address::At(A, row::HEAT), SPARE);
        asm.branch(SPARE, Less, patience, exit);
        asm.store(Address::Data(self.requested), A);
        asm.load_number(C, REQUEST as usize as u64);
        asm.jump(exit);
    }

    /// Turns the number of a function into the address of its row.
    pub fn find_row(&self, asm: &mut Assembler, function: Gpr, otherwise: Label) {
        asm.branch(function, NotBelow, row::COUNT as i32, otherwise);
        asm.shift(Shift::Left, function, row::BYTES.ilog2() as u8);
        asm.compute(Add, function, Address::Data(self.rows));
    }

    /// The fast path of `force`.
    fn enter_thunk(&self, asm: &mut Assembler, exit: Label, missed_row: Label) {
        asm.copy(SPARE, state_of(A));
        asm.branch(SPARE, Different, FRESH, exit);
        require_young_lazy(asm, A, SPARE, exit);
        asm.load_half(ROW, payload(A, LAZY));
        self.find_row(asm, ROW, exit);
        asm.copy(CODE, Address::At(ROW, row::ENTRIES));
        asm.branch(CODE, Equal, 0, missed_row);
        asm.branch(FRAME, NotBelow, STACK_LIMIT, exit);
        asm.load_half(SPARE, Address::At(ROW, row::THUNK_STEPS));
        asm.branch(FUEL, Less, SPARE, exit);

        asm.compute(Subtract, FUEL, SPARE);
        asm.copy(SPARE, CLAIM);
        asm.store(state_of(A), SPARE);
        asm.copy(FRAME, NEXT_FRAME);
        asm.store(RETURN_WORD, WAITING);
        asm.copy(SPARE, NEWEST_READ);
        asm.store(OUTER_READ, SPARE);
        asm.store_number(NEWEST_READ, 0);
        asm.jump_to_register(CODE);
    }
}

/// The paths of `force_shared` that find a value.
fn read_state(asm: &mut Assembler) {
    let [indirection, noted, newer, none] = [(); 4].map(|()| asm.label());
    let world = |name| Address::At(B, World::offset(name));
    let entry = |name| Address::At(A, Entry::offset(name));
    require_kind(asm, A, LAZY, Kind::Entry, B, indirection);
    asm.copy(B, entry("role"));
    asm.branch(B, Different, (EntryKind::Value as u64).to_word().bits() as i32, none);
    asm.copy(B, entry("world"));
    asm.copy(C, world("users"));
    asm.branch(C, Equal, 0_u64.to_word().bits() as i32, none);
    asm.copy(C, world("status"));
    asm.shift(Shift::Right, C, 1);
    asm.branch(C, Different, ACTIVE_STATUS, none);
    asm.copy(A, entry("data"));
    asm.branch_if_none(A, TAG, none);
    asm.copy(C, NEWEST_READ);
    asm.branch(C, Equal, 0, newer);
    asm.copy(C, Address::At(C, World::offset("depth")));
    asm.branch(C, AtLeast, world("depth"), noted);
    asm.bind(newer);
    asm.store(NEWEST_READ, B);
    asm.bind(noted);
    asm.come_back();

    asm.bind(indirection);
    asm.copy(A, state_of(A));
    asm.bind(none);
    asm.come_back();
}

/// Makes `pc` the op of an exit.
pub(super) fn load_op(asm: &mut Assembler, pc: Pc, handler: crate::interpreter::Handler) {
    asm.load_number(B, pc.bits());
    asm.load_number(C, handler as usize as u64);
}

/// As `Region::holds_lazy`, for the young generation.
pub(super) fn require_young_lazy(asm: &mut Assembler, word: Gpr, scratch: Gpr, otherwise: Label) {
    asm.copy(scratch, word);
    asm.compute(Subtract, scratch, YOUNG_START);
    asm.shift(Shift::RotateRight, scratch, 3);
    asm.branch(scratch, NotBelow, YOUNG_WORDS, otherwise);
}

pub(super) fn require_tag(asm: &mut Assembler, word: Gpr, tag: i32, scratch: Gpr, otherwise: Label) {
    asm.sum(scratch, word, -tag);
    asm.branch_if_any(scratch, TAG, otherwise);
}

/// `word` must have `tag`.
pub(super) fn require_kind(
    asm: &mut Assembler,
    word: Gpr,
    tag: i32,
    kind: Kind,
    scratch: Gpr,
    otherwise: Label,
) {
    asm.load_half(scratch, header(word, tag));
    asm.compute(And, scratch, KIND_BITS);
    asm.branch(scratch, Different, kind_bits(kind), otherwise);
}
