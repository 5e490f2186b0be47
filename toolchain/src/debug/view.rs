//! Calls, their outcomes and their rules as text. Every line ends in a newline.

use vm::Term;
use vm::trace::{Effect, Equation, application};

use super::run::{CallId, Run};

/// The call without its result.
pub fn call(run: &Run, call: CallId, margin: &str) -> String {
    let mut heads: Vec<String> =
        run.call(call).traced.equations.iter().map(|equation| head(run, call, &equation.arguments)).collect();
    heads.dedup();
    lines(run, call, heads, margin)
}

/// The call with its result, one line for each list of arguments that it has had.
pub fn outcome(run: &Run, call: CallId, margin: &str) -> String {
    let line = |equation: &Equation| {
        format!("{} => {}", head(run, call, &equation.arguments), result(run, call, equation))
    };
    lines(run, call, run.call(call).traced.equations.iter().map(line).collect(), margin)
}

fn lines(run: &Run, call: CallId, mut lines: Vec<String>, margin: &str) -> String {
    if lines.is_empty() {
        lines.push(format!("{} (...)", head(run, call, &[])));
    } else if run.call(call).traced.has_more {
        lines.push("(...)".into());
    }
    lines.iter().map(|line| format!("{margin}{line}\n")).collect()
}

fn head(run: &Run, call: CallId, arguments: &[Term]) -> String {
    let function = &run.traced.legend.functions[run.call(call).traced.function];
    match &function.spelling {
        _ if function.is_goal => {
            let bindings = run.traced.legend.variables.iter().zip(arguments);
            let bindings: Vec<String> = bindings.map(|(name, value)| format!("{name}={value}")).collect();
            if bindings.is_empty() {
                run.goal.clone()
            } else {
                format!("{{{}}} {}", bindings.join(", "), run.goal)
            }
        }
        name => {
            application(name.as_deref().unwrap_or(function.name.base.as_str()), arguments.iter().cloned())
                .to_string()
        }
    }
}

fn result(run: &Run, call: CallId, equation: &Equation) -> String {
    let Some(numbers) = equation.effects.clone() else { return equation.result.to_string() };
    let (effects, detail) = (run.record.journal.effects(numbers), run.call(call).detail);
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

/// Where the rules are that the call has used, and their first lines.
pub fn rules(run: &Run, call: CallId) -> String {
    let traced = &run.call(call).traced;
    let function = &run.traced.legend.functions[traced.function];
    if function.is_goal {
        return format!("the goal: {}\n", run.goal);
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
    let excerpts = lines.iter().filter_map(|&line| run.traced.excerpt(traced.function, line));
    let excerpts: String = excerpts.map(|line| line + "\n").collect();
    let at = run.traced.location(traced.function, lines[0]).map_or(String::new(), |at| format!(", at {at}"));
    format!("{which} of `{name}`{at}\n{excerpts}")
}
