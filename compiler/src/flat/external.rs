//! What `f external` means: a form of the flat language, or the primitive of the same name.

use super::expr::{Expr, Operator, Origin, Primitive, Var};
use super::package_externals as packages;
use crate::base::name::Symbol;

/// The parameters and body of the external function `origin.function`, whose type has `arity`
/// arrows and, for an `action`, ends in `IO`.
pub fn external_body(origin: Origin, arity: u32, action: bool) -> (Vec<Var>, Expr) {
    let params = (0..arity + u32::from(action)).map(Var).collect();
    let arguments: Vec<Expr> = (0..arity).map(|index| Expr::Var(Var(index))).collect();
    let name = Symbol::new(&origin.function.to_string());
    let param = |index| Box::new(Expr::Var(Var(index)));
    let body = match (name.as_str(), arity) {
        ("Prelude.failed", 0) => Expr::Fail(origin),
        ("Prelude.?", 2) => Expr::Choice(param(0), param(1), origin),
        ("Prelude.seq", 2) => Expr::Force(Var(2), param(0), param(1)),
        ("Report.Search.unknown", 0) => Expr::Free(vec![Var(0)], param(0)),
        ("Prelude.ensureNotFree", 1) => Expr::Operate(Operator::Await, arguments, origin),
        (text, 2) if let Some(operator) = operator(text) => Expr::Operate(operator, arguments, origin),
        _ if let Some(body) = packages::search_external(origin, &arguments) => body,
        _ => Expr::Primitive(Box::new(Primitive { name, arguments, action, origin })),
    };
    (params, body)
}

fn operator(name: &str) -> Option<Operator> {
    Some(match name.strip_prefix("Prelude.")? {
        "addInt" => Operator::Add,
        "subInt" => Operator::Sub,
        "mulInt" => Operator::Mul,
        "divInt" => Operator::Div,
        "modInt" => Operator::Mod,
        "quotInt" => Operator::Quot,
        "remInt" => Operator::Rem,
        "addFloat" => Operator::FloatAdd,
        "subFloat" => Operator::FloatSub,
        "mulFloat" => Operator::FloatMul,
        "divFloat" => Operator::FloatDiv,
        "eqAtom" => Operator::Eq,
        "neAtom" => Operator::Ne,
        "ltAtom" => Operator::Lt,
        "leAtom" => Operator::Le,
        "gtAtom" => Operator::Gt,
        "geAtom" => Operator::Ge,
        _ => return None,
    })
}
