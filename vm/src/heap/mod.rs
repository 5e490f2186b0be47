//! The heap: nodes, their allocation, and a generational copying collector.
//!
//! Allocation never collects. When the eden is full it goes on elsewhere and the heap asks for a
//! collection, which the machine runs between two instructions. So Rust code needs no rooting.

#![allow(unsafe_code)]

mod collector;
mod frame;
mod handles;
#[cfg(native_code)]
pub(crate) mod layout;
mod node;
mod privacy;
mod records;
mod space;
mod texts;
mod verify;
mod walk;
mod word;

pub(crate) use collector::{Roots, Visitor};
pub(crate) use frame::{Frame, StackMap, Suspension};
pub(crate) use handles::Handle;
pub(crate) use node::{Lazy, Node, Pairs};
pub(crate) use privacy::Privacy;
pub(crate) use records::{
    Alternative, Branch, Capsule, Context, Entry, EntryKind, Field, Link, Text, Thread, Version, World,
};
pub(crate) use space::Block;
pub(crate) use walk::Walk;
pub(crate) use word::{ConId, FunId, Header, Kind, Marker, SearchId, Word};

use handles::Handles;
use space::{Arena, Cursor, Nursery, Region};
use texts::Texts;

/// Small, so that a machine starts quickly and idles cheaply; it grows with use.
const FIRST_EDEN: usize = 1 << 12;
const LARGEST_EDEN: usize = 1 << 18;

pub(crate) struct Heap {
    /// The next free word of the eden.
    top: *mut u64,
    /// The interpreter collects rather than allocate beyond this.
    limit: *mut u64,
    young: Region,
    reserve_end: *mut u64,
    nursery: Nursery,
    /// Which half holds the survivors, and where they end.
    survivors: (bool, *mut u64),
    old: Arena,
    /// The nodes of `old` from here on were allocated there directly, and may refer to young ones.
    unscanned: Cursor,
    /// Every other slot of an old node that refers to a young one.
    remembered: Vec<*mut Word>,
    constants: Arena,
    handles: Handles,
    texts: Texts,
    /// The size of `old` at which the next collection is a full one.
    full_at: usize,
    max_words: usize,
    /// What native code takes of that.
    code_words: usize,
    /// The nodes that primitives have gone through since the last collection.
    walked: usize,
    /// Whether a node that is flagged as checked is.
    trusts_checks: bool,
    /// If set, it collects at every allocation, and checks the heap with this each time.
    stress: Option<fn(&Heap, &mut dyn Roots)>,
    pub stats: HeapStats,
}

// SAFETY: the pointers lead into blocks that the heap owns.
unsafe impl Send for Heap {}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HeapStats {
    /// Not counting what is in the eden now.
    allocated_words: u64,
    /// All that texts have ever been given.
    pub text_bytes: u64,
    pub collections: u64,
    pub full_collections: u64,
    pub peak_words: usize,
    pub collecting: std::time::Duration,
}

impl Heap {
    pub fn new() -> Heap {
        let nursery = Nursery::new(FIRST_EDEN);
        let (top, limit, reserve_end) = nursery.eden();
        Heap {
            top,
            limit,
            young: nursery.whole(),
            reserve_end,
            survivors: (false, nursery.survivors(false).0),
            old: Arena::new(),
            unscanned: Cursor::default(),
            remembered: Vec::new(),
            constants: Arena::new(),
            handles: Handles::default(),
            texts: Texts::default(),
            full_at: 0,
            max_words: usize::MAX,
            code_words: 0,
            walked: 0,
            trusts_checks: true,
            stress: None,
            stats: HeapStats { peak_words: nursery.words(), ..HeapStats::default() },
            nursery,
        }
    }

    #[inline(always)]
    pub fn top(&self) -> *mut u64 {
        self.top
    }

    /// Takes back the top that the interpreter has kept in a processor register.
    ///
    /// # Safety
    /// `top` must lie in the eden, just behind its last node.
    #[inline(always)]
    pub unsafe fn set_top(&mut self, top: *mut u64) {
        self.top = top;
    }

    #[inline(always)]
    pub fn limit(&self) -> *mut u64 {
        self.limit
    }

    #[inline(always)]
    pub fn young(&self) -> &Region {
        &self.young
    }

    pub fn set_max_bytes(&mut self, bytes: Option<usize>) {
        self.max_words = bytes.map_or(usize::MAX, |bytes| bytes / 8);
        self.full_at = self.full_at.min(self.max_words / 2);
        self.texts.plan_full_collection(0, self.max_words);
    }

    /// Whether something of this size may be built at all. Ask before allocating in bulk.
    pub fn has_room_for(&self, words: usize) -> bool {
        words < (self.max_words / 2).min(u32::MAX as usize)
    }

    pub fn set_stress(&mut self, stress: bool) {
        self.stress = stress.then_some(Heap::verify);
        if stress {
            self.request_collection();
        }
    }

    pub fn allocated_bytes(&self) -> u64 {
        self.stats.allocated_words * 8 + (self.top as u64 - self.nursery.eden().0 as u64)
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.top > self.limit
    }

    /// A primitive has gone through so many nodes. A collection removes the indirections between them
    /// and packs them closely, which pays when there is much walking and little allocation.
    pub fn note_walk(&mut self, nodes: usize) {
        self.walked += nodes;
        if self.walked > 2 * LARGEST_EDEN {
            self.request_collection();
        }
    }

    #[inline(always)]
    pub fn trusts_checks(&self) -> bool {
        self.trusts_checks
    }

    /// The next full collection clears the flags of checked nodes.
    pub fn distrust_checks(&mut self) {
        self.trusts_checks = false;
    }

    pub fn request_collection(&mut self) {
        self.limit = std::ptr::null_mut();
    }

    /// Makes the next collection take in the old generation.
    pub fn request_full_collection(&mut self) {
        self.full_at = 0;
    }

    /// The words of the old generation.
    pub fn old_words(&self) -> usize {
        self.old.used()
    }

    pub fn is_stressed(&self) -> bool {
        self.stress.is_some()
    }

    /// Whether `words` can be allocated without a call.
    #[inline(always)]
    pub fn has_eden_for(&self, words: usize) -> bool {
        self.top.wrapping_add(words) <= self.reserve_end
    }

    #[inline(always)]
    fn reserve(&mut self, words: usize) -> *mut u64 {
        let start = self.top;
        if !self.has_eden_for(words) {
            return self.reserve_in_old(words);
        }
        self.top = start.wrapping_add(words);
        start
    }

    #[cold]
    fn reserve_in_old(&mut self, words: usize) -> *mut u64 {
        self.request_collection();
        self.stats.allocated_words += words as u64;
        self.old.allocate(words)
    }

    /// A node whose fields come from `fields`; any that it does not supply are [`Word::NONE`].
    #[inline(always)]
    pub fn allocate(&mut self, header: Header, fields: impl IntoIterator<Item = Word>) -> Node {
        // SAFETY: `reserve` gives room for the header and its fields.
        unsafe { initialise(self.reserve(1 + header.fields()), header, fields) }
    }

    /// A frame in the eden, if that has room for it and `slack` more words.
    ///
    /// # Safety
    /// The caller must write the fields that [`Frame::tidy`] reads or keeps, and may write the slack.
    #[inline(always)]
    pub unsafe fn untidy_frame(&mut self, fields: usize, payload: u32, slack: usize) -> Option<Node> {
        let (start, words) = (self.top, 1 + fields);
        if !self.has_eden_for(words + slack) {
            return None;
        }
        self.top = start.wrapping_add(words);
        // SAFETY: there is room.
        unsafe { *start = Header::new(Kind::Frame, fields, payload).0 | Header::UNTIDY };
        Some(Node(start))
    }

    #[inline(always)]
    pub fn construct(&mut self, constructor: ConId, fields: &[Word]) -> Word {
        if fields.is_empty() {
            return Word::nullary(constructor);
        }
        self.allocate(Header::new(Kind::Constructor, fields.len(), constructor.0), fields.iter().copied())
            .word()
    }

    #[inline(always)]
    pub fn thunk(&mut self, function: FunId, owner: SearchId, arguments: &[Word]) -> Word {
        let fields = [Word::marker(Marker::Fresh, owner)].into_iter().chain(arguments.iter().copied());
        self.allocate(Header::new(Kind::Thunk, 1 + arguments.len(), function.0), fields).lazy_word()
    }

    #[inline(always)]
    pub fn variable(&mut self, owner: SearchId) -> Word {
        self.allocate(Header::new(Kind::Variable, 1, 0), [Word::marker(Marker::Unbound, owner)]).lazy_word()
    }

    /// `constructor`, which has fields, with a new variable for each.
    #[inline(always)]
    pub fn construct_with_variables(&mut self, constructor: ConId, arity: usize, owner: SearchId) -> Word {
        let (header, state) = (Header::new(Kind::Variable, 1, 0), Word::marker(Marker::Unbound, owner));
        let start = self.reserve(1 + 3 * arity);
        // SAFETY: there is room for the constructor, and behind it for the variables.
        unsafe {
            let variable = |index| initialise(start.add(1 + arity + 2 * index), header, [state]).lazy_word();
            initialise(start, Header::new(Kind::Constructor, arity, constructor.0), (0..arity).map(variable))
                .word()
        }
    }

    /// Makes a thunk without arguments a variable with the marker `unbound`, for all branches.
    #[inline(always)]
    pub fn turn_into_variable(&mut self, thunk: Lazy, unbound: Word) {
        assert!(thunk.header().fields() == 1 && !unbound.is_pointer());
        // SAFETY: both kinds of node are just a state, and a marker needs no barrier.
        unsafe {
            *thunk.0 =
                Header::new(Kind::Variable, 1, 0).0 | thunk.header().0 & (Header::PINNED | Header::MARKED);
            *thunk.slot(0) = unbound;
        }
    }

    /// A variable with the `tag` of a solver's. Its state differs from a plain one's in a bit that only the
    /// fast paths see, which therefore pass it on.
    #[cfg(feature = "constraints")]
    pub fn constrained_variable(&mut self, owner: SearchId, tag: u32) -> Word {
        assert!(tag < 1 << 31, "higher payloads are those of records");
        let state = Word(Word::marker(Marker::Unbound, owner).0 | word::CONSTRAINED);
        self.allocate(Header::new(Kind::Variable, 1, tag), [state]).lazy_word()
    }

    #[cfg(feature = "constraints")]
    pub fn raw_words(&mut self, words: &[u64]) -> Word {
        self.raw(Kind::Words, words)
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Word {
        self.raw(Kind::Float, &[value.to_bits()])
    }

    /// The integer whose digits `fill` writes over so many zeros, the lowest first.
    #[inline(always)]
    pub fn integer(&mut self, negative: bool, length: usize, fill: impl FnOnce(&mut [u64])) -> Word {
        let mut elsewhere = Vec::new();
        // So many are cleared without a call.
        const FEW: usize = 8;
        let digits = if self.has_eden_for(1 + length + FEW) {
            // SAFETY: the eden has room behind the place of the next header, and `fill` cannot allocate.
            unsafe {
                self.top.add(1).write_bytes(0, FEW);
                if length > FEW {
                    self.top.add(1).write_bytes(0, length);
                }
                std::slice::from_raw_parts_mut(self.top.add(1), length)
            }
        } else {
            elsewhere.resize(length, 0);
            &mut elsewhere[..]
        };
        fill(digits);
        let digits = std::ptr::from_ref(digits);
        // SAFETY: they lie in `elsewhere`, or else behind the top of the eden.
        unsafe { self.finish_integer(negative, digits, elsewhere.is_empty()) }
    }

    /// # Safety
    /// The `digits` must be readable. If they are `in_place`, they lie behind the place of the eden's next header.
    #[inline(always)]
    unsafe fn finish_integer(&mut self, negative: bool, digits: *const [u64], in_place: bool) -> Word {
        // SAFETY: the caller's promise.
        let digits = unsafe { &*digits };
        let length = digits.iter().rposition(|&digit| digit != 0).map_or(0, |last| last + 1);
        let small = match digits[..length] {
            [] => Some(0),
            [digit] => i64::try_from(digit).ok().map(|value| if negative { -value } else { value }),
            _ => None,
        };
        if let Some(word) = small.and_then(Word::try_int) {
            return word;
        }
        let kind = if negative { Kind::NegativeBig } else { Kind::PositiveBig };
        if !in_place {
            return self.raw(kind, &digits[..length]);
        }
        let start = self.reserve(1 + length);
        // SAFETY: that is the top of the eden, and the digits are in place.
        unsafe { *start = Header::new(kind, 0, length as u32).0 | Header::GROUND };
        Node(start).word()
    }

    #[inline(always)]
    fn raw(&mut self, kind: Kind, data: &[u64]) -> Word {
        let size = u32::try_from(data.len()).expect("callers ask `has_room_for`");
        let header = Header(Header::new(kind, 0, size).0 | Header::GROUND);
        let start = self.reserve(1 + data.len());
        // SAFETY: `reserve` gives room for the header and the data.
        unsafe {
            *start = header.0;
            start.add(1).copy_from_nonoverlapping(data.as_ptr(), data.len());
        }
        Node(start).word()
    }

    /// A copy of `value` that never moves. Its fields must be constants already.
    pub fn make_constant(&mut self, value: Word) -> Word {
        let Some(node) = value.as_node() else { return value };
        let header = node.header();
        let start = self.constants.allocate(header.words());
        // SAFETY: both nodes have the size that the header gives.
        unsafe {
            start.copy_from_nonoverlapping(node.0, header.words());
            *start |= Header::STATIC | Header::GROUND;
        }
        Node(start).word()
    }

    /// The one way to change a node: it holds the write barrier.
    #[inline(always)]
    pub fn write(&mut self, node: Node, field: usize, value: Word) {
        assert!(field < node.header().fields());
        // SAFETY: the field exists.
        unsafe { self.write_slot(node.slot(field), value) }
    }

    #[inline(always)]
    pub fn set_state(&mut self, lazy: Lazy, state: Word) {
        debug_assert!(lazy.kind() < Kind::Entry);
        // SAFETY: every lazy node has a state.
        unsafe { self.write_slot(lazy.slot(0), state) }
    }

    /// As `set_state`, but it calls nothing: it does nothing, and says so, if that would take a call.
    #[inline(always)]
    pub fn try_set_state(&mut self, lazy: Lazy, state: Word) -> bool {
        if !self.young.contains(lazy.lazy_word().0) && !self.young.holds_lazy(lazy.state()) {
            let Some(room) = self.remembered.spare_capacity_mut().first_mut() else { return false };
            room.write(lazy.slot(0));
            // SAFETY: the next element has just been written.
            unsafe { self.remembered.set_len(self.remembered.len() + 1) };
        }
        // SAFETY: every lazy node has a state.
        unsafe { *lazy.slot(0) = state };
        true
    }

    /// # Safety
    /// `slot` must be a field of a live node.
    #[inline(always)]
    unsafe fn write_slot(&mut self, slot: *mut Word, value: Word) {
        // SAFETY: the caller's promise.
        let previous = unsafe { slot.replace(value) };
        if !self.young.contains(slot as u64) {
            self.remember(slot, previous, value);
        }
    }

    #[inline(never)]
    fn remember(&mut self, slot: *mut Word, previous: Word, value: Word) {
        let is_young = |word: Word| self.young.contains(word.0) && word.is_pointer();
        if is_young(value) && !is_young(previous) {
            self.remembered.push(slot);
        }
        if self.remembered.len() > LARGEST_EDEN {
            self.request_collection();
        }
    }
}

/// # Safety
/// `start` must have room for the node that `header` describes.
#[inline(always)]
unsafe fn initialise(start: *mut u64, header: Header, fields: impl IntoIterator<Item = Word>) -> Node {
    let mut fields = fields.into_iter();
    // SAFETY: the caller's promise.
    unsafe {
        *start = header.0;
        for index in 0..header.fields() {
            *start.add(1 + index) = fields.next().unwrap_or(Word::NONE).0;
        }
    }
    Node(start)
}

/// Builds a node at `top` for the interpreter, which keeps that pointer in a register. Gives the node
/// and the new top.
///
/// # Safety
/// `top` must have room for the node, and `header` must agree with `kind` and `fields`.
#[inline(always)]
pub(crate) unsafe fn build(
    top: *mut u64,
    kind: Kind,
    header: u64,
    fields: usize,
    mut field: impl FnMut(usize) -> Word,
) -> (Word, *mut u64) {
    // SAFETY: the caller's promise.
    unsafe {
        *top = header;
        for index in 0..fields {
            *top.add(1 + index) = field(index).0;
        }
        (Word(top as u64 + Header::new(kind, 0, 0).tag()), top.add(1 + fields))
    }
}

/// As [`build`], for a float.
///
/// # Safety
/// `top` must have room for two words.
#[inline(always)]
pub(crate) unsafe fn build_float(top: *mut u64, value: f64) -> (Word, *mut u64) {
    let header = Header::new(Kind::Float, 0, 1).0 | Header::GROUND;
    // SAFETY: the caller's promise; the one word is raw data.
    unsafe { build(top, Kind::Float, header, 1, |_| Word(value.to_bits())) }
}
