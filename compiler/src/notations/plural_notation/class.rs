//! The class of programs on which `plural-alpha` and `plural-beta` agree: those in which no rule uses
//! two variables of one plural argument.

use super::rules::{Rule, Rules};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;

pub fn warnings(source: &Source, rules: &Rules) -> Vec<Diagnostic> {
    rules.rules.iter().filter_map(|&rule| warning(source, rules, rule)).collect()
}

fn warning(source: &Source, rules: &Rules, rule: Rule) -> Option<Diagnostic> {
    let function = &rules[rules[rule.left].head()?];
    let mut causes = vec![];
    for (index, variables) in rules.passed_on(rule).iter().enumerate() {
        if function.is_declared_plural(index) && variables.len() > 1 {
            let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
            causes.push(format!(
                "argument {} of {} passes on {}",
                index + 1,
                function.name,
                names.join(", ")
            ));
        }
    }
    let message = || format!("plural-alpha and plural-beta can differ: {}", causes.join("; "));
    (!causes.is_empty()).then(|| source.warning(rule.span, message()))
}
