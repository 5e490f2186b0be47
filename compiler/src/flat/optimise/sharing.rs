//! Keeps costly work shared between the branches of a search.
//!
//! A thunk that is made before a fork is evaluated once for all the branches. Moved past the fork, by
//! inlining, sinking or strictness, it is evaluated in each, and so it is inside another thunk that depends
//! on the choice. Anything unevaluated may fork, so in a module that searches, a costly thunk stays where
//! it was written. Other modules give up nothing.

use rustc_hash::FxHashSet;

use super::determinism::{Effects, effects};
use super::term::fits;
use super::workspace::Workspace;
use crate::base::name::Name;
use crate::flat::{Expr, Function, Role, builtin, deeper};

/// Larger expressions count as costly without a look.
const MAX_CHEAP: u32 = 60;

/// Whether what the user wrote in `functions` makes choices or variables, or imports something that does.
pub fn searches(workspace: &mut Workspace, functions: &[Function]) -> bool {
    let own: FxHashSet<Name> = functions.iter().map(|function| function.name).collect();
    // Every data type has a generated function that chooses a value.
    let mut written = functions.iter().filter(|function| function.role == Role::Written);
    written.any(|function| {
        Effects::None
            < effects(&function.body, |name| {
                if own.contains(&name) {
                    return Effects::None;
                }
                workspace.imported_summary(name).map_or(Effects::None, |summary| summary.effects)
            })
    })
}

/// Whether evaluating `expr`, or its fields, may take long. The next round of the loop `within` does
/// not count, or the loop would lose its tail call.
fn is_costly(expr: &Expr, within: Name) -> bool {
    fn calls(expr: &Expr, within: Name) -> bool {
        let mut found = match expr {
            Expr::Lambda(..) => return false,
            Expr::Call(name, ..) => *name != within,
            Expr::Apply(..) => true,
            Expr::Primitive(primitive) => primitive.name.as_str() != builtin::EQUATE_ATOMS,
            _ => false,
        };
        deeper(|| expr.for_each_child(|child| found = found || calls(child, within)));
        found
    }
    !fits(expr, MAX_CHEAP) || calls(expr, within)
}

/// Which thunks of one function may move past an evaluation.
#[derive(Clone, Copy)]
pub struct Sharing {
    pub function: Name,
    pub module_searches: bool,
}

impl Sharing {
    pub fn pins(self, expr: &Expr) -> bool {
        self.module_searches && is_costly(expr, self.function)
    }

    /// Whether `expr` may build a pinned thunk before it evaluates anything.
    pub fn is_built_first(self, mut expr: &Expr) -> bool {
        loop {
            expr = match expr {
                _ if !self.module_searches => return false,
                Expr::Let(..) | Expr::LetRec(..) => return true,
                Expr::Force(_, first, _) | Expr::Free(_, first) => &**first,
                Expr::Case(case) => &case.scrutinee,
                Expr::Join(join) => &join.scope,
                Expr::Operate(_, operands, _) => &operands[0],
                _ => {
                    let mut is_pinned = false;
                    expr.for_each_child(|argument| is_pinned |= self.pins(argument));
                    return is_pinned;
                }
            };
        }
    }
}
