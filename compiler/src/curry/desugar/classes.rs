//! The functions that select from dictionaries, and those that build them.

use super::Lowering;
use super::build::{self, on};
use super::equations::Equality;
use crate::base::source::Span;
use crate::curry::check::declare::DeclaredInstance;
use crate::curry::check::infer::{EvidenceId, Proof};
use crate::curry::env::interface::{Class, Instance};
use crate::flat::{Expr, Role, Var, builtin};

impl Lowering<'_, '_, '_> {
    pub(super) fn class(&mut self, class: &Class, span: Span) {
        for index in 0..class.superclasses.len() {
            self.start(class.name.base);
            let dictionary = self.fresh();
            let body = self.field(Expr::Var(dictionary), class.dictionary.clone(), index, self.origin(span));
            self.finish_generated(class.superclass_function(index), vec![dictionary], body, span);
        }
        for (index, method) in (class.superclasses.len()..).zip(&class.methods) {
            self.start(method.name);
            let dictionary = self.fresh();
            let delayed = self.fresh();
            let origin = self.origin(span);
            let fields = self.fresh_many(class.dictionary.arity());
            let anew =
                on(builtin::anew(), vec![delayed], build::apply(Expr::Var(delayed), vec![build::unit()]));
            let value =
                build::rigid(Expr::Var(fields[index]), vec![anew], Some(Expr::Var(fields[index])), origin);
            let body = build::flexible(
                Expr::Var(dictionary),
                vec![on(class.dictionary.clone(), fields, value)],
                origin,
            );
            self.finish_generated(self.function, vec![dictionary], body, span);
        }
        if let Some(equality) = Equality::of(class.name) {
            self.offer_takers(equality, class, span);
        }
    }

    pub(super) fn instance(&mut self, declared: &DeclaredInstance, proof: &Proof) {
        let instance = &declared.instance;
        let span = declared.span;
        let Some(class) = self.cx.env.class(instance.head.class) else { return };
        let evidence: Vec<EvidenceId> = proof.evidence.iter().collect();
        let (superclasses, fields) = evidence.split_at(class.superclasses.len());
        self.dictionary_function(instance, &class, proof, superclasses, span);
        self.solver(declared, proof);
        for (index, method) in class.methods.iter().enumerate() {
            if declared.defines[index] && declared.derived.is_none() {
                continue;
            }
            self.start(method.name);
            let context = self.dictionary_parameters(proof.parameters);
            let arguments = self.fresh_many(instance.arities[index] as usize);
            let origin = self.origin(span);
            let body = match &declared.derived {
                Some((_, data)) if declared.defines[index] => {
                    self.derived(method.name.as_str(), data, fields, &arguments, origin)
                }
                _ if method.default.is_some() => {
                    let own = Expr::Call(instance.name, build::vars(&context), origin);
                    Expr::Call(
                        class.default_function(method.name),
                        [vec![own], build::vars(&arguments)].concat(),
                        origin,
                    )
                }
                _ => {
                    let message =
                        format!("this instance of {} has no rule for {}", class.name.base, method.name);
                    build::primitive("Prelude.error", vec![build::string(message)], origin)
                }
            };
            self.finish_generated(
                instance.method_function(method.name),
                [context, arguments].concat(),
                body,
                span,
            );
        }
    }

    fn dictionary_function(
        &mut self,
        instance: &Instance,
        class: &Class,
        proof: &Proof,
        superclasses: &[EvidenceId],
        span: Span,
    ) {
        self.start(class.name.base);
        let (context, origin): (Vec<Var>, _) =
            (self.dictionary_parameters(proof.parameters), self.origin(span));
        let mut fields = self.dictionary_list(superclasses, origin);
        for (method, &arity) in class.methods.iter().zip(&instance.arities) {
            if let Some(field) = self.carrier_field(instance, (method.name, arity), &context, origin) {
                fields.push(field);
                continue;
            }
            let function = instance.method_function(method.name);
            let context = build::vars(&context);
            fields.push(match arity {
                0 => Expr::Construct(
                    builtin::anew(),
                    vec![build::lambda(vec![self.fresh()], Expr::Call(function, context, origin))],
                ),
                _ => Expr::Partial(function, context),
            });
        }
        self.finish_generated(
            instance.name,
            context,
            Expr::Construct(class.dictionary.clone(), fields),
            span,
        )
        .role = Role::Dictionary;
    }
}
