//! Translating arithmetic and comparisons.

use bytecode_spec::{Dest, Instruction, Label, Source};

use super::{Translator, op};
use crate::Result;
use crate::heap::Word;
use crate::interpreter::arithmetic::{self, AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS};
use crate::interpreter::dispatch::{Handler, THEN_NEXT};
use crate::interpreter::floats;
use crate::interpreter::form::Form;
use crate::interpreter::op::Op;
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

/// The handlers for a right operand in a register, a small integer, any other atom, and a node.
#[derive(Clone, Copy)]
struct Variants {
    handlers: [Handler; 4],
    /// Given whether the right operand is a constant.
    form: fn(bool) -> Form,
}

fn integer<const OPERATOR: u8>() -> Variants {
    use arithmetic::{integer, integer_otherwise};
    Variants {
        handlers: [
            integer::<OPERATOR, false, THEN_NEXT>,
            integer::<OPERATOR, true, THEN_NEXT>,
            integer_otherwise,
            integer_otherwise,
        ],
        form: |constant| Form::Integer { operator: OPERATOR, constant },
    }
}

fn float<const OPERATOR: u8>() -> Variants {
    use floats::float;
    Variants {
        handlers: [
            float::<OPERATOR, false>,
            float::<OPERATOR, true>,
            float::<OPERATOR, true>,
            float::<OPERATOR, true>,
        ],
        form: |constant| Form::Float { operator: OPERATOR, constant },
    }
}

fn test<const TEST: u8>() -> Variants {
    use arithmetic::{compare, compare_otherwise};
    Variants {
        handlers: [
            compare::<TEST, false, THEN_NEXT>,
            compare::<TEST, true, THEN_NEXT>,
            compare::<TEST, true, THEN_NEXT>,
            compare_otherwise::<TEST, true>,
        ],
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
            Value(to) if matches!(op.form, Form::Float { .. }) => self.emit_skipping(op.to(to), 1),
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
                handlers: [equate::<false>, equate::<true>, equate::<true>, equate::<true>],
                form: |constant| Form::Equate { constant },
            };
            let op = self.binary(variants, left, right)?;
            self.emit(op.to(to));
        }
        Ok(())
    }

    #[inline(never)]
    fn binary(&mut self, variants: Variants, left: Source, right: Source) -> Result<Op> {
        let (left, Variants { handlers, form }) = (self.register(left)?, variants);
        Ok(match right {
            Source::Reg(right) => op(handlers[0], [left, right]).of_form(form(false)),
            Source::Constant(right) => {
                let right: Word = self.linker.constant(self.heap, self.scope, right)?;
                op(handlers[if right.is_int() { 1 } else { 2 + usize::from(right.is_pointer()) }], [left])
                    .of_form(form(true))
                    .with(right)
            }
        })
    }
}
