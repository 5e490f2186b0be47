//! Data types, as far as matching, narrowing and printing need them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::base::name::{Name, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub name: Name,
    pub constructors: Vec<Constructor>,
    /// A newtype, whose one constructor never occurs in an expression.
    pub transparent: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub name: Symbol,
    pub fields: Vec<Type>,
    /// Its precedence, if a derived `show` prints it between its two fields.
    pub infix: Option<u8>,
}

/// A type without synonyms. Only printing looks at one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Unknown,
    /// A type variable, in a constructor the parameter at this position, with any arguments.
    Var(u32, Vec<Type>),
    /// A type constructor with some or all of its arguments, such as `Prelude.[]` or `Prelude.IO`.
    Named(Name, Vec<Type>),
    Function(Box<Type>, Box<Type>),
}

impl Type {
    /// Whether it is `IO t`.
    pub fn is_action(&self) -> bool {
        matches!(self, Type::Named(name, _) if (name.module.as_str(), name.base.as_str()) == ("Prelude", "IO"))
    }
}

/// A use of a constructor. It carries its type, so no pass needs a table to find its siblings.
#[derive(Clone, Debug)]
pub struct Con {
    pub data_type: Arc<DataType>,
    pub index: u32,
}

impl Con {
    pub fn declaration(&self) -> &Constructor {
        &self.data_type.constructors[self.index as usize]
    }

    pub fn name(&self) -> Name {
        Name { module: self.data_type.name.module, base: self.declaration().name }
    }

    pub fn arity(&self) -> usize {
        self.declaration().fields.len()
    }
}

impl PartialEq for Con {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.data_type.name == other.data_type.name
    }
}

impl Eq for Con {}

impl Hash for Con {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.data_type.name, self.index).hash(state);
    }
}
