//! Arrays that remember their changes, so that a solver can move between versions of its state.

use std::collections::BTreeSet;
use std::ops::Deref;

use num_bigint::{BigInt, Sign};

/// A value that can be kept as raw words in the heap.
pub(super) trait Pack: Clone {
    fn pack(&self, out: &mut Vec<u64>);
    fn unpack(input: &mut &[u64]) -> Self;
}

/// The patches between a version and its parent, one for each direction.
#[derive(Default)]
pub(super) struct Patches {
    pub undo: Vec<u64>,
    pub redo: Vec<u64>,
}

pub(super) trait Versioned {
    /// Appends patches for the changes since the last save, and says whether there were any.
    fn save(&mut self, patches: &mut Patches) -> bool;
    /// Takes back the changes since the last save.
    fn revert(&mut self);
    /// Applies one patch. There must be no unsaved change.
    fn apply(&mut self, patch: &mut &[u64]);
    /// Roughly its size, without what its items own.
    fn words(&self) -> usize;
}

/// An array that can grow and be overwritten.
pub(super) struct Table<T> {
    items: Vec<T>,
    /// Whether an item is new or on the trail, so that overwriting it needs no record.
    is_changed: Vec<bool>,
    trail: Vec<(u32, T)>,
    saved_len: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { items: Vec::new(), is_changed: Vec::new(), trail: Vec::new(), saved_len: 0 }
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Clone> Table<T> {
    /// Gives the new item's index.
    pub fn push(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.is_changed.push(true);
        self.items.len() as u32 - 1
    }

    #[inline(always)]
    pub fn set(&mut self, index: u32, item: T) {
        let old = std::mem::replace(&mut self.items[index as usize], item);
        if !std::mem::replace(&mut self.is_changed[index as usize], true) {
            self.trail.push((index, old));
        }
    }

    pub fn edit(&mut self, index: u32) -> &mut T {
        if !std::mem::replace(&mut self.is_changed[index as usize], true) {
            self.trail.push((index, self.items[index as usize].clone()));
        }
        &mut self.items[index as usize]
    }

    /// For a table that holds a single value, which is absent until it is first written.
    pub fn set_only(&mut self, item: T) {
        if self.is_empty() { _ = self.push(item) } else { self.set(0, item) }
    }

    fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
        self.is_changed.truncate(len);
    }
}

/// A patch is the length to keep, the items to overwrite, and those to append.
impl<T: Pack> Versioned for Table<T> {
    fn save(&mut self, Patches { undo, redo }: &mut Patches) -> bool {
        let appended = &self.items[self.saved_len..];
        if self.trail.is_empty() && appended.is_empty() {
            return false;
        }
        let counts = [self.saved_len as u64, self.trail.len() as u64];
        undo.extend(counts);
        redo.extend(counts);
        for (index, old) in self.trail.drain(..) {
            self.is_changed[index as usize] = false;
            undo.push(index.into());
            old.pack(undo);
            redo.push(index.into());
            self.items[index as usize].pack(redo);
        }
        undo.push(0);
        redo.push(appended.len() as u64);
        appended.iter().for_each(|item| item.pack(redo));
        self.is_changed[self.saved_len..].fill(false);
        self.saved_len = self.items.len();
        true
    }

    fn revert(&mut self) {
        while let Some((index, old)) = self.trail.pop() {
            self.is_changed[index as usize] = false;
            self.items[index as usize] = old;
        }
        self.truncate(self.saved_len);
    }

    fn apply(&mut self, patch: &mut &[u64]) {
        self.truncate(u64::unpack(patch) as usize);
        for _ in 0..u64::unpack(patch) {
            let index = u64::unpack(patch) as usize;
            self.items[index] = T::unpack(patch);
        }
        for _ in 0..u64::unpack(patch) {
            self.items.push(T::unpack(patch));
            self.is_changed.push(false);
        }
        self.saved_len = self.items.len();
    }

    fn words(&self) -> usize {
        size_of_val(&self.items[..]) / 8
    }
}

/// Numbered lists that only grow. Each is empty at first.
pub(super) struct Lists<T> {
    lists: Vec<Vec<T>>,
    /// The list and the position of each item, in the order in which they came.
    log: Vec<(u32, u32)>,
    saved_len: usize,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { lists: Vec::new(), log: Vec::new(), saved_len: 0 }
    }
}

impl<T> Lists<T> {
    #[inline(always)]
    pub fn get(&self, list: u32) -> &[T] {
        self.lists.get(list as usize).map_or(&[], Vec::as_slice)
    }

    pub fn push(&mut self, list: u32, item: T) {
        if self.lists.len() <= list as usize {
            self.lists.resize_with(list as usize + 1, Vec::new);
        }
        let items = &mut self.lists[list as usize];
        self.log.push((list, items.len() as u32));
        items.push(item);
    }

    fn truncate(&mut self, len: usize) {
        while self.log.len() > len
            && let Some((list, _)) = self.log.pop()
        {
            self.lists[list as usize].pop();
        }
    }
}

/// A patch is the number of items to keep, and those to append with their lists.
impl<T: Pack> Versioned for Lists<T> {
    fn save(&mut self, Patches { undo, redo }: &mut Patches) -> bool {
        let appended = &self.log[self.saved_len..];
        if appended.is_empty() {
            return false;
        }
        undo.extend([self.saved_len as u64, 0]);
        redo.extend([self.saved_len as u64, appended.len() as u64]);
        for &(list, position) in appended {
            list.pack(redo);
            self.lists[list as usize][position as usize].pack(redo);
        }
        self.saved_len = self.log.len();
        true
    }

    fn revert(&mut self) {
        self.truncate(self.saved_len);
    }

    fn apply(&mut self, patch: &mut &[u64]) {
        self.truncate(u64::unpack(patch) as usize);
        for _ in 0..u64::unpack(patch) {
            let (list, item) = Pack::unpack(patch);
            self.push(list, item);
        }
        self.saved_len = self.log.len();
    }

    fn words(&self) -> usize {
        self.log.len() * (1 + size_of::<T>().div_ceil(8))
    }
}

macro_rules! pack_integers {
    ($($type:ty),*) => {$(
        impl Pack for $type {
            #[inline(always)]
            fn pack(&self, out: &mut Vec<u64>) {
                out.push(*self as u64);
            }

            #[inline(always)]
            fn unpack(input: &mut &[u64]) -> Self {
                *input.split_off_first().expect("a patch holds what was packed") as $type
            }
        }
    )*};
}

pack_integers!(u64, i64, u32);

/// Packs a struct as its fields.
macro_rules! pack_fields {
    ($type:ident { $($field:ident),* }) => {
        impl $crate::solvers::table::Pack for $type {
            #[inline(always)]
            fn pack(&self, out: &mut Vec<u64>) {
                $($crate::solvers::table::Pack::pack(&self.$field, out);)*
            }

            #[inline(always)]
            fn unpack(input: &mut &[u64]) -> Self {
                $type { $($field: $crate::solvers::table::Pack::unpack(input)),* }
            }
        }
    };
}

/// Declares an enum without fields that can be packed.
macro_rules! packed_enum {
    ($(#[$doc:meta])* $visibility:vis enum $type:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $type { $($(#[$variant_doc])* $variant),* }

        impl $type {
            /// The variant whose discriminant is `number`.
            #[inline(always)]
            $visibility fn numbered(number: usize) -> $type {
                [$($type::$variant),*][number]
            }
        }

        impl $crate::solvers::table::Pack for $type {
            fn pack(&self, out: &mut Vec<u64>) {
                out.push(*self as u64);
            }

            fn unpack(input: &mut &[u64]) -> Self {
                $type::numbered(<u64 as $crate::solvers::table::Pack>::unpack(input) as usize)
            }
        }
    };
}

pub(super) use {pack_fields, packed_enum};

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn pack(&self, out: &mut Vec<u64>) {
        self.0.pack(out);
        self.1.pack(out);
    }

    fn unpack(input: &mut &[u64]) -> Self {
        (A::unpack(input), B::unpack(input))
    }
}

impl<T: Pack> Pack for Option<T> {
    fn pack(&self, out: &mut Vec<u64>) {
        out.push(self.is_some().into());
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut &[u64]) -> Self {
        (u64::unpack(input) != 0).then(|| T::unpack(input))
    }
}

impl<T: Pack> Pack for Vec<T> {
    fn pack(&self, out: &mut Vec<u64>) {
        out.push(self.len() as u64);
        self.iter().for_each(|item| item.pack(out));
    }

    fn unpack(input: &mut &[u64]) -> Self {
        (0..u64::unpack(input)).map(|_| T::unpack(input)).collect()
    }
}

impl Pack for BTreeSet<u32> {
    fn pack(&self, out: &mut Vec<u64>) {
        self.iter().copied().collect::<Vec<_>>().pack(out);
    }

    fn unpack(input: &mut &[u64]) -> Self {
        Vec::unpack(input).into_iter().collect()
    }
}

impl Pack for bool {
    fn pack(&self, out: &mut Vec<u64>) {
        out.push((*self).into());
    }

    fn unpack(input: &mut &[u64]) -> Self {
        u64::unpack(input) != 0
    }
}

impl Pack for BigInt {
    fn pack(&self, out: &mut Vec<u64>) {
        let digits = self.iter_u64_digits();
        out.push((digits.len() as u64) << 1 | u64::from(self.sign() == Sign::Minus));
        out.extend(digits);
    }

    fn unpack(input: &mut &[u64]) -> Self {
        let head = u64::unpack(input);
        let digits = (0..head >> 1).map(|_| u64::unpack(input));
        let halves = digits.flat_map(|digit| [digit as u32, (digit >> 32) as u32]);
        BigInt::new(if head & 1 == 1 { Sign::Minus } else { Sign::Plus }, halves.collect())
    }
}
