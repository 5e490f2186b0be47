//! Flat, the one core language: every input is lowered to it, and every later stage reads it.
//! Those stages are the folders `optimise`, `instrument`, `uniform` and `codegen`.
//!
//! It is untyped and lazy. Arguments, fields and `Let` bindings are shared and evaluated on demand.
//! Within one function every binder introduces a different [`Var`].
//!
//! What the source has and flat does not:
//! - A newtype's constructor is erased; its [`DataType`] remains, marked `transparent`, for printing.
//! - An `IO t` is a function from `()` to [`builtin::io_result`] around the unevaluated `t`.
//! - A dictionary is a constructor whose fields are the superclasses' dictionaries, then the methods.
//!   A method defined without arguments must be evaluated anew at each use, so its field holds
//!   [`builtin::anew`] around a function from `()`; every other field holds a function value.

pub mod archive;
pub mod builtin;
mod check;
pub mod codegen;
mod data;
mod expr;
mod external;
pub mod instrument;
pub mod notation;
pub mod optimise;
mod package_externals;
mod traverse;
pub mod uniform;

pub use check::{Arities, Flaw, Site, check};
pub use data::{Con, Constructor, DataType, Type};
pub use expr::{Branch, Case, Expr, Join, Label, Literal, Operator, Origin, Pattern, Primitive, Var};
pub use external::external_body;

pub use crate::base::stack::deeper;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::name::{Name, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub name: Symbol,
    /// The source file's name, without its folder.
    pub file: String,
    pub imports: Vec<Symbol>,
    /// The types that this module declares; in a `.flat` file, any foreign ones too.
    pub types: Vec<Arc<DataType>>,
    pub functions: Vec<Function>,
    pub goal: Option<Goal>,
}

impl Module {
    /// Renames the functions that it defines under another module's name. An importer that inlined a call
    /// of one would look for it in that module.
    pub fn claim_foreign_names(&mut self) {
        let mut renamed: FxHashMap<Name, Name> = FxHashMap::default();
        for function in self.functions.iter_mut().filter(|function| function.name.module != self.name) {
            let own = Name::new(self.name.as_str(), &format!("{}#foreign", function.name));
            renamed.insert(std::mem::replace(&mut function.name, own), own);
        }
        if renamed.is_empty() {
            return;
        }
        let rename = |name: &mut Name| *name = *renamed.get(name).unwrap_or(name);
        self.goal.iter_mut().for_each(|goal| rename(&mut goal.function));
        for function in &mut self.functions {
            function.body.walk_mut(&mut |expr| {
                if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr {
                    rename(name);
                }
            });
        }
    }
}

/// A top-level function. One without parameters is evaluated anew at each use.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Name,
    pub params: Vec<Var>,
    pub body: Expr,
    /// Whether other modules may name it. The rest is dropped when nothing uses it.
    pub public: bool,
    pub role: Role,
    /// Its type, if it has no class context.
    pub signature: Option<Type>,
    pub line: u32,
}

impl Function {
    /// The place for code that a pass adds to it. A generated function stands in no source, and may be a
    /// copy from another module, so it takes the first place that its body names.
    pub fn origin(&self) -> Origin {
        match self.role {
            Role::Generated => self.body.first_origin().unwrap_or(Origin { function: self.name, line: 0 }),
            _ => Origin { function: self.name, line: self.line },
        }
    }
}

/// Why a function exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The user wrote it.
    Written,
    /// A stage of the compiler made it up.
    Generated,
    /// It builds an instance's dictionary from those of its context. A call has one value and always
    /// ends, so it may be duplicated, merged or moved.
    Dictionary,
}

/// An expression to run: `function`, applied to one fresh variable for each of `variables`.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub function: Name,
    pub variables: Vec<Symbol>,
    pub flags: bytecode_spec::GoalFlags,
}

#[cfg(test)]
pub(crate) const EVERY_FORM: &str = include_str!("every_form.flat");
