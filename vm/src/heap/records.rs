//! The machine's own bookkeeping, kept in the heap so that it is shared, persistent and collected.
//!
//! Bytecode never holds one of these in a register, so a field's declared type is always right.

use super::Heap;
use super::node::{Lazy, Node};
use super::word::{BOX_TAG, Header, Kind, LAZY_TAG, SearchId, Word};

/// What a field of a record can hold.
pub(crate) trait Field: Copy {
    const IS_TRACED: bool = true;
    fn to_word(self) -> Word;

    /// # Safety
    /// `word` must come from `to_word` of this type, or from the collector's moving such a word.
    unsafe fn from_word(word: Word) -> Self;

    /// Whether `to_word` could have given `word`.
    fn fits(word: Word) -> bool;
}

impl Word {
    /// What the machine has stored in this word.
    ///
    /// # Panics
    /// If it is of another type, which is a fault of the machine.
    #[inline(always)]
    pub fn cast<T: Field>(self) -> T {
        assert!(T::fits(self), "a word of the machine has the wrong type");
        // SAFETY: just checked.
        unsafe { T::from_word(self) }
    }
}

impl Field for Word {
    #[inline(always)]
    fn fits(_: Word) -> bool {
        true
    }

    #[inline(always)]
    fn to_word(self) -> Word {
        self
    }

    #[inline(always)]
    unsafe fn from_word(word: Word) -> Self {
        word
    }
}

impl Field for u64 {
    const IS_TRACED: bool = false;

    #[inline(always)]
    fn fits(word: Word) -> bool {
        word.is_int()
    }

    #[inline(always)]
    fn to_word(self) -> Word {
        Word(self << 1 | 1)
    }

    #[inline(always)]
    unsafe fn from_word(word: Word) -> Self {
        // SAFETY: `to_word` sets the bit. Knowing that, the compiler compares without shifting.
        unsafe { std::hint::assert_unchecked(word.0 & 1 == 1) };
        word.0 >> 1
    }
}

macro_rules! records {
    ($($(#[$doc:meta])* $new:vis $name:ident: $kind:ident, $tag:ident {
        $($(#[$field_doc:meta])* $index:literal $field:ident $(, $setter:ident)?: $type:ty;)*
    })*) => {
        enum RecordType { $($name),* }
        $(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(transparent)]
        pub(crate) struct $name(std::num::NonZeroU64);

        #[cfg_attr(not(feature = "constraints"), allow(dead_code))]
        impl $name {
            /// Its payload tells the type. It counts down, out of reach of the numbers of functions and of tags.
            pub const HEADER: Header = Header::new(Kind::$kind, Self::WORDS - 1, u32::MAX - RecordType::$name as u32);
            pub const WORDS: usize = 1 + [$($index),*].len();

            #[inline(always)]
            #[allow(clippy::too_many_arguments, reason = "one for each field")]
            $new fn new(heap: &mut Heap, $($field: $type),*) -> Self {
                let fields = [$($field.to_word()),*];
                let node = heap.allocate(Self::HEADER, fields);
                // SAFETY: the node has just been given the fields of this type.
                unsafe { Self::from_word(Word(node.0 as u64 | $tag)) }
            }

            /// The bytes from the word of such a record to the field `name`.
            #[cfg(native_code)]
            #[allow(dead_code, reason = "native code reads only some records")]
            pub fn offset(name: &str) -> i32 {
                let fields = [$((stringify!($field), $index)),*];
                let (_, index) = fields.iter().find(|field| field.0 == name).expect("the record has this field");
                8 * (1 + index) - $tag as i32
            }

            #[inline(always)]
            fn node(self) -> Node {
                Node((self.0.get() - $tag) as *mut u64)
            }

            $(
                $(#[$field_doc])*
                #[inline(always)]
                pub fn $field(self) -> $type {
                    // SAFETY: `new` gave the record this field, and its setter keeps the type.
                    unsafe { Field::from_word(*self.node().slot($index)) }
                }

                $(
                    #[inline(always)]
                    pub fn $setter(self, heap: &mut Heap, value: $type) {
                        let slot = self.node().slot($index);
                        // SAFETY: as above; a word that is no reference needs no barrier.
                        unsafe {
                            if <$type>::IS_TRACED {
                                heap.write_slot(slot, value.to_word());
                            } else {
                                *slot = value.to_word();
                            }
                        }
                    }
                )?
            )*
        }

        impl Field for $name {
            #[inline(always)]
            fn fits(word: Word) -> bool {
                match Kind::$kind {
                    Kind::Entry => Entry::of(word).is_some(),
                    _ => word.as_any_boxed().is_some_and(|node| node.header().has_shape_of(Self::HEADER)),
                }
            }

            #[inline(always)]
            fn to_word(self) -> Word {
                Word(self.0.get())
            }

            #[inline(always)]
            unsafe fn from_word(word: Word) -> Self {
                debug_assert!(word.is_pointer() && word.tag() == $tag);
                // SAFETY: the caller's promise that the word came from `to_word`.
                Self(unsafe { std::num::NonZeroU64::new_unchecked(word.0) })
            }
        }

        impl Field for Option<$name> {
            #[inline(always)]
            fn fits(word: Word) -> bool {
                word.is_none() || $name::fits(word)
            }

            #[inline(always)]
            fn to_word(self) -> Word {
                self.map_or(Word::NONE, Field::to_word)
            }

            #[inline(always)]
            unsafe fn from_word(word: Word) -> Self {
                std::num::NonZeroU64::new(word.0).map($name)
            }
        }
    )*};
}

// A record with many fields keeps `new` to this file, and has constructors that name them.
records! {
    /// What a set of branches has decided. Worlds form a tree, and each branch runs in a leaf.
    World: Record, BOX_TAG {
        0 parent, set_parent: Option<World>;
        /// The distance from the root, to which a scheduler adds for work. What holds at depth 0 holds for good.
        1 depth, set_depth: u64;
        /// The branches in this world and the worlds just below it. Without any it is dead.
        2 users, set_users: u64;
        /// Its search, and whether it is active; see [`World::status_of`].
        3 status, set_status: u64;
        /// Its entries that other branches have pushed aside, each followed by its node.
        4 evicted, set_evicted: Option<Link>;
        /// The nearest world, if any, that was made by resuming an alternative without using it up.
        5 shared_root, set_shared_root: Option<World>;
    }

    /// A fact about a lazy node that holds while `world` is active. Its header has the [`EntryKind`].
    Entry: Entry, LAZY_TAG {
        0 world: World;
        /// The state of the node without this entry.
        1 previous: Word;
        2 data: Word;
    }

    /// A branch that is not running.
    Alternative: Alternative, BOX_TAG {
        0 world: World;
        /// Its stack, as frozen frames.
        1 frames: Word;
        /// How it goes on, and flags; the search gives them their meaning.
        2 plan, set_plan: u64;
        3 newest_read: Option<World>;
        4 context: Option<Context>;
        /// The number of choices that it has made.
        5 choices: u64;
        6 path: Option<Link>;
        /// The next one to try, in a depth-first search.
        7 next, set_next: Option<Alternative>;
        /// The steps that it owes when it ends.
        8 debt: u64;
    }

    /// The part of a branch that most programs never need.
    pub Context: Record, BOX_TAG {
        /// The running thread.
        0 thread: u64;
        /// Threads that can run, and thunks that are offered as threads.
        1 ready: Option<Link>;
        /// The [`Alternative`] of each open `catch` inside a pure value.
        2 handlers: Option<Link>;
        /// Thunks to start as threads when all others wait, the latest first.
        3 reserves: Option<Link>;
        /// The constraints that the branch has told.
        4 store: Option<Version>;
    }

    /// A state of the constraint solvers, as its difference from an earlier one.
    pub Version: Record, BOX_TAG {
        0 parent: Option<Version>;
        /// The number of versions from the first up to this one.
        1 depth: u64;
        /// Raw words, once it is sealed.
        2 patches, set_patches: Word;
        /// The constrained variables that it adds, each after its tag.
        3 nodes, set_nodes: Option<Link>;
    }

    /// A thread that is not running.
    pub Thread: Record, BOX_TAG {
        0 id: u64;
        1 frames: Word;
    }

    /// What all states of one encapsulated search have in common.
    pub Capsule: Record, BOX_TAG {
        0 search: u64;
        1 policy, set_policy: u64;
        /// The deepest of its worlds that is active, once it has run.
        2 tip, set_tip: Option<World>;
    }

    /// The owner of a long text; see `texts.rs`.
    pub Text: Record, BOX_TAG {
        0 buffer: u64;
        /// The text that this one continues, and how many of its bytes count.
        1 earlier: Option<Text>;
        2 earlier_length: u64;
    }

    /// A cell of a list.
    pub Link: Record, BOX_TAG {
        0 item: Word;
        1 rest: Option<Link>;
    }
}

/// What an [`Entry`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    /// The node's value is the data.
    Value,
    /// The thread whose number is the data is evaluating the node: a black hole.
    Claim,
    /// The data is a list of [`Thread`]s that wait for the node, the latest first.
    Waiter,
}

impl EntryKind {
    /// No other lazy node has this payload, so one comparison tells an entry of this kind.
    pub const fn header(self) -> Header {
        Header::new(Kind::Entry, Entry::WORDS - 1, Entry::HEADER.payload() - ((self as u32) << 8))
    }
}

impl Entry {
    #[inline(always)]
    pub fn of_kind(heap: &mut Heap, kind: EntryKind, world: World, previous: Word, data: Word) -> Entry {
        let entry = Entry::new(heap, world, previous, data);
        // SAFETY: the headers of entries differ only in their payload.
        unsafe { *entry.node().0 = kind.header().0 };
        entry
    }

    /// A copy that lies on another state.
    pub fn with_previous(self, heap: &mut Heap, previous: Word) -> Entry {
        let fields = [self.world().to_word(), previous, self.data()];
        heap.allocate(self.node().header().without_flags(), fields).lazy_word().cast()
    }

    /// An entry with a value, for the interpreter: see [`build`](super::build).
    ///
    /// # Safety
    /// `top` must have room for an entry.
    #[inline(always)]
    pub unsafe fn build(top: *mut u64, world: World, previous: Word, value: Word) -> (Word, *mut u64) {
        let fields = [world.to_word(), previous, value];
        let header = EntryKind::Value.header().0;
        // SAFETY: the caller's promise.
        unsafe { super::build(top, Kind::Entry, header, fields.len(), |index| fields[index]) }
    }

    /// The entry that a state consists of, if it is one.
    #[inline(always)]
    pub fn of(state: Word) -> Option<Entry> {
        let is_entry = state.is_lazy_state() && Node(state.0 as *mut u64).header().is(Kind::Entry);
        // SAFETY: just checked.
        is_entry.then(|| unsafe { Entry::from_word(state) })
    }

    /// The entry that `node`, a lazy node or an entry in a state, is, if it is of this kind.
    #[inline(always)]
    pub fn in_state(node: Lazy, kind: EntryKind) -> Option<Entry> {
        // SAFETY: only an entry has this payload.
        (node.payload() == kind.header().payload()).then(|| unsafe { Entry::from_word(Word(node.0 as u64)) })
    }

    /// Not for the collector, which replaces headers.
    #[inline(always)]
    pub fn is(self, kind: EntryKind) -> bool {
        self.node().payload() == kind.header().payload()
    }
}

/// The fields of an [`Alternative`], by name.
pub(crate) struct Branch {
    pub world: World,
    pub frames: Word,
    pub plan: u64,
    pub newest_read: Option<World>,
    pub context: Option<Context>,
    pub choices: u64,
    pub path: Option<Link>,
    pub next: Option<Alternative>,
    pub debt: u64,
}

impl Branch {
    /// One that has read nothing, has made no choice, and is the last to try.
    #[inline(always)]
    pub fn new(world: World, frames: Word, plan: u64) -> Branch {
        let (newest_read, context, path, next) = (None, None, None, None);
        Branch { world, frames, plan, newest_read, context, choices: 0, path, next, debt: 0 }
    }

    #[inline(always)]
    pub fn store(self, heap: &mut Heap) -> Alternative {
        let Branch { world, frames, plan, newest_read, context, choices, path, next, debt } = self;
        Alternative::new(heap, world, frames, plan, newest_read, context, choices, path, next, debt)
    }
}

impl Alternative {
    pub fn of(word: Word) -> Option<Alternative> {
        Alternative::fits(word).then(|| word.cast())
    }

    /// A copy that has another successor.
    pub fn with_next(self, heap: &mut Heap, next: Option<Alternative>) -> Alternative {
        let node = self.node();
        let copy = heap.allocate(node.header().without_flags(), node.fields().iter().copied());
        let copy: Alternative = copy.boxed_word().cast();
        copy.set_next(heap, next);
        copy
    }
}

impl World {
    /// A bit of the status.
    pub const ACTIVE: u64 = 1;

    /// The first world of `search`: active, with one user.
    pub fn root(heap: &mut Heap, search: SearchId) -> World {
        World::new(heap, None, 0, 1, World::status_of(search, true), None, None)
    }

    /// A world just below this one, which must be active, with one user.
    #[inline(always)]
    pub fn child(self, heap: &mut Heap) -> World {
        World::new(heap, Some(self), self.depth() + 1, 1, self.status(), None, self.shared_root())
    }

    /// Says that no branch will run in this world again, and that one world lies below it. The collector
    /// then replaces it by its parent, if that has no other user.
    pub fn set_passed(self) {
        self.node().set_flag(Header::PASSED, true);
    }

    pub fn is_passed(self) -> bool {
        self.node().header().has(Header::PASSED)
    }

    /// A world is active while the running branch of its search is in it or below it.
    #[inline(always)]
    pub fn status_of(search: SearchId, active: bool) -> u64 {
        search.0 << 1 | u64::from(active)
    }

    #[inline(always)]
    pub fn is_active(self) -> bool {
        self.status() & World::ACTIVE != 0
    }

    #[inline(always)]
    pub fn search(self) -> SearchId {
        SearchId(self.status() >> 1)
    }

    #[inline(always)]
    pub fn is_dead(self) -> bool {
        self.users() == 0
    }

    /// The world that depends on both, of two that are active in one search.
    #[inline(always)]
    pub fn newest(first: Option<World>, second: World) -> World {
        first.filter(|first| !first.is_above(second)).unwrap_or(second)
    }

    /// Whether it lies nearer to the root than `other`.
    #[inline(always)]
    pub fn is_above(self, other: World) -> bool {
        self.depth().to_word().0 < other.depth().to_word().0
    }
}

impl Link {
    pub fn push(heap: &mut Heap, item: impl Field, rest: Option<Link>) -> Option<Link> {
        Some(Link::new(heap, item.to_word(), rest))
    }

    pub fn items(list: Option<Link>) -> impl Iterator<Item = Word> {
        std::iter::successors(list, |link| link.rest()).map(Link::item)
    }
}
