//! Room on the native stack for trees of any depth.
//!
//! A recursion that we write grows the stack as it goes, through [`deeper`]. One that Rust derives, such as
//! a drop, cannot, and may start at any depth of ours. So the driver names a reserve that suits its input,
//! and every piece of stack keeps that much free.

use std::cell::Cell;

const LEAST_RESERVE: usize = 128 << 10;
const LEAST_PIECE: usize = 8 << 20;

/// A character of a string pattern makes two cases, and an unoptimised build drops each in several frames.
const RESERVE_PER_SOURCE_BYTE: usize = 1024;

thread_local! {
    static RESERVE: Cell<usize> = const { Cell::new(LEAST_RESERVE) };
}

/// Runs one level of a recursion, on a new piece of stack if this one is used up to the reserve.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    let reserve = RESERVE.get();
    stacker::maybe_grow(reserve, piece_for(reserve), level)
}

/// Runs `work` with enough reserve to drop the deepest tree that so many bytes of source can make.
/// The reserve takes addresses, but no memory until it is used.
pub fn with_stack_for<T>(source_bytes: usize, work: impl FnOnce() -> T) -> T {
    let mut reserve = source_bytes.saturating_mul(RESERVE_PER_SOURCE_BYTE).max(LEAST_RESERVE);
    // Where addresses are rationed, as under `ulimit -v`, most of them must be left for the heap.
    while reserve > 4 << 20 && !has_addresses_for(piece_for(reserve).saturating_mul(4)) {
        reserve /= 2;
    }
    let _outer = Restore(RESERVE.replace(reserve));
    // A thread's own stack grows as it is used, and ends the process with a signal if memory has run out.
    if source_bytes > 8 << 10 {
        stacker::grow(piece_for(reserve), work)
    } else {
        stacker::maybe_grow(reserve + (1 << 20), piece_for(reserve), work)
    }
}

#[inline]
fn piece_for(reserve: usize) -> usize {
    reserve.saturating_add(LEAST_PIECE.max(reserve / 2))
}

fn has_addresses_for(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}

/// Puts an earlier reserve back, after a panic too.
struct Restore(usize);

impl Drop for Restore {
    fn drop(&mut self) {
        RESERVE.set(self.0);
    }
}
