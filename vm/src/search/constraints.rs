//! What the constraint solvers need of the search.

use crate::engine::Engine;
use crate::heap::{Context, Entry, EntryKind, Lazy, Link, Version, Word};

impl Engine {
    pub fn set_store_version(&mut self, store: Option<Version>) {
        let (thread, ready, handlers, reserves) =
            (self.thread(), self.ready(), self.handlers(), self.reserves());
        self.search.context = Some(Context::new(&mut self.heap, thread, ready, handlers, reserves, store));
        // A handler that is to see the value in a mutable cell must see the constraints on it too.
        self.searches.interruptions += 1;
    }

    /// The number of searches around the running one.
    pub fn search_depth(&self) -> usize {
        self.searches.enclosing.len()
    }

    /// Makes `thunk` the first of the threads that have just been woken.
    pub fn wake_new_thread(&mut self, thunk: Word) {
        let ready = self.ready();
        let ready = Link::push(&mut self.heap, thunk, ready);
        self.set_ready(ready);
        self.search.woken += 1;
    }

    /// Whether a thread of the running branch waits for `variable`.
    pub fn is_awaited(&mut self, variable: Lazy) -> bool {
        Entry::of(self.visible_state(variable)).is_some_and(|entry| entry.is(EntryKind::Waiter))
    }
}
