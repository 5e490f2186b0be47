//! Arithmetic on floats.
//!
//! An op that computes a float goes on at its `subject`. If only that op needs the result, it gets no node: the
//! [`DETAIL`] then numbers a *sequel*, which does that op's work with the number in a processor register.

use super::arithmetic::{AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS, await_operands, holds};
use super::dispatch::{State, collect, handlers};
use super::force::if_ready;
use super::op::{DETAIL, Pc, RESULT};
use crate::engine::Engine;
use crate::heap::{Word, build_float};
use crate::primitives::integers::{ADD, DIV, MUL, SUB};

/// Where the sequel of an operator finds its other operand.
#[derive(Clone, Copy)]
pub(super) enum Other {
    InLeft,
    InRight,
    /// It is the right one, and the op's constant.
    Constant,
    /// It is the left one, which an op before the operator loads.
    Loaded,
    /// Both are the number in hand.
    Itself,
}

/// The work of an op on a number in hand.
#[derive(Clone, Copy)]
pub(super) enum Sequel {
    Operator(u8, Other),
    /// A comparison with a constant.
    Test(u8),
    SquareRoot,
}

/// A handler with one operand in hand. The heap has room for a float.
type SequelHandler = unsafe extern "C-unwind" fn(&mut Engine, Pc, *mut Word, *mut u64, f64);

const IN_LEFT: usize = Other::InLeft as usize;
const IN_RIGHT: usize = Other::InRight as usize;
const CONSTANT: usize = Other::Constant as usize;
const LOADED: usize = Other::Loaded as usize;
const ITSELF: usize = Other::Itself as usize;

const fn sequels_of<const OPERATOR: u8>() -> [SequelHandler; 5] {
    [
        operate::<OPERATOR, IN_LEFT>,
        operate::<OPERATOR, IN_RIGHT>,
        operate::<OPERATOR, CONSTANT>,
        operate::<OPERATOR, LOADED>,
        operate::<OPERATOR, ITSELF>,
    ]
}

/// In the order that [`Sequel::number`] counts in.
static SEQUELS: [[SequelHandler; 5]; 6] = [
    [take_root, test::<LESS>, test::<EQUAL>, test::<AT_MOST>, test::<GREATER>],
    [test::<DIFFERENT>, test::<AT_LEAST>, take_root, take_root, take_root],
    sequels_of::<ADD>(),
    sequels_of::<SUB>(),
    sequels_of::<MUL>(),
    sequels_of::<DIV>(),
];

impl Sequel {
    /// It is never 0.
    pub fn number(self) -> u16 {
        match self {
            Sequel::Test(test) => test.into(),
            Sequel::SquareRoot => 7,
            Sequel::Operator(operator, other) => 5 * (2 + u16::from(operator)) + other as u16,
        }
    }
}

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

    /// So many `ifready` on the registers of the operator that follows them, and that operator.
    fn float_if_ready<const OPERATOR: u8, const GUARDS: usize>(s) {
        let first = s.pc;
        s.pc = first.skip(GUARDS);
        if let Some(left) = s.get(0).as_float()
            && let Some(right) = s.get(1).as_float()
            && !s.lacks_heap(2)
        {
            return compute::<OPERATOR>(s, left, right);
        }
        s.pc = first;
        s.go(if_ready)
    }

    #[cold]
    fn float_otherwise<const CONSTANT: bool>(s) {
        if s.get(0).is_evaluated() && (CONSTANT || s.get(1).is_evaluated()) {
            s.slow(|engine| engine.ill_typed("two floats"))
        } else {
            s.go(await_operands)
        }
    }
}

/// Declares sequels, each as a function of a [`State`] and the number in hand.
macro_rules! sequels {
    ($(fn $name:ident $(<$(const $param:ident: $kind:ty),*>)? ($state:ident, $known:ident) $body:block)*) => {$(
        /// # Safety
        /// The state must keep the protocol but for the register of the number in hand, the op must be one that
        /// this sequel was chosen for, and the heap must have room for a float.
        #[inline(never)]
        #[allow(unused_mut, reason = "some need it")]
        unsafe extern "C-unwind" fn $name $(<$(const $param: $kind),*>)? (
            engine: &mut Engine,
            pc: Pc,
            fp: *mut Word,
            hp: *mut u64,
            $known: f64,
        ) {
            let mut $state = State { engine, pc, fp, hp };
            // SAFETY: the caller's promise.
            unsafe { $body }
        }
    )*};
}

sequels! {
    fn operate<const OPERATOR: u8, const OTHER: usize>(s, known) {
        let other = match OTHER {
            ITSELF => known,
            CONSTANT | LOADED => s.constant().assume_float(),
            _ if let Some(other) = s.get(OTHER).as_float() => other,
            _ => {
                let (word, pc);
                (word, s.hp) = build_float(s.hp, known);
                s.set(IN_RIGHT - OTHER, word);
                pc = s.pc;
                return s.jump(pc);
            }
        };
        s.pc = s.pc.skip((OTHER == LOADED).into());
        match OTHER {
            IN_LEFT | LOADED => compute::<OPERATOR>(s, other, known),
            _ => compute::<OPERATOR>(s, known, other),
        }
    }

    fn test<const TEST: u8>(s, known) {
        let other = s.constant().assume_float();
        s.next_if(holds::<TEST, _>(known, other))
    }

    fn take_root(s, known) {
        hand_on(s, known.sqrt())
    }
}

/// # Safety
/// As for `hand_on`.
#[inline(always)]
unsafe fn compute<const OPERATOR: u8>(s: State<'_>, left: f64, right: f64) {
    let result = match OPERATOR {
        ADD => left + right,
        SUB => left - right,
        MUL => left * right,
        _ => left / right,
    };
    // SAFETY: the caller's promise.
    unsafe { hand_on(s, result) }
}

/// Ends an op that has computed a float.
///
/// # Safety
/// The op must have a target, and the number of a sequel for that or 0. The heap must have room for a float.
#[inline(always)]
pub(super) unsafe fn hand_on(mut s: State<'_>, result: f64) {
    // SAFETY: the caller's promise.
    unsafe {
        let (next, sequel) = (s.pc.op().target(), usize::from(s.pc.op().regs[DETAIL]));
        if sequel != 0 {
            return SEQUELS.as_flattened().get_unchecked(sequel)(s.engine, next, s.fp, s.hp, result);
        }
        let word;
        (word, s.hp) = build_float(s.hp, result);
        s.set(RESULT, word);
        s.jump(next)
    }
}
