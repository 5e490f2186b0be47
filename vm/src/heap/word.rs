//! One machine word, and the header that starts every node.
//!
//! ```text
//! ...xx1   an integer of 63 bits
//! ...000   a lazy node: a thunk or a variable, which may have a value by now
//! ...010   a constructor with fields
//! ...100   any other node: a function value, a float, a big integer, a record of the machine
//! ..0110   a constructor without fields, its identity in the high half
//! ..1110   a character, in the high half
//! ```
//!
//! So a word is evaluated exactly if one of its low three bits is set.

/// A value, or a reference to a node that is valid until the next collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(super) u64);

pub(super) const TAG: u64 = 7;
pub(super) const LAZY_TAG: u64 = 0;
pub(super) const CONSTRUCTOR_TAG: u64 = 2;
pub(super) const BOX_TAG: u64 = 4;
pub(super) const ATOM_TAG: u64 = 6;
pub(super) const CHAR_TAG: u64 = 14;
const MARKER: u64 = 1 << 63;
/// In the marker of an unbound variable: a solver constrains it.
pub(super) const CONSTRAINED: u64 = 1 << 5;

/// Identifies a constructor within one machine. Those of one type are consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConId(pub u32);

/// Identifies a function within one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunId(pub u32);

/// Identifies a search: the top-level one, or one call of a set function.
///
/// The low bits are its *level*, which counts the searches around it. A thunk names only the level of its
/// search, since the searches of one level have nothing in common but top-level constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SearchId(pub u64);

impl SearchId {
    const LEVEL_BITS: u32 = 22;
    const LAST_LEVEL: u64 = (1 << Self::LEVEL_BITS) - 1;

    /// A search inside this one. Numbers and levels come round again, after millions of others.
    pub fn inner(self, serial: u64) -> SearchId {
        SearchId(u64::from(serial as u32) << Self::LEVEL_BITS | (self.level() as u64 % Self::LAST_LEVEL + 1))
    }

    #[inline(always)]
    pub const fn level(self) -> usize {
        (self.0 & Self::LAST_LEVEL) as usize
    }
}

/// What a lazy node is before anything has happened to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Fresh,
    Unbound,
    Hole,
}

impl Word {
    /// No word at all: the end of a list of the machine, or no decision.
    pub const NONE: Word = Word(0);

    /// `value` must fit in 63 bits.
    #[inline(always)]
    pub const fn int(value: i64) -> Word {
        Word((value << 1) as u64 | 1)
    }

    #[inline(always)]
    pub fn try_int(value: i64) -> Option<Word> {
        value.checked_mul(2).map(|doubled| Word(doubled as u64 | 1))
    }

    pub const fn char(code: u32) -> Word {
        Word((code as u64) << 32 | CHAR_TAG)
    }

    pub const fn nullary(constructor: ConId) -> Word {
        Word((constructor.0 as u64) << 32 | ATOM_TAG)
    }

    pub const fn marker(marker: Marker, owner: SearchId) -> Word {
        let owner = if matches!(marker, Marker::Fresh) { owner.level() as u64 } else { owner.0 };
        Word(MARKER | owner << 8 | (marker as u64) << 3)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The integer whose representation is `bits`, which the interpreter computes without untagging.
    ///
    /// # Safety
    /// `bits` must be odd; an even word would be taken for a reference.
    #[inline(always)]
    pub unsafe fn from_int_bits(bits: i64) -> Word {
        debug_assert!(bits & 1 == 1);
        Word(bits as u64)
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == Word::NONE
    }

    #[inline(always)]
    pub fn is_evaluated(self) -> bool {
        self.0 & TAG != LAZY_TAG
    }

    /// Whether a state is a lazy node or an entry.
    #[inline(always)]
    pub(super) fn is_lazy_state(self) -> bool {
        self.0 as i64 > 0 && self.0 & TAG == 0
    }

    #[inline(always)]
    pub fn is_int(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        self.is_int().then_some(self.0 as i64 >> 1)
    }

    #[inline(always)]
    pub fn as_char(self) -> Option<u32> {
        (self.0 as u8 as u64 == CHAR_TAG).then_some((self.0 >> 32) as u32)
    }

    /// As `as_char`, with U+FFFD for a surrogate.
    #[inline(always)]
    pub fn as_unicode(self) -> Option<char> {
        self.as_char().map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    #[inline(always)]
    pub fn as_nullary(self) -> Option<ConId> {
        (self.0 as u8 as u64 == ATOM_TAG).then_some(ConId((self.0 >> 32) as u32))
    }

    #[inline(always)]
    pub fn as_marker(self) -> Option<(Marker, SearchId)> {
        let marker = match self.0 & (MARKER | 0xff) {
            MARKER => Marker::Fresh,
            bits if bits & !CONSTRAINED == MARKER | 8 => Marker::Unbound,
            bits if bits == MARKER | 16 => Marker::Hole,
            _ => return None,
        };
        Some((marker, SearchId((self.0 & !MARKER) >> 8)))
    }

    #[inline(always)]
    pub(super) fn tag(self) -> u64 {
        self.0 & TAG
    }

    /// Whether it is a node other than a constructor, a thunk or a variable.
    #[inline(always)]
    pub fn is_boxed(self) -> bool {
        self.tag() == BOX_TAG
    }

    /// Whether it is a node, and not a lazy one.
    #[inline(always)]
    pub fn is_evaluated_node(self) -> bool {
        self.0.wrapping_sub(CONSTRUCTOR_TAG) & TAG & !(BOX_TAG - CONSTRUCTOR_TAG) == 0
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 & 1 == 0 && self.tag() != ATOM_TAG && self.0 as i64 > 0
    }

    #[inline(always)]
    pub(super) fn address(self) -> *mut u64 {
        (self.0 & !TAG) as *mut u64
    }
}

/// What a node is. The kinds up to `Entry` are referred to by lazy words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Kind {
    /// State, then the arguments of the function in the payload.
    Thunk,
    /// A thunk of the machine's selector function: state, subject, constructor and field number.
    Selector,
    /// A logic variable or a placeholder: just a state.
    Variable,
    /// An indirection that is never skipped: it shows that a functional pattern bound a variable.
    Matched,
    /// A part of a lazy node's state that holds in one world only.
    Entry,
    /// The fields of the constructor in the payload.
    Constructor,
    /// The first arguments of the function in the payload.
    Partial,
    /// An `IORef`.
    Reference,
    /// A frozen stack frame.
    Frame,
    /// An open branch of a search.
    Alternative,
    /// Any other record of the machine.
    Record,
    /// This kind and the rest hold no words but raw data, whose size in words is the payload.
    Float,
    PositiveBig,
    NegativeBig,
    #[cfg(feature = "constraints")]
    Words,
}

/// The first word of a node.
///
/// ```text
/// payload (32) | number of fields (20) | flags (7) | kind (4) | 1
/// ```
///
/// The collector replaces it by the node's new reference, whose low bit is clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Header(pub(super) u64);

impl Header {
    /// No thunk and no variable can be reached from here, in any branch, but through a mutable cell.
    pub(super) const GROUND: u64 = 1 << 5;
    /// A traversal that is under way has been here.
    pub(super) const MARKED: u64 = 1 << 6;
    /// A constant: it lives as long as the machine and refers only to other constants.
    pub(super) const STATIC: u64 = 1 << 8;
    /// A world has an evicted entry for this lazy node, so it must keep its identity.
    pub(super) const PINNED: u64 = 1 << 7;
    /// A frame in the eden whose dead registers may hold anything. Tidy it before looking at its fields.
    pub(super) const UNTIDY: u64 = 1 << 9;
    /// See [`World::set_passed`](super::World::set_passed).
    pub(super) const PASSED: u64 = 1 << 10;
    /// The occurs check has been through this constructor or variable, and through all that it reaches.
    pub(super) const CHECKED: u64 = 1 << 11;

    #[inline(always)]
    pub const fn new(kind: Kind, fields: usize, payload: u32) -> Header {
        assert!(fields < 1 << 20);
        Header((payload as u64) << 32 | (fields as u64) << 12 | (kind as u64) << 1 | 1)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// `bits` must come from [`Header::bits`].
    pub unsafe fn from_bits(bits: u64) -> Header {
        Header(bits)
    }

    /// The header for a copy of the node.
    pub fn without_flags(self) -> Header {
        Header::new(self.kind(), self.fields(), self.payload())
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 31 == (kind as u64) << 1 | 1
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        // SAFETY: `new` is the only source of headers, and it stores a `Kind` in these bits.
        unsafe { std::mem::transmute::<u8, Kind>((self.0 >> 1) as u8 & 15) }
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 as u32 >> 12) as usize
    }

    /// Whether both have the same payload and number of fields.
    #[inline(always)]
    pub(super) fn has_shape_of(self, other: Header) -> bool {
        (self.0 ^ other.0) >> 12 == 0
    }

    #[inline(always)]
    pub fn has_more_fields_than(self, count: usize) -> bool {
        self.0 as u32 >= (count as u32 + 1) << 12
    }

    #[inline(always)]
    pub const fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The size of the node, this header included.
    #[inline(always)]
    pub(super) fn words(self) -> usize {
        1 + if self.kind() >= Kind::Float { self.payload() as usize } else { self.fields() }
    }

    #[inline(always)]
    pub(super) fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    #[inline(always)]
    pub(super) fn tag(self) -> u64 {
        match self.kind() {
            kind if kind <= Kind::Entry => LAZY_TAG,
            Kind::Constructor => CONSTRUCTOR_TAG,
            _ => BOX_TAG,
        }
    }
}
