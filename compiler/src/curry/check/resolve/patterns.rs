//! Patterns. A name in a pattern is a constructor if one is in scope, and else a new variable.

use rustc_hash::FxHashMap;

use super::Resolver;
use super::scope::Found;
use super::tree::{Functional, Kind, Pattern, PatternKind, VariableId};
use crate::base::known::{self, KNOWN};
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::counted;
use crate::curry::check::lint::Role;
use crate::curry::check::notes::{Cause, Subject};
use crate::curry::env::interface::{Namespace, Sort};
use crate::curry::syntax::Extensions;
use crate::curry::syntax::tree::{self as syntax, ExprKind, Ident, Link, Literal, Path};
use crate::flat::deeper;

/// Which of the patterns that need search may stand in a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Allowed {
    /// Functional patterns and repeated variables.
    Everything,
    Functional,
    /// Neither, in the place that is named.
    Plain(&'static str),
}

/// The variables of the patterns of one rule.
pub struct PatternVariables {
    allowed: Allowed,
    pub in_order: Vec<VariableId>,
    first: FxHashMap<Symbol, VariableId>,
    /// All functional patterns of a rule are matched as one, so they share their variables.
    functional: FxHashMap<Symbol, VariableId>,
    repeated: Vec<(VariableId, VariableId)>,
}

impl PatternVariables {
    pub fn new(allowed: Allowed) -> Self {
        let (first, functional) = Default::default();
        PatternVariables { allowed, in_order: Vec::new(), first, functional, repeated: Vec::new() }
    }
}

impl<'a> Resolver<'a, '_, '_> {
    /// Resolves the patterns of a rule and brings their variables into scope. Also gives the repeated ones.
    pub(super) fn bind_patterns(
        &mut self,
        patterns: &[syntax::Expr<'a>],
        allowed: Allowed,
    ) -> (&'a [Pattern<'a>], &'a [(VariableId, VariableId)]) {
        let mut found = PatternVariables::new(allowed);
        let patterns = self.patterns(patterns, &mut found);
        found.in_order.into_iter().for_each(|variable| self.bring_into_scope(variable));
        (patterns, self.slice(&found.repeated))
    }

    pub(super) fn patterns(
        &mut self,
        patterns: &[syntax::Expr<'a>],
        found: &mut PatternVariables,
    ) -> &'a [Pattern<'a>] {
        self.arena.alloc_slice_fill_iter(patterns.iter().map(|&pattern| self.pattern(pattern, found)))
    }

    pub(super) fn pattern(&mut self, pattern: syntax::Expr<'a>, found: &mut PatternVariables) -> Pattern<'a> {
        let kind = deeper(|| self.pattern_kind(pattern, found));
        Pattern { kind: self.arena.alloc(kind), span: pattern.span }
    }

    fn pattern_kind(&mut self, pattern: syntax::Expr<'a>, found: &mut PatternVariables) -> PatternKind<'a> {
        let span = pattern.span;
        match *pattern.kind {
            ExprKind::Wildcard => PatternKind::Wildcard,
            ExprKind::Name(path) => match self.as_new_variable(path) {
                Some(name) => PatternKind::Variable(self.pattern_variable(name, found)),
                None => self.applied_pattern(pattern, path, &[], found),
            },
            ExprKind::As(name, inner) => {
                PatternKind::As(self.pattern_variable(name, found), self.pattern(inner, found))
            }
            ExprKind::Lazy(inner) => PatternKind::Lazy(self.pattern(inner, found)),
            ExprKind::Parenthesised(inner) => *self.pattern(inner, found).kind,
            ExprKind::Literal(Literal::String(codes)) => {
                let site = self.site();
                let character = |&code| Pattern {
                    kind: self.arena.alloc(PatternKind::Literal {
                        value: Literal::Char(code),
                        negated: false,
                        site,
                    }),
                    span,
                };
                let characters: Vec<Pattern> = codes.iter().map(character).collect();
                PatternKind::String(self.list_pattern(&characters, span))
            }
            ExprKind::Literal(value) => PatternKind::Literal { value, negated: false, site: self.site() },
            ExprKind::Negate(syntax::Expr {
                kind: &ExprKind::Literal(value @ (Literal::Int { .. } | Literal::Float(_))),
                ..
            }) => PatternKind::Literal { value, negated: true, site: self.site() },
            ExprKind::Chain(links) => {
                let grouped = self.group_operators(links);
                self.pattern_kind(grouped, found)
            }
            ExprKind::Infix(left, operator, right) => {
                self.applied_pattern(pattern, operator, &[left, right], found)
            }
            ExprKind::Apply(syntax::Expr { kind: &ExprKind::Name(head), .. }, arguments) => {
                self.applied_pattern(pattern, head, arguments, found)
            }
            ExprKind::Tuple(components) => {
                let components = self.patterns(components, found);
                self.built_in_pattern(known::tuple(components.len()), components)
            }
            ExprKind::List(elements) => {
                let elements = self.patterns(elements, found);
                *self.list_pattern(elements, span).kind
            }
            ExprKind::Record(syntax::Expr { kind: &ExprKind::Name(head), .. }, fields) => {
                self.record_pattern(head, fields, found)
            }
            _ => self.not_a_pattern(span),
        }
    }

    fn not_a_pattern(&mut self, span: Span) -> PatternKind<'a> {
        self.cx.error(span, "this is an expression, but a pattern is expected here");
        PatternKind::Invalid(&[])
    }

    fn as_new_variable(&mut self, path: Path) -> Option<Ident> {
        path.unqualified().filter(|_| {
            !self.cx.is_constructor(path) && !self.cx.may_be_lost_constant(Namespace::Values, path)
        })
    }

    fn pattern_variable(&mut self, name: Ident, found: &mut PatternVariables) -> VariableId {
        let variable = self.declared_variable(name, Role::Variable);
        let first = *found.first.entry(name.symbol).or_insert(variable);
        self.cx.mention(name.span, Subject::Local(first));
        if first == variable {
            found.in_order.push(variable);
        } else if found.allowed == Allowed::Everything {
            self.variables[first].used = true;
            found.repeated.push((first, variable));
        } else {
            let hint = "only a rule or an `fcase` may repeat a variable".to_owned();
            self.cx.error_with(
                name.span,
                format!("`{}` is bound twice in this pattern", name.symbol),
                [hint],
            );
        }
        variable
    }

    fn built_in_pattern(&mut self, name: Name, fields: &'a [Pattern<'a>]) -> PatternKind<'a> {
        self.cx
            .env
            .find_value(name)
            .map_or(PatternKind::Invalid(fields), |value| PatternKind::Constructor(value, fields))
    }

    fn list_pattern(&mut self, elements: &[Pattern<'a>], span: Span) -> Pattern<'a> {
        let mut list = Pattern { kind: self.arena.alloc(self.built_in_pattern(KNOWN.list, &[])), span };
        for &element in elements.iter().rev() {
            list.kind = self.arena.alloc(self.built_in_pattern(KNOWN.cons, self.slice(&[element, list])));
        }
        list
    }

    fn applied_pattern(
        &mut self,
        whole: syntax::Expr<'a>,
        head: Path,
        arguments: &[syntax::Expr<'a>],
        found: &mut PatternVariables,
    ) -> PatternKind<'a> {
        let is_known = self.variable_named(head).is_some()
            || !matches!(self.cx.search(Namespace::Values, head), Found::Nothing);
        if is_known && !self.cx.is_constructor(head) {
            return self.functional_pattern(whole, head, found);
        }
        let fields = self.patterns(arguments, found);
        let Some((id, data, index)) = self.constructor(head) else { return PatternKind::Invalid(fields) };
        let arity = data.constructors[index].fields.len();
        if arity != fields.len() {
            let wanted = counted(arity, "argument");
            let given = fields.len();
            self.cx.error(
                whole.span,
                format!("the constructor `{head}` takes {wanted}, but this pattern gives it {given}"),
            );
            return PatternKind::Invalid(fields);
        }
        PatternKind::Constructor(id, fields)
    }

    fn functional_pattern(
        &mut self,
        call: syntax::Expr<'a>,
        head: Path,
        found: &mut PatternVariables,
    ) -> PatternKind<'a> {
        if let Allowed::Plain(place) = found.allowed {
            let hint = "a functional pattern may stand in a rule or an `fcase`".to_owned();
            self.cx.error_with(
                head.span,
                format!("`{head}` is not a constructor, so {place} cannot match it"),
                [hint],
            );
        } else if self.cx.has(Extensions::NO_FUNCTIONAL_PATTERNS) {
            self.cx.error(
                head.span,
                format!("`{head}` is not a constructor, and NoFunctionalPatterns is in force"),
            );
        }
        self.cx.note_cause(call.span, Cause::FunctionalPattern);
        let depth = self.hidden.len();
        let mut variables = Vec::new();
        for name in self.argument_names(call) {
            let variable = found.functional.get(&name.symbol).copied().unwrap_or_else(|| {
                variables.push(self.pattern_variable(name, found));
                variables[variables.len() - 1]
            });
            found.functional.insert(name.symbol, variable);
            self.hidden.push((name.symbol, self.locals.insert(name.symbol, variable)));
        }
        self.aliases = Some(Vec::new());
        let call = self.expression(call);
        let aliases = self.aliases.take().unwrap_or_default();
        self.leave_scope(depth);
        let functional =
            Functional { call, variables: self.slice(&variables), aliases: self.slice(&aliases) };
        PatternKind::Functional(self.arena.alloc(functional))
    }

    /// The variables of a functional pattern, from left to right, as often as they occur.
    fn argument_names(&mut self, call: syntax::Expr<'a>) -> Vec<Ident> {
        let mut names = Vec::new();
        let mut work = vec![call];
        while let Some(pattern) = work.pop() {
            match *pattern.kind {
                ExprKind::Wildcard | ExprKind::Literal(_) => {}
                ExprKind::Name(path) => names.extend(self.as_new_variable(path)),
                ExprKind::As(name, inner) => {
                    names.push(name);
                    work.push(inner);
                }
                ExprKind::Parenthesised(inner) | ExprKind::Negate(inner) => work.push(inner),
                ExprKind::Infix(left, _, right) => work.extend([right, left]),
                ExprKind::Apply(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                    work.extend(parts.iter().rev())
                }
                ExprKind::Record(_, fields) => work.extend(fields.iter().rev().map(|(_, field)| field)),
                ExprKind::Chain(links) => work.extend(links.iter().rev().filter_map(|link| match link {
                    Link::Operand(operand) => Some(operand),
                    _ => None,
                })),
                ExprKind::Lazy(_) => {
                    self.cx.error(pattern.span, "a lazy pattern cannot stand in a functional one")
                }
                _ => _ = self.not_a_pattern(pattern.span),
            }
        }
        names
    }

    /// An as-pattern within a functional pattern.
    pub(super) fn alias(&mut self, name: Ident, inner: syntax::Expr<'a>) -> Kind<'a> {
        let inner = self.expression(inner);
        let Some(variable) = self.variable_named(name.into()) else { return Kind::Invalid };
        self.aliases.iter_mut().for_each(|aliases| aliases.push((variable, inner)));
        self.cx.mention(name.span, self.subject(variable));
        *self.variable(variable, name.span).kind
    }

    /// Whether some value of its type does not match a pattern.
    pub(super) fn can_fail(&self, pattern: Pattern<'a>) -> bool {
        match *pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Variable(_)
            | PatternKind::Lazy(_)
            | PatternKind::Invalid(_) => false,
            PatternKind::As(_, inner) => deeper(|| self.can_fail(inner)),
            PatternKind::Constructor(constructor, fields) => {
                !matches!(&self.cx.env.value(constructor).sort, Sort::Constructor(data, _) if data.constructors.len() == 1)
                    || fields.iter().any(|&field| deeper(|| self.can_fail(field)))
            }
            PatternKind::Literal { .. } | PatternKind::String(_) | PatternKind::Functional(_) => true,
        }
    }
}
