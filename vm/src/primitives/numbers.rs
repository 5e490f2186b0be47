//! Conversions between numbers, characters and text, and the functions on floats.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::integers;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::CONS;
use crate::term::show_float;

pub(super) fn chr(vm: &mut Engine) -> Step<Word> {
    let number = vm.value(0)?;
    let code =
        number.as_int().or_else(|| number.as_big().map(|(negative, _)| if negative { 0 } else { i64::MAX }));
    code.map(|code| Word::char(code.clamp(0, 0x10_FFFF) as u32)).ok_or_else(|| vm.ill_typed("an integer"))
}

fn big(vm: &mut Engine, place: usize) -> Step<BigInt> {
    integers::to_big(vm.value(place)?).ok_or_else(|| vm.ill_typed("an integer"))
}

pub(super) fn int_to_float(vm: &mut Engine) -> Step<Word> {
    let value = match vm.value(0)?.as_int() {
        Some(small) => small as f64,
        None => big(vm, 0)?.to_f64().unwrap_or(f64::NAN),
    };
    Ok(vm.heap.float(value))
}

#[inline(always)]
pub(super) fn to_int(vm: &mut Engine, round: fn(f64) -> f64) -> Step<Word> {
    let value = round(vm.float(0)?);
    if value.abs() < 1e18 {
        return Ok(Word::int(value as i64));
    }
    match BigInt::from_f64(value) {
        Some(value) => Ok(integers::from_big(&mut vm.heap, &value)),
        None => Err(vm.raise_error(&format!("{} has no integer value", show_float(value)))),
    }
}

#[inline(always)]
pub(super) fn map(vm: &mut Engine, function: fn(f64) -> f64) -> Step<Word> {
    let result = function(vm.float(0)?);
    Ok(vm.heap.float(result))
}

pub(super) fn power(vm: &mut Engine) -> Step<Word> {
    let result = vm.float(0)?.powf(vm.float(1)?);
    Ok(vm.heap.float(result))
}

pub(super) fn prepend_int(vm: &mut Engine) -> Step<Word> {
    let Some(value) = vm.value(0)?.as_int() else {
        let value = big(vm, 0)?;
        vm.afford(value.bits() as usize)?;
        return Ok(vm.prepend(&value.to_string(), vm.operand(1)));
    };
    let (mut text, mut rest) = (vm.operand(1), value.unsigned_abs());
    loop {
        text = vm.heap.construct(CONS, &[Word::char(u32::from(b'0') + (rest % 10) as u32), text]);
        rest /= 10;
        if rest == 0 {
            return Ok(if value < 0 { vm.prepend("-", text) } else { text });
        }
    }
}

pub(super) fn prepend_float(vm: &mut Engine) -> Step<Word> {
    let text = show_float(vm.float(0)?);
    Ok(vm.prepend(&text, vm.operand(1)))
}

pub(super) fn parse_int(vm: &mut Engine) -> Step<Word> {
    let value: BigInt = vm.text(0)?.parse().map_err(|_| vm.fail())?;
    Ok(integers::from_big(&mut vm.heap, &value))
}

pub(super) fn parse_float(vm: &mut Engine) -> Step<Word> {
    let value = vm.text(0)?.parse().map_err(|_| vm.fail())?;
    Ok(vm.heap.float(value))
}
