//! The built-in library: a stamp, and a table of units in the order of their names.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::input::Input;
use super::modules::Modules;
use super::unit::{Parts, Unit};
use super::{Compiler, Error, sources, with_stack_for};
use crate::base::bytes::{Reader, Table, Writer};
use crate::base::everyday::is_everyday;
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::curry::front::{Dialect, Interface};

#[derive(Clone, Copy, Default)]
pub struct Library {
    /// It differs between any two builds of the compiler or the library.
    pub stamp: &'static [u8],
    units: Table<'static>,
}

impl Library {
    /// Bytes that are no library make an empty one, in which the Prelude is then found missing.
    pub fn open(bytes: &'static [u8]) -> Self {
        let mut input = Reader(bytes);
        let mut read = || Some(Library { stamp: input.bytes()?, units: input.table()? });
        read().unwrap_or_default()
    }

    fn find(&self, name: Symbol) -> Option<&'static [u8]> {
        self.units.find(name.as_str(), |unit| Reader(unit).text())
    }

    pub fn has(&self, name: Symbol) -> bool {
        self.find(name).is_some()
    }

    /// Whether a main module that the user has not named must keep clear of this name.
    pub fn reserves(&self, name: Symbol) -> bool {
        self.has(name) && !is_everyday(name)
    }

    pub fn unit(&self, name: Symbol) -> Option<Unit> {
        self.find(name).and_then(Unit::built_in)
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.units.rows().filter_map(|unit| Reader(unit).text()).map(Symbol::new)
    }

    pub fn interfaces(&self) -> Vec<Interface> {
        self.units.rows().filter_map(|unit| Unit::built_in(unit)?.interface).collect()
    }

    /// The modules `wanted` and all that they import, but for those that are `replaced`.
    pub fn closure(&self, mut wanted: Vec<Symbol>, replaced: impl Fn(Symbol) -> bool) -> Vec<Unit> {
        let mut units = vec![];
        let mut seen = FxHashSet::default();
        while let Some(name) = wanted.pop() {
            if seen.insert(name)
                && !replaced(name)
                && let Some(unit) = self.unit(name)
            {
                wanted.extend(unit.imports());
                units.push(unit);
            }
        }
        units
    }
}

pub struct BuiltLibrary {
    /// What [`Compiler::new`] takes.
    pub bytes: Vec<u8>,
    /// Where the bytecode of each module lies in them, in the order of the names.
    pub modules: Vec<(String, Range<usize>)>,
}

/// Compiles the library from the paths and contents of its files. `builder` is any bytes that differ
/// between builds of the compiler, so that none takes another's cached modules.
pub fn build_library(files: &[(String, Vec<u8>)], builder: &[u8]) -> Result<BuiltLibrary, Error> {
    let read = |(file, bytes): &(String, Vec<u8>)| {
        Input::curry(Arc::new(Source::decode(file, bytes)), Symbol::new("Main"), Dialect::Curry)
    };
    let inputs = sources::in_order(files.iter().map(read).collect::<Result<_, _>>()?)?;
    let mut modules = Modules::new(vec![]);
    let size = inputs.iter().map(|input| input.source.text().len()).sum();
    with_stack_for(size, || modules.compile_all(&Compiler::new(&[]), &inputs))?;

    let mut by_name: Vec<&Input> = inputs.iter().collect();
    by_name.sort_by_key(|input| input.name);
    let unit_of = |input: &Input| modules.unit(input.name).expect("every input is compiled").parts();
    let with_source =
        |input: &&Input| Parts { source: input.source.text().as_bytes(), ..unit_of(input) }.to_bytes();
    let units: Vec<Vec<u8>> = by_name.iter().map(with_source).collect();
    let mut out = Writer::default();
    out.bytes(&super::cache::key(units.iter().map(Vec::as_slice).chain([builder])).to_le_bytes());
    out.table(&units);

    let mut start = out.0.len() - units.iter().map(Vec::len).sum::<usize>();
    let place = |unit: &Vec<u8>| {
        let parts = Parts::read(unit).expect("it has just been written");
        let bytecode = start + (parts.bytecode.as_ptr().addr() - unit.as_ptr().addr());
        start += unit.len();
        (parts.name.to_owned(), bytecode..bytecode + parts.bytecode.len())
    };
    Ok(BuiltLibrary { modules: units.iter().map(place).collect(), bytes: out.0 })
}
