//! From a flat module to bytecode, with what its imports let it know.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use bytecode_spec::SourceFile;
use rustc_hash::FxHashMap;

use super::modules::Modules;
use super::unit::{Parts, Unit};
use super::{Compiler, Error, cache};
use crate::base::name::{Name, Symbol};
use crate::curry::front::Interface;
use crate::flat::archive::{Archive, ArchiveWriter};
use crate::flat::codegen::{self, Exports, TooLarge};
use crate::flat::optimise::{self, Export, Imports, Optimised, Summary};
use crate::flat::uniform::{self, Environment};
use crate::flat::{self, DataType, Function};

pub struct BackEnd<'a> {
    modules: &'a Modules,
    level: u8,
    /// The file that errors are about.
    file: &'a str,
    /// Whether the program's other modules are known by their interfaces alone.
    separate: bool,
    archives: RefCell<FxHashMap<Symbol, Option<Rc<Archive<'a>>>>>,
}

impl<'a> BackEnd<'a> {
    pub fn new(compiler: &Compiler, modules: &'a Modules, file: &'a str) -> Self {
        BackEnd { modules, level: compiler.level, file, separate: false, archives: RefCell::default() }
    }

    pub fn separate(self) -> Self {
        BackEnd { separate: true, ..self }
    }

    /// Compiles a module that others import.
    pub fn unit(&self, mut module: flat::Module, interface: Option<Interface>) -> Result<Unit, Error> {
        module.claim_foreign_names();
        let optimised = self.optimise(module);
        let definitions = ArchiveWriter::whole(&optimised.module);
        let (head, bytecode) = self.importable(optimised, interface)?;
        let parts = Parts { definitions: &definitions, bytecode: &self.encode(&bytecode)?, ..head.parts() };
        Ok(Unit::new(&parts, head.interface.clone()))
    }

    /// A unit that holds only what the compilation of an importer needs, and the code that it stands for.
    pub fn importable(
        &self,
        Optimised { module, exports }: Optimised,
        interface: Option<Interface>,
    ) -> Result<(Unit, bytecode_spec::Module), Error> {
        let exports = export_archive(&module, exports);
        let name = module.name.as_str();
        let file = module.file.clone();
        let interface_bytes = interface.as_ref().map_or(&[][..], Interface::as_bytes);
        let hash = stated_hash(cache::key([file.as_bytes(), interface_bytes, &exports]) as u64);
        let bytecode = bytecode_spec::Module { interface_hash: hash, ..self.generate(module, Exports::All)? };
        let parts = Parts {
            name,
            file: &file,
            hash,
            interface: interface_bytes,
            exports: &exports,
            ..Parts::default()
        };
        Ok((Unit::new(&parts, interface.clone()), bytecode))
    }

    /// Compiles a module of which only the public functions and the goal are needed.
    pub fn bytecode(&self, module: flat::Module) -> Result<bytecode_spec::Module, Error> {
        self.generate(self.optimise(module).module, Exports::Public)
    }

    pub fn optimise(&self, module: flat::Module) -> Optimised {
        optimise::optimise(module, self.level, self)
    }

    fn generate(&self, module: flat::Module, exports: Exports) -> Result<bytecode_spec::Module, Error> {
        let module = uniform::lower(module, self);
        let mut bytecode = codegen::generate(&module, exports, self).map_err(|TooLarge(name)| {
            Error::about(
                self.file,
                format!("`{}` is too large: it holds over 65,000 values at once", name.base),
            )
        })?;
        for import in &mut bytecode.imports {
            import.interface_hash = self.assumed_hash(Symbol::new(&import.module));
        }
        let lines =
            bytecode.functions.iter().flat_map(|function| &function.body).flat_map(|body| &body.lines);
        let inlined: BTreeSet<&String> =
            lines.map(|line| &line.function.module).filter(|&module| *module != bytecode.name).collect();
        for module in inlined {
            let file = self.modules.unit(Symbol::new(module)).map(|unit| unit.parts().file.to_owned());
            bytecode.sources.extend(file.map(|file| SourceFile { module: module.clone(), file }));
        }
        Ok(bytecode)
    }

    pub fn encode(&self, module: &bytecode_spec::Module) -> Result<Vec<u8>, Error> {
        module.to_bytes().map_err(|error| Error::about(self.file, error))
    }

    /// The hash that an imported module must have.
    pub fn assumed_hash(&self, module: Symbol) -> Option<u64> {
        match self.modules.unit(module)? {
            unit if self.is_open(unit) => Some(unit.parts().hash),
            unit => unit.interface.as_ref().map(|interface| stated_hash(interface.hash())),
        }
    }

    fn is_open(&self, unit: &Unit) -> bool {
        !self.separate || unit.is_built_in()
    }

    fn archive(&self, module: Symbol) -> Option<Rc<Archive<'a>>> {
        let open = || self.modules.unit(module)?.exports().map(Rc::new);
        self.archives.borrow_mut().entry(module).or_insert_with(open).clone()
    }

    /// The archive of a module whose insides may be relied on.
    fn open_archive(&self, module: Symbol) -> Option<Rc<Archive<'a>>> {
        self.modules.unit(module).filter(|unit| self.is_open(unit)).and_then(|_| self.archive(module))
    }
}

/// A module with hash 0 makes no promise, and is accepted by any importer.
pub fn stated_hash(hash: u64) -> u64 {
    hash.max(1)
}

/// An entry for every function. Its note is the summary, if there is one.
fn export_archive(module: &flat::Module, exports: Vec<Export>) -> Vec<u8> {
    let mut exports: FxHashMap<Name, Export> =
        exports.into_iter().map(|export| (export.name, export)).collect();
    let mut writer = ArchiveWriter::new(&module.types);
    for function in &module.functions {
        let export = exports.remove(&function.name);
        let summary = export.as_ref().map(|export| export.summary.to_bytes()).unwrap_or_default();
        let unfolding = export.and_then(|export| export.unfolding);
        writer.add(function.name, function.params.len(), &summary, unfolding.as_ref());
    }
    writer.finish()
}

impl Imports for BackEnd<'_> {
    fn summary(&self, name: Name) -> Option<Summary> {
        Summary::from_bytes(self.open_archive(name.module)?.entry(name)?.note)
    }

    fn unfolding(&self, name: Name) -> Option<Function> {
        self.open_archive(name.module)?.function(name)
    }

    fn is_library(&self, module: Symbol) -> bool {
        self.modules.unit(module).is_some_and(Unit::is_built_in) || module.as_str() == "Prelude"
    }
}

impl Environment for BackEnd<'_> {
    fn arity(&self, name: Name) -> Option<usize> {
        match self.archive(name.module) {
            Some(archive) => archive.entry(name).map(|entry| entry.arity),
            None => self.modules.interface(name.module)?.arity(name),
        }
    }

    fn definition(&self, name: Name) -> Option<Function> {
        self.unfolding(name)
    }

    fn data_type(&self, name: Name) -> Option<Arc<DataType>> {
        match self.archive(name.module) {
            Some(archive) => archive.declared_type(name),
            None => self.modules.interface(name.module)?.data_type(name),
        }
    }
}
