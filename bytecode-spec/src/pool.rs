//! A constant table under construction.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::module::Constant;
use crate::operand::ConstantId;

/// Builds a module's constants so that equal ones share an entry. Floats are equal if their bits are.
#[derive(Debug, Default)]
pub struct ConstantPool {
    constants: Vec<Constant>,
    first: FxHashMap<Exact, ConstantId>,
}

impl ConstantPool {
    /// The first entry that equals `constant`, added if there is none.
    pub fn intern(&mut self, constant: Constant) -> ConstantId {
        *self.first.entry(Exact(constant)).or_insert_with_key(|constant| {
            self.constants.push(constant.0.clone());
            ConstantId(self.constants.len() as u32 - 1)
        })
    }

    /// Adds an entry even if an equal one exists.
    pub fn push(&mut self, constant: Constant) -> ConstantId {
        let id = ConstantId(self.constants.len() as u32);
        self.first.entry(Exact(constant.clone())).or_insert(id);
        self.constants.push(constant);
        id
    }

    /// The finished table.
    pub fn into_constants(self) -> Vec<Constant> {
        self.constants
    }
}

#[derive(Debug)]
struct Exact(Constant);

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Constant::Float(left), Constant::Float(right)) => left.to_bits() == right.to_bits(),
            (left, right) => left == right,
        }
    }
}

impl Eq for Exact {}

impl Hash for Exact {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Constant::Int(value) => value.hash(state),
            Constant::Float(value) => value.to_bits().hash(state),
            Constant::Char(code) => code.hash(state),
            Constant::String(text) => text.hash(state),
            Constant::Constructor(constructor, fields) => (constructor, fields).hash(state),
            Constant::Function(function, arguments) => (function, arguments).hash(state),
        }
    }
}
