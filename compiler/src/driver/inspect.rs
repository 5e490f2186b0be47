//! What the REPL asks about a program.

use std::path::Path;
use std::sync::Arc;

use super::program::{Program, goal_source};
use super::{Compiler, Error, with_stack_for};
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::curry::front;

impl Compiler {
    /// Lets goals see the exports of `module` too.
    #[doc(hidden)]
    #[must_use]
    pub fn with_module_in_scope(mut self, module: &str) -> Self {
        self.added.push(Symbol::new(module));
        self
    }

    #[doc(hidden)]
    pub fn library_modules(&self) -> impl Iterator<Item = &'static str> {
        self.library.names().map(Symbol::as_str)
    }

    #[doc(hidden)]
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(AsRef::as_ref)
    }
}

#[doc(hidden)]
impl Program {
    /// The name of the main module, if it is source.
    pub fn name(&self) -> Option<&'static str> {
        self.main_input().map(|input| input.name.as_str())
    }

    /// Every module with its file; one of the built-in library has none.
    pub fn modules(&self) -> Vec<(&'static str, Option<&Path>)> {
        let built_in =
            self.modules.units().filter(|unit| unit.is_built_in()).map(|unit| (unit.name.as_str(), None));
        built_in.chain(self.inputs().map(|input| (input.name.as_str(), input.path.as_deref()))).collect()
    }

    pub fn text_of(&self, module: &str) -> Option<String> {
        self.source_of(Symbol::new(module)).map(|source| source.text().to_owned())
    }

    pub fn is_curry(&self) -> bool {
        self.context().is_ok()
    }

    pub fn type_of(&self, expression: &str) -> Result<String, Error> {
        let (scope, _, interfaces) = self.context()?;
        with_stack_for(expression.len(), || Ok(front::type_of(&goal_source(expression), scope, &interfaces)?))
    }

    pub fn describe(&self, name: &str) -> Result<Option<String>, Error> {
        let (scope, _, interfaces) = self.context()?;
        Ok(front::describe(name, scope, &interfaces))
    }

    /// The exports of a module of the program or the library.
    pub fn describe_module(&self, module: &str) -> Option<String> {
        let module = Symbol::new(module);
        let own =
            self.context().ok().and_then(|(_, _, interfaces)| front::describe_module(module, &interfaces));
        own.or_else(|| front::describe_module(module, &self.compiler.library.interfaces()))
    }

    pub fn names_in_scope(&self) -> Vec<String> {
        match (self.context(), self.checked()) {
            (Ok((scope, _, interfaces)), _) => front::names_in_scope(scope, &interfaces),
            (_, Ok(Some(main))) => {
                let written = main.flat.functions.iter().filter(|own| own.role == crate::flat::Role::Written);
                written.map(|function| function.name.base.to_string()).collect()
            }
            _ => vec![],
        }
    }

    /// The text of a module of the program or the library.
    fn source_of(&self, module: Symbol) -> Option<Arc<Source>> {
        let own = self.inputs().find(|input| input.name == module).map(|input| input.source.clone());
        own.or_else(|| {
            self.compiler
                .library
                .closure(vec![module], |name| name != module)
                .pop()
                .map(|unit| unit.source().into())
        })
    }
}
