//! Decodes the code of a function and hands it to the verifier.

use super::FunctionHead;
use super::cursor::{Cursor, narrow, out_of_range};
use super::tables::Tables;
use crate::container::Table;
use crate::error::{Error, Place, Result, require};
use crate::instruction::Instruction;
use crate::module::{Body, Line, QualifiedName};
use crate::operand::*;
use crate::operand_kind::OperandReader;
use crate::verify::{Verified, verify};

impl Tables<'_> {
    pub fn body(self, id: FunctionId) -> Result<Verified> {
        let head = self.function(id)?;
        let verified = self.decode(id, &head).and_then(|body| verify(self, id, head.arity, body));
        verified.map_err(|error| error.at(Place::Function(id)).named(&head.name))
    }

    pub fn code_if(
        self,
        id: FunctionId,
        suits: &dyn Fn(usize, &Instruction) -> bool,
    ) -> Option<Vec<Instruction>> {
        let mut record = self.record(Table::Code, id.0).ok()?;
        let _registers: u16 = record.varint().ok()?;
        let mut code = Vec::new();
        for index in 0..record.varint().ok()? {
            let instruction = Decoder { tables: self, record: &mut record }.instruction().ok()?;
            code.push(Some(instruction).filter(|instruction| suits(index, instruction))?);
        }
        Some(code)
    }

    fn decode(self, id: FunctionId, head: &FunctionHead) -> Result<Body> {
        require!(!head.imported, "it is imported, so its code is elsewhere");
        let mut record = self.record(Table::Code, id.0)?;
        let registers = record.varint()?;
        let mut at = 0;
        let code = record.list(|record| {
            let instruction = Decoder { tables: self, record }.instruction();
            at += 1;
            instruction.map_err(|error| error.at(Place::Instruction(id, Label(at - 1))))
        })?;
        Ok(Body { registers, code, lines: self.lines(&head.name, &mut record)? })
    }

    fn lines(self, function: &QualifiedName, record: &mut Cursor) -> Result<Vec<Line>> {
        let mut lines: Vec<Line> = Vec::new();
        for _ in 0..record.varint::<u32>()? {
            let (from, function, line) =
                lines.last().map_or((0, function, 0), |last| (last.from.0, &last.function, last.line));
            let step: u64 = record.varint()?;
            let from = Label(narrow(u64::from(from) + (step >> 1))?);
            let function = if step & 1 == 1 { self.qualified_name(record)? } else { function.clone() };
            let line =
                narrow(u64::from(line).checked_add_signed(record.signed()?).ok_or_else(out_of_range)?)?;
            lines.push(Line { from, function, line });
        }
        Ok(lines)
    }
}

struct Decoder<'a, 'file> {
    tables: Tables<'a>,
    record: &'a mut Cursor<'file>,
}

impl Decoder<'_, '_> {
    #[inline(never)]
    fn instruction(&mut self) -> Result<Instruction> {
        let opcode = self.record.byte()?;
        Instruction::read(opcode, self)?
            .ok_or_else(|| Error::invalid(format!("there is no opcode {opcode:#04x}")))
    }
}

impl OperandReader for Decoder<'_, '_> {
    type Error = Error;

    #[inline(never)]
    fn dest(&mut self) -> Result<Dest> {
        self.register().map(Dest)
    }

    #[inline(never)]
    fn register(&mut self) -> Result<Reg> {
        self.record.varint().map(Reg)
    }

    fn source(&mut self) -> Result<Source> {
        source(self.record)
    }

    #[inline(never)]
    fn sources(&mut self) -> Result<Vec<Source>> {
        self.record.list(source)
    }

    fn function(&mut self) -> Result<FunctionId> {
        self.number().map(FunctionId)
    }

    fn constructor(&mut self) -> Result<ConstructorId> {
        Ok(ConstructorId { data_type: TypeId(self.number()?), index: self.number()? })
    }

    #[inline(never)]
    fn number(&mut self) -> Result<u32> {
        self.record.varint()
    }

    fn name(&mut self) -> Result<PrimitiveName> {
        Ok(PrimitiveName(self.tables.name(self.record)?.to_owned()))
    }

    #[inline(never)]
    fn label(&mut self) -> Result<Label> {
        self.number().map(Label)
    }

    fn fallback(&mut self) -> Result<Option<Label>> {
        Ok(self.record.optional()?.map(Label))
    }

    #[inline(never)]
    fn arms(&mut self) -> Result<Vec<Arm>> {
        self.record.list(|record| Ok(Arm { pattern: pattern(record)?, target: Label(record.varint()?) }))
    }
}

#[inline(never)]
fn source(record: &mut Cursor) -> Result<Source> {
    let number: u64 = record.varint()?;
    Ok(match number & 1 {
        0 => Source::Reg(Reg(narrow(number >> 1)?)),
        _ => Source::Constant(ConstantId(narrow(number >> 1)?)),
    })
}

fn pattern(record: &mut Cursor) -> Result<Pattern> {
    let Some(data_type) = record.optional()?.map(TypeId) else {
        return Ok(Pattern::Literal(ConstantId(record.varint()?)));
    };
    let constructor = ConstructorId { data_type, index: record.varint()? };
    let fields = record.list(|record| Ok(record.optional()?.map(|register| Dest(Reg(register)))))?;
    Ok(Pattern::Constructor(constructor, fields))
}
