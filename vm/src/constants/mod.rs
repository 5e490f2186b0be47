//! Top-level constants, which the machine computes once and holds.
//!
//! A constant is a lazy node like any other. It reaches no choice, so its parts are the same in all
//! branches. But a part may fail, and that must count for the search that *named* the constant, not for
//! one that was merely handed it. So each level of searches has a copy of its own, which is made of that
//! level's thunks. A copy that has been evaluated in full serves every level.

mod freeing;

use crate::engine::Engine;
use crate::heap::{Entry, EntryKind, FunId, Kind, Node, Visitor, Walk, Word};
use crate::link::UNIT;
use crate::search::permanent_target;

/// The constants that are held, by the numbers that the linker gives them.
#[derive(Default)]
pub(crate) struct Constants {
    /// For each, its copies by level; [`Word::NONE`] where there is none.
    copies: Vec<Vec<Word>>,
    /// Whether the host may yet call any exported function, so that all code can still run.
    awaits_calls: bool,
    /// The size of the old generation at the last search for constants to free.
    words_at_last_look: usize,
}

impl Constants {
    pub fn visit(&mut self, visitor: &mut Visitor<'_>) {
        self.copies.iter_mut().flatten().for_each(|copy| visitor.visit(copy));
    }

    pub fn clear(&mut self) {
        self.copies.clear();
    }

    pub fn await_calls(&mut self) {
        self.awaits_calls = true;
    }

    #[inline(always)]
    fn copy(&self, number: usize, level: usize) -> Option<Word> {
        self.copies.get(number)?.get(level).copied().filter(|copy| !copy.is_none())
    }

    /// A call has ended in the middle of an evaluation. If that was of a constant, its thunks may have
    /// dropped their arguments, and the next call must begin anew.
    pub fn forget_if_half_done(&mut self) {
        let mut walk = Walk::default();
        self.copies.iter().flat_map(|copies| copies.first()).for_each(|&copy| walk.add(copy));
        let enters = |node: Node| !node.is_ground() && node.kind() != Kind::Record;
        let is_lasting_claim = |node: Node| {
            Entry::of(node.word())
                .is_some_and(|entry| entry.is(EntryKind::Claim) && entry.world().depth() == 0)
        };
        if std::iter::from_fn(|| walk.next(enters)).any(is_lasting_claim) {
            self.clear();
        }
    }
}

impl Engine {
    /// The constant `number`, unless it takes [`Engine::hold_constant`].
    #[inline(always)]
    pub fn held_constant(&self, number: usize) -> Option<Word> {
        let copy = self.constants.copy(number, self.search.id().level())?;
        (self.may_share_thunks() || is_complete(copy)).then_some(copy)
    }

    /// The constant `number`, which `function` computes from `()`.
    pub fn hold_constant(&mut self, number: usize, function: FunId) -> Word {
        let level = self.search.id().level();
        let held = self.constants.copy(number, level);
        let copy = held.or_else(|| self.complete_copy(number, level));
        let copy = copy.unwrap_or_else(|| self.heap.thunk(function, self.search.id(), &[UNIT]));
        if !is_complete(copy) {
            self.share_thunks();
        }
        let all = &mut self.constants.copies;
        all.resize_with(all.len().max(number + 1), Vec::new);
        let copies = &mut all[number];
        copies.resize(copies.len().max(level + 1), Word::NONE);
        copies[level] = copy;
        copy
    }

    /// A copy in which nothing is left to evaluate, from the top level or one next to `level`.
    fn complete_copy(&mut self, number: usize, level: usize) -> Option<Word> {
        [level.saturating_sub(1), level + 1, 0].into_iter().find_map(|other| {
            let copy = value_of(self.constants.copy(number, other)?);
            self.survey(copy);
            is_complete(copy).then_some(copy)
        })
    }
}

/// What `copy` stands for in every branch.
#[inline(always)]
fn value_of(mut copy: Word) -> Word {
    while let Some(next) = copy.as_lazy().and_then(permanent_target) {
        copy = next;
    }
    copy
}

#[inline(always)]
fn is_complete(copy: Word) -> bool {
    value_of(copy).as_node().is_none_or(Node::is_ground)
}
