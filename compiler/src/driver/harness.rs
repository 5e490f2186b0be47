//! What a tool needs to run a program under flat code of its own, as `cvm test` does.

use std::sync::Arc;

use super::back_end::BackEnd;
use super::program::{Program, reached};
use super::{Error, with_stack_for};
use crate::base::name::{Name, Symbol};
use crate::flat::uniform::Environment;
use crate::flat::{self, DataType};

#[doc(hidden)]
impl Program {
    /// The main module, as the front end made it.
    pub fn flat_main(&self) -> Result<&flat::Module, Error> {
        let checked = with_stack_for(self.size(), || self.checked())?;
        checked
            .map(|checked| &checked.flat)
            .ok_or_else(|| Error::about(self.file(), "this is not source text"))
    }

    /// A goal as a function, which may use all of the main module.
    pub fn flat_goal(&self, goal: &str) -> Result<flat::Function, Error> {
        Ok(self.goal_module(Some(goal), self.flat_main()?.name)?.functions.swap_remove(0))
    }

    /// The declaration of a type of any module.
    pub fn data_type(&self, name: Name) -> Option<Arc<DataType>> {
        let own = self.flat_main().ok()?.types.iter().find(|data_type| data_type.name == name);
        own.cloned().or_else(|| BackEnd::new(&self.compiler, &self.modules, self.file()).data_type(name))
    }

    /// As [`Program::runnable`], but with `functions` in place of a goal. They join the main module, and
    /// may call the library's module `import`.
    pub fn runnable_with(
        &mut self,
        import: &str,
        functions: Vec<flat::Function>,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let import = Symbol::new(import);
        for unit in self.compiler.library.closure(vec![import], |name| self.modules.unit(name).is_some()) {
            self.modules.add(unit.imports().to_vec(), unit);
        }
        with_stack_for(self.size(), || {
            let mut module = self.flat_main()?.clone();
            let used = reached(&functions, &module.functions);
            module.functions.retain(|function| used.contains(&function.name));
            module.functions.iter_mut().for_each(|function| function.public = false);
            module.functions.extend(functions);
            module.imports.push(import);
            let checked = self.modules.check_calls(&self.compiler, &mut module);
            checked.map_err(|flaw| Error::about(self.file(), flaw.message))?;
            Ok(self.with_own_modules(self.encoded(module)?))
        })
    }
}
