//! Calls, their outcomes and their rules as text. Every line ends in a newline.

use vm::Term;
use vm::trace::{Effect, Equation, application};

use super::{CallId, CallTree};

impl CallTree {
    /// The call without its result.
    pub fn show_call(&self, call: CallId, margin: &str) -> String {
        let mut heads: Vec<String> = self
            .call(call)
            .traced
            .equations
            .iter()
            .map(|equation| head(self, call, &equation.arguments))
            .collect();
        heads.dedup();
        lines(self, call, heads, margin)
    }

    /// The call with its result, one line for each list of arguments that it has had.
    pub fn show_outcome(&self, call: CallId, margin: &str) -> String {
        let line = |equation: &Equation| {
            format!("{} => {}", head(self, call, &equation.arguments), result(self, call, equation))
        };
        lines(self, call, self.call(call).traced.equations.iter().map(line).collect(), margin)
    }

    /// Where the rules are that the call has used, and their first lines.
    pub fn show_rules(&self, call: CallId) -> String {
        let traced = &self.call(call).traced;
        let function = &self.record.traced.legend.functions[traced.function];
        if function.is_goal {
            return format!("the goal: {}\n", self.record.goal);
        }
        let name = function.spelling.as_deref().unwrap_or(function.name.base.as_str());
        let mut lines = traced.rules.clone();
        lines.sort_unstable();
        let which = match lines.len() {
            0 => "the rules",
            1 => "this rule",
            _ => "one of these rules",
        };
        lines.extend(lines.is_empty().then_some(function.line));
        let excerpts = lines.iter().filter_map(|&line| self.record.traced.excerpt(traced.function, line));
        let excerpts: String = excerpts.map(|line| line + "\n").collect();
        let at = self
            .record
            .traced
            .location(traced.function, lines[0])
            .map_or(String::new(), |at| format!(", at {at}"));
        format!("{which} of `{name}`{at}\n{excerpts}")
    }
}

fn lines(tree: &CallTree, call: CallId, mut lines: Vec<String>, margin: &str) -> String {
    if lines.is_empty() {
        lines.push(format!("{} (...)", head(tree, call, &[])));
    } else if tree.call(call).traced.has_more {
        lines.push("(...)".into());
    }
    lines.iter().map(|line| format!("{margin}{line}\n")).collect()
}

fn head(tree: &CallTree, call: CallId, arguments: &[Term]) -> String {
    let function = &tree.record.traced.legend.functions[tree.call(call).traced.function];
    match &function.spelling {
        _ if function.is_goal => {
            let bindings = tree.record.traced.legend.variables.iter().zip(arguments);
            let bindings: Vec<String> = bindings.map(|(name, value)| format!("{name}={value}")).collect();
            if bindings.is_empty() {
                tree.record.goal.clone()
            } else {
                format!("{{{}}} {}", bindings.join(", "), tree.record.goal)
            }
        }
        name => {
            application(name.as_deref().unwrap_or(function.name.base.as_str()), arguments.iter().cloned())
                .to_string()
        }
    }
}

fn result(tree: &CallTree, call: CallId, equation: &Equation) -> String {
    let Some(numbers) = equation.effects.clone() else { return equation.result.to_string() };
    let effects = tree.record.journal.effects(numbers);
    let detail = tree.call(call).detail;
    let mut parts: Vec<String> =
        effects.iter().take(detail / 4).map(|done| effect(done, 4 * detail)).collect();
    parts.extend((effects.len() > parts.len()).then(|| "(...)".into()));
    if parts.is_empty() || equation.result != Term::unit() {
        parts.push(format!("returns {}", equation.result));
    }
    parts.join(", ")
}

fn effect(effect: &Effect, width: usize) -> String {
    let cut =
        |term: Term| match term.as_str().and_then(|text| Some(&text[..text.char_indices().nth(width)?.0])) {
            Some(start) => application("++", [start.into(), Term::constructor("...", [])]),
            None => term,
        };
    match effect {
        Effect::Wrote(1, text) => format!("writes {}", cut(text.as_str().into())),
        Effect::Read(0, text) => format!("reads {}", cut(text.as_str().into())),
        Effect::Wrote(handle, text) => format!("writes {} to handle {handle}", cut(text.as_str().into())),
        Effect::Read(handle, text) => format!("reads {} from handle {handle}", cut(text.as_str().into())),
        Effect::Called(name, arguments, result) => {
            let call =
                application(name.rsplit('.').next().unwrap_or(name), arguments.iter().cloned().map(cut));
            match result {
                Ok(result) if *result == Term::unit() => format!("does {call}"),
                Ok(result) => format!("gets {} from {call}", cut(result.clone())),
                Err(fault) => format!("tries {call} ({fault})"),
            }
        }
    }
}
