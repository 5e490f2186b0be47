//! The native code of one machine: its versions, and the links and rows that lead to them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::compile::{Compiler, Output};
use super::context::{Context, Known};
use super::layout::{link, row};
use super::memory::Memory;
use super::routines::Routines;
use super::unit::Unit;
use crate::heap::FunId;
use crate::interpreter::Pc;
use crate::link::Callee;

/// So many versions start at one op without raw floats, and as many with them. The rest are adapters.
const MOST_VERSIONS: usize = 4;

/// The code from a head on, for registers of which something is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Version {
    pub pc: Pc,
    pub context: Context,
}

impl Version {
    pub fn general(pc: Pc) -> Version {
        Version { pc, context: Context::arriving(pc, |_| Known::Nothing) }
    }

    /// Keeps the kinds that repay a version: floats, and in a loop integers, whose test is cheap.
    pub fn assuming(pc: Pc, is_loop: bool, kind: impl Fn(usize) -> Known) -> Version {
        let kept = |register| match kind(register) {
            Known::Int if is_loop => Known::Int,
            kind if kind.is_float() => kind,
            _ => Known::Nothing,
        };
        Version { pc, context: Context::arriving(pc, kept) }
    }
}

/// Why code was not added.
pub(super) enum Refusal {
    /// What there is may go on running.
    Full,
    /// The system refuses executable memory, and no code may run any more.
    Denied,
}

pub(super) struct Store {
    pub memory: Memory,
    pub routines: Routines,
    pub exits_at_random: bool,
    /// The most words that an exit boxes floats in.
    pub headroom: usize,
    /// The bytes that the memory may use.
    pub budget: usize,
    constants: FxHashMap<u64, u64>,
    versions: FxHashMap<Version, u64>,
    /// The versions of each head that are no adapters.
    specialised: FxHashMap<Pc, Vec<(Context, u64)>>,
    links: FxHashMap<Version, u64>,
    linked: FxHashMap<u64, Version>,
    /// The entries for the row of each function that is compiled, by its first op.
    entries: FxHashMap<Pc, Vec<u64>>,
    pub symbols: Vec<(Range<u64>, FunId)>,
}

impl Store {
    pub fn new(patience: i32, exits_at_random: bool) -> Option<Store> {
        let mut memory = Memory::reserve()?;
        Some(Store {
            routines: Routines::install(&mut memory, patience)?,
            memory,
            exits_at_random,
            headroom: 0,
            budget: 0,
            constants: FxHashMap::default(),
            versions: FxHashMap::default(),
            specialised: FxHashMap::default(),
            links: FxHashMap::default(),
            linked: FxHashMap::default(),
            entries: FxHashMap::default(),
            symbols: Vec::new(),
        })
    }

    /// The address of a word with these `bits`.
    pub fn constant(&mut self, bits: u64) -> u64 {
        *self.constants.entry(bits).or_insert_with(|| self.memory.keep(&[bits]))
    }

    pub fn code_of(&self, version: &Version) -> Option<u64> {
        self.versions.get(version).copied()
    }

    /// The link to `version`, and whether it is new and leads nowhere yet.
    pub fn link_to(&mut self, version: Version) -> (u64, bool) {
        if let Some(&link) = self.links.get(&version) {
            return (link, false);
        }
        let link = self.memory.keep(&[0; 3]);
        *self.memory.word(link, link::OP) = version.pc.bits();
        self.links.insert(version, link);
        self.linked.insert(link, version);
        (link, true)
    }

    pub fn version_behind(&self, link: u64) -> Option<Version> {
        self.linked.get(&link).copied()
    }

    pub fn row_of(&self, function: FunId) -> Option<u64> {
        ((function.0 as usize) < row::COUNT)
            .then(|| self.memory.rows() + u64::from(function.0) * row::BYTES as u64)
    }

    pub fn function_of(&self, row: u64) -> FunId {
        FunId(((row - self.memory.rows()) / row::BYTES as u64) as u32)
    }

    pub fn is_compiled(&self, unit: &Unit) -> bool {
        self.entries.contains_key(&unit.pc(0))
    }

    /// Makes the thunks and values of `function` lead to the code of `unit`, which is compiled.
    pub fn fill_row(&mut self, function: FunId, callee: Callee, unit: &Unit) {
        let Some(row) = self.row_of(function) else { return };
        for (index, &entry) in (0..).zip(&self.entries[&unit.pc(0)]) {
            *self.memory.word(row, row::ENTRIES + 8 * index) = entry;
        }
        *self.memory.word(row, row::ARITY) = row_numbers(callee);
    }

    /// Whether a thunk of a function costs a step is settled only when code that makes one is translated.
    pub fn update_row(&mut self, function: FunId, callee: Callee) {
        if let Some(row) = self.row_of(function).filter(|&row| *self.memory.word(row, row::ENTRIES) != 0) {
            *self.memory.word(row, row::ARITY) = row_numbers(callee);
        }
    }

    pub fn compile_main(&mut self, unit: &Unit) -> Result<(), Refusal> {
        let output = Compiler::main(self, unit);
        self.install(unit, &output)?;
        for &(pc, entry, lands) in &output.doors {
            let lands = lands.map(|land| land.map_or(0, |land| (land - self.routines.land) as u32));
            // SAFETY: the code is executable now, and the tier restores every unit before it drops the store.
            unsafe { unit.redirect(pc, entry, lands) };
        }
        self.entries.insert(unit.pc(0), output.row);
        Ok(())
    }

    /// The code for `version`, a head of `unit`, whose main version is compiled.
    pub fn compile_version(&mut self, unit: &Unit, version: Version) -> Result<u64, Refusal> {
        if let Some(code) = self.code_of(&version) {
            return Ok(code);
        }
        let Version { pc, context } = version;
        let others = self.specialised.get(&pc).map_or(&[][..], Vec::as_slice);
        let rivals = others.iter().filter(|(other, _)| (other.raw() == 0) == (context.raw() == 0));
        let is_adapter = rivals.count() >= MOST_VERSIONS;
        let output = if is_adapter {
            let weaker = others.iter().copied().filter(|(other, _)| other.follows_from(&context));
            let nearest =
                weaker.max_by_key(|(other, _)| (other.raw().count_ones(), other.known().count_ones()));
            let general = Version::general(pc);
            let (weaker, code) = nearest.unwrap_or((general.context, self.versions[&general]));
            Compiler::adapter(self, unit, version, &weaker, code)
        } else {
            Compiler::special(self, unit, version)
        };
        self.install(unit, &output)?;
        let code = self.versions[&version];
        if !is_adapter {
            self.specialised.entry(pc).or_default().push((context, code));
        }
        Ok(code)
    }

    fn install(&mut self, unit: &Unit, output: &Output) -> Result<(), Refusal> {
        if self.memory.has_overflowed() || self.memory.bytes() + output.code.len() > self.budget {
            return Err(Refusal::Full);
        }
        let start = self.memory.code_end();
        self.memory.append(&output.code).ok_or(Refusal::Denied)?;
        self.symbols.push((start..self.memory.code_end(), unit.function));
        for &(version, code) in &output.versions {
            self.versions.insert(version, code);
            if let Some(&link) = self.links.get(&version) {
                *self.memory.word(link, link::CODE) = code;
            }
        }
        Ok(())
    }
}

/// The first word of a row.
fn row_numbers(callee: Callee) -> u64 {
    callee.arity() as u64 | (callee.thunk_steps() as u64) << (8 * row::THUNK_STEPS)
}
