//! The returns that a search makes: to a frame that is frozen, and from a thunk whose value holds in one world.

use super::{Routines, frames, in_entry, in_world, require_entry, require_young_lazy};
use crate::heap::{Entry, EntryKind, World};
use crate::interpreter::{AFTER_CALL, AFTER_EVAL, RETURN_KIND, underflow_word};
use crate::native::assembler::Condition::{Above, Different, Equal, Less};
use crate::native::assembler::Operation::{Add, And, Subtract};
use crate::native::assembler::{A, Address, Assembler, B, C, FRAME, Gpr, HELD, Label, Shift, TOP};
use crate::native::layout::*;

impl Routines {
    /// Until it is sure to succeed, it keeps the result in `A` and the running frame.
    pub(super) fn give_back(&self, asm: &mut Assembler, slowly: Label, hand_over: Label) {
        let [on_stack, after_call] = [(); 2].map(|()| asm.label());
        asm.copy(B, RETURN_WORD);
        asm.load_number(C, underflow_word());
        asm.branch(B, Different, C, on_stack);
        self.underflow(asm, slowly);
        asm.bind(on_stack);
        update(asm, after_call, slowly);
        let returned = asm.here();
        self.go_on(asm, hand_over);

        // Only an op without a landing place gets here. It evaluates the result, which a value could skip.
        asm.bind(after_call);
        frames::load_frame_bytes(asm, C, B);
        asm.compute(Subtract, FRAME, C);
        asm.load_quarter(C, Address::At(B, OP_REGISTERS));
        asm.shift(Shift::Left, C, 3);
        asm.compute(Add, C, FRAME);
        asm.store(Address::At(C, 0), A);
        asm.jump(returned);
    }

    /// As the handler of that name. It ends at the landing place of the frame that it thaws.
    fn underflow(&self, asm: &mut Assembler, slowly: Label) {
        let [.., frame, kind] = HELD;
        asm.copy(frame, FROZEN);
        asm.branch(frame, Equal, 0, slowly);
        asm.load_half(kind, payload(frame, BOXED));
        asm.branch(kind, Above, RETURN_KIND as i32, slowly);
        frames::thaw(asm, frame);
        frames::load_frame_bytes(asm, C, B);
        asm.compute(Add, FRAME, C);
        asm.load_half(C, Address::At(B, OP_LAND));
        asm.compute(Add, B, kind);
        asm.store(RETURN_WORD, B);
        asm.copy(B, kind);
        asm.compute(Add, C, Address::Data(self.origin));
        asm.jump_to_register(C);
    }
}

/// As `update_shared`, for the return word in `B`. It falls out with the frame and the op that wait.
fn update(asm: &mut Assembler, after_call: Label, slowly: Label) {
    let [register, caller, thunk, state, world, outer, ..] = HELD;
    let [is_known, is_old, in_world_only, for_good, done] = [(); 5].map(|()| asm.label());
    asm.copy(register, B);
    asm.compute(And, register, RETURN_KIND as i32);
    asm.branch(register, Equal, AFTER_CALL as i32, after_call);
    asm.compute(Subtract, B, register);
    frames::load_frame_bytes(asm, C, B);
    asm.copy(caller, FRAME);
    asm.compute(Subtract, caller, C);
    asm.compute(Add, register, register);
    asm.compute(Add, register, B);
    asm.load_quarter(register, Address::At(register, OP_REGISTERS - 2 * AFTER_EVAL as i32));
    asm.shift(Shift::Left, register, 3);
    asm.compute(Add, register, caller);
    asm.copy(thunk, Address::At(register, 0));
    asm.branch_if_any(thunk, TAG, slowly);
    asm.branch(thunk, Equal, A, slowly);
    asm.copy(state, state_of(thunk));
    // If its state is young, the collector knows of the thunk.
    require_young_lazy(asm, state, C, is_old);
    asm.bind(is_known);
    asm.copy(outer, OUTER_READ);
    asm.copy(world, NEWEST_READ);
    asm.branch(world, Different, 0, in_world_only);
    asm.store(state_of(thunk), A);
    asm.jump(for_good);

    asm.bind(is_old);
    require_young_lazy(asm, thunk, C, slowly);
    asm.jump(is_known);

    asm.bind(in_world_only);
    find_state_below_result(asm, state, world, slowly);
    asm.sum(C, TOP, 8 * Entry::WORDS as i32);
    asm.branch(C, Above, HEAP_LIMIT, slowly);
    asm.store(state_of(thunk), TOP);
    write_entry(asm, EntryKind::Value, [world, state, A]);
    asm.branch(outer, Equal, 0, done);
    asm.copy(C, in_world(outer, "depth"));
    asm.branch(C, Less, in_world(world, "depth"), done);
    asm.bind(for_good);
    asm.store(NEWEST_READ, outer);
    asm.bind(done);
    asm.store(Address::At(register, 0), A);
    asm.copy(FRAME, caller);
}

/// As `Engine::state_below_result`, from and to `state`.
fn find_state_below_result(asm: &mut Assembler, state: Gpr, world: Gpr, slowly: Label) {
    let [.., claimed_in] = HELD;
    let [alive, found] = [(); 2].map(|()| asm.label());
    require_entry(asm, state, C, slowly);
    asm.copy(claimed_in, in_entry(state, "world"));
    asm.branch_on(in_world(claimed_in, "users"), Different, counted(0), alive);
    asm.copy(state, in_entry(state, "previous"));
    require_entry(asm, state, C, slowly);
    asm.copy(claimed_in, in_entry(state, "world"));
    asm.bind(alive);
    asm.branch_unless_half(payload(state, LAZY), EntryKind::Claim.header().payload(), slowly);
    asm.copy(C, in_world(claimed_in, "status"));
    asm.branch_if_none(C, (World::ACTIVE << 1) as u8, slowly);
    asm.copy(C, in_entry(state, "data"));
    asm.branch(C, Different, CLAIMANT, slowly);
    asm.branch_on(DECISION_LOG, Different, 0, slowly);
    asm.copy(C, in_world(claimed_in, "depth"));
    asm.branch(C, Less, in_world(world, "depth"), found);
    asm.branch_on(in_world(world, "depth"), Equal, counted(0), slowly);
    asm.copy(state, in_entry(state, "previous"));
    asm.bind(found);
}

/// Allocates an entry at `TOP`. It changes `C`.
pub(super) fn write_entry(asm: &mut Assembler, kind: EntryKind, [world, previous, data]: [Gpr; 3]) {
    asm.load_number(C, kind.header().bits());
    asm.store(header(TOP, 0), C);
    asm.store(in_entry(TOP, "world"), world);
    asm.store(in_entry(TOP, "previous"), previous);
    asm.store(in_entry(TOP, "data"), data);
    asm.compute(Add, TOP, 8 * Entry::WORDS as i32);
}
