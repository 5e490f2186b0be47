//! The heap checker of the stress mode: it panics at the first broken invariant.

use std::fmt::Debug;

use rustc_hash::FxHashSet;

use super::Heap;
use super::collector::{Roots, Visitor};
use super::node::Node;
use super::space::{Arena, Cursor};
use super::word::{Header, Word};

impl Heap {
    /// Checks, just after a collection, that every reference leads to the start of a node of its
    /// kind, and that the barrier has seen every reference from an old node to a young one.
    pub(super) fn verify(&self, roots: &mut dyn Roots) {
        let (upper, survivors_end) = self.survivors;
        let young = nodes_between(self.nursery.survivors(upper).0, survivors_end);
        let nodes: FxHashSet<Node> = young.chain(nodes_of(&self.old)).collect();
        let remembered: FxHashSet<_> = self.remembered.iter().collect();
        let check = |word: Word, holder: &dyn Debug| {
            if let Some(node) = word.as_node() {
                let is_known = nodes.contains(&node) || (!self.young.contains(word.0) && is_constant(node));
                assert!(is_known, "{word:x?} in {holder:?} refers to no live node");
                assert_eq!(node.word(), word, "the tag does not fit the node");
            }
            word
        };

        let visitor = &mut Visitor(&mut |word| check(word, &"a root"));
        roots.running(visitor);
        roots.global(visitor);
        roots.waiting(visitor);
        self.handles.words.iter().for_each(|&word| _ = check(word, &"a handle"));
        for node in &nodes {
            assert!(!node.is_marked(), "a traversal has left a mark");
            for (index, &field) in node.fields().iter().enumerate() {
                check(field, &(node.kind(), index));
                let crosses =
                    !self.young.contains(node.0 as u64) && field.is_pointer() && self.young.contains(field.0);
                assert!(!crosses || remembered.contains(&node.slot(index)), "the barrier has missed a write");
            }
        }
    }
}

fn is_constant(node: Node) -> bool {
    node.header().0 & 1 == 1 && node.header().has(Header::STATIC)
}

fn nodes_of(arena: &Arena) -> impl Iterator<Item = Node> {
    let mut cursor = Cursor::default();
    std::iter::from_fn(move || arena.next_run(&mut cursor)).flat_map(|(start, end)| nodes_between(start, end))
}

fn nodes_between(start: *mut u64, end: *mut u64) -> impl Iterator<Item = Node> {
    let node_at = move |address: *mut u64| (address < end).then_some(Node(address));
    std::iter::successors(node_at(start), move |node| {
        assert!(node.header().0 & 1 == 1, "a node has no header");
        node_at(node.0.wrapping_add(node.header().words()))
    })
}
