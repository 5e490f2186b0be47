//! Short ways to write flat expressions.

use crate::base::name::Symbol;
use crate::flat::{Branch, Case, Con, Expr, Literal, Origin, Pattern, Primitive, Var, builtin};

/// Something that goes around the rest of an expression.
pub enum Frame {
    Let(Var, Expr),
    LetRec(Vec<(Var, Expr)>),
    Free(Vec<Var>),
    Force(Var, Expr),
    /// Goes on only if the expression is `True`.
    Require(Expr, Origin),
}

/// The first frame is the outermost.
pub fn wrap(frames: Vec<Frame>, body: Expr) -> Expr {
    frames.into_iter().rfold(body, |body, frame| match frame {
        Frame::Let(var, value) => Expr::Let(var, Box::new(value), Box::new(body)),
        Frame::Force(var, value) => Expr::Force(var, Box::new(value), Box::new(body)),
        Frame::LetRec(bindings) => Expr::LetRec(bindings, Box::new(body)),
        Frame::Free(vars) if vars.is_empty() => body,
        Frame::Free(vars) => Expr::Free(vars, Box::new(body)),
        Frame::Require(condition, origin) => {
            rigid(condition, vec![on(builtin::boolean(true), vec![], body)], None, origin)
        }
    })
}

pub fn on(constructor: Con, fields: Vec<Var>, body: Expr) -> Branch {
    Branch { pattern: Pattern::Constructor(constructor, fields), body }
}

pub fn flexible(scrutinee: Expr, branches: Vec<Branch>, origin: Origin) -> Expr {
    if branches.is_empty() {
        return Expr::Fail(origin);
    }
    Expr::Case(Box::new(Case { scrutinee, flexible: true, branches, default: None, origin }))
}

pub fn rigid(scrutinee: Expr, branches: Vec<Branch>, default: Option<Expr>, origin: Origin) -> Expr {
    Expr::Case(Box::new(Case { scrutinee, flexible: false, branches, default, origin }))
}

pub fn if_then_else(condition: Expr, yes: Expr, no: Expr, origin: Origin) -> Expr {
    let branches = vec![on(builtin::boolean(true), vec![], yes), on(builtin::boolean(false), vec![], no)];
    rigid(condition, branches, None, origin)
}

/// A choice among the alternatives, from left to right.
pub fn any_of(alternatives: Vec<Expr>, origin: Origin) -> Expr {
    let choice = |right, left| Expr::Choice(Box::new(left), Box::new(right), origin);
    alternatives.into_iter().rev().reduce(choice).unwrap_or(Expr::Fail(origin))
}

pub fn lambda(params: Vec<Var>, body: Expr) -> Expr {
    if params.is_empty() { body } else { Expr::Lambda(params, Box::new(body)) }
}

pub fn apply(function: Expr, arguments: Vec<Expr>) -> Expr {
    if arguments.is_empty() { function } else { Expr::Apply(Box::new(function), arguments) }
}

pub fn primitive(name: &str, arguments: Vec<Expr>, origin: Origin) -> Expr {
    Expr::Primitive(Box::new(Primitive { name: Symbol::new(name), arguments, action: false, origin }))
}

pub fn vars(vars: &[Var]) -> Vec<Expr> {
    vars.iter().copied().map(Expr::Var).collect()
}

pub fn constant(constructor: Con) -> Expr {
    Expr::Construct(constructor, Vec::new())
}

pub fn unit() -> Expr {
    constant(builtin::unit())
}

pub fn boolean(value: bool) -> Expr {
    constant(builtin::boolean(value))
}

pub fn int(value: usize) -> Expr {
    Expr::Literal(Literal::Int(value.into()))
}

pub fn string(text: impl Into<String>) -> Expr {
    Expr::Literal(Literal::String(text.into()))
}

pub fn cons(head: Expr, tail: Expr) -> Expr {
    Expr::Construct(builtin::cons(), vec![head, tail])
}

pub fn list(elements: Vec<Expr>) -> Expr {
    elements.into_iter().rfold(constant(builtin::nil()), |tail, head| cons(head, tail))
}

/// With one component, that component.
pub fn tuple(mut components: Vec<Expr>) -> Expr {
    match components.len() {
        0 | 1 => components.pop().unwrap_or_else(unit),
        size => Expr::Construct(builtin::tuple(size), components),
    }
}
