//! Freeing the constants that no code which can still run uses.
//!
//! Thunks, function values and frames name code, code names constants, and those hold more nodes. The
//! collector knows nothing of this. A walk of its own follows a full collection, and only when the live
//! data have doubled since the last, so all walks together cost about as much as the largest.

use rustc_hash::FxHashSet;

use super::{Constants, is_complete};
use crate::heap::{Frame, Kind, Walk};
use crate::link::{Linker, Reach};
use crate::search::is_sharing_search;

/// Less than this is not worth a look.
const FEWEST_WORDS: usize = 1 << 16;

impl Constants {
    /// Whether to look for constants to free, now that so many `words` are live.
    pub fn is_look_due(&mut self, words: usize) -> bool {
        self.words_at_last_look = self.words_at_last_look.min(words);
        !self.awaits_calls && words >= FEWEST_WORDS.max(2 * self.words_at_last_look)
    }

    /// Frees what `walk`, which starts at all other roots, shows to be unused. Says whether there was any.
    pub fn free_unused(&mut self, mut walk: Walk, linker: &mut Linker, words: usize) -> bool {
        self.words_at_last_look = words;
        let holds_nodes = |&number: &usize| self.copies[number].iter().any(|copy| copy.is_pointer());
        let mut unused: FxHashSet<usize> = (0..self.copies.len()).filter(holds_nodes).collect();
        if unused.is_empty() {
            return false;
        }
        let mut reach = Reach::new(linker);
        let mut sharing_searches = 0;
        while !unused.is_empty()
            && let Some(node) = walk.next(|_| true)
        {
            match node.kind() {
                Kind::Thunk | Kind::Partial => reach.add_function(node.function()),
                Kind::Frame => Frame::of(node.word()).into_iter().for_each(|frame| reach.add_frame(frame)),
                Kind::Record if is_sharing_search(node.word()) => {
                    sharing_searches += 1;
                    if sharing_searches == 2 {
                        self.with_inner_copies().for_each(|number| reach.add_constant(number));
                    }
                }
                _ => continue,
            }
            while let Some(number) = reach.next_constant() {
                let copies = self.copies.get(number).map_or(&[][..], Vec::as_slice);
                if copies.is_empty() {
                    reach.add_definition(number);
                } else if unused.remove(&number) {
                    copies.iter().for_each(|&copy| walk.add(copy));
                }
            }
        }
        unused.iter().for_each(|&number| self.copies[number].clear());
        !unused.is_empty()
    }

    /// Being held is what tells the collector that two inner searches may both reach a thunk.
    fn with_inner_copies(&self) -> impl Iterator<Item = usize> {
        let has_any = |&number: &usize| self.copies[number].iter().skip(1).any(|&copy| !is_complete(copy));
        (0..self.copies.len()).filter(has_any)
    }
}
