//! Determinism: which functions can reach nothing that makes a choice or a variable.
//!
//! Such a function may still be *given* choices, so this proves something only about a whole program.

use crate::flat::Expr;
use crate::name::Name;

/// Whether `body` is deterministic, given which of the functions that it names are.
pub fn is_deterministic(body: &Expr, mut function_is: impl FnMut(Name) -> bool) -> bool {
    let mut deterministic = true;
    body.walk(&mut |expr| {
        deterministic &= match expr {
            Expr::Choice(..) | Expr::Free(..) => false,
            Expr::Call(name, ..) | Expr::Partial(name, _) => function_is(*name),
            Expr::Primitive(primitive) => {
                is_deterministic_primitive(primitive.name.as_str(), primitive.action)
            }
            _ => true,
        }
    });
    deterministic
}

/// A host function may choose, and those outside the Prelude may show the order of evaluation.
fn is_deterministic_primitive(name: &str, is_action: bool) -> bool {
    let module = name.rsplit_once('.').map_or("", |(module, _)| module);
    module == "Prelude" || is_action && (module == "Data.IORef" || module.starts_with("System."))
}
