//! Expressions. Those that are short for calls of the Prelude, `do` among them, become these calls.

use std::rc::Rc;

use super::patterns::Allowed;
use super::scope::Found;
use super::tree::{
    Binding, Block, Expr, Function, Kind, Matching, Pattern, PatternKind, Qualifier, Rule, VariableId,
};
use super::{MAX_ARITY, Resolver, coverage};
use crate::base::known::{self, KNOWN};
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::declare::Signature;
use crate::curry::check::notes::{Cause, Subject};
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::Extensions;
use crate::curry::syntax::tree::{self as syntax, Associativity, ExprKind, Ident, Literal, Path, Statement};
use crate::flat::deeper;

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn expression(&mut self, expr: syntax::Expr<'a>) -> Expr<'a> {
        let kind = deeper(|| self.kind_of(expr));
        self.node(kind, expr.span)
    }

    pub(super) fn expressions(&mut self, exprs: &[syntax::Expr<'a>]) -> &'a [Expr<'a>] {
        self.arena.alloc_slice_fill_iter(exprs.iter().map(|&expr| self.expression(expr)))
    }

    fn kind_of(&mut self, syntax::Expr { kind, span }: syntax::Expr<'a>) -> Kind<'a> {
        match *kind {
            ExprKind::Name(path) => *self.name(path).kind,
            ExprKind::Literal(literal) => Kind::Literal(literal, self.site()),
            ExprKind::Wildcard => self.anonymous_variable(span),
            ExprKind::As(name, inner) if self.aliases.is_some() => self.alias(name, inner),
            ExprKind::As(..) | ExprKind::Lazy(_) => {
                self.cx.error(span, "this is a pattern, but an expression is expected here");
                Kind::Invalid
            }
            ExprKind::Invalid => Kind::Invalid,
            ExprKind::Parenthesised(inner) => *self.expression(inner).kind,
            ExprKind::Apply(function, arguments) => {
                let function = self.expression(function);
                self.call(function, arguments)
            }
            ExprKind::Chain(links) => {
                let grouped = self.group_operators(links);
                self.kind_of(grouped)
            }
            ExprKind::Infix(left, operator, right) => {
                let operator = self.name(operator);
                self.call(operator, &[left, right])
            }
            ExprKind::Negate(operand) => match *operand.kind {
                ExprKind::Literal(Literal::Float(value)) if self.cx.is_report() => {
                    Kind::Literal(Literal::Float(-value), self.site())
                }
                _ => self.prelude_call("negate", &[operand], span),
            },
            ExprKind::LeftSection(operand, operator) => {
                let operand = self.section_operand(operand, operator, Associativity::Left);
                let operator = self.name(operator);
                self.call(operator, &[operand])
            }
            ExprKind::RightSection(operator, operand) => {
                let operand = self.section_operand(operand, operator, Associativity::Right);
                Kind::RightSection(self.name(operator), self.expression(operand))
            }
            ExprKind::Tuple(components) => {
                let constructor = self.global(known::tuple(components.len()), span);
                self.call(constructor, components)
            }
            ExprKind::List(elements) => Kind::List(self.expressions(elements)),
            ExprKind::Sequence { from, then, to } => {
                let name = ["enumFrom", then.map_or("", |_| "Then"), to.map_or("", |_| "To")].concat();
                self.prelude_call(
                    &name,
                    &[Some(from), then, to].into_iter().flatten().collect::<Vec<_>>(),
                    span,
                )
            }
            ExprKind::Comprehension(element, qualifiers) => self.scoped(span, |this| {
                let qualifiers =
                    this.arena.alloc_slice_fill_iter(qualifiers.iter().map(|&each| this.qualifier(each)));
                Kind::Comprehension(this.expression(element), qualifiers)
            }),
            ExprKind::Record(base, fields) => self.record(base, fields, span),
            ExprKind::Typed(inner, signature) => self.annotated(inner, signature, span),
            ExprKind::Lambda(patterns, body) => self.scoped(span, |this| {
                let (patterns, repeated) = this.bind_patterns(patterns, Allowed::Plain("a lambda"));
                let body = this.expression(body);
                Kind::Lambda(this.arena.alloc(Rule { patterns, repeated, body: this.unguarded(body), span }))
            }),
            ExprKind::Let(locals, body) => {
                self.scoped(span, |this| Kind::Let(this.local_block(locals), this.expression(body)))
            }
            ExprKind::If(test, yes, no) => {
                Kind::If(self.expression(test), self.expression(yes), self.expression(no))
            }
            ExprKind::Case { flexible, scrutinee, alternatives } => {
                let (matching, allowed) = match flexible {
                    true => (Matching::Flexible, Allowed::Everything),
                    false => (Matching::Rigid, Allowed::Plain("a `case`")),
                };
                let scrutinee = self.expression(scrutinee);
                let rules = alternatives.iter();
                let rules = self
                    .arena
                    .alloc_slice_fill_iter(rules.map(|rule| self.rule(&[rule.left], rule, allowed)));
                let missing = coverage::check(
                    self.cx,
                    None,
                    rules,
                    matching,
                    false,
                    Span { end: scrutinee.span.end, ..span },
                );
                if let Some(last) = alternatives.last() {
                    self.note_missing(Span { end: scrutinee.span.end, ..span }, last, missing, "->");
                }
                Kind::Case(matching, scrutinee, rules)
            }
            ExprKind::Do(statements, last) => {
                self.scoped(span, |this| *this.statements(statements, last).kind)
            }
        }
    }

    /// The local variable or the function of this module that a name means, if it means one.
    pub(super) fn variable_named(&self, path: Path) -> Option<VariableId> {
        match path.qualifier {
            None => self.locals.get(&path.base).or_else(|| self.top_level.get(&path.base)).copied(),
            Some(qualifier) => {
                self.top_level.get(&path.base).copied().filter(|_| qualifier == self.cx.scope.module)
            }
        }
    }

    fn name(&mut self, path: Path) -> Expr<'a> {
        if let Some(variable) = self.variable_named(path) {
            self.note_call(self.subject(variable), path.span);
            return self.variable(variable, path.span);
        }
        let is_unknown = matches!(self.cx.search(Namespace::Values, path), Found::Nothing);
        self.unknown_names += usize::from(is_unknown);
        if is_unknown && !self.cx.has_enough_errors() {
            let locals: Vec<Symbol> = self.locals.keys().copied().collect();
            self.cx.unknown(Namespace::Values, path, "name", &locals);
        } else if let Some(name) = self.cx.lookup(Namespace::Values, path, "name") {
            self.note_call(Subject::Global(Namespace::Values, name), path.span);
            return self.global(name, path.span);
        }
        self.node(Kind::Invalid, path.span)
    }

    pub(super) fn variable(&mut self, variable: VariableId, span: Span) -> Expr<'a> {
        self.note_use(variable, span);
        let site = self.site();
        self.node(Kind::Variable(variable, site), span)
    }

    fn global(&mut self, name: Name, span: Span) -> Expr<'a> {
        let kind =
            self.cx.env.find_value(name).map(|value| Kind::Global(value, self.site())).unwrap_or_else(|| {
                self.cx.error(span, format!("this needs `{name}`, which is not available"));
                Kind::Invalid
            });
        self.node(kind, span)
    }

    /// A function of the dialect's Prelude, whatever is in scope.
    fn prelude(&mut self, base: &str, span: Span) -> Expr<'a> {
        let module = super::imported_module(KNOWN.prelude, self.cx.scope.settings.dialect);
        self.global(Name { module, base: Symbol::new(base) }, span)
    }

    fn prelude_call(&mut self, base: &str, arguments: &[syntax::Expr<'a>], span: Span) -> Kind<'a> {
        Kind::Apply(self.prelude(base, span), self.expressions(arguments))
    }

    fn call(&mut self, function: Expr<'a>, arguments: &[syntax::Expr<'a>]) -> Kind<'a> {
        let arguments = self.arguments_of(function, arguments);
        match *function.kind {
            Kind::Apply(head, first) if first.len() < MAX_ARITY => {
                Kind::Apply(head, self.slice(&[first, arguments].concat()))
            }
            _ => Kind::Apply(function, arguments),
        }
    }

    fn anonymous_variable(&mut self, span: Span) -> Kind<'a> {
        let written = self.aliases.is_none();
        if written && self.cx.has(Extensions::NO_ANONYMOUS_VARIABLES) {
            self.cx.error(span, "`_` is not an expression under NoAnonFreeVars");
        }
        if written {
            self.cx.note_cause(span, Cause::FreeVariable);
        }
        Kind::Free { written }
    }

    /// With type variables, `e :: t` is `let x :: t; x = e in x`.
    fn annotated(&mut self, inner: syntax::Expr<'a>, signature: &syntax::Signature, span: Span) -> Kind<'a> {
        let inner = self.expression(inner);
        let signature = Signature::check(self.cx, signature);
        if signature.scheme.variables == 0 && signature.scheme.context.is_empty() {
            return Kind::Typed(inner, signature.scheme.body);
        }
        let variable = self.new_variable(Ident { symbol: KNOWN.underscore, span });
        self.variables[variable].signature = Some(Rc::new(signature));
        let rules = self.slice(&[Rule { patterns: &[], repeated: &[], body: self.unguarded(inner), span }]);
        let function = Function { variable, rules, default_rules: &[], deterministic: false };
        let bindings = self.slice(&[Binding::Function(function)]);
        let block =
            self.arena.alloc(Block { bindings, typing_order: &[&[0]], value_order: &[(&[0], false)] });
        Kind::Let(block, self.variable(variable, span))
    }

    fn qualifier(&mut self, statement: Statement<'a>) -> Qualifier<'a> {
        match statement {
            Statement::Plain(guard) => Qualifier::Guard(self.expression(guard)),
            Statement::Let(declarations) => Qualifier::Let(self.local_block(declarations)),
            Statement::Bind(pattern, list) => {
                let list = self.expression(list);
                Qualifier::Generator(self.bind_patterns(&[pattern], Allowed::Plain("a generator")).0[0], list)
            }
        }
    }

    fn statements(&mut self, statements: &[Statement<'a>], last: syntax::Expr<'a>) -> Expr<'a> {
        let Some((&first, rest)) = statements.split_first() else { return self.expression(last) };
        let rest = |this: &mut Self| deeper(|| this.statements(rest, last));
        let (operator, action, continuation) = match first {
            Statement::Let(declarations) => {
                let block = self.local_block(declarations);
                let body = rest(self);
                return self.node(Kind::Let(block, body), body.span);
            }
            Statement::Plain(action) => (">>", self.expression(action), rest(self)),
            Statement::Bind(pattern, action) => {
                let action = self.expression(action);
                self.extent.start = action.span.end;
                let pattern = self.bind_patterns(&[pattern], Allowed::Plain("a `do` block")).0[0];
                let body = rest(self);
                (">>=", action, self.continuation(pattern, body))
            }
        };
        let operator = self.prelude(operator, action.span);
        self.node(Kind::Apply(operator, self.slice(&[action, continuation])), action.span)
    }

    /// `\pattern -> body`, but matching as a `case` does, and calling `fail` if the pattern does not match.
    fn continuation(&mut self, mut pattern: Pattern<'a>, mut body: Expr<'a>) -> Expr<'a> {
        let span = pattern.span;
        let rule = |this: &Self, pattern, result| Rule {
            patterns: this.slice(&[pattern]),
            repeated: &[],
            body: this.unguarded(result),
            span,
        };
        if !self.cx.is_report() && !matches!(pattern.kind, PatternKind::Variable(_) | PatternKind::Wildcard) {
            let mut rules = vec![rule(self, pattern, body)];
            if self.can_fail(pattern) {
                let text = self.slice(&"Pattern match failed!".chars().map(u32::from).collect::<Vec<_>>());
                let text =
                    syntax::Expr { kind: self.arena.alloc(ExprKind::Literal(Literal::String(text))), span };
                let failure = self.prelude_call("fail", &[text], span);
                rules.push(rule(
                    self,
                    Pattern { kind: &PatternKind::Wildcard, span },
                    self.node(failure, span),
                ));
            }
            let result = self.new_variable(Ident { symbol: KNOWN.underscore, span });
            let case = Kind::Case(Matching::Rigid, self.variable(result, span), self.slice(&rules));
            pattern.kind = self.arena.alloc(PatternKind::Variable(result));
            body = self.node(case, span);
        }
        self.node(Kind::Lambda(self.arena.alloc(rule(self, pattern, body))), span)
    }
}
