//! Forking, sparing a fork, and backtracking, as `search/branches.rs` does them depth first.

use super::returns::write_entry;
use super::{Routines, SPARED_CHOICES, SPARED_STEPS, frames, in_world};
use crate::heap::{Alternative, Context, Entry, EntryKind, Header, Link, World};
use crate::native::assembler::Condition::{Above, Different, Equal, Greater, Less};
use crate::native::assembler::Operation::{Add, And, Subtract};
use crate::native::assembler::{A, Address, Assembler, C, FUEL, Gpr, HELD, Label, Operand, Shift, TOP};
use crate::native::layout::*;
use crate::search::{PATH_BITS, Plan, UNSAFE};

/// What a fork allocates beside frames.
const FORK_WORDS: usize = Alternative::WORDS + World::WORDS + Entry::WORDS + 2 * Link::WORDS;

/// What `extend_path` gives.
const NEW_PATH: Gpr = HELD[7];

fn in_alternative(alternative: Gpr, field: &str) -> Address {
    Address::At(alternative, Alternative::offset(field))
}

impl Routines {
    pub(super) fn install_forks(&mut self, asm: &mut Assembler, exit: Label, hand_over: Label) {
        let extend = [false, true].map(|is_right| {
            let start = asm.here();
            extend_path(asm, is_right);
            start
        });
        self.fork = asm.address();
        fork(asm, extend);
        self.spare = [true, false].map(|goes_right| {
            let start = asm.address();
            decide_without_fork(asm, goes_right, extend[usize::from(goes_right)]);
            start
        });
        self.backtrack = asm.address();
        backtrack(asm, exit);
        self.go_on(asm, hand_over);
    }
}

/// Allocates a record in `to`, whose fields the caller writes. It changes `C`.
fn allocate(asm: &mut Assembler, to: Gpr, record: Header) {
    asm.load_number(C, record.bits());
    asm.store(header(TOP, 0), C);
    asm.sum(to, TOP, BOXED);
    asm.compute(Add, TOP, 8 * (1 + record.fields() as i32));
}

/// It changes `C`.
fn transfer(asm: &mut Assembler, to: Address, from: Address) {
    asm.copy(C, from);
    asm.store(to, C);
}

/// Stores a number, plus `extra`, in a record. It changes `C`.
fn store_counted(asm: &mut Assembler, to: Address, number: impl Into<Operand>, extra: u64) {
    asm.copy(C, number);
    asm.compute(Add, C, C);
    asm.compute(Add, C, counted(extra));
    asm.store(to, C);
}

/// The inverse of `store_counted`.
fn transfer_number(asm: &mut Assembler, to: Address, counted: Address) {
    asm.copy(C, counted);
    asm.shift(Shift::Right, C, 1);
    asm.store(to, C);
}

/// As `Engine::path_with`.
fn extend_path(asm: &mut Assembler, is_right: bool) {
    let [.., bits, rest, _] = HELD;
    let in_link = |link, field| Address::At(link, Link::offset(field));
    let build = asm.label();
    asm.copy(bits, counted(0));
    asm.copy(rest, PATH);
    asm.branch(rest, Equal, 0, build);
    asm.copy(C, CHOICES);
    asm.branch_if_none(C, PATH_BITS as u8 - 1, build);
    asm.copy(bits, in_link(rest, "item"));
    asm.copy(rest, in_link(rest, "rest"));
    asm.bind(build);
    asm.compute(Add, bits, bits);
    asm.compute(Add, bits, counted(is_right.into()) - 2 * counted(0));
    allocate(asm, NEW_PATH, Link::HEADER);
    asm.store(in_link(NEW_PATH, "item"), bits);
    asm.store(in_link(NEW_PATH, "rest"), rest);
    asm.come_back();
}

/// As `Engine::renew_claim`, once `claimant` has been stored. It changes `A`.
fn renew_claim(asm: &mut Assembler, world: Gpr, claimant: Gpr) {
    asm.add_number_to(INTERRUPTIONS, 1);
    asm.store(CLAIM, TOP);
    asm.copy(A, FRESH);
    write_entry(asm, EntryKind::Claim, [world, A, claimant]);
}

/// As `Engine::may_fork` and `Engine::fork`. The caller has checked what they check.
fn fork(asm: &mut Assembler, [extend_left, extend_right]: [Label; 2]) {
    let [alternative, parent, child, claimant, ..] = HELD;
    let [no_room, records, recorded] = [(); 3].map(|()| asm.label());
    frames::bound_freezing(asm);
    asm.compute(Add, A, 8 * FORK_WORDS as i32);
    asm.branch(A, Above, HEAP_LIMIT, no_room);
    frames::freeze(asm);

    asm.copy(parent, WORLD);
    asm.add_number_to(in_world(parent, "users"), counted(1) - counted(0));
    allocate(asm, alternative, Alternative::HEADER);
    let right = |field| in_alternative(alternative, field);
    asm.store(right("world"), parent);
    asm.store(right("frames"), A);
    asm.store_number(right("plan"), counted(Plan::Decided.encode()));
    asm.store_number(right("newest_read"), 0);
    transfer(asm, right("context"), CONTEXT);
    store_counted(asm, right("choices"), CHOICES, 1);
    asm.store_number(right("path"), 0);
    transfer(asm, right("next"), ALTERNATIVES);
    store_counted(asm, right("debt"), DEBT, 0);
    asm.store(ALTERNATIVES, alternative);
    asm.branch_if_true(RECORDS_PATH, records);
    asm.bind(recorded);
    asm.store_number(DEBT, 0);
    asm.add_number_to(CHOICES, 1);
    asm.add_number_to(TOTAL_CHOICES, 1);
    asm.compute(Subtract, FUEL, 1);

    allocate(asm, child, World::HEADER);
    asm.store(in_world(child, "parent"), parent);
    asm.copy(C, in_world(parent, "depth"));
    asm.compute(Add, C, counted(1) - counted(0));
    asm.store(in_world(child, "depth"), C);
    asm.store_number(in_world(child, "users"), counted(1));
    transfer(asm, in_world(child, "status"), in_world(parent, "status"));
    asm.store_number(in_world(child, "evicted"), 0);
    transfer(asm, in_world(child, "shared_root"), in_world(parent, "shared_root"));
    asm.store(WORLD, child);
    asm.store(NEWEST_READ, child);
    asm.copy(claimant, CLAIMANT);
    renew_claim(asm, child, claimant);
    asm.come_back();

    asm.bind(records);
    asm.call_label(extend_right);
    asm.store(right("path"), NEW_PATH);
    asm.call_label(extend_left);
    asm.store(PATH, NEW_PATH);
    asm.jump(recorded);

    asm.bind(no_room);
    asm.copy(A, 0);
    asm.come_back();
}

/// As `Engine::may_fork` and the method of this name. The heap must have room for a link.
fn decide_without_fork(asm: &mut Assembler, is_right: bool, extend: Label) {
    let [records, recorded, noted] = [(); 3].map(|()| asm.label());
    asm.compute(Subtract, FUEL, 1);
    if is_right {
        asm.compute(Subtract, FUEL, SPARED_STEPS);
    } else {
        asm.add_to(DEBT, SPARED_STEPS);
    }
    asm.compute(Add, SPARED_CHOICES, 1);
    asm.add_to(TOTAL_CHOICES, SPARED_CHOICES);
    asm.branch_if_true(RECORDS_PATH, records);
    asm.bind(recorded);
    asm.add_number_to(CHOICES, 1);
    asm.copy(A, WORLD);
    asm.branch_on(in_world(A, "depth"), Equal, counted(0), noted);
    asm.store(NEWEST_READ, A);
    asm.bind(noted);
    asm.come_back();

    asm.bind(records);
    asm.call_label(extend);
    asm.store(PATH, NEW_PATH);
    asm.jump(recorded);
}

/// As `Engine::fail_and_backtrack`. It keeps `B` and `C` until it is sure to succeed, and falls out with the next op.
fn backtrack(asm: &mut Assembler, exit: Label) {
    let [alternative, failed, world, claimant, frame, ..] = HELD;
    let next = |field| in_alternative(alternative, field);
    asm.branch_on(OPEN_REGIONS, Greater, 0, exit);
    #[cfg(feature = "trace")]
    asm.branch_on(TRACER, Different, 0, exit);
    asm.copy(alternative, ALTERNATIVES);
    asm.branch(alternative, Equal, 0, exit);
    asm.branch_on(next("plan"), Different, counted(Plan::Decided.encode()), exit);
    asm.copy(failed, WORLD);
    asm.copy(world, next("world"));
    asm.branch(world, Different, in_world(failed, "parent"), exit);
    asm.branch_on(in_world(failed, "users"), Different, counted(1), exit);
    asm.branch_on(in_world(world, "users"), Different, counted(2), exit);
    asm.sum(A, TOP, 8 * Entry::WORDS as i32);
    asm.branch(A, Above, HEAP_LIMIT, exit);
    asm.branch(FUEL, Less, DEBT, exit);

    asm.compute(Subtract, FUEL, DEBT);
    asm.store_number(in_world(failed, "users"), counted(0));
    asm.add_number_to(in_world(failed, "status"), counted(0) - counted(World::ACTIVE));
    asm.store_number(in_world(world, "users"), counted(1));
    asm.store(WORLD, world);
    asm.store(NEWEST_READ, world);
    transfer(asm, ALTERNATIVES, next("next"));
    transfer_number(asm, DEBT, next("debt"));
    transfer_number(asm, CHOICES, next("choices"));
    transfer(asm, PATH, next("path"));
    asm.store_number(WOKEN, 0);

    let has_claimant = asm.label();
    asm.copy(claimant, counted(0));
    asm.copy(A, next("context"));
    asm.store(CONTEXT, A);
    asm.branch(A, Equal, 0, has_claimant);
    asm.copy(claimant, Address::At(A, Context::offset("thread")));
    asm.compute(And, claimant, !(counted(UNSAFE) - counted(0)));
    asm.bind(has_claimant);
    asm.store(CLAIMANT, claimant);
    renew_claim(asm, world, claimant);
    asm.copy(frame, next("frames"));
    frames::thaw(asm, frame);
}
