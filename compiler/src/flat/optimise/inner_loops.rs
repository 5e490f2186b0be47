//! Puts a small loop, such as `lookup` or `==` on strings, in the place of a call whose result is matched.
//!
//! The loop then jumps to the arm for its result: there is no frame, no `Just` or pair, and no second match.
//! This comes last, since no other pass reads a join point that jumps to itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::supply::Supply;
use super::term::{fits, for_each_reference, for_each_result, for_each_result_mut, is_dead_end, variables};
use crate::base::name::Name;
use crate::flat::{Case, Expr, Function, Join, Pattern, deeper};

const MAX_SIZE: u32 = 48;
const MAX_BRANCHES: usize = 8;
/// How many loops may come to lie inside each other.
const MAX_DEPTH: u32 = 2;

pub fn inline_loops(functions: &mut [Function]) {
    let loops = functions.iter().filter(|function| is_small_loop(function));
    let loops: FxHashMap<_, _> = loops.map(|function| (function.name, function.clone())).collect();
    if loops.is_empty() {
        return;
    }
    for function in functions {
        let mut calls_loop = false;
        for_each_reference(&function.body, |name| {
            calls_loop |= name != function.name && loops.contains_key(&name)
        });
        if calls_loop {
            Inliner { loops: &loops, supply: Supply::after(function) }.visit(&mut function.body, 0);
        }
    }
}

/// Whether it calls itself, but only in tail position, and may end with a constructor.
fn is_small_loop(function: &Function) -> bool {
    if !fits(&function.body, MAX_SIZE) {
        return false;
    }
    let mut references = 0;
    for_each_reference(&function.body, |name| references += u32::from(name == function.name));
    let mut rounds = 0;
    let mut constructs = false;
    for_each_result(&function.body, &mut |result| match result {
        Expr::Call(name, ..) => rounds += u32::from(*name == function.name),
        Expr::Construct(..) => constructs = true,
        _ => {}
    });
    rounds > 0 && rounds == references && constructs
}

struct Inliner<'a> {
    loops: &'a FxHashMap<Name, Function>,
    supply: Supply,
}

impl<'a> Inliner<'a> {
    fn visit(&mut self, expr: &mut Expr, depth: u32) {
        deeper(|| expr.for_each_child_mut(|child| self.visit(child, depth)));
        let Expr::Case(case) = expr else { return };
        let mut has_loop = false;
        for_each_result(&case.scrutinee, &mut |result| has_loop |= self.called(result).is_some());
        let matches_constructors =
            case.branches.iter().all(|it| matches!(it.pattern, Pattern::Constructor(..)));
        if !has_loop || !matches_constructors || case.branches.len() > MAX_BRANCHES {
            return;
        }
        let mut scope = case.scrutinee.take();
        let mut arms = self.arms_as_join_points(case);
        for_each_result_mut(&mut scope, &mut |result| {
            if let Some(function) = self.called(result)
                && let Expr::Call(_, arguments, _) = result
            {
                *result = self.looping(function, std::mem::take(arguments), depth);
            }
        });
        for_each_result_mut(&mut scope, &mut |result| {
            if !is_dead_end(result) {
                *result = self.dispatch(result.take(), case);
            }
        });
        let mut targets = FxHashSet::default();
        scope.walk(&mut |expr| {
            if let Expr::Jump(label, _) = expr {
                targets.insert(*label);
            }
        });
        arms.retain(|arm| targets.contains(&arm.label));
        *expr = arms.into_iter().fold(scope, |scope, arm| Expr::Join(Box::new(Join { scope, ..arm })));
    }

    fn called(&self, expr: &Expr) -> Option<&'a Function> {
        let Expr::Call(name, ..) = expr else { return None };
        self.loops.get(name)
    }

    /// Leaves a jump in each arm.
    fn arms_as_join_points(&mut self, case: &mut Case) -> Vec<Join> {
        let branches = case.branches.iter_mut().map(|branch| match &mut branch.pattern {
            Pattern::Constructor(_, fields) => (&mut fields[..], &mut branch.body),
            Pattern::Literal(_) => (&mut [][..], &mut branch.body),
        });
        let arms = branches.chain(case.default.iter_mut().map(|default| (&mut [][..], default)));
        let join_point = |(fields, arm): (&mut [_], &mut Expr)| {
            let label = self.supply.label();
            let params = fields.to_vec();
            fields.fill_with(|| self.supply.var());
            let body = std::mem::replace(arm, Expr::Jump(label, variables(fields)));
            Join { label, params, body, scope: Expr::Jump(label, vec![]) }
        };
        arms.map(join_point).collect()
    }

    fn looping(&mut self, function: &Function, arguments: Vec<Expr>, depth: u32) -> Expr {
        let (params, mut body) = self.supply.copy_of(function);
        let label = self.supply.label();
        for_each_result_mut(&mut body, &mut |result| {
            if let Expr::Call(name, arguments, _) = result
                && *name == function.name
            {
                *result = Expr::Jump(label, std::mem::take(arguments));
            }
        });
        if depth + 1 < MAX_DEPTH {
            self.visit(&mut body, depth + 1);
        }
        Expr::Join(Box::new(Join { label, params, body, scope: Expr::Jump(label, arguments) }))
    }

    /// `result` matched against `case`, whose arms are jumps.
    fn dispatch(&mut self, result: Expr, case: &Case) -> Expr {
        let Expr::Construct(con, fields) = result else {
            let mut matching = Expr::Case(Box::new(case.clone()));
            self.supply.rename(&mut [], &mut matching);
            let Expr::Case(copy) = &mut matching else { unreachable!("renaming keeps the form") };
            copy.scrutinee = result;
            return matching;
        };
        let fitting = case
            .branches
            .iter()
            .find(|it| matches!(&it.pattern, Pattern::Constructor(own, _) if *own == con));
        match fitting.map(|branch| &branch.body) {
            Some(Expr::Jump(label, _)) => Expr::Jump(*label, fields),
            _ => case.default.clone().unwrap_or(Expr::Fail(case.origin)),
        }
    }
}
