//! The probes for calls. The caller is the number of the cell in which the machine watches a call, or negative.
//!
//! A call that is not watched costs one probe and stays a tail call.

use super::build::{bind, force, if_true, int, probe, unit};
use super::marks;
use super::rewriter::Rewriter;
use crate::base::name::Name;
use crate::flat::{Expr, Function, Operator, Origin, Role, Var, deeper};

pub(super) fn instrument(rewriter: &mut Rewriter<'_>, body: &mut Expr) {
    walk(rewriter, body, rewriter.is_caller);
    if rewriter.is_caller {
        *body = entry(rewriter, body.take());
    }
}

/// Parts come before the whole, so that sites are numbered innermost first. While the walk `seeks_rule`,
/// it is between the function's left-hand sides and a right-hand side.
fn walk(rewriter: &mut Rewriter<'_>, expr: &mut Expr, seeks_rule: bool) {
    let rule = marks::rule_origin(expr);
    if marks::remove(expr).is_some() {
        walk(rewriter, expr, seeks_rule && rule.is_none());
        if let Some(rule) = rule.filter(|_| seeks_rule) {
            let probe = probe("rule", vec![Expr::Var(rewriter.frame.own), int(rule.line.into())], rule);
            *expr = rewriter.then(probe, expr.take());
        }
        return;
    }
    deeper(|| {
        if rewriter.local_function(expr, |rewriter, _, body| instrument(rewriter, body)) {
            return;
        }
        // How many of the first parts lie off the way to a right-hand side, and how many are no parts at all.
        let (aside, skipped) = match expr {
            Expr::Choice(..) | Expr::Free(..) | Expr::Join(_) => (0, 0),
            Expr::Let(..) | Expr::Force(..) | Expr::Case(_) => (1, 0),
            Expr::LetRec(bindings, _) => (bindings.len(), 0),
            _ => (usize::MAX, usize::from(rewriter.calls_local(expr))),
        };
        let mut position = 0;
        expr.for_each_child_mut(|part| {
            if position >= skipped {
                walk(rewriter, part, seeks_rule && position >= aside);
            }
            position += 1;
        });
        rewriter.pass_caller(expr);
    });
}

/// `own = enter(..)`, and then `body`, watched or not.
fn entry(rewriter: &mut Rewriter<'_>, body: Expr) -> Expr {
    let own = rewriter.frame.own;
    let rest = rewriter.fresh();
    let result = rewriter.fresh();
    let origin = Origin { function: rewriter.info().name, line: rewriter.info().line };
    let call = Expr::Apply(Box::new(Expr::Var(rest)), vec![unit()]);
    let watch = probe("watch", vec![Expr::Var(own), rewriter.visible_arguments(), Expr::Var(result)], origin);
    let observe = Expr::Call(observe(), vec![Expr::Var(own), Expr::Var(result)], origin);
    let watched = bind(result, call.clone(), rewriter.then(watch, observe));
    let either = if_true(is_unwatched(own, origin), call, watched, origin);

    let [caller, site] = rewriter.frame.given.map(Expr::Var);
    let enter = probe("enter", vec![caller, site, int(rewriter.frame.number as i64)], origin);
    force(own, enter, bind(rest, Expr::Lambda(vec![rewriter.fresh()], Box::new(body)), either))
}

/// A result that is a function, as an action is, says nothing by itself, so its applications are watched:
///
/// ```text
/// observe(cell, result) = force f = result in if isFunction(f) then partial applied(cell, f) else f
/// applied(cell, f, x) = let y = apply(f, x) in force inner = Trace.applied(cell, x, y) in
///     if inner < 0 then y else force v = y in force _ = Trace.returned(inner) in observe(inner, v)
/// ```
pub(super) fn helpers() -> [Function; 2] {
    let [cell, f, x, y, inner, v, unused] = [0, 1, 2, 3, 4, 5, 6].map(Var);
    let vars = |vars: &[Var]| vars.iter().copied().map(Expr::Var).collect::<Vec<_>>();
    let origin = Origin { function: observe(), line: 0 };
    let applied = Name::new("Trace#", "applied#");

    let wrapped = Expr::Partial(applied, vars(&[cell, f]));
    let observing = if_true(probe("isFunction", vars(&[f]), origin), wrapped, Expr::Var(f), origin);

    let returned = force(
        unused,
        probe("returned", vars(&[inner]), origin),
        Expr::Call(observe(), vars(&[inner, v]), origin),
    );
    let watching =
        if_true(is_unwatched(inner, origin), Expr::Var(y), force(v, Expr::Var(y), returned), origin);
    let applying = force(inner, probe("applied", vars(&[cell, x, y]), origin), watching);

    let function = |name, params: &[Var], body| Function {
        name,
        params: params.to_vec(),
        body,
        public: false,
        role: Role::Generated,
        signature: None,
        line: 0,
    };
    [
        function(observe(), &[cell, x], force(f, Expr::Var(x), observing)),
        function(applied, &[cell, f, x], bind(y, Expr::Apply(Box::new(Expr::Var(f)), vars(&[x])), applying)),
    ]
}

fn observe() -> Name {
    Name::new("Trace#", "observe#")
}

fn is_unwatched(cell: Var, origin: Origin) -> Expr {
    Expr::Operate(Operator::Lt, vec![Expr::Var(cell), int(0)], origin)
}
