//! Checks that operands agree with each other and with the tables: arities, fields and arms.

use num_bigint::BigInt;

use super::sorted;
use crate::error::{Error, Result, require};
use crate::instruction::Instruction;
use crate::module::Constant;
use crate::operand::{Arm, ConstructorId, FunctionId, Pattern, TypeId};
use crate::read::Tables;

/// What an arm matches, in a form that sorts.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Constructor(TypeId, u32),
    Int(BigInt),
    Float(u64),
    Char(u32),
}

impl Tables<'_> {
    pub(super) fn check_counts(self, instruction: &Instruction) -> Result<()> {
        match instruction {
            Instruction::Construct { constructor, fields, .. } => {
                self.check_fields(*constructor, fields.len())?
            }
            Instruction::Partial { function, arguments, .. } => {
                self.check_partial(*function, arguments.len())?
            }
            Instruction::Delay { function, arguments, .. }
            | Instruction::Call { function, arguments, .. }
            | Instruction::TailCall { function, arguments } => {
                let arity = self.arity(*function)?;
                let given = arguments.len();
                require!(
                    given == arity,
                    "{} has arity {arity} but is given {given}",
                    self.function(*function)?.name
                );
            }
            Instruction::Select { constructor, field, .. } => {
                let count = self.field_count(*constructor)?;
                require!(
                    (*field as usize) < count,
                    "`{}` has no field {field}",
                    self.constructor_name(*constructor)?
                );
            }
            Instruction::Apply { arguments, .. } | Instruction::TailApply { arguments, .. } => {
                require!(!arguments.is_empty(), "`{}` needs at least one argument", instruction.mnemonic());
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn check_fields(self, constructor: ConstructorId, given: usize) -> Result<()> {
        let count = self.field_count(constructor)?;
        require!(
            given == count,
            "`{}` has arity {count} but is given {given}",
            self.constructor_name(constructor)?
        );
        Ok(())
    }

    pub(crate) fn check_partial(self, function: FunctionId, given: usize) -> Result<()> {
        let arity = self.arity(function)?;
        require!(
            given < arity,
            "{} has arity {arity}, so with {given} arguments it is not a function value",
            self.function(function)?.name
        );
        Ok(())
    }

    pub(super) fn check_arms(self, arms: &[Arm]) -> Result<()> {
        require!(!arms.is_empty(), "a case needs at least one arm");
        let keys = sorted(arms.iter().map(|arm| self.key(&arm.pattern)).collect::<Result<_>>()?);
        for [left, right] in keys.array_windows() {
            let alike = match (left, right) {
                (Key::Constructor(left, _), Key::Constructor(right, _)) => left == right,
                _ => std::mem::discriminant(left) == std::mem::discriminant(right),
            };
            require!(alike, "the arms match values of different types");
            require!(left != right, "two arms match the same value");
        }
        Ok(())
    }

    fn key(self, pattern: &Pattern) -> Result<Key> {
        match pattern {
            Pattern::Constructor(constructor, fields) => {
                self.check_fields(*constructor, fields.len())?;
                Ok(Key::Constructor(constructor.data_type, constructor.index))
            }
            Pattern::Literal(id) => match self.constant(*id) {
                Ok(Constant::Int(value)) => Ok(Key::Int(value)),
                Ok(Constant::Float(value)) => Ok(Key::Float(value.to_bits())),
                Ok(Constant::Char(code)) => Ok(Key::Char(code)),
                Ok(_) => Err(Error::invalid("a literal arm must be an integer, a float or a character")),
                Err(error) => Err(Error::new(error.kind(), error.to_string())),
            },
        }
    }

    fn constructor_name(self, id: ConstructorId) -> Result<String> {
        let data_type =
            self.data_type(id.data_type).map_err(|error| Error::new(error.kind(), error.to_string()))?;
        Ok(data_type
            .constructors
            .into_iter()
            .nth(id.index as usize)
            .map(|constructor| constructor.name)
            .unwrap_or_default())
    }
}
