//! The code that all compiled functions share.

mod forks;
mod frames;
mod reads;
mod returns;

use super::assembler::Condition::{AtMost, Different, Equal, Less, NotBelow};
use super::assembler::Operation::{Add, And, Subtract};
use super::assembler::{A, Address, Assembler, B, C, FRAME, FUEL, Gpr, HELD, KEPT, Label, Shift};
use super::layout::*;
use super::memory::{MOST_CODE, Memory};
use crate::heap::{Entry, Kind, World};
use crate::interpreter::{Pc, REQUEST, REQUEST_HERE};

/// The addresses of the routines, and of the words that they use.
///
/// An *exit* has all live registers in the frame, an op in `B`, and its handler in `C`.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines {
    /// Returns the result in `A` to any frame. It starts the code, so it is the `land` of a new op.
    pub land: u64,
    pub exit: u64,
    /// An exit that counts a miss of the row or link in `A`.
    pub miss: u64,
    /// An exit, unless it can enter the thunk in `A`, with the frame in `NEXT_FRAME` and the return word in `WAITING`.
    pub force: u64,
    /// Turns the state in `A`, an entry or another lazy node, into a value if the running branch has one for it.
    pub read: u64,
    /// Turns the lazy node in `A` into a value or a plain variable, or else into zero, and notes nothing.
    pub peek: u64,
    /// Goes on at the op in `B`, in either tier. All live registers must be in the frame.
    pub go_on: u64,
    /// Forks, with the op in `B` for the right side. It leaves zero in `A` if there is no room for that.
    pub fork: u64,
    /// Count a choice whose left side, or right side, is known to fail after `SPARED_STEPS` and `SPARED_CHOICES`.
    pub spare: [u64; 2],
    /// An exit at an op that fails, unless the right side of the latest fork can go on at once.
    pub backtrack: u64,
    /// The word for the row or link that was missed once too often.
    pub requested: u64,
    /// The word that counts down how often native code goes on at an op without a door.
    handovers: u64,
    /// The words that hold `land`, the address of the rows, and the bits that decide on random exits.
    pub origin: u64,
    pub rows: u64,
    pub dice: u64,
}

/// The function of one in so many handovers is compiled. With it they make a prime, so that no loop keeps time with them.
const HANDOVERS: i32 = 1008;

pub(super) const NEXT_FRAME: Gpr = HELD[0];
pub(super) const WAITING: Gpr = HELD[1];
pub(super) const SPARED_STEPS: Gpr = KEPT[0];
pub(super) const SPARED_CHOICES: Gpr = KEPT[1];
const ROW: Gpr = HELD[2];
const SPARE: Gpr = HELD[3];
const CODE: Gpr = HELD[4];

impl Routines {
    /// Code is requested when it has been missed `patience` times.
    pub fn install(memory: &mut Memory, patience: i32) -> Option<Routines> {
        let mut routines = Routines {
            land: memory.code_start(),
            requested: memory.keep(&[0]),
            handovers: memory.keep(&[HANDOVERS as u64]),
            origin: memory.keep(&[memory.code_start()]),
            rows: memory.keep(&[memory.rows()]),
            dice: memory.keep(&[u64::MAX]),
            ..Routines::default()
        };
        let asm = &mut Assembler::new(memory.code_start());
        let [slowly, exit, hand_over] = [(); 3].map(|()| asm.label());
        routines.give_back(asm, slowly, hand_over);
        asm.bind(slowly);
        asm.store(slot(0), A);
        load_op(asm, Pc::returning(), Pc::returning().handler());
        routines.exit = asm.address();
        asm.bind(exit);
        asm.leave(SAVED_FUEL);

        asm.bind(hand_over);
        routines.count_handover(asm, exit);

        let missed_row = asm.here();
        asm.copy(A, ROW);
        routines.miss = asm.address();
        routines.count_miss(asm, patience, exit);
        routines.force = asm.address();
        routines.enter_thunk(asm, exit, missed_row);
        routines.read = asm.address();
        reads::read(asm);
        routines.peek = asm.address();
        reads::peek(asm);
        routines.go_on = asm.address();
        routines.go_on(asm, hand_over);
        routines.install_forks(asm, exit, hand_over);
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

    fn count_handover(&self, asm: &mut Assembler, exit: Label) {
        let (counter, request) = (Address::Data(self.handovers), asm.label());
        asm.copy(A, counter);
        asm.count_down(A, request);
        asm.store(counter, A);
        asm.jump(exit);
        asm.bind(request);
        asm.copy(A, HANDOVERS);
        asm.store(counter, A);
        asm.load_number(C, REQUEST_HERE as usize as u64);
        asm.jump(exit);
    }

    /// An op that has a door is entered behind the door's first part, which takes over from the interpreter.
    fn go_on(&self, asm: &mut Assembler, hand_over: Label) {
        let mut door = Assembler::new(0);
        door.enter(SAVED_FUEL);
        asm.copy(C, Address::At(B, OP_RUN));
        asm.copy(A, C);
        asm.compute(Subtract, A, Address::Data(self.origin));
        asm.branch(A, NotBelow, MOST_CODE as i32, hand_over);
        asm.compute(Add, C, door.address() as i32);
        asm.jump_to_register(C);
    }

    /// Turns the number of a function into the address of its row.
    pub fn find_row(&self, asm: &mut Assembler, function: Gpr, otherwise: Label) {
        asm.branch(function, NotBelow, row::COUNT as i32, otherwise);
        asm.shift(Shift::Left, function, row::BYTES.ilog2() as u8);
        asm.compute(Add, function, Address::Data(self.rows));
    }

    /// The paths of `force` and `force_shared` that enter a thunk.
    fn enter_thunk(&self, asm: &mut Assembler, exit: Label, missed_row: Label) {
        let [is_fresh, has_state] = [(); 2].map(|()| asm.label());
        asm.copy(SPARE, state_of(A));
        asm.branch(SPARE, Different, FRESH, has_state);
        require_young_lazy(asm, A, SPARE, exit);
        asm.bind(is_fresh);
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

        // What failed branches have left is passed over. If it is young, the collector knows of this node.
        asm.bind(has_state);
        require_young_lazy(asm, SPARE, ROW, exit);
        let stale = asm.here();
        require_entry(asm, SPARE, ROW, exit);
        asm.copy(ROW, in_entry(SPARE, "world"));
        asm.branch_on(in_world(ROW, "users"), Different, counted(0), exit);
        asm.copy(SPARE, in_entry(SPARE, "previous"));
        asm.branch(SPARE, Different, FRESH, stale);
        asm.jump(is_fresh);
    }
}

fn in_world(world: Gpr, field: &str) -> Address {
    Address::At(world, World::offset(field))
}

fn in_entry(entry: Gpr, field: &str) -> Address {
    Address::At(entry, Entry::offset(field))
}

/// As `Entry::of`.
fn require_entry(asm: &mut Assembler, state: Gpr, scratch: Gpr, otherwise: Label) {
    asm.branch_if_any(state, TAG, otherwise);
    asm.branch(state, AtMost, 0, otherwise);
    require_kind(asm, state, LAZY, Kind::Entry, scratch, otherwise);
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
