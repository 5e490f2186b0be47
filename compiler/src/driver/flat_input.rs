//! `.flat` files as inputs, and their goals.

use std::sync::Arc;

use bytecode_spec::GoalFlags;

use super::Error;
use super::input::{Input, Lowered};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::flat::notation::{self, NotationError, Places};
use crate::flat::{Expr, Flaw, Function, Goal, Module, Origin, Role, Type};

struct FlatFile {
    source: Arc<Source>,
    module: Module,
    places: Places,
}

/// It outlives the large stack that the stages run on.
impl Drop for FlatFile {
    fn drop(&mut self) {
        self.module.functions.drain(..).for_each(|function| function.body.dispose());
    }
}

pub fn read(source: Arc<Source>) -> Result<Input, Error> {
    let read = notation::read(source.text(), &source.file_name());
    let (module, places) = read.map_err(|error| diagnostic(&source, 0, error))?;
    let spans = places.imports.iter().map(|&start| Span::new(start, start + 1));
    let mut imports: Vec<_> = module.imports.iter().copied().zip(spans).collect();
    let prelude = Symbol::new("Prelude");
    imports.extend((module.name != prelude).then_some((prelude, Span::new(0, 0))));
    Ok(Input { imports, ..Input::lowered(source.clone(), FlatFile { source, module, places }) })
}

impl Lowered for FlatFile {
    fn module(&self) -> &Module {
        &self.module
    }

    fn with_goal(&self, goal: Option<&Source>) -> Result<Module, Error> {
        match goal {
            None if self.module.goal.is_some() => Ok(self.module.clone()),
            Some(goal) if goal.text().contains('(') || goal.text().trim().contains(' ') => {
                self.with_expression(goal)
            }
            _ => goal_by_name(self.module.clone(), &self.source, goal),
        }
    }

    fn explain(&self, source: &Source, flaw: Flaw) -> Diagnostic {
        diagnostic(source, 0, self.places.locate(source.text(), flaw))
    }
}

impl FlatFile {
    fn with_expression(&self, goal: &Source) -> Result<Module, Error> {
        let name = unused_name(&self.module);
        let text = format!("{}\nprivate generated {}() = ", self.source.text(), name.base);
        let read = notation::read(&format!("{text}{}", goal.text()), &self.module.file);
        let (mut module, _) = read.map_err(|error| diagnostic(goal, text.len(), error))?;
        let function = module.functions.remove(self.module.functions.len());
        Ok(with_goal_body(module, function.body))
    }
}

/// `module` with the goal of calling the function that `goal` names, or else `main`.
pub fn goal_by_name(module: Module, source: &Source, goal: Option<&Source>) -> Result<Module, Error> {
    let wanted = goal.map_or("main", |goal| goal.text().trim());
    let is_wanted = |function: &&Function| {
        let name = function.name;
        name.module == module.name && name.base.as_str() == wanted || name.to_string() == wanted
    };
    let Some(function) = module.functions.iter().find(is_wanted) else {
        let fault = Diagnostic::about_file(source.file(), format!("there is no function `{wanted}`"));
        return Err(fault.hint("name a function without arguments with -e").into());
    };
    if !function.params.is_empty() {
        if !function.signature.as_ref().is_some_and(Type::is_action) {
            return Err(Error::about(
                source.file(),
                format!("`{wanted}` takes arguments, so it is not a goal"),
            ));
        }
        let body = Expr::Partial(function.name, vec![]);
        return Ok(with_goal_body(module, body));
    }
    let body = Expr::Call(function.name, vec![], Origin { function: function.name, line: function.line });
    Ok(with_goal_body(module, body))
}

fn with_goal_body(mut module: Module, body: Expr) -> Module {
    let name = unused_name(&module);
    let signature = type_of(&module, &body).cloned();
    let params = vec![];
    let role = Role::Generated;
    module.functions.push(Function { name, params, body, public: false, role, signature, line: 0 });
    let flags = module.goal.as_ref().map_or(GoalFlags::empty(), |goal| goal.flags);
    Module { goal: Some(Goal { function: name, variables: vec![], flags }), ..module }
}

/// The type of a call, if the signature of the function tells it.
fn type_of<'m>(module: &'m Module, expr: &Expr) -> Option<&'m Type> {
    let (Expr::Call(name, arguments, _) | Expr::Partial(name, arguments)) = expr else { return None };
    let signature = module.functions.iter().find(|function| function.name == *name)?.signature.as_ref()?;
    arguments.iter().try_fold(signature, |rest, _| match rest {
        Type::Function(_, result) => Some(&**result),
        _ => None,
    })
}

fn unused_name(module: &Module) -> Name {
    let mut base = String::from("goal#");
    while module.functions.iter().any(|function| function.name.base.as_str() == base) {
        base.push('\'');
    }
    Name::new(module.name.as_str(), &base)
}

/// An error in a text of which `source` is the part from `start` on.
fn diagnostic(source: &Source, start: usize, error: NotationError) -> Diagnostic {
    let offset = error.offset.saturating_sub(start);
    let word = source.text()[offset..].find(|c: char| !c.is_alphanumeric()).unwrap_or(0);
    source.error(Span::new(offset, offset + word), error.message)
}
