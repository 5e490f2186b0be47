//! A module in memory: what compilers build and the writer stores.

use std::fmt;

use bitflags::bitflags;
use num_bigint::BigInt;

use crate::instruction::Instruction;
use crate::operand::{ConstantId, ConstructorId, FunctionId, Label, TypeId};

/// The contents of one `.cbc` file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// The name by which other modules import it.
    pub name: String,
    /// A hash of all that other modules may assume of this one; 0 satisfies every importer.
    pub interface_hash: u64,
    /// The modules whose functions it calls.
    pub imports: Vec<Import>,
    /// Every data type that it uses, its own or not. Types are identified by name across modules.
    pub types: Vec<DataType>,
    /// Its constants. Each refers only to earlier ones.
    pub constants: Vec<Constant>,
    /// The functions that it defines or imports.
    pub functions: Vec<Function>,
    /// What `cvm run` evaluates unless told otherwise.
    pub goal: Option<Goal>,
    /// The source files that line tables refer to.
    pub sources: Vec<SourceFile>,
    /// What a compiler needs in order to check a goal against this module; opaque to the machine.
    pub interface: Option<String>,
}

/// A module that must be loaded with this one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// Its name.
    pub module: String,
    /// The `interface_hash` that it must have; `None` accepts any.
    pub interface_hash: Option<u64>,
}

/// The name of a function or type, with the source module that declares it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct QualifiedName {
    /// The module, such as `Data.List`.
    pub module: String,
    /// The name within it, such as `sort`.
    pub name: String,
}

impl QualifiedName {
    /// The name `name` of `module`.
    pub fn new(module: impl Into<String>, name: impl Into<String>) -> Self {
        QualifiedName { module: module.into(), name: name.into() }
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.module, self.name)
    }
}

/// An algebraic data type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    /// Its name.
    pub name: QualifiedName,
    /// Its constructors, in the order of their declaration.
    pub constructors: Vec<Constructor>,
    /// A newtype: code never builds or matches its one constructor, and answers print it by type.
    pub transparent: bool,
}

/// A constructor of a [`DataType`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    /// Its name, without a module.
    pub name: String,
    /// One type for each field, over the parameters of the data type.
    pub fields: Vec<Type>,
    /// Its precedence, if it prints between its two fields.
    pub infix: Option<u8>,
}

/// A type, as far as printing an answer needs it. The machine never trusts or checks one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// Anything that prints by its value alone, such as a number.
    Unknown,
    /// `Char`, so that an empty list of them prints as a string.
    Char,
    /// A parameter of the enclosing data type, applied to any further types.
    Parameter(u32, Vec<Type>),
    /// A data type applied to some or all of its arguments.
    Data(TypeId, Vec<Type>),
}

/// A closed value in normal form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant {
    /// An integer of any size.
    Int(BigInt),
    /// A 64-bit float.
    Float(f64),
    /// A code point, at most `0x10FFFF`.
    Char(u32),
    /// A list of characters.
    String(String),
    /// A constructor with all its fields.
    Constructor(ConstructorId, Vec<ConstantId>),
    /// A function with fewer arguments than it takes.
    Function(FunctionId, Vec<ConstantId>),
}

/// A function that a module defines or imports.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// Its name. An imported function is looked up in the module that its name gives.
    pub name: QualifiedName,
    /// How many arguments a call passes.
    pub arity: u16,
    /// How it may be used.
    pub flags: FunctionFlags,
    /// The types of its arguments and then of its result (for an action, of what it returns).
    /// Empty if they are not known.
    pub signature: Vec<Type>,
    /// Its code; `None` if it is imported.
    pub body: Option<Body>,
}

bitflags! {
    /// Properties of a [`Function`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FunctionFlags: u8 {
        /// Other modules and the host may call it by name.
        const EXPORTED = 1;
        /// Given the arguments that its signature lists, it is an I/O action: a function from `()`
        /// to `Prelude.IOResult`.
        const ACTION = 2;
    }
}

/// The code of a function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Body {
    /// How many registers it uses, its arguments included.
    pub registers: u16,
    /// Its instructions; it starts at the first.
    pub code: Vec<Instruction>,
    /// Where the instructions come from, in ascending order of `from`.
    pub lines: Vec<Line>,
}

/// The source of the instructions from one label up to the next entry's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// The first instruction that the entry covers.
    pub from: Label,
    /// The function as the user wrote it, which may have been inlined or lifted.
    pub function: QualifiedName,
    /// The line in the file of that function's module, counted from 1.
    pub line: u32,
}

/// The file that a source module was read from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// The module's name.
    pub module: String,
    /// The file's name, without its folder, so that output does not depend on where it was built.
    pub file: String,
}

/// An expression to evaluate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// The function that computes it, from one fresh variable for each of `variables`.
    pub function: FunctionId,
    /// The names of its free variables.
    pub variables: Vec<String>,
    /// How its answers are shown.
    pub flags: GoalFlags,
}

bitflags! {
    /// Properties of a [`Goal`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct GoalFlags: u8 {
        /// The answers form a set: equal ones count once.
        const DISTINCT = 1;
        /// Answers print as first-order terms, `p(a,c(b))`.
        const TERM_NOTATION = 2;
    }
}
