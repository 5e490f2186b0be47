//! Noting which lazy nodes a branch decides, for showing a value with its choices.

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::heap::{Handle, Lazy, Word};

#[derive(Default)]
pub(crate) struct DecisionLog {
    /// Every node that has a key, which is its position here.
    nodes: Vec<Handle>,
    /// The keys by address, as of so many collections.
    keys: FxHashMap<Word, usize>,
    collections: u64,
    /// Each node that got a value, with the depth of its world, or that was found unbound.
    seen: Vec<(usize, Option<u64>)>,
}

impl Engine {
    /// Logs from now until the end of the call.
    pub fn start_decision_log(&mut self) {
        self.searches.decision_log = Some(Box::default());
    }

    #[inline(always)]
    pub fn logs_decisions(&self) -> bool {
        self.searches.decision_log.is_some()
    }

    #[inline(always)]
    pub(super) fn log_decision(&mut self, node: Lazy, decided_at: Option<u64>) {
        if self.logs_decisions() {
            self.add_to_log(node, decided_at);
        }
    }

    #[cold]
    fn add_to_log(&mut self, node: Lazy, decided_at: Option<u64>) {
        if self.searches.enclosing.is_empty() {
            let key = self.decision_key(node);
            self.searches.decision_log.get_or_insert_default().seen.push((key, decided_at));
        }
    }

    /// A number for `node` that stays the same when it moves.
    pub fn decision_key(&mut self, node: Lazy) -> usize {
        let (log, heap) = (self.searches.decision_log.get_or_insert_default(), &mut self.heap);
        if log.collections != heap.stats.collections {
            log.collections = heap.stats.collections;
            log.keys = log.nodes.iter().map(|handle| heap.peek(handle)).zip(0..).collect();
        }
        *log.keys.entry(node.lazy_word()).or_insert_with(|| {
            node.pin();
            log.nodes.push(heap.hold(node.lazy_word()));
            log.nodes.len() - 1
        })
    }

    pub fn take_logged_decisions(&mut self) -> Vec<(usize, Option<u64>)> {
        self.searches.decision_log.as_mut().map(|log| std::mem::take(&mut log.seen)).unwrap_or_default()
    }
}
