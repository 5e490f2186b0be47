//! Arithmetic on floats.
//!
//! A result that only the next op needs gets no node: the op's `subject` is then a [`Sequel`], which
//! does that op's work with the number in a processor register.

use super::dispatch::{State, collect, handlers};
use super::force::{AWAIT, force};
use super::op::{Pc, RESULT};
use crate::engine::Engine;
use crate::heap::{Word, build_float};
use crate::primitives::integers::{ADD, MUL, SUB};

/// A handler with one operand in hand. The heap has room for a float.
pub(super) type Sequel = unsafe extern "C-unwind" fn(&mut Engine, Pc, *mut Word, *mut u64, f64);

/// Where a sequel finds its other operand.
pub(super) const IN_LEFT: usize = 0;
pub(super) const IN_RIGHT: usize = 1;
pub(super) const IN_CONSTANT: usize = 2;

handlers! {
    /// With `CONSTANT`, the right operand is the op's `immediate`.
    fn float<const OPERATOR: u8, const CONSTANT: bool>(s) {
        let Some(left) = s.get(0).as_float() else { return s.go(float_otherwise::<CONSTANT>) };
        let Some(right) = (if CONSTANT { s.constant() } else { s.get(1) }).as_float() else {
            return s.go(float_otherwise::<CONSTANT>);
        };
        if s.lacks_heap(2) {
            return s.go(collect::<2>);
        }
        compute::<OPERATOR>(s, left, right)
    }

    #[cold]
    fn float_otherwise<const CONSTANT: bool>(s) {
        if !s.get(0).is_evaluated() {
            force::<0, AWAIT>(s)
        } else if !CONSTANT && !s.get(1).is_evaluated() {
            force::<1, AWAIT>(s)
        } else {
            s.slow(|engine| engine.ill_typed("two floats"))
        }
    }
}

/// `pc` is still the op that has computed `known`.
///
/// # Safety
/// The state must keep the protocol, the next op must be this operator, and the heap must have room for a float.
#[inline(never)]
pub(super) unsafe extern "C-unwind" fn sequel<const OPERATOR: u8, const OTHER: usize>(
    engine: &mut Engine,
    pc: Pc,
    fp: *mut Word,
    hp: *mut u64,
    known: f64,
) {
    // SAFETY: the protocol; the other operand is not the register that was left unwritten.
    unsafe {
        let mut s = State { engine, pc: pc.skip(1), fp, hp };
        match (if OTHER == IN_CONSTANT { s.constant() } else { s.get(OTHER) }).as_float() {
            Some(other) if OTHER == IN_LEFT => compute::<OPERATOR>(s, other, known),
            Some(other) => compute::<OPERATOR>(s, known, other),
            None => {
                s.pc = pc;
                store(s, known)
            }
        }
    }
}

/// # Safety
/// The op must be a float op, and the heap must have room for a float.
#[inline(always)]
unsafe fn compute<const OPERATOR: u8>(s: State<'_>, left: f64, right: f64) {
    let result = match OPERATOR {
        ADD => left + right,
        SUB => left - right,
        MUL => left * right,
        _ => left / right,
    };
    // SAFETY: the protocol; the translator leaves the `subject` zero or stores a sequel there.
    unsafe {
        match std::mem::transmute::<*const (), Option<Sequel>>(s.pc.op().subject as *const ()) {
            Some(sequel) => sequel(s.engine, s.pc, s.fp, s.hp, result),
            None => store(s, result),
        }
    }
}

/// # Safety
/// As for `compute`.
#[inline(always)]
unsafe fn store(mut s: State<'_>, result: f64) {
    // SAFETY: the protocol; the first op of the chain has checked for room.
    unsafe {
        let word;
        (word, s.hp) = build_float(s.hp, result);
        s.set(RESULT, word);
        s.next()
    }
}
