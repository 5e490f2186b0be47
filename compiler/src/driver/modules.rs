//! The modules of a program that are compiled so far, and the front end's work on the next.

use rustc_hash::{FxHashMap, FxHashSet};

use super::back_end::BackEnd;
use super::cache::{self, Key};
use super::input::{Input, Kind};
use super::unit::Unit;
use super::{Compiler, Error, overrides};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::curry::front::{self, Dialect, Interface, Scope};
use crate::flat;
use crate::flat::uniform::Environment;

pub struct Modules {
    known: FxHashMap<Symbol, Known>,
    /// In the order in which they were added.
    names: Vec<Symbol>,
}

struct Known {
    imports: Vec<Symbol>,
    interface: Option<Interface>,
    /// A module of a stored program has none.
    unit: Option<Unit>,
    /// A hash of what an importer may assume of it and of all that it imports.
    digest: Key,
}

/// What the front end makes of an input.
pub struct Checked {
    pub flat: flat::Module,
    /// These two are there if it is written in Curry.
    pub interface: Option<Interface>,
    pub scope: Option<Scope>,
    pub warnings: Vec<Diagnostic>,
}

impl Drop for Checked {
    fn drop(&mut self) {
        self.flat.functions.drain(..).for_each(|function| function.body.dispose());
    }
}

impl Modules {
    pub fn new(built_in: Vec<Unit>) -> Self {
        let mut modules = Modules { known: FxHashMap::default(), names: vec![] };
        built_in.into_iter().for_each(|unit| modules.add(unit.imports().to_vec(), unit));
        modules
    }

    pub fn add(&mut self, imports: Vec<Symbol>, unit: Unit) {
        // The library's stamp stands for all of its modules.
        let digest =
            if unit.is_built_in() { 0 } else { self.digest(&imports, &unit.parts().hash.to_le_bytes()) };
        self.names.push(unit.name);
        self.known.insert(
            unit.name,
            Known { imports, interface: unit.interface.clone(), unit: Some(unit), digest },
        );
    }

    pub fn add_stored(&mut self, interface: Interface) {
        let name = interface.name();
        let imports = interface.imports().to_vec();
        self.names.push(name);
        self.known.insert(name, Known { imports, interface: Some(interface), unit: None, digest: 0 });
    }

    pub fn unit(&self, name: Symbol) -> Option<&Unit> {
        self.known.get(&name)?.unit.as_ref()
    }

    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.names.iter().filter_map(|&name| self.unit(name))
    }

    pub fn interface(&self, name: Symbol) -> Option<&Interface> {
        self.known.get(&name)?.interface.as_ref()
    }

    pub fn all_interfaces(&self) -> Vec<Interface> {
        self.names.iter().filter_map(|&name| self.interface(name)).cloned().collect()
    }

    /// The interfaces of `wanted` and of all that they import.
    fn interfaces(&self, mut wanted: Vec<Symbol>) -> Vec<Interface> {
        let mut interfaces = vec![];
        let mut seen = FxHashSet::default();
        while let Some(name) = wanted.pop() {
            if let Some(known) = self.known.get(&name).filter(|_| seen.insert(name)) {
                wanted.extend(&known.imports);
                interfaces.extend(known.interface.clone());
            }
        }
        interfaces
    }

    /// Compiles `inputs` in order, or takes them from the cache. A fault stops only those that need it.
    pub fn compile_all(&mut self, compiler: &Compiler, inputs: &[Input]) -> Result<(), Error> {
        let mut faults = vec![];
        let mut refused = FxHashSet::default();
        for input in inputs {
            if input.imports.iter().any(|import| refused.contains(&import.0)) {
                refused.insert(input.name);
                continue;
            }
            match self.compile(compiler, input) {
                Ok(unit) => self.add(input.imported(), unit),
                Err(error) => {
                    refused.insert(input.name);
                    faults.extend_from_slice(error.diagnostics());
                }
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.into()) }
    }

    fn compile(&self, compiler: &Compiler, input: &Input) -> Result<Unit, Error> {
        let key = self.key(compiler, input, &[b"unit"]);
        if let Some(unit) = compiler.cache.get(key).and_then(Unit::from_bytes) {
            return Ok(unit);
        }
        let mut checked = self.check(compiler, input, false)?;
        let unit = BackEnd::new(compiler, self, input.source.file())
            .unit(checked.take_flat(), checked.interface.take())?;
        compiler.cache.put(key, unit.bytes());
        Ok(unit)
    }

    /// Runs the front end on `input`, whose imports are all known.
    pub fn check(&self, compiler: &Compiler, input: &Input, warnings: bool) -> Result<Checked, Error> {
        match &input.kind {
            Kind::Curry(dialect) => {
                let library = || compiler.library.interfaces();
                let options = front::Options {
                    name: input.name,
                    dialect: *dialect,
                    warnings: warnings.then_some(compiler.warning_options),
                    marks: compiler.marks,
                    library: &library,
                };
                let compiled =
                    front::compile_module(&input.source, &options, &self.interfaces(input.imported()))?;
                let front::Compiled { mut flat, interface, scope, warnings } = compiled;
                overrides::bind_externals(&mut flat, &|name| BackEnd::new(compiler, self, "").arity(name));
                Ok(Checked { flat, interface: Some(interface), scope: Some(scope), warnings })
            }
            Kind::Lowered(lowered) => {
                let mut flat = lowered.module().clone();
                self.check_calls(compiler, &mut flat).map_err(|flaw| lowered.explain(&input.source, flaw))?;
                Ok(Checked { flat, interface: None, scope: None, warnings: lowered.warnings() })
            }
        }
    }

    pub fn check_calls(&self, compiler: &Compiler, module: &mut flat::Module) -> Result<(), flat::Flaw> {
        let back_end = BackEnd::new(compiler, self, "");
        flat::check(module, Some(&|name| back_end.arity(name)))
    }

    /// The key of what is made from `input` for some `purpose`.
    pub fn key(&self, compiler: &Compiler, input: &Input, purpose: &[&[u8]]) -> Key {
        let settings = [compiler.level, matches!(input.kind, Kind::Curry(Dialect::Report)).into()];
        let context = self.digest(&input.imported(), &settings).to_le_bytes();
        let file = input.source.file_name();
        let texts = [input.name.as_str(), &file, input.source.text()].map(str::as_bytes);
        cache::key([compiler.library.stamp, &context].into_iter().chain(texts).chain(purpose.iter().copied()))
    }

    fn digest(&self, imports: &[Symbol], own: &[u8]) -> Key {
        let digests = imports
            .iter()
            .filter_map(|name| self.known.get(name))
            .flat_map(|known| known.digest.to_le_bytes());
        cache::key([own, &digests.collect::<Vec<u8>>()])
    }
}

impl Checked {
    pub fn take_flat(&mut self) -> flat::Module {
        let functions = std::mem::take(&mut self.flat.functions);
        flat::Module { functions, ..self.flat.clone() }
    }
}
