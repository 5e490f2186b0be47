//! The methods of `Enum` and `Bounded`, and `aValue`.

use super::Deriver;
use crate::base::known::KNOWN;
use crate::base::name::Symbol;
use crate::curry::desugar::{build, calls};
use crate::curry::env::types::Constraint;
use crate::flat::{Branch, Expr, Literal, Operator, Pattern, Var};

impl Deriver<'_, '_, '_, '_> {
    /// A constructor whose every field is the value of `method`.
    pub(super) fn filled(&mut self, index: usize, method: &str) -> Expr {
        let fields = (0..self.dictionaries[index].len())
            .map(|field| self.at_field(method, index, field, Vec::new()))
            .collect();
        self.construct(index, fields)
    }

    pub(super) fn by_index(&mut self, index: Var) -> Expr {
        let branch = |index: usize| Branch {
            pattern: Pattern::Literal(Literal::Int(index.into())),
            body: self.construct(index, Vec::new()),
        };
        build::rigid(
            Expr::Var(index),
            (0..self.data.constructors.len()).map(branch).collect(),
            None,
            self.origin,
        )
    }

    pub(super) fn enumerate_from(&mut self, from: Var) -> Expr {
        self.own_method("enumFromTo", vec![Expr::Var(from), self.last()])
    }

    pub(super) fn enumerate_from_then(&mut self, from: Var, then: Var) -> Expr {
        let indices = [from, then].map(|value| self.own_method("fromEnum", vec![Expr::Var(value)]));
        let ascends = Expr::Operate(Operator::Le, indices.into(), self.origin);
        let limit = build::if_then_else(ascends, self.last(), self.construct(0, Vec::new()), self.origin);
        self.own_method("enumFromThenTo", vec![Expr::Var(from), Expr::Var(then), limit])
    }

    fn last(&self) -> Expr {
        self.construct(self.data.constructors.len() - 1, Vec::new())
    }

    /// Another method of this instance of `Enum`, which has no context since its type has no fields.
    fn own_method(&mut self, method: &str, arguments: Vec<Expr>) -> Expr {
        let env = &mut self.lowering.cx.env;
        let head =
            Constraint { class: KNOWN.enumeration, arguments: vec![self.data.applied(&mut env.types)] };
        let (Some((instance, _)), Some(class)) = (env.best_instance(&head), env.class(head.class)) else {
            return Expr::Fail(self.origin);
        };
        let method = Symbol::new(method);
        let arity = class
            .methods
            .iter()
            .position(|each| each.name == method)
            .map_or(0, |index| instance.arities[index]);
        calls::call_function(instance.method_function(method), arity as usize, arguments, self.origin)
    }
}
