//! The things that a module can declare. Their types live in the [`Store`] of one compilation.

use std::rc::Rc;
use std::sync::Arc;

use crate::base::name::{Name, Symbol};
use crate::curry::env::types::{Constraint, Scheme, Store, Type};
use crate::curry::syntax::is_operator;
use crate::curry::syntax::tree::Fixity;
use crate::flat::{self, Con, DataType};

pub struct Value {
    pub name: Name,
    pub scheme: Scheme,
    pub fixity: Fixity,
    pub sort: Sort,
}

#[derive(Clone)]
pub enum Sort {
    /// The arity counts dictionaries; the positions of plural arguments do not.
    Function {
        arity: u32,
        plural: Vec<u32>,
    },
    Constructor(Rc<Data>, u32),
    Label(Rc<Data>),
    /// Its scheme starts with the variables of the class, and its context with the class.
    Method(Rc<Class>, u32),
}

/// What a name among the types can mean.
#[derive(Clone)]
pub enum Entity {
    Data(Rc<Data>),
    Synonym(Rc<Synonym>),
    Class(Rc<Class>),
}

pub struct Data {
    pub name: Name,
    pub kind: Type,
    pub parameters: u32,
    pub constructors: Vec<Constructor>,
    pub flat: Arc<DataType>,
}

pub struct Constructor {
    pub name: Symbol,
    pub precedence: u8,
    pub fields: Vec<Type>,
    /// One for each field, or none.
    pub labels: Vec<Symbol>,
}

pub struct Synonym {
    pub kind: Type,
    pub parameters: u32,
    pub body: Type,
}

pub struct Class {
    pub name: Name,
    /// One for each parameter.
    pub kinds: Vec<Type>,
    pub superclasses: Vec<Constraint>,
    pub dependencies: Vec<Dependency>,
    pub methods: Vec<Method>,
    pub dictionary: Con,
}

/// The parameters at the positions `from` determine those at `to`.
pub struct Dependency {
    pub from: Vec<u32>,
    pub to: Vec<u32>,
}

pub struct Method {
    pub name: Symbol,
    /// The arity of its default, not counting the dictionary of the class.
    pub default: Option<u32>,
}

#[derive(Clone)]
pub struct Instance {
    /// The function that builds its dictionary.
    pub name: Name,
    pub variables: u32,
    pub context: Vec<Constraint>,
    pub head: Constraint,
    /// For each method, the arity of its function, not counting the dictionaries of the context.
    pub arities: Vec<u32>,
}

impl Data {
    pub fn new(
        name: Name,
        kind: Type,
        parameters: u32,
        newtype: bool,
        constructors: Vec<Constructor>,
        types: &Store,
    ) -> Self {
        let flatten = |constructor: &Constructor| flat::Constructor {
            name: constructor.name,
            fields: constructor.fields.iter().map(|&field| types.to_flat(field)).collect(),
            infix: constructor.is_infix().then_some(constructor.precedence),
        };
        let flat =
            DataType { name, constructors: constructors.iter().map(flatten).collect(), transparent: newtype };
        Data { name, kind, parameters, constructors, flat: Arc::new(flat) }
    }

    pub fn con(&self, index: usize) -> Con {
        Con { data_type: self.flat.clone(), index: index as u32 }
    }

    pub fn is_newtype(&self) -> bool {
        self.flat.transparent
    }

    /// The type applied to its parameters.
    pub fn applied(&self, types: &mut Store) -> Type {
        let head = types.named(self.name);
        let parameters = types.bound(0..self.parameters);
        types.apply_all(head, &parameters)
    }
}

impl Constructor {
    /// Whether derived instances write it between its fields.
    pub fn is_infix(&self) -> bool {
        self.fields.len() == 2 && self.labels.is_empty() && is_operator(self.name)
    }

    pub fn position_of(&self, label: Symbol) -> Option<usize> {
        self.labels.iter().position(|&own| own == label)
    }
}

impl Class {
    pub fn new(
        name: Name,
        kinds: Vec<Type>,
        superclasses: Vec<Constraint>,
        dependencies: Vec<Dependency>,
        methods: Vec<Method>,
    ) -> Self {
        let base = Symbol::new(&format!("{}#", name.base));
        let fields = vec![flat::Type::Unknown; superclasses.len() + methods.len()];
        let constructors = vec![flat::Constructor { name: base, fields, infix: None }];
        let data_type = Arc::new(DataType { name: Name { base, ..name }, constructors, transparent: false });
        Class { name, kinds, superclasses, dependencies, methods, dictionary: Con { data_type, index: 0 } }
    }

    /// The function that is the default of a method.
    pub fn default_function(&self, method: Symbol) -> Name {
        Name { base: Symbol::new(&format!("{method}#default")), ..self.name }
    }

    /// The function that takes a superclass's dictionary from one of this class.
    pub fn superclass_function(&self, index: usize) -> Name {
        Name { base: Symbol::new(&format!("{}#super{index}", self.name.base)), ..self.name }
    }
}

impl Dependency {
    /// The determining and the determined ones among the arguments of a constraint.
    pub fn sides(&self, arguments: &[Type]) -> (Vec<Type>, Vec<Type>) {
        let pick = |positions: &[u32]| {
            positions.iter().filter_map(|&at| arguments.get(at as usize).copied()).collect()
        };
        (pick(&self.from), pick(&self.to))
    }
}

impl Instance {
    pub fn method_function(&self, method: Symbol) -> Name {
        Name { base: Symbol::new(&format!("{method}#{}", self.name.base)), ..self.name }
    }

    /// What it is filed under, beside its class.
    pub fn key(&self, types: &Store) -> Option<Name> {
        types.head_name(*self.head.arguments.first()?)
    }
}

impl Entity {
    /// The constructors and labels of a type, or the methods of a class.
    pub fn members(&self) -> Vec<Symbol> {
        match self {
            Entity::Data(data) => {
                let names = data.constructors.iter().map(|constructor| constructor.name);
                names
                    .chain(data.constructors.iter().flat_map(|constructor| constructor.labels.clone()))
                    .collect()
            }
            Entity::Synonym(_) => Vec::new(),
            Entity::Class(class) => class.methods.iter().map(|method| method.name).collect(),
        }
    }
}
