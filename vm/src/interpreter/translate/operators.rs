//! Translating arithmetic and comparisons.

use bytecode_spec::{Dest, Instruction, Label, Reg, Source};

use super::{Translator, op};
use crate::Result;
use crate::heap::Word;
use crate::interpreter::arithmetic::{self, AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS};
use crate::interpreter::dispatch::Handler;
use crate::interpreter::floats::{self, IN_CONSTANT, IN_LEFT, IN_RIGHT, Sequel};
use crate::interpreter::form::Form;
use crate::interpreter::op::Op;
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

/// The handlers for a right operand in a register, a small integer, and any other constant.
#[derive(Clone, Copy)]
struct Variants {
    handlers: [Handler; 3],
    /// Given whether the right operand is a constant.
    form: fn(bool) -> Form,
}

fn integer<const OPERATOR: u8>() -> Variants {
    use arithmetic::{integer, integer_otherwise};
    Variants {
        handlers: [
            integer::<OPERATOR, false>,
            integer::<OPERATOR, true>,
            integer_otherwise::<OPERATOR, true>,
        ],
        form: |constant| Form::Integer { operator: OPERATOR, constant },
    }
}

fn float<const OPERATOR: u8>() -> Variants {
    use floats::float;
    Variants {
        handlers: [float::<OPERATOR, false>, float::<OPERATOR, true>, float::<OPERATOR, true>],
        form: |constant| Form::Float { operator: OPERATOR, constant },
    }
}

fn test<const TEST: u8>() -> Variants {
    use arithmetic::{compare, compare_otherwise};
    Variants {
        handlers: [compare::<TEST, false>, compare::<TEST, true>, compare_otherwise::<TEST, true>],
        form: |constant| Form::Compare { test: TEST, constant },
    }
}

enum Outcome {
    Value(Dest),
    Otherwise(Label),
}

impl Translator<'_> {
    /// Translates `instruction` if it is one of these.
    pub(super) fn operator(&mut self, instruction: &Instruction) -> Result<bool> {
        use Instruction::*;
        use Outcome::{Otherwise, Value};
        // The second set of handlers, if any, gives the same result with the operands swapped.
        let (variants, mirrored, left, right, outcome) = match *instruction {
            Add { to, left, right } => (integer::<ADD>(), Some(integer::<ADD>()), left, right, Value(to)),
            Sub { to, left, right } => (integer::<SUB>(), None, left, right, Value(to)),
            Mul { to, left, right } => (integer::<MUL>(), Some(integer::<MUL>()), left, right, Value(to)),
            Div { to, left, right } => (integer::<DIV>(), None, left, right, Value(to)),
            Mod { to, left, right } => (integer::<MOD>(), None, left, right, Value(to)),
            Quot { to, left, right } => (integer::<QUOT>(), None, left, right, Value(to)),
            Rem { to, left, right } => (integer::<REM>(), None, left, right, Value(to)),
            FloatAdd { to, left, right } => (float::<ADD>(), Some(float::<ADD>()), left, right, Value(to)),
            FloatSub { to, left, right } => (float::<SUB>(), None, left, right, Value(to)),
            FloatMul { to, left, right } => (float::<MUL>(), Some(float::<MUL>()), left, right, Value(to)),
            FloatDiv { to, left, right } => (float::<DIV>(), None, left, right, Value(to)),
            IfEq { left, right, otherwise } => {
                (test::<EQUAL>(), Some(test::<EQUAL>()), left, right, Otherwise(otherwise))
            }
            IfNe { left, right, otherwise } => {
                (test::<DIFFERENT>(), Some(test::<DIFFERENT>()), left, right, Otherwise(otherwise))
            }
            IfLt { left, right, otherwise } => {
                (test::<LESS>(), Some(test::<GREATER>()), left, right, Otherwise(otherwise))
            }
            IfLe { left, right, otherwise } => {
                (test::<AT_MOST>(), Some(test::<AT_LEAST>()), left, right, Otherwise(otherwise))
            }
            IfGt { left, right, otherwise } => {
                (test::<GREATER>(), Some(test::<LESS>()), left, right, Otherwise(otherwise))
            }
            IfGe { left, right, otherwise } => {
                (test::<AT_LEAST>(), Some(test::<AT_MOST>()), left, right, Otherwise(otherwise))
            }
            _ => return Ok(false),
        };
        let op = match (mirrored, left) {
            (Some(mirrored), Source::Constant(_)) => self.binary(mirrored, right, left)?,
            _ => self.binary(variants, left, right)?,
        };
        match outcome {
            Value(to) => self.emit(op.to(to)),
            Otherwise(label) => self.emit_branch(op, label),
        }
        Ok(true)
    }

    /// With two constants, the call that follows would take one op more than the short cut skips.
    pub(super) fn equation_short_cut(&mut self, sides: &[Source], to: Dest) -> Result<()> {
        use arithmetic::equate;
        if let &[left @ Source::Reg(_), right] | &[right, left @ Source::Reg(_)] = sides {
            let variants = Variants {
                handlers: [equate::<false>, equate::<true>, equate::<true>],
                form: |constant| Form::Equate { constant },
            };
            let op = self.binary(variants, left, right)?;
            self.emit(op.to(to));
        }
        Ok(())
    }

    fn binary(&mut self, variants: Variants, left: Source, right: Source) -> Result<Op> {
        let (left, Variants { handlers, form }) = (self.register(left)?, variants);
        Ok(match right {
            Source::Reg(right) => op(handlers[0], [left, right]).of_form(form(false)),
            Source::Constant(right) => {
                let right: Word = self.linker.constant(self.heap, self.scope, right)?;
                op(handlers[if right.is_int() { 1 } else { 2 }], [left]).of_form(form(true)).with(right)
            }
        })
    }
}

/// The handler that does `ifready node` and then `next`, which was translated to `op`.
pub(super) fn after_ready(node: Reg, next: &Instruction, op: &Op) -> Option<Handler> {
    let (handler, left): (Handler, _) = match *next {
        Instruction::Add { left, .. } => (arithmetic::integer_if_ready::<ADD>, left),
        Instruction::Sub { left, .. } => (arithmetic::integer_if_ready::<SUB>, left),
        _ => return None,
    };
    (left == Source::Reg(node) && op.has_small_constant()).then_some(handler)
}

impl Op {
    fn has_small_constant(&self) -> bool {
        // SAFETY: the form says that it has a constant.
        matches!(self.form, Form::Integer { constant: true, .. })
            && unsafe { self.immediate.constant }.is_int()
    }
}

/// The sequel that does `next` with the result of `first` in hand, if both are on floats and nothing
/// else needs that result.
pub(super) fn after_float(
    first: &Instruction,
    next: &Instruction,
    is_live_after_next: impl Fn(Reg) -> bool,
) -> Option<Sequel> {
    let (_, Dest(known), ..) = as_float_operator(first)?;
    let (sequels, to, left, right) = as_float_operator(next)?;
    let other = match (left, right) {
        _ if left == right || (to.0 != known && is_live_after_next(known)) => return None,
        (Source::Reg(left), Source::Reg(_)) if left == known => IN_RIGHT,
        (Source::Reg(_), Source::Reg(right)) if right == known => IN_LEFT,
        // A constant on the left was moved to the right, or is loaded by an op in between.
        (Source::Reg(only), Source::Constant(_)) | (Source::Constant(_), Source::Reg(only))
            if only == known =>
        {
            IN_CONSTANT
        }
        _ => return None,
    };
    Some(sequels[other])
}

fn as_float_operator(instruction: &Instruction) -> Option<([Sequel; 3], Dest, Source, Source)> {
    fn sequels<const OPERATOR: u8>() -> [Sequel; 3] {
        use floats::sequel;
        [sequel::<OPERATOR, IN_LEFT>, sequel::<OPERATOR, IN_RIGHT>, sequel::<OPERATOR, IN_CONSTANT>]
    }
    Some(match *instruction {
        Instruction::FloatAdd { to, left, right } => (sequels::<ADD>(), to, left, right),
        Instruction::FloatSub { to, left, right } => (sequels::<SUB>(), to, left, right),
        Instruction::FloatMul { to, left, right } => (sequels::<MUL>(), to, left, right),
        Instruction::FloatDiv { to, left, right } => (sequels::<DIV>(), to, left, right),
        _ => return None,
    })
}
