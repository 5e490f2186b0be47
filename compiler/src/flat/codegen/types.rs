//! The data types that code uses, and all further ones that printing its values needs.

use std::sync::Arc;

use bytecode_spec::{Constructor, ConstructorId, DataType, MAX_TYPE_DEPTH, Type, TypeId};
use rustc_hash::FxHashMap;

use super::qualified;
use crate::base::name::Name;
use crate::flat::uniform::Environment;
use crate::flat::{self, Con, builtin};

pub struct Types<'a> {
    environment: &'a dyn Environment,
    used: Vec<Arc<flat::DataType>>,
    ids: FxHashMap<Name, Option<TypeId>>,
}

impl<'a> Types<'a> {
    pub fn new(environment: &'a dyn Environment) -> Self {
        Types { environment, used: vec![], ids: FxHashMap::default() }
    }

    pub fn id(&mut self, data_type: &Arc<flat::DataType>) -> TypeId {
        *self.ids.entry(data_type.name).or_default().get_or_insert_with(|| {
            self.used.push(data_type.clone());
            TypeId(self.used.len() as u32 - 1)
        })
    }

    pub fn constructor(&mut self, con: &Con) -> ConstructorId {
        ConstructorId { data_type: self.id(&con.data_type), index: con.index }
    }

    /// The types of some arguments and then of the result, and whether that is an action's.
    pub fn signature(&mut self, mut rest: &flat::Type, most_arguments: usize) -> (Vec<Type>, bool) {
        let mut signature = vec![];
        while let flat::Type::Function(argument, result) = rest
            && signature.len() < most_arguments
        {
            signature.push(self.convert(argument, false, 0));
            rest = result;
        }
        let returned = match rest {
            flat::Type::Named(_, arguments) if rest.is_action() => arguments.first(),
            _ => None,
        };
        signature.push(self.convert(returned.unwrap_or(rest), false, 0));
        (signature, returned.is_some())
    }

    pub fn finish(mut self) -> Vec<DataType> {
        let mut types = vec![];
        while let Some(data_type) = self.used.get(types.len()).cloned() {
            let convert = |constructor: &flat::Constructor| Constructor {
                name: constructor.name.to_string(),
                fields: self.convert_all(&constructor.fields, true, 0),
                infix: constructor.infix,
            };
            let constructors = data_type.constructors.iter().map(convert).collect();
            types.push(DataType {
                name: qualified(data_type.name),
                constructors,
                transparent: data_type.transparent,
            });
        }
        types
    }

    /// Only in a `field` does a type variable stand for something.
    fn convert(&mut self, given: &flat::Type, field: bool, depth: usize) -> Type {
        match given {
            _ if depth >= MAX_TYPE_DEPTH => Type::Unknown,
            flat::Type::Var(position, arguments) if field => {
                Type::Parameter(*position, self.convert_all(arguments, field, depth + 1))
            }
            flat::Type::Named(name, arguments) => match (name.module.as_str(), name.base.as_str()) {
                ("Prelude", "Char") => Type::Char,
                ("Prelude", "Int" | "Float" | "IO") => Type::Unknown,
                _ => match self.named(*name) {
                    Some(id) => Type::Data(id, self.convert_all(arguments, field, depth + 1)),
                    None => Type::Unknown,
                },
            },
            _ => Type::Unknown,
        }
    }

    fn convert_all(&mut self, given: &[flat::Type], field: bool, depth: usize) -> Vec<Type> {
        given.iter().map(|each| self.convert(each, field, depth)).collect()
    }

    fn named(&mut self, name: Name) -> Option<TypeId> {
        if let Some(&id) = self.ids.get(&name) {
            return id;
        }
        self.ids.insert(name, None);
        let data_type = builtin::named(name).or_else(|| self.environment.data_type(name))?;
        Some(self.id(&data_type))
    }
}
