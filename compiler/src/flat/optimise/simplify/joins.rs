//! Join points: which are inlined, and which are split so that a jump skips the match that follows it.

use super::binding::Substitute;
use super::context::{Context, Frame, MAX_SHARED_BRANCHES, TRIVIAL};
use super::{Focus, Simplifier};
use crate::flat::optimise::occurrence::Usage;
use crate::flat::optimise::term::{fits, for_each_result, for_each_result_mut, is_copyable, variables};
use crate::flat::{Case, Expr, Join, Label, Pattern, Var};

/// The largest join point that is split. Each split reads all of it, and they may be nested.
const MAX_SPLIT: u32 = 1000;

#[derive(Default)]
pub enum Target {
    #[default]
    Stays,
    /// The parameters and body, still input, of a join point with one jump.
    Move(Vec<Var>, Expr),
    /// Those of a trivial one, or of one that only matches and jumps, as output.
    Copy(Vec<Var>, Expr),
}

impl Simplifier<'_, '_> {
    pub(super) fn join(&mut self, join: Join, context: &mut Context) -> Focus {
        let Join { label, params, body, scope } = join;
        if self.occurrences.jumps_to(label) == 1 {
            self.found_work = true;
            *self.targets.at(label.0) = Target::Move(params, body);
            return Focus::Input(scope);
        }
        let matched = self.matched_parameter(label, &params, &body);
        self.fork(context, |this, shared| match (body, matched) {
            (Expr::Case(mut case), Some(position)) => {
                this.found_work = true;
                let arms = this.split(&params, position, &mut case, &shared);
                *this.targets.at(label.0) = Target::Copy(params, Expr::Case(case));
                around(arms, this.block(scope, shared))
            }
            (body, _) => {
                let body = this.block(body, shared.clone());
                if is_copyable(&body, TRIVIAL) {
                    *this.targets.at(label.0) = Target::Copy(params, body);
                    return this.block(scope, shared);
                }
                Expr::Join(Box::new(Join { label, params, body, scope: this.block(scope, shared) }))
            }
        })
    }

    pub(super) fn jump(&mut self, label: Label, arguments: Vec<Expr>, context: &mut Context) -> Focus {
        let target = self.targets.at(label.0);
        let (params, body) = match std::mem::take(target) {
            Target::Move(params, body) => (params, body),
            // A join point that was simplified where it stood has the context in it.
            Target::Copy(mut params, mut body) => {
                *target = Target::Copy(params.clone(), body.clone());
                context.clear();
                self.supply.rename(&mut params, &mut body);
                (params, body)
            }
            Target::Stays => {
                context.clear();
                return Focus::Output(Expr::Jump(label, self.delayed_all(arguments)));
            }
        };
        params.into_iter().zip(arguments).for_each(|(param, argument)| self.bind(param, argument));
        Focus::Input(body)
    }

    /// Simplifies `let var = value in body`. If the body matches the variable at once, and some arms of the
    /// value are constructors, it becomes a join point for those arms to jump to.
    pub(super) fn lazy_binding(&mut self, var: Var, value: Expr, mut body: Expr) -> Focus {
        // What `$!` leaves behind needs no thunk.
        if let Expr::Force(same, forced, rest) = &mut body
            && **forced == Expr::Var(var)
        {
            let rest = Expr::Let(*same, Box::new(Expr::Var(var)), Box::new(rest.take()));
            return Focus::Input(Expr::Force(var, Box::new(value), Box::new(rest)));
        }
        if self.occurrences.usage(var) == Usage::Once || !decides_match(var, &value, &body) {
            self.bind(var, value);
            return Focus::Input(body);
        }
        self.jump_to_match(var, value, body)
    }

    /// Simplifies `force var = value in body`, likewise.
    pub(super) fn strict_binding(
        &mut self,
        var: Var,
        value: Expr,
        body: Box<Expr>,
        context: &mut Context,
    ) -> Focus {
        if decides_match(var, &value, &body) {
            return self.jump_to_match(var, value, *body);
        }
        context.push(Frame::Force(var, body));
        Focus::Input(value)
    }

    fn jump_to_match(&mut self, var: Var, mut value: Expr, mut body: Expr) -> Focus {
        let mut outer = vec![];
        while let Expr::Join(mut join) = body {
            body = join.scope.take();
            outer.push(*join);
        }
        let label = self.supply.label();
        for_each_result_mut(&mut value, &mut |result| {
            let arguments = vec![result.take()];
            self.occurrences.see_jump(label, &arguments);
            *result = Expr::Jump(label, arguments);
        });
        Focus::Input(around(
            outer,
            Expr::Join(Box::new(Join { label, params: vec![var], body, scope: value })),
        ))
    }

    /// The position of the parameter that `body` matches at once, if a jump passes a constructor for it.
    fn matched_parameter(&mut self, label: Label, params: &[Var], body: &Expr) -> Option<usize> {
        let position = params.iter().position(|&param| matched_variable(body) == Some(param))?;
        (self.occurrences.gets_constructor(label, position) && fits(body, MAX_SPLIT)).then_some(position)
    }

    /// Simplifies the arms of a join point's `case`, and moves each to a join point of its own.
    fn split(&mut self, params: &[Var], position: usize, case: &mut Case, shared: &Context) -> Vec<Join> {
        let branches = case.branches.iter_mut().map(|branch| (Some(&mut branch.pattern), &mut branch.body));
        let mut joins = vec![];
        for (pattern, arm) in branches.chain(case.default.iter_mut().map(|default| (None, default))) {
            let own = self.supply.vars(params.len());
            for (param, own) in params.iter().zip(&own) {
                *self.substitutes.at(param.0) = Substitute::Copy(Expr::Var(*own));
            }
            let body = self.scoped(|this| {
                this.assume(Some(own[position]), pattern.as_deref());
                this.reduce(arm.take(), shared.clone())
            });
            // Pairs of a parameter of the new join point and what the arm passes for it.
            let mut passed: Vec<(Var, Var)> = own.into_iter().zip(params.iter().copied()).collect();
            if let Some(Pattern::Constructor(_, fields)) = pattern {
                passed.extend(
                    fields.iter_mut().map(|field| (std::mem::replace(field, self.supply.var()), *field)),
                );
            }
            let used = body.free_variables();
            let (own, arguments): (Vec<Var>, Vec<Var>) =
                passed.into_iter().filter(|(own, _)| used.contains(own)).unzip();
            let label = self.supply.label();
            *arm = Expr::Jump(label, variables(&arguments));
            joins.push(Join { label, params: own, body, scope: Expr::Jump(label, vec![]) });
        }
        joins
    }
}

/// `scope` inside `joins`, of which the first is the outermost. Their own scopes are dropped.
pub fn around(joins: Vec<Join>, scope: Expr) -> Expr {
    joins.into_iter().rev().fold(scope, |scope, join| Expr::Join(Box::new(Join { scope, ..join })))
}

/// Whether `body` matches `var` at once, but for join points that do not use it, and some arms of its `value` are
/// constructors.
fn decides_match(var: Var, value: &Expr, body: &Expr) -> bool {
    let parts = || {
        std::iter::successors(
            Some(body),
            |part| if let Expr::Join(join) = part { Some(&join.scope) } else { None },
        )
    };
    let branches = matches!(value, Expr::Case(_) | Expr::Join(_) | Expr::Force(..));
    if !branches || parts().last().and_then(matched_variable) != Some(var) || !fits(body, MAX_SPLIT) {
        return false;
    }
    let mut has_constructor = false;
    for_each_result(value, &mut |result| has_constructor |= matches!(result, Expr::Construct(..)));
    has_constructor
        && !parts().any(|part| matches!(part, Expr::Join(join) if join.body.free_variables().contains(&var)))
}

/// The variable that `expr` matches at once, against so few patterns that the match may be copied.
fn matched_variable(expr: &Expr) -> Option<Var> {
    let Expr::Case(case) = expr else { return None };
    let Expr::Var(var) = case.scrutinee else { return None };
    (case.branches.len() <= MAX_SHARED_BRANCHES).then_some(var)
}
