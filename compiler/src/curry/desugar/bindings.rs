//! Functions, guards and local bindings.

use super::build::{self, Frame, on, wrap};
use super::matching::Fallback;
use super::{Local, Lowering};
use crate::base::name::Symbol;
use crate::curry::check::resolve::tree::{
    self, Binding, Block, Body, Function, Matching, Pattern, PatternKind, Rule, VariableId,
};
use crate::flat::instrument::marks;
use crate::flat::{Expr, Origin, Var, builtin, deeper};

/// A pattern with more variables than this is matched once for all of them, and not once for each.
const MAX_SEPARATE_MATCHES: usize = 8;

/// How the result of a rule is lowered.
pub type LowerResult<'a, 'c, 'i> = fn(&mut Lowering<'a, 'c, 'i>, tree::Expr<'a>) -> Expr;

impl<'a, 'c, 'i> Lowering<'a, 'c, 'i> {
    /// The parameters, dictionaries first, and the body.
    pub(super) fn function_body(&mut self, function: &Function<'a>) -> (Vec<Var>, Expr) {
        let mut params = self.dictionary_parameters(self.typing.parameters_of(function.variable));
        let arguments = self.fresh_many(function.arity());
        let plural = &self.variables[function.variable].plural;
        let origin = self.origin(function.rules[0].span);
        let lower = |this: &mut Self, rules: &[Rule<'a>], result| {
            this.rules(&arguments, plural, rules, Matching::Flexible, origin, result)
        };
        let mut body = lower(self, function.rules, Self::expression);
        if !function.default_rules.is_empty() {
            let applicable = lower(self, function.rules, |_, _| build::unit());
            let otherwise = on(builtin::nil(), vec![], lower(self, function.default_rules, Self::expression));
            body = build::any_of(
                vec![body, build::flexible(self.values_of(applicable, origin), vec![otherwise], origin)],
                origin,
            );
        }
        if function.deterministic {
            let fields = self.fresh_many(2);
            let first = on(builtin::cons(), fields.clone(), Expr::Var(fields[0]));
            body = build::flexible(self.values_of(body, origin), vec![first], origin);
        }
        if self.cx.marks {
            body = marks::function(self.fresh(), &params, origin, body);
        }
        params.extend(arguments);
        (params, body)
    }

    /// The list of an expression's values, as a set function gives it: its variables stay outside.
    fn values_of(&mut self, expr: Expr, origin: Origin) -> Expr {
        let search = build::lambda(vec![self.fresh()], expr);
        build::primitive(
            "Control.Search.Capsule.searchValues",
            vec![build::boolean(false), build::int(0), search],
            origin,
        )
    }

    pub(super) fn body(
        &mut self,
        body: &Body<'a>,
        fallback: Fallback,
        lower: LowerResult<'a, 'c, 'i>,
    ) -> Expr {
        let frames = body.locals.map(|locals| self.block(locals)).unwrap_or_default();
        let mut guarded = Vec::new();
        let mut last = None;
        for (index, &(guard, result)) in body.results.iter().enumerate() {
            let Some(guard) = guard else {
                let origin = self.origin(result.span);
                let result = lower(self, result);
                last = Some(if guarded.is_empty() { result } else { self.marked_as_rule(result, origin) });
                break;
            };
            let must_hold = match body.results.get(index + 1) {
                Some(&(next_guard, next)) => next_guard.is_none() && self.is_failed(next),
                None => matches!(fallback, Fallback::Fail),
            };
            let origin = self.origin(guard.span);
            let guard = if must_hold { self.must_hold(guard) } else { self.expression(guard) };
            let result = lower(self, result);
            guarded.push((guard, self.marked_as_rule(result, origin), origin));
        }
        let is_constraint = self.cx.is_report() && body.results.len() == 1;
        let chain = guarded.into_iter().rfold(
            last.or_else(|| self.fall_back(fallback)),
            |otherwise, (guard, result, origin)| {
                let holds = |result| vec![on(builtin::boolean(true), vec![], result)];
                Some(match otherwise {
                    Some(otherwise) => build::if_then_else(guard, result, otherwise, origin),
                    None if is_constraint => build::flexible(guard, holds(result), origin),
                    None => build::rigid(guard, holds(result), None, origin),
                })
            },
        );
        wrap(frames, chain.unwrap_or_else(build::unit))
    }

    pub(super) fn marked_as_rule(&mut self, result: Expr, origin: Origin) -> Expr {
        if self.cx.marks { marks::rule(self.fresh(), origin, result) } else { result }
    }

    pub(super) fn block(&mut self, block: &Block<'a>) -> Vec<Frame> {
        let mut frames = Vec::new();
        for &(group, recursive) in block.value_order {
            let bindings = group.iter().map(|&index| block.bindings[index]);
            for binding in bindings.clone() {
                match binding {
                    Binding::Function(Function { variable, .. }) => _ = self.bind_fresh(variable),
                    Binding::Pattern(pattern, _) => {
                        pattern.variables().into_iter().for_each(|each| _ = self.bind_fresh(each))
                    }
                    Binding::Free(variable) => frames.push(Frame::Free(vec![self.bind_fresh(variable)])),
                    Binding::External(_) => {}
                }
            }
            let values: Vec<(Var, Expr)> =
                bindings.flat_map(|binding| deeper(|| self.binding(binding))).collect();
            if recursive {
                frames.push(Frame::LetRec(values));
            } else {
                frames.extend(values.into_iter().map(|(var, value)| Frame::Let(var, value)));
            }
        }
        frames
    }

    fn binding(&mut self, binding: Binding<'a>) -> Vec<(Var, Expr)> {
        match binding {
            Binding::Function(function) => {
                let outer = self.function;
                if function.arity() > 0 {
                    self.function.base = Symbol::new(&format!(
                        "{}.{}",
                        self.outermost, self.variables[function.variable].name.symbol
                    ));
                }
                let (params, body) = self.function_body(&function);
                self.function = outer;
                vec![(self.shared(function.variable), build::lambda(params, body))]
            }
            Binding::Pattern(pattern, body) => {
                let whole = self.fresh();
                let mut values = vec![(whole, self.body(&body, Fallback::Fail, Self::expression))];
                values.extend(self.lazy_match(whole, pattern));
                values
            }
            Binding::Free(_) | Binding::External(_) => Vec::new(),
        }
    }

    /// The values of the variables of a pattern that is matched only when one of them is needed. The
    /// variables must have been bound.
    pub(super) fn lazy_match(&mut self, subject: Var, pattern: Pattern<'a>) -> Vec<(Var, Expr)> {
        let variables = pattern.variables();
        let targets: Vec<Var> = variables.iter().map(|&variable| self.shared(variable)).collect();
        let mut is_plain = variables.len() <= MAX_SEPARATE_MATCHES;
        pattern
            .walk(&mut |kind| is_plain &= !matches!(kind, PatternKind::Lazy(_) | PatternKind::Functional(_)));
        let mut values = Vec::new();
        if is_plain || variables.len() < 2 {
            for (&variable, &target) in variables.iter().zip(&targets) {
                values.push((target, self.project(subject, pattern, &[variable])));
            }
        } else {
            let all = self.fresh();
            let tuple = builtin::tuple(variables.len());
            values.push((all, self.project(subject, pattern, &variables)));
            for (index, &target) in targets.iter().enumerate() {
                values.push((
                    target,
                    self.field(Expr::Var(all), tuple.clone(), index, self.origin(pattern.span)),
                ));
            }
        }
        variables.into_iter().zip(targets).for_each(|(variable, target)| self.bind(variable, target));
        values
    }

    /// Matches a pattern, and gives the tuple of some of its variables. What they were bound to is kept.
    pub(crate) fn project(&mut self, subject: Var, pattern: Pattern<'a>, wanted: &[VariableId]) -> Expr {
        let before: Vec<(VariableId, Local)> =
            pattern.variables().into_iter().map(|each| (each, self.locals[each.0 as usize])).collect();
        let projection = self.match_one(subject, pattern, Matching::Flexible, Fallback::Fail, &mut |this| {
            build::tuple(wanted.iter().map(|&variable| Expr::Var(this.shared(variable))).collect())
        });
        before.into_iter().for_each(|(variable, local)| self.locals[variable.0 as usize] = local);
        projection
    }
}
