//! Plural arguments in Curry. An argument declared `Plural t` is passed as a function from `()`, and each
//! use calls it, and so chooses anew. Other arguments, and types, are not affected.

use super::{Frame, Local, Lowering, unit};
use crate::curry::check::resolve::tree::{Pattern, PatternKind, VariableId};
use crate::flat::{Expr, Var};

/// A variable of the pattern in a plural position.
#[derive(Clone, Copy)]
pub struct PluralVariable<'a> {
    /// The function that was passed.
    pub source: Var,
    pattern: Pattern<'a>,
}

impl<'a> Lowering<'a, '_, '_> {
    pub(crate) fn pass_plural(&mut self, argument: Expr) -> Expr {
        match argument {
            // `\_ -> x ()` is `x`, so a recursion that passes a set on builds no chain of calls.
            Expr::Apply(source, arguments) if matches!(*source, Expr::Var(_)) && arguments == [unit()] => {
                *source
            }
            _ => Expr::Lambda(vec![self.fresh()], Box::new(argument)),
        }
    }

    /// Binds the variables of a plural pattern, and gives the check that some value matches it.
    pub(crate) fn bind_plural(&mut self, source: Var, pattern: Pattern<'a>) -> Option<Frame> {
        for variable in pattern.variables() {
            self.locals[variable.0 as usize] = Local::Plural(PluralVariable { source, pattern });
        }
        if let PatternKind::Wildcard | PatternKind::Variable(_) = pattern.kind {
            return None;
        }
        let matched = self.scrutinise(choose(source), |this, value| this.project(value, pattern, &[]));
        Some(Frame::Force(self.fresh(), matched))
    }

    pub(crate) fn use_plural(
        &mut self,
        variable: VariableId,
        PluralVariable { source, pattern }: PluralVariable<'a>,
    ) -> Expr {
        if let PatternKind::Variable(_) = pattern.kind {
            return choose(source);
        }
        self.scrutinise(choose(source), |this, value| this.project(value, pattern, &[variable]))
    }
}

fn choose(source: Var) -> Expr {
    Expr::Apply(Box::new(Expr::Var(source)), vec![unit()])
}
