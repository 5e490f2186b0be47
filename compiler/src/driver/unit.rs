//! A compiled module, as one string of bytes that is used in place.

use std::sync::Arc;

use crate::base::bytes::{Reader, Writer};
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::curry::front::Interface;
use crate::flat::archive::Archive;

#[derive(Default)]
pub struct Parts<'a> {
    pub name: &'a str,
    /// The name of its source file, without the folder.
    pub file: &'a str,
    /// A hash of all that an importer's code may depend on.
    pub hash: u64,
    /// What the front end knows of it, if it is written in Curry.
    pub interface: &'a [u8],
    /// An archive of its types, and of each function's arity, summary and unfolding.
    pub exports: &'a [u8],
    /// An archive of its optimised functions.
    pub definitions: &'a [u8],
    pub bytecode: &'a [u8],
    /// Its text, if it belongs to the built-in library.
    pub source: &'a [u8],
}

impl<'a> Parts<'a> {
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let mut input = Reader(bytes);
        Some(Parts {
            name: input.text()?,
            file: input.text()?,
            hash: input.number()?,
            interface: input.bytes()?,
            exports: input.bytes()?,
            definitions: input.bytes()?,
            bytecode: input.bytes()?,
            source: input.bytes()?,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        [self.name, self.file].iter().for_each(|text| out.bytes(text.as_bytes()));
        out.number(self.hash);
        [self.interface, self.exports, self.definitions, self.bytecode, self.source]
            .iter()
            .for_each(|part| out.bytes(part));
        out.0
    }
}

#[derive(Clone)]
pub struct Unit {
    pub name: Symbol,
    pub interface: Option<Interface>,
    bytes: Bytes,
}

#[derive(Clone)]
enum Bytes {
    BuiltIn(&'static [u8]),
    Shared(Arc<Vec<u8>>),
}

impl Unit {
    pub fn built_in(bytes: &'static [u8]) -> Option<Self> {
        let parts = Parts::read(bytes)?;
        let interface = Some(Interface::from_static(parts.interface).ok()?);
        Some(Unit { name: Symbol::new(parts.name), interface, bytes: Bytes::BuiltIn(bytes) })
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        let parts = Parts::read(&bytes)?;
        let interface = match parts.interface {
            [] => None,
            stored => Some(Interface::from_bytes(stored.to_vec()).ok()?),
        };
        Some(Unit { name: Symbol::new(parts.name), interface, bytes: Bytes::Shared(Arc::new(bytes)) })
    }

    pub fn new(parts: &Parts, interface: Option<Interface>) -> Self {
        Unit { name: Symbol::new(parts.name), interface, bytes: Bytes::Shared(Arc::new(parts.to_bytes())) }
    }

    pub fn is_built_in(&self) -> bool {
        matches!(self.bytes, Bytes::BuiltIn(_))
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::BuiltIn(bytes) => bytes,
            Bytes::Shared(bytes) => bytes,
        }
    }

    pub fn parts(&self) -> Parts<'_> {
        Parts::read(self.bytes()).expect("a unit is made only from whole parts")
    }

    pub fn exports(&self) -> Option<Archive<'_>> {
        Archive::open(self.parts().exports)
    }

    pub fn imports(&self) -> &[Symbol] {
        self.interface.as_ref().map_or(&[], Interface::imports)
    }

    pub fn source(&self) -> Source {
        Source::decode(self.parts().file, self.parts().source)
    }
}
