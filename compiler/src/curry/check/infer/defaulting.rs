//! Chooses types that nothing in the program fixes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Wanted};
use crate::base::known::KNOWN;
use crate::base::name::Name;
use crate::curry::env::types::{Constraint, Node, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Defaults {
    /// Numbers, and what needs nothing but `Data`.
    InModule,
    /// Also monads, and whatever the unit can be.
    ForGoal,
}

impl Checker<'_, '_> {
    /// Solves what a function with a signature wants. Only what depends on the types of its surroundings,
    /// at level `outer`, and not on its own variables, is left to them.
    pub(super) fn solve_or_default(&mut self, wanted: Vec<Wanted>, outer: u32, defaults: Defaults) {
        let wanted = self.solve(wanted);
        let (deferred, own): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|wanted| self.belongs_outside(wanted, outer));
        deferred.iter().for_each(|wanted| self.cx.env.types.lower(&wanted.constraint.arguments, outer));
        self.wanted.extend(deferred);
        for wanted in self.resolve_ambiguity(own, outer, defaults, &FxHashSet::default()) {
            if self.belongs_outside(&wanted, outer) {
                self.wanted.push(wanted)
            } else {
                self.no_instance(&wanted, false)
            }
        }
    }

    /// Decides what was left to the top level: the types of numeric patterns that no use has fixed.
    pub(super) fn default_top_level(&mut self) {
        let wanted = std::mem::take(&mut self.wanted);
        self.level = 1;
        for variable in self.variables_in(&wanted) {
            self.cx.env.types.set(variable, Node::Open { level: self.level });
        }
        self.solve_or_default(wanted, 0, Defaults::InModule);
    }

    fn belongs_outside(&self, wanted: &Wanted, outer: u32) -> bool {
        let types = &self.cx.env.types;
        let variables: Vec<Node> =
            types.variables(&wanted.constraint.arguments).into_iter().map(|each| types.node(each)).collect();
        variables.iter().any(|node| matches!(node, Node::Open { level } if *level <= outer))
            && !variables.iter().any(|node| matches!(node, Node::Rigid { level, .. } if *level > outer))
    }

    pub(super) fn variables_in(&self, wanted: &[Wanted]) -> Vec<Type> {
        let arguments: Vec<Type> =
            wanted.iter().flat_map(|wanted| &wanted.constraint.arguments).copied().collect();
        self.cx.env.types.variables(&arguments)
    }

    /// Gives a default to each variable that is deeper than `outer` and not `visible`, or reports it.
    pub(super) fn resolve_ambiguity(
        &mut self,
        mut wanted: Vec<Wanted>,
        outer: u32,
        defaults: Defaults,
        visible: &FxHashSet<Type>,
    ) -> Vec<Wanted> {
        loop {
            let mut ambiguous = self.variables_in(&wanted);
            ambiguous.retain(|variable| {
                self.cx.env.types.is_open_below(*variable, outer) && !visible.contains(variable)
            });
            if ambiguous.is_empty() {
                return wanted;
            }
            let mut classes: FxHashMap<Type, Vec<Name>> = FxHashMap::default();
            let mut dependent = Vec::new();
            for Wanted { constraint, .. } in &wanted {
                if let [only] = constraint.arguments[..] {
                    classes.entry(self.cx.env.types.find(only)).or_default().push(constraint.class);
                }
                dependent.extend(self.cx.env.determinations(constraint).into_iter().flat_map(|each| each.to));
            }
            // What a dependency determines may follow from the other defaults, so it waits for them.
            let dependent: FxHashSet<Type> = self.cx.env.types.variables(&dependent).into_iter().collect();
            let (later, first): (Vec<Type>, Vec<Type>) =
                ambiguous.iter().partition(|variable| dependent.contains(variable));
            let progress = [first, later].into_iter().any(|variables| {
                let chosen = variables
                    .into_iter()
                    .filter_map(|variable| self.choose(variable, classes.get(&variable)?, defaults));
                chosen.count() > 0
            });
            if !progress {
                self.report_ambiguity(&mut wanted, &ambiguous);
            }
            wanted = self.solve(wanted);
        }
    }

    fn choose(&mut self, variable: Type, classes: &[Name], defaults: Defaults) -> Option<()> {
        let env = &mut self.cx.env;
        let candidates = if classes.contains(&KNOWN.numeric_pattern) {
            vec![Type::INT, Type::FLOAT]
        } else if classes.iter().any(|&class| env.descends_from(class, KNOWN.num)) {
            self.defaults.clone()
        } else if defaults == Defaults::ForGoal {
            vec![Type::UNIT, Type::IO, Type::INT, Type::FLOAT]
        } else {
            Vec::from_iter(classes.iter().all(|&class| class == KNOWN.data).then_some(Type::UNIT))
        };
        let mut classes = classes.to_vec();
        classes.retain(|&class| class != KNOWN.numeric_pattern);
        let mut fits = |candidate: &Type| {
            classes
                .iter()
                .all(|&class| env.best_instance(&Constraint { class, arguments: vec![*candidate] }).is_some())
        };
        let chosen = candidates.into_iter().find(&mut fits)?;
        env.types.unify(variable, chosen).ok()
    }

    /// Reports each variable once, and drops the constraints on them.
    fn report_ambiguity(&mut self, wanted: &mut Vec<Wanted>, ambiguous: &[Type]) {
        let ambiguous: FxHashSet<Type> = ambiguous.iter().copied().collect();
        let mut groups: Vec<Vec<Wanted>> = Vec::new();
        let mut positions: FxHashMap<Type, usize> = FxHashMap::default();
        for each in std::mem::take(wanted) {
            let variables = self.cx.env.types.variables(&each.constraint.arguments);
            let Some(variable) = variables.into_iter().find(|variable| ambiguous.contains(variable)) else {
                wanted.push(each);
                continue;
            };
            let position = *positions.entry(variable).or_insert(groups.len());
            groups.resize_with(positions.len(), Vec::new);
            groups[position].push(each);
        }
        groups.iter().for_each(|group| self.ambiguous(group));
    }
}
