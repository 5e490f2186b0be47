//! Encodes a module as records. The bytes depend on the module alone.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::container::{self, Records, TABLE_COUNT, Table, bucket_of};
use crate::error::{Error, Place, Result, require};
use crate::module::*;
use crate::operand::*;
use crate::operand_kind::Operand;
use crate::{MAX_NAME_LENGTH, MAX_TYPE_DEPTH, tag};

impl Module {
    /// The contents of its `.cbc` file.
    ///
    /// Only what the format cannot hold is refused; [`Module::from_bytes`] verifies the rest.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut writer = Writer::default();
        writer.module(self)?;
        container::write(&self.name, self.interface_hash, &writer.tables)
    }

    /// The functions of the export index, each in its bucket.
    pub(crate) fn export_buckets(&self) -> Result<Vec<Vec<u32>>> {
        let exported = |function: &Function| function.flags.contains(FunctionFlags::EXPORTED);
        let exports =
            (0..).zip(&self.functions).filter(|(_, function)| exported(function) && function.body.is_some());
        buckets(exports.map(|(id, function)| (id, &function.name)).collect(), |id| {
            Place::Function(FunctionId(id))
        })
    }

    /// The types of the type index, each in its bucket.
    pub(crate) fn type_buckets(&self) -> Result<Vec<Vec<u32>>> {
        let types = (0..).zip(&self.types).map(|(id, data_type)| (id, &data_type.name));
        buckets(types.collect(), |id| Place::Type(TypeId(id)))
    }
}

fn buckets(entries: Vec<(u32, &QualifiedName)>, place: fn(u32) -> Place) -> Result<Vec<Vec<u32>>> {
    let count = entries.len().div_ceil(2);
    let mut buckets = vec![Vec::new(); count];
    let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), FxBuildHasher);
    for (id, name) in entries {
        if !seen.insert(name) {
            return Err(Error::invalid("another has the same name").at(place(id)).named(name));
        }
        buckets[bucket_of(&name.module, &name.name, count as u32) as usize].push(id);
    }
    Ok(buckets)
}

pub fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

#[derive(Default)]
struct Writer<'a> {
    tables: [Records; TABLE_COUNT],
    names: FxHashMap<&'a str, u64>,
    /// The record being written.
    record: Vec<u8>,
}

impl<'a> Writer<'a> {
    fn module(&mut self, module: &'a Module) -> Result<()> {
        if let Some(goal) = &module.goal {
            self.varint(goal.function.0);
            self.record.push(goal.flags.bits());
            self.count(goal.variables.len());
            goal.variables.iter().try_for_each(|variable| self.name(variable))?;
            self.finish(Table::Goal);
        }
        for import in &module.imports {
            self.name(&import.module)?;
            self.record.push(import.interface_hash.is_some().into());
            self.record.extend(import.interface_hash.iter().flat_map(|hash| hash.to_le_bytes()));
            self.finish(Table::Imports);
        }
        for source in &module.sources {
            self.name(&source.module)?;
            self.name(&source.file)?;
            self.finish(Table::Sources);
        }
        self.index(Table::ExportIndex, module.export_buckets()?);
        self.index(Table::TypeIndex, module.type_buckets()?);
        for (id, data_type) in (0..).map(TypeId).zip(&module.types) {
            self.data_type(id, data_type).map_err(|error| error.at(Place::Type(id)))?;
        }
        module.constants.iter().for_each(|constant| self.constant(constant));
        for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
            self.function(function).map_err(|error| error.at(Place::Function(id)))?;
        }
        if let Some(interface) = &module.interface {
            self.tables[Table::Interface as usize].push(interface.as_bytes());
        }
        Ok(())
    }

    fn index(&mut self, table: Table, buckets: Vec<Vec<u32>>) {
        for bucket in buckets {
            self.list(&bucket, |writer, &id| writer.varint(id));
            self.finish(table);
        }
    }

    fn data_type(&mut self, id: TypeId, data_type: &'a DataType) -> Result<()> {
        self.count(self.tables[Table::Constructors as usize].len());
        self.count(data_type.constructors.len());
        self.record.push(data_type.transparent.into());
        self.qualified_name(&data_type.name)?;
        self.finish(Table::Types);
        for constructor in &data_type.constructors {
            self.varint(id.0);
            self.name(&constructor.name)?;
            self.varint(constructor.infix.map_or(0, |precedence| u32::from(precedence) + 1));
            self.types(&constructor.fields, 1);
            self.finish(Table::Constructors);
        }
        Ok(())
    }

    fn types(&mut self, types: &[Type], depth: usize) {
        use tag::printing_type::*;
        self.list(types, |writer, printing_type| {
            let (tag, head, arguments) = match printing_type {
                Type::Char => return writer.record.push(CHAR),
                Type::Parameter(position, arguments) if depth < MAX_TYPE_DEPTH => {
                    (PARAMETER, *position, arguments)
                }
                Type::Data(id, arguments) if depth < MAX_TYPE_DEPTH => (DATA, id.0, arguments),
                _ => return writer.record.push(UNKNOWN),
            };
            writer.record.push(tag);
            writer.varint(head);
            writer.types(arguments, depth + 1);
        });
    }

    fn constant(&mut self, constant: &Constant) {
        use tag::constant::*;
        match constant {
            Constant::Int(value) if let Ok(small) = i64::try_from(value) => {
                self.record.push(SMALL_INT);
                self.signed(small);
            }
            Constant::Int(value) => {
                self.record.push(BIG_INT);
                self.counted_bytes(&value.to_signed_bytes_le());
            }
            Constant::Float(value) => {
                self.record.push(FLOAT);
                self.record.extend(value.to_le_bytes());
            }
            Constant::Char(code) => {
                self.record.push(CHAR);
                self.varint(*code);
            }
            Constant::String(text) => {
                self.record.push(STRING);
                self.counted_bytes(text.as_bytes());
            }
            Constant::Constructor(constructor, fields) => {
                self.record.push(CONSTRUCTOR);
                self.varint(constructor.data_type.0);
                self.varint(constructor.index);
                self.list(fields, |writer, field| writer.varint(field.0));
            }
            Constant::Function(function, arguments) => {
                self.record.push(FUNCTION);
                self.varint(function.0);
                self.list(arguments, |writer, argument| writer.varint(argument.0));
            }
        }
        self.finish(Table::Constants);
    }

    fn function(&mut self, function: &'a Function) -> Result<()> {
        self.varint(function.arity);
        self.record.push(function.flags.bits() | if function.body.is_none() { tag::IMPORTED } else { 0 });
        self.qualified_name(&function.name)?;
        self.types(&function.signature, 1);
        self.finish(Table::Functions);

        if let Some(body) = &function.body {
            self.varint(body.registers);
            self.count(body.code.len());
            for instruction in &body.code {
                self.record.push(instruction.opcode());
                instruction.operands().try_for_each(|operand| self.operand(operand))?;
            }
            self.lines(&function.name, &body.lines).map_err(|error| error.named(&function.name))?;
        }
        self.finish(Table::Code);
        Ok(())
    }

    fn operand(&mut self, operand: Operand<'a>) -> Result<()> {
        match operand {
            Operand::Dest(&Dest(register)) | Operand::Register(&register) => self.varint(register.0),
            Operand::Source(source) => self.source(source),
            Operand::Sources(sources) => self.list(sources, Self::source),
            Operand::Function(&FunctionId(number))
            | Operand::Number(&number)
            | Operand::Label(&Label(number)) => {
                self.varint(number);
            }
            Operand::Constructor(constructor) => {
                self.varint(constructor.data_type.0);
                self.varint(constructor.index);
            }
            Operand::Name(name) => self.name(&name.0)?,
            Operand::Fallback(label) => self.optional(label.map(|label| label.0)),
            Operand::Arms(arms) => self.list(arms, Self::arm),
        }
        Ok(())
    }

    fn source(&mut self, source: &Source) {
        self.varint(match source {
            Source::Reg(register) => u64::from(register.0) << 1,
            Source::Constant(constant) => u64::from(constant.0) << 1 | 1,
        });
    }

    fn arm(&mut self, arm: &Arm) {
        match &arm.pattern {
            Pattern::Literal(constant) => {
                self.optional(None);
                self.varint(constant.0);
            }
            Pattern::Constructor(constructor, fields) => {
                self.optional(Some(constructor.data_type.0));
                self.varint(constructor.index);
                self.list(fields, |writer, field| writer.optional(field.map(|dest| dest.0.0.into())));
            }
        }
        self.varint(arm.target.0);
    }

    fn lines(&mut self, mut function: &'a QualifiedName, lines: &'a [Line]) -> Result<()> {
        self.count(lines.len());
        let mut from = 0;
        let mut line = 0;
        for entry in lines {
            require!(entry.from.0 >= from, "its line table is not in ascending order");
            let renamed = entry.function != *function;
            self.varint(u64::from(entry.from.0 - from) << 1 | u64::from(renamed));
            if renamed {
                self.qualified_name(&entry.function)?;
            }
            self.signed(i64::from(entry.line) - i64::from(line));
            from = entry.from.0;
            function = &entry.function;
            line = entry.line;
        }
        Ok(())
    }

    fn qualified_name(&mut self, name: &'a QualifiedName) -> Result<()> {
        self.name(&name.module)?;
        self.name(&name.name)
    }

    fn name(&mut self, name: &'a str) -> Result<()> {
        require!(
            name.len() <= MAX_NAME_LENGTH,
            "the name `{name:.40}...` is longer than {MAX_NAME_LENGTH} bytes"
        );
        let table = &mut self.tables[Table::Names as usize];
        let number = *self.names.entry(name).or_insert_with(|| {
            table.push(name.as_bytes());
            table.len() as u64 - 1
        });
        self.varint(number);
        Ok(())
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    fn counted_bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.record.extend_from_slice(bytes);
    }

    fn optional(&mut self, value: Option<u32>) {
        self.varint(value.map_or(0, |value| u64::from(value) + 1));
    }

    fn signed(&mut self, value: i64) {
        self.varint((value << 1 ^ value >> 63) as u64);
    }

    fn count(&mut self, count: usize) {
        self.varint(count as u64);
    }

    fn varint(&mut self, value: impl Into<u64>) {
        push_varint(&mut self.record, value.into());
    }

    fn finish(&mut self, table: Table) {
        self.tables[table as usize].push(&self.record);
        self.record.clear();
    }
}
