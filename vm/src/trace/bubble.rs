//! Folding the values that several branches have seen into one value with choices in it.

use super::seen::Seen;

/// One value that stands for exactly `values`. A choice sinks into the fields of a constructor only
/// if they vary independently, so it stops at its dominator and needs no identifier.
pub(super) fn bubble(values: &[&Seen]) -> Seen {
    let values = distinct(values.iter().copied());
    if let [only] = values[..] {
        return only.clone();
    }
    if let Some(Seen::Node(name, first)) = values.first()
        && let Some(rows) =
            values.iter().map(|value| fields_of(value, name, first.len())).collect::<Option<Vec<_>>>()
    {
        let columns: Vec<_> =
            (0..first.len()).map(|index| distinct(rows.iter().map(|row| &row[index]))).collect();
        if columns.iter().map(Vec::len).fold(1, usize::saturating_mul) == values.len() {
            return Seen::Node(name.clone(), columns.iter().map(|column| bubble(column)).collect());
        }
    }
    Seen::Choice(values.into_iter().cloned().collect())
}

fn fields_of<'a>(value: &'a Seen, constructor: &str, arity: usize) -> Option<&'a [Seen]> {
    match value {
        Seen::Node(name, fields) if &**name == constructor && fields.len() == arity => Some(fields),
        _ => None,
    }
}

pub(super) fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::ConstructorName;

    fn shown(pairs: &[(i64, i64)]) -> String {
        let pair = |&(a, b): &(i64, i64)| {
            Seen::Node(
                ConstructorName::new("(,)".into(), None),
                vec![Seen::Atom(a.into()), Seen::Atom(b.into())],
            )
        };
        let values: Vec<Seen> = pairs.iter().map(pair).collect();
        bubble(&Vec::from_iter(&values)).to_term().to_string()
    }

    #[test]
    fn a_choice_stops_at_its_dominator() {
        assert_eq!(shown(&[(0, 2), (1, 2)]), "(0 ? 1, 2)");
        assert_eq!(shown(&[(0, 0), (0, 1), (1, 0), (1, 1)]), "(0 ? 1, 0 ? 1)");
        assert_eq!(shown(&[(0, 0), (1, 1)]), "(0,0) ? (1,1)");
    }
}
