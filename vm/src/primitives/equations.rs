//! What an equation that must be `True` does with unknowns.

use super::integers;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::Word;
use crate::link::{TRUE, UNIT, boolean};
use crate::search::Unbound;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// `==` on numbers and characters, except that an unknown is bound to the other side.
pub(super) fn equate_atoms(vm: &mut Engine) -> Step<Word> {
    vm.evaluate(LEFT)?;
    let (right, left) = (vm.evaluate(RIGHT)?, vm.evaluate(LEFT)?);
    if !left.is_evaluated() || !right.is_evaluated() {
        return bind_unknown(vm, left, right).map(boolean);
    }
    let is_atom =
        left.as_char().is_some() || left.as_float().is_some() || integers::compare(left, left).is_some();
    if is_atom {
        Ok(boolean(left.is_same_literal(right)))
    } else {
        Err(vm.ill_typed("two numbers or two characters"))
    }
}

/// Makes the first two operands equal, if they can be. One is an unknown, and the other has no fields.
/// The op is run again if that wakes a thread.
pub(super) fn bind_unknown(vm: &mut Engine, left: Word, right: Word) -> Step<bool> {
    if [left, right].iter().any(|side| side.as_float().is_some_and(f64::is_nan)) {
        return Ok(false);
    }
    match (left.as_lazy(), right.as_lazy()) {
        _ if left == right => {}
        (Some(variable), _) if vm.owns(variable) => vm.bind(Unbound::Any(variable), right),
        (_, Some(variable)) if vm.owns(variable) => vm.bind(Unbound::Any(variable), left),
        (Some(outer), _) | (_, Some(outer)) => return Err(vm.suspend_on(outer)),
        (None, None) => return Ok(false),
    }
    if vm.yield_to_woken() { Err(Diverted) } else { Ok(true) }
}

/// Makes two unknowns of a data type one, and says whether it did. If not, the caller narrows them.
///
/// `==` narrows the left side before it evaluates the right, and leaves both ground. A program may wait for
/// either, so a thunk for each is kept in reserve.
pub(super) fn join_unknowns(vm: &mut Engine) -> Step<Word> {
    const IS_STRUCTURAL: usize = 2;
    const NARROWING: usize = 3;
    const GROUNDING: usize = 4;
    const HAS_BEGUN: usize = 5;
    if vm.operand(HAS_BEGUN).is_none() && !vm.operand(RIGHT).is_evaluated() {
        vm.set_operand(HAS_BEGUN, UNIT);
        vm.keep_in_reserve(vm.operand(NARROWING));
    }
    let (right, left) = (vm.evaluate(RIGHT)?, vm.evaluate(LEFT)?);
    vm.withdraw_reserve(vm.operand(NARROWING));
    let is_own_unknown = |side: Word| side.as_lazy().is_some_and(|variable| vm.owns(variable));
    if !(is_own_unknown(left) && is_own_unknown(right)) || vm.value(IS_STRUCTURAL)? != TRUE {
        return Ok(boolean(false));
    }
    let is_joined = bind_unknown(vm, left, right)?;
    vm.keep_in_reserve(vm.operand(GROUNDING));
    Ok(boolean(is_joined))
}
