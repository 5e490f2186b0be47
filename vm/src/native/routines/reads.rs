//! Finding what a lazy node stands for in the running branch.

use super::{in_entry, in_world, require_kind};
use crate::heap::{EntryKind, Kind};
use crate::link::NEW_VARIABLE;
use crate::native::assembler::Condition::{AtLeast, AtMost, Different, Equal};
use crate::native::assembler::{A, Assembler, B, C, HELD, Label};
use crate::native::layout::*;
use crate::search::SHORT_CHAIN;

/// `read` has no register to count in, so it is written out for so many nodes.
const NODES_READ: usize = 2;

/// Where the code of `pass_entries` goes on.
struct Exits {
    /// With the value in `A`.
    value: Label,
    /// With the marker in `A`.
    marker: Label,
    /// The state is one that only the interpreter can deal with.
    unusual: Label,
}

/// Goes through the entries of the state in `A`, and falls out with the lazy node that it leads to.
fn pass_entries(asm: &mut Assembler, notes: bool, exits: &Exits) {
    let [other, stale, node] = [(); 3].map(|()| asm.label());
    let again = asm.here();
    asm.branch_if_any(A, TAG, exits.value);
    asm.branch(A, AtMost, 0, exits.marker);
    asm.branch_unless_half(payload(A, LAZY), EntryKind::Value.header().payload(), other);
    asm.copy(B, in_entry(A, "world"));
    asm.copy(C, in_world(B, "status"));
    asm.branch(C, Different, ACTIVE_STATUS, stale);
    asm.copy(A, in_entry(A, "data"));
    if notes {
        let [newer, noted] = [(); 2].map(|()| asm.label());
        asm.copy(C, NEWEST_READ);
        asm.branch(C, Equal, 0, newer);
        asm.copy(C, in_world(C, "depth"));
        asm.branch(C, AtLeast, in_world(B, "depth"), noted);
        asm.bind(newer);
        asm.store(NEWEST_READ, B);
        asm.bind(noted);
    }
    asm.branch_if_none(A, TAG, node);
    asm.come_back();

    asm.bind(other);
    require_kind(asm, A, LAZY, Kind::Entry, B, node);
    asm.copy(B, in_entry(A, "world"));
    asm.bind(stale);
    asm.branch_on(in_world(B, "users"), Different, counted(0), exits.unusual);
    asm.copy(A, in_entry(A, "previous"));
    asm.jump(again);
    asm.bind(node);
}

/// The paths of `force_shared` that find a value. It changes only `A`, `B` and `C`.
pub(super) fn read(asm: &mut Assembler) {
    let done = asm.label();
    for _ in 0..NODES_READ {
        pass_entries(asm, true, &Exits { value: done, marker: done, unusual: done });
        asm.copy(A, state_of(A));
    }
    asm.bind(done);
    asm.come_back();
}

/// As `Engine::peek_quickly`. It keeps the lowest four registers that are held.
pub(super) fn peek(asm: &mut Assembler) {
    let [.., node, hops] = HELD;
    let [value, marker, variable, unusual] = [(); 4].map(|()| asm.label());
    asm.copy(hops, SHORT_CHAIN as i32);
    let again = asm.here();
    asm.copy(node, A);
    asm.copy(A, state_of(node));
    pass_entries(asm, false, &Exits { value, marker, unusual });
    asm.count_down(hops, unusual);
    asm.jump(again);

    asm.bind(marker);
    asm.branch(A, Equal, UNBOUND, variable);
    asm.branch_unless_half(payload(node, LAZY), NEW_VARIABLE.0, unusual);
    asm.copy(A, state_of(node));
    asm.branch(A, Different, FRESH, unusual);
    asm.bind(variable);
    asm.copy(A, node);
    asm.bind(value);
    asm.come_back();
    asm.bind(unusual);
    asm.copy(A, 0);
    asm.come_back();
}
