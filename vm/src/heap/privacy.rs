//! Telling what only the running branch can reach, so that a long loop under an open choice runs in
//! constant space.
//!
//! A node that no other branch reaches need not be able to return to an earlier state. A node that
//! only other branches reach need not keep what the running one made of it. The first takes a pass
//! that marks the shared nodes; the second falls out of the order in which the collector copies.

use super::collector::{Roots, Visitor};
use super::frame::Frame;
use super::records::{Entry, World};
use super::word::{Header, SearchId, Word};

/// The worlds that belong to the running branch alone.
#[derive(Clone, Copy)]
pub(crate) struct Privacy {
    search: SearchId,
    leaf: World,
    /// The active worlds from this depth on have no other branch below them. Only a full collection asks.
    private_from: u64,
}

impl Privacy {
    /// For a branch that runs in `leaf`, where all other branches are among the roots.
    pub fn new(leaf: World) -> Privacy {
        Privacy { search: leaf.search(), leaf, private_from: u64::MAX }
    }

    pub(super) fn is_top_level(self) -> bool {
        self.search == SearchId(0)
    }

    /// Whether the running branch sees the entries of `world`.
    pub(super) fn covers(self, world: World) -> bool {
        world.status() == World::status_of(self.search, true)
    }

    /// Whether no other branch does.
    pub(super) fn owns(self, world: World) -> bool {
        self.covers(world) && world.depth() >= self.private_from
    }

    /// Marks what other branches can reach. Copying clears the marks.
    pub(super) fn mark_shared(&mut self, roots: &mut impl Roots, handles: &[Word]) {
        let mut worlds = std::iter::successors(Some(self.leaf), |world| world.parent());
        self.private_from = worlds.find(|world| world.users() > 1).map_or(1, |world| world.depth() + 1);
        let mut pending = if self.is_top_level() { handles.to_vec() } else { Vec::new() };
        let visitor = &mut Visitor(&mut |word| {
            pending.push(word);
            word
        });
        roots.waiting(visitor);
        roots.global(visitor);
        while let Some(word) = pending.pop() {
            let Some(node) = word.as_node() else { continue };
            // A ground node may still lead to a mutable cell.
            if node.header().has(Header::MARKED | Header::STATIC) || node.header().fields() == 0 {
                continue;
            }
            node.set_marked(true);
            if node.header().has(Header::UNTIDY) {
                // SAFETY: only a frame is flagged as untidy.
                unsafe { Frame::assume(node) }.tidy();
            }
            match Entry::of(word) {
                Some(entry) if entry.world().is_dead() || self.owns(entry.world()) => {
                    pending.push(entry.previous())
                }
                // Such a thunk has dropped its arguments for good.
                _ if let Some(lazy) = node.as_lazy().filter(|lazy| is_final(lazy.state())) => {
                    pending.push(lazy.state())
                }
                _ => pending.extend(node.fields().iter().filter(|field| field.is_pointer())),
            }
        }
    }
}

fn is_final(state: Word) -> bool {
    state.as_marker().is_none() && Entry::of(state).is_none_or(|entry| entry.world().depth() == 0)
}
