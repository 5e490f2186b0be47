//! What follows from a constraint by the superclasses and the functional dependencies of its class.

use rustc_hash::FxHashSet;

use super::Environment;
use crate::base::name::Name;
use crate::curry::env::types::{Constraint, Type};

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

impl Environment {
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
        let mut work = vec![class];
        let mut seen = FxHashSet::default();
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
}
