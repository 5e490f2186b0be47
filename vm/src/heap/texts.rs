//! Long texts. Their bytes lie outside the nodes, so the collector never copies them.

use super::Heap;
use super::node::Node;
use super::records::{Field, Text};
use super::space::Region;
use super::word::Word;

/// So many new bytes ask for a collection, and the texts may always grow by so many before a full one.
const SLACK: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Texts {
    buffers: Vec<String>,
    vacant: Vec<usize>,
    /// The node that owns each buffer. These references keep nothing alive.
    young_owners: Vec<(Word, usize)>,
    old_owners: Vec<(Word, usize)>,
    bytes: usize,
    /// The size at which to collect, and at which the collection is a full one.
    collect_at: usize,
    full_at: usize,
}

impl Texts {
    pub fn words(&self) -> usize {
        self.bytes / 8
    }

    pub fn want_full_collection(&self) -> bool {
        self.bytes > self.full_at
    }

    /// A full collection has left so many `words` of nodes, and the texts may take `room` words in all.
    pub fn plan_full_collection(&mut self, words: usize, room: usize) {
        self.full_at = (2 * self.bytes + 8 * words + SLACK).min(room.saturating_mul(8));
    }

    /// Follows the owners that a collection has moved, and frees the texts of those that it has left behind.
    /// It has taken in `condemned`, or else everything.
    pub fn sweep(&mut self, condemned: Option<Region>, survivors: Region) {
        let mut owners = std::mem::take(&mut self.young_owners);
        if condemned.is_none() {
            owners.append(&mut self.old_owners);
        }
        for (owner, buffer) in owners {
            let header = Node(owner.address()).header().0;
            if condemned.is_some_and(|region| !region.contains(owner.0)) {
                self.old_owners.push((owner, buffer));
            } else if header & 1 == 1 {
                self.bytes -= std::mem::take(&mut self.buffers[buffer]).len();
                self.vacant.push(buffer);
            } else if survivors.contains(header) {
                self.young_owners.push((Word(header), buffer));
            } else {
                self.old_owners.push((Word(header), buffer));
            }
        }
        self.collect_at = self.bytes + SLACK;
    }
}

impl Heap {
    /// A node that owns `text`, which continues so many bytes of an `earlier` one.
    pub fn text(&mut self, text: String, earlier: Option<(Text, usize)>) -> Text {
        self.count_text(text.len());
        let buffer = self.texts.vacant.pop().unwrap_or(self.texts.buffers.len());
        self.texts.buffers.resize_with(self.texts.buffers.len().max(buffer + 1), String::new);
        self.texts.buffers[buffer] = text;
        let (earlier, length) = earlier.unzip();
        let node = Text::new(self, buffer as u64, earlier, length.unwrap_or(0) as u64);
        self.texts.young_owners.push((node.to_word(), buffer));
        node
    }

    pub fn contents(&self, text: Text) -> &str {
        &self.texts.buffers[text.buffer() as usize]
    }

    /// Exchanges the contents of `text` for `other`. The caller swaps them back before the next op.
    pub fn swap_contents(&mut self, text: Text, other: &mut String) {
        std::mem::swap(&mut self.texts.buffers[text.buffer() as usize], other);
    }

    #[inline]
    pub fn append(&mut self, text: Text, c: char) {
        self.texts.buffers[text.buffer() as usize].push(c);
        self.count_text(c.len_utf8());
    }

    /// The most bytes that one text may have.
    pub fn longest_text(&self) -> usize {
        self.max_words.saturating_mul(8)
    }

    #[inline]
    fn count_text(&mut self, bytes: usize) {
        self.texts.bytes += bytes;
        self.stats.text_bytes += bytes as u64;
        if self.texts.bytes > self.texts.collect_at.max(SLACK) {
            self.request_collection();
        }
    }
}
