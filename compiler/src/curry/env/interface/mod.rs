//! What importers need to know of a module.
//!
//! An interface is text: a heading, then one line for each fact, sorted. A fact is found by binary search
//! and decoded when it is first needed, so importing a module costs the same whatever its size.
//!
//! ```text
//! cvm-interface 1 MODULE HASH ORPHANS IMPORT...
//! E NAME MODULE         the type or class that MODULE declares as NAME is exported
//! c NAME MODULE         a constructor that is not exported itself, but comes with an exported label
//! e NAME MODULE         likewise for a function or constructor
//! i CLASS HEAD ...      an instance, by the head of its first type; `_` for a variable
//! t NAME ...            a type or class that this module declares
//! v NAME ...            a function, constructor, label or method that this module declares
//! ```
//!
//! Bytecode files store this text, so it may only grow: readers skip lines of other sorts, and words
//! after those that they know. `write.rs` shows the words of each line.

mod classes;
mod entity;
mod environment;
mod flat_view;
mod instances;
mod read;
mod write;

pub use classes::Determination;
pub use entity::{Class, Constructor, Data, Dependency, Entity, Instance, Method, Sort, Synonym, Value};
pub use environment::{Environment, ValueId};
pub use write::Writer;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::base::name::{Name, Symbol};

const MAGIC: &str = "cvm-interface ";
const VERSION: &str = "1";

/// Since the case of a name means nothing, there are just two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// Functions, constructors, labels and methods.
    Values,
    /// Types and classes.
    Types,
}

impl Namespace {
    pub const BOTH: [Namespace; 2] = [Namespace::Values, Namespace::Types];

    fn export_key(self) -> &'static str {
        match self {
            Namespace::Values => "e ",
            Namespace::Types => "E ",
        }
    }
}

#[derive(Clone)]
pub struct Interface(Arc<Contents>);

struct Contents {
    bytes: Cow<'static, [u8]>,
    /// Where the sorted lines start.
    facts: usize,
    name: Symbol,
    hash: u64,
    /// Whether it has an instance of another module's class for another module's type.
    has_orphans: bool,
    imports: Vec<Symbol>,
}

impl Interface {
    pub(crate) fn from_static(bytes: &'static [u8]) -> Result<Self, String> {
        Interface::open(Cow::Borrowed(bytes))
    }

    pub(crate) fn from_bytes(bytes: Vec<u8>) -> Result<Self, String> {
        Interface::open(Cow::Owned(bytes))
    }

    fn open(bytes: Cow<'static, [u8]>) -> Result<Self, String> {
        let damaged = || "its interface is damaged".to_owned();
        let heading = line_at(&bytes, 0);
        let mut words = heading.strip_prefix(MAGIC).ok_or_else(damaged)?.split(' ');
        if words.next() != Some(VERSION) {
            return Err("its interface was written by a newer release of cvm".to_owned());
        }
        let name = words.next().map(Symbol::new).ok_or_else(damaged)?;
        let hash = words.next().and_then(|hash| u64::from_str_radix(hash, 16).ok()).ok_or_else(damaged)?;
        let has_orphans = words.next().ok_or_else(damaged)? != "0";
        let imports = words.map(Symbol::new).collect();
        let facts = bytes.len().min(heading.len() + 1);
        Ok(Interface(Arc::new(Contents { bytes, facts, name, hash, has_orphans, imports })))
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    pub(crate) fn name(&self) -> Symbol {
        self.0.name
    }

    /// The modules that it imports directly.
    pub(crate) fn imports(&self) -> &[Symbol] {
        &self.0.imports
    }

    /// A hash of its facts, which include no bodies and no line numbers.
    pub(crate) fn hash(&self) -> u64 {
        self.0.hash
    }

    /// The exported functions, labels and methods, whichever module declares them. Of another module's
    /// names it does not know which are constructors, so those are included.
    pub(crate) fn exported_functions(&self) -> Vec<Name> {
        let is_constructor = |name: &Name| {
            let fact = self.fact("v ", name.base).filter(|_| name.module == self.name());
            fact.is_some_and(|fact| fact.split(' ').nth(1) == Some("constructor"))
        };
        self.exports(Namespace::Values).filter(|name| !is_constructor(name)).collect()
    }

    /// Several interfaces as one text.
    pub(crate) fn bundle(interfaces: &[Interface]) -> String {
        interfaces.iter().map(|interface| String::from_utf8_lossy(interface.as_bytes())).collect()
    }

    pub(crate) fn unbundle(text: &str) -> Result<Vec<Interface>, String> {
        let mut parts: Vec<Vec<u8>> = Vec::new();
        for line in text.split_inclusive('\n') {
            match parts.last_mut() {
                Some(part) if !line.starts_with(MAGIC) => part.extend(line.bytes()),
                _ => parts.push(line.into()),
            }
        }
        parts.into_iter().map(Interface::from_bytes).collect()
    }

    /// What the module exports under a name.
    pub(crate) fn export(&self, namespace: Namespace, base: Symbol) -> Option<Name> {
        let module = self.fact(namespace.export_key(), base)?.split(' ').next()?;
        Some(Name { module: Symbol::new(module), base })
    }

    /// The constructor of that name which comes with an exported label.
    pub(crate) fn implied_constructor(&self, base: Symbol) -> Option<Name> {
        let module = self.fact("c ", base)?.split(' ').next()?;
        Some(Name { module: Symbol::new(module), base })
    }

    /// The module that declares each export.
    pub(crate) fn exported_modules(&self) -> impl Iterator<Item = Symbol> {
        Namespace::BOTH.into_iter().flat_map(|namespace| self.exports(namespace)).map(|name| name.module)
    }

    pub(crate) fn exports(&self, namespace: Namespace) -> impl Iterator<Item = Name> {
        self.facts(namespace.export_key().to_owned()).filter_map(|fact| {
            let mut words = fact.split(' ').map(Symbol::new);
            Some(Name { base: words.next()?, module: words.next()? })
        })
    }

    fn fact(&self, key: &str, base: Symbol) -> Option<&str> {
        self.facts([key, base.as_str(), " "].concat()).next()
    }

    /// The rest of each line that starts with `prefix`.
    fn facts(&self, prefix: String) -> impl Iterator<Item = &str> {
        let bytes = &self.0.bytes[self.0.facts..];
        let mut low = 0;
        let mut high = bytes.len();
        while low < high {
            let middle = low.midpoint(high);
            let start =
                bytes[low..middle].iter().rposition(|&byte| byte == b'\n').map_or(low, |end| low + end + 1);
            if bytes[start..] < *prefix.as_bytes() {
                low = bytes[middle..]
                    .iter()
                    .position(|&byte| byte == b'\n')
                    .map_or(high, |end| middle + end + 1);
            } else {
                high = start;
            }
        }
        std::iter::from_fn(move || {
            bytes.get(low..)?.starts_with(prefix.as_bytes()).then_some(())?;
            let line = line_at(bytes, low);
            low += line.len() + 1;
            line.get(prefix.len()..)
        })
    }
}

/// The line that starts at `offset`; empty if it is not text.
fn line_at(bytes: &[u8], offset: usize) -> &str {
    let line = bytes[offset..].split(|&byte| byte == b'\n').next().unwrap_or_default();
    str::from_utf8(line).unwrap_or_default()
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Interface({})", self.name())
    }
}
