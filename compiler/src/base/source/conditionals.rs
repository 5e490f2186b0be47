//! Conditional compilation, the `CPP` extension. Names are tested, never expanded.

use rustc_hash::FxHashMap;

use super::{Source, Span, push_blanked};
use crate::base::diagnostic::Diagnostic;

type Definitions<'t> = FxHashMap<&'t str, i64>;

/// An `#if` whose `#endif` is still to come.
struct Open {
    span: Span,
    /// Whether no later branch may be taken.
    decided: bool,
    active: bool,
}

/// Blanks the directives in `code`, and the lines that they switch off.
pub fn apply_conditionals(source: &Source, code: &str) -> Result<String, Diagnostic> {
    let mut definitions = Definitions::from_iter([("__CVM__", version_number())]);
    let mut open: Vec<Open> = Vec::new();
    let mut result = String::with_capacity(code.len());
    for line in code.split_inclusive('\n') {
        let span = Span::new(result.len(), result.len() + line.trim_end().len());
        match directive(line) {
            Some((word, rest)) => {
                obey(word, rest, span, &mut open, &mut definitions)
                    .map_err(|cause| source.error(span, cause))?;
                push_blanked(&mut result, line);
            }
            None if open.last().is_none_or(|block| block.active) => result.push_str(line),
            None => push_blanked(&mut result, line),
        }
    }
    match open.last() {
        Some(block) => Err(source.error(block.span, "this conditional has no `#endif`")),
        None => Ok(result),
    }
}

/// A hundred times the major version plus the minor one, as other Curry systems count.
fn version_number() -> i64 {
    let part = |text: &str| text.parse::<i64>().unwrap_or(0);
    100 * part(env!("CARGO_PKG_VERSION_MAJOR")) + part(env!("CARGO_PKG_VERSION_MINOR"))
}

fn directive(line: &str) -> Option<(&str, &str)> {
    let (word, rest) = split_word(line.trim_start().strip_prefix('#')?);
    let rest = rest.split("--").next().unwrap_or(rest).trim();
    matches!(word, "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif" | "define" | "undef")
        .then_some((word, rest))
}

fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()))
}

fn obey<'t>(
    word: &str,
    rest: &'t str,
    span: Span,
    open: &mut Vec<Open>,
    definitions: &mut Definitions<'t>,
) -> Result<(), String> {
    let enabled = open.last().is_none_or(|block| block.active);
    let stray = || format!("`#{word}` has no `#if` before it");
    match word {
        "if" | "ifdef" | "ifndef" => {
            let active = enabled
                && match word {
                    "if" => holds(rest, definitions)?,
                    _ => definitions.contains_key(rest) == (word == "ifdef"),
                };
            open.push(Open { span, decided: active || !enabled, active });
        }
        "elif" | "else" => {
            let block = open.last_mut().ok_or_else(stray)?;
            block.active = !block.decided && (word == "else" || holds(rest, definitions)?);
            block.decided |= block.active;
        }
        "endif" => _ = open.pop().ok_or_else(stray)?,
        "define" if enabled => {
            let (name, value) = split_word(rest);
            let value = if value.is_empty() { Ok(1) } else { value.trim().parse() };
            definitions.insert(name, value.map_err(|_| "`#define` takes a name and a whole number")?);
        }
        "undef" if enabled => _ = definitions.remove(rest),
        _ => {}
    }
    Ok(())
}

fn holds(condition: &str, definitions: &Definitions) -> Result<bool, String> {
    let mut any = false;
    for alternative in condition.split("||") {
        let tests: Option<Vec<bool>> = alternative.split("&&").map(|text| test(text, definitions)).collect();
        let tests =
            tests.ok_or("a condition is `defined(NAME)`, `!defined(NAME)` or a comparison of numbers")?;
        any |= !tests.contains(&false);
    }
    Ok(any)
}

fn test(text: &str, definitions: &Definitions) -> Option<bool> {
    let text = text.trim();
    // Parentheses around `&&` or `||` would be lost, and with them the meaning.
    (text.matches('(').count() == text.matches(')').count()).then_some(())?;
    let (negated, text) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest));
    let value = |word: &str| word.parse().unwrap_or_else(|_| definitions.get(word).copied().unwrap_or(0));
    let (word, rest) = split_word(text.trim_matches(['(', ')', ' ']));
    if word == "defined" {
        return Some(definitions.contains_key(rest.trim_matches(['(', ' '])) != negated);
    }
    let operand = rest.trim_start_matches(['<', '>', '=', '!', '/', ' ']);
    if word.is_empty() || !split_word(operand).1.is_empty() {
        return None;
    }
    let order = value(word).cmp(&value(operand));
    let result = match rest[..rest.len() - operand.len()].trim() {
        "" if operand.is_empty() => value(word) != 0,
        "==" => order.is_eq(),
        "!=" | "/=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => return None,
    };
    Some(result != negated)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(text: &str) -> Result<String, String> {
        let code = apply_conditionals(&Source::new("A.curry", text), text).map_err(|error| error.message)?;
        Ok(code.split_whitespace().collect())
    }

    #[test]
    fn one_branch_is_kept() {
        assert_eq!(
            kept("#if __PAKCS__ >= 300\na\n#elif defined(__CVM__)\nb\n#else\nc\n#endif").unwrap(),
            "b"
        );
        assert_eq!(kept("#ifdef X\n#if 1\na\n#else\nb\n#endif\n#endif\nc").unwrap(), "c");
        assert_eq!(kept("#define N 2\n#if !defined(X) && N == 2\na\n#endif").unwrap(), "a");
    }

    #[test]
    fn a_condition_is_refused_rather_than_misread() {
        assert!(kept("#if (1 || 0) && 0\na\n#endif").unwrap_err().starts_with("a condition is"));
    }

    #[test]
    fn unbalanced_directives_are_refused() {
        assert_eq!(kept("#if 1\n").unwrap_err(), "this conditional has no `#endif`");
        assert_eq!(kept("#else\n").unwrap_err(), "`#else` has no `#if` before it");
    }
}
