//! Reading and writing lazy nodes as the running branch sees them.

use super::RunningSearch;
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Entry, EntryKind, Field, Kind, Lazy, Marker, SearchId, Word, World};
use crate::link::{FAIL, NEW_VARIABLE};

/// What a word stands for, without evaluating anything.
#[derive(Clone, Copy)]
pub(crate) enum Head {
    Value(Word),
    /// An unbound variable, of this search or an enclosing one.
    Variable(Lazy),
    /// A thunk that the running search may enter.
    Thunk(Lazy),
    /// A thunk that a thread of this branch is evaluating.
    Claimed(Lazy),
    /// A thunk of an enclosing search.
    Outside(Lazy),
    /// A node that stands for itself.
    Loop,
}

/// A variable to bind, with what the caller has found out about it.
#[derive(Clone, Copy)]
pub(crate) enum Unbound {
    Any(Lazy),
    /// One that [`Engine::resolve_quickly`] has given, so that nothing waits for it.
    Plain(Lazy),
    /// A constrained one, whose solver need not be told.
    #[cfg_attr(not(feature = "constraints"), allow(dead_code))]
    Solved(Lazy),
}

/// A chain of indirections that is longer than this is checked for a cycle, and shortened.
pub(crate) const SHORT_CHAIN: u32 = 8;
/// A way to a value over so many further nodes is worth an entry of its own.
const LONG_WAY: u32 = 2;

impl Engine {
    /// Follows indirections, and notes the worlds whose entries it reads.
    #[inline]
    pub fn resolve(&mut self, start: Word) -> Head {
        let (mut word, mut landmark, mut hops) = (start, Word::NONE, 0_u32);
        let head = loop {
            let Some(node) = word.as_lazy() else { break Head::Value(word) };
            match self.follow(node) {
                Ok(next) if next == landmark => break Head::Loop,
                Ok(next) => word = next,
                Err(head) => break head,
            }
            hops += 1;
            if hops >= SHORT_CHAIN && hops.is_power_of_two() {
                landmark = word;
            }
        };
        if hops > SHORT_CHAIN {
            self.shorten(start);
        }
        head
    }

    /// The usual cases of `resolve`, without calls: a value, or a *plain* variable, which is unbound, the
    /// running search's own, and awaited by no thread. The caller notes that it has found one.
    #[inline(always)]
    pub fn resolve_quickly(&mut self, word: Word) -> Option<Word> {
        self.look_quickly::<true>(word)
    }

    /// As `resolve_quickly`, without noting what it reads. That will do for a branch that fails on what it
    /// finds, or that decides something next.
    #[inline(always)]
    pub fn peek_quickly(&mut self, word: Word) -> Option<Word> {
        self.look_quickly::<false>(word)
    }

    #[inline(always)]
    fn look_quickly<const NOTES: bool>(&mut self, word: Word) -> Option<Word> {
        if word.is_evaluated() {
            return Some(word);
        }
        let (mut node, mut hops) = (word.as_lazy()?, 0);
        let mut state = node.state();
        while !state.is_evaluated() {
            if state == self.search.unbound {
                return Some(node.lazy_word());
            }
            let Some(next) = state.as_lazy() else {
                return self.make_variable(node).then(|| node.lazy_word());
            };
            if let Some(entry) = Entry::in_state(next, EntryKind::Value) {
                let world = entry.world();
                if !self.search.is_in(world) {
                    state = world.is_dead().then(|| entry.previous())?;
                    continue;
                }
                if NOTES {
                    self.search.note_read(world);
                }
                state = entry.data();
            } else if let Some(entry) = Entry::of(state) {
                state = entry.world().is_dead().then(|| entry.previous())?;
            } else {
                hops += 1;
                node = Some(next).filter(|_| hops <= SHORT_CHAIN)?;
                state = node.state();
            }
        }
        Some(state)
    }

    /// The value of `start`, if only values of active worlds lie on the way. Lazy patterns make long ways, so it
    /// files the result where the way begins.
    #[inline(always)]
    pub fn follow_values(&mut self, start: Lazy) -> Option<Word> {
        let (mut node, mut newest, mut may_be_skipped) = (start, None, true);
        for hops in 0..2 * SHORT_CHAIN {
            let mut next = node.state();
            if let Some(entry) = next.as_lazy().and_then(|top| Entry::in_state(top, EntryKind::Value)) {
                let world = Some(entry.world()).filter(|world| world.is_active())?;
                may_be_skipped &= self.search.is_in(world);
                newest = Some(World::newest(newest, world));
                self.note_read(world);
                next = entry.data();
            }
            if next.is_evaluated() {
                if hops >= LONG_WAY && may_be_skipped {
                    self.shorten_way(start, next, newest);
                }
                return Some(next);
            }
            node = next.as_lazy().filter(|next| next.kind() < Kind::Matched)?;
        }
        None
    }

    #[inline(never)]
    fn shorten_way(&mut self, start: Lazy, value: Word, newest: Option<World>) {
        if Entry::of(start.state()).is_some() && !self.logs_decisions() && !self.is_traced() {
            self.record(start, value, newest);
        }
    }

    /// Evaluates `thunk` in place if all it does is to make a variable, as `_` does, and says whether it has.
    #[inline(always)]
    pub fn make_variable(&mut self, thunk: Lazy) -> bool {
        let is_new_variable = thunk.function() == NEW_VARIABLE && thunk.state() == self.search.fresh;
        if is_new_variable {
            self.heap.turn_into_variable(thunk, self.search.unbound);
        }
        is_new_variable
    }

    /// The word that `node` stands for, or what it is if there is none.
    #[inline(always)]
    pub fn follow(&mut self, node: Lazy) -> Result<Word, Head> {
        let mut state = self.visible_state(node);
        while let Some(entry) = Entry::of(state) {
            if entry.is(EntryKind::Value) {
                self.note_read(entry.world());
                return Ok(entry.data());
            }
            if entry.is(EntryKind::Claim) {
                return Err(self.claimed_head(node, entry));
            }
            state = entry.previous();
        }
        match state.as_marker() {
            None => Ok(state),
            Some((Marker::Fresh, owner)) => Err(self.fresh_head(node, owner)),
            Some((Marker::Unbound, _)) => Err(Head::Variable(node)),
            Some((Marker::Hole, _)) => Err(Head::Loop),
        }
    }

    /// Lets the permanent indirections from `start` on all refer to the last of them.
    #[cold]
    fn shorten(&mut self, start: Word) {
        let skippable = |word: &Word| {
            word.as_lazy().filter(|node| node.kind() != Kind::Matched).and_then(permanent_target)
        };
        let Some(end) = std::iter::successors(Some(start), skippable).last() else { return };
        let mut link = start;
        while let (Some(next), Some(node)) = (skippable(&link), link.as_lazy()) {
            self.heap.set_state(node, end);
            link = next;
        }
    }

    /// A node whose search is over has escaped through a mutable cell; the top level adopts it.
    #[inline(always)]
    fn fresh_head(&self, thunk: Lazy, owner: SearchId) -> Head {
        let is_own = owner.level() == self.search.id.level() || self.searches.enclosing.is_empty();
        if is_own { Head::Thunk(thunk) } else { Head::Outside(thunk) }
    }

    #[inline(never)]
    fn claimed_head(&self, thunk: Lazy, claim: Entry) -> Head {
        if claim.world().search() == self.search.id {
            Head::Claimed(thunk)
        } else if self.is_stray(claim) {
            self.fresh_head(thunk, owner_of(thunk))
        } else {
            Head::Outside(thunk)
        }
    }

    /// Whether `entry` was left by a search that has stopped, in the middle of a top-level constant.
    fn is_stray(&self, entry: Entry) -> bool {
        let owner = entry.world().search();
        owner != self.search.id && self.searches.enclosing.iter().all(|search| search.id != owner)
    }

    /// Whether the running search may bind `variable`.
    #[inline]
    pub fn owns(&self, variable: Lazy) -> bool {
        self.searches.enclosing.is_empty() || owner_of(variable) == self.search.id
    }

    #[inline(always)]
    fn note_read(&mut self, world: World) {
        if self.search.is_in(world) {
            self.search.note_read(world);
        } else if world.depth() > 0 {
            self.note_read_outside(world);
        }
    }

    /// What inner searches make of an outer fact must be hidden from those of their states that other
    /// outer branches can resume. Those lie above the shared root.
    fn note_read_outside(&mut self, world: World) {
        if let Some(outer) = self.searches.enclosing.last_mut().filter(|outer| outer.is_in(world)) {
            outer.note_read(world);
            return self.search.note_shared_root();
        }
        let Some(level) = self.searches.enclosing.iter().rposition(|search| search.id == world.search())
        else {
            return;
        };
        self.searches.enclosing[level].note_read(world);
        self.searches.enclosing[level + 1..].iter_mut().for_each(RunningSearch::note_shared_root);
        self.search.note_shared_root();
    }

    /// Finding a variable unbound depends on all that its search's branch has decided.
    #[inline]
    pub fn note_unbound(&mut self, variable: Lazy) {
        if self.owns(variable) {
            self.log_decision(variable, None);
            return self.search.note_decision();
        }
        let owner = owner_of(variable);
        if let Some(world) =
            self.searches.enclosing.iter().rfind(|search| search.id == owner).map(|search| search.world)
        {
            self.note_read(world);
        }
    }

    /// Files `result` as the value of the `thunk` that the running thread has evaluated, and gives the
    /// word to go on with. The evaluation around it had read `outer_read` before.
    #[inline]
    pub fn update(&mut self, thunk: Word, result: Word, outer_read: Option<World>) -> Word {
        let read = self.search.newest_read;
        self.search.newest_read = outer_read.map(|outer| World::newest(read, outer)).or(read);
        let Some(node) = thunk.as_lazy() else { return thunk };
        let state = self.visible_state(node);
        if state != self.search.claim
            && !self.wake_waiters(state).is_some_and(|claim| self.may_replace(claim))
        {
            // Another branch was first, and its value may already be part of others.
            return thunk;
        }
        let result = if leads_to(result, node) { self.heap.thunk(FAIL, self.search.id, &[]) } else { result };
        self.record(node, result, read);
        result
    }

    /// As `update`, for an evaluation that was given up and that the thunk `rest` would finish.
    ///
    /// Another branch that has entered `thunk` may have gone further, and must not find a second evaluation in
    /// place of its own. So a thunk that branches have competed for is left to start again.
    pub fn update_partly(&mut self, thunk: Word, rest: Word, outer_read: Option<World>) -> Word {
        // The collector gives a thunk the function `FAIL` once no other branch can start it.
        let Some(node) = thunk.as_lazy().filter(|node| node.is_pinned() && node.function() != FAIL) else {
            return self.update(thunk, rest, outer_read);
        };
        if let Some(outer) = outer_read {
            self.search.note_read(outer);
        }
        let state = self.visible_state(node);
        if let Some(claim) = Entry::of(state).filter(|&entry| self.is_own_claim(entry)) {
            self.heap.set_state(node, claim.previous());
        }
        thunk
    }

    fn may_replace(&self, entry: Entry) -> bool {
        self.is_own_claim(entry) || (entry.is(EntryKind::Claim) && self.is_stray(entry))
    }

    /// The usual case of `update` in a search, for a result that holds in `world`. The thunk's top entry
    /// must be the running thread's claim, but for a value in a dead world. Gives the new entry's `previous`.
    #[inline(always)]
    pub fn state_below_result(&self, thunk: Lazy, world: World) -> Option<Word> {
        let mut top = thunk.state().as_lazy()?;
        if let Some(earlier) = Entry::in_state(top, EntryKind::Value) {
            top = earlier.world().is_dead().then(|| earlier.previous())?.as_lazy()?;
        }
        let claim = Entry::in_state(top, EntryKind::Claim)?;
        if !claim.world().is_active() || claim.data() != self.search.claimant || self.logs_decisions() {
            None
        } else if claim.world().is_above(world) {
            Some(claim.to_word())
        } else {
            (world.depth() > 0).then(|| claim.previous())
        }
    }

    /// Gives `node` the `value` in `world`, or for good.
    #[inline]
    pub(super) fn record(&mut self, node: Lazy, value: Word, world: Option<World>) {
        let Some(world) = world.filter(|world| world.depth() > 0) else {
            return self.heap.set_state(node, value);
        };
        self.log_decision(node, Some(world.depth()));
        let mut previous = node.state();
        while let Some(entry) = Entry::of(previous).filter(|entry| entry.world().depth() >= world.depth()) {
            previous = entry.previous();
        }
        let entry = Entry::of_kind(&mut self.heap, EntryKind::Value, world, previous, value);
        self.heap.set_state(node, entry.to_word());
    }

    /// The one way to bind a variable, which must be the running search's. The caller then lets woken
    /// threads run.
    #[inline(always)]
    pub fn bind(&mut self, variable: Unbound, value: Word) {
        self.searches.interruptions += 1;
        let (Unbound::Any(node) | Unbound::Plain(node) | Unbound::Solved(node)) = variable;
        if node.is_checked() && value.is_pointer() {
            self.keep_checked(value);
        }
        match variable {
            Unbound::Any(variable) if Engine::is_constrained(variable) => {
                self.bind_constrained(variable, value)
            }
            Unbound::Any(variable) | Unbound::Solved(variable) => self.wake_and_record(variable, value),
            Unbound::Plain(variable) => self.record_plainly(variable, value),
        }
    }

    #[inline]
    fn wake_and_record(&mut self, variable: Lazy, value: Word) {
        let state = self.visible_state(variable);
        self.wake_waiters(state);
        self.search.note_decision();
        self.record(variable, value, Some(self.search.world));
    }

    #[inline(always)]
    fn record_plainly(&mut self, variable: Lazy, mut value: Word) {
        let RunningSearch { world, unbound, .. } = self.search;
        if world.depth() > 0 {
            self.search.newest_read = Some(world);
            value = Entry::of_kind(&mut self.heap, EntryKind::Value, world, unbound, value).to_word();
        }
        self.heap.set_state(variable, value);
    }

    /// `constructor` applied to fresh variables.
    #[inline]
    pub fn most_general(&mut self, constructor: ConId, arity: usize) -> Word {
        if arity == 0 {
            return Word::nullary(constructor);
        }
        self.heap.construct_with_variables(constructor, arity, self.search.id)
    }

    pub fn fill(&mut self, hole: Word, value: Word) -> Step<()> {
        let Some(node) =
            hole.as_lazy().filter(|node| matches!(node.state().as_marker(), Some((Marker::Hole, _))))
        else {
            return Err(self.ill_typed("a placeholder"));
        };
        let value = if leads_to(value, node) { self.heap.thunk(FAIL, self.search.id, &[]) } else { value };
        self.heap.set_state(node, value);
        Ok(())
    }
}

fn owner_of(node: Lazy) -> SearchId {
    let bottom =
        std::iter::successors(Some(node.state()), |&state| Entry::of(state).map(Entry::previous)).last();
    bottom.and_then(Word::as_marker).map_or(SearchId(0), |(_, owner)| owner)
}

/// The word that `node` stands for in every branch.
#[inline(always)]
pub(crate) fn permanent_target(node: Lazy) -> Option<Word> {
    let state = node.state();
    (state.as_marker().is_none() && Entry::of(state).is_none()).then_some(state)
}

/// Invariant: permanent indirections form no cycle. Whoever adds one asks this first.
#[inline(always)]
pub(crate) fn leads_to(word: Word, node: Lazy) -> bool {
    std::iter::successors(word.as_lazy(), |&link| permanent_target(link)?.as_lazy()).any(|link| link == node)
}
