//! Short ways to write the expressions that probes are made of.

use crate::base::name::Symbol;
use crate::flat::{Branch, Case, Expr, Literal, Origin, Pattern, Primitive, Var, builtin};

pub fn probe(name: &str, arguments: Vec<Expr>, origin: Origin) -> Expr {
    primitive(&format!("Trace#.{name}"), arguments, origin)
}

pub fn primitive(name: &str, arguments: Vec<Expr>, origin: Origin) -> Expr {
    Expr::Primitive(Box::new(Primitive { name: Symbol::new(name), arguments, action: false, origin }))
}

pub fn force(var: Var, value: Expr, rest: Expr) -> Expr {
    Expr::Force(var, Box::new(value), Box::new(rest))
}

pub fn bind(var: Var, value: Expr, rest: Expr) -> Expr {
    Expr::Let(var, Box::new(value), Box::new(rest))
}

pub fn int(value: i64) -> Expr {
    Expr::Literal(Literal::Int(value.into()))
}

pub fn list(items: impl DoubleEndedIterator<Item = Var>) -> Expr {
    let nil = Expr::Construct(builtin::nil(), vec![]);
    items.rfold(nil, |rest, item| Expr::Construct(builtin::cons(), vec![Expr::Var(item), rest]))
}

pub fn if_true(condition: Expr, then: Expr, otherwise: Expr, origin: Origin) -> Expr {
    let branches = vec![Branch { pattern: Pattern::Constructor(builtin::boolean(true), vec![]), body: then }];
    let default = Some(otherwise);
    Expr::Case(Box::new(Case { scrutinee: condition, flexible: false, branches, default, origin }))
}

pub fn unit() -> Expr {
    Expr::Construct(builtin::unit(), vec![])
}
