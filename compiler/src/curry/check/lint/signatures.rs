//! Warnings about signatures and contexts.

use super::written;
use crate::curry::check::context::Context;
use crate::curry::check::infer::Typing;
use crate::curry::check::resolve::ResolvedModule;
use crate::curry::check::resolve::tree::Binding;
use crate::curry::env::types::{Constraint, Printer};
use crate::curry::syntax::tree::{self as syntax, Ident};
use crate::curry::syntax::{Warnings, prefix_form};

pub fn check_all_are_signed(cx: &mut Context, program: &ResolvedModule, typing: &Typing) {
    for binding in program.functions.bindings {
        let Binding::Function(function) = binding else { continue };
        let variable = &program.variables[function.variable];
        if variable.signature.is_none() && cx.warns(Warnings::MISSING_SIGNATURES) {
            let Ident { symbol, span } = variable.name;
            let hint = typing.schemes.get(&function.variable).map(|scheme| {
                let inferred = Printer::new(&cx.env.types, &[]).scheme(scheme);
                format!("write `{} :: {inferred}`", prefix_form(symbol))
            });
            cx.warn(Warnings::MISSING_SIGNATURES, span, format!("`{symbol}` has no signature"), hint);
        }
    }
}

/// Warns of each constraint that repeats another or is among its superclasses. `source` is how they are written.
pub fn check_context(cx: &mut Context, source: &[syntax::Type], context: &[Constraint]) {
    if !cx.warns(Warnings::REDUNDANT_CONTEXT) || source.len() != context.len() {
        return;
    }
    let implied: Vec<_> = context.iter().map(|constraint| cx.env.implied(constraint)).collect();
    for (index, constraint) in context.iter().enumerate() {
        let makes_redundant = |other: &usize| {
            // What a constraint implies starts with itself. Of two equal ones, the earlier is needed.
            let mut consequences = implied[*other].iter().skip(usize::from(*other >= index));
            consequences.any(|(each, _)| cx.env.types.same_constraint(each, constraint))
        };
        if let Some(other) = (0..context.len()).find(makes_redundant) {
            let [redundant, stronger] = [index, other].map(|at| written(cx, source[at].span));
            let message = format!("the constraint `{redundant}` is redundant: it follows from `{stronger}`");
            cx.warn(Warnings::REDUNDANT_CONTEXT, source[index].span, message, None);
        }
    }
}
