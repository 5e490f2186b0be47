//! Joins modules into one, copying only what is reachable.

mod input;

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use self::input::Input;
use crate::error::{Error, ErrorKind, Result};
use crate::instruction::Instruction;
use crate::module::*;
use crate::operand::*;
use crate::operand_kind::OperandMut;
use crate::pool::ConstantPool;
use crate::read::{FunctionHead, Image};

/// Joins `modules` and the `.cbc` files `stored` into one module.
///
/// The first of them gives the result its name, interface, goal and exports; an import of it that is
/// marked [`FunctionFlags::EXPORTED`] is exported too. What these do not reach is dropped, and is not even
/// decoded. An import is looked for in the module that its name gives and then in all others, in order;
/// one of a module that is not given stays an import. Types of one name and equal constants are merged.
/// Code from a file is verified; code from `modules` is taken as it is.
pub fn link(mut modules: Vec<Module>, stored: &[&[u8]]) -> Result<Module> {
    let stored = stored.iter().map(|file| Image::open(*file).map(Input::Stored));
    let units = modules.iter_mut().map(Input::built).map(Ok).chain(stored).collect::<Result<Vec<_>>>()?;
    if units.is_empty() {
        return Err(mismatch("there is no module to link".into()));
    }
    let by_name = units.iter().enumerate().rev().map(|(unit, input)| (input.name(), unit)).collect();
    Linker { units: &units, by_name, ..Linker::default() }.run()
}

/// The primitives that make constructors from their names in a text, so that a program needs all its types.
const TERM_READERS: [&str; 2] = ["ReadShowTerm.prim_readsUnqualifiedTerm", "Network.Ports.Core.readMessage"];

/// The position of an input.
type Unit = usize;

#[derive(Default)]
struct Linker<'a> {
    units: &'a [Input<'a>],
    by_name: FxHashMap<&'a str, Unit>,
    output: Module,
    pool: ConstantPool,
    functions: FxHashMap<(Unit, FunctionId), FunctionId>,
    unresolved: FxHashMap<QualifiedName, FunctionId>,
    constants: FxHashMap<(Unit, ConstantId), ConstantId>,
    types: FxHashMap<(Unit, TypeId), TypeId>,
    types_by_name: FxHashMap<QualifiedName, TypeId>,
    /// Functions of the output whose signature and code are still to be copied, with their origins.
    pending_functions: VecDeque<(FunctionId, Unit, FunctionId)>,
    /// Types of the output whose fields still refer to the types of their unit.
    pending_types: Vec<(TypeId, Unit)>,
    reads_terms: bool,
}

impl Linker<'_> {
    fn run(mut self) -> Result<Module> {
        self.roots()?;
        while let Some((id, unit, original)) = self.pending_functions.pop_front() {
            self.copy_function(id, unit, original)?;
        }
        if self.reads_terms {
            self.keep_all_types()?;
        }
        while let Some((id, unit)) = self.pending_types.pop() {
            for index in 0..self.output.types[id.0 as usize].constructors.len() {
                let mut fields = self.output.types[id.0 as usize].constructors[index].fields.clone();
                self.rename_types(unit, &mut fields)?;
                self.output.types[id.0 as usize].constructors[index].fields = fields;
            }
        }
        let main = &self.units[0];
        Ok(Module {
            name: main.name().to_owned(),
            interface_hash: main.interface_hash(),
            imports: self.imports()?,
            sources: self.sources()?,
            interface: main.interface()?.map(str::to_owned),
            constants: self.pool.into_constants(),
            ..self.output
        })
    }

    fn roots(&mut self) -> Result<()> {
        let main = &self.units[0];
        if let Some(goal) = main.goal()? {
            self.output.goal = Some(Goal { function: self.function(0, goal.function)?, ..goal });
        }
        for original in main.exported()? {
            let id = self.function(0, original)?;
            self.output.functions[id.0 as usize].flags |= FunctionFlags::EXPORTED;
        }
        // A host may pass values of the module's own types to functions that never mention them.
        for original in (0..main.type_count() as u32).map(TypeId) {
            if main.data_type(original)?.name.module == main.name() {
                self.data_type(0, original)?;
            }
        }
        Ok(())
    }

    fn keep_all_types(&mut self) -> Result<()> {
        for (unit, input) in self.units.iter().enumerate() {
            for original in (0..input.type_count() as u32).map(TypeId) {
                if !self.types_by_name.contains_key(&input.data_type(original)?.name) {
                    self.data_type(unit, original)?;
                }
            }
        }
        Ok(())
    }

    fn function(&mut self, unit: Unit, original: FunctionId) -> Result<FunctionId> {
        if let Some(&id) = self.functions.get(&(unit, original)) {
            return Ok(id);
        }
        let head = self.units[unit].function(original)?;
        let id = if head.imported {
            self.import(unit, original, head)?
        } else {
            self.add_function(unit, original, head)
        };
        self.functions.insert((unit, original), id);
        Ok(id)
    }

    fn import(&mut self, unit: Unit, original: FunctionId, head: FunctionHead) -> Result<FunctionId> {
        let importer = self.units[unit].name();
        let id = match self.definition(&head.name)? {
            Some((owner, definition)) => self.function(owner, definition)?,
            None if self.by_name.contains_key(head.name.module.as_str()) => {
                let QualifiedName { module, name } = head.name;
                return Err(mismatch(format!(
                    "module {importer} needs `{name}`, which module {module} does not export"
                )));
            }
            None if let Some(&id) = self.unresolved.get(&head.name) => id,
            None => {
                let id = self.add_function(unit, original, head.clone());
                self.unresolved.insert(head.name.clone(), id);
                id
            }
        };
        match self.output.functions[id.0 as usize].arity {
            arity if arity == head.arity => Ok(id),
            arity => Err(mismatch(format!(
                "module {importer} expects {} to have arity {}, but it has arity {arity}",
                head.name, head.arity
            ))),
        }
    }

    fn definition(&self, name: &QualifiedName) -> Result<Option<(Unit, FunctionId)>> {
        for unit in self.by_name.get(name.module.as_str()).copied().into_iter().chain(0..self.units.len()) {
            if let Some(id) = self.units[unit].find_export(name)? {
                return Ok(Some((unit, id)));
            }
        }
        Ok(None)
    }

    fn add_function(&mut self, unit: Unit, original: FunctionId, head: FunctionHead) -> FunctionId {
        let id = FunctionId(self.output.functions.len() as u32);
        let flags = head.flags - FunctionFlags::EXPORTED;
        let body = (!head.imported).then(Body::default);
        self.output.functions.push(Function {
            name: head.name,
            arity: head.arity,
            flags,
            signature: Vec::new(),
            body,
        });
        self.pending_functions.push_back((id, unit, original));
        id
    }

    fn copy_function(&mut self, id: FunctionId, unit: Unit, original: FunctionId) -> Result<()> {
        let mut signature = self.units[unit].signature(original)?;
        self.rename_types(unit, &mut signature)?;
        self.output.functions[id.0 as usize].signature = signature;
        if self.output.functions[id.0 as usize].body.is_some() {
            let mut body = self.units[unit].take_body(original)?;
            for instruction in &mut body.code {
                self.reads_terms |= matches!(instruction, Instruction::Primitive { name, .. } if TERM_READERS.contains(&&*name.0));
                instruction.operands_mut().try_for_each(|operand| self.rename_operand(unit, operand))?;
            }
            self.output.functions[id.0 as usize].body = Some(body);
        }
        Ok(())
    }

    fn rename_operand(&mut self, unit: Unit, operand: OperandMut) -> Result<()> {
        match operand {
            OperandMut::Source(Source::Constant(id)) => *id = self.constant(unit, *id)?,
            OperandMut::Sources(sources) => {
                sources
                    .iter_mut()
                    .try_for_each(|source| self.rename_operand(unit, OperandMut::Source(source)))?;
            }
            OperandMut::Function(id) => *id = self.function(unit, *id)?,
            OperandMut::Constructor(id) => id.data_type = self.data_type(unit, id.data_type)?,
            OperandMut::Arms(arms) => {
                for arm in arms {
                    match &mut arm.pattern {
                        Pattern::Constructor(id, _) => id.data_type = self.data_type(unit, id.data_type)?,
                        Pattern::Literal(id) => *id = self.constant(unit, *id)?,
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A constant may be a very long list, so its parts are copied without recursion.
    fn constant(&mut self, unit: Unit, root: ConstantId) -> Result<ConstantId> {
        if let Some(&id) = self.constants.get(&(unit, root)) {
            return Ok(id);
        }
        let mut pending = vec![root];
        while let Some(&original) = pending.last() {
            if self.constants.contains_key(&(unit, original)) {
                pending.pop();
                continue;
            }
            let mut constant = self.units[unit].constant(original)?;
            if let Constant::Constructor(_, parts) | Constant::Function(_, parts) = &mut constant {
                let depth = pending.len();
                for part in parts.iter_mut().rev() {
                    match self.constants.get(&(unit, *part)) {
                        Some(&id) => *part = id,
                        None => pending.push(*part),
                    }
                }
                if pending.len() > depth {
                    continue;
                }
            }
            match &mut constant {
                Constant::Constructor(id, _) => id.data_type = self.data_type(unit, id.data_type)?,
                Constant::Function(id, _) => *id = self.function(unit, *id)?,
                _ => {}
            }
            self.constants.insert((unit, original), self.pool.intern(constant));
        }
        Ok(self.constants[&(unit, root)])
    }

    fn data_type(&mut self, unit: Unit, original: TypeId) -> Result<TypeId> {
        if let Some(&id) = self.types.get(&(unit, original)) {
            return Ok(id);
        }
        let data_type = self.units[unit].data_type(original)?;
        let fresh = TypeId(self.output.types.len() as u32);
        let id = *self.types_by_name.entry(data_type.name.clone()).or_insert(fresh);
        if id == fresh {
            self.output.types.push(data_type);
            self.pending_types.push((id, unit));
        } else if !same_shape(&self.output.types[id.0 as usize], &data_type) {
            let module = self.units[unit].name();
            return Err(mismatch(format!(
                "module {module} has other constructors for {} than an earlier module",
                data_type.name
            )));
        }
        self.types.insert((unit, original), id);
        Ok(id)
    }

    fn rename_types(&mut self, unit: Unit, types: &mut [Type]) -> Result<()> {
        for printing_type in types {
            if let Type::Data(id, _) = printing_type {
                *id = self.data_type(unit, *id)?;
            }
            if let Type::Data(_, arguments) | Type::Parameter(_, arguments) = printing_type {
                self.rename_types(unit, arguments)?;
            }
        }
        Ok(())
    }

    /// The inputs that gave the output a function.
    fn used_units(&self) -> impl Iterator<Item = &Input<'_>> {
        let used: FxHashSet<Unit> = self.functions.keys().map(|key| key.0).collect();
        self.units.iter().enumerate().filter(move |(unit, _)| used.contains(unit)).map(|(_, input)| input)
    }

    /// Checks what the inputs assume of each other, and keeps what they assume of the modules still needed.
    fn imports(&self) -> Result<Vec<Import>> {
        let mut needed: BTreeMap<&str, Option<u64>> =
            self.unresolved.keys().map(|name| (name.module.as_str(), None)).collect();
        for input in self.used_units() {
            for Import { module, interface_hash } in input.imports()? {
                let Some(expected) = interface_hash else { continue };
                let found = match self.by_name.get(module.as_str()) {
                    Some(&unit) => self.units[unit].interface_hash(),
                    None => {
                        needed.get_mut(module.as_str()).map_or(expected, |hash| *hash.get_or_insert(expected))
                    }
                };
                if found != expected && found != 0 {
                    let name = input.name();
                    return Err(mismatch(format!(
                        "module {name} was compiled against another version of module {module}; compile {name} again"
                    )));
                }
            }
        }
        Ok(needed
            .into_iter()
            .map(|(module, interface_hash)| Import { module: module.to_owned(), interface_hash })
            .collect())
    }

    fn sources(&self) -> Result<Vec<SourceFile>> {
        let bodies = self.output.functions.iter().flat_map(|function| &function.body);
        let mut wanted: FxHashSet<&str> =
            bodies.flat_map(|body| &body.lines).map(|line| line.function.module.as_str()).collect();
        let mut sources = Vec::new();
        for input in self.used_units().chain(self.units) {
            for (module, file) in input.sources()? {
                if wanted.remove(module) {
                    sources.push(SourceFile { module: module.to_owned(), file: file.to_owned() });
                }
            }
        }
        Ok(sources)
    }
}

fn same_shape(left: &DataType, right: &DataType) -> bool {
    fn shape(constructor: &Constructor) -> (&str, usize) {
        (&constructor.name, constructor.fields.len())
    }
    left.transparent == right.transparent
        && left.constructors.iter().map(shape).eq(right.constructors.iter().map(shape))
}

fn mismatch(cause: String) -> Error {
    Error::new(ErrorKind::Link, cause)
}
