//! What a program is compiled to: modules to run at once, one linked file, separate files, or text.

use bytecode_spec::{FunctionFlags, Image, Import, QualifiedName};
use rustc_hash::FxHashSet;

use super::back_end::{BackEnd, stated_hash};
use super::input::Kind;
use super::modules::{Checked, Modules};
use super::program::{GOAL_MODULE, Main, Program, reached};
use super::unit::Unit;
use super::{Error, standalone, with_stack_for};
use crate::base::name::{Name, Symbol};
use crate::curry::front::Interface;
use crate::flat::uniform::{self, Environment};
use crate::flat::{self, archive::Archive};

/// A stage of the compiler that can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The optimised flat program with all that it uses, as a `.flat` file.
    Flat,
    /// The main module after lifting.
    Uniform,
}

impl Program {
    /// One self-contained `.cbc` file. Without a `goal` it keeps every export, and `main` as its goal.
    pub fn link(&self, goal: Option<&str>) -> Result<Vec<u8>, Error> {
        self.with_stack(goal, || match (goal, self.checked()?) {
            (None, Some(main @ Checked { interface: Some(interface), .. })) => {
                self.link_exports(main, interface)
            }
            _ => self.join(vec![self.main_bytecode(goal)?], &[]),
        })
    }

    /// The `.cbc` images that run `goal` together with the built-in library's. The first holds the goal.
    pub fn runnable(&self, goal: Option<&str>) -> Result<Vec<Vec<u8>>, Error> {
        let key = self.key(&[b"goal", goal.unwrap_or("main").as_bytes()]);
        let mut first = match key.and_then(|key| self.compiler.cache.get(key)) {
            Some(cached) => cached,
            None => {
                let first = self.with_stack(goal, || self.encoded(self.for_goal(goal)?))?;
                key.into_iter().for_each(|key| self.compiler.cache.put(key, &first));
                first
            }
        };
        if let Main::Stored { bytecode: Some(_), .. } = self.main {
            // The goal takes its library along, since the stored modules may have come with another.
            first = self.join(vec![], &[&first])?;
        }
        Ok(self.with_own_modules(first))
    }

    /// `first`, and the images of the modules that are not built in.
    pub(super) fn with_own_modules(&self, first: Vec<u8>) -> Vec<Vec<u8>> {
        let own = self.modules.units().filter(|unit| !unit.is_built_in());
        [first].into_iter().chain(own.map(|unit| unit.parts().bytecode.to_vec())).collect()
    }

    /// The name and the `.cbc` file of each module, the library's included. None of the program's own
    /// depends on more of another than its interface.
    pub fn separate(&self, goal: Option<&str>) -> Result<Vec<(String, Vec<u8>)>, Error> {
        self.with_stack(goal, || {
            let built_in = self.modules.units().filter(|unit| unit.is_built_in());
            let mut files: Vec<_> =
                built_in.map(|unit| (unit.name.to_string(), unit.parts().bytecode.to_vec())).collect();
            for input in &self.imported {
                let mut checked = self.modules.check(&self.compiler, input, false)?;
                files.push(self.separately(checked.take_flat(), checked.interface.as_ref(), None)?);
            }
            let main = if goal.is_some() { self.with_goal(goal, true)? } else { self.for_exports()? };
            let interface = self.checked()?.and_then(|checked| checked.interface.as_ref());
            let bundle = interface.map(|main| self.bundle(main)).or_else(|| self.lowered_interface());
            files.push(self.separately(main, interface, bundle)?);
            Ok(files)
        })
    }

    /// The bytecode of the main module alone: for `goal`, or else with every export.
    pub fn main_module(&self, goal: Option<&str>) -> Result<Vec<u8>, Error> {
        self.with_stack(goal, || self.back_end().encode(&self.main_bytecode(goal)?))
    }

    fn main_bytecode(&self, goal: Option<&str>) -> Result<bytecode_spec::Module, Error> {
        let interface = self.lowered_interface().filter(|_| goal.is_none());
        Ok(bytecode_spec::Module { interface, ..self.back_end().bytecode(self.shown(goal)?)? })
    }

    /// The text of a `stage`: for `goal`, or else with every export.
    pub fn emit(&self, stage: Stage, goal: Option<&str>) -> Result<String, Error> {
        self.with_stack(goal, || {
            let back_end = self.back_end();
            let module = back_end.optimise(self.shown(goal)?).module;
            Ok(match stage {
                Stage::Flat => format!("{:#}", standalone::complete(module, &self.modules, &back_end)),
                Stage::Uniform => uniform::lower(module, &back_end).to_string(),
            })
        })
    }

    /// The goal is compiled apart from the main module, so that it can be optimised as a whole program.
    fn link_exports(&self, checked: &Checked, interface: &Interface) -> Result<Vec<u8>, Error> {
        let mut main = checked.flat.clone();
        let name = Symbol::new(GOAL_MODULE);
        let mut root = self.goal_module(None, name).unwrap_or_else(|_| flat::Module {
            name,
            file: String::new(),
            imports: vec![],
            types: vec![],
            functions: vec![],
            goal: None,
        });
        root.types.clone_from(&main.types);
        let used = reached(&root.functions, &[]);
        let mut exports: Vec<Name> =
            main.functions.iter().filter(|own| own.public).map(|own| own.name).collect();
        main.functions.iter_mut().for_each(|function| function.public |= used.contains(&function.name));
        let back_end = self.back_end();
        let (main, main_code) = back_end.importable(back_end.optimise(main), Some(interface.clone()))?;

        let mut modules = Modules::new(vec![]);
        self.modules.units().chain([&main]).for_each(|unit| modules.add(vec![], unit.clone()));
        let back_end = BackEnd::new(&self.compiler, &modules, self.file());
        let mut root = back_end.bytecode(root)?;
        exports.extend(interface.exported_functions().into_iter().filter(|name| name.module != main.name));
        exports.extend(self.modules.units().filter(|unit| !unit.is_built_in()).flat_map(instance_functions));
        let mut seen = FxHashSet::default();
        for name in exports.into_iter().filter(|&name| seen.insert(name)) {
            root.functions.extend(back_end.arity(name).map(|arity| bytecode_spec::Function {
                name: QualifiedName::new(name.module.as_str(), name.base.as_str()),
                arity: arity as u16,
                flags: FunctionFlags::EXPORTED,
                signature: vec![],
                body: None,
            }));
        }
        root.name = main.name.to_string();
        root.interface = Some(self.bundle(interface));
        root.interface_hash = stated_hash(interface.hash());
        root.imports.clear();
        self.join(vec![root, main_code], &[])
    }

    fn separately(
        &self,
        module: flat::Module,
        interface: Option<&Interface>,
        bundle: Option<String>,
    ) -> Result<(String, Vec<u8>), Error> {
        let back_end = self.back_end().separate();
        let mut imports = module.imports.clone();
        let mut bytecode = back_end.bytecode(module)?;
        // A module of which only types are used can go stale too, and so can one that an import passes on.
        let interfaces = imports.iter().filter_map(|&name| self.modules.interface(name));
        let passed_on = interfaces.flat_map(Interface::exported_modules);
        let with_types = bytecode.types.iter().map(|used| Symbol::new(&used.name.module));
        let is_own = |&name: &Symbol| self.modules.unit(name).is_some_and(|unit| !unit.is_built_in());
        let mut indirect: Vec<Symbol> = passed_on.chain(with_types).collect();
        indirect.sort_unstable_by_key(|name| name.as_str());
        indirect.dedup();
        imports.extend(indirect.into_iter().filter(is_own).filter(|name| name.as_str() != bytecode.name));
        for import in imports.into_iter().filter(|&name| self.modules.unit(name).is_some()) {
            if bytecode.imports.iter().all(|listed| listed.module != import.as_str()) {
                bytecode.imports.push(Import {
                    module: import.to_string(),
                    interface_hash: back_end.assumed_hash(import),
                });
            }
        }
        bytecode.interface_hash = interface.map_or(0, |interface| stated_hash(interface.hash()));
        bytecode.interface = bundle;
        Ok((bytecode.name.clone(), back_end.encode(&bytecode)?))
    }

    /// Links the first of `built` and `encoded` with all that it reaches of these and the other modules.
    fn join(&self, built: Vec<bytecode_spec::Module>, encoded: &[&[u8]]) -> Result<Vec<u8>, Error> {
        let mut images = encoded.to_vec();
        images.extend(self.modules.units().map(|unit| unit.parts().bytecode));
        // Stored modules that have imports must find them where they were stored.
        if let Main::Stored { bytecode: Some(stored), .. } = &self.main
            && Image::open(stored).and_then(|image| image.imports()).is_ok_and(|imports| imports.is_empty())
        {
            images.push(stored);
        }
        let linked = bytecode_spec::link(built, &images).map_err(|error| Error::about(self.file(), error))?;
        self.back_end().encode(&linked)
    }

    /// The interfaces that a later goal over the stored program is checked against.
    fn bundle(&self, main: &Interface) -> String {
        let own = self
            .modules
            .units()
            .filter(|unit| !unit.is_built_in())
            .filter_map(|unit| unit.interface.as_ref());
        Interface::bundle(&[main].into_iter().chain(own).cloned().collect::<Vec<_>>())
    }

    fn lowered_interface(&self) -> Option<String> {
        if let Kind::Lowered(lowered) = &self.main_input()?.kind { lowered.interface() } else { None }
    }

    fn shown(&self, goal: Option<&str>) -> Result<flat::Module, Error> {
        if goal.is_some() { self.for_goal(goal) } else { self.for_exports() }
    }

    pub(super) fn encoded(&self, module: flat::Module) -> Result<Vec<u8>, Error> {
        let back_end = self.back_end();
        back_end.encode(&back_end.bytecode(module)?)
    }

    fn back_end(&self) -> BackEnd<'_> {
        BackEnd::new(&self.compiler, &self.modules, self.file())
    }

    fn with_stack<T>(&self, goal: Option<&str>, work: impl FnOnce() -> T) -> T {
        with_stack_for(self.size() + goal.map_or(0, str::len), work)
    }
}

/// The functions that a goal may need of a module which it cannot name: those of classes and instances.
fn instance_functions(unit: &Unit) -> Vec<Name> {
    let named: FxHashSet<Name> = unit.interface.iter().flat_map(Interface::exported_functions).collect();
    let functions = Archive::open(unit.parts().definitions).and_then(|archive| archive.functions());
    let public =
        functions.into_iter().flatten().filter(|function| function.public).map(|function| function.name);
    public.filter(|name| !named.contains(name)).collect()
}
