//! The kinds of operand. Whatever handles instructions in general (decoder, encoder, verifier, linker,
//! assembler) handles these kinds, and so needs no change for a new instruction.

use crate::operand::{Arm, ConstructorId, Dest, FunctionId, Label, PrimitiveName, Reg, Source};

/// Connects the type of an operand in the instruction table with its kind.
pub(crate) trait Kind: Sized {
    const NAME: &str;
    fn read<R: OperandReader>(reader: &mut R) -> Result<Self, R::Error>;
    fn view(&self) -> Operand<'_>;
    fn view_mut(&mut self) -> OperandMut<'_>;
}

macro_rules! kinds {
    ($(#[doc = $doc:literal] $variant:ident $method:ident: $kind:ty,)*) => {
        /// An operand of any kind.
        #[derive(Clone, Copy, Debug)]
        pub enum Operand<'a> {
            $(#[doc = $doc] $variant(&'a $kind),)*
        }

        #[allow(dead_code, reason = "only the kinds that refer to a table are ever rewritten")]
        pub(crate) enum OperandMut<'a> {
            $($variant(&'a mut $kind),)*
        }

        /// Supplies operands to [`Instruction::read`](crate::Instruction::read), from bytes or text.
        pub trait OperandReader {
            /// Why an operand could not be read.
            type Error;
            $(#[doc = $doc] fn $method(&mut self) -> Result<$kind, Self::Error>;)*
        }

        $(impl Kind for $kind {
            const NAME: &str = stringify!($method);

            fn read<R: OperandReader>(reader: &mut R) -> Result<Self, R::Error> {
                reader.$method()
            }

            fn view(&self) -> Operand<'_> {
                Operand::$variant(self)
            }

            fn view_mut(&mut self) -> OperandMut<'_> {
                OperandMut::$variant(self)
            }
        })*
    };
}

kinds! {
    /// A register that is written.
    Dest dest: Dest,
    /// A register that is read.
    Register register: Reg,
    /// A register that is read, or a constant.
    Source source: Source,
    /// Any number of sources.
    Sources sources: Vec<Source>,
    /// A function.
    Function function: FunctionId,
    /// A constructor.
    Constructor constructor: ConstructorId,
    /// A number that stands for itself.
    Number number: u32,
    /// The name of a primitive.
    Name name: PrimitiveName,
    /// A place to jump to.
    Label label: Label,
    /// A place to jump to, or none.
    Fallback fallback: Option<Label>,
    /// The alternatives of a case.
    Arms arms: Vec<Arm>,
}
