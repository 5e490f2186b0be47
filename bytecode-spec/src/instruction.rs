//! The instruction set, declared once.
//!
//! A register holds a node, evaluated or not. To *evaluate* an operand is to reduce it to head normal
//! form: a constructor, a literal, a function value or an unbound variable. To *await* it is to
//! evaluate it and then, while it is an unbound variable, suspend. Instructions do either themselves,
//! operands from left to right, and leave the result in the operand's register.

use crate::operand::{Arm, ConstructorId, Dest, FunctionId, Label, PrimitiveName, Reg, Source};
use crate::operand_kind::{Kind, Operand, OperandMut, OperandReader};

/// One row of the instruction table.
#[derive(Debug)]
#[non_exhaustive]
pub struct Description {
    /// The byte that starts the instruction in a file.
    pub opcode: u8,
    /// Its name in assembly text.
    pub mnemonic: &'static str,
    /// The name and the kind of each operand.
    pub operands: &'static [(&'static str, &'static str)],
    /// What it does.
    pub meaning: &'static str,
}

macro_rules! instructions {
    ($($(#[doc = $doc:literal])+ $opcode:literal $variant:ident $mnemonic:literal
        { $($field:ident: $kind:ty),* },)*) => {
        /// One instruction of a function's code.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each variant's line explains its operands")]
        pub enum Instruction {
            $($(#[doc = $doc])+ $variant { $($field: $kind),* },)*
        }

        impl Instruction {
            /// Every instruction, in the order of the opcodes.
            pub const TABLE: &[Description] = &[$(Description {
                opcode: $opcode,
                mnemonic: $mnemonic,
                operands: &[$((stringify!($field), <$kind as Kind>::NAME)),*],
                meaning: concat!($($doc),+).trim_ascii_start(),
            }),*];

            /// The byte that starts it in a file.
            pub fn opcode(&self) -> u8 {
                match self {
                    $(Self::$variant { .. } => $opcode,)*
                }
            }

            /// Its name in assembly text.
            pub fn mnemonic(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $mnemonic,)*
                }
            }

            /// Builds the instruction `opcode`, if there is one, from the operands that `reader` supplies.
            pub fn read<R: OperandReader>(opcode: u8, reader: &mut R) -> Result<Option<Self>, R::Error> {
                Ok(Some(match opcode {
                    $($opcode => Self::$variant { $($field: Kind::read(reader)?),* },)*
                    _ => return Ok(None),
                }))
            }

            /// Its operands, in the order of the table.
            #[inline(never)]
            pub fn operands(&self) -> impl Iterator<Item = Operand<'_>> {
                let operands = match self {
                    $(Self::$variant { $($field),* } => padded([$($field.view()),*]),)*
                };
                operands.into_iter().map_while(|operand| operand)
            }

            pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = OperandMut<'_>> {
                let operands = match self {
                    $(Self::$variant { $($field),* } => padded([$($field.view_mut()),*]),)*
                };
                operands.into_iter().flatten()
            }
        }
    };
}

const MOST_OPERANDS: usize = 4;

/// Gives the operand lists of all instructions one type.
#[inline(always)]
fn padded<T, const N: usize>(operands: [T; N]) -> [Option<T>; MOST_OPERANDS] {
    const { assert!(N <= MOST_OPERANDS) };
    let mut operands = operands.into_iter();
    [operands.next(), operands.next(), operands.next(), operands.next()]
}

instructions! {
    /// `to` becomes `from`.
    0x01 Move "move" { to: Dest, from: Source },
    /// `to` becomes `constructor` applied to all its `fields`.
    0x02 Construct "construct" { to: Dest, constructor: ConstructorId, fields: Vec<Source> },
    /// `to` becomes a thunk that calls `function` with all its `arguments` when it is first needed.
    0x03 Delay "delay" { to: Dest, function: FunctionId, arguments: Vec<Source> },
    /// `to` becomes a function value: `function` with fewer `arguments` than it takes.
    0x04 Partial "partial" { to: Dest, function: FunctionId, arguments: Vec<Source> },
    /// `to` becomes a thunk that matches `from` flexibly against `constructor` and gives its
    /// `field`, counted from 0. The collector may reduce it, so it does not keep the other fields alive.
    0x05 Select "select" { to: Dest, from: Source, constructor: ConstructorId, field: u32 },
    /// `to` becomes a fresh unbound variable.
    0x06 Free "free" { to: Dest },
    /// `to` becomes a placeholder for a node that refers to itself.
    0x07 Hole "hole" { to: Dest },
    /// The placeholder `hole` stands for `value` from now on.
    0x08 Fill "fill" { hole: Reg, value: Source },

    /// Evaluate `node`.
    0x10 Eval "eval" { node: Reg },
    /// Await `node`.
    0x11 Await "await" { node: Reg },
    /// `to` becomes the evaluated result of `function` on all its `arguments`.
    0x12 Call "call" { to: Dest, function: FunctionId, arguments: Vec<Source> },
    /// Leave with the result of `function` on all its `arguments`, in constant space.
    0x13 TailCall "tailcall" { function: FunctionId, arguments: Vec<Source> },
    /// Await `function`; `to` becomes its evaluated result on one or more `arguments`.
    0x14 Apply "apply" { to: Dest, function: Reg, arguments: Vec<Source> },
    /// Await `function` and leave with its result on one or more `arguments`, in constant space.
    0x15 TailApply "tailapply" { function: Reg, arguments: Vec<Source> },
    /// Leave with `value`, which need not be evaluated.
    0x16 Return "return" { value: Source },
    /// `to` becomes the evaluated result of the primitive or host function `name`.
    0x17 Primitive "primitive" { to: Dest, name: PrimitiveName, arguments: Vec<Source> },
    /// Perform the action `name`; `to` becomes its result, wrapped in `Prelude.IOResult`.
    0x18 Perform "perform" { to: Dest, name: PrimitiveName, arguments: Vec<Source> },

    /// Go on at `target`.
    0x20 Jump "jump" { target: Label },
    /// Await `node` and take the arm that it matches. If there is none, whatever kind of value it is,
    /// go on at `default`, or fail without one.
    0x21 Case "case" { node: Reg, arms: Vec<Arm>, default: Option<Label> },
    /// Evaluate `node` and take the arm that it matches, or fail. An unbound variable is bound to
    /// each arm's pattern in turn, as if the arms were joined by `choose`.
    0x22 FlexCase "fcase" { node: Reg, arms: Vec<Arm> },
    /// Fork: one branch goes on with the next instruction, the other at `right`.
    0x23 Choose "choose" { right: Label },
    /// This branch has no value.
    0x24 Fail "fail" {},
    /// Go on at `otherwise` unless `node` is already a value other than a big integer. Nothing is
    /// evaluated, and the machine may always take `otherwise`, so both ways must mean the same.
    0x25 IfReady "ifready" { node: Reg, otherwise: Label },

    /// Await two integers, floats or characters; go on at `otherwise` unless `left == right`.
    0x30 IfEq "ifeq" { left: Source, right: Source, otherwise: Label },
    /// As `ifeq`, for `left /= right`.
    0x31 IfNe "ifne" { left: Source, right: Source, otherwise: Label },
    /// As `ifeq`, for `left < right`.
    0x32 IfLt "iflt" { left: Source, right: Source, otherwise: Label },
    /// As `ifeq`, for `left <= right`.
    0x33 IfLe "ifle" { left: Source, right: Source, otherwise: Label },
    /// As `ifeq`, for `left > right`.
    0x34 IfGt "ifgt" { left: Source, right: Source, otherwise: Label },
    /// As `ifeq`, for `left >= right`.
    0x35 IfGe "ifge" { left: Source, right: Source, otherwise: Label },

    /// Await two integers; `to` becomes `left + right`. Integers have no bounds.
    0x40 Add "add" { to: Dest, left: Source, right: Source },
    /// As `add`, for `left - right`.
    0x41 Sub "sub" { to: Dest, left: Source, right: Source },
    /// As `add`, for `left * right`.
    0x42 Mul "mul" { to: Dest, left: Source, right: Source },
    /// As `add`, for the quotient rounded down. Dividing an integer by zero is an error.
    0x43 Div "div" { to: Dest, left: Source, right: Source },
    /// As `add`, for the remainder of `div`.
    0x44 Mod "mod" { to: Dest, left: Source, right: Source },
    /// As `add`, for the quotient rounded towards zero.
    0x45 Quot "quot" { to: Dest, left: Source, right: Source },
    /// As `add`, for the remainder of `quot`.
    0x46 Rem "rem" { to: Dest, left: Source, right: Source },
    /// Await two floats; `to` becomes `left + right`, as IEEE 754 defines it for 64 bits.
    0x48 FloatAdd "fadd" { to: Dest, left: Source, right: Source },
    /// As `fadd`, for `left - right`.
    0x49 FloatSub "fsub" { to: Dest, left: Source, right: Source },
    /// As `fadd`, for `left * right`.
    0x4a FloatMul "fmul" { to: Dest, left: Source, right: Source },
    /// As `fadd`, for `left / right`.
    0x4b FloatDiv "fdiv" { to: Dest, left: Source, right: Source },
}
