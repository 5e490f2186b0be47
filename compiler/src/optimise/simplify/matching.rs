//! Cases and join points.

use std::rc::Rc;

use super::context::{Context, TRIVIAL};
use super::{Focus, Simplifier};
use crate::flat::{Case, Expr, Join, Label, Literal, Pattern, Var, builtin};
use crate::optimise::supply::Progress;
use crate::optimise::term::{is_copyable, is_value, variables};

#[derive(Default)]
pub enum Target {
    #[default]
    Stays,
    /// The parameters and body, still input, of a join point with one jump.
    Move(Vec<Var>, Expr),
    /// Those of a trivial one, as output.
    Copy(Vec<Var>, Expr),
}

impl Simplifier<'_, '_> {
    /// Picks the branch for a value of the input.
    pub(super) fn match_known(&mut self, value: Expr, context: &mut Context) -> Focus {
        let Some(frame) = context.pop() else { return Focus::Input(value) };
        let case = *self.case_of(frame);
        let mut value = match value {
            Expr::Literal(Literal::String(text)) => first_cell(&text),
            value => value,
        };
        self.found_work = true;
        for branch in case.branches {
            match (branch.pattern, &mut value) {
                (Pattern::Constructor(pattern, vars), Expr::Construct(con, fields)) if pattern == *con => {
                    vars.into_iter().zip(fields.drain(..)).for_each(|(var, field)| self.bind(var, field));
                }
                (Pattern::Literal(pattern), Expr::Literal(literal)) if pattern == *literal => {}
                _ => continue,
            }
            return Focus::Input(branch.body);
        }
        Focus::Input(case.default.unwrap_or(Expr::Fail(case.origin)))
    }

    /// Simplifies the branches of a case that stays. None is dropped, not even one that fails,
    /// because narrowing counts them.
    pub(super) fn match_unknown(
        &mut self,
        scrutinee: Expr,
        mut case: Box<Case>,
        context: &mut Context,
    ) -> Focus {
        self.found_work |= is_value(&scrutinee);
        self.note_operands(&scrutinee);
        let subject = match scrutinee {
            Expr::Var(var) => Some(var),
            _ => None,
        };
        case.scrutinee = scrutinee;
        if let ([branch], None) = (&mut case.branches[..], &case.default) {
            self.assume(subject, Some(&branch.pattern));
            let body = branch.body.take();
            self.prefix.push_match(case);
            return Focus::Input(body);
        }
        self.fork(context, |this, shared| {
            let mut arm = |pattern: Option<&Pattern>, body: &mut Expr| {
                *body = this.scoped(|this| {
                    this.assume(subject, pattern);
                    this.reduce(body.take(), shared.clone())
                });
            };
            case.branches.iter_mut().for_each(|branch| arm(Some(&branch.pattern), &mut branch.body));
            case.default.iter_mut().for_each(|default| arm(None, default));
            tidy(case)
        })
    }

    /// Notes what a variable holds in one arm of a case on it.
    fn assume(&mut self, subject: Option<Var>, pattern: Option<&Pattern>) {
        let Some(var) = subject else { return };
        self.progress.advance(var, Progress::Value);
        let value = match pattern {
            Some(Pattern::Constructor(con, fields)) => Expr::Construct(con.clone(), variables(fields)),
            // The pattern 0.0 matches -0.0 too.
            Some(Pattern::Literal(Literal::Float(_))) | None => return,
            Some(Pattern::Literal(literal)) => Expr::Literal(literal.clone()),
        };
        self.values.set(var, Some(Rc::new(value)));
    }

    pub(super) fn join(&mut self, join: Join, context: &mut Context) -> Focus {
        let Join { label, params, body, scope } = join;
        if self.occurrences.jumps_to(label) == 1 {
            self.found_work = true;
            *self.targets.at(label.0) = Target::Move(params, body);
            return Focus::Input(scope);
        }
        self.fork(context, |this, shared| {
            let body = this.block(body, shared.clone());
            if is_copyable(&body, TRIVIAL) {
                *this.targets.at(label.0) = Target::Copy(params, body);
                return this.block(scope, shared);
            }
            Expr::Join(Box::new(Join { label, params, body, scope: this.block(scope, shared) }))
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
}

fn first_cell(text: &str) -> Expr {
    let mut rest = text.chars();
    let Some(first) = rest.next() else { return Expr::Construct(builtin::nil(), vec![]) };
    let fields = [Literal::Char(first.into()), Literal::String(rest.as_str().into())];
    Expr::Construct(builtin::cons(), fields.map(Expr::Literal).into())
}

/// Drops a case that rebuilds the result of a comparison, and merges one whose default goes on to
/// match the same variable.
fn tidy(mut case: Box<Case>) -> Expr {
    let rebuilds = |branch: &crate::flat::Branch| match (&branch.pattern, &branch.body) {
        (Pattern::Constructor(pattern, _), Expr::Construct(con, fields)) => {
            pattern == con && fields.is_empty()
        }
        _ => false,
    };
    if matches!(case.scrutinee, Expr::Operate(operator, ..) if super::fold::is_comparison(operator))
        && case.branches.len() == 2
        && case.branches.iter().all(rebuilds)
    {
        return case.scrutinee;
    }
    const MAX_MERGED: usize = 64;
    if let Some(Expr::Case(inner)) = &mut case.default
        && matches!(inner.scrutinee, Expr::Var(_))
        && inner.scrutinee == case.scrutinee
        && inner.branches.len() + case.branches.len() <= MAX_MERGED
        && inner.branches.iter().all(|new| case.branches.iter().all(|old| differ(&old.pattern, &new.pattern)))
    {
        case.branches.append(&mut inner.branches);
        case.default = inner.default.take();
    }
    Expr::Case(case)
}

/// Whether two patterns may stand in one case.
fn differ(first: &Pattern, second: &Pattern) -> bool {
    match (first, second) {
        (Pattern::Constructor(first, _), Pattern::Constructor(second, _)) => {
            first.data_type.name == second.data_type.name && first.index != second.index
        }
        (Pattern::Literal(first), Pattern::Literal(second)) => {
            std::mem::discriminant(first) == std::mem::discriminant(second) && first != second
        }
        _ => false,
    }
}
