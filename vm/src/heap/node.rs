//! Reading nodes.
//!
//! Invariant: the collector runs only between two instructions, when every word in use is a root.
//! So any [`Word`] or [`Node`] that Rust code holds refers to a live node, which is what makes the
//! accessors here safe. They check kinds and bounds, since bytecode is untyped.

use super::word::{BOX_TAG, CONSTRUCTOR_TAG, ConId, FunId, Header, Kind, Word};

/// A reference to a node in the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node(pub(super) *mut u64);

// SAFETY: a node stays with the machine whose heap it is in.
unsafe impl Send for Node {}

/// A node that has a state: a thunk or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lazy(Node);

impl Lazy {
    /// What has become of it: a marker, an entry, or its value in all branches.
    #[inline(always)]
    pub fn state(self) -> Word {
        debug_assert!(self.kind() < Kind::Entry);
        // SAFETY: the first field of every lazy node is a word.
        unsafe { *self.slot(0) }
    }

    #[inline(always)]
    pub fn lazy_word(self) -> Word {
        self.0.lazy_word()
    }
}

impl std::ops::Deref for Lazy {
    type Target = Node;

    #[inline(always)]
    fn deref(&self) -> &Node {
        &self.0
    }
}

/// A node that is known to be a constructor.
#[derive(Clone, Copy)]
pub(crate) struct Compound(Node);

impl Compound {
    #[inline(always)]
    pub fn constructor(self) -> ConId {
        self.0.constructor()
    }

    #[inline(always)]
    pub fn first_field(self) -> Word {
        // SAFETY: a constructor that is a node has a field.
        unsafe { *self.0.slot(0) }
    }
}

impl Word {
    #[inline(always)]
    pub fn as_node(self) -> Option<Node> {
        self.is_pointer().then(|| Node(self.address()))
    }

    /// A thunk, a variable or, in a state, an entry.
    #[inline(always)]
    pub fn as_lazy(self) -> Option<Lazy> {
        self.as_lazy_node().map(Lazy)
    }

    #[inline(always)]
    pub(super) fn as_lazy_node(self) -> Option<Node> {
        (!self.is_evaluated() && self.0 as i64 > 0).then_some(Node(self.0 as *mut u64))
    }

    /// # Safety
    /// The word must be a register's or a field's, and not evaluated.
    #[inline(always)]
    pub unsafe fn assume_lazy(self) -> Lazy {
        Lazy(Node(self.0 as *mut u64))
    }

    /// Whether both are the same number, character or constructor without fields.
    #[inline]
    pub fn is_same_literal(self, other: Word) -> bool {
        if !(self.is_pointer() && other.is_pointer()) {
            return self == other;
        }
        match self.as_float() {
            Some(value) => Some(value) == other.as_float(),
            None => self.as_big().is_some_and(|digits| Some(digits) == other.as_big()),
        }
    }

    /// A constructor with fields.
    #[inline(always)]
    pub fn as_compound(self) -> Option<Node> {
        // The tag is taken off the pointer, so that it can become part of each field's offset.
        let node = Node((self.0 as *mut u64).wrapping_byte_sub(CONSTRUCTOR_TAG as usize));
        (self.0.wrapping_sub(CONSTRUCTOR_TAG) & 7 == 0).then_some(node)
    }

    #[inline(always)]
    pub fn as_boxed(self, kind: Kind) -> Option<Node> {
        // As one condition, which the optimiser turns into plain branches.
        let node = Node(self.0.wrapping_sub(BOX_TAG) as *mut u64);
        (self.as_any_boxed().is_some() && node.header().is(kind)).then_some(node)
    }

    #[inline(always)]
    pub(super) fn as_any_boxed(self) -> Option<Node> {
        let untagged = self.0.wrapping_sub(BOX_TAG);
        (untagged & 7 == 0).then_some(Node(untagged as *mut u64))
    }

    /// A constructor with fields, also if that is the value of a lazy node in all branches.
    #[inline(always)]
    pub fn as_compound_for_good(self) -> Option<Compound> {
        if let Some(node) = self.as_compound() {
            return Some(Compound(node));
        }
        std::hint::cold_path();
        self.as_lazy()?.state().as_compound().map(Compound)
    }

    /// The fields of a constructor or the arguments of a function value; none for any other word.
    #[inline(always)]
    pub fn parts(&self) -> &[Word] {
        match self.as_compound().or_else(|| self.as_boxed(Kind::Partial)) {
            // SAFETY: the module's invariant; the header counts the words that follow it.
            Some(node) => unsafe { std::slice::from_raw_parts(node.slot(0), node.header().fields()) },
            None => &[],
        }
    }

    /// Any constructor, with its fields.
    #[inline]
    pub fn as_constructor(&self) -> Option<(ConId, &[Word])> {
        match self.as_compound() {
            Some(node) => Some((node.constructor(), self.parts())),
            None => self.as_nullary().map(|constructor| (constructor, &[][..])),
        }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        // SAFETY: a float has one word of data.
        self.as_boxed(Kind::Float).map(|node| f64::from_bits(unsafe { *node.0.add(1) }))
    }

    /// # Safety
    /// It must be a float.
    #[inline(always)]
    pub unsafe fn assume_float(self) -> f64 {
        // SAFETY: the caller's promise.
        f64::from_bits(unsafe { *((self.0 - BOX_TAG) as *const u64).add(1) })
    }

    #[cfg(feature = "constraints")]
    pub fn as_raw_words(&self) -> Option<&[u64]> {
        self.data_if(Kind::Words)
    }

    /// Whether a big integer is negative, and its magnitude, lowest digit first.
    #[inline]
    pub fn as_big(&self) -> Option<(bool, &[u64])> {
        let positive = self.data_if(Kind::PositiveBig).map(|digits| (false, digits));
        positive.or_else(|| self.data_if(Kind::NegativeBig).map(|digits| (true, digits)))
    }

    #[inline(always)]
    pub fn as_positive_big(&self) -> Option<&[u64]> {
        self.data_if(Kind::PositiveBig)
    }

    /// For a kind that holds raw data.
    #[inline(always)]
    fn data_if(&self, kind: Kind) -> Option<&[u64]> {
        // SAFETY: the module's invariant; the payload of a raw node counts its words.
        self.as_boxed(kind)
            .map(|node| unsafe { std::slice::from_raw_parts(node.0.add(1), node.payload() as usize) })
    }
}

impl Node {
    #[inline(always)]
    pub fn header(self) -> Header {
        // SAFETY: the module's invariant.
        Header(unsafe { *self.0 })
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.header().kind()
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        Word(self.0 as u64 | self.header().tag())
    }

    /// As [`Node::word`], for a node that is known to be lazy.
    #[inline(always)]
    pub(super) fn lazy_word(self) -> Word {
        debug_assert!(self.kind() <= Kind::Entry);
        Word(self.0 as u64)
    }

    /// As [`Node::word`], for a node that is neither lazy nor a constructor.
    #[inline(always)]
    pub fn boxed_word(self) -> Word {
        debug_assert!(self.kind() > Kind::Constructor);
        Word(self.0 as u64 | BOX_TAG)
    }

    #[inline(always)]
    pub fn payload(self) -> u32 {
        // SAFETY: the module's invariant. The payload is a half of the header, and is read alone.
        unsafe { *self.0.cast::<u32>().add(usize::from(cfg!(target_endian = "little"))) }
    }

    #[inline(always)]
    pub fn constructor(self) -> ConId {
        ConId(self.payload())
    }

    #[inline(always)]
    pub fn function(self) -> FunId {
        FunId(self.payload())
    }

    /// The slice must not be held while one of the fields is written. An untidy frame has none that may be read.
    #[inline(always)]
    pub fn fields(&self) -> &[Word] {
        let header = self.header();
        let count = if header.has(Header::UNTIDY) { 0 } else { header.fields() };
        // SAFETY: the module's invariant; the header counts the words that follow it.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast(), count) }
    }

    #[inline(always)]
    pub fn field(self, index: usize) -> Word {
        self.fields()[index]
    }

    /// The address of a field, which the caller must know to exist.
    #[inline(always)]
    pub fn slot(self, index: usize) -> *mut Word {
        self.0.wrapping_add(1 + index).cast()
    }

    #[inline(always)]
    pub fn as_lazy(self) -> Option<Lazy> {
        (self.kind() < Kind::Entry).then_some(Lazy(self))
    }

    #[inline]
    pub fn is_ground(self) -> bool {
        self.header().has(Header::GROUND)
    }

    #[inline]
    pub fn set_ground(self) {
        self.set_flag(Header::GROUND, true);
    }

    #[inline(always)]
    pub fn is_checked(self) -> bool {
        self.header().has(Header::CHECKED)
    }

    #[inline]
    pub fn set_checked(self) {
        self.set_flag(Header::CHECKED, true);
    }

    #[inline]
    pub fn is_pinned(self) -> bool {
        self.header().has(Header::PINNED)
    }

    #[inline]
    pub fn is_marked(self) -> bool {
        self.header().has(Header::MARKED)
    }

    /// Whoever sets a mark clears it before the next instruction.
    #[inline]
    pub fn set_marked(self, marked: bool) {
        self.set_flag(Header::MARKED, marked);
    }

    /// Keeps the collector from replacing a lazy node by what it stands for.
    #[inline]
    pub fn pin(self) {
        self.set_flag(Header::PINNED, true);
    }

    #[inline]
    pub(super) fn set_flag(self, flag: u64, on: bool) {
        // SAFETY: the module's invariant.
        unsafe { *self.0 = if on { *self.0 | flag } else { *self.0 & !flag } }
    }
}

/// The corresponding fields of two nodes with the same constructor.
#[derive(Clone, Copy)]
pub(crate) struct Pairs {
    /// The next field of the left node, and the end of its fields.
    next: *const Word,
    end: *const Word,
    /// From a field of the left node to that of the right one, in bytes.
    distance: isize,
}

impl Pairs {
    #[inline(always)]
    pub fn of(left: Word, right: Word) -> Option<Pairs> {
        let (left, right) = (left.as_compound()?, right.as_compound()?);
        let fields = left.slot(0).cast_const()..left.slot(left.header().fields()).cast_const();
        let distance = (right.0 as isize).wrapping_sub(left.0 as isize);
        left.header().has_shape_of(right.header()).then_some(Pairs {
            next: fields.start,
            end: fields.end,
            distance,
        })
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.next == self.end
    }

    /// # Safety
    /// `left` must be a field of the left node.
    #[inline(always)]
    unsafe fn at(self, left: *const Word) -> (Word, Word) {
        // SAFETY: the right node has as many fields.
        unsafe { (*left, *((left as isize).wrapping_add(self.distance) as *const Word)) }
    }
}

impl Iterator for Pairs {
    type Item = (Word, Word);

    #[inline(always)]
    fn next(&mut self) -> Option<(Word, Word)> {
        let left = Some(self.next).filter(|_| !self.is_empty())?;
        self.next = left.wrapping_add(1);
        // SAFETY: it lies before the end.
        Some(unsafe { self.at(left) })
    }
}

impl DoubleEndedIterator for Pairs {
    #[inline(always)]
    fn next_back(&mut self) -> Option<(Word, Word)> {
        self.end = Some(self.end).filter(|_| !self.is_empty())?.wrapping_sub(1);
        // SAFETY: it was the last field left.
        Some(unsafe { self.at(self.end) })
    }
}
