//! A queue that gives the item of the lowest rank first, and of those the oldest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Queue<T> {
    /// The rank of each item, its age, and its place in `items`.
    order: BinaryHeap<Reverse<(u64, u64, usize)>>,
    items: Vec<Option<T>>,
    vacant: Vec<usize>,
    pushed: u64,
}

impl<T> Queue<T> {
    pub fn new() -> Self {
        Queue { order: BinaryHeap::new(), items: Vec::new(), vacant: Vec::new(), pushed: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn lowest_rank(&self) -> Option<u64> {
        self.order.peek().map(|&Reverse((rank, ..))| rank)
    }

    pub fn push(&mut self, rank: u64, item: T) {
        let place = self.vacant.pop().unwrap_or(self.items.len());
        self.items.resize_with(self.items.len().max(place + 1), || None);
        self.items[place] = Some(item);
        self.pushed += 1;
        self.order.push(Reverse((rank, self.pushed, place)));
    }

    pub fn pop(&mut self) -> Option<T> {
        let Reverse((.., place)) = self.order.pop()?;
        self.vacant.push(place);
        self.items[place].take()
    }
}
