//! Equations that must be `True`, and so may bind unknowns.
//!
//! `conditions` finds them. Each becomes a call of a *solver*: a function with the results of `==` or `===`,
//! except that it need not look for the ways in which an unknown makes them `False`. `solvers` writes one for
//! each derived or built-in instance, and `offers` passes it around in the dictionary.

mod conditions;
mod offers;
mod solvers;

pub(super) use solvers::Derived;

use super::Lowering;
use super::build::{self, Frame, on, wrap};
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::curry::check::infer::EvidenceId;
use crate::curry::env::interface::Instance;
use crate::curry::env::types::Type;
use crate::flat::{Expr, Origin, builtin};

/// A class with an equality.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Equality {
    Eq,
    Data,
}

impl Equality {
    pub(super) fn of(class: Name) -> Option<Self> {
        [(KNOWN.eq, Equality::Eq), (KNOWN.data, Equality::Data)]
            .into_iter()
            .find_map(|(name, equality)| (name == class).then_some(equality))
    }

    fn method(self) -> Name {
        Name::prelude(if self == Equality::Eq { "==" } else { "===" })
    }

    /// The Prelude's function that solves an equation, given a dictionary.
    fn overloaded_solver(self) -> Name {
        Name::prelude(if self == Equality::Eq { "Eq#solve" } else { "Data#solve" })
    }

    fn solver(self, instance: &Instance) -> Name {
        suffixed(instance.method_function(self.method().base), "solve")
    }
}

impl Lowering<'_, '_, '_> {
    /// The equation between two `sides`, where only `True` is of use.
    fn equation(
        &mut self,
        equality: Equality,
        dictionary: EvidenceId,
        sides: Vec<Expr>,
        origin: Origin,
    ) -> Expr {
        // Against a constructor without fields, narrowing binds all there is to bind.
        if sides.iter().any(|side| matches!(side, Expr::Construct(_, fields) if fields.is_empty())) {
            return self.call_named(equality.method(), Some(dictionary), sides, origin);
        }
        self.known_solver(equality, dictionary, sides, origin).unwrap_or_else(|sides| {
            let dictionary = self.dictionary_list(&[dictionary], origin);
            Expr::Call(equality.overloaded_solver(), dictionary.into_iter().chain(sides).collect(), origin)
        })
    }

    /// `/=` of two `sides`, where only `False` is of use.
    fn disequation(&mut self, dictionary: EvidenceId, sides: Vec<Expr>, origin: Origin) -> Expr {
        match self.known_solver(Equality::Eq, dictionary, sides, origin) {
            Ok(equation) => negation(equation, origin),
            Err(sides) => {
                let dictionary = self.dictionary_list(&[dictionary], origin);
                Expr::Call(offers::refuter(), dictionary.into_iter().chain(sides).collect(), origin)
            }
        }
    }

    /// The direct call of a solver, or else the `sides` again. An imported instance may have been stored
    /// without one, so only its dictionary can tell.
    fn known_solver(
        &mut self,
        equality: Equality,
        dictionary: EvidenceId,
        sides: Vec<Expr>,
        origin: Origin,
    ) -> Result<Expr, Vec<Expr>> {
        let Some((instance, context)) = self.known_instance(dictionary) else { return Err(sides) };
        if !self.has_solver(&instance) {
            return Err(sides);
        }
        if self.type_of_instance(dictionary).is_some_and(is_atomic) {
            return Ok(self.atom_equation(sides, origin));
        }
        let mut arguments = self.dictionary_list(&Vec::from_iter(context.iter()), origin);
        arguments.extend(sides);
        Ok(Expr::Call(equality.solver(&instance), arguments, origin))
    }

    fn has_solver(&self, instance: &Instance) -> bool {
        instance.name.module == KNOWN.prelude || self.derived_equalities.contains_key(&instance.name)
    }

    /// An equation of numbers or characters. The sides are evaluated in place, so that they need no thunks.
    fn atom_equation(&mut self, sides: Vec<Expr>, origin: Origin) -> Expr {
        let values = self.fresh_many(sides.len());
        let frames = values.iter().zip(sides).map(|(&value, side)| Frame::Force(value, side)).collect();
        wrap(frames, build::primitive(builtin::EQUATE_ATOMS, build::vars(&values), origin))
    }
}

fn is_atomic(of: Type) -> bool {
    [Type::INT, Type::FLOAT, Type::CHAR].contains(&of)
}

fn suffixed(name: Name, suffix: &str) -> Name {
    Name { base: Symbol::new(&format!("{}#{suffix}", name.base)), ..name }
}

fn negation(test: Expr, origin: Origin) -> Expr {
    let branches = [false, true].map(|value| on(builtin::boolean(value), vec![], build::boolean(!value)));
    build::flexible(test, branches.into(), origin)
}

fn conjunction(tests: Vec<Expr>, origin: Origin) -> Expr {
    let and = |rest, first| build::if_then_else(first, rest, build::boolean(false), origin);
    tests.into_iter().rev().reduce(and).unwrap_or_else(|| build::boolean(true))
}
