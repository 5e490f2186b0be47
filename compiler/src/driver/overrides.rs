//! What follows for the library when a program has its own version of one of its modules.
//!
//! The library's users of that module are compiled again, against the program's version. But an everyday
//! module's name may also be taken by something unrelated. Users that do not fit it get a *spare*: the
//! library's version under another name.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::input::Input;
use super::unit::Unit;
use super::{Compiler, Error};
use crate::base::dialect::Dialect;
use crate::base::everyday::{PORTS_CORE, SPARE_PREFIX, is_everyday};
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::flat::{self, Expr};

/// Adds to `inputs` the library's modules that must be compiled again, and gives the others that are needed.
/// In place of the program's own `unfit` modules they import spares.
pub fn adapt_library(
    compiler: &Compiler,
    mut wanted: Vec<Symbol>,
    unfit: &[Symbol],
    inputs: &mut Vec<Input>,
) -> Result<Vec<Unit>, Error> {
    let mut own: FxHashSet<Symbol> = inputs.iter().map(|input| input.name).collect();
    for unit in unfit.iter().filter_map(|&name| compiler.library.unit(name)) {
        wanted.extend(unit.imports());
        inputs.push(again(&unit, unfit)?);
    }
    let mut units = compiler.library.closure(wanted, |name| own.contains(&name));
    while let Some(index) = units.iter().position(|unit| unit.imports().iter().any(|name| own.contains(name)))
    {
        let unit = units.remove(index);
        own.insert(unit.name);
        inputs.push(again(&unit, unfit)?);
    }
    Ok(units)
}

fn again(unit: &Unit, unfit: &[Symbol]) -> Result<Input, Error> {
    let source = unit.source();
    let renamed = |word: &str| match unfit.iter().any(|name| name.as_str() == word.trim_end()) {
        true => format!("{SPARE_PREFIX}{word}"),
        false => word.to_owned(),
    };
    let text: String = source.text().split_inclusive([' ', '\n']).map(renamed).collect();
    Input::curry(Arc::new(Source::new(source.file(), &text)), unit.name, Dialect::Curry)
}

/// The program's own modules that are to blame if the library's `refused` does not compile.
pub fn unfit_for(compiler: &Compiler, refused: &Input, inputs: &[Input]) -> Vec<Symbol> {
    let original = refused.name.as_str().trim_start_matches(SPARE_PREFIX);
    if refused.path.is_some() || !is_everyday(Symbol::new(original)) {
        return vec![];
    }
    let is_own = |&name: &Symbol| inputs.iter().any(|input| input.name == name && input.path.is_some());
    let can_be_spared = |&name: &Symbol| name.as_str() != "Prelude" && compiler.library.has(name);
    refused.imported().into_iter().filter(is_own).filter(can_be_spared).collect()
}

/// Packages ship stubs of `Test.Prop` for other systems' test tools to replace.
pub fn is_installed_stub(name: Symbol, path: &Path) -> bool {
    matches!(name.as_str(), "Test.Prop" | "Test.Prop.Types") && path.iter().any(|part| part == ".cpm")
}

/// The externals of the package `ports` are written in Curry, so its module needs one more import.
pub fn import_stand_ins(input: &mut Input) {
    if input.name.as_str() == "Network.Ports" && input.source.text().contains("prim_") {
        input.imports.push((Symbol::new(PORTS_CORE), Span::new(0, 0)));
    }
}

/// Makes the externals of a spare those of its original, and those of the package `ports` calls of their
/// stand-ins, which have no parameters.
pub fn bind_externals(module: &mut flat::Module, arity: &dyn Fn(Name) -> Option<usize>) {
    let is_ports = module.name.as_str() == "Network.Ports";
    if !is_ports && !module.name.as_str().starts_with(SPARE_PREFIX) {
        return;
    }
    let core = Symbol::new(PORTS_CORE);
    for function in &mut module.functions {
        let Expr::Primitive(primitive) = &mut function.body else { continue };
        primitive.name = Symbol::new(primitive.name.as_str().trim_start_matches(SPARE_PREFIX));
        let stand_in = Name { module: core, base: function.name.base };
        if is_ports && arity(stand_in) == Some(0) {
            let mut arguments = std::mem::take(&mut primitive.arguments);
            arguments.extend(function.params.last().filter(|_| primitive.action).copied().map(Expr::Var));
            function.body = Expr::Apply(Box::new(Expr::Call(stand_in, vec![], primitive.origin)), arguments);
            if !module.imports.contains(&core) {
                module.imports.push(core);
            }
        }
    }
}
