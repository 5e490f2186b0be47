//! Names that are freed again. An editor has each half-typed word analysed, for hours on end.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::{LazyLock, PoisonError};

use bumpalo::Bump;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Interned, Symbol, TABLE};
use crate::base::known::KNOWN;

#[derive(Default)]
struct Names {
    /// It also has the lasting names that were asked for, so each text keeps one symbol whatever other threads do.
    table: FxHashMap<&'static str, Symbol>,
    arena: Bump,
}

thread_local! {
    static CURRENT: RefCell<Option<Names>> = const { RefCell::new(None) };
}

/// The symbol of `text`, if this thread's new names are temporary now.
pub(super) fn intern(text: &str) -> Option<Symbol> {
    CURRENT.with_borrow_mut(|names| {
        let Names { table, arena } = names.as_mut()?;
        if let Some(&symbol) = table.get(text) {
            return Some(symbol);
        }
        let lasting = TABLE.lock().unwrap_or_else(PoisonError::into_inner).get(text).copied();
        let symbol = lasting.unwrap_or_else(|| {
            let copy: *const str = arena.alloc_str(text);
            // SAFETY: an arena never moves its contents, and the caller of `with_temporary_names` has promised
            // that no use of them outlives it.
            unsafe {
                let interned: *const Interned =
                    arena.alloc(Interned { hash: FxBuildHasher.hash_one(text), text: &*copy });
                Symbol(&*interned)
            }
        });
        table.insert(symbol.as_str(), symbol);
        Some(symbol)
    })
}

/// Runs `work`, and then frees the names that it was the first to intern.
///
/// # Safety
///
/// No symbol that `work` makes, and no text of one, may be kept beyond it: not in its result, in what it borrows,
/// or in a static. It must call the code of other crates' users only through [`with_lasting_names`].
pub unsafe fn with_temporary_names<T>(work: impl FnOnce() -> T) -> T {
    LazyLock::force(&KNOWN);
    let _outer = Restore(CURRENT.replace(Some(Names::default())));
    work()
}

/// Runs `work`, which is given no symbols and returns none, so that it may keep those that it makes.
pub fn with_lasting_names<T>(work: impl FnOnce() -> T) -> T {
    let _outer = Restore(CURRENT.take());
    work()
}

/// Puts the earlier names back, after a panic too.
struct Restore(Option<Names>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lasting_names_stay() {
        let old = Symbol::new("an old name");
        let work = || {
            assert_eq!(Symbol::new("an old name"), old);
            assert_eq!(Symbol::new("a passing name"), Symbol::new("a passing name"));
            with_lasting_names(|| _ = Symbol::new("a lasting name"));
        };
        // SAFETY: it keeps nothing.
        unsafe { with_temporary_names(work) };
        let is_kept = |text| TABLE.lock().unwrap().contains_key(text);
        assert!(is_kept("a lasting name") && !is_kept("a passing name"));
    }
}
