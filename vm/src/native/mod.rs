//! The native tier: machine code for hot functions, and the decision which those are.
//!
//! Native code is a handler. It keeps the interpreter's protocol, and each op's handler stays its
//! definition: the code is a fast path that may always decline. No address of it is kept in a frame or on
//! the processor's stack, so it can be added or dropped whenever Rust code runs.

#![allow(unsafe_code)]

#[path = "x64.rs"]
mod assembler;
mod compile;
mod context;
mod layout;
mod memory;
mod routines;
mod store;
mod unit;

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::interpreter::{Meaning, Pc};
use crate::{NativeMode, NativeSymbol};
use context::Context;
use layout::{link, row};
use memory::MOST_CODE;
use store::{Refusal, Store, Version};
use unit::Unit;

/// A machine that has taken fewer steps compiles nothing, and maps no page.
const WARM_UP: u64 = 1 << 16;
/// How often native code misses other code before that is compiled. It costs about as much as compiling.
const PATIENCE: i32 = 500;
/// The least that lets an op which starts again after a request get past the miss.
const NO_PATIENCE: i32 = 2;
/// Divided by the bytes of code, the most steps between two signs that some code is hot. Code that is spread wider than
/// the processor's caches is slower than the interpreter, so the more there is, the more often new code must run.
const ROOM_IN_TIME: u64 = 1 << 40;
/// The heat of what will never be compiled.
const COLD: u64 = i64::MIN as u64;
const MOST_OPS: usize = 1 << 13;
const MOST_ARGUMENTS: usize = 256;
/// Code may take this share of the heap limit.
const HEAP_SHARE: usize = 8;

#[derive(Default)]
pub(crate) struct Tier {
    mode: NativeMode,
    /// The state of the random numbers.
    seed: u64,
    store: Option<Box<Store>>,
    /// The functions that have been looked at, by their first op.
    units: BTreeMap<Pc, Unit>,
    /// The step of the last sign that each row, link or first op is hot, if that was not enough.
    last_signs: FxHashMap<u64, u64>,
    /// No more code is added.
    is_closed: bool,
    compiled_functions: u64,
    compiled_bytes: u64,
}

impl Tier {
    /// The functions and the bytes of code that have been compiled.
    pub fn spent(&self) -> (u64, u64) {
        (self.compiled_functions, self.compiled_bytes)
    }

    /// The words that an op must find beyond its own need, since its exit may box floats first.
    pub fn headroom(&self) -> usize {
        self.store.as_ref().map_or(0, |store| store.headroom)
    }

    fn random(&mut self) -> u64 {
        self.seed = self.seed.wrapping_add(1);
        rustc_hash::FxBuildHasher.hash_one(rustc_hash::FxBuildHasher.hash_one(self.seed))
    }

    fn one_in(&mut self, count: u64) -> bool {
        self.random().is_multiple_of(count)
    }

    fn is_chaotic(&self) -> bool {
        matches!(self.mode, NativeMode::Chaos(_))
    }

    fn patience(&self) -> i32 {
        if self.mode == NativeMode::Hot { PATIENCE } else { NO_PATIENCE }
    }

    /// Notes a sign, at `step`, that the code behind `address` is hot. Says whether it has come soon enough after the last.
    fn is_hot(&mut self, address: u64, step: u64) -> bool {
        let bytes =
            self.store.as_ref().map_or(0, |store| store.memory.code_end() - store.memory.code_start());
        let last = self.last_signs.insert(address, step).unwrap_or(0);
        self.mode != NativeMode::Hot || step.saturating_sub(last).saturating_mul(bytes) <= ROOM_IN_TIME
    }

    fn unit_at(&self, pc: Pc) -> Option<&Unit> {
        self.units.range(..=pc).next_back().map(|(_, unit)| unit).filter(|unit| unit.contains(pc))
    }
}

/// Whether code for `unit` is bounded, and would do more than exit.
fn is_worth_compiling(unit: &Unit) -> bool {
    unit.len() <= MOST_OPS
        && unit.arity <= MOST_ARGUMENTS
        && (0..unit.len())
            .any(|position| !matches!(unit.pc(position).meaning(), Meaning::Unknown | Meaning::Fail))
}

impl Engine {
    pub(crate) fn set_native_mode(&mut self, mode: NativeMode) {
        if mode != self.native.mode {
            self.drop_native_code();
            self.native.mode = mode;
            self.native.seed = if let NativeMode::Chaos(seed) = mode { seed << 32 } else { 0 };
        }
    }

    /// The heap limit has changed.
    pub(crate) fn fit_native_code(&mut self) {
        let Some(store) = &self.native.store else { return };
        let budget = self.code_budget();
        if store.memory.bytes() > budget || (self.native.is_closed && budget > store.budget) {
            self.drop_native_code();
        }
    }

    fn code_budget(&self) -> usize {
        MOST_CODE.min(self.heap.max_bytes() / HEAP_SHARE)
    }

    fn drop_native_code(&mut self) {
        std::mem::take(&mut self.native.units).values().for_each(Unit::restore);
        self.native.store = None;
        self.native.last_signs.clear();
        self.native.is_closed = false;
        self.heap.set_code_bytes(0);
    }

    /// The engine has paused, as it does at even intervals. So the function that it is in is likely to be hot.
    pub(crate) fn sample(&mut self) {
        if self.native.mode != NativeMode::Off && self.steps() >= WARM_UP {
            self.shake();
            self.compile_current();
        }
    }

    /// Native code keeps going on in the interpreter, in functions that may take too few steps to be sampled.
    pub(crate) fn compile_current(&mut self) {
        let (pc, step) = (self.pc(), self.steps());
        if self.native.unit_at(pc).is_none()
            && let Some(function) = self.linker.function_at(pc)
            && self.native.is_hot(self.linker.callee(function).entry.bits(), step)
        {
            self.compile_function(pc);
        }
    }

    /// The function at `entry` has been translated.
    pub(crate) fn note_link(&mut self, entry: Pc) {
        for leaf in self.linker.take_new_leaves() {
            self.native.store.iter_mut().for_each(|store| store.update_row(leaf, self.linker.callee(leaf)));
        }
        if self.native.mode == NativeMode::Eager || (self.native.is_chaotic() && self.native.one_in(2)) {
            self.shake();
            self.compile_function(entry);
        }
    }

    /// In the chaotic mode: sometimes drops all code, or compiles a function that is half way through.
    fn shake(&mut self) {
        if !self.native.is_chaotic() {
            return;
        }
        if self.native.one_in(16) {
            self.drop_native_code();
        }
        if let Some(linked) = self.linker.some_entry(self.native.random()) {
            self.compile_function(linked);
        }
        let dice = self.native.random();
        if let Some(store) = &mut self.native.store {
            *store.memory.word(store.routines.dice, 0) = dice;
        }
    }

    /// Native code has missed a row or a link once too often.
    pub(crate) fn compile_requested(&mut self) {
        let Some(store) = &mut self.native.store else { return };
        let missed = *store.memory.word(store.routines.requested, 0);
        let version = store.version_behind(missed);
        let function = store.function_of(missed);
        let target = version.map_or_else(|| self.linker.callee(function).entry, |version| version.pc);
        let entry = self.linker.behind_stub(target);
        // Without an entry, it is about to be called for the first time.
        *store.memory.word(missed, row::HEAT) = 0;
        let step = self.steps();
        let Some(entry) = entry.filter(|_| self.native.is_hot(missed, step)) else { return };
        let Some(store) = &mut self.native.store else { return };
        *store.memory.word(missed, row::HEAT) = COLD;
        if version.is_some() {
            *store.memory.word(missed, link::OP) = entry.bits();
        }
        let callee = version.is_none().then(|| self.linker.callee(function));
        if self.compile_function(entry) {
            self.with_store(entry, |store, unit| {
                let Some(Version { context, .. }) = version else {
                    callee.into_iter().for_each(|callee| store.fill_row(function, callee, unit));
                    return Ok(());
                };
                let context = Context::arriving(entry, |register| context.kind(register));
                *store.memory.word(missed, link::CODE) =
                    store.compile_version(unit, Version { pc: entry, context })?;
                Ok(())
            });
        }
        self.shake();
    }

    /// Compiles the function that `pc` lies in if need be, and says whether it has code now.
    fn compile_function(&mut self, pc: Pc) -> bool {
        if self.native.is_closed || self.linker.profile.is_on() {
            return false;
        }
        if let Some(unit) = self.native.unit_at(pc) {
            return self.native.store.as_ref().is_some_and(|store| store.is_compiled(unit));
        }
        let Some(function) = self.linker.function_at(pc) else { return false };
        let unit = Unit::new(function, self.linker.callee(function).arity(), self.linker.sites(function));
        let is_wanted = is_worth_compiling(&unit);
        self.native.units.insert(unit.pc(0), unit);
        let callee = self.linker.callee(function);
        let compile = |store: &mut Store, unit: &Unit| {
            store.compile_main(unit).map(|()| store.fill_row(function, callee, unit))
        };
        let is_compiled = is_wanted && self.with_store(pc, compile);
        self.native.compiled_functions += u64::from(is_compiled);
        is_compiled
    }

    /// Lets `compile` add code for the unit of `pc`, and says whether it could.
    fn with_store(&mut self, pc: Pc, compile: impl FnOnce(&mut Store, &Unit) -> Result<(), Refusal>) -> bool {
        let new_store = || Store::new(self.native.patience(), self.native.is_chaotic()).map(Box::new);
        let fresh = self.native.store.is_none().then(new_store).flatten();
        let Some(mut store) = self.native.store.take().or(fresh) else {
            self.native.is_closed = true;
            return false;
        };
        store.budget = self.code_budget();
        store.memory.note_functions(self.linker.callees().len());
        let before = store.memory.code_end();
        let outcome = compile(&mut store, self.native.unit_at(pc).expect("the caller has made the unit"));
        self.native.compiled_bytes += store.memory.code_end() - before;
        self.heap.set_code_bytes(store.memory.bytes().min(store.budget));
        self.native.store = Some(store);
        if let Err(Refusal::Denied) = outcome {
            self.drop_native_code();
        }
        self.native.is_closed = outcome.is_err();
        outcome.is_ok()
    }

    pub(crate) fn native_symbols(&self) -> Vec<NativeSymbol> {
        let Some(store) = &self.native.store else { return Vec::new() };
        let shared_end = store.symbols.first().map_or(store.memory.code_end(), |(code, _)| code.start);
        let shared = NativeSymbol { code: store.routines.land..shared_end, name: "(shared routines)".into() };
        let symbol = |(code, function): &(std::ops::Range<u64>, _)| NativeSymbol {
            code: code.clone(),
            name: self.linker.function_name(*function),
        };
        [shared].into_iter().chain(store.symbols.iter().map(symbol)).collect()
    }
}
