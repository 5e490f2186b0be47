//! The verifier: what a machine may assume of a function's code without checking it again.

mod counts;
mod initialised;

use std::ops::Deref;

use crate::container::Table;
use crate::error::{Place, Result, require};
use crate::instruction::Instruction;
use crate::module::Body;
use crate::operand::*;
use crate::operand_kind::Operand;
use crate::read::Tables;

/// The code of a function that has passed the verifier.
///
/// - The arguments fit in the registers, and every register is below their number.
/// - Every register is written, on all paths from the start, before it is read.
/// - Every label is an instruction, and the last instruction does not fall through.
/// - Every function, constructor and constant exists, and no constructor is a newtype's.
/// - Calls, constructions, selections and patterns have the right number of arguments or fields, and
///   no list of them is longer than 65,535.
/// - The arms of a case are at least one, distinct, and of one data type or one kind of literal.
#[derive(Clone, Debug)]
pub struct Verified(Body);

impl Verified {
    /// Gives up the guarantee in return for the code.
    pub fn into_body(self) -> Body {
        self.0
    }
}

impl Deref for Verified {
    type Target = Body;

    fn deref(&self) -> &Body {
        &self.0
    }
}

pub(crate) fn verify(tables: Tables, id: FunctionId, arity: u16, body: Body) -> Result<Verified> {
    require!(arity <= body.registers, "its {arity} arguments do not fit in {} registers", body.registers);
    require!(!body.code.is_empty(), "it has no instructions");
    require!(
        body.lines.iter().all(|line| line.from.0 as usize <= body.code.len()),
        "its line table goes past its code"
    );
    let bounds = Bounds { tables, body: &body };
    for (at, instruction) in (0..).map(Label).zip(&body.code) {
        let checked = bounds.instruction(at, instruction).and_then(|()| tables.check_counts(instruction));
        checked.map_err(|error| error.at(Place::Instruction(id, at)))?;
    }
    initialised::check(id, arity, &body)?;
    Ok(Verified(body))
}

/// Checks that each operand, taken alone, is in range.
struct Bounds<'a> {
    tables: Tables<'a>,
    body: &'a Body,
}

impl Bounds<'_> {
    fn instruction(&self, at: Label, instruction: &Instruction) -> Result<()> {
        let is_last = at.0 as usize + 1 == self.body.code.len();
        require!(
            !(is_last && instruction.falls_through()),
            "the code runs off its end after `{}`",
            instruction.mnemonic()
        );
        instruction.operands().try_for_each(|operand| self.operand(operand))
    }

    fn operand(&self, operand: Operand) -> Result<()> {
        match operand {
            Operand::Dest(&Dest(register)) | Operand::Register(&register) => self.register(register),
            Operand::Source(source) => self.source(source),
            Operand::Sources(sources) => {
                require!(sources.len() <= u16::MAX.into(), "there are more than {} arguments", u16::MAX);
                sources.iter().try_for_each(|source| self.source(source))
            }
            Operand::Function(function) => self.tables.header.check_index(Table::Functions, function.0),
            Operand::Constructor(constructor) => self.tables.field_count(*constructor).map(drop),
            Operand::Label(&label) | Operand::Fallback(&Some(label)) => self.label(label),
            Operand::Arms(arms) => {
                arms.iter().try_for_each(|arm| self.arm(arm))?;
                self.tables.check_arms(arms)
            }
            Operand::Number(_) | Operand::Name(_) | Operand::Fallback(None) => Ok(()),
        }
    }

    fn arm(&self, arm: &Arm) -> Result<()> {
        if let Pattern::Constructor(_, fields) = &arm.pattern {
            fields.iter().flatten().try_for_each(|field| self.register(field.0))?;
        }
        self.label(arm.target)
    }

    fn source(&self, source: &Source) -> Result<()> {
        match source {
            Source::Reg(register) => self.register(*register),
            Source::Constant(constant) => self.tables.header.check_index(Table::Constants, constant.0),
        }
    }

    fn register(&self, Reg(register): Reg) -> Result<()> {
        require!(
            register < self.body.registers,
            "r{register} is not among its {} registers",
            self.body.registers
        );
        Ok(())
    }

    fn label(&self, Label(label): Label) -> Result<()> {
        require!((label as usize) < self.body.code.len(), "it jumps past the end of the code");
        Ok(())
    }
}

/// Heapsort, since each use of the standard sort adds some 8 KB to an embedder's binary.
fn sorted<T: Ord>(items: Vec<T>) -> Vec<T> {
    std::collections::BinaryHeap::from(items).into_sorted_vec()
}
