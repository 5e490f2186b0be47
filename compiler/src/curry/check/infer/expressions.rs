//! Expressions and patterns.

use rustc_hash::FxHashSet;

use super::{Cause, Checker, Dictionaries, Known};
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::report;
use crate::curry::check::resolve::tree::{Expr, Kind, Pattern, PatternKind, Qualifier, Site, VariableId};
use crate::curry::env::interface::{Sort, ValueId};
use crate::curry::env::types::{Constraint, Node, Type};
use crate::curry::syntax::tree::Literal;
use crate::flat::deeper;

impl Checker<'_, '_> {
    pub(super) fn infer(&mut self, expr: Expr) -> Type {
        match *expr.kind {
            Kind::Variable(variable, site) => self.variable(variable, site, expr.span),
            Kind::Global(value, site) => {
                let value = self.cx.env.value(value);
                let (of, dictionaries) =
                    self.instantiate(&value.scheme, expr.span, Cause::Use(value.name.base));
                self.typing.pass(site, dictionaries);
                if report::depends_on_type(value.name) {
                    let instance = self.cx.env.types.variables(&[of]).pop();
                    self.typing.instance_types.extend(instance.map(|instance| (site.0, instance)));
                }
                of
            }
            _ => {
                let of = self.fresh();
                self.check(expr, of);
                of
            }
        }
    }

    fn variable(&mut self, variable: VariableId, site: Site, span: Span) -> Type {
        match self.known[variable.0 as usize].clone() {
            Known::Monomorphic(of) => of,
            Known::InProgress(of, group) => {
                self.recursive_uses[group].push(site);
                of
            }
            Known::Polymorphic(scheme, overloading) => {
                let (of, dictionaries) =
                    self.instantiate(&scheme, span, Cause::Use(self.variables[variable].name.symbol));
                self.typing.pass(site, dictionaries);
                overloading.into_iter().for_each(|index| self.overloaded[index].uses.push(dictionaries));
                of
            }
        }
    }

    pub(super) fn check(&mut self, expr: Expr, expected: Type) {
        deeper(|| self.check_kind(expr, expected));
    }

    fn check_kind(&mut self, expr: Expr, expected: Type) {
        let span = expr.span;
        match *expr.kind {
            Kind::Variable(..) | Kind::Global(..) => {
                let found = self.infer(expr);
                self.expect(span, expected, found);
            }
            Kind::Literal(literal, site) => self.literal(literal, site, span, expected, false),
            Kind::Free { written: true } => self.want_data(expected, span, Cause::FreeVariable),
            Kind::Free { written: false } => {}
            Kind::Apply(function, arguments) => {
                let (parameters, result) = self.applied(function, arguments.len(), span);
                self.with_result(span, expected, result, |this| {
                    arguments
                        .iter()
                        .zip(parameters)
                        .for_each(|(&argument, parameter)| this.check(argument, parameter));
                });
            }
            Kind::RightSection(operator, operand) => {
                let (parameters, result) = self.applied(operator, 2, span);
                let found = self.cx.env.types.function(&parameters[..1], result);
                self.with_result(span, expected, found, |this| this.check(operand, parameters[1]));
            }
            Kind::List(elements) => {
                let (element, list) = self.fresh_list();
                self.with_result(span, expected, list, |this| {
                    elements.iter().for_each(|&each| this.check(each, element))
                });
            }
            Kind::Comprehension(head, qualifiers) => {
                qualifiers.iter().for_each(|&qualifier| self.qualifier(qualifier));
                let (element, list) = self.fresh_list();
                self.with_result(span, expected, list, |this| this.check(head, element));
            }
            Kind::Update(record, label, fields) => self.update(record, label, fields, span, expected),
            Kind::Typed(inner, annotation) => {
                self.check(inner, annotation);
                self.expect(span, expected, annotation);
            }
            Kind::Lambda(rule) => {
                let parameters: Vec<Type> = rule.patterns.iter().map(|_| self.fresh()).collect();
                let result = self.fresh();
                let found = self.cx.env.types.function(&parameters, result);
                self.with_result(span, expected, found, |this| this.rule(rule, &parameters, result));
            }
            Kind::Let(block, body) => {
                self.block(block);
                self.check(body, expected);
            }
            Kind::If(condition, yes, no) => {
                self.check(condition, Type::BOOL);
                self.check(yes, expected);
                self.check(no, expected);
            }
            Kind::Case(_, scrutinee, rules) => {
                let scrutinee = self.infer(scrutinee);
                rules.iter().for_each(|rule| self.rule(rule, &[scrutinee], expected));
            }
            Kind::Invalid => self.expect(span, expected, Type::UNKNOWN),
        }
    }

    /// Checks the parts of something whose own type is `found`. The expected type goes in first, so that a
    /// wrong part gets the blame; if it does not fit, the parts come first, to make the message precise.
    fn with_result(&mut self, span: Span, expected: Type, found: Type, parts: impl FnOnce(&mut Self)) {
        let fits = self.cx.env.types.unify(expected, found).is_ok();
        parts(self);
        if !fits {
            self.expect(span, expected, found);
        }
    }

    /// The types of the first `count` parameters of a function, and of what it then gives.
    fn applied(&mut self, function: Expr, count: usize, span: Span) -> (Vec<Type>, Type) {
        let whole = self.infer(function);
        let mut parameters = Vec::with_capacity(count);
        let mut result = whole;
        while parameters.len() < count {
            let parts = self.cx.env.types.make_function(result, self.level).unwrap_or_else(|| {
                self.too_many_arguments(function, whole, parameters.len(), count, span);
                (Type::UNKNOWN, Type::UNKNOWN)
            });
            parameters.push(parts.0);
            result = parts.1;
        }
        (parameters, result)
    }

    fn fresh_list(&mut self) -> (Type, Type) {
        let element = self.fresh();
        (element, self.cx.env.types.apply(Type::LIST, element))
    }

    fn qualifier(&mut self, qualifier: Qualifier) {
        match qualifier {
            Qualifier::Guard(guard) => self.check(guard, Type::BOOL),
            Qualifier::Let(block) => self.block(block),
            Qualifier::Generator(pattern, source) => {
                let (element, list) = self.fresh_list();
                self.check(source, list);
                self.pattern(pattern, element);
            }
        }
    }

    fn literal(&mut self, literal: Literal, site: Site, span: Span, expected: Type, in_pattern: bool) {
        let (plain, class) = match literal {
            Literal::Int { .. } => {
                (Type::INT, Some(if in_pattern { KNOWN.numeric_pattern } else { KNOWN.num }))
            }
            Literal::Float(_) => (Type::FLOAT, (!in_pattern).then_some(KNOWN.fractional)),
            Literal::Char(_) => (Type::CHAR, None),
            Literal::String(_) => (Type::STRING, None),
        };
        match class.filter(|_| !self.cx.is_report() && self.cx.env.types.find(expected) != plain) {
            Some(class) => {
                let dictionaries = self.want(class, expected, span, Cause::Number);
                self.typing.pass(site, dictionaries);
            }
            None => self.expect(span, expected, plain),
        }
    }

    fn want(&mut self, class: Name, of: Type, span: Span, cause: Cause) -> Dictionaries {
        self.want_all(&[Constraint { class, arguments: vec![of] }], &[], span, cause)
    }

    pub(super) fn want_data(&mut self, of: Type, span: Span, cause: Cause) {
        if !self.cx.is_report() {
            self.want(KNOWN.data, of, span, cause);
        }
    }

    /// An update may change a parameter of the type that only the new fields mention.
    fn update(
        &mut self,
        record: Expr,
        label: ValueId,
        fields: &[(Symbol, Expr)],
        span: Span,
        expected: Type,
    ) {
        let Sort::Label(data) = self.cx.env.value(label).sort.clone() else { return };
        let mut replaced = vec![Type::UNKNOWN; fields.len()];
        let mut kept = Vec::new();
        for constructor in &data.constructors {
            for (index, &field) in constructor.fields.iter().enumerate() {
                match fields.iter().position(|(label, _)| constructor.labels.get(index) == Some(label)) {
                    Some(position) => replaced[position] = field,
                    None => kept.push(field),
                }
            }
        }
        let store = &mut self.cx.env.types;
        let positions = |types: &[Type]| -> FxHashSet<u32> {
            let position = |variable| {
                if let Node::Bound(position) = store.node(variable) { Some(position) } else { None }
            };
            store.variables(types).into_iter().filter_map(position).collect()
        };
        let changing = &positions(&replaced) - &positions(&kept);
        let before: Vec<Type> = (0..data.parameters).map(|_| store.open(self.level)).collect();
        let renew = |(position, &old): (u32, &Type)| {
            if changing.contains(&position) { store.open(self.level) } else { old }
        };
        let after: Vec<Type> = (0..).zip(&before).map(renew).collect();
        let head = store.named(data.name);
        let old = store.apply_all(head, &before);
        let new = store.apply_all(head, &after);
        self.check(record, old);
        self.with_result(span, expected, new, |this| {
            for (&(_, value), field) in fields.iter().zip(replaced) {
                let field = this.cx.env.types.substitute(field, &after);
                this.check(value, field);
            }
        });
    }

    pub(super) fn pattern(&mut self, pattern: Pattern, expected: Type) {
        let span = pattern.span;
        deeper(|| match *pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(variable) => self.pattern_variable(variable, expected),
            PatternKind::As(variable, inner) => {
                self.pattern_variable(variable, expected);
                self.pattern(inner, expected);
            }
            PatternKind::Lazy(inner) => self.pattern(inner, expected),
            PatternKind::Constructor(constructor, fields) => {
                let (of, _) = self.instantiate(&self.cx.env.value(constructor).scheme, span, Cause::Pattern);
                let (parameters, result) = self.cx.env.types.parameters_and_result(of);
                self.with_result(span, expected, result, |this| {
                    fields
                        .iter()
                        .zip(parameters)
                        .for_each(|(&field, parameter)| this.pattern(field, parameter));
                });
            }
            PatternKind::Literal { value, site, .. } => self.literal(value, site, span, expected, true),
            PatternKind::String(_) => self.expect(span, expected, Type::STRING),
            PatternKind::Functional(functional) => {
                for &variable in functional.variables {
                    let of = self.fresh();
                    self.pattern_variable(variable, of);
                }
                self.check(functional.call, expected);
                functional
                    .aliases
                    .iter()
                    .for_each(|&(variable, inner)| self.check(inner, self.monomorphic_type(variable)));
                self.want_data(expected, span, Cause::Pattern);
            }
            PatternKind::Invalid(parts) => {
                self.expect(span, expected, Type::UNKNOWN);
                parts.iter().for_each(|&part| self.pattern(part, Type::UNKNOWN));
            }
        });
    }

    /// A variable of a pattern binding has a type already.
    fn pattern_variable(&mut self, variable: VariableId, of: Type) {
        match self.known[variable.0 as usize] {
            Known::Monomorphic(Type::UNKNOWN) => self.known[variable.0 as usize] = Known::Monomorphic(of),
            _ => self.expect(self.variables[variable].name.span, of, self.monomorphic_type(variable)),
        }
    }
}
