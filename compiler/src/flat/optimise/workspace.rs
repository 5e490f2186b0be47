//! The functions of the module being optimised, each simplified when it is first asked about.
//!
//! Callees are thus finished before their callers. A function that is asked about while it is being
//! simplified lies on a cycle, and becomes that cycle's loop breaker.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::inline_facts::{InlineFacts, Traits};
use super::sharing::{Pinning, Pinnings, Sharing};
use super::specialise::{Lineage, Specialisations};
use super::supply::Supply;
use super::term::{for_each_reference, size};
use super::{Imports, Summary, arity, lift, sharing, simplify, split};
use crate::base::name::{Name, Symbol};
use crate::flat::{Expr, Function, Role, Var, deeper};

pub struct Workspace<'a> {
    module: Symbol,
    imports: &'a dyn Imports,
    /// Whether functions may be specialised, fused and given more parameters.
    pub specialises: bool,
    pub specialisations: Specialisations,
    pub pinnings: Pinnings,
    entries: FxHashMap<Name, Entry>,
    /// The names of `entries`, oldest first.
    names: Vec<Name>,
    summaries: FxHashMap<Name, Option<Summary>>,
    unfoldings: FxHashMap<Name, Option<Rc<Function>>>,
    /// The function that is being simplified.
    current: Option<Name>,
    generated: u32,
}

pub struct Entry {
    pub function: Rc<Function>,
    pub state: State,
    pub facts: InlineFacts,
    pub lineage: Lineage,
    /// The functions that asked about this one.
    pub callers: Vec<Name>,
    /// How many more calls are inlined however large it is: it was a lambda, written for them.
    pub free_inlinings: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Waiting,
    Active,
    Done,
    /// No pass touches it.
    Frozen,
}

impl<'a> Workspace<'a> {
    pub fn new(
        module: Symbol,
        functions: Vec<Function>,
        specialises: bool,
        imports: &'a dyn Imports,
    ) -> Self {
        let total_size = functions.iter().map(|function| u64::from(size(&function.body))).sum();
        let mut workspace = Workspace {
            module,
            imports,
            specialises,
            specialisations: Specialisations::for_module_of_size(total_size),
            pinnings: Pinnings::default(),
            entries: FxHashMap::default(),
            names: vec![],
            summaries: FxHashMap::default(),
            unfoldings: FxHashMap::default(),
            current: None,
            generated: last_generated(&functions),
        };
        // The Prelude defines choice, but its functions mostly serve programs that make none.
        if !imports.is_library(module) {
            sharing::survey(&mut workspace, &functions);
        }
        for mut function in functions {
            if lift::has_looping_join(&function.body) {
                let entry = workspace.define(function);
                entry.state = State::Frozen;
                entry.facts.traits = Traits::empty();
            } else {
                let origin = function.origin();
                split::split_lists(&mut function);
                lift::lift_local_functions(&mut workspace, &mut function.body, origin);
                workspace.define(function);
            }
        }
        workspace
    }

    /// A new name in this module for something made from `parent`; `kind` says how.
    pub fn fresh_name(&mut self, parent: Name, kind: char) -> Name {
        self.generated += 1;
        Name { module: self.module, base: derived_name(parent, kind, self.generated) }
    }

    /// Adds a function, which descends from the one being simplified.
    pub fn define(&mut self, mut function: Function) -> &mut Entry {
        // Tables are indexed by variable, so each function counts its own from 0.
        Supply::default().rename(&mut function.params, &mut function.body);
        if function.role == Role::Generated
            && !self.imports.is_library(self.module)
            && sharing::searches(self, &function.body)
        {
            self.pinnings.insert(function.name, Pinning::All);
        }
        // Dictionaries stay as written: small, and free of the cycles through their methods.
        let state = if function.role == Role::Dictionary { State::Done } else { State::Waiting };
        let facts = InlineFacts::of(&function, |_| Traits::empty());
        self.insert(function, facts, state)
    }

    /// Adds a function as it is.
    pub fn insert(&mut self, function: Function, facts: InlineFacts, state: State) -> &mut Entry {
        let name = function.name;
        let lineage = self.lineage();
        let entry =
            Entry { facts, function: Rc::new(function), state, lineage, callers: vec![], free_inlinings: 0 };
        self.names.push(name);
        self.entries.entry(name).insert_entry(entry).into_mut()
    }

    /// Adds a lambda as a function that takes the variables it captures first.
    pub fn define_lambda(&mut self, name: Name, captured: &[Var], lambda: Expr, line: u32) -> &mut Entry {
        let Expr::Lambda(own, body) = lambda else { unreachable!("only lambdas are lifted") };
        self.define(generated(name, [captured, &own].concat(), *body, line))
    }

    pub fn entry(&mut self, name: Name) -> Option<&mut Entry> {
        self.entries.get_mut(&name)
    }

    pub fn sharing(&self, function: Name) -> Sharing {
        Sharing { function, pinning: self.pinnings.get(&function).copied().unwrap_or_default() }
    }

    pub fn is_own(&self, name: Name) -> bool {
        name.module == self.module || self.entries.contains_key(&name)
    }

    /// The lineage of the function that is being simplified.
    pub fn lineage(&self) -> Lineage {
        self.current.map(|name| self.entries[&name].lineage.clone()).unwrap_or_default()
    }

    pub fn is_active(&mut self, name: Name) -> bool {
        self.entry(name).is_some_and(|entry| entry.state == State::Active)
    }

    /// Whether messages should name the caller of this function rather than its own lines.
    pub fn is_library(&self, name: Name) -> bool {
        name.module != self.module && self.imports.is_library(name.module)
    }

    /// The facts about a function as it stands, simplified or not.
    pub fn peek(&mut self, name: Name) -> Option<InlineFacts> {
        match self.entry(name) {
            Some(entry) => Some(entry.facts),
            None => self.imported_summary(name).map(|summary| summary.facts),
        }
    }

    pub fn is_dictionary(&mut self, name: Name) -> bool {
        self.peek(name).is_some_and(|facts| facts.has(Traits::DICTIONARY))
    }

    /// The facts about a function that is called, which is simplified first if it can be.
    pub fn facts(&mut self, name: Name) -> Option<InlineFacts> {
        let current = self.current;
        if let Some(entry) = self.entry(name) {
            entry.callers.extend(current.filter(|current| entry.callers.last() != Some(current)));
            match entry.state {
                State::Waiting => self.simplify(name),
                State::Active => entry.facts.traits |= Traits::LOOP_BREAKER,
                State::Done | State::Frozen => {}
            }
        }
        self.peek(name)
    }

    pub fn unfolding(&mut self, name: Name) -> Option<Rc<Function>> {
        match self.entry(name) {
            Some(entry) => entry.facts.has(Traits::UNFOLDS).then(|| entry.function.clone()),
            None => {
                if !self.unfoldings.contains_key(&name) {
                    let unfolding = self.imported_unfolding(name).map(Rc::new);
                    self.unfoldings.insert(name, unfolding);
                }
                self.unfoldings[&name].clone()
            }
        }
    }

    fn imported_unfolding(&self, name: Name) -> Option<Function> {
        let function = self.imports.unfolding(name)?;
        // A flat file may give a function of its own the name of another module's.
        let mut is_captured = false;
        for_each_reference(&function.body, |callee| {
            is_captured |= callee.module != self.module && self.entries.contains_key(&callee);
        });
        (!is_captured).then_some(function)
    }

    pub fn imported_summary(&mut self, name: Name) -> Option<&Summary> {
        let read = || {
            let mut summary = self.imports.summary(name)?;
            // The library writes no tables as functions, and its functions are better inlined.
            if self.imports.is_library(name.module) && summary.facts.has(Traits::MEMO) {
                summary.facts.traits -= Traits::CONSTANT | Traits::MEMO;
            }
            Some(summary)
        };
        self.summaries.entry(name).or_insert_with(read).as_ref()
    }

    /// Simplifies a function of this module, if it is waiting for that.
    pub fn simplify(&mut self, name: Name) {
        let Some(entry) = self.entry(name).filter(|entry| entry.state == State::Waiting) else { return };
        entry.state = State::Active;
        let mut function = Function::clone(&entry.function);
        let caller = self.current.replace(name);
        deeper(|| simplify::simplify(self, &mut function));
        self.replace(function);
        if self.specialises {
            arity::raise_arity(self, name);
        }
        self.current = caller;
    }

    /// Gives a function its simplified definition.
    pub fn replace(&mut self, function: Function) {
        let facts = InlineFacts::of(&function, |name| {
            self.peek(name).map(|callee| callee.traits).unwrap_or_default()
        });
        let entry = self.entries.get_mut(&function.name).expect("only defined functions are replaced");
        let traits = facts.traits | entry.facts.traits & Traits::LOOP_BREAKER;
        entry.facts = InlineFacts { traits, ..facts };
        entry.function = Rc::new(function);
        entry.state = State::Done;
    }

    /// Takes all the entries, oldest first.
    pub fn take_entries(&mut self) -> Vec<Entry> {
        std::mem::take(&mut self.names).iter().filter_map(|name| self.entries.remove(name)).collect()
    }
}

pub fn generated(name: Name, params: Vec<Var>, body: Expr, line: u32) -> Function {
    Function { name, params, body, public: false, role: Role::Generated, signature: None, line }
}

/// The input may have been optimised before, so new names count on from its own.
fn last_generated(functions: &[Function]) -> u32 {
    functions.iter().filter_map(|function| generated_number(function.name.base.as_str())).max().unwrap_or(0)
}

pub fn derived_name(parent: Name, kind: char, number: u32) -> Symbol {
    let base = parent.base.as_str();
    let stem = base.rfind('#').filter(|_| generated_number(base).is_some()).map_or(base, |end| &base[..end]);
    Symbol::new(&format!("{stem}#{kind}{number}"))
}

/// The number in a name such as `map#s12`.
pub fn generated_number(base: &str) -> Option<u32> {
    let number = base.rsplit_once('#')?.1.strip_prefix(|kind: char| kind.is_ascii_lowercase())?;
    number.parse().ok().filter(|&number| number < u32::MAX / 2)
}
