//! Cases.

use std::rc::Rc;

use super::context::Context;
use super::{Focus, Simplifier};
use crate::flat::optimise::supply::Progress;
use crate::flat::optimise::term::{is_value, variables};
use crate::flat::{Branch, Case, Expr, Literal, Pattern, Var, builtin};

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
    pub(super) fn assume(&mut self, subject: Option<Var>, pattern: Option<&Pattern>) {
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
    let rebuilds = |branch: &Branch| match (&branch.pattern, &branch.body) {
        (Pattern::Constructor(pattern, _), Expr::Construct(con, fields)) => {
            pattern == con && fields.is_empty()
        }
        _ => false,
    };
    if matches!(case.scrutinee, Expr::Operate(operator, ..) if operator.is_comparison())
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
