//! Where a run begins, if the module is a whole program.

use crate::base::name::Name;
use crate::flat::{Expr, Function, Module, Type, builtin};

/// The function that only the machine calls, once, if no other is called from outside.
pub fn sole_entry(module: &Module) -> Option<Name> {
    let goal = module.goal.as_ref().filter(|goal| goal.variables.is_empty())?.function;
    let mut roots = module.functions.iter().filter(|function| function.public || function.name == goal);
    (roots.next()?.name == goal && roots.next().is_none()).then_some(goal)
}

/// If `goal` is an action, moves its body to a function that also takes the `()`, and gives the function
/// that a run then begins with. Actions that are applied where they are made need no closures.
pub fn apply_action(functions: &mut Vec<Function>, goal: Name) -> Name {
    let mut entry = goal;
    while functions.iter().any(|function| function.name == entry) {
        entry = Name::new(goal.module.as_str(), &format!("{}run", entry.base));
    }
    let is_action = |function: &&mut Function| {
        function.name == goal && function.signature.as_ref().is_some_and(Type::is_action)
    };
    let Some(action) = functions.iter_mut().find(is_action) else { return goal };
    let unused = action.body.first_unused(&[]).0;
    let body = std::mem::replace(&mut action.body, Expr::Partial(entry, vec![]));
    let body = Expr::Apply(Box::new(body), vec![Expr::Construct(builtin::unit(), vec![])]);
    let role = action.role;
    let line = action.line;
    functions.push(Function {
        name: entry,
        params: vec![unused],
        body,
        public: false,
        role,
        signature: None,
        line,
    });
    entry
}
