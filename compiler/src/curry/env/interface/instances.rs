//! Finds the instances for a constraint. Those of imports are decoded when their class and type are first needed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::read::Reader;
use super::{Environment, Instance, write};
use crate::base::name::Name;
use crate::curry::env::types::{Constraint, Type};

/// A class, and the head of an instance's first type unless that is a variable.
type InstanceKey = (Name, Option<Name>);

#[derive(Default)]
pub(super) struct Instances {
    filed: FxHashMap<InstanceKey, Vec<Rc<Instance>>>,
    /// For each class whose instances have all been needed, the keys that they are filed under.
    keys: FxHashMap<Name, Vec<Option<Name>>>,
}

impl Environment {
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
        let class = instance.head.class;
        let head = instance.key(&self.types);
        let filed = self.filed_under((class, head));
        filed.push(instance);
        if let Some(keys) = self.instances.keys.get_mut(&class).filter(|keys| !keys.contains(&head)) {
            keys.push(head);
        }
    }

    pub fn remove_instance(&mut self, instance: &Instance) {
        let key = (instance.head.class, instance.key(&self.types));
        self.filed_under(key).retain(|other| other.name != instance.name);
    }

    fn keys_of(&mut self, class: Name) -> &Vec<Option<Name>> {
        self.instances.keys.entry(class).or_insert_with(|| {
            let prefix = format!("i {} ", write::spelled(class));
            let stored = self.interfaces.values().flat_map(|interface| interface.facts(prefix.clone()));
            let stored = stored.filter_map(|fact| fact.split(' ').next());
            let stored = stored.map(|head| (head != "_").then(|| super::read::name(head)));
            let defined = self.instances.filed.keys().filter(|key| key.0 == class).map(|key| key.1);
            let mut keys: Vec<_> = stored.chain(defined).collect();
            keys.sort_unstable();
            keys.dedup();
            keys
        })
    }

    fn filed_under(&mut self, key @ (class, head): InstanceKey) -> &mut Vec<Rc<Instance>> {
        if !self.instances.filed.contains_key(&key) {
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
            self.instances.filed.insert(key, found);
        }
        self.instances.filed.entry(key).or_default()
    }
}
