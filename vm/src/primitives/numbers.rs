//! Conversions between numbers, characters and text, and the functions on floats.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::integers;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::CONS;
use crate::term::show_float;

pub(super) fn chr(engine: &mut Engine) -> Step<Word> {
    let number = engine.value(0)?;
    let code =
        number.as_int().or_else(|| number.as_big().map(|(negative, _)| if negative { 0 } else { i64::MAX }));
    code.map(|code| Word::char(code.clamp(0, 0x10_FFFF) as u32)).ok_or_else(|| engine.ill_typed("an integer"))
}

fn big(engine: &mut Engine, place: usize) -> Step<BigInt> {
    integers::to_big(engine.value(place)?).ok_or_else(|| engine.ill_typed("an integer"))
}

pub(super) fn int_to_float(engine: &mut Engine) -> Step<Word> {
    let value = match engine.value(0)?.as_int() {
        Some(small) => small as f64,
        None => big(engine, 0)?.to_f64().unwrap_or(f64::NAN),
    };
    Ok(engine.heap.float(value))
}

#[inline(always)]
pub(super) fn to_int(engine: &mut Engine, round: fn(f64) -> f64) -> Step<Word> {
    let value = round(engine.float(0)?);
    if value.abs() < 1e18 {
        return Ok(Word::int(value as i64));
    }
    match BigInt::from_f64(value) {
        Some(value) => Ok(integers::from_big(&mut engine.heap, &value)),
        None => Err(engine.raise_error(&format!("{} has no integer value", show_float(value)))),
    }
}

#[inline(always)]
pub(super) fn map(engine: &mut Engine, function: fn(f64) -> f64) -> Step<Word> {
    let result = function(engine.float(0)?);
    Ok(engine.heap.float(result))
}

pub(super) fn power(engine: &mut Engine) -> Step<Word> {
    let result = engine.float(0)?.powf(engine.float(1)?);
    Ok(engine.heap.float(result))
}

pub(super) fn prepend_int(engine: &mut Engine) -> Step<Word> {
    let Some(value) = engine.value(0)?.as_int() else {
        let value = big(engine, 0)?;
        engine.afford(value.bits() as usize)?;
        return Ok(engine.prepend(&value.to_string(), engine.operand(1)));
    };
    let (mut text, mut rest) = (engine.operand(1), value.unsigned_abs());
    loop {
        text = engine.heap.construct(CONS, &[Word::char(u32::from(b'0') + (rest % 10) as u32), text]);
        rest /= 10;
        if rest == 0 {
            return Ok(if value < 0 { engine.prepend("-", text) } else { text });
        }
    }
}

pub(super) fn prepend_float(engine: &mut Engine) -> Step<Word> {
    let text = show_float(engine.float(0)?);
    Ok(engine.prepend(&text, engine.operand(1)))
}

pub(super) fn parse_int(engine: &mut Engine) -> Step<Word> {
    let value: BigInt = engine.text(0)?.parse().map_err(|_| engine.fail())?;
    Ok(integers::from_big(&mut engine.heap, &value))
}

pub(super) fn parse_float(engine: &mut Engine) -> Step<Word> {
    let value = engine.text(0)?.parse().map_err(|_| engine.fail())?;
    Ok(engine.heap.float(value))
}
