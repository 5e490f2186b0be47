//! Code generation: from a uniform module to bytecode. Only what the exports and the goal reach is kept.

mod emit;
#[cfg(test)]
mod fuzz_tests;
mod liveness;
mod registers;
mod tables;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeSet;

use bytecode_spec::{Body, FunctionFlags, Goal, Import, Module, QualifiedName, SourceFile};

use self::tables::Tables;
use crate::base::name::Name;
use crate::flat::uniform::{self, Environment, FunctionId};

/// Which functions other modules can call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exports {
    Public,
    /// The private ones too, since an importer may have inlined calls of them.
    All,
}

/// A function that needs more registers or arguments than bytecode has.
#[derive(Debug)]
pub struct TooLarge(pub Name);

/// The bytecode of `module`. It accepts any version of its imports, and knows only its own source file.
pub fn generate(
    module: &uniform::Module,
    exports: Exports,
    environment: &dyn Environment,
) -> Result<Module, TooLarge> {
    let head = &module.head;
    let mut tables = Tables::new(module, environment);
    head.types.iter().for_each(|data_type| _ = tables.types.id(data_type));
    let mut goal = None;
    for (index, function) in head.functions.iter().enumerate() {
        let exported = function.public || exports == Exports::All;
        let its_goal = head.goal.as_ref().filter(|goal| goal.function == function.name);
        if !exported && its_goal.is_none() {
            continue;
        }
        let id = tables.function(FunctionId(index));
        let described = &mut tables.functions[id.0 as usize];
        described.flags.set(FunctionFlags::EXPORTED, exported);
        if let Some(signature) = &function.signature {
            let most_arguments = its_goal.map_or(usize::MAX, |goal| goal.variables.len());
            let action;
            (described.signature, action) = tables.types.signature(signature, most_arguments);
            described.flags.set(FunctionFlags::ACTION, action);
        }
        if let Some(its_goal) = its_goal {
            let variables = its_goal.variables.iter().map(ToString::to_string).collect();
            goal = Some(Goal { function: id, variables, flags: its_goal.flags });
        }
    }

    let mut imports = BTreeSet::new();
    let mut done = 0;
    while let Some(&id) = tables.reached.get(done) {
        let function = &module.functions[id.0];
        if function.blocks.is_empty() {
            imports.insert(function.name.module);
        } else {
            tables.functions[done].body = Some(body(function, &mut tables).ok_or(TooLarge(function.name))?);
        }
        done += 1;
    }
    Ok(Module {
        name: head.name.to_string(),
        imports: imports
            .iter()
            .map(|name| Import { module: name.to_string(), interface_hash: None })
            .collect(),
        types: tables.types.finish(),
        constants: tables.pool.into_constants(),
        functions: tables.functions,
        goal,
        sources: vec![SourceFile { module: head.name.to_string(), file: head.file.clone() }],
        ..Module::default()
    })
}

fn body(function: &uniform::Function, tables: &mut Tables) -> Option<Body> {
    let liveness = liveness::analyse(function);
    let registers = registers::allocate(function, &liveness)?;
    Some(emit::emit(function, &liveness, &registers, tables))
}

fn qualified(name: Name) -> QualifiedName {
    QualifiedName::new(name.module.as_str(), name.base.as_str())
}
