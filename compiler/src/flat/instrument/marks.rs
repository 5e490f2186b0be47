//! What a front end leaves in a function, when asked to, of the facts that flat does not keep.
//!
//! Marks are primitives that the machine does not have: instrumenting removes them.

use super::build::{force, primitive};
use crate::flat::{Expr, Origin, Primitive, Var};

const FUNCTION: &str = "function#";
const RULE: &str = "rule#";

/// The whole `body` of the top-level or local function at `origin`, whose first parameters are these
/// dictionaries. The variable is a fresh one.
pub fn function(unused: Var, dictionaries: &[Var], origin: Origin, body: Expr) -> Expr {
    force(unused, primitive(FUNCTION, dictionaries.iter().copied().map(Expr::Var).collect(), origin), body)
}

/// `body` as the right-hand side of the rule, or the result of the guard, at `origin`.
pub fn rule(unused: Var, origin: Origin, body: Expr) -> Expr {
    force(unused, primitive(RULE, vec![], origin), body)
}

fn mark<'e>(expr: &'e Expr, name: &str) -> Option<&'e Primitive> {
    match expr {
        Expr::Force(_, mark, _) if let Expr::Primitive(mark) = &**mark => {
            Some(&**mark).filter(|mark| mark.name.as_str() == name)
        }
        _ => None,
    }
}

pub(super) fn dictionaries(body: &Expr) -> usize {
    mark(body, FUNCTION).map_or(0, |mark| mark.arguments.len())
}

pub(super) fn function_origin(body: &Expr) -> Option<Origin> {
    mark(body, FUNCTION).map(|mark| mark.origin)
}

pub(super) fn rule_origin(expr: &Expr) -> Option<Origin> {
    mark(expr, RULE).map(|mark| mark.origin)
}

/// Takes off the mark that `expr` starts with, and gives its origin.
pub(super) fn remove(expr: &mut Expr) -> Option<Origin> {
    let origin = function_origin(expr).or(rule_origin(expr))?;
    if let Expr::Force(_, _, rest) = expr {
        *expr = rest.take();
    }
    Some(origin)
}
