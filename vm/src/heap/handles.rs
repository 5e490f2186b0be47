//! References that survive collections, for schedulers that hold many open branches.

use super::Heap;
use super::word::Word;

/// Keeps a word alive until it is given back.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
#[must_use]
pub(crate) struct Handle(usize);

#[derive(Default)]
pub(super) struct Handles {
    /// A vacant place holds the number of the next, if there is one.
    pub words: Vec<Word>,
    vacant: Option<usize>,
    /// The handles that may refer to young nodes, so that a minor collection skips the rest.
    pub recent: Vec<usize>,
}

impl Heap {
    #[inline(never)]
    pub fn hold(&mut self, word: Word) -> Handle {
        let handles = &mut self.handles;
        let index = handles.vacant.unwrap_or_else(|| {
            handles.words.push(Word::NONE);
            handles.words.len() - 1
        });
        handles.vacant =
            std::mem::replace(&mut handles.words[index], word).as_int().map(|next| next as usize);
        handles.recent.push(index);
        Handle(index)
    }

    pub fn peek(&self, handle: &Handle) -> Word {
        self.handles.words[handle.0]
    }

    pub fn release(&mut self, handle: Handle) -> Word {
        let next = self.handles.vacant.replace(handle.0).map_or(Word::NONE, |next| Word::int(next as i64));
        std::mem::replace(&mut self.handles.words[handle.0], next)
    }

    /// Gives back every handle at once; none of them may be used again.
    pub fn release_all(&mut self) {
        self.handles = Handles::default();
    }
}
