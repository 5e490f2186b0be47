//! Where native code finds things: in the engine, in a frame, in a node, and in its own tables.

use std::mem::offset_of;

use super::assembler::{Address, ENGINE, FRAME, Gpr};
use crate::engine::Engine;
use crate::heap::{Heap, Word, layout};
use crate::interpreter::{Ahead, LINKAGE, Pc, Stack};
use crate::search::{RunningSearch, Searches};

pub(super) use layout::*;

const fn in_engine(offset: usize) -> Address {
    Address::At(ENGINE, offset as i32)
}

const HEAP: usize = offset_of!(Engine, heap);
const STACK: usize = offset_of!(Engine, stack);
const SEARCH: usize = offset_of!(Engine, search);
const SEARCHES: usize = offset_of!(Engine, searches);

pub(super) const SAVED_FUEL: Address = in_engine(Engine::FUEL);
pub(super) const SAVED_TOP: Address = in_engine(HEAP + Heap::TOP);
pub(super) const HEAP_LIMIT: Address = in_engine(HEAP + Heap::LIMIT);
pub(super) const YOUNG_START: Address = in_engine(HEAP + Heap::YOUNG_START);
pub(super) const YOUNG_WORDS: Address = in_engine(HEAP + Heap::YOUNG_WORDS);
pub(super) const STACK_LIMIT: Address = in_engine(STACK + Stack::LIMIT);
pub(super) const STACK_BOTTOM: Address = in_engine(STACK + Stack::BOTTOM);
pub(super) const FROZEN: Address = in_engine(STACK + Stack::FROZEN);
pub(super) const OPEN_REGIONS: Address = in_engine(offset_of!(Engine, ahead) + Ahead::OPEN);
pub(super) const FRESH: Address = in_engine(SEARCH + RunningSearch::FRESH);
pub(super) const UNBOUND: Address = in_engine(SEARCH + RunningSearch::UNBOUND);
pub(super) const CLAIM: Address = in_engine(SEARCH + RunningSearch::CLAIM);
pub(super) const NEWEST_READ: Address = in_engine(SEARCH + RunningSearch::NEWEST_READ);
pub(super) const ACTIVE_STATUS: Address = in_engine(SEARCH + RunningSearch::ACTIVE_STATUS);
pub(super) const CLAIMANT: Address = in_engine(SEARCH + RunningSearch::CLAIMANT);
pub(super) const WORLD: Address = in_engine(SEARCH + RunningSearch::WORLD);
pub(super) const CONTEXT: Address = in_engine(SEARCH + RunningSearch::CONTEXT);
pub(super) const ALTERNATIVES: Address = in_engine(SEARCH + RunningSearch::ALTERNATIVES);
pub(super) const CHOICES: Address = in_engine(SEARCH + RunningSearch::CHOICES);
pub(super) const PATH: Address = in_engine(SEARCH + RunningSearch::PATH);
pub(super) const RECORDS_PATH: Address = in_engine(SEARCH + RunningSearch::RECORDS_PATH);
pub(super) const DEBT: Address = in_engine(SEARCH + RunningSearch::DEBT);
pub(super) const MAX_CHOICES: Address = in_engine(SEARCH + RunningSearch::MAX_CHOICES);
pub(super) const REPORTS_FORKS: Address = in_engine(SEARCH + RunningSearch::REPORTS_FORKS);
pub(super) const WOKEN: Address = in_engine(SEARCH + RunningSearch::WOKEN);
pub(super) const DECISION_LOG: Address = in_engine(SEARCHES + Searches::DECISION_LOG);
pub(super) const TOTAL_CHOICES: Address = in_engine(SEARCHES + Searches::TOTAL_CHOICES);
pub(super) const INTERRUPTIONS: Address = in_engine(SEARCHES + Searches::INTERRUPTIONS);
#[cfg(feature = "trace")]
pub(super) const TRACER: Address = in_engine(offset_of!(Engine, tracer));

pub(super) const OP_RUN: i32 = Pc::OFFSETS[0] as i32;
pub(super) const OP_LAND: i32 = Pc::OFFSETS[1] as i32;
/// This and the next are numbers of 16 bits.
pub(super) const OP_REGISTERS: i32 = Pc::OFFSETS[2] as i32;
pub(super) const OP_FRAME: i32 = Pc::OFFSETS[3] as i32;
/// This and the next have 32 bits for each seat.
pub(super) const OP_SEATS: i32 = Pc::OFFSETS[4] as i32;
pub(super) const OP_TAKER_LANDS: i32 = Pc::OFFSETS[5] as i32;

pub(super) const RETURN_WORD: Address = Address::At(FRAME, -8);
pub(super) const OUTER_READ: Address = Address::At(FRAME, -16);

/// The word of a number in a record.
pub(super) const fn counted(number: u64) -> i32 {
    Word::int(number as i64).bits() as i32
}

pub(super) fn slot(register: usize) -> Address {
    Address::At(FRAME, 8 * register as i32)
}

/// The bytes from a frame that waits at `pc` to the next.
pub(super) fn frame_bytes(pc: Pc) -> i32 {
    8 * (pc.frame() + LINKAGE) as i32
}

/// The header of the node that `word`, with this `tag`, refers to.
pub(super) fn header(word: Gpr, tag: i32) -> Address {
    Address::At(word, -tag)
}

/// The high half of the header.
pub(super) fn payload(word: Gpr, tag: i32) -> Address {
    Address::At(word, 4 - tag)
}

pub(super) fn field(word: Gpr, tag: i32, index: usize) -> Address {
    Address::At(word, 8 * (1 + index as i32) - tag)
}

pub(super) fn state_of(lazy: Gpr) -> Address {
    field(lazy, LAZY, 0)
}

/// What thunks and applications need to know of a function, by its number. All is zero until it is compiled.
pub(super) mod row {
    pub const COUNT: usize = 1 << 17;
    pub const BYTES: usize = 64;
    /// This and the next have 32 bits.
    pub const ARITY: i32 = 0;
    pub const THUNK_STEPS: i32 = 4;
    /// How often it was missed. A link has the same field.
    pub const HEAT: i32 = 8;
    /// The code that takes its arguments from a thunk, and then for each number of new arguments, from a function value.
    pub const ENTRIES: i32 = 16;
    pub const MOST_APPLIED: usize = 5;
}

/// The words through which code jumps to a version that did not exist when it was made.
pub(super) mod link {
    pub const CODE: i32 = 0;
    /// The op at which the interpreter goes on meanwhile.
    pub const OP: i32 = 16;
}
