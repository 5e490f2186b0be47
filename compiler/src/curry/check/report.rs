//! The dialect of the Curry report, in which comparing and showing apply to every type.
//!
//! The library's `Report.Prelude` does both by looking at values. Where inference has found the type
//! of a use, desugaring puts something better in its place. The dialect's few differences in syntax
//! and scope are switches in the shared front end.

use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::curry::env::interface::Environment;
use crate::curry::env::types::Constraint;
use crate::flat::Operator;

/// What replaces a function of the dialect at a known type.
pub enum Improvement {
    /// One instruction compares integers or characters, and the optimiser knows what it demands.
    Instruction(Operator),
    /// This function of `Report.Show` takes a description of the type first.
    Described(&'static str),
}

/// Whether `module` is the dialect's Prelude or a part of it.
pub fn is_library_module(module: Symbol) -> bool {
    module.as_str().starts_with("Report.")
}

/// Whether the function has an [`Improvement`]. Its type then has exactly one variable.
pub fn depends_on_type(function: Name) -> bool {
    improvement(function).is_some()
}

/// The dialect has no instances, but calls library functions such as `nub` that need one. Where a type has
/// none, the constraint is moved to `Report.Prelude.Term`, whose methods work on every type.
pub fn fall_back_to_terms(env: &mut Environment, constraint: &mut Constraint) {
    let is_universal = [KNOWN.eq, KNOWN.ord, KNOWN.show, KNOWN.data].contains(&constraint.class);
    if is_universal && env.best_instance(constraint).is_none() {
        constraint.arguments =
            vec![env.types.named(Name { module: KNOWN.report_prelude, base: Symbol::new("Term") })];
    }
}

pub fn improvement(function: Name) -> Option<Improvement> {
    use Improvement::{Described, Instruction};
    if function.module != KNOWN.report_prelude {
        return None;
    }
    Some(match function.base.as_str() {
        "==" => Instruction(Operator::Eq),
        "/=" => Instruction(Operator::Ne),
        "<" => Instruction(Operator::Lt),
        "<=" => Instruction(Operator::Le),
        ">" => Instruction(Operator::Gt),
        ">=" => Instruction(Operator::Ge),
        "show" => Described("showAs"),
        "print" => Described("printAs"),
        "browse" => Described("browseAs"),
        "browseList" => Described("browseListAs"),
        _ => return None,
    })
}
