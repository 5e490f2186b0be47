//! Looking at any term, whatever its type.

use std::cmp::Ordering;

use super::integers;
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Word};
use crate::link::{LESS, boolean};
use crate::marshal::{Exporter, Shape};
use crate::term::{self, Notation};

pub(super) fn is_variable(engine: &mut Engine) -> Step<Word> {
    Ok(boolean(!engine.evaluate(0)?.is_evaluated()))
}

pub(super) fn same_variable(engine: &mut Engine) -> Step<Word> {
    let (left, right) = (engine.evaluate(0)?, engine.evaluate(1)?);
    Ok(boolean(left == right && !left.is_evaluated()))
}

pub(super) fn is_ground(engine: &mut Engine) -> Step<Word> {
    let term = engine.normalise(0)?;
    Ok(boolean(!engine.survey(term).has_variables))
}

/// Constructors by position and then by their fields. Variables come before values, and among
/// themselves in the order in which the comparison meets them.
pub(super) fn compare(engine: &mut Engine) -> Step<Word> {
    let mut pending = vec![(engine.normalise(0)?, engine.normalise(1)?)];
    let mut order = Ordering::Equal;
    let mut compared = 0_usize;
    while let Some((left, right)) = pending.pop().filter(|_| order.is_eq()) {
        let (left, right) = (engine.normal_part(left), engine.normal_part(right));
        order = if left == right {
            Ordering::Equal
        } else if let (Some((a, a_fields)), Some((b, b_fields))) =
            (left.as_constructor(), right.as_constructor())
        {
            pending.extend(a_fields.iter().copied().zip(b_fields.iter().copied()).rev());
            a.cmp(&b)
        } else if let (Some(a), Some(b)) = (left.as_char(), right.as_char()) {
            a.cmp(&b)
        } else if let (Some(a), Some(b)) = (left.as_float(), right.as_float()) {
            a.partial_cmp(&b).unwrap_or(a.total_cmp(&b))
        } else if left.is_evaluated() && right.is_evaluated() {
            integers::compare(left, right)
                .ok_or_else(|| engine.raise_error("functions cannot be compared"))?
        } else {
            left.is_evaluated().cmp(&right.is_evaluated()).then(Ordering::Less)
        };
        compared += 1;
        // The terms may be cyclic.
        if compared.is_multiple_of(1 << 16) {
            engine.afford(compared)?;
            engine.watch.check().map_err(|error| engine.abort(error))?;
        }
    }
    Ok(Word::nullary(ConId(LESS.0.wrapping_add_signed(order as i32 + 1))))
}

/// Prints the first operand as far as it is evaluated, with calls for the rest.
pub(super) fn show(engine: &mut Engine) -> Step<Word> {
    let word = engine.operand(0);
    let term =
        Exporter::new(engine).with_calls().term(word, Shape::Unknown).map_err(|error| engine.abort(error))?;
    let mut text = String::new();
    term::show(&term, Notation::Prefix, &mut text).map_err(|_| engine.fail())?;
    engine.afford(3 * text.len())?;
    Ok(engine.string(&text))
}
