//! What a forecast needs to know of arithmetic, comparisons and the operands of instructions.

use bytecode_spec::{Arm, Dest, Instruction, Label, Pattern, Reg, Source};

use crate::interpreter::arithmetic::{AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS};
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

/// The position and the register of each field that an arm names.
pub(super) fn fields_of(arm: &Arm) -> impl Iterator<Item = (u32, Reg)> {
    let fields = if let Pattern::Constructor(_, fields) = &arm.pattern { &fields[..] } else { &[] };
    (0..).zip(fields).filter_map(|(position, field)| Some((position, field.as_ref()?.0)))
}

/// What an instruction evaluates, in order.
pub(super) fn evaluated_operands(instruction: &Instruction) -> Vec<Source> {
    use Instruction::*;
    match *instruction {
        Eval { node } | Await { node } | Case { node, .. } | FlexCase { node, .. } => vec![Source::Reg(node)],
        Return { value } => vec![value],
        Primitive { ref name, ref arguments, .. }
            if matches!(&name.0[..], "Prelude.constrEq" | "Prelude.equateAtoms" | "Prelude.isUnknown") =>
        {
            arguments.clone()
        }
        _ => as_operation(instruction).map_or(vec![], |(_, operands)| operands.into()),
    }
}

pub(super) enum Operation {
    Compute(u8, Dest),
    Compare(u8, Label),
}

pub(super) fn as_operation(instruction: &Instruction) -> Option<(Operation, [Source; 2])> {
    use Instruction::*;
    use Operation::{Compare, Compute};
    Some(match *instruction {
        Add { to, left, right } => (Compute(ADD, to), [left, right]),
        Sub { to, left, right } => (Compute(SUB, to), [left, right]),
        Mul { to, left, right } => (Compute(MUL, to), [left, right]),
        Div { to, left, right } => (Compute(DIV, to), [left, right]),
        Mod { to, left, right } => (Compute(MOD, to), [left, right]),
        Quot { to, left, right } => (Compute(QUOT, to), [left, right]),
        Rem { to, left, right } => (Compute(REM, to), [left, right]),
        IfEq { left, right, otherwise } => (Compare(EQUAL, otherwise), [left, right]),
        IfNe { left, right, otherwise } => (Compare(DIFFERENT, otherwise), [left, right]),
        IfLt { left, right, otherwise } => (Compare(LESS, otherwise), [left, right]),
        IfLe { left, right, otherwise } => (Compare(AT_MOST, otherwise), [left, right]),
        IfGt { left, right, otherwise } => (Compare(GREATER, otherwise), [left, right]),
        IfGe { left, right, otherwise } => (Compare(AT_LEAST, otherwise), [left, right]),
        _ => return None,
    })
}
