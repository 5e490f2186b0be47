//! What instructions refer to: registers, places in the code and entries of a module's tables.

/// A register of the running function. Its arguments arrive in the lowest ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u16);

/// A register that an instruction writes, after it has read all its other operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dest(pub Reg);

/// The index of an instruction in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

/// An index into a module's functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// An index into a module's constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstantId(pub u32);

/// An index into a module's data types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub u32);

/// A constructor, by its type and its position in that type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstructorId {
    /// The type that declares it.
    pub data_type: TypeId,
    /// Its position among the type's constructors.
    pub index: u32,
}

/// The name of a primitive of the machine or a function of the host, such as `Prelude.ord`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PrimitiveName(pub String);

/// A value that an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The contents of a register.
    Reg(Reg),
    /// An entry of the constant table.
    Constant(ConstantId),
}

/// One alternative of a `case` or `fcase`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// What the value must be.
    pub pattern: Pattern,
    /// Where to go on if it is.
    pub target: Label,
}

/// What an [`Arm`] matches. The arms of one instruction are all constructors of one type, or all
/// literals, and no two are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A constructor, with the register that receives each field; `None` skips a field.
    Constructor(ConstructorId, Vec<Option<Dest>>),
    /// An integer, float or character constant.
    Literal(ConstantId),
}
