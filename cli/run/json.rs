//! Values as data, for `--json`.

use serde_json::Value;
use vm::Term;

enum Piece<'t> {
    Term(&'t Term),
    Text(&'static str),
}

/// The JSON of `term`. It is written in a loop, since a value may be deeper than any stack.
pub fn data(term: &Term) -> String {
    let mut json = String::new();
    let mut pending = vec![Piece::Term(term)];
    while let Some(piece) = pending.pop() {
        let term = match piece {
            Piece::Term(term) => term,
            Piece::Text(text) => {
                json.push_str(text);
                continue;
            }
        };
        let (opening, parts, closing) = outline(term);
        json.push_str(&opening);
        pending.push(Piece::Text(closing));
        for (index, part) in parts.iter().enumerate().rev() {
            pending.push(Piece::Term(part));
            pending.extend((index > 0).then_some(Piece::Text(",")));
        }
    }
    json
}

/// The parts of `term`, with the text before and after them.
fn outline(term: &Term) -> (String, &[Term], &'static str) {
    let constructor = |name: &str| format!(r#"{{"constructor":{},"fields":["#, Value::from(name));
    let whole = match term {
        Term::List(items) if let Some(text) = text_with_surrogates(items) => text,
        Term::List(items) => return ("[".into(), items, "]"),
        Term::Constructor(name, fields) => return (constructor(name), fields, "]}"),
        Term::Tuple(parts) => {
            return (constructor(&format!("({})", ",".repeat(parts.len().saturating_sub(1)))), parts, "]}");
        }
        Term::Choice(alternatives) => return (r#"{"choice":["#.into(), alternatives, "]}"),
        Term::Int(number) => number.to_string(),
        Term::BigInt(number) => number.to_string(),
        Term::Float(number) if number.is_finite() => Value::from(*number).to_string(),
        Term::Float(_) => format!(r#"{{"float":"{term}"}}"#),
        Term::String(text) => Value::from(text.as_str()).to_string(),
        Term::Variable(_) => format!(r#"{{"variable":"{term}"}}"#),
        _ if let Some(character) = character(term) => {
            format!(r#"{{"char":{}}}"#, Value::from(character.to_string()))
        }
        _ => r#"{"function":true}"#.into(),
    };
    (whole, &[], "")
}

/// Many readers of JSON refuse a lone surrogate, so it becomes U+FFFD.
fn character(term: &Term) -> Option<char> {
    matches!(term, Term::Char(_) | Term::Surrogate(_)).then(|| term.to().ok())?
}

fn text_with_surrogates(items: &[Term]) -> Option<String> {
    let text: String = items.iter().map(character).collect::<Option<_>>()?;
    (!text.is_empty()).then(|| Value::from(text).to_string())
}
