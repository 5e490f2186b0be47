//! Blocks of bindings: checking signatures, and generalising where there are none.

use std::rc::Rc;

use super::defaulting::Defaults;
use super::evidence::LocalOverloading;
use super::{Cause, Checker, Dictionaries, Evidence, EvidenceId, Known, Wanted};
use crate::base::known::KNOWN;
use crate::curry::check::context::counted;
use crate::curry::check::declare::determined;
use crate::curry::check::resolve::MAX_ARITY;
use crate::curry::check::resolve::tree::{Binding, Block, Body, Function, Rule, VariableId};
use crate::curry::env::types::{Constraint, Printer, Scheme, Store, Type};
use crate::flat::deeper;

impl Checker<'_, '_> {
    pub(super) fn block(&mut self, block: &Block) {
        block.bindings.iter().for_each(|binding| self.announce(binding));
        for group in block.typing_order {
            let bindings = group.iter().map(|&index| &block.bindings[index]);
            let functions: Option<Vec<&Function>> =
                bindings.clone().map(|binding| self.generalisable(binding)).collect();
            deeper(|| match functions {
                Some(functions) => self.infer_group(&functions),
                None => bindings.for_each(|binding| self.binding(binding)),
            });
        }
    }

    /// A local variable is shared, so all its uses must have one type.
    fn generalisable<'b, 'a>(&self, binding: &'b Binding<'a>) -> Option<&'b Function<'a>> {
        let Binding::Function(function) = binding else { return None };
        let variable = &self.variables[function.variable];
        (variable.signature.is_none() && (variable.global.is_some() || function.arity() > 0))
            .then_some(function)
    }

    /// Gives a binding's variables the types that the other bindings see at first.
    fn announce(&mut self, binding: &Binding) {
        match *binding {
            Binding::Function(Function { variable, .. }) | Binding::External(variable)
                if let Some(signature) = &self.variables[variable].signature =>
            {
                let overloading = self.overloading(&[variable], &signature.scheme.context);
                self.declare(variable, signature.scheme.clone(), overloading);
            }
            Binding::Function(Function { variable, .. }) | Binding::Free(variable) => {
                self.announce_variable(variable)
            }
            Binding::Pattern(pattern, _) => {
                pattern.variables().into_iter().for_each(|each| self.announce_variable(each))
            }
            Binding::External(_) => {}
        }
    }

    pub(super) fn announce_variable(&mut self, variable: VariableId) {
        let name = self.variables[variable].name;
        self.known[variable.0 as usize] = Known::Monomorphic(match &self.variables[variable].signature {
            Some(signature) => self.instantiate(&signature.scheme, name.span, Cause::Use(name.symbol)).0,
            None => self.fresh(),
        });
    }

    fn overloading(&mut self, functions: &[VariableId], context: &[Constraint]) -> Option<usize> {
        (!context.is_empty() && self.level > 0).then(|| {
            self.overloaded.push(LocalOverloading {
                functions: functions.to_vec(),
                level: self.level,
                uses: Vec::new(),
            });
            self.overloaded.len() - 1
        })
    }

    fn declare(&mut self, variable: VariableId, scheme: Scheme, overloading: Option<usize>) {
        let scheme = Rc::new(scheme);
        if self.level == 0 {
            self.typing.schemes.insert(variable, scheme.clone());
        }
        self.known[variable.0 as usize] = Known::Polymorphic(scheme, overloading);
    }

    fn binding(&mut self, binding: &Binding) {
        match binding {
            Binding::Function(function) if self.variables[function.variable].signature.is_some() => {
                self.signed_function(function)
            }
            Binding::Function(function) => self.function(function, self.monomorphic_type(function.variable)),
            Binding::Pattern(pattern, body) => {
                let whole = self.fresh();
                self.pattern(*pattern, whole);
                self.body(body, whole);
            }
            Binding::Free(variable) => {
                self.want_data(
                    self.monomorphic_type(*variable),
                    self.variables[*variable].name.span,
                    Cause::FreeVariable,
                );
            }
            Binding::External(_) => {}
        }
    }

    pub(super) fn signed_function(&mut self, function: &Function) {
        let Some(signature) = &self.variables[function.variable].signature else { return };
        let scheme = &signature.scheme;
        let parameters = self.assuming(scheme.variables, &signature.names, &scheme.context, |this, rigid| {
            let expected = this.cx.env.types.substitute(scheme.body, rigid);
            this.function(function, expected);
        });
        self.typing.parameters.insert(function.variable, parameters);
    }

    fn infer_group(&mut self, functions: &[&Function]) {
        let wanted = self.wanted.len();
        let outer = self.level;
        self.level += 1;
        let variables: Vec<VariableId> = functions.iter().map(|function| function.variable).collect();
        let types: Vec<Type> = functions.iter().map(|_| self.fresh()).collect();
        for (variable, &of) in variables.iter().zip(&types) {
            self.known[variable.0 as usize] = Known::InProgress(of, self.recursive_uses.len());
        }
        self.recursive_uses.push(Vec::new());
        functions.iter().zip(&types).for_each(|(function, &of)| self.function(function, of));
        let (context, parameters) = self.infer_context(wanted, &types, outer);
        self.level = outer;
        for site in self.recursive_uses.pop().unwrap_or_default() {
            self.typing.pass(site, parameters);
        }
        let overloading = self.overloading(&variables, &context);
        for (&variable, &of) in variables.iter().zip(&types) {
            self.cx.note(|notes| notes.types.push((variable, context.clone(), of)));
            let scheme = self.cx.env.types.generalise(&context, of, outer);
            self.declare(variable, scheme, overloading);
            self.typing.parameters.insert(variable, parameters);
        }
    }

    /// Solves the constraints from position `first` on, and makes the context of `types` from the rest.
    /// Those that concern only the surroundings, at level `outer`, are left to them.
    pub(super) fn infer_context(
        &mut self,
        first: usize,
        types: &[Type],
        outer: u32,
    ) -> (Vec<Constraint>, Dictionaries) {
        let wanted = self.wanted.split_off(first);
        let mut wanted = self.solve(wanted);
        let patterns = wanted.iter().filter(|wanted| wanted.constraint.class == KNOWN.numeric_pattern);
        let patterns: Vec<Type> = patterns.flat_map(|wanted| wanted.constraint.arguments.clone()).collect();
        // The type of a numeric pattern is never generalised: the uses of the function decide it.
        let store = &mut self.cx.env.types;
        store.lower(&patterns, outer);
        store.numeric.extend(patterns.iter().map(|&of| store.find(of)).collect::<Vec<_>>());
        let constraints: Vec<Constraint> = wanted.iter().map(|wanted| wanted.constraint.clone()).collect();
        let mut roots = self.variables_in(&wanted);
        roots.retain(|&variable| !self.cx.env.types.is_open_below(variable, outer));
        roots.extend(types);
        let visible = determined(&mut self.cx.env, &constraints, &roots);
        wanted = self.resolve_ambiguity(wanted, outer, Defaults::InModule, &visible);

        let store = &self.cx.env.types;
        let is_own = |wanted: &Wanted| {
            store
                .variables(&wanted.constraint.arguments)
                .into_iter()
                .any(|each| store.is_open_below(each, outer))
        };
        let (own, deferred): (Vec<Wanted>, Vec<Wanted>) = wanted.into_iter().partition(is_own);
        self.wanted.extend(deferred);
        self.quantify(&own)
    }

    /// Makes parameters of the constraints that do not follow from others.
    fn quantify(&mut self, wanted: &[Wanted]) -> (Vec<Constraint>, Dictionaries) {
        let mut context: Vec<(Constraint, Vec<Constraint>)> = Vec::new();
        for Wanted { constraint, span, .. } in wanted {
            if context.len() > MAX_ARITY {
                let message =
                    format!("the inferred type needs more than {MAX_ARITY} constraints; add a signature");
                self.cx.error(*span, message);
                return Default::default();
            }
            let follows = |store: &Store, from: &[Constraint], what: &Constraint| {
                from.iter().any(|implied| store.same_constraint(implied, what))
            };
            if !context.iter().any(|(_, implied)| follows(&self.cx.env.types, implied, constraint)) {
                let implied: Vec<Constraint> =
                    self.cx.env.implied(constraint).into_iter().map(|(each, _)| each).collect();
                context.retain(|(kept, _)| !follows(&self.cx.env.types, &implied, kept));
                context.push((constraint.clone(), implied));
            }
        }
        let context: Vec<Constraint> = context.into_iter().map(|(constraint, _)| constraint).collect();
        let parameters = self.typing.add_many(context.len(), &Evidence::Parameter { level: self.level });
        let given: Vec<(Constraint, EvidenceId)> = context
            .iter()
            .zip(parameters.iter())
            .flat_map(|(constraint, id)| self.with_superclasses(constraint, id))
            .collect();
        for wanted in wanted {
            if let Some((_, id)) =
                given.iter().find(|(given, _)| self.cx.env.types.same_constraint(given, &wanted.constraint))
            {
                self.typing.set(wanted.evidence, Evidence::Same(*id));
            }
        }
        (context, parameters)
    }

    fn function(&mut self, function: &Function, expected: Type) {
        let mut parameters = Vec::new();
        let mut result = expected;
        while parameters.len() < function.arity() {
            let parts = self.cx.env.types.make_function(result, self.level).unwrap_or_else(|| {
                let name = self.variables[function.variable].name;
                let shown = Printer::new(&self.cx.env.types, &[expected]).show(expected);
                let has = counted(function.arity(), "argument");
                let allowed = parameters.len();
                self.cx.error(
                    name.span,
                    format!("this rule of `{}` has {has}, but the type `{shown}` has {allowed}", name.symbol),
                );
                (Type::UNKNOWN, Type::UNKNOWN)
            });
            parameters.push(parts.0);
            result = parts.1;
        }
        function
            .rules
            .iter()
            .chain(function.default_rules)
            .for_each(|rule| self.rule(rule, &parameters, result));
    }

    pub(super) fn rule(&mut self, rule: &Rule, parameters: &[Type], result: Type) {
        rule.patterns
            .iter()
            .zip(parameters)
            .for_each(|(&pattern, &expected)| self.pattern(pattern, expected));
        for &(first, again) in rule.repeated {
            let of = self.monomorphic_type(first);
            let span = self.variables[again].name.span;
            self.expect(span, of, self.monomorphic_type(again));
            self.want_data(of, span, Cause::Pattern);
        }
        self.body(&rule.body, result);
    }

    fn body(&mut self, body: &Body, expected: Type) {
        body.locals.into_iter().for_each(|locals| self.block(locals));
        for &(guard, result) in body.results {
            guard.into_iter().for_each(|guard| self.check(guard, Type::BOOL));
            self.check(result, expected);
        }
    }
}
