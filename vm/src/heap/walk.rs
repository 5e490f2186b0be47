//! Visiting each node that some words reach, between two collections.

use super::Heap;
use super::collector::{Roots, Visitor};
use super::frame::Frame;
use super::node::Node;
use super::word::{Header, Word};

/// A traversal that can be given more words on the way. It marks the nodes, until it is dropped.
#[derive(Default)]
pub(crate) struct Walk {
    starts: Vec<Word>,
    pending: Vec<Word>,
}

impl Walk {
    pub fn add(&mut self, word: Word) {
        self.starts.push(word);
        self.pending.push(word);
    }

    /// A node that has not been visited. The walk goes on through its fields if `enters` says so.
    #[inline]
    pub fn next(&mut self, enters: impl Fn(Node) -> bool) -> Option<Node> {
        loop {
            let Some(node) = self.pending.pop()?.as_node().filter(|node| !node.is_marked()) else { continue };
            if enters(node) {
                if node.header().has(Header::UNTIDY) {
                    // SAFETY: only a frame is flagged as untidy.
                    unsafe { Frame::assume(node) }.tidy();
                }
                node.set_marked(true);
                self.queue_fields(node);
            }
            return Some(node);
        }
    }

    /// The last field waits longest, so that a list needs little room.
    #[inline]
    fn queue_fields(&mut self, node: Node) {
        self.pending.extend(node.fields().iter().rev().filter(|field| field.is_pointer()));
    }
}

impl Drop for Walk {
    fn drop(&mut self) {
        self.pending = std::mem::take(&mut self.starts);
        while let Some(word) = self.pending.pop() {
            if let Some(node) = word.as_node().filter(|node| node.is_marked()) {
                node.set_marked(false);
                self.queue_fields(node);
            }
        }
    }
}

impl Heap {
    /// A walk from all the roots and handles.
    pub fn walk(&self, roots: &mut impl Roots) -> Walk {
        let mut walk = Walk::default();
        self.handles.words.iter().for_each(|&word| walk.add(word));
        let visitor = &mut Visitor(&mut |word| {
            walk.add(word);
            word
        });
        roots.global(visitor);
        roots.waiting(visitor);
        roots.running(visitor);
        walk
    }
}
