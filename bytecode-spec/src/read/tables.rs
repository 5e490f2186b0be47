//! Decodes and checks the records of every table but the code.

use num_bigint::BigInt;

use super::FunctionHead;
use super::cursor::{Cursor, out_of_range, text};
use crate::container::{Header, Table, bucket_of};
use crate::error::{Error, Place, Result, require};
use crate::module::*;
use crate::operand::*;
use crate::{MAX_NAME_LENGTH, MAX_TYPE_DEPTH, tag};

/// An image without its type parameter, so that the reader is compiled once.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub file: &'a [u8],
    pub header: &'a Header,
}

/// The start of a type's record.
struct TypeHead {
    first_constructor: u32,
    constructors: u32,
    transparent: bool,
}

impl<'a> Tables<'a> {
    pub fn record(self, table: Table, number: u32) -> Result<Cursor<'a>> {
        self.header.record(self.file, table, number).map(Cursor::new)
    }

    pub fn all<T>(self, table: Table, read: impl Fn(&mut Cursor<'a>) -> Result<T>) -> Result<Vec<T>> {
        (0..self.header.count(table)).map(|number| read(&mut self.record(table, number)?)).collect()
    }

    pub fn name(self, record: &mut Cursor) -> Result<&'a str> {
        let bytes = self.header.record(self.file, Table::Names, record.varint()?)?;
        require!(bytes.len() <= MAX_NAME_LENGTH, "a name is longer than {MAX_NAME_LENGTH} bytes");
        text(bytes)
    }

    pub fn qualified_name(self, record: &mut Cursor) -> Result<QualifiedName> {
        Ok(QualifiedName::new(self.name(record)?, self.name(record)?))
    }

    fn index(self, table: Table, record: &mut Cursor) -> Result<u32> {
        let number = record.varint()?;
        self.header.check_index(table, number).map(|()| number)
    }

    pub fn goal(self) -> Result<Option<Goal>> {
        require!(self.header.count(Table::Goal) <= 1, "there is more than one goal");
        let mut goals = self.all(Table::Goal, |record| {
            let function = FunctionId(self.index(Table::Functions, record)?);
            let flags = GoalFlags::from_bits(record.byte()?)
                .ok_or_else(|| Error::invalid("the goal has unknown flags"))?;
            let variables = record.list(|record| self.name(record).map(str::to_owned))?;
            require!(variables.len() <= u16::MAX.into(), "the goal has more than {} variables", u16::MAX);
            Ok(Goal { function, variables, flags })
        })?;
        Ok(goals.pop())
    }

    pub fn imports(self) -> Result<Vec<Import>> {
        self.all(Table::Imports, |record| {
            let module = self.name(record)?.to_owned();
            Ok(Import { module, interface_hash: record.flag()?.then(|| record.fixed64()).transpose()? })
        })
    }

    /// Pairs of a module and its file.
    pub fn sources(self) -> Result<Vec<(&'a str, &'a str)>> {
        self.all(Table::Sources, |record| Ok((self.name(record)?, self.name(record)?)))
    }

    pub fn interface(self) -> Result<Option<&'a str>> {
        let count = self.header.count(Table::Interface);
        require!(count <= 1, "there is more than one interface");
        (count == 1).then(|| text(self.header.record(self.file, Table::Interface, 0)?)).transpose()
    }

    pub fn find_export(self, module: &str, name: &str) -> Result<Option<FunctionId>> {
        let found = self.find(Table::ExportIndex, module, name, |id| {
            let mut record = self.record(Table::Functions, id)?;
            record.varint::<u16>()?;
            let exported = record.byte()? & (tag::IMPORTED | FunctionFlags::EXPORTED.bits());
            require!(
                exported == FunctionFlags::EXPORTED.bits(),
                "the export index lists function {id} wrongly"
            );
            Ok(record)
        })?;
        Ok(found.map(FunctionId))
    }

    pub fn find_type(self, module: &str, name: &str) -> Result<Option<TypeId>> {
        Ok(self.find(Table::TypeIndex, module, name, |id| Ok(self.type_head(TypeId(id))?.1))?.map(TypeId))
    }

    /// Searches a name index. `seek_name` gives an entry's record from its name on.
    fn find(
        self,
        index: Table,
        module: &str,
        name: &str,
        seek_name: impl Fn(u32) -> Result<Cursor<'a>>,
    ) -> Result<Option<u32>> {
        let buckets = self.header.count(index);
        if buckets == 0 {
            return Ok(None);
        }
        let mut bucket = self.record(index, bucket_of(module, name, buckets))?;
        for _ in 0..bucket.varint::<u32>()? {
            let id = bucket.varint()?;
            let mut record = seek_name(id)?;
            if self.name(&mut record)? == module && self.name(&mut record)? == name {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    pub fn arity(self, id: FunctionId) -> Result<usize> {
        self.record(Table::Functions, id.0)?.varint::<u16>().map(usize::from)
    }

    pub fn function(self, id: FunctionId) -> Result<FunctionHead> {
        let head = self.function_head(&mut self.record(Table::Functions, id.0)?);
        head.map_err(|error| error.at(Place::Function(id)))
    }

    fn function_head(self, record: &mut Cursor) -> Result<FunctionHead> {
        let arity = record.varint()?;
        let bits = record.byte()?;
        let flags = FunctionFlags::from_bits(bits & !tag::IMPORTED)
            .ok_or_else(|| Error::invalid("it has unknown flags"))?;
        Ok(FunctionHead {
            name: self.qualified_name(record)?,
            arity,
            flags,
            imported: bits & tag::IMPORTED != 0,
        })
    }

    pub fn signature(self, id: FunctionId) -> Result<Vec<Type>> {
        let mut record = self.record(Table::Functions, id.0)?;
        let signature = self.function_head(&mut record).and_then(|_| self.types(&mut record, 1));
        signature.map_err(|error| error.at(Place::Function(id)))
    }

    fn types(self, record: &mut Cursor, depth: usize) -> Result<Vec<Type>> {
        use tag::printing_type::*;
        record.list(|record| match record.byte()? {
            UNKNOWN => Ok(Type::Unknown),
            CHAR => Ok(Type::Char),
            _ if depth >= MAX_TYPE_DEPTH => {
                Err(Error::invalid(format!("a type is more than {MAX_TYPE_DEPTH} deep")))
            }
            PARAMETER => Ok(Type::Parameter(record.varint()?, self.types(record, depth + 1)?)),
            DATA => Ok(Type::Data(TypeId(self.index(Table::Types, record)?), self.types(record, depth + 1)?)),
            tag => Err(Error::invalid(format!("a type has the unknown tag {tag}"))),
        })
    }

    fn type_head(self, id: TypeId) -> Result<(TypeHead, Cursor<'a>)> {
        let mut record = self.record(Table::Types, id.0)?;
        let head = TypeHead {
            first_constructor: record.varint()?,
            constructors: record.varint()?,
            transparent: record.flag()?,
        };
        head.first_constructor.checked_add(head.constructors).ok_or_else(out_of_range)?;
        Ok((head, record))
    }

    /// A constructor's record from its name on. It names its type so that no two types share it.
    fn constructor_record(self, id: TypeId, number: u32) -> Result<Cursor<'a>> {
        let mut record = self.record(Table::Constructors, number)?;
        require!(record.varint::<u32>()? == id.0, "constructor {number} belongs to another type");
        Ok(record)
    }

    pub fn data_type(self, id: TypeId) -> Result<DataType> {
        let (head, mut record) = self.type_head(id)?;
        let name = self.qualified_name(&mut record).map_err(|error| error.at(Place::Type(id)))?;
        let constructors =
            self.constructors(id, &head).map_err(|error| error.at(Place::Type(id)).named(&name))?;
        Ok(DataType { name, constructors, transparent: head.transparent })
    }

    fn constructors(self, id: TypeId, head: &TypeHead) -> Result<Vec<Constructor>> {
        let mut constructors = Vec::new();
        for index in 0..head.constructors {
            let mut record = self.constructor_record(id, head.first_constructor + index)?;
            let name = self.name(&mut record)?.to_owned();
            let infix = record.optional()?;
            let fields = self.types(&mut record, 1)?;
            require!(fields.len() <= u16::MAX.into(), "`{name}` has more than {} fields", u16::MAX);
            require!(infix.is_none() || fields.len() == 2, "`{name}` is infix, so it must have two fields");
            constructors.push(Constructor { name, fields, infix });
        }
        let is_wrapper = matches!(&constructors[..], [only] if only.fields.len() == 1);
        require!(is_wrapper || !head.transparent, "a newtype must have one constructor with one field");
        Ok(constructors)
    }

    /// The number of fields of a constructor that code may build and match, in constant time.
    pub fn field_count(self, id: ConstructorId) -> Result<usize> {
        let (head, _) = self.type_head(id.data_type)?;
        require!(id.index < head.constructors, "type {} has no constructor {}", id.data_type.0, id.index);
        require!(!head.transparent, "the constructor of a newtype is never built or matched");
        let mut record = self.constructor_record(id.data_type, head.first_constructor + id.index)?;
        let _name = record.varint::<u32>()?;
        let _infix = record.optional::<u8>()?;
        record.varint::<u16>().map(usize::from)
    }

    pub fn constant(self, id: ConstantId) -> Result<Constant> {
        let mut record = self.record(Table::Constants, id.0)?;
        self.constant_value(id, &mut record).map_err(|error| error.at(Place::Constant(id)))
    }

    fn constant_value(self, id: ConstantId, record: &mut Cursor) -> Result<Constant> {
        use tag::constant::*;
        let earlier = |record: &mut Cursor| {
            let part = ConstantId(record.varint()?);
            require!(part < id, "it refers to constant {}, which does not come before it", part.0);
            Ok(part)
        };
        Ok(match record.byte()? {
            SMALL_INT => Constant::Int(record.signed()?.into()),
            BIG_INT => Constant::Int(BigInt::from_signed_bytes_le(record.counted_bytes()?)),
            FLOAT => Constant::Float(f64::from_bits(record.fixed64()?)),
            CHAR => {
                let code = record.varint()?;
                require!(code <= u32::from(char::MAX), "{code:#x} is not a code point");
                Constant::Char(code)
            }
            STRING => Constant::String(text(record.counted_bytes()?)?.to_owned()),
            CONSTRUCTOR => {
                let constructor =
                    ConstructorId { data_type: TypeId(record.varint()?), index: record.varint()? };
                let fields = record.list(earlier)?;
                self.check_fields(constructor, fields.len())?;
                Constant::Constructor(constructor, fields)
            }
            FUNCTION => {
                let function = FunctionId(record.varint()?);
                let arguments = record.list(earlier)?;
                self.check_partial(function, arguments.len())?;
                Constant::Function(function, arguments)
            }
            tag => return Err(Error::invalid(format!("it has the unknown tag {tag}"))),
        })
    }
}
