//! Walks over expressions. All of them cope with any depth.

use rustc_hash::FxHashSet;

use super::expr::{Case, Expr, Join, Label, Origin, Pattern, Var};
use crate::base::stack::deeper;

/// The body of both `for_each_child` methods; `$($access)+` is `&` or `&mut`.
macro_rules! visit_children {
    ($expr:expr, $visit:ident, $($access:tt)+) => {
        match $expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Fail(_) => {}
            Expr::Construct(_, arguments)
            | Expr::Call(_, arguments, _)
            | Expr::Partial(_, arguments)
            | Expr::Jump(_, arguments)
            | Expr::Operate(_, arguments, _) => arguments.into_iter().for_each($visit),
            Expr::Primitive(primitive) => ($($access)+ primitive.arguments).into_iter().for_each($visit),
            Expr::Apply(function, arguments) => {
                $visit(function);
                arguments.into_iter().for_each($visit);
            }
            Expr::Lambda(_, body) | Expr::Free(_, body) => $visit(body),
            Expr::Let(_, first, second)
            | Expr::Force(_, first, second)
            | Expr::Choice(first, second, _)
            | Expr::IfReady(_, first, second) => {
                $visit(first);
                $visit(second);
            }
            Expr::LetRec(bindings, body) => {
                for (_, value) in bindings {
                    $visit(value);
                }
                $visit(body);
            }
            Expr::Case(case) => {
                let Case { scrutinee, branches, default, .. } = $($access)+ **case;
                $visit(scrutinee);
                for branch in branches {
                    $visit($($access)+ branch.body);
                }
                default.into_iter().for_each($visit);
            }
            Expr::Join(join) => {
                let Join { scope, body, .. } = $($access)+ **join;
                $visit(scope);
                $visit(body);
            }
        }
    };
}

impl Expr {
    /// Whether its form has no subexpressions. Half of all nodes are leaves, so walks test for them first.
    #[inline]
    pub fn is_leaf(&self) -> bool {
        matches!(self, Expr::Var(_) | Expr::Literal(_) | Expr::Fail(_))
    }

    /// Visits the direct subexpressions. A join's scope comes before its body.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        visit_children!(self, visit, &)
    }

    pub fn for_each_child_mut<'a>(&'a mut self, mut visit: impl FnMut(&'a mut Expr)) {
        visit_children!(self, visit, &mut)
    }

    /// Visits the variables that this node itself binds.
    #[inline]
    pub fn for_each_binder(&self, mut visit: impl FnMut(Var)) {
        match self {
            Expr::Let(var, ..) | Expr::Force(var, ..) => visit(*var),
            Expr::Lambda(vars, _) | Expr::Free(vars, _) => vars.iter().copied().for_each(visit),
            Expr::LetRec(bindings, _) => bindings.iter().for_each(|(var, _)| visit(*var)),
            Expr::Join(join) => join.params.iter().copied().for_each(visit),
            Expr::Case(case) => {
                for branch in &case.branches {
                    if let Pattern::Constructor(_, fields) = &branch.pattern {
                        fields.iter().copied().for_each(&mut visit);
                    }
                }
            }
            _ => {}
        }
    }

    /// Visits this expression and all inside it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        if !self.is_leaf() {
            deeper(|| self.for_each_child(|child| child.walk(visit)));
        }
    }

    /// As [`Expr::walk`]; the walk goes on into whatever `visit` leaves behind.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        if !self.is_leaf() {
            deeper(|| self.for_each_child_mut(|child| child.walk_mut(visit)));
        }
    }

    /// The variables that it uses and does not bind, in the order of their first use.
    pub fn free_variables(&self) -> Vec<Var> {
        // Binders are unique, so no scopes need be kept.
        let mut seen = FxHashSet::default();
        let mut free = vec![];
        self.walk(&mut |expr| {
            match expr {
                Expr::Var(var) if seen.insert(*var) => free.push(*var),
                Expr::IfReady(vars, ..) => free.extend(vars.iter().filter(|&&var| seen.insert(var))),
                _ => {}
            }
            expr.for_each_binder(|var| _ = seen.insert(var));
        });
        free
    }

    /// A variable and a label above all that occur in it and in `params`.
    pub fn first_unused(&self, params: &[Var]) -> (Var, Label) {
        let mut var = params.iter().map(|param| param.0 + 1).max().unwrap_or(0);
        let mut label = 0;
        self.walk(&mut |expr| {
            expr.for_each_binder(|binder| var = var.max(binder.0 + 1));
            match expr {
                Expr::Var(used) => var = var.max(used.0 + 1),
                Expr::Join(join) => label = label.max(join.label.0 + 1),
                _ => {}
            }
        });
        (Var(var), Label(label))
    }

    /// The first place in the source that it names, parents first.
    pub fn first_origin(&self) -> Option<Origin> {
        let own = match self {
            Expr::Call(.., origin)
            | Expr::Choice(.., origin)
            | Expr::Operate(.., origin)
            | Expr::Fail(origin) => Some(*origin),
            Expr::Case(case) => Some(case.origin),
            Expr::Primitive(primitive) => Some(primitive.origin),
            _ => None,
        };
        own.filter(|origin| origin.line != 0).or_else(|| {
            let mut first = None;
            deeper(|| self.for_each_child(|child| first = first.or_else(|| child.first_origin())));
            first
        })
    }

    /// Moves the expression out, leaving a meaningless one.
    #[inline]
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::Var(Var(u32::MAX)))
    }

    /// Drops it without the recursion of the derived `Drop`.
    pub fn dispose(mut self) {
        deeper(|| {
            self.for_each_child_mut(|child| {
                if !child.is_leaf() {
                    child.take().dispose();
                }
            });
        });
    }
}

/// As the derived one, but for any depth.
impl Clone for Expr {
    #[inline]
    fn clone(&self) -> Self {
        if let Expr::Var(var) = self { Expr::Var(*var) } else { deeper(|| self.clone_node()) }
    }
}

impl Expr {
    fn clone_node(&self) -> Self {
        match self {
            Expr::Var(var) => Expr::Var(*var),
            Expr::Literal(literal) => Expr::Literal(literal.clone()),
            Expr::Construct(con, fields) => Expr::Construct(con.clone(), fields.clone()),
            Expr::Call(name, arguments, origin) => Expr::Call(*name, arguments.clone(), *origin),
            Expr::Partial(name, arguments) => Expr::Partial(*name, arguments.clone()),
            Expr::Apply(function, arguments) => Expr::Apply(function.clone(), arguments.clone()),
            Expr::Lambda(params, body) => Expr::Lambda(params.clone(), body.clone()),
            Expr::Let(var, value, body) => Expr::Let(*var, value.clone(), body.clone()),
            Expr::LetRec(bindings, body) => Expr::LetRec(bindings.clone(), body.clone()),
            Expr::Force(var, value, body) => Expr::Force(*var, value.clone(), body.clone()),
            Expr::Free(vars, body) => Expr::Free(vars.clone(), body.clone()),
            Expr::Choice(left, right, origin) => Expr::Choice(left.clone(), right.clone(), *origin),
            Expr::Case(case) => Expr::Case(case.clone()),
            Expr::Join(join) => Expr::Join(join.clone()),
            Expr::Jump(label, arguments) => Expr::Jump(*label, arguments.clone()),
            Expr::Operate(operator, operands, origin) => Expr::Operate(*operator, operands.clone(), *origin),
            Expr::Primitive(primitive) => Expr::Primitive(primitive.clone()),
            Expr::IfReady(vars, ready, otherwise) => {
                Expr::IfReady(vars.clone(), ready.clone(), otherwise.clone())
            }
            Expr::Fail(origin) => Expr::Fail(*origin),
        }
    }
}
