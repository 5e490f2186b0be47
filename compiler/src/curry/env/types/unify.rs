//! Making two types equal, and asking whether they are or could be.

use rustc_hash::FxHashSet;

use super::store::{Constraint, Node, Store, Type};
use crate::flat::deeper;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    Different(Type, Type),
    Infinite,
    /// A signature's variable would become the type of something outside that signature.
    Escapes(Type),
    /// This variable is the type of a numeric pattern, and would be neither `Int` nor `Float`.
    NotNumeric(Type),
}

impl Store {
    pub fn unify(&mut self, left: Type, right: Type) -> Result<(), Clash> {
        let left = self.find(left);
        let right = self.find(right);
        if left == right {
            return Ok(());
        }
        match (self.node(left), self.node(right)) {
            (Node::Open { .. }, Node::Open { level }) if right > left => self.solve(right, level, left),
            (Node::Open { level }, _) => self.solve(left, level, right),
            (_, Node::Open { level }) => self.solve(right, level, left),
            (Node::Unknown, _) | (_, Node::Unknown) => {
                for variable in self.variables(&[left, right]) {
                    if let Node::Open { .. } = self.node(variable) {
                        self.set(variable, Node::Link(Type::UNKNOWN));
                    }
                }
                Ok(())
            }
            (Node::Apply(f, a), Node::Apply(g, b)) => {
                deeper(|| self.unify(f, g).and_then(|()| self.unify(a, b)))?;
                // Merging them keeps a second visit to shared parts from costing anything.
                let left = self.find(left);
                let right = self.find(right);
                match (self.is_ground(left), self.is_ground(right)) {
                    _ if left == right => {}
                    (true, false) => self.set(right, Node::Link(left)),
                    (false, true) => self.set(left, Node::Link(right)),
                    _ => self.set(left.max(right), Node::Link(left.min(right))),
                }
                Ok(())
            }
            _ => Err(Clash::Different(left, right)),
        }
    }

    /// The parameter and the result of a type that is, or can be made, that of a function.
    pub fn make_function(&mut self, of: Type, level: u32) -> Option<(Type, Type)> {
        self.as_function(of).or_else(|| {
            let parameter = self.open(level);
            let result = self.open(level);
            let function = self.function(&[parameter], result);
            self.unify(of, function).ok().map(|()| (parameter, result))
        })
    }

    fn solve(&mut self, variable: Type, level: u32, solution: Type) -> Result<(), Clash> {
        if self.numeric.contains(&variable) {
            match self.node(solution) {
                Node::Open { .. } => _ = self.numeric.insert(solution),
                _ if [Type::INT, Type::FLOAT, Type::UNKNOWN].contains(&solution) => {}
                _ => return Err(Clash::NotNumeric(variable)),
            }
        }
        let mut outcome = Ok(());
        self.for_each_variable(&[solution], &mut |inner| match self.node(inner) {
            _ if inner == variable => outcome = Err(Clash::Infinite),
            Node::Open { level: own } if own > level => self.set(inner, Node::Open { level }),
            Node::Rigid { level: own, .. } if own > level => outcome = Err(Clash::Escapes(inner)),
            _ => {}
        });
        outcome?;
        self.set(variable, Node::Link(solution));
        self.oldest_solved = self.oldest_solved.min(variable);
        Ok(())
    }

    /// Keeps the variables of `types` from being generalised deeper than `level`.
    pub fn lower(&self, types: &[Type], level: u32) {
        self.for_each_variable(types, &mut |variable| {
            if self.is_open_below(variable, level) {
                self.set(variable, Node::Open { level });
            }
        });
    }

    pub fn equal(&self, left: &[Type], right: &[Type]) -> bool {
        self.agree(left, right, &mut |_, _| false)
    }

    pub fn same_constraint(&self, left: &Constraint, right: &Constraint) -> bool {
        left.class == right.class && self.equal(&left.arguments, &right.arguments)
    }

    /// Whether some choice of open variables, and of the bound ones of `pattern`, might make them equal.
    pub fn might_match(&self, pattern: &[Type], target: &[Type]) -> bool {
        let either_is_open =
            |left, right| [left, right].iter().any(|&of| matches!(self.node(of), Node::Open { .. }));
        // A bound variable that occurs again must stand for one type in all its places.
        let mut places: Vec<(u32, Type)> = Vec::new();
        self.agree(pattern, target, &mut |pattern, target| {
            let Node::Bound(position) = self.node(pattern) else { return either_is_open(pattern, target) };
            let mut earlier = places.iter().filter(|place| place.0 == position);
            let fits = earlier.all(|place| self.agree(&[place.1], &[target], &mut &either_is_open));
            places.push((position, target));
            fits
        })
    }

    /// The values of the bound variables of `pattern` that make it `target`. Those that it does not
    /// mention stay `None`.
    pub fn matching(&self, pattern: &[Type], variables: u32, target: &[Type]) -> Option<Vec<Option<Type>>> {
        let mut values = vec![None; variables as usize];
        let mut work: Vec<(Type, Type)> = pattern.iter().copied().zip(target.iter().copied()).collect();
        let mut seen = FxHashSet::default();
        while let Some((pattern, target)) = work.pop() {
            let fits = match (self.node(pattern), self.node(target)) {
                (Node::Bound(position), _) => {
                    let value = *values.get_mut(position as usize)?.get_or_insert(target);
                    self.equal(&[value], &[target])
                }
                (Node::Apply(f, a), Node::Apply(g, b)) => {
                    if seen.insert((pattern, target)) {
                        work.extend([(a, b), (f, g)]);
                    }
                    true
                }
                _ => self.find(pattern) == self.find(target),
            };
            if !fits {
                return None;
            }
        }
        Some(values)
    }

    /// Compares structurally, and asks `excused` about each pair of parts that differ.
    fn agree(&self, left: &[Type], right: &[Type], excused: &mut impl FnMut(Type, Type) -> bool) -> bool {
        let mut roots = left.iter().copied().zip(right.iter().copied());
        let mut work = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = work.pop().or_else(|| roots.next()) {
            let left = self.find(left);
            let right = self.find(right);
            match (self.node(left), self.node(right)) {
                _ if left == right => {}
                (Node::Bound(first), Node::Bound(second)) if first == second => {}
                (Node::Apply(f, a), Node::Apply(g, b)) => {
                    if seen.insert((left, right)) {
                        work.extend([(a, b), (f, g)]);
                    }
                }
                _ if excused(left, right) => {}
                _ => return false,
            }
        }
        true
    }
}
