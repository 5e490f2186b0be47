//! Adds a dependency to the text of a manifest, and keeps the rest as its author wrote it.

use std::ops::Range;

use serde_json::Value;

use crate::package::manifest::strict_json;

/// Nothing if `text` is not an object.
pub fn with_dependency(text: &str, name: &str, range: &str) -> Option<String> {
    let strict = strict_json(text);
    let top = Object::at(&strict, skip_space(&strict, 0))?;
    let range = Value::from(range).to_string();
    let listed = top.value_of("dependencies").and_then(|value| Object::at(&strict, value.start));
    Some(match listed {
        Some(dependencies) => dependencies.set(text, name, &range),
        None => top.set(text, "dependencies", &format!("{{ {}: {range} }}", Value::from(name))),
    })
}

/// Where the parts of a JSON object are.
struct Object {
    span: Range<usize>,
    members: Vec<Member>,
}

struct Member {
    key: Value,
    start: usize,
    value: Range<usize>,
}

impl Object {
    fn at(text: &str, start: usize) -> Option<Object> {
        let (_, span) = value_at(text, start).filter(|(value, _)| value.is_object())?;
        let mut members = vec![];
        // The position of the sign before the next member.
        let mut sign = start;
        while sign + 1 < span.end
            && let Some((key, written)) = value_at(text, sign + 1)
        {
            let (_, value) = value_at(text, skip_space(text, written.end) + 1)?;
            sign = skip_space(text, value.end);
            members.push(Member { key, start: written.start, value });
        }
        Some(Object { span, members })
    }

    fn value_of(&self, key: &str) -> Option<Range<usize>> {
        self.members.iter().rfind(|member| member.key == key).map(|member| member.value.clone())
    }

    fn set(&self, text: &str, key: &str, value: &str) -> String {
        let member = format!("{}: {value}", Value::from(key));
        let (place, new) = match (self.value_of(key), self.members.last()) {
            (Some(place), _) => (place, value.to_owned()),
            (None, None) => (self.span.clone(), format!("{{ {member} }}")),
            (None, Some(last)) => {
                let before = &text[..last.start];
                let gap = &before[before.trim_end().len()..];
                let gap = gap.rfind('\n').map_or(" ", |start| &gap[start..]);
                (last.value.end..last.value.end, format!(",{gap}{member}"))
            }
        };
        [&text[..place.start], &new, &text[place.end..]].concat()
    }
}

/// The value that follows `position`, and its place.
fn value_at(text: &str, position: usize) -> Option<(Value, Range<usize>)> {
    let start = skip_space(text, position);
    let mut values = serde_json::Deserializer::from_str(&text[start..]).into_iter();
    let value = values.next()?.ok()?;
    Some((value, start..start + values.byte_offset()))
}

fn skip_space(text: &str, position: usize) -> usize {
    text.len() - text[position..].trim_start().len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_dependency_changes() {
        for (before, after) in [
            (r#"{"z": 1, "dependencies": {"a": "1"}}"#, r#"{"z": 1, "dependencies": {"a": "1", "n": "2"}}"#),
            (r#"{"dependencies": {"n" : "1", "b": "1"} }"#, r#"{"dependencies": {"n" : "2", "b": "1"} }"#),
            (r#"{"dependencies": { }}"#, r#"{"dependencies": { "n": "2" }}"#),
            (r#"{"dependencies": null}"#, r#"{"dependencies": { "n": "2" }}"#),
            (
                "{\n\t\"x\": {\"dependencies\": \"ä\n}\"}\n}\n",
                "{\n\t\"x\": {\"dependencies\": \"ä\n}\"},\n\t\"dependencies\": { \"n\": \"2\" }\n}\n",
            ),
        ] {
            assert_eq!(with_dependency(before, "n", "2").as_deref(), Some(after));
        }
        assert_eq!(with_dependency("[]", "n", "2"), None);
    }
}
