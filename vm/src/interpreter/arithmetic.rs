//! Integer arithmetic, all comparisons, and conversions.
//!
//! With `CONSTANT`, the right operand is the op's `immediate`.

use super::dispatch::{Handler, State, handlers};
use super::floats::hand_on;
use super::force::{AWAIT, force};
use super::form::Form;
use super::op::RESULT;
use crate::heap::Word;
use crate::link::boolean;
use crate::primitives::integers::{self, ADD, DIV, MOD, MUL, QUOT, SUB};

/// A comparison is the set of outcomes for which it holds.
pub(crate) const LESS: u8 = 1;
pub(crate) const EQUAL: u8 = 2;
pub(crate) const GREATER: u8 = 4;
pub(crate) const DIFFERENT: u8 = LESS | GREATER;
pub(crate) const AT_MOST: u8 = LESS | EQUAL;
pub(crate) const AT_LEAST: u8 = GREATER | EQUAL;

#[inline(always)]
pub(super) fn holds<const TEST: u8, T: PartialOrd>(left: T, right: T) -> bool {
    match TEST {
        LESS => left < right,
        EQUAL => left == right,
        GREATER => left > right,
        DIFFERENT => left != right,
        AT_MOST => left <= right,
        _ => left >= right,
    }
}

/// # Safety
/// The op must have two operands; with `CONSTANT`, the second is a constant.
#[inline(always)]
unsafe fn operands<const CONSTANT: bool>(s: &State<'_>) -> (Word, Word) {
    // SAFETY: the protocol.
    unsafe { (s.get(0), if CONSTANT { s.constant() } else { s.get(1) }) }
}

/// Whether both are small integers. A constant operand of an integer handler is one.
#[inline(always)]
fn are_small<const CONSTANT: bool>(left: Word, right: Word) -> bool {
    if CONSTANT { left.is_int() } else { left.bits() & right.bits() & 1 == 1 }
}

/// Computes on the tagged forms, `2n + 1`, of two small integers, unless that is not enough.
#[inline(always)]
pub(super) fn small<const OPERATOR: u8>(left: i64, right: i64) -> Option<i64> {
    match OPERATOR {
        ADD => left.checked_add(right - 1),
        SUB => left.checked_sub(right - 1),
        MUL => (left >> 1).checked_mul(right - 1).map(|product| product | 1),
        _ if right <= 1 => None,
        _ => {
            let (dividend, divisor) = (left >> 1, right >> 1);
            let (quotient, remainder) = (dividend.wrapping_div(divisor), dividend.wrapping_rem(divisor));
            let result = match OPERATOR {
                DIV => quotient - i64::from(remainder < 0),
                MOD => remainder + (divisor & (remainder >> 63)),
                QUOT => quotient,
                _ => remainder,
            };
            Some(result << 1 | 1)
        }
    }
}

handlers! {
    fn integer<const OPERATOR: u8, const CONSTANT: bool, const THEN: u8>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if !are_small::<CONSTANT>(left, right) {
            return s.go(integer_otherwise);
        }
        let Some(result) = small::<OPERATOR>(left.bits() as i64, right.bits() as i64) else {
            return s.go(integer_otherwise);
        };
        s.set(RESULT, Word::from_int_bits(result));
        s.then::<THEN>()
    }

    fn integer_otherwise(s) {
        let Form::Integer { operator, constant } = s.pc.op().form else { unreachable!("the op is an operator") };
        let (left, right) = (s.get(0), if constant { s.constant() } else { s.get(1) });
        if !left.is_evaluated() || (!constant && !right.is_evaluated()) {
            return s.go(await_operands);
        }
        s.save();
        let Ok(result) = s.engine.compute(operator, left, right) else { return };
        s.set(RESULT, result);
        s.engine.stack.pc = s.pc.skip(1);
        s.go_on()
    }

    /// For an op that has found its first or its second register not evaluated.
    fn await_operands(s) {
        if s.get(0).is_evaluated() { force::<1, AWAIT>(s) } else { force::<0, AWAIT>(s) }
    }

    /// So many `ifready` on the operands of the operator that follows them, and that operator.
    fn integer_if_ready<const OPERATOR: u8, const CONSTANT: bool, const GUARDS: usize, const THEN: u8>(s) {
        let first = s.pc;
        s.pc = first.skip(GUARDS);
        let (left, right) = operands::<CONSTANT>(&s);
        if are_small::<CONSTANT>(left, right)
            && let Some(result) = small::<OPERATOR>(left.bits() as i64, right.bits() as i64)
        {
            s.set(RESULT, Word::from_int_bits(result));
            return s.then::<THEN>();
        }
        s.pc = first;
        s.go(super::force::if_ready)
    }

    /// The words of characters are in the order of their codes, as those of integers are.
    fn compare<const TEST: u8, const CONSTANT: bool, const THEN: u8>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if !are_small::<false>(left, right) {
            std::hint::cold_path();
            if left.as_char().and(right.as_char()).is_none() {
                return s.go(compare_otherwise::<TEST, CONSTANT>);
            }
        }
        s.then_if::<THEN>(holds::<TEST, _>(left.bits() as i64, right.bits() as i64))
    }

    /// Also the first handler where the constant is a node.
    fn compare_otherwise<const TEST: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if let Some(left) = left.as_float()
            && let Some(right) = right.as_float()
        {
            s.next_if(holds::<TEST, _>(left, right))
        } else if !left.is_evaluated() || (!CONSTANT && !right.is_evaluated()) {
            s.go(await_operands)
        } else {
            s.go(compare_big)
        }
    }

    fn compare_big(s) {
        let Form::Compare { test, constant } = s.pc.op().form else { unreachable!("the op is a comparison") };
        match integers::compare(s.get(0), if constant { s.constant() } else { s.get(1) }) {
            Some(order) => s.next_if(test >> (order as i8 + 1) & 1 == 1),
            None => s.slow(|engine| engine.ill_typed("two numbers or two characters")),
        }
    }

    /// Stands before the call of `Prelude.equateAtoms`, and skips it and its `eval` if there is nothing to bind.
    fn equate<const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        let is_equal = if are_small::<false>(left, right) || left.as_char().and(right.as_char()).is_some() {
            left == right
        } else if let (Some(left), Some(right)) = (left.as_float(), right.as_float()) {
            left == right
        } else {
            return call_for_free(s);
        };
        s.set(RESULT, boolean(is_equal));
        let after = s.pc.skip(3);
        s.jump(after)
    }

    /// Stands before the call of a primitive of one argument, and skips it and its `eval` in the
    /// common case.
    fn convert<const CONVERSION: u8>(s) {
        let mut word = s.get(0);
        if let Some(node) = word.as_lazy() {
            word = node.state();
        }
        if let IS_UNKNOWN | ORD | CHR = CONVERSION {
            let result = match CONVERSION {
                IS_UNKNOWN => word.is_evaluated().then_some(boolean(false)),
                ORD => word.as_char().map(|code| Word::int(code.into())),
                _ => word.as_int().filter(|code| (0..=0x10_FFFF).contains(code)).map(|code| Word::char(code as u32)),
            };
            let Some(result) = result else { return call_for_free(s) };
            s.set(RESULT, result);
            let after = s.pc.skip(3);
            return s.jump(after);
        }
        let result = match CONVERSION {
            INT_TO_FLOAT => word.as_int().map(|value| value as f64),
            SQUARE_ROOT => word.as_float().map(f64::sqrt),
            NEGATE => word.as_float().map(|value| -value),
            _ => word.as_float().map(FLOAT_FUNCTIONS[usize::from(CONVERSION - FIRST_FLOAT_FUNCTION)]),
        };
        match result {
            Some(result) if !s.lacks_heap(2) => hand_on(s, result),
            _ => call_for_free(s),
        }
    }
}

pub(super) const ORD: u8 = 0;
pub(super) const CHR: u8 = 1;
pub(super) const INT_TO_FLOAT: u8 = 2;
pub(super) const SQUARE_ROOT: u8 = 3;
pub(super) const NEGATE: u8 = 4;
pub(super) const IS_UNKNOWN: u8 = 5;
const FIRST_FLOAT_FUNCTION: u8 = 6;
const FLOAT_FUNCTIONS: [fn(f64) -> f64; 8] =
    [f64::exp, f64::ln, f64::sin, f64::cos, f64::tan, f64::asin, f64::acos, f64::atan];

/// Goes on with the call that a short cut stands before. That is no step either, since the collector has a
/// say in which way is taken.
///
/// # Safety
/// The op must be a short cut.
#[inline(always)]
unsafe fn call_for_free(s: State<'_>) {
    s.engine.refund_step();
    // SAFETY: the call follows.
    unsafe { s.next() }
}

/// Whether calling the primitive `name` is no step.
pub(crate) fn is_free_primitive(name: &str) -> bool {
    conversion(name).is_some()
}

/// The short cut for the primitive `name`, if it has one.
pub(super) fn conversion(name: &str) -> Option<(Handler, Form)> {
    fn short_cut<const CONVERSION: u8>() -> (Handler, Form) {
        (convert::<CONVERSION>, Form::Convert { conversion: CONVERSION })
    }
    Some(match name.strip_prefix("Prelude.")? {
        "isUnknown" => short_cut::<IS_UNKNOWN>(),
        "ord" => short_cut::<ORD>(),
        "chr" => short_cut::<CHR>(),
        "intToFloat" => short_cut::<INT_TO_FLOAT>(),
        "sqrtFloat" => short_cut::<SQUARE_ROOT>(),
        "negateFloat" => short_cut::<NEGATE>(),
        "expFloat" => (convert::<FIRST_FLOAT_FUNCTION>, Form::Unknown),
        "logFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 1 }>, Form::Unknown),
        "sinFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 2 }>, Form::Unknown),
        "cosFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 3 }>, Form::Unknown),
        "tanFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 4 }>, Form::Unknown),
        "asinFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 5 }>, Form::Unknown),
        "acosFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 6 }>, Form::Unknown),
        "atanFloat" => (convert::<{ FIRST_FLOAT_FUNCTION + 7 }>, Form::Unknown),
        _ => return None,
    })
}
