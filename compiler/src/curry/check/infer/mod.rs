//! Hindley-Milner inference with classes.
//!
//! An expression is checked against the type that its place expects, so that a fault is reported where
//! it stands. Each use of an overloaded name leaves constraints, which are solved at the end of the
//! enclosing function; how each was solved is its [`Evidence`], from which dictionaries are built.

mod bindings;
mod defaulting;
mod evidence;
mod expressions;
mod messages;
mod solve;

pub use evidence::{Dictionaries, Evidence, EvidenceId, Proof, Typing};

use std::rc::Rc;

use super::declare::{Declared, DeclaredInstance};
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::resolve::tree::{Site, VariableId, Variables};
use crate::curry::check::resolve::{Goal, ResolvedModule};
use crate::curry::env::types::{Constraint, Node, Printer, Scheme, Type};
use defaulting::Defaults;
use evidence::LocalOverloading;

pub struct Checker<'c, 'i> {
    cx: &'c mut Context<'i>,
    variables: &'c Variables,
    known: Vec<Known>,
    typing: Typing,
    level: u32,
    wanted: Vec<Wanted>,
    /// What the signatures around the current place provide, superclasses included.
    givens: Vec<(Constraint, EvidenceId)>,
    /// For each group whose types are being inferred, the uses of its members within it.
    recursive_uses: Vec<Vec<Site>>,
    overloaded: Vec<LocalOverloading>,
    defaults: Vec<Type>,
    /// Whether a search for an instance has been reported as endless.
    has_met_endless_search: bool,
}

/// What is known of a variable's type.
#[derive(Clone)]
enum Known {
    Monomorphic(Type),
    /// A member of the group at this position in `recursive_uses`.
    InProgress(Type, usize),
    /// With its position in `overloaded`, if it has one.
    Polymorphic(Rc<Scheme>, Option<usize>),
}

#[derive(Clone)]
struct Wanted {
    constraint: Constraint,
    evidence: EvidenceId,
    span: Span,
    cause: Cause,
    /// The length of the chain of instances that has led to it.
    depth: u32,
}

/// What needs a constraint.
#[derive(Clone, Copy)]
enum Cause {
    Use(Symbol),
    Number,
    FreeVariable,
    Pattern,
    Instance,
}

impl<'c, 'i> Checker<'c, 'i> {
    pub fn new(cx: &'c mut Context<'i>, variables: &'c Variables) -> Self {
        Checker {
            cx,
            variables,
            known: vec![Known::Monomorphic(Type::UNKNOWN); variables.count()],
            typing: Typing::new(variables.site_count()),
            level: 0,
            wanted: Vec::new(),
            givens: Vec::new(),
            recursive_uses: Vec::new(),
            overloaded: Vec::new(),
            defaults: vec![Type::INT, Type::FLOAT],
            has_met_endless_search: false,
        }
    }

    pub fn module(mut self, program: &ResolvedModule, declared: &Declared) -> Typing {
        self.defaults.clone_from(&declared.defaults);
        self.block(program.functions);
        program.methods.iter().for_each(|method| self.signed_function(method));
        self.typing.proofs = declared.instances.iter().map(|instance| self.prove(instance)).collect();
        self.default_top_level();
        self.cx.note(|notes| {
            for (variable, known) in (0..).map(VariableId).zip(&self.known) {
                if let Known::Monomorphic(of) = *known {
                    notes.types.push((variable, Vec::new(), of));
                }
            }
        });
        self.finish()
    }

    /// Also gives the type of a function from `parameters` to the goal's value.
    pub fn goal(mut self, goal: &Goal, parameters: &[VariableId]) -> (Typing, Type) {
        let result = self.open_goal(goal);
        let wanted = std::mem::take(&mut self.wanted);
        self.solve_or_default(wanted, 0, Defaults::ForGoal);
        let parameters: Vec<Type> =
            parameters.iter().map(|&variable| self.monomorphic_type(variable)).collect();
        let signature = self.cx.env.types.function(&parameters, result);
        (self.finish(), signature)
    }

    /// The most general type of a goal.
    pub fn scheme_of(mut self, goal: &Goal) -> Scheme {
        let result = self.open_goal(goal);
        let (context, _) = self.infer_context(0, &[result], 0);
        self.default_top_level();
        self.cx.env.types.generalise(&context, result, 0)
    }

    fn open_goal(&mut self, goal: &Goal) -> Type {
        self.level = 1;
        self.block(goal.locals);
        self.infer(goal.body)
    }

    fn finish(mut self) -> Typing {
        self.overloaded.iter().rev().for_each(|local| self.typing.specialise(local));
        self.typing
    }

    fn prove(&mut self, declared: &DeclaredInstance) -> Proof {
        let requirements = declared.requirements(&mut self.cx.env);
        let mut evidence = Dictionaries::default();
        let instance = &declared.instance;
        let parameters = self.assuming(instance.variables, &[], &instance.context, |this, rigid| {
            evidence = this.want_all(&requirements, rigid, declared.span, Cause::Instance);
        });
        Proof { parameters, evidence }
    }

    /// Runs `check` with a rigid type for each variable and with `context` given, and solves what it
    /// wants. Gives the dictionaries of the context.
    fn assuming(
        &mut self,
        variables: u32,
        names: &[Symbol],
        context: &[Constraint],
        check: impl FnOnce(&mut Self, &[Type]),
    ) -> Dictionaries {
        let wanted = self.wanted.len();
        let givens = self.givens.len();
        let outer = self.level;
        self.level += 1;
        let mut spare = (0..)
            .map(|position| Symbol::new(&Printer::letter(position)))
            .filter(|name| !names.contains(name));
        let names = names.iter().copied().chain(&mut spare).take(variables as usize);
        let rigid: Vec<Type> =
            names.map(|name| self.cx.env.types.add(Node::Rigid { name, level: self.level })).collect();
        let parameters = self.typing.add_many(context.len(), &Evidence::Parameter { level: self.level });
        for (constraint, parameter) in context.iter().zip(parameters.iter()) {
            let constraint = self.cx.env.types.substitute_in(constraint, &rigid);
            let given = self.with_superclasses(&constraint, parameter);
            self.givens.extend(given);
        }
        check(self, &rigid);
        let wanted = self.wanted.split_off(wanted);
        self.solve_or_default(wanted, outer, Defaults::InModule);
        self.givens.truncate(givens);
        self.level = outer;
        parameters
    }

    fn with_superclasses(
        &mut self,
        constraint: &Constraint,
        evidence: EvidenceId,
    ) -> Vec<(Constraint, EvidenceId)> {
        let mut given: Vec<(Constraint, EvidenceId)> = Vec::new();
        for (implied, source) in self.cx.env.implied(constraint) {
            let step = source.and_then(|(child, index)| {
                let (child, of) = &given[child];
                Some(Evidence::Superclass { of: *of, class: self.cx.env.class(child.class)?, index })
            });
            given.push((implied, step.map_or(evidence, |step| self.typing.add(step))));
        }
        given
    }

    fn fresh(&mut self) -> Type {
        self.cx.env.types.open(self.level)
    }

    fn monomorphic_type(&self, variable: VariableId) -> Type {
        match &self.known[variable.0 as usize] {
            Known::Monomorphic(of) | Known::InProgress(of, _) => *of,
            Known::Polymorphic(scheme, _) => scheme.body,
        }
    }

    fn instantiate(&mut self, scheme: &Scheme, span: Span, cause: Cause) -> (Type, Dictionaries) {
        if !self.cx.has_room_for_types(span) {
            return (Type::UNKNOWN, Dictionaries::default());
        }
        let arguments: Vec<Type> = (0..scheme.variables).map(|_| self.fresh()).collect();
        let instance = self.cx.env.types.substitute(scheme.body, &arguments);
        if scheme.variables > 0 && matches!(cause, Cause::Use(_)) {
            self.cx.note(|notes| notes.instances.push((span, instance)));
        }
        (instance, self.want_all(&scheme.context, &arguments, span, cause))
    }

    fn want_all(
        &mut self,
        context: &[Constraint],
        arguments: &[Type],
        span: Span,
        cause: Cause,
    ) -> Dictionaries {
        let dictionaries = self.typing.add_many(context.len(), &Evidence::Missing);
        for (constraint, evidence) in context.iter().zip(dictionaries.iter()) {
            let constraint = self.cx.env.types.substitute_in(constraint, arguments);
            self.wanted.push(Wanted { constraint, evidence, span, cause, depth: 0 });
        }
        dictionaries
    }
}
