//! Compiles a goal: `EXPR`, or `EXPR where x, y free`.

use bumpalo::Bump;

use super::{Interface, Options, Scope};
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::base::source::Source;
use crate::curry::check::context::Context;
use crate::curry::check::infer::Checker;
use crate::curry::check::resolve::tree::{Binding, VariableId};
use crate::curry::check::resolve::{Goal, Resolver};
use crate::curry::desugar::Lowering;
use crate::curry::env::types::Printer;
use crate::curry::syntax::{Code, WarningOptions};
use crate::flat;

/// A module whose one function is the goal. It may call the private functions of the scope's module.
pub(crate) fn compile_goal(
    source: &Source,
    scope: &Scope,
    options: &Options,
    interfaces: &[Interface],
) -> Result<flat::Module, Vec<Diagnostic>> {
    with_goal(source, scope, interfaces, options.library, |cx, goal| {
        let free =
            |binding: &Binding| if let Binding::Free(variable) = *binding { Some(variable) } else { None };
        let mut parameters: Vec<VariableId> = goal.locals.bindings.iter().filter_map(free).collect();
        // Answers list the variables as PAKCS does; the report has them in the order of their declaration.
        if scope.settings.dialect != Dialect::Report {
            parameters.sort_by_key(|&variable| {
                goal.variables[variable].first_use.map_or(u32::MAX, |span| span.start)
            });
        }
        let (typing, signature) = Checker::new(cx, &goal.variables).goal(goal, &parameters);
        cx.checkpoint()?;
        let name = Name { module: options.name, base: Symbol::new("goal#") };
        cx.marks = options.marks;
        let function = Lowering::new(cx, &goal.variables, &typing).goal(goal, &parameters, name, signature);
        let mut imports: Vec<Symbol> =
            scope.imported_modules().chain(scope.private.as_ref().map(Interface::name)).collect();
        imports.push(KNOWN.prelude);
        imports.sort_unstable();
        imports.dedup();
        imports.retain(|&module| module != options.name);
        let variables = parameters.iter().map(|&variable| goal.variables[variable].name.symbol).collect();
        let goal = Some(flat::Goal { function: name, variables, flags: bytecode_spec::GoalFlags::empty() });
        let file = source.file_name();
        Ok(flat::Module {
            name: options.name,
            file,
            imports,
            types: Vec::new(),
            functions: vec![function],
            goal,
        })
    })
}

/// The most general type of a goal, as users write it.
pub fn type_of(source: &Source, scope: &Scope, interfaces: &[Interface]) -> Result<String, Vec<Diagnostic>> {
    with_goal(source, scope, interfaces, &Vec::new, |cx, goal| {
        let scheme = Checker::new(cx, &goal.variables).scheme_of(goal);
        cx.checkpoint()?;
        Ok(Printer::new(&cx.env.types, &[]).scheme(&scheme))
    })
}

fn with_goal<T>(
    source: &Source,
    scope: &Scope,
    interfaces: &[Interface],
    library: &dyn Fn() -> Vec<Interface>,
    finish: impl FnOnce(&mut Context, &Goal) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    let arena = Bump::new();
    let code = Code::of_goal(source, scope.settings);
    let (body, locals) = code.parse_goal(&arena, scope.qualifiers())?;
    let cx = &mut Context::new(source, scope.clone(), interfaces, library);
    cx.scope.settings.warnings = WarningOptions::SILENT;
    let goal = Resolver::new(cx, &arena).goal(body, locals);
    finish(cx, &goal)
}
