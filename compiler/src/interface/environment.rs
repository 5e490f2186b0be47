//! Everything that one compilation knows, by its original name: what the module declares, what is
//! built in, and what has been decoded from interfaces so far.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::entity::{Class, Constructor, Data, Entity, Instance, Sort, Value};
use super::read::Reader;
use super::{Interface, write};
use crate::front::known::{self, KNOWN};
use crate::name::{Name, Symbol};
use crate::syntax::tree::{Associativity, Fixity};
use crate::types::{Constraint, Scheme, Store, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueId(u32);

/// A class, and the head of an instance's first type unless that is a variable.
type InstanceKey = (Name, Option<Name>);

/// How many superclasses of one constraint are followed.
const MAX_IMPLIED: usize = 10_000;

/// In `constraint`, the types `from` determine the types `to`.
pub struct Determination {
    /// The class, and the position of the dependency in it.
    pub dependency: (Name, usize),
    pub constraint: Constraint,
    pub from: Vec<Type>,
    pub to: Vec<Type>,
}

#[derive(Default)]
pub struct Environment {
    pub types: Store,
    interfaces: FxHashMap<Symbol, Interface>,
    with_orphans: Vec<Symbol>,
    values: Vec<Rc<Value>>,
    value_ids: FxHashMap<Name, ValueId>,
    entities: FxHashMap<Name, Entity>,
    instances: FxHashMap<InstanceKey, Vec<Rc<Instance>>>,
    /// For each class whose instances have all been needed, the keys that they are filed under.
    instance_keys: FxHashMap<Name, Vec<Option<Name>>>,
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

    /// A constraint's direct superclasses, in the order of its dictionary.
    pub fn superclasses(&mut self, constraint: &Constraint) -> Vec<Constraint> {
        let Some(class) = self.class(constraint.class) else { return Vec::new() };
        class
            .superclasses
            .iter()
            .map(|parent| self.types.substitute_in(parent, &constraint.arguments))
            .collect()
    }

    /// A constraint and all that follow from it by superclasses. Each but the first comes with the
    /// position of the one that it follows from, and its position among the superclasses of that.
    pub fn implied(&mut self, constraint: &Constraint) -> Vec<(Constraint, Option<(usize, usize)>)> {
        let mut implied = vec![(constraint.clone(), None)];
        let mut next = 0;
        while next < implied.len().min(MAX_IMPLIED) {
            for (index, parent) in self.superclasses(&implied[next].0).into_iter().enumerate() {
                if !implied.iter().any(|(known, _)| self.types.same_constraint(known, &parent)) {
                    implied.push((parent, Some((next, index))));
                }
            }
            next += 1;
        }
        implied
    }

    /// What the functional dependencies of a constraint's class, and of its superclasses, say of its types.
    pub fn determinations(&mut self, constraint: &Constraint) -> Vec<Determination> {
        let mut found = Vec::new();
        for (constraint, _) in
            if constraint.arguments.len() > 1 { self.implied(constraint) } else { Vec::new() }
        {
            let Some(class) = self.class(constraint.class) else { continue };
            found.extend(class.dependencies.iter().enumerate().map(|(index, dependency)| {
                let (from, to) = dependency.sides(&constraint.arguments);
                Determination { dependency: (class.name, index), from, to, constraint: constraint.clone() }
            }));
        }
        found
    }

    /// Whether `class` is `ancestor` or has it among its superclasses, however far up.
    pub fn descends_from(&mut self, class: Name, ancestor: Name) -> bool {
        let (mut work, mut seen) = (vec![class], FxHashSet::default());
        while let Some(class) = work.pop() {
            if class == ancestor {
                return true;
            }
            if let Some(class) = self.class(class).filter(|_| seen.insert(class)) {
                work.extend(class.superclasses.iter().map(|parent| parent.class));
            }
        }
        false
    }

    /// The instances that a constraint could match, now or once more is known of its types.
    pub fn candidates(&mut self, constraint: &Constraint) -> Vec<Rc<Instance>> {
        let class = constraint.class;
        let keys = match constraint.arguments.first().and_then(|&first| self.types.head_name(first)) {
            Some(head) => vec![Some(head), None],
            None => self.keys_of(class).clone(),
        };
        keys.into_iter().flat_map(|head| self.filed_under((class, head)).clone()).collect()
    }

    /// The most specific instance that matches, with the values of its variables, unless another might
    /// turn out to fit as well.
    pub fn best_instance(&mut self, constraint: &Constraint) -> Option<(Rc<Instance>, Vec<Option<Type>>)> {
        let mut candidates = self.candidates(constraint);
        let types = &self.types;
        let fit = |instance: &Instance, to: &[Type]| {
            types.matching(&instance.head.arguments, instance.variables, to)
        };
        if candidates.len() > 1 {
            candidates.retain(|instance| types.might_match(&instance.head.arguments, &constraint.arguments));
        }
        candidates.iter().find_map(|best| {
            let values = fit(best, &constraint.arguments)?;
            let mut others = candidates.iter().filter(|other| other.name != best.name);
            others.all(|other| fit(other, &best.head.arguments).is_some()).then(|| (best.clone(), values))
        })
    }

    /// Adds an instance of this module, or replaces the one of the same name.
    pub fn define_instance(&mut self, instance: Rc<Instance>) {
        self.remove_instance(&instance);
        let (class, head) = (instance.head.class, instance.key(&self.types));
        let filed = self.filed_under((class, head));
        filed.push(instance);
        if let Some(keys) = self.instance_keys.get_mut(&class).filter(|keys| !keys.contains(&head)) {
            keys.push(head);
        }
    }

    pub fn remove_instance(&mut self, instance: &Instance) {
        let key = (instance.head.class, instance.key(&self.types));
        self.filed_under(key).retain(|other| other.name != instance.name);
    }

    fn keys_of(&mut self, class: Name) -> &Vec<Option<Name>> {
        self.instance_keys.entry(class).or_insert_with(|| {
            let prefix = format!("i {} ", write::spelled(class));
            let stored = self.interfaces.values().flat_map(|interface| interface.facts(prefix.clone()));
            let stored = stored.filter_map(|fact| fact.split(' ').next());
            let stored = stored.map(|head| (head != "_").then(|| super::read::name(head)));
            let defined = self.instances.keys().filter(|key| key.0 == class).map(|key| key.1);
            let mut keys: Vec<_> = stored.chain(defined).collect();
            keys.sort_unstable();
            keys.dedup();
            keys
        })
    }

    fn filed_under(&mut self, key @ (class, head): InstanceKey) -> &mut Vec<Rc<Instance>> {
        if !self.instances.contains_key(&key) {
            let mut modules = self.with_orphans.clone();
            modules.extend([Some(class), head].into_iter().flatten().map(|name| name.module));
            modules.sort_unstable();
            modules.dedup();
            let mut found = Vec::new();
            for module in modules {
                let Some(interface) = self.interface(module).cloned() else { continue };
                let facts = interface.facts(write::instance_key(class, head) + " ");
                found.extend(
                    facts.filter_map(|fact| Reader::new(self, fact).instance(module, class)).map(Rc::new),
                );
            }
            self.instances.insert(key, found);
        }
        self.instances.entry(key).or_default()
    }
}
