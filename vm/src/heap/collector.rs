//! The copying collector.
//!
//! A minor collection moves the eden's live nodes among the survivors, and the survivors to the old
//! generation. A full one also moves the old generation. Letting nodes age once matters for lazy
//! lists: a dead but old cell would drag all that follow it into the old generation.
//!
//! Invariant: a node that is being evacuated keeps its fields, which still refer to where nodes were.
//! Only its header is replaced. So looking ahead through nodes that have moved is safe.
//!
//! While copying, the collector skips indirections that hold in every branch, reduces selectors,
//! drops the entries of dead worlds, and drops the arguments of thunks that no branch can restart.

use std::time::Instant;

use super::frame::Frame;
use super::node::Node;
use super::privacy::Privacy;
use super::records::{Entry, EntryKind, Field, World};
use super::space::{Arena, Cursor, Nursery, Region};
use super::word::{Header, Kind, Marker, Word};
use super::{Heap, LARGEST_EDEN};

/// Is shown each root, and may change it.
pub(crate) struct Visitor<'a>(pub(super) &'a mut dyn FnMut(Word) -> Word);

impl Visitor<'_> {
    pub fn visit<T: Field>(&mut self, root: &mut T) {
        let moved = (self.0)(root.to_word());
        // SAFETY: only the heap makes visitors, and they keep the type of a word.
        *root = unsafe { T::from_word(moved) };
    }
}

/// The words that the machine holds outside the heap.
pub(crate) trait Roots {
    /// What the running branch can reach.
    fn running(&mut self, visitor: &mut Visitor<'_>);
    /// What every branch can reach; these roots are among neither of the others.
    fn global(&mut self, visitor: &mut Visitor<'_>);
    /// The other branches of the running search.
    fn waiting(&mut self, visitor: &mut Visitor<'_>);
    /// Which worlds belong to the running branch alone, if that is known and worth knowing.
    fn privacy(&self) -> Option<Privacy>;
    /// Reducing selectors saves steps, so it is off while steps must be counted reproducibly.
    fn may_reduce_selectors(&self) -> bool;
}

/// The live data do not fit under the limit.
pub(crate) struct HeapExhausted;

impl Heap {
    /// Collects, and leaves room for an instruction to allocate `needed` words.
    pub fn collect(&mut self, roots: &mut impl Roots, needed: usize) -> Result<(), HeapExhausted> {
        let started = crate::HAS_CLOCK.then(Instant::now);
        self.stats.allocated_words = self.allocated_bytes() / 8;
        self.stats.collections += 1;
        self.walked = 0;
        let full = self.old.used() >= self.full_at
            || self.texts.want_full_collection()
            || (self.stress.is_some() && self.stats.collections.is_multiple_of(4));

        let larger = (self.nursery.eden_words * 4).min(LARGEST_EDEN);
        let grows = larger > self.nursery.eden_words && larger <= self.max_words / 8 && self.stress.is_none();
        let (upper, _) = self.survivors;
        let condemned = self.nursery.eden_with_survivors(upper);
        let (eden_start, _, eden_end) = self.nursery.eden();
        let _outgrown = grows.then(|| std::mem::replace(&mut self.nursery, Nursery::new(larger)));
        let (start, end) = self.nursery.survivors(!upper);
        let copier = Copier {
            condemned,
            eden: Region::new(eden_start, eden_end),
            survivors: Region::new(start, end),
            survivors_scanned: start,
            survivors_top: start,
            survivors_end: end,
            old: std::mem::replace(&mut self.old, Arena::new()),
            unscanned: self.unscanned,
            remembered: Vec::new(),
            privacy: None,
            forgets_private: false,
            kept_flags: !(Header::MARKED | Header::UNTIDY),
            reduces_selectors: roots.may_reduce_selectors(),
        };
        let copier = if full { self.collect_all(copier, roots) } else { self.collect_young(copier, roots) };

        if !full {
            self.texts.sweep(Some(condemned), copier.survivors);
        }

        self.survivors = (!upper, copier.survivors_top);
        self.old = copier.old;
        self.unscanned = copier.unscanned;
        self.remembered = copier.remembered;
        self.young = self.nursery.whole();
        (self.top, self.limit, self.reserve_end) = self.nursery.eden();
        self.note_peak(0);
        if let Some(verify) = self.stress {
            verify(self, roots);
            self.limit = self.top.wrapping_add(needed);
        }
        self.stats.collecting += started.map(|started| started.elapsed()).unwrap_or_default();
        // Copying needs as much room again, and some must be left to make progress in.
        if full && self.old.used() / 2 * 5 + self.texts.words() + self.code_words > self.max_words {
            Err(HeapExhausted)
        } else {
            Ok(())
        }
    }

    fn collect_young(&mut self, mut copier: Copier, roots: &mut impl Roots) -> Copier {
        let visitor = &mut Visitor(&mut |word| copier.evacuate_root::<false>(word));
        roots.global(visitor);
        roots.waiting(visitor);
        let words = &mut self.handles.words;
        self.handles.recent.retain(|&index| {
            let is_done = copier.survivors.contains(words[index].0);
            words[index] = copier.evacuate_root::<false>(words[index]);
            !is_done && copier.survivors.contains(words[index].0)
        });
        for slot in self.remembered.drain(..) {
            // SAFETY: old nodes stay where they are until the next full collection empties this list.
            unsafe {
                // A slot that is listed twice already refers to a survivor the second time.
                if !copier.survivors.contains((*slot).0) {
                    copier.update_old_slot::<false>(slot);
                }
            }
        }
        // Any old node may be shared. What is young and found only after those and the other branches is private,
        // so a thunk under evaluation can let go of the list that it walks.
        copier.scan::<false>();
        copier.privacy = roots.privacy();
        roots.running(&mut Visitor(&mut |word| copier.evacuate_root::<false>(word)));
        copier.scan::<false>();
        copier
    }

    fn collect_all(&mut self, mut copier: Copier, roots: &mut impl Roots) -> Copier {
        self.stats.full_collections += 1;
        if !std::mem::replace(&mut self.trusts_checks, true) {
            copier.kept_flags &= !Header::CHECKED;
        }
        let evacuated = copier.old.take();
        copier.unscanned = Cursor::default();
        copier.privacy = roots.privacy();
        if let Some(privacy) = &mut copier.privacy {
            privacy.mark_shared(roots, &self.handles.words);
        }
        // Handles are branches of the top-level search, which to an inner one are part of the outside.
        let handles_wait = copier.privacy.is_some_and(Privacy::is_top_level);

        let visitor = &mut Visitor(&mut |word| copier.evacuate_root::<true>(word));
        roots.running(visitor);
        roots.global(visitor);
        if !handles_wait {
            self.handles.words.iter_mut().for_each(|word| visitor.visit(word));
        }
        copier.scan::<true>();

        // Whatever is found from here on is out of the running branch's reach.
        copier.forgets_private = true;
        let visitor = &mut Visitor(&mut |word| copier.evacuate_root::<true>(word));
        roots.waiting(visitor);
        if handles_wait {
            self.handles.words.iter_mut().for_each(|word| visitor.visit(word));
        }
        copier.scan::<true>();

        // A handle for an old indirection may now refer to a young value.
        let words = &self.handles.words;
        self.handles.recent =
            (0..words.len()).filter(|&index| copier.survivors.contains(words[index].0)).collect();

        self.note_peak(evacuated.reserved() + copier.old.reserved());
        self.texts.sweep(None, copier.survivors);
        let live = copier.old.used();
        self.texts.plan_full_collection(live, self.max_words.saturating_sub(live / 2 * 5));
        let room = self.max_words.saturating_sub(self.texts.words());
        self.full_at = (live + (live / 4 * 3).max(self.nursery.eden_words / 2)).min(room / 2);
        copier.old.recycle(evacuated, self.full_at + live);
        copier
    }

    fn note_peak(&mut self, elsewhere: usize) {
        let words = self.nursery.words() + self.old.reserved() + self.constants.reserved() + elsewhere;
        self.stats.peak_words = self.stats.peak_words.max(words + self.texts.words() + self.code_words);
    }
}

struct Copier {
    /// The young nodes that must move.
    condemned: Region,
    eden: Region,
    /// Where the eden's nodes go, while there is room.
    survivors: Region,
    survivors_scanned: *mut u64,
    survivors_top: *mut u64,
    survivors_end: *mut u64,
    old: Arena,
    unscanned: Cursor,
    remembered: Vec<*mut Word>,
    privacy: Option<Privacy>,
    /// Whether entries that only the running branch could see are dropped.
    forgets_private: bool,
    /// The bits of a header that a copy has too.
    kept_flags: u64,
    reduces_selectors: bool,
}

/// Asks for the node that `field` may refer to, which the scan will come to. No address can fault.
#[inline(always)]
fn prefetch(_field: u64) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: every x86-64 processor has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_field as *const i8);
    }
}

/// The header of a node that may have moved.
#[inline(always)]
fn header_of(node: Node) -> Header {
    let header = node.header();
    if header.0 & 1 == 1 { header } else { Node(Word(header.0).address()).header() }
}

#[inline(always)]
fn entry_in(state: Word) -> Option<Entry> {
    state.as_lazy_node().filter(|&node| header_of(node).is(Kind::Entry))?;
    // SAFETY: just checked.
    Some(unsafe { Entry::from_word(state) })
}

/// What an entry that may have moved says.
#[inline(always)]
fn is_of_kind(entry: Entry, kind: EntryKind) -> bool {
    header_of(Node(entry.to_word().address())).payload() == kind.header().payload()
}

/// A field of a node that may have moved; the caller knows that it exists.
#[inline(always)]
fn field_of(node: Node, index: usize) -> Word {
    // SAFETY: the module's invariant, and the caller's knowledge.
    unsafe { *node.slot(index) }
}

impl Copier {
    /// Cheney's scan, over the survivors and the old generation in turn.
    fn scan<const FULL: bool>(&mut self) {
        loop {
            while self.survivors_scanned < self.survivors_top {
                let node = Node(self.survivors_scanned);
                let header = node.header();
                self.survivors_scanned = node.0.wrapping_add(header.words());
                for index in 0..header.fields() {
                    // SAFETY: a field of a node that was just copied.
                    unsafe { *node.slot(index) = self.evacuate::<FULL>(*node.slot(index)) };
                }
            }
            let Some((mut next, end)) = self.old.next_run(&mut self.unscanned) else { return };
            while next < end {
                let node = Node(next);
                let header = node.header();
                next = next.wrapping_add(header.words());
                for index in 0..header.fields() {
                    // SAFETY: a field of a node of the old generation.
                    unsafe { self.update_old_slot::<FULL>(node.slot(index)) };
                }
            }
        }
    }

    /// # Safety
    /// `slot` must be a field of a node in `self.old`.
    #[inline(always)]
    unsafe fn update_old_slot<const FULL: bool>(&mut self, slot: *mut Word) {
        // SAFETY: the caller's promise.
        let word = unsafe {
            *slot = self.evacuate::<FULL>(*slot);
            *slot
        };
        if self.survivors.contains(word.0) && word.is_pointer() {
            self.remembered.push(slot);
        }
    }

    #[inline(always)]
    fn is_condemned<const FULL: bool>(&self, word: Word) -> bool {
        (FULL || self.condemned.contains(word.0)) && word.is_pointer()
    }

    #[inline(always)]
    fn evacuate<const FULL: bool>(&mut self, word: Word) -> Word {
        if !self.is_condemned::<FULL>(word) {
            return word;
        }
        let node = Node(word.address());
        let header = node.header();
        if header.0 & 1 == 0 {
            Word(header.0)
        } else if FULL && header.has(Header::STATIC) {
            word
        } else if header.kind() <= Kind::Variable {
            self.evacuate_lazy::<FULL>(node, header)
        } else if !header.has(Header::UNTIDY | Header::PASSED) {
            self.copy(word, header)
        } else if header.has(Header::UNTIDY) {
            // SAFETY: only a frame is flagged as untidy.
            unsafe { Frame::assume(node) }.tidy();
            self.copy(word, header)
        } else {
            // SAFETY: only a world is flagged as passed.
            self.evacuate_passed::<FULL>(unsafe { World::from_word(word) })
        }
    }

    /// Without a further copy of the code.
    #[inline(never)]
    fn evacuate_root<const FULL: bool>(&mut self, word: Word) -> Word {
        self.evacuate::<FULL>(word)
    }

    /// Replaces a run of worlds that differ for no branch by the first of them, so that an action which
    /// goes on choosing under a `catch` runs in constant space.
    #[cold]
    fn evacuate_passed<const FULL: bool>(&mut self, last: World) -> Word {
        let merges_into = |world: &World| {
            let word = world.to_word();
            let is_unmoved = self.is_condemned::<FULL>(word) && Node(word.address()).header().0 & 1 == 1;
            let is_plain = is_unmoved && world.is_passed() && world.users() == 1 && world.evicted().is_none();
            world.parent().filter(|parent| is_plain && parent.users() == 1 && parent.depth() > 0)
        };
        let mut run: Vec<World> = std::iter::successors(Some(last), merges_into).collect();
        let first = self.evacuate_end::<FULL>(run.pop().unwrap_or(last).to_word());
        for world in run {
            // SAFETY: the world is condemned and has not moved; this is how a node says where it went.
            unsafe { *world.to_word().address() = first.0 };
        }
        first
    }

    /// Copies as much of a node as `header` says.
    #[inline(always)]
    fn copy(&mut self, word: Word, header: Header) -> Word {
        let (from, words) = (word.address(), header.words());
        let mut to = self.survivors_top;
        if self.eden.contains(word.0) && to.wrapping_add(words) <= self.survivors_end {
            self.survivors_top = to.wrapping_add(words);
        } else {
            to = self.old.allocate(words);
        }
        let moved = Word(to as u64 | word.tag());
        // SAFETY: `to` has room for `words`, and the node has at least as many.
        unsafe {
            *to = header.0 & self.kept_flags;
            for index in 1..words {
                // Volatile, since for a few words a plain loop beats what the optimiser makes of it.
                let field = *from.add(index);
                to.add(index).write_volatile(field);
                prefetch(field);
            }
            *from = moved.0;
        }
        moved
    }

    fn evacuate_lazy<const FULL: bool>(&mut self, node: Node, header: Header) -> Word {
        let word = Word(node.0 as u64);
        if header.is(Kind::Thunk) && field_of(node, 0).as_marker().is_some() {
            return self.copy(word, header);
        }
        let Some(target) = self.stands_for(node) else { return self.copy_lazy(node) };
        let end = if target.is_evaluated() { target } else { self.compress_chain::<FULL>(node, target) };
        match end.as_lazy_node() {
            Some(last) if self.is_unmoved_lazy::<FULL>(end) => self.copy_lazy(last),
            _ => self.evacuate_end::<FULL>(end),
        }
    }

    /// As `evacuate`, for a word that stands for no other.
    #[inline(always)]
    fn evacuate_end<const FULL: bool>(&mut self, word: Word) -> Word {
        if !self.is_condemned::<FULL>(word) {
            return word;
        }
        match Node(word.address()).header() {
            header if header.0 & 1 == 0 => Word(header.0),
            header if header.has(Header::STATIC) => word,
            header => self.copy(word, header),
        }
    }

    fn is_unmoved_lazy<const FULL: bool>(&self, word: Word) -> bool {
        self.is_condemned::<FULL>(word)
            && word
                .as_lazy_node()
                .is_some_and(|node| node.header().0 & 1 == 1 && node.kind() <= Kind::Variable)
    }

    /// The end of the chain of indirections from `first`, which each of its nodes then refers to, so
    /// that no part of it is walked twice. A chain that selectors close to a ring ends at `first`.
    fn compress_chain<const FULL: bool>(&mut self, first: Node, second: Word) -> Word {
        let step = |copier: &Self, word: Word| {
            word.as_lazy_node()
                .filter(|_| copier.is_unmoved_lazy::<FULL>(word))
                .and_then(|node| copier.stands_for(node))
        };
        let (mut end, mut landmark, mut length) = (second, first.lazy_word(), 1_usize);
        while let Some(next) = step(self, end) {
            if end == landmark {
                return first.lazy_word();
            }
            length += 1;
            if length.is_power_of_two() {
                landmark = end;
            }
            end = next;
        }
        let mut link = first.lazy_word();
        while let (Some(next), Some(node)) = (step(self, link), link.as_lazy_node()) {
            // SAFETY: the node is condemned and lazy, so it has a state and needs no barrier.
            unsafe { *node.slot(0) = end };
            link = next;
        }
        end
    }

    /// The word that an unmoved lazy node can be replaced by in every branch that can reach it.
    #[inline(always)]
    fn stands_for(&self, node: Node) -> Option<Word> {
        let state = self.visible_state(node);
        if node.header().has(Header::PINNED) && !state.is_evaluated() {
            return None;
        }
        if let Some((marker, _)) = state.as_marker() {
            let reducible =
                marker == Marker::Fresh && node.kind() == Kind::Selector && self.reduces_selectors;
            return if reducible { selected(node) } else { None };
        }
        match entry_in(state) {
            Some(entry) => {
                (is_of_kind(entry, EntryKind::Value) && self.is_final(node, entry)).then(|| entry.data())
            }
            None => Some(state),
        }
    }

    /// The state without the entries that no branch will see again.
    #[inline(always)]
    fn visible_state(&self, node: Node) -> Word {
        let mut state = field_of(node, 0);
        while let Some(entry) = entry_in(state) {
            let world = entry.world();
            let forgotten = self.forgets_private && self.privacy.is_some_and(|privacy| privacy.owns(world));
            if !world.is_dead() && !forgotten {
                break;
            }
            state = entry.previous();
        }
        state
    }

    /// Whether every branch that can reach `node` sees `entry`.
    #[inline(always)]
    fn is_final(&self, node: Node, entry: Entry) -> bool {
        let world = entry.world();
        world.depth() == 0 || (self.privacy.is_some_and(|privacy| privacy.covers(world)) && !node.is_marked())
    }

    fn copy_lazy(&mut self, node: Node) -> Word {
        let state = self.visible_state(node);
        let is_claim = |entry: &Entry| is_of_kind(*entry, EntryKind::Claim) && self.is_final(node, *entry);
        let top = entry_in(state);
        let never_restarts =
            top.into_iter().chain(top.and_then(|top| entry_in(top.previous()))).any(|e| is_claim(&e));
        // Function 0 just fails, so even a claim that outlives its search does no harm.
        let bare = Header(Header::new(Kind::Thunk, 1, 0).0 | node.header().0 & Header::PINNED);
        let header = if never_restarts || (top.is_none() && state.as_marker().is_none()) {
            bare
        } else {
            node.header()
        };
        // SAFETY: the node is condemned and lazy, so it has a state and needs no barrier.
        unsafe { *node.slot(0) = state };
        self.copy(Word(node.0 as u64), header)
    }
}

/// The field that a selector gives, if its subject is known in every branch.
fn selected(selector: Node) -> Option<Word> {
    const LOOK_AHEAD: usize = 8;
    let mut subject = field_of(selector, 1);
    for _ in 0..LOOK_AHEAD {
        let Some(lazy) = subject.as_lazy_node() else { break };
        subject = field_of(lazy, 0);
        if let Some(entry) = entry_in(subject) {
            let holds = is_of_kind(entry, EntryKind::Value) && entry.world().depth() == 0;
            subject = holds.then(|| entry.data())?;
        }
    }
    let node = subject.as_compound()?;
    let (constructor, field) = (field_of(selector, 2).as_int()?, field_of(selector, 3).as_int()? as usize);
    let header = header_of(node);
    (i64::from(header.payload()) == constructor && field < header.fields()).then(|| field_of(node, field))
}
