//! Reads and verifies all of a file.

use super::{Cursor, Image};
use crate::container::Table;
use crate::error::{Result, require};
use crate::module::{Function, Module, SourceFile};
use crate::operand::{ConstantId, FunctionId, TypeId};

impl Module {
    /// Reads a `.cbc` file and verifies every part of it.
    pub fn from_bytes(bytes: &[u8]) -> Result<Module> {
        let image = Image::open(bytes)?;
        let tables = image.tables();
        let all = |table| 0..tables.header.count(table);
        require!(all(Table::Code) == all(Table::Functions), "there is not one code record for each function");
        for number in all(Table::Names) {
            tables.record(Table::Names, number)?;
        }

        let source = |(module, file): (&str, &str)| SourceFile { module: module.into(), file: file.into() };
        let module = Module {
            name: image.name().to_owned(),
            interface_hash: image.interface_hash(),
            imports: image.imports()?,
            types: all(Table::Types).map(|id| image.data_type(TypeId(id))).collect::<Result<_>>()?,
            constants: all(Table::Constants)
                .map(|id| image.constant(ConstantId(id)))
                .collect::<Result<_>>()?,
            functions: all(Table::Functions)
                .map(|id| function(&image, FunctionId(id)))
                .collect::<Result<_>>()?,
            goal: image.goal()?,
            sources: tables.sources()?.into_iter().map(source).collect(),
            interface: image.interface()?.map(str::to_owned),
        };

        let stored = |index| tables.all(index, |bucket| bucket.list(Cursor::varint::<u32>));
        require!(stored(Table::ExportIndex)? == module.export_buckets()?, "the export index is wrong");
        require!(stored(Table::TypeIndex)? == module.type_buckets()?, "the type index is wrong");
        Ok(module)
    }
}

fn function(image: &Image<&[u8]>, id: FunctionId) -> Result<Function> {
    let head = image.function(id)?;
    let body = if head.imported {
        // Its record is empty, but it has a checksum.
        image.tables().record(Table::Code, id.0)?;
        None
    } else {
        Some(image.body(id)?.into_body())
    };
    Ok(Function {
        name: head.name,
        arity: head.arity,
        flags: head.flags,
        signature: image.signature(id)?,
        body,
    })
}
