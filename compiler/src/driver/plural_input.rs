//! `.plural` files as inputs, and their goals.
//!
//! How an argument is passed depends on the goal, so each goal is lowered together with the rules.
//! For the same reason the interface of a stored program is its text, below the name of its semantics.

use std::sync::Arc;

use super::input::{Input, Lowered};
use super::{Compiler, Error};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::flat::Module;
use crate::notations::plural_notation::{CheckedRules, Semantics};

const INTERFACE: &str = "plural rules: ";

struct PluralFile {
    source: Arc<Source>,
    program: CheckedRules,
    semantics: Semantics,
    module: Module,
}

/// It outlives the large stack that the stages run on.
impl Drop for PluralFile {
    fn drop(&mut self) {
        self.module.functions.drain(..).for_each(|function| function.body.dispose());
    }
}

pub fn read(compiler: &Compiler, source: Arc<Source>, name: Symbol) -> Result<Input, Error> {
    let program = CheckedRules::read(&source)?;
    let semantics = compiler.semantics;
    let module = program.lower(semantics, name, source.file_name());
    Ok(Input::lowered(source.clone(), PluralFile { source, program, semantics, module }))
}

/// The semantics and the text of a stored program, if it was written in this notation.
pub fn stored(interface: &str) -> Option<(Semantics, &str)> {
    let (semantics, text) = interface.strip_prefix(INTERFACE)?.split_once('\n')?;
    Some((Semantics::named(semantics)?, text))
}

impl Lowered for PluralFile {
    fn module(&self) -> &Module {
        &self.module
    }

    fn with_goal(&self, goal: Option<&Source>) -> Result<Module, Error> {
        let main = Source::new("<goal>", "main");
        let goal = goal.unwrap_or(&main);
        // Without rules, `main` would be taken for a constructor and printed.
        if goal.text().trim() == main.text() && !self.program.has_main() {
            let fault = Diagnostic::about_file(self.source.file(), "there is no `main` without arguments");
            return Err(fault.hint("define it, or name a goal with -e").into());
        }
        Ok(self.program.with_goal(goal)?.lower(self.semantics, self.module.name, self.module.file.clone()))
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.program.warnings(&self.source)
    }

    fn interface(&self) -> Option<String> {
        Some(format!("{INTERFACE}{}\n{}", self.semantics, self.source.text()))
    }
}
