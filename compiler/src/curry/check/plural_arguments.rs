//! Which arguments are declared `Plural t`, and what their patterns may be.

use super::context::Context;
use super::resolve::tree::{Rule, Variable};
use crate::base::name::Name;
use crate::curry::syntax::tree::Signature;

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
            let name = function.name.symbol;
            let number = position + 1;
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
