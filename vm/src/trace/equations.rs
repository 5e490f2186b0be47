//! What a call has come to in all branches, as few equations with choices in them.

use std::ops::Range;

use super::bubble::{bubble, distinct};
use super::seen::{Seen, all_within};
use crate::Term;

/// Arguments and a result, with `_` for what was not needed.
#[derive(Clone, Debug)]
pub struct Equation {
    /// Those to which a function that the call has returned was applied are included.
    pub arguments: Vec<Term>,
    /// Of an action, what it has returned.
    pub result: Term,
    /// For an action, the numbers of its effects.
    pub effects: Option<Range<u64>>,
}

/// What a call has come to in one branch.
#[derive(Clone, PartialEq)]
pub(super) struct Row {
    pub arguments: Vec<Seen>,
    pub result: Seen,
    pub effects: Option<Range<u64>>,
}

/// The different rows of one call.
#[derive(Default)]
pub(super) struct Outcomes {
    pub rows: Vec<Row>,
    /// Whether there are others that are not kept.
    pub has_more: bool,
}

impl Outcomes {
    /// Keeps at `most` so many. Says whether `row` is news.
    pub fn keep(&mut self, row: Row, most: usize) -> bool {
        if self.rows.iter().any(|known| row.is_within(known)) {
            return false;
        }
        self.rows.retain(|known| !known.is_within(&row));
        let is_failure = |row: &Row| matches!(row.result, Seen::Unfinished(_));
        if self.rows.len() == most {
            self.has_more = true;
            // The one answer of a search says more than its many failures.
            let Some(failure) = self.rows.iter().rposition(is_failure).filter(|_| !is_failure(&row)) else {
                return false;
            };
            self.rows.remove(failure);
        }
        self.rows.push(row);
        true
    }
}

impl Row {
    fn is_within(&self, other: &Row) -> bool {
        let start = |row: &Row| row.effects.as_ref().map(|effects| effects.start);
        // A row that was read before its function was applied has fewer arguments.
        let is_earlier = self.arguments.len() < other.arguments.len()
            || (start(self), start(other).is_some()) == (None, true);
        match other.arguments.get(..self.arguments.len()) {
            Some(arguments) if is_earlier => all_within(&self.arguments, arguments),
            _ => {
                start(self) == start(other)
                    && all_within(&self.arguments, &other.arguments)
                    && self.result.is_within(&other.result)
            }
        }
    }
}

/// One equation for each list of arguments, or one for all if they differ in a single argument whose
/// alternatives pair off with the result's.
pub(super) fn equations(rows: &[Row]) -> Vec<Equation> {
    let mut merged: Vec<Row> = distinct(rows.iter().map(|row| (&row.arguments, &row.effects)))
        .into_iter()
        .map(|(arguments, effects)| {
            let alike = rows.iter().filter(|row| (&row.arguments, &row.effects) == (arguments, effects));
            let result = bubble(&alike.map(|row| &row.result).collect::<Vec<_>>());
            Row { arguments: arguments.clone(), result, effects: effects.clone() }
        })
        .collect();
    if let Some(paired) = paired(rows).filter(|_| merged.len() == rows.len()) {
        merged = vec![paired];
    }
    let equation = |row: Row| Equation {
        arguments: row.arguments.iter().map(Seen::to_term).collect(),
        result: row.result.to_term(),
        effects: row.effects,
    };
    merged.into_iter().map(equation).collect()
}

fn paired(rows: &[Row]) -> Option<Row> {
    /// More alternatives are easier to read one below the other.
    const FEW: usize = 3;
    let first = rows.first().filter(|_| rows.len() <= FEW)?;
    if rows.iter().any(|row| row.effects.is_some() || row.arguments.len() != first.arguments.len()) {
        return None;
    }
    let mut varying = (0..first.arguments.len())
        .filter(|&at| rows.iter().any(|row| row.arguments[at] != first.arguments[at]));
    let (Some(at), None) = (varying.next(), varying.next()) else { return None };
    let mut row = first.clone();
    row.arguments[at] = Seen::Choice(rows.iter().map(|row| row.arguments[at].clone()).collect());
    if rows.iter().any(|row| row.result != first.result) {
        row.result = Seen::Choice(rows.iter().map(|row| row.result.clone()).collect());
    }
    Some(row)
}
