//! Freezing and thawing frames, as `interpreter/stack.rs` does.

use crate::heap::Frame;
use crate::interpreter::{CHUNK, LINKAGE, RESTART, RETURN_KIND, underflow_word};
use crate::native::assembler::Condition::{Below, Different, Equal};
use crate::native::assembler::Operation::{Add, And, Subtract};
use crate::native::assembler::{A, Address, Assembler, B, C, FRAME, Gpr, HELD, Shift, TOP};
use crate::native::layout::*;

const FROM: Gpr = HELD[0];
const TO: Gpr = HELD[1];
/// The words of a frame, and later their bytes.
const SIZE: Gpr = HELD[2];

/// The bytes of a frozen frame before its registers.
const HEAD_BYTES: i32 = 8 * (1 + Frame::REGISTERS as i32);

/// Copies from `FROM` to `TO` until that reaches `end`, and at most a chunk more. It changes `C`.
fn copy_chunks(asm: &mut Assembler, end: Gpr) {
    let again = asm.here();
    for offset in (0..8 * CHUNK as i32).step_by(8) {
        asm.copy(C, Address::At(FROM, offset));
        asm.store(Address::At(TO, offset), C);
    }
    asm.compute(Add, FROM, 8 * CHUNK as i32);
    asm.compute(Add, TO, 8 * CHUNK as i32);
    asm.branch(TO, Below, end, again);
}

/// Makes a frame of `SIZE` words from `FROM`, which waits at `op`, but for its link to the next. `A` has the rest
/// of its header, and then the frame.
fn freeze_frame(asm: &mut Assembler, op: Gpr) {
    asm.shift(Shift::Left, SIZE, FIELDS_SHIFT);
    asm.compute(Add, A, SIZE);
    asm.store(header(TOP, 0), A);
    asm.sum(A, op, 1);
    asm.store(field(TOP, 0, Frame::MAP), A);
    asm.sum(A, TOP, BOXED);
    asm.sum(TO, TOP, HEAD_BYTES);
    asm.shift(Shift::Right, SIZE, FIELDS_SHIFT - 3);
    asm.copy(TOP, TO);
    asm.compute(Add, TOP, SIZE);
    copy_chunks(asm, TOP);
}

/// Leaves in `A` an upper bound on the top of the heap after `freeze`.
pub(super) fn bound_freezing(asm: &mut Assembler) {
    // A frame that is frozen is at most twice as large, since it has a linkage on the stack.
    asm.load_quarter(A, Address::At(B, OP_FRAME));
    asm.shift(Shift::Left, A, 2);
    asm.compute(Add, A, FRAME);
    asm.compute(Subtract, A, STACK_BOTTOM);
    asm.compute(Add, A, A);
    asm.compute(Add, A, TOP);
    asm.compute(Add, A, HEAD_BYTES + 8 * CHUNK as i32);
}

/// As `Engine::freeze_at` for the op in `B`, with the result in `A`.
pub(super) fn freeze(asm: &mut Assembler) {
    let [.., op, caller, link, rest, underflow] = HELD;
    let [frozen, sized] = [(); 2].map(|()| asm.label());
    asm.load_number(underflow, underflow_word());
    asm.copy(op, RETURN_WORD);
    asm.branch(op, Equal, underflow, frozen);
    asm.store(RETURN_WORD, underflow);
    asm.copy(caller, FRAME);
    asm.copy(rest, FROZEN);
    asm.address_to(link, FROZEN);

    let next = asm.here();
    asm.copy(A, op);
    asm.compute(And, A, RETURN_KIND as i32);
    asm.compute(Subtract, op, A);
    asm.load_quarter(SIZE, Address::At(op, OP_FRAME));
    asm.sum(C, SIZE, LINKAGE as i32);
    asm.shift(Shift::Left, C, 3);
    asm.compute(Subtract, caller, C);
    asm.branch(A, Equal, 0, sized);
    asm.compute(Add, SIZE, 1);
    asm.bind(sized);
    asm.shift(Shift::Left, A, 32);
    asm.compute(Add, A, FRAME_HEADER as i32);
    asm.copy(FROM, caller);
    freeze_frame(asm, op);
    asm.store(Address::At(link, 0), A);
    asm.address_to(link, field(A, BOXED, Frame::BELOW));
    asm.copy(op, Address::At(caller, -8));
    asm.branch(op, Different, underflow, next);
    asm.store(Address::At(link, 0), rest);

    asm.bind(frozen);
    asm.copy(A, FROZEN);
    asm.store(field(TOP, 0, Frame::BELOW), A);
    asm.load_quarter(SIZE, Address::At(B, OP_FRAME));
    asm.load_number(A, FRAME_HEADER | RESTART << 32);
    asm.copy(FROM, FRAME);
    freeze_frame(asm, B);
}

/// Makes `frame`, which is not packed, the only one on the stack, and puts its op in `B`. It keeps `A`.
pub(super) fn thaw(asm: &mut Assembler, frame: Gpr) {
    assert!(![FROM, TO, SIZE].contains(&frame));
    asm.copy(FRAME, STACK_BOTTOM);
    asm.load_number(C, underflow_word());
    asm.store(RETURN_WORD, C);
    asm.copy(C, field(frame, BOXED, Frame::BELOW));
    asm.store(FROZEN, C);
    asm.copy(B, field(frame, BOXED, Frame::MAP));
    asm.compute(Subtract, B, 1);
    asm.load_half(SIZE, header(frame, BOXED));
    asm.shift(Shift::Right, SIZE, FIELDS_SHIFT);
    asm.compute(Subtract, SIZE, Frame::REGISTERS as i32);
    asm.shift(Shift::Left, SIZE, 3);
    asm.compute(Add, SIZE, FRAME);
    asm.address_to(FROM, field(frame, BOXED, Frame::REGISTERS));
    asm.copy(TO, FRAME);
    copy_chunks(asm, SIZE);
}

/// The bytes from a frame that waits at `op` to the next.
pub(super) fn load_frame_bytes(asm: &mut Assembler, to: Gpr, op: Gpr) {
    asm.load_quarter(to, Address::At(op, OP_FRAME));
    asm.compute(Add, to, LINKAGE as i32);
    asm.shift(Shift::Left, to, 3);
}
