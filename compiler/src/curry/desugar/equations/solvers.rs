//! The solver of an instance.
//!
//! It compares as the derived method does, with the solvers of the fields. Two unknowns are made one if the
//! equality is *structural*: no instance that a user wrote has a part in it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Equality, conjunction, is_atomic, offers, suffixed};
use crate::base::known::KNOWN;
use crate::base::source::Span;
use crate::curry::check::declare::DeclaredInstance;
use crate::curry::check::infer::{EvidenceId, Proof};
use crate::curry::desugar::Lowering;
use crate::curry::desugar::build::{self, Frame, on, wrap};
use crate::curry::env::interface::{Data, Instance};
use crate::curry::env::types::{Constraint, Type};
use crate::flat::{Expr, Origin, Var};

/// A derived instance of `Eq` or `Data` in the module that is being lowered.
#[derive(Default)]
pub(in crate::curry::desugar) struct Derived {
    /// For `Eq`, the instances that the dictionaries of its fields are built from, but for the Prelude's.
    uses: Vec<Rc<Instance>>,
}

/// Whether the equality of an instance with a solver is structural, given the dictionaries of its context.
pub(super) fn is_structural(
    equality: Equality,
    instance: &Instance,
    context: &[Var],
    origin: Origin,
) -> Expr {
    match equality {
        Equality::Eq => Expr::Call(suffixed(instance.name, "structural"), build::vars(context), origin),
        Equality::Data => build::boolean(true),
    }
}

impl Lowering<'_, '_, '_> {
    pub(in crate::curry::desugar) fn announce_solver(&mut self, declared: &DeclaredInstance, proof: &Proof) {
        let (Some(equality), Some(_)) = (Equality::of(declared.instance.head.class), &declared.derived)
        else {
            return;
        };
        let mut pending = Vec::from_iter(proof.evidence.iter().filter(|_| equality == Equality::Eq));
        let mut derived = Derived::default();
        let mut seen = FxHashSet::default();
        while let Some(dictionary) = pending.pop() {
            if seen.insert(self.typing.resolve(dictionary).0)
                && let Some((instance, context)) = self.known_instance(dictionary)
            {
                pending.extend(context.iter());
                derived.uses.extend(Some(instance).filter(|used| used.name.module != KNOWN.prelude));
            }
        }
        self.derived_equalities.insert(declared.instance.name, derived);
    }

    /// Writes the solver of an instance, if it is to have one.
    pub(in crate::curry::desugar) fn solver(&mut self, declared: &DeclaredInstance, proof: &Proof) {
        let instance = &declared.instance;
        let span = declared.span;
        let Some(equality) = Equality::of(instance.head.class).filter(|_| self.has_solver(instance)) else {
            return;
        };
        if equality == Equality::Eq {
            self.structural_function(instance, span);
        }
        self.start(equality.method().base);
        let context = self.dictionary_parameters(proof.parameters);
        let sides = [self.fresh(), self.fresh()];
        let origin = self.origin(span);
        let is_atomic = instance.head.arguments.iter().any(|&of| is_atomic(self.cx.env.types.find(of)));
        let data = instance.key(&self.cx.env.types).and_then(|name| self.cx.env.data(name));
        let body = match data.filter(|_| !is_atomic) {
            None => self.atom_equation(build::vars(&sides), origin),
            Some(data) => {
                // The Prelude's rules for lists and tuples have a dictionary for each field but the tail.
                let fields = if declared.derived.is_some() { proof.evidence } else { proof.parameters };
                let fields = Vec::from_iter(fields.iter());
                Solver { equality, instance, data: &data, context: &context, fields, origin }
                    .body(self, sides)
            }
        };
        self.finish_generated(equality.solver(instance), [&context[..], &sides].concat(), body, span);
    }

    fn structural_function(&mut self, instance: &Instance, span: Span) {
        self.start(Equality::Eq.method().base);
        let context = self.fresh_many(instance.context.len());
        let origin = self.origin(span);
        let body = match self.imported_parts(instance, origin) {
            Some(mut parts) if has_only_eq_context(instance) => {
                parts.extend(build::vars(&context));
                let test = |part| Expr::Call(offers::structural_test(), vec![part], origin);
                conjunction(parts.into_iter().map(test).collect(), origin)
            }
            _ => build::boolean(false),
        };
        self.finish_generated(suffixed(instance.name, "structural"), context, body, span);
    }

    /// A dictionary of each imported instance that `instance` rests on, with `Eq Int` for their contexts.
    /// There are none if it is known to rest on one that a user wrote.
    fn imported_parts(&mut self, instance: &Instance, origin: Origin) -> Option<Vec<Expr>> {
        let (of_int, _) =
            self.cx.env.best_instance(&Constraint { class: KNOWN.eq, arguments: vec![Type::INT] })?;
        let mut parts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(self.derived_equalities.get(&instance.name));
        while let Some(derived) = pending.pop() {
            for used in derived.uses.iter().filter(|used| seen.insert(used.name)) {
                if let Some(own) = self.derived_equalities.get(&used.name) {
                    pending.push(own);
                } else if used.name.module == instance.name.module || !has_only_eq_context(used) {
                    return None;
                } else {
                    let context = vec![Expr::Call(of_int.name, vec![], origin); used.context.len()];
                    parts.push(Expr::Call(used.name, context, origin));
                }
            }
        }
        Some(parts)
    }
}

fn has_only_eq_context(instance: &Instance) -> bool {
    instance.head.class == KNOWN.eq && instance.context.iter().all(|needed| needed.class == KNOWN.eq)
}

struct Solver<'s> {
    equality: Equality,
    instance: &'s Instance,
    data: &'s Data,
    context: &'s [Var],
    /// The dictionary for each field of each constructor in turn. A field without one has the type itself.
    fields: Vec<EvidenceId>,
    origin: Origin,
}

impl Solver<'_> {
    fn body(&self, lowering: &mut Lowering, [left, right]: [Var; 2]) -> Expr {
        if self.data.is_newtype() {
            return self.at_field(lowering, 0, [left, right]);
        }
        let value = lowering.fresh();
        let origin = self.origin;
        let compared = if self.fields.is_empty() {
            self.method_call([value, right])
        } else {
            let constructors = &self.data.constructors;
            lowering.equal_by_fields(
                self.data,
                [value, right],
                origin,
                |lowering, constructor, field, sides| {
                    let before: usize =
                        constructors[..constructor].iter().map(|each| each.fields.len()).sum();
                    self.at_field(lowering, before + field, sides)
                },
            )
        };
        let is_unknown = build::primitive("Prelude.isUnknown", vec![Expr::Var(value)], origin);
        let joined = conjunction(vec![is_unknown, self.join(lowering, [value, right])], origin);
        let body = build::if_then_else(joined, build::boolean(true), compared, origin);
        wrap(vec![Frame::Force(value, Expr::Var(left))], body)
    }

    /// Tries to make the unknown `left` one with `right`. The machine keeps in reserve what the method would
    /// have done, in case something waits for it.
    fn join(&self, lowering: &mut Lowering, [left, right]: [Var; 2]) -> Expr {
        let branches = (0..self.data.constructors.len()).map(|index| {
            let constructor = self.data.con(index);
            let fields = lowering.fresh_many(constructor.arity());
            on(constructor, fields, build::unit())
        });
        let arguments = vec![
            Expr::Var(left),
            Expr::Var(right),
            is_structural(self.equality, self.instance, self.context, self.origin),
            build::flexible(Expr::Var(left), branches.collect(), self.origin),
            self.method_call([left, left]),
        ];
        build::primitive("Prelude.joinUnknowns", arguments, self.origin)
    }

    fn at_field(&self, lowering: &mut Lowering, position: usize, sides: [Var; 2]) -> Expr {
        match self.fields.get(position) {
            Some(&dictionary) => {
                lowering.equation(self.equality, dictionary, build::vars(&sides), self.origin)
            }
            None => Expr::Call(self.equality.solver(self.instance), self.arguments(sides), self.origin),
        }
    }

    fn method_call(&self, sides: [Var; 2]) -> Expr {
        Expr::Call(
            self.instance.method_function(self.equality.method().base),
            self.arguments(sides),
            self.origin,
        )
    }

    fn arguments(&self, sides: [Var; 2]) -> Vec<Expr> {
        build::vars(&[self.context, &sides].concat())
    }
}
