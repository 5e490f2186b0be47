//! Interned names: copied, compared and hashed in constant time.
//!
//! Hashes and order depend on the text alone, never on an address, so that output is reproducible.

pub(crate) mod temporary;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// An interned string.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Interned);

struct Interned {
    hash: u64,
    text: &'static str,
}

/// The names that last as long as the process.
static TABLE: Mutex<FxHashMap<&str, Symbol>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

impl Symbol {
    pub fn new(text: &str) -> Self {
        if let Some(symbol) = temporary::intern(text) {
            return symbol;
        }
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = table.get(text) {
            return symbol;
        }
        let text: &'static str = Box::leak(text.into());
        let symbol = Symbol(Box::leak(Box::new(Interned { hash: FxBuildHasher.hash_one(text), text })));
        table.insert(text, symbol);
        symbol
    }

    pub fn as_str(self) -> &'static str {
        self.0.text
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A top-level function, constructor, type or class, with the module that declares it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    pub module: Symbol,
    pub base: Symbol,
}

impl Name {
    pub fn new(module: &str, base: &str) -> Self {
        Name { module: Symbol::new(module), base: Symbol::new(base) }
    }

    pub fn prelude(base: &str) -> Self {
        Name::new("Prelude", base)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.module, self.base)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What follows the name of an operation in that of its rules without the checks of its contracts.
pub const UNCHECKED: &str = "#unchecked";

/// What the names of an operation's contracts start with. An operator is spelt by its codes, as `op_x2B2B`.
pub fn contract_stem(operation: &str) -> String {
    if operation.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return operation.to_owned();
    }
    operation.bytes().fold("op_x".to_owned(), |stem, code| format!("{stem}{code:02X}"))
}
