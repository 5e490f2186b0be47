//! Integer arithmetic, all comparisons, and conversions.
//!
//! With `CONSTANT`, the right operand is the op's `immediate`.

use super::dispatch::{Handler, State, handlers};
use super::force::{AWAIT, force};
use super::form::Form;
use super::op::RESULT;
use crate::heap::{Word, build_float};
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
fn holds<const TEST: u8, T: PartialOrd>(left: T, right: T) -> bool {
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
    fn integer<const OPERATOR: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if !are_small::<CONSTANT>(left, right) {
            return s.go(integer_otherwise::<OPERATOR, CONSTANT>);
        }
        let Some(result) = small::<OPERATOR>(left.bits() as i64, right.bits() as i64) else {
            return s.go(integer_otherwise::<OPERATOR, CONSTANT>);
        };
        s.set(RESULT, Word::from_int_bits(result));
        s.next()
    }

    fn integer_otherwise<const OPERATOR: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if !left.is_evaluated() {
            return force::<0, AWAIT>(s);
        }
        if !CONSTANT && !right.is_evaluated() {
            return force::<1, AWAIT>(s);
        }
        let register = s.register(RESULT);
        s.slow(|engine| {
            if let Ok(result) = engine.compute(OPERATOR, left, right) {
                *register = result;
                engine.stack.pc = engine.stack.pc.skip(1);
            }
        })
    }

    /// `ifready` on the left operand, then `integer`: the first op's target is for when that fails.
    fn integer_if_ready<const OPERATOR: u8>(s) {
        let (left, after) = (s.get(0), s.pc.skip(1));
        if left.is_int()
            && let Some(result) = small::<OPERATOR>(left.bits() as i64, after.op().immediate.constant.bits() as i64)
        {
            s.pc = after;
            s.set(RESULT, Word::from_int_bits(result));
            return s.next();
        }
        s.go(super::force::if_ready)
    }

    fn compare<const TEST: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if are_small::<CONSTANT>(left, right) {
            s.next_if(holds::<TEST, _>(left.bits() as i64, right.bits() as i64))
        } else {
            s.go(compare_otherwise::<TEST, CONSTANT>)
        }
    }

    /// Also the first handler where the constant is no small integer.
    fn compare_otherwise<const TEST: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        if !left.is_evaluated() {
            force::<0, AWAIT>(s)
        } else if !CONSTANT && !right.is_evaluated() {
            force::<1, AWAIT>(s)
        } else if let (Some(left), Some(right)) = (left.as_char(), right.as_char()) {
            s.next_if(holds::<TEST, _>(left, right))
        } else if let Some(left) = left.as_float()
            && let Some(right) = right.as_float()
        {
            s.next_if(holds::<TEST, _>(left, right))
        } else {
            s.go(compare_big::<TEST, CONSTANT>)
        }
    }

    fn compare_big<const TEST: u8, const CONSTANT: bool>(s) {
        let (left, right) = operands::<CONSTANT>(&s);
        match integers::compare(left, right) {
            Some(order) => s.next_if(holds::<TEST, _>(order as i8, 0)),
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
        let mut boxed = |value: Option<f64>| {
            let result;
            (result, s.hp) = build_float(s.hp, value.filter(|_| !s.lacks_heap(2))?);
            Some(result)
        };
        let result = match CONVERSION {
            IS_UNKNOWN => word.is_evaluated().then_some(boolean(false)),
            ORD => word.as_char().map(|code| Word::int(code.into())),
            CHR => word.as_int().filter(|code| (0..=0x10_FFFF).contains(code)).map(|code| Word::char(code as u32)),
            INT_TO_FLOAT => boxed(word.as_int().map(|value| value as f64)),
            SQUARE_ROOT => boxed(word.as_float().map(f64::sqrt)),
            NEGATE => boxed(word.as_float().map(|value| -value)),
            _ => boxed(word.as_float().map(FLOAT_FUNCTIONS[usize::from(CONVERSION - FIRST_FLOAT_FUNCTION)])),
        };
        let Some(result) = result else { return call_for_free(s) };
        s.set(RESULT, result);
        let after = s.pc.skip(3);
        s.jump(after)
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
