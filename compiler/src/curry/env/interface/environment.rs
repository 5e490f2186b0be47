//! Everything that one compilation knows, by its original name: what the module declares, what is
//! built in, and what has been decoded from interfaces so far.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Interface;
use super::entity::{Class, Constructor, Data, Entity, Sort, Value};
use super::instances::Instances;
use super::read::Reader;
use crate::base::known::{self, KNOWN};
use crate::base::name::{Name, Symbol};
use crate::curry::env::types::{Scheme, Store, Type};
use crate::curry::syntax::tree::{Associativity, Fixity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueId(u32);

#[derive(Default)]
pub struct Environment {
    pub types: Store,
    /// Whether interfaces may be those of faulty modules, in which some types are unknown.
    pub admits_unknown_types: bool,
    pub(super) interfaces: FxHashMap<Symbol, Interface>,
    pub(super) with_orphans: Vec<Symbol>,
    values: Vec<Rc<Value>>,
    value_ids: FxHashMap<Name, ValueId>,
    entities: FxHashMap<Name, Entity>,
    pub(super) instances: Instances,
}

impl Environment {
    /// Of two interfaces of one module, the later counts.
    pub fn new(interfaces: impl Iterator<Item = Interface>) -> Self {
        let interfaces: FxHashMap<_, _> = interfaces.map(|interface| (interface.name(), interface)).collect();
        let with_orphans =
            interfaces.values().filter(|interface| interface.0.has_orphans).map(Interface::name);
        Environment { with_orphans: with_orphans.collect(), interfaces, ..Environment::default() }
    }

    pub fn interface(&self, module: Symbol) -> Option<&Interface> {
        self.interfaces.get(&module)
    }

    pub fn value(&self, id: ValueId) -> Rc<Value> {
        self.values[id.0 as usize].clone()
    }

    pub fn find_value(&mut self, name: Name) -> Option<ValueId> {
        if !self.value_ids.contains_key(&name) {
            if name.module == KNOWN.prelude && known::is_built_in(name.base) {
                self.entity(if name == KNOWN.cons { KNOWN.list } else { name });
            } else {
                let interface = self.interface(name.module)?.clone();
                let value = Reader::new(self, interface.fact("v ", name.base)?).value(name)?;
                self.define_value(value);
            }
        }
        self.value_ids.get(&name).copied()
    }

    pub fn value_named(&mut self, name: Name) -> Option<Rc<Value>> {
        self.find_value(name).map(|id| self.value(id))
    }

    pub fn define_value(&mut self, value: Value) {
        self.value_ids.insert(value.name, ValueId(self.values.len() as u32));
        self.values.push(Rc::new(value));
    }

    pub fn entity(&mut self, name: Name) -> Option<Entity> {
        if !self.entities.contains_key(&name) {
            if name.module == KNOWN.prelude && known::is_built_in(name.base) {
                self.define_built_in(name)?;
            } else {
                let interface = self.interface(name.module)?.clone();
                let entity = Reader::new(self, interface.fact("t ", name.base)?).entity(name)?;
                self.define_entity(name, entity);
            }
        }
        self.entities.get(&name).cloned()
    }

    pub fn define_entity(&mut self, name: Name, entity: Entity) {
        self.entities.insert(name, entity);
    }

    pub fn data(&mut self, name: Name) -> Option<Rc<Data>> {
        if let Entity::Data(data) = self.entity(name)? { Some(data) } else { None }
    }

    pub fn class(&mut self, name: Name) -> Option<Rc<Class>> {
        if let Entity::Class(class) = self.entity(name)? { Some(class) } else { None }
    }

    /// Defines a type with its constructors.
    pub fn define_data(&mut self, data: Data, fixity: impl Fn(Symbol) -> Fixity) -> Rc<Data> {
        let data = Rc::new(data);
        let result = data.applied(&mut self.types);
        for (index, constructor) in (0..).zip(&data.constructors) {
            let body = self.types.function(&constructor.fields, result);
            self.define_value(Value {
                name: Name { base: constructor.name, ..data.name },
                scheme: Scheme { variables: data.parameters, context: Vec::new(), body },
                fixity: fixity(constructor.name),
                sort: Sort::Constructor(data.clone(), index),
            });
        }
        self.define_entity(data.name, Entity::Data(data.clone()));
        data
    }

    fn define_built_in(&mut self, name: Name) -> Option<()> {
        let plain =
            |name: Name, fields| Constructor { name: name.base, precedence: 5, fields, labels: Vec::new() };
        let (parameters, constructors) = if name == KNOWN.arrow {
            (2, Vec::new())
        } else if name == KNOWN.list {
            let element = self.types.bound(0..1)[0];
            let fields = vec![element, self.types.apply(Type::LIST, element)];
            (1, vec![plain(name, Vec::new()), plain(KNOWN.cons, fields)])
        } else {
            let size = known::tuple_size(name.base)? as u32;
            (size, vec![plain(name, self.types.bound(0..size))])
        };
        let kind = self.types.function(&vec![Type::STAR; parameters as usize], Type::STAR);
        let data = Data::new(name, kind, parameters, false, constructors, &self.types);
        self.define_data(data, |_| Fixity { associativity: Associativity::Right, precedence: 5 });
        Some(())
    }
}
