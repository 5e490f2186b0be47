//! Questions about expressions that several passes ask.

use crate::base::name::Name;
use crate::flat::{Case, Expr, Literal, Operator, Pattern, Var, builtin, deeper};

/// The number of nodes.
pub fn size(expr: &Expr) -> u32 {
    let mut nodes = 0;
    expr.walk(&mut |expr| nodes += weight(expr));
    nodes
}

/// How many nodes one counts as.
pub fn weight(node: &Expr) -> u32 {
    match node {
        Expr::Literal(Literal::String(text)) => 1 + text.len() as u32 / 32,
        _ => 1,
    }
}

/// Whether it has at most `limit` nodes. The cost does not exceed the limit.
pub fn fits(expr: &Expr, limit: u32) -> bool {
    fn spend(expr: &Expr, left: &mut i64) {
        *left -= 1;
        if *left >= 0 {
            expr.for_each_child(|child| spend(child, left));
        }
    }
    let mut left = limit.into();
    spend(expr, &mut left);
    left >= 0
}

/// Whether it has at most `limit` nodes and binds nothing, so that a plain clone may stand beside it.
pub fn is_copyable(expr: &Expr, limit: u32) -> bool {
    let mut binds = false;
    fits(expr, limit) && {
        expr.walk(&mut |expr| {
            expr.for_each_binder(|_| binds = true);
            binds |= matches!(expr, Expr::Join(_));
        });
        !binds
    }
}

/// Whether it is in head normal form as it stands.
pub fn is_value(expr: &Expr) -> bool {
    matches!(expr, Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..))
}

/// Whether evaluating it cannot give an unbound variable.
pub fn gives_value(expr: &Expr) -> bool {
    match expr {
        Expr::Operate(..) => true,
        Expr::Primitive(primitive) => is_numeric_primitive(primitive.name.as_str()),
        _ => is_value(expr),
    }
}

/// Whether it never returns.
pub fn is_dead_end(expr: &Expr) -> bool {
    match expr {
        Expr::Fail(_) => true,
        Expr::Primitive(primitive) => primitive.name.as_str() == "Prelude.error",
        _ => false,
    }
}

/// Whether the primitive awaits its one argument and gives a number or a character.
pub fn is_numeric_primitive(name: &str) -> bool {
    is_total_primitive(name)
        || matches!(
            name.strip_prefix("Prelude."),
            Some("chr" | "truncateFloat" | "roundFloat" | "floorFloat" | "ceilingFloat")
        )
}

/// Whether it is a numeric primitive that has a result for every argument.
pub fn is_total_primitive(name: &str) -> bool {
    name.strip_prefix("Prelude.").is_some_and(|name| {
        matches!(name, "ord" | "intToFloat")
            || matches!(
                name.strip_suffix("Float"),
                Some("negate" | "sqrt" | "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan")
            )
    })
}

/// Turns an equation that may bind into a plain comparison, for where its sides cannot be unbound.
pub fn stop_binding(expr: &mut Expr) {
    if let Expr::Primitive(primitive) = expr
        && primitive.name.as_str() == builtin::EQUATE_ATOMS
        && primitive.arguments.len() == 2
    {
        *expr = Expr::Operate(Operator::Eq, std::mem::take(&mut primitive.arguments), primitive.origin);
    }
}

/// Whether the operation raises an error for some operands.
pub fn may_divide_by_zero(operator: Operator, operands: &[Expr]) -> bool {
    matches!(operator, Operator::Div | Operator::Mod | Operator::Quot | Operator::Rem)
        && !matches!(&operands[1], Expr::Literal(Literal::Int(divisor)) if divisor.bits() != 0)
}

/// Visits the variables that hold values once `expr` has been evaluated, as operands of arithmetic do.
pub fn for_each_awaited(expr: &Expr, visit: &mut impl FnMut(Var)) {
    let operands = match expr {
        Expr::Operate(_, operands, _) => operands,
        Expr::Primitive(primitive) if is_numeric_primitive(primitive.name.as_str()) => &primitive.arguments,
        _ => return,
    };
    for operand in operands {
        match operand {
            Expr::Var(var) => visit(*var),
            _ => deeper(|| for_each_awaited(operand, visit)),
        }
    }
}

/// The variable in `x` or `await x`, whose evaluation gives that same node.
pub fn evaluated_variable(expr: &Expr) -> Option<Var> {
    match expr {
        Expr::Var(var) => Some(*var),
        Expr::Operate(Operator::Await, operands, _) if let [Expr::Var(var)] = operands[..] => Some(var),
        _ => None,
    }
}

/// Whether every value has a branch.
pub fn is_complete(case: &Case) -> bool {
    case.default.is_some()
        || matches!(case.branches.first().map(|branch| &branch.pattern),
            Some(Pattern::Constructor(con, _)) if con.data_type.constructors.len() == case.branches.len())
}

/// The bodies of the branches, then the default.
pub fn arms(case: &mut Case) -> impl Iterator<Item = &mut Expr> {
    case.branches.iter_mut().map(|branch| &mut branch.body).chain(&mut case.default)
}

/// The body of both `for_each_result` functions; `$($access)+` is `&` or `&mut`.
macro_rules! visit_results {
    ($expr:ident, $recurse:ident, $visit:ident, $($access:tt)+) => {
        deeper(|| match $expr {
            Expr::Let(_, _, body) | Expr::LetRec(_, body) | Expr::Force(_, _, body) | Expr::Free(_, body) => {
                $recurse(body, $visit)
            }
            Expr::Choice(left, right, _) | Expr::IfReady(_, left, right) => {
                $recurse(left, $visit);
                $recurse(right, $visit);
            }
            Expr::Case(case) => {
                for branch in $($access)+ case.branches {
                    $recurse($($access)+ branch.body, $visit);
                }
                if let Some(default) = $($access)+ case.default {
                    $recurse(default, $visit);
                }
            }
            Expr::Join(join) => {
                $recurse($($access)+ join.scope, $visit);
                $recurse($($access)+ join.body, $visit);
            }
            Expr::Jump(..) | Expr::Fail(_) => {}
            _ => $visit($expr),
        })
    };
}

/// Visits the expressions in tail position that may give the value of the whole.
pub fn for_each_result(expr: &Expr, visit: &mut impl FnMut(&Expr)) {
    visit_results!(expr, for_each_result, visit, &)
}

pub fn for_each_result_mut(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    visit_results!(expr, for_each_result_mut, visit, &mut)
}

/// Visits the top-level function of each call and function value.
pub fn for_each_reference(expr: &Expr, mut visit: impl FnMut(Name)) {
    expr.walk(&mut |expr| {
        if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr {
            visit(*name);
        }
    });
}

pub fn variables(vars: &[Var]) -> Vec<Expr> {
    vars.iter().copied().map(Expr::Var).collect()
}

/// `function` applied to any number of arguments.
pub fn apply(function: Expr, arguments: Vec<Expr>) -> Expr {
    if arguments.is_empty() { function } else { Expr::Apply(Box::new(function), arguments) }
}

/// Whether it is one field of a variable, as a lazy pattern binds it. The collector reduces
/// such a thunk, so as long as it is one it does not keep the other fields alive.
pub fn is_selection(expr: &Expr) -> bool {
    selected_from(expr).is_some()
}

/// The variable of which `expr` is a [selection](is_selection).
pub fn selected_from(expr: &Expr) -> Option<Var> {
    let Expr::Case(case) = expr else { return None };
    let (Expr::Var(whole), [branch]) = (&case.scrutinee, &case.branches[..]) else { return None };
    let (Pattern::Constructor(_, fields), Expr::Var(field)) = (&branch.pattern, &branch.body) else {
        return None;
    };
    (case.flexible && fields.contains(field)).then_some(*whole)
}
