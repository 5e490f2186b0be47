//! Noting which lazy nodes a branch decides, for showing a value with its choices.

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::heap::{Handle, Node, Word};

#[derive(Default)]
pub(crate) struct Witness {
    /// Every node that has a key, which is its position here.
    nodes: Vec<Handle>,
    /// The keys by address, as of so many collections.
    keys: FxHashMap<Word, usize>,
    collections: u64,
    /// Each node that got a value, with the depth of its world, or that was found unbound.
    seen: Vec<(usize, Option<u64>)>,
}

impl Engine {
    #[inline(always)]
    pub(super) fn witness(&mut self, node: Node, decided_at: Option<u64>) {
        if self.witness.is_some() {
            self.add_witnessed(node, decided_at);
        }
    }

    #[cold]
    fn add_witnessed(&mut self, node: Node, decided_at: Option<u64>) {
        if self.enclosing.is_empty() {
            let key = self.witness_key(node);
            self.witness.get_or_insert_default().seen.push((key, decided_at));
        }
    }

    /// A number for `node` that stays the same when it moves.
    pub fn witness_key(&mut self, node: Node) -> usize {
        let (witness, heap) = (self.witness.get_or_insert_default(), &mut self.heap);
        if witness.collections != heap.stats.collections {
            witness.collections = heap.stats.collections;
            witness.keys = witness.nodes.iter().map(|handle| heap.peek(handle)).zip(0..).collect();
        }
        *witness.keys.entry(node.lazy_word()).or_insert_with(|| {
            node.pin();
            witness.nodes.push(heap.hold(node.lazy_word()));
            witness.nodes.len() - 1
        })
    }

    pub fn take_witnessed(&mut self) -> Vec<(usize, Option<u64>)> {
        self.witness.as_mut().map(|witness| std::mem::take(&mut witness.seen)).unwrap_or_default()
    }
}
