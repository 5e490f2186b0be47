//! Plural arguments in Curry. An argument declared `Plural t` is passed as a function from `()`, and each
//! use calls it, and so chooses anew. Other arguments, and types, are not affected.

use crate::desugar::{Frame, Local, Lowering, unit};
use crate::flat::{Expr, Var};
use crate::front::context::Context;
use crate::name::Name;
use crate::resolve::tree::{Pattern, PatternKind, Rule, Variable, VariableId};
use crate::syntax::tree::Signature;

/// A variable of the pattern in a plural position.
#[derive(Clone, Copy)]
pub struct PluralVariable<'a> {
    /// The function that was passed.
    pub source: Var,
    pattern: Pattern<'a>,
}

/// The positions of the arguments that a signature declares plural.
pub fn marks(cx: &mut Context, signature: &Signature) -> Vec<u32> {
    let (plural, (parameters, _)) = (Name::new("Plural", "Plural"), signature.body.parameters_and_result());
    (0..)
        .zip(parameters)
        .filter(|&(_, parameter)| cx.names_type(parameter, plural))
        .map(|(position, _)| position)
        .collect()
}

pub fn check_rule(cx: &mut Context, function: &Variable, rule: &Rule) {
    for &position in &function.plural {
        let Some(&pattern) = rule.patterns.get(position as usize) else {
            let (name, number) = (function.name.symbol, position + 1);
            return cx.error(
                rule.span,
                format!("argument {number} of `{name}` is plural, so each rule needs a pattern for it"),
            );
        };
        let variables = pattern.variables();
        if pattern.has_functional_part() {
            cx.error(pattern.span, "a plural argument cannot have a functional pattern");
        } else if rule
            .repeated
            .iter()
            .any(|(first, again)| variables.contains(first) || variables.contains(again))
        {
            cx.error(pattern.span, "a variable of a plural argument cannot be repeated");
        }
    }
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
