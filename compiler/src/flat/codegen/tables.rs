//! The tables of a bytecode module. An entry is made when code first refers to it.

use bytecode_spec::{Constant, ConstantId, ConstantPool, Function, FunctionFlags, FunctionId, QualifiedName};

use super::types::Types;
use crate::flat::uniform::{self, Atom, Environment};
use crate::flat::{Literal, deeper};

pub struct Tables<'a> {
    module: &'a uniform::Module,
    pub types: Types<'a>,
    pub pool: ConstantPool,
    pub functions: Vec<Function>,
    /// What each of `functions` is made from.
    pub reached: Vec<uniform::FunctionId>,
    function_ids: Vec<Option<FunctionId>>,
    constant_ids: Vec<Option<ConstantId>>,
}

impl<'a> Tables<'a> {
    pub fn new(module: &'a uniform::Module, environment: &'a dyn Environment) -> Self {
        Tables {
            module,
            types: Types::new(environment),
            pool: ConstantPool::default(),
            functions: vec![],
            reached: vec![],
            function_ids: vec![None; module.functions.len()],
            constant_ids: vec![None; module.constants.len()],
        }
    }

    pub fn function(&mut self, id: uniform::FunctionId) -> FunctionId {
        *self.function_ids[id.0].get_or_insert_with(|| {
            let function = &self.module.functions[id.0];
            self.reached.push(id);
            self.functions.push(Function {
                name: QualifiedName::new(function.name.module.as_str(), function.base_name()),
                // A larger arity is refused when the function's registers run out.
                arity: function.arity.try_into().unwrap_or(u16::MAX),
                flags: FunctionFlags::empty(),
                signature: vec![],
                body: None,
            });
            FunctionId(self.functions.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, id: uniform::ConstantId) -> ConstantId {
        if let Some(known) = self.constant_ids[id.0 as usize] {
            return known;
        }
        let constant = match &self.module.constants[id.0 as usize] {
            uniform::Constant::Literal(Literal::Int(value)) => Constant::Int(value.clone()),
            uniform::Constant::Literal(Literal::Float(value)) => Constant::Float(*value),
            uniform::Constant::Literal(Literal::Char(code)) => Constant::Char(*code),
            uniform::Constant::Literal(Literal::String(text)) => Constant::String(text.clone()),
            uniform::Constant::Construct(con, fields) => {
                Constant::Constructor(self.types.constructor(con), self.constants(fields))
            }
            uniform::Constant::Partial(function, given) => {
                Constant::Function(self.function(*function), self.constants(given))
            }
        };
        *self.constant_ids[id.0 as usize].insert(self.pool.intern(constant))
    }

    /// Whether `atom` is sure to be an integer or a character.
    pub fn is_discrete(&self, atom: Atom) -> bool {
        let Atom::Constant(id) = atom else { return false };
        matches!(
            self.module.constants[id.0 as usize],
            uniform::Constant::Literal(Literal::Int(_) | Literal::Char(_))
        )
    }

    fn constants(&mut self, ids: &[uniform::ConstantId]) -> Vec<ConstantId> {
        deeper(|| ids.iter().map(|id| self.constant(*id)).collect())
    }
}
