//! Keeps costly work shared between the branches of a search.
//!
//! A thunk that is made before a fork is evaluated once for all the branches. Moved past the fork, by
//! inlining, sinking or strictness, it is evaluated in each, and so it is inside another thunk that depends
//! on the choice. So in a function that reaches a choice, a costly thunk stays where it was written. Other
//! functions give up nothing, whatever the rest of the program does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::call_graph::groups;
use super::determinism::{Effects, effects};
use super::inline_facts::Traits;
use super::term::fits;
use super::workspace::Workspace;
use crate::base::name::Name;
use crate::flat::{Expr, Function, Role, builtin, deeper};

/// Larger expressions count as costly without a look.
const MAX_CHEAP: u32 = 60;

/// Which costly thunks of a function stay where they are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pinning {
    #[default]
    None,
    /// All but lists, which may be fused. The function is no loop, and a caller hands it a choice.
    Results,
    /// The function reaches a choice or a variable.
    All,
}

pub type Pinnings = FxHashMap<Name, Pinning>;

/// Notes the pinning of the module's own `functions`.
pub fn survey(workspace: &mut Workspace, functions: &[Function]) {
    let mut loops = FxHashSet::default();
    for group in groups(functions) {
        let members = || group.members.iter().map(|&member| &functions[member]);
        // Every data type has a dictionary with a function that chooses a value.
        let searches =
            members().any(|member| member.role != Role::Dictionary && searches(workspace, &member.body));
        workspace.pinnings.extend(members().filter(|_| searches).map(|member| (member.name, Pinning::All)));
        loops.extend(members().filter(|_| group.is_recursive).map(|member| member.name));
    }
    for function in functions {
        if workspace.sharing(function.name).pinning == Pinning::All {
            note_handed_choices(workspace, function, &loops);
        }
    }
}

fn note_handed_choices(workspace: &mut Workspace, caller: &Function, loops: &FxHashSet<Name>) {
    caller.body.walk(&mut |expr| {
        let Expr::Call(callee, arguments, _) = expr else { return };
        let mut may_choose = |argument: &Expr| match argument {
            Expr::Var(var) => !caller.params.contains(var),
            _ => fits(argument, MAX_CHEAP) && searches(workspace, argument),
        };
        if callee.module == caller.name.module
            && !loops.contains(callee)
            && arguments.iter().any(&mut may_choose)
        {
            workspace.pinnings.entry(*callee).or_insert(Pinning::Results);
        }
    });
}

/// Whether `expr` makes choices or variables, or names a function that is known to.
pub fn searches(workspace: &mut Workspace, expr: &Expr) -> bool {
    Effects::None
        < effects(
            expr,
            |name| if function_searches(workspace, name) { Effects::Choices } else { Effects::None },
        )
}

pub fn function_searches(workspace: &mut Workspace, name: Name) -> bool {
    if workspace.is_own(name) {
        return workspace.sharing(name).pinning == Pinning::All;
    }
    let summary = workspace.imported_summary(name);
    summary.is_some_and(|summary| summary.effects > Effects::None && !summary.facts.has(Traits::DICTIONARY))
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
    pub pinning: Pinning,
}

impl Sharing {
    pub fn none(function: Name) -> Sharing {
        Sharing { function, pinning: Pinning::None }
    }

    pub fn pins(self, expr: &Expr) -> bool {
        self.pinning != Pinning::None && is_costly(expr, self.function)
    }

    /// Whether `expr` may build a pinned thunk before it evaluates anything.
    pub fn is_built_first(self, mut expr: &Expr) -> bool {
        loop {
            expr = match expr {
                _ if self.pinning == Pinning::None => return false,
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
