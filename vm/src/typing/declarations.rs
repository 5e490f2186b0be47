//! The types of a program's functions and constructors: from its interface, which has them in full, or else
//! from its tables, which do not tell numbers, functions and type variables apart.

use std::sync::Arc;

use bytecode_spec::{FunctionFlags, Image, Type};
use rustc_hash::FxHashMap;

use super::interface::Interfaces;
use super::store::{Node, Store, TypeId, TypeName};
use crate::program::ModuleFile;
use crate::term::ConstructorName;
use crate::{Error, Program, Result};

/// What a program declares, decoded as it is needed.
pub struct Declarations {
    program: Program,
    interfaces: Interfaces,
    signatures: FxHashMap<String, Arc<Signature>>,
    data_types: FxHashMap<TypeName, Option<Arc<Data>>>,
    owners: FxHashMap<String, Option<TypeName>>,
}

pub(super) struct Signature {
    pub store: Store,
    pub parameters: Vec<TypeId>,
    /// Of an action, what it returns.
    pub result: TypeId,
    /// Whether it is known to take no more arguments.
    pub is_complete: bool,
    /// Whether it takes dictionaries or plural arguments, which only the compiler can build.
    pub needs_compiler: bool,
}

pub(super) struct Data {
    pub store: Store,
    pub parameters: usize,
    pub is_newtype: bool,
    pub constructors: Vec<Constructor>,
}

pub(super) struct Constructor {
    pub bare: ConstructorName,
    pub qualified: ConstructorName,
    pub fields: Vec<TypeId>,
}

impl Data {
    pub fn new(
        module: &str,
        store: Store,
        parameters: usize,
        is_newtype: bool,
        constructors: Vec<(&str, Vec<TypeId>)>,
    ) -> Data {
        let constructor = |(name, fields): (&str, _)| Constructor {
            bare: ConstructorName::new(name.into(), None),
            qualified: ConstructorName::new(format!("{module}.{name}").into(), None),
            fields,
        };
        Data {
            store,
            parameters,
            is_newtype,
            constructors: constructors.into_iter().map(constructor).collect(),
        }
    }
}

impl Declarations {
    /// Those of `program`, and of `interface`, which may tell more than the stored one.
    ///
    /// # Errors
    /// If its interface is damaged.
    pub fn of(program: &Program, interface: Option<&str>) -> Result<Declarations> {
        let files = [&program.main].into_iter().chain(program.given_modules());
        let bundles = files.filter_map(|file| file.read(Image::interface).transpose());
        let bundles = interface.map(Ok).into_iter().chain(bundles);
        Ok(Declarations {
            interfaces: Interfaces::new(&bundles.collect::<Result<Vec<_>>>()?),
            program: program.clone(),
            signatures: FxHashMap::default(),
            data_types: FxHashMap::default(),
            owners: FxHashMap::default(),
        })
    }

    /// Of the function that [`Machine::call`](crate::Machine::call) finds under `name`.
    pub(super) fn signature(&mut self, name: &str) -> Result<Arc<Signature>> {
        if let Some(known) = self.signatures.get(name) {
            return Ok(known.clone());
        }
        let main = self.program.main.clone();
        let qualified = name.match_indices('.').rev().map(|(dot, _)| (&name[..dot], &name[dot + 1..]));
        for (module, base) in [(main.image.name(), name)].into_iter().chain(qualified) {
            let origin = self.interfaces.origin(module, base).unwrap_or(module);
            let found = match self.interfaces.signature(origin, base) {
                None => self.signature_in_tables(origin, base)?,
                found => found,
            };
            if let Some(found) = found.map(Arc::new) {
                self.signatures.insert(name.into(), found.clone());
                return Ok(found);
            }
        }
        Err(Error::usage(format!("{main} does not export a function {name}")))
    }

    /// `None` for a type that has no constructors to look at, such as `Int`.
    pub(super) fn data(&mut self, name: &TypeName) -> Result<Option<Arc<Data>>> {
        if let Some(known) = self.data_types.get(name) {
            return Ok(known.clone());
        }
        let (module, base) = name.rsplit_once('.').unwrap_or(("Prelude", name));
        let found = match self.interfaces.data(module, base) {
            None => self.data_in_tables(module, base)?,
            found => found,
        };
        Ok(self.data_types.entry(name.clone()).or_insert(found.map(Arc::new)).clone())
    }

    /// The type that has this constructor, if the interface tells.
    pub(super) fn owner(&mut self, constructor: &str) -> Option<TypeName> {
        if let Some(known) = self.owners.get(constructor) {
            return known.clone();
        }
        let found = self.interfaces.owner(constructor).map(|(module, name)| type_name(module, name));
        self.owners.insert(constructor.into(), found.clone());
        found
    }

    /// The first thing that `look` finds in the files that may hold something of `module`.
    fn search<T>(&self, module: &str, look: impl Fn(&ModuleFile) -> Result<Option<T>>) -> Result<Option<T>> {
        for file in [&self.program.main].into_iter().chain(self.program.given_modules()) {
            if let Some(found) = look(file)? {
                return Ok(Some(found));
            }
        }
        self.program.find(module)?.map_or(Ok(None), |file| look(&file))
    }

    fn signature_in_tables(&self, module: &str, name: &str) -> Result<Option<Signature>> {
        self.search(module, |file| {
            let Some(id) = file.read(|image| image.find_export(module, name))? else { return Ok(None) };
            let mut store = Store::default();
            let mut parameters = convert(file, &file.read(|image| image.signature(id))?, &mut store)?;
            let result = parameters.pop().unwrap_or_else(|| store.add(Node::Any));
            let head = file.read(|image| image.function(id))?;
            let arity =
                usize::from(head.arity).saturating_sub(head.flags.contains(FunctionFlags::ACTION).into());
            parameters.resize_with(parameters.len().max(arity), || store.add(Node::Any));
            Ok(Some(Signature { store, parameters, result, is_complete: false, needs_compiler: false }))
        })
    }

    fn data_in_tables(&self, module: &str, name: &str) -> Result<Option<Data>> {
        self.search(module, |file| {
            for id in 0..file.image.type_count() {
                let declared = file.read(|image| image.data_type(bytecode_spec::TypeId(id as u32)))?;
                if declared.name.module == module && declared.name.name == name {
                    let mut store = Store::default();
                    let mut constructors = Vec::new();
                    for constructor in &declared.constructors {
                        constructors
                            .push((&*constructor.name, convert(file, &constructor.fields, &mut store)?));
                    }
                    return Ok(Some(Data::new(module, store, 0, declared.transparent, constructors)));
                }
            }
            Ok(None)
        })
    }
}

fn type_name(module: &str, name: &str) -> TypeName {
    if module == "Prelude" { name.into() } else { format!("{module}.{name}").into() }
}

/// The reader of files has bounded the depth.
fn convert(file: &ModuleFile, written: &[Type], store: &mut Store) -> Result<Vec<TypeId>> {
    let mut converted = Vec::new();
    for each in written {
        let (head, arguments) = match each {
            Type::Char => (Node::Named("Char".into()), &[][..]),
            Type::Parameter(number, arguments) => (Node::Parameter(*number as usize), &arguments[..]),
            Type::Data(id, arguments) => {
                let name = file.read(|image| image.data_type(*id))?.name;
                (Node::Named(type_name(&name.module, &name.name)), &arguments[..])
            }
            _ => (Node::Any, &[][..]),
        };
        let arguments = convert(file, arguments, store)?;
        converted.push(store.apply(head, &arguments));
    }
    Ok(converted)
}
