//! Puts the library's smallest functions in place of their calls.
//!
//! `seq`, `&&`, `?` and arithmetic are control more than calls. Unfolded, their operands are no redexes,
//! so they cost the oracle nothing, and a loop through one of them stays a loop.

use rustc_hash::FxHashMap;

use super::marks;
use crate::base::name::Name;
use crate::flat::{Expr, Function, Pattern, Role, Var, deeper};

/// The nodes of the largest body that is unfolded.
const MOST_NODES: usize = 16;

/// `is_library` is asked about positions in `functions`.
pub(super) fn unfold_library(functions: &mut [Function], is_library: impl Fn(usize) -> bool) {
    let mut candidates: Vec<usize> = (0..functions.len()).filter(|&index| is_library(index)).collect();
    for &index in &candidates {
        functions[index].body.walk_mut(&mut |expr| while marks::remove(expr).is_some() {});
    }
    // A function may be small once those that it calls are unfolded.
    loop {
        let small: FxHashMap<Name, Function> = candidates
            .extract_if(.., |index| is_small(&functions[*index]))
            .map(|index| (functions[index].name, functions[index].clone()))
            .collect();
        if small.is_empty() {
            return;
        }
        functions.iter_mut().for_each(|function| unfold_in(function, &small));
    }
}

/// It calls nothing and uses no argument twice, so arguments can stand for its parameters.
fn is_small(function: &Function) -> bool {
    let mut nodes = 0;
    let mut used = Vec::new();
    let mut is_plain = function.role == Role::Written;
    function.body.walk(&mut |expr| {
        nodes += 1;
        match expr {
            Expr::Var(var) if function.params.contains(var) => {
                is_plain &= !used.contains(var);
                used.push(*var);
            }
            Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Operate(..) | Expr::Apply(..) => {}
            Expr::Force(..) | Expr::Case(_) | Expr::Choice(..) | Expr::Fail(_) => {}
            _ => is_plain = false,
        }
    });
    is_plain && nodes <= MOST_NODES
}

fn unfold_in(function: &mut Function, small: &FxHashMap<Name, Function>) {
    let mut next = function.body.first_unused(&function.params).0;
    function.body.walk_mut(&mut |expr| {
        while let Expr::Call(name, arguments, _) = expr
            && let Some(callee) = small.get(name)
        {
            let mut arguments = callee.params.iter().copied().zip(std::mem::take(arguments)).collect();
            *expr = callee.body.clone();
            instantiate(expr, &mut arguments, next.0);
            next.0 += callee.body.first_unused(&callee.params).0.0;
        }
    });
}

/// Puts in the `arguments`, and moves all other variables up by `offset`.
fn instantiate(expr: &mut Expr, arguments: &mut FxHashMap<Var, Expr>, offset: u32) {
    match expr {
        Expr::Var(var) => return *expr = arguments.remove(var).unwrap_or(Expr::Var(Var(var.0 + offset))),
        Expr::Force(var, ..) => var.0 += offset,
        Expr::Case(case) => {
            for branch in &mut case.branches {
                if let Pattern::Constructor(_, fields) = &mut branch.pattern {
                    fields.iter_mut().for_each(|field| field.0 += offset);
                }
            }
        }
        _ => {}
    }
    deeper(|| expr.for_each_child_mut(|part| instantiate(part, arguments, offset)));
}
