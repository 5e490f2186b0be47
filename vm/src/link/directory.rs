//! Finding a function by the address of an op, for the native tier. The tables are filled when it first asks, so
//! that a short run pays nothing.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Linker;
use crate::heap::FunId;
use crate::interpreter::{Pc, Site};

#[derive(Default)]
pub(super) struct Directory {
    /// Those of the first so many functions.
    stubs: FxHashMap<Pc, FunId>,
    entries: BTreeMap<Pc, FunId>,
    /// The functions that have code and are not among the `entries`.
    pub unlisted: Vec<FunId>,
    /// Those that have turned out to be leaves, until the tier has heard of it.
    pub new_leaves: Vec<FunId>,
}

impl Linker {
    /// The function that `pc` lies in.
    pub fn function_at(&mut self, pc: Pc) -> Option<FunId> {
        let Directory { entries, unlisted, .. } = &mut self.directory;
        let code = |function: FunId| &self.functions[function.0 as usize].code;
        entries.extend(unlisted.drain(..).map(|function| (code(function).entry(), function)));
        let (_, &function) = entries.range(..=pc).next_back()?;
        code(function).position(pc).map(|_| function)
    }

    pub fn sites(&mut self, function: FunId) -> Vec<Site> {
        self.functions[function.0 as usize].code.sites()
    }

    /// `pc` itself, or for a stub the entry of its function, once that is linked.
    pub fn behind_stub(&mut self, pc: Pc) -> Option<Pc> {
        let stubs = &mut self.directory.stubs;
        let unlisted = (stubs.len()..self.functions.len())
            .map(|index| (self.functions[index].stub.entry(), FunId(index as u32)));
        stubs.extend(unlisted);
        match stubs.get(&pc) {
            Some(&function) => Some(self.callee(function).entry).filter(|&entry| entry != pc),
            None => Some(pc),
        }
    }

    /// The entry of the function that `number` picks, if that is linked.
    pub fn some_entry(&mut self, number: u64) -> Option<Pc> {
        self.behind_stub(self.callees[number as usize % self.callees.len()].entry)
    }

    pub fn take_new_leaves(&mut self) -> Vec<FunId> {
        std::mem::take(&mut self.directory.new_leaves)
    }
}
