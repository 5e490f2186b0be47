//! Reads a file in place, one record at a time.

mod code;
mod cursor;
mod tables;
mod whole;

pub(crate) use cursor::Cursor;
pub(crate) use tables::Tables;

use crate::container::{Header, Table};
use crate::error::Result;
use crate::instruction::Instruction;
use crate::module::{Constant, DataType, FunctionFlags, Goal, Import, QualifiedName, Type};
use crate::operand::{ConstantId, FunctionId, TypeId};
use crate::verify::Verified;

/// A `.cbc` file, used where it lies: in a mapping, a vector or the program's own data.
///
/// Opening checks the header alone. Every other part is checked when it is asked for, and every
/// identifier in what comes back is in range.
pub struct Image<B> {
    bytes: B,
    header: Header,
}

/// What a caller needs to know of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionHead {
    /// Its name.
    pub name: QualifiedName,
    /// How many arguments a call passes.
    pub arity: u16,
    /// How it may be used.
    pub flags: FunctionFlags,
    /// Whether another module has its code.
    pub imported: bool,
}

impl<B: AsRef<[u8]>> Image<B> {
    /// Opens a file by checking its header.
    pub fn open(bytes: B) -> Result<Self> {
        Ok(Image { header: Header::read(bytes.as_ref())?, bytes })
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// The name by which other modules import it.
    pub fn name(&self) -> &str {
        &self.header.name
    }

    /// A hash of all that other modules may assume of it.
    pub fn interface_hash(&self) -> u64 {
        self.header.interface_hash
    }

    /// The modules whose functions it calls.
    pub fn imports(&self) -> Result<Vec<Import>> {
        self.tables().imports()
    }

    /// What to evaluate by default.
    pub fn goal(&self) -> Result<Option<Goal>> {
        self.tables().goal()
    }

    /// The name of the file that the source module `module` was read from.
    pub fn source_file(&self, module: &str) -> Result<Option<&str>> {
        let sources = self.tables().sources()?;
        Ok(sources.into_iter().find(|source| source.0 == module).map(|source| source.1))
    }

    /// What a compiler needs in order to check a goal against it.
    pub fn interface(&self) -> Result<Option<&str>> {
        self.tables().interface()
    }

    /// How many functions it defines or imports.
    pub fn function_count(&self) -> usize {
        self.header.count(Table::Functions) as usize
    }

    /// The exported function `module.name`. It is defined in this file, never imported.
    pub fn find_export(&self, module: &str, name: &str) -> Result<Option<FunctionId>> {
        self.tables().find_export(module, name)
    }

    /// A function's name, arity and flags.
    pub fn function(&self, id: FunctionId) -> Result<FunctionHead> {
        self.tables().function(id)
    }

    /// The types of a function's arguments and result, or nothing if they are not known.
    pub fn signature(&self, id: FunctionId) -> Result<Vec<Type>> {
        self.tables().signature(id)
    }

    /// Decodes and verifies the code of a function that is not imported.
    pub fn body(&self, id: FunctionId) -> Result<Verified> {
        self.tables().body(id)
    }

    /// The code of a function, unverified, if it can be read and each instruction `suits` at its index. It stops at the
    /// first that does not.
    #[doc(hidden)]
    pub fn code_if(
        &self,
        id: FunctionId,
        suits: &dyn Fn(usize, &Instruction) -> bool,
    ) -> Option<Vec<Instruction>> {
        self.tables().code_if(id, suits)
    }

    /// How many constants it has.
    pub fn constant_count(&self) -> usize {
        self.header.count(Table::Constants) as usize
    }

    /// A constant. It refers only to earlier ones, and has as many fields or arguments as it may.
    pub fn constant(&self, id: ConstantId) -> Result<Constant> {
        self.tables().constant(id)
    }

    /// How many data types it uses.
    pub fn type_count(&self) -> usize {
        self.header.count(Table::Types) as usize
    }

    /// The data type `module.name`.
    pub fn find_type(&self, module: &str, name: &str) -> Result<Option<TypeId>> {
        self.tables().find_type(module, name)
    }

    /// A data type with all its constructors.
    pub fn data_type(&self, id: TypeId) -> Result<DataType> {
        self.tables().data_type(id)
    }

    pub(crate) fn tables(&self) -> Tables<'_> {
        Tables { file: self.bytes.as_ref(), header: &self.header }
    }
}

impl<B> std::fmt::Debug for Image<B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Image").field("name", &self.header.name).finish_non_exhaustive()
    }
}
