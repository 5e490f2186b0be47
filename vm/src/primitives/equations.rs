//! What an equation that must be `True` does with unknowns.

use super::integers;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::Word;
use crate::link::{TRUE, UNIT, boolean};
use crate::search::Unbound;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// `==` on numbers and characters, except that an unknown is bound to the other side.
pub(super) fn equate_atoms(engine: &mut Engine) -> Step<Word> {
    engine.evaluate(LEFT)?;
    let (right, left) = (engine.evaluate(RIGHT)?, engine.evaluate(LEFT)?);
    if !left.is_evaluated() || !right.is_evaluated() {
        return bind_unknown(engine, left, right).map(boolean);
    }
    let is_atom =
        left.as_char().is_some() || left.as_float().is_some() || integers::compare(left, left).is_some();
    if is_atom {
        Ok(boolean(left.is_same_literal(right)))
    } else {
        Err(engine.ill_typed("two numbers or two characters"))
    }
}

/// Makes the first two operands equal, if they can be. One is an unknown, and the other has no fields.
/// The op is run again if that wakes a thread.
pub(super) fn bind_unknown(engine: &mut Engine, left: Word, right: Word) -> Step<bool> {
    if [left, right].iter().any(|side| side.as_float().is_some_and(f64::is_nan)) {
        return Ok(false);
    }
    engine.keep_order()?;
    match (left.as_lazy(), right.as_lazy()) {
        _ if left == right => {}
        (Some(variable), _) if engine.owns(variable) => engine.bind(Unbound::Any(variable), right),
        (_, Some(variable)) if engine.owns(variable) => engine.bind(Unbound::Any(variable), left),
        (Some(outer), _) | (_, Some(outer)) => return Err(engine.suspend_on(outer)),
        (None, None) => return Ok(false),
    }
    if engine.yield_to_woken() { Err(Diverted) } else { Ok(true) }
}

/// Makes two unknowns of a data type one, and says whether it did. If not, the caller narrows them.
///
/// `==` narrows the left side before it evaluates the right, and leaves both ground. A program may wait for
/// either, so a thunk for each is kept in reserve.
pub(super) fn join_unknowns(engine: &mut Engine) -> Step<Word> {
    const IS_STRUCTURAL: usize = 2;
    const NARROWING: usize = 3;
    const GROUNDING: usize = 4;
    const HAS_BEGUN: usize = 5;
    if engine.operand(HAS_BEGUN).is_none() && !engine.operand(RIGHT).is_evaluated() {
        engine.set_operand(HAS_BEGUN, UNIT);
        engine.keep_in_reserve(engine.operand(NARROWING));
    }
    let (right, left) = (engine.evaluate(RIGHT)?, engine.evaluate(LEFT)?);
    engine.withdraw_reserve(engine.operand(NARROWING));
    let is_own_unknown = |side: Word| side.as_lazy().is_some_and(|variable| engine.owns(variable));
    if !(is_own_unknown(left) && is_own_unknown(right)) || engine.value(IS_STRUCTURAL)? != TRUE {
        return Ok(boolean(false));
    }
    let is_joined = bind_unknown(engine, left, right)?;
    engine.keep_in_reserve(engine.operand(GROUNDING));
    Ok(boolean(is_joined))
}
