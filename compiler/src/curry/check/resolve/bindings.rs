//! Blocks of bindings, and rules.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::equations::{Equation, FunctionSyntax, Members};
use super::patterns::{Allowed, PatternVariables};
use super::tree::{Binding, Block, Body, Expr, Function, Kind, Matching, Rule, VariableId};
use super::{Resolver, coverage, suggest};
use crate::base::graph;
use crate::base::known::KNOWN;
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::declare::{MethodBody, Signature};
use crate::curry::check::lint::{self, Role};
use crate::curry::check::notes::Subject;
use crate::curry::check::plural_arguments;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{self as syntax, Declaration, Ident};
use crate::curry::syntax::{Extensions, Warnings};
use crate::flat::deeper;

/// Which bindings of a block refer to which.
#[derive(Default)]
pub struct Dependencies {
    /// The binding that is being resolved.
    current: Option<usize>,
    edges: Vec<Vec<usize>>,
    pattern_calls: Vec<PatternCall>,
}

/// An edge that a functional pattern makes.
struct PatternCall {
    user: usize,
    callee: usize,
    name: Symbol,
    span: Span,
}

type Defined = FxHashMap<Symbol, VariableId>;

impl<'a> Resolver<'a, '_, '_> {
    /// Also brings the block's names into scope.
    pub(super) fn local_block(&mut self, declarations: &'a [Declaration<'a>]) -> &'a Block<'a> {
        let members = Members::sort(self.cx, self.arena, declarations, &|cx, path| cx.is_constructor(path));
        members.refuse_externals(self.cx);
        for function in members.functions.iter().filter(|function| function.arity() == 0) {
            if let Some(second) = function.equations.get(1) {
                let message = format!("the variable `{}` is defined twice", function.name.symbol);
                self.cx.duplicate(second.rule.left.span, function.name.span, message);
            }
        }
        deeper(|| self.block(&members, false))
    }

    pub(super) fn block(&mut self, members: &Members<'a>, top_level: bool) -> &'a Block<'a> {
        let block = self.blocks.len();
        let (without_rules, patterns) = match top_level {
            true => (&members.external, &[][..]),
            false => (&members.free, &members.patterns[..]),
        };
        let names = members.functions.iter().map(|function| (function.name, function.arity()));
        let names = names.chain(without_rules.iter().map(|&name| (name, 0)));
        let role = |arity| if top_level || arity > 0 { Role::Function } else { Role::Variable };
        let named: Vec<VariableId> =
            names.map(|(name, arity)| self.declared_variable(name, role(arity))).collect();
        let edges = vec![Vec::new(); named.len() + patterns.len()];
        self.blocks.push(Dependencies { edges, ..Dependencies::default() });

        let mut defined = Defined::default();
        for (index, &variable) in named.iter().enumerate() {
            self.define(variable, (block, index), top_level, &mut defined);
        }
        let mut left_sides = Vec::new();
        for (index, rule) in (named.len()..).zip(patterns) {
            self.blocks[block].current = Some(index);
            let mut found = PatternVariables::new(Allowed::Functional);
            left_sides.push(self.pattern(rule.left, &mut found));
            found
                .in_order
                .into_iter()
                .for_each(|variable| self.define(variable, (block, index), false, &mut defined));
        }
        let deterministic = self.annotate(members, &defined, top_level);

        let mut bindings = Vec::new();
        for (definition, &variable) in members.functions.iter().zip(&named) {
            self.blocks[block].current = Some(bindings.len());
            let deterministic = definition.deterministic || deterministic.contains(&variable);
            let subject = self.subject(variable);
            let function = self.function(variable, subject, definition);
            if deterministic {
                self.cx.note(|notes| notes.causes.retain(|&(owner, ..)| owner != subject));
            }
            bindings.push(Binding::Function(Function { deterministic, ..function }));
        }
        let without_rules = named[bindings.len()..].iter().copied();
        without_rules.clone().filter(|_| !top_level).for_each(|variable| self.note_free(variable));
        bindings.extend(without_rules.map(if top_level { Binding::External } else { Binding::Free }));
        for (rule, pattern) in patterns.iter().zip(left_sides) {
            self.blocks[block].current = Some(bindings.len());
            bindings.push(Binding::Pattern(pattern, self.body(rule)));
        }
        self.sorted(&bindings, block)
    }

    fn define(
        &mut self,
        variable: VariableId,
        binding: (usize, usize),
        top_level: bool,
        defined: &mut Defined,
    ) {
        let Ident { symbol, span } = self.variables[variable].name;
        self.variables[variable].binding = Some(binding);
        if let Some(first) = defined.insert(symbol, variable) {
            self.cx.duplicate(span, self.variables[first].name.span, format!("`{symbol}` is defined twice"));
        }
        if top_level {
            self.variables[variable].global = Some(self.cx.own(symbol));
            self.top_level.insert(symbol, variable);
        } else {
            self.bring_into_scope(variable);
        }
    }

    /// Gives the variables their fixities and signatures. Returns those whose result is marked `DET`.
    fn annotate(&mut self, members: &Members<'a>, defined: &Defined, top_level: bool) -> Vec<VariableId> {
        for &(name, fixity) in &members.fixities {
            match defined.get(&name.symbol) {
                Some(&variable) => {
                    self.variables[variable].fixity = fixity;
                    self.cx.mention(name.span, self.subject(variable));
                }
                None if top_level => {}
                None => self
                    .cx
                    .error(name.span, format!("`{}` has a fixity but no definition beside it", name.symbol)),
            }
        }
        let mut deterministic = Vec::new();
        for &(name, signature) in &members.signatures {
            let Some(&variable) = defined.get(&name.symbol) else {
                if !self.cx.has_enough_errors() && !self.cx.gaps.names.contains(&name.symbol) {
                    let hint = suggest::near_spellings(name.symbol, defined.keys().copied());
                    self.cx.error_with(
                        name.span,
                        format!("`{}` has a signature but no definition", name.symbol),
                        hint,
                    );
                }
                continue;
            };
            self.cx.note_signature(self.subject(variable), name.span, signature);
            self.variables[variable].signature = Some(Rc::new(Signature::check(self.cx, signature)));
            self.variables[variable].plural = plural_arguments::marks(self.cx, signature);
            let marks_results = top_level && self.cx.has(Extensions::DETERMINISTIC_RESULTS);
            if marks_results && self.cx.names_type(signature.body.parameters_and_result().1, KNOWN.det) {
                deterministic.push(variable);
            }
        }
        for name in members.external.iter().filter(|_| top_level) {
            if defined.get(&name.symbol).is_some_and(|&variable| self.variables[variable].signature.is_none())
            {
                self.cx
                    .error(name.span, format!("the external function `{}` needs a signature", name.symbol));
            }
        }
        deterministic
    }

    pub(super) fn note_use(&mut self, variable: VariableId, span: Span) {
        self.variables[variable].used = true;
        let first_use = &mut self.variables[variable].first_use;
        *first_use = first_use.filter(|first| first.start < span.start).or(Some(span));
        if let Some((block, binding)) = self.variables[variable].binding
            && let Dependencies { current: Some(user), edges, pattern_calls } = &mut self.blocks[block]
        {
            edges[*user].push(binding);
            if self.aliases.is_some() {
                let name = self.variables[variable].name.symbol;
                pattern_calls.push(PatternCall { user: *user, callee: binding, name, span });
            }
        }
    }

    fn sorted(&mut self, bindings: &[Binding<'a>], block: usize) -> &'a Block<'a> {
        let Dependencies { mut edges, pattern_calls, .. } = std::mem::take(&mut self.blocks[block]);
        let groups = graph::components(&edges);
        self.warn_of_cyclic_patterns(&pattern_calls, &groups);
        let value_order: Vec<_> =
            groups.iter().map(|group| (self.slice(group), graph::is_cyclic(group, &edges))).collect();
        let has_signature = |index: usize| match bindings[index] {
            Binding::Function(function) => self.variables[function.variable].signature.is_some(),
            _ => false,
        };
        edges.iter_mut().for_each(|targets| targets.retain(|&target| !has_signature(target)));
        let typing_order: Vec<_> = graph::components(&edges).iter().map(|group| self.slice(group)).collect();
        let typing_order = self.slice(&typing_order);
        let value_order = self.slice(&value_order);
        self.arena.alloc(Block { bindings: self.slice(bindings), typing_order, value_order })
    }

    /// `groups` are the bindings that depend on each other.
    fn warn_of_cyclic_patterns(&mut self, calls: &[PatternCall], groups: &[Vec<usize>]) {
        if calls.is_empty() || !self.cx.warns(Warnings::PORTABILITY) {
            return;
        }
        let memberships =
            groups.iter().zip(0..).flat_map(|(group, id)| group.iter().map(move |&member| (member, id)));
        let group_of: FxHashMap<usize, u32> = memberships.collect();
        for call in calls.iter().filter(|call| group_of[&call.user] == group_of[&call.callee]) {
            let hint = format!(
                "`{}` depends on the rule that has this pattern; match in a guard, with `=:<=`",
                call.name
            );
            lint::unportable(self.cx, call.span, "this functional pattern is cyclic", hint);
        }
    }

    pub(super) fn method(&mut self, method: MethodBody<'a>) -> Function<'a> {
        let variable = self.new_variable(method.definition.name);
        self.variables[variable].global = Some(method.function);
        self.variables[variable].signature = Some(Rc::new(method.signature));
        self.function(variable, Subject::Global(Namespace::Values, method.method), &method.definition)
    }

    /// The rules define `subject`, which for those of an instance is the method of the class.
    fn function(
        &mut self,
        variable: VariableId,
        subject: Subject,
        definition: &FunctionSyntax<'a>,
    ) -> Function<'a> {
        let outer = self.cx.replace_owner(Some(subject));
        let [rules, default_rules] =
            [&definition.equations, &definition.default_equations].map(|equations| {
                let resolve = |Equation { name, patterns, rule }: &Equation<'a>| {
                    self.cx.mention(*name, subject);
                    self.rule(patterns, rule, Allowed::Everything)
                };
                let rules: Vec<Rule> = equations.iter().map(resolve).collect();
                rules
                    .iter()
                    .for_each(|rule| plural_arguments::check_rule(self.cx, &self.variables[variable], rule));
                self.slice(&rules)
            });
        let name = definition.name;
        let missing = coverage::check(
            self.cx,
            Some(name.symbol),
            rules,
            Matching::Flexible,
            !default_rules.is_empty(),
            name.span,
        );
        if let Some(last) = definition.equations.last() {
            self.note_missing(name.span, last.rule, missing, "=");
        }
        self.cx.replace_owner(outer);
        Function { variable, rules, default_rules, deterministic: false }
    }

    pub(super) fn rule(
        &mut self,
        patterns: &[syntax::Expr<'a>],
        rule: &syntax::Rule<'a>,
        allowed: Allowed,
    ) -> Rule<'a> {
        self.scoped(rule.span, |this| {
            let (patterns, repeated) = this.bind_patterns(patterns, allowed);
            Rule { patterns, repeated, body: this.body(rule), span: rule.left.span }
        })
    }

    /// A `where` that lines up with the alternatives of a `case` belongs to the last of them. Where that leaves
    /// names unknown, it is taken as in Haskell, for the whole rule.
    fn body(&mut self, rule: &syntax::Rule<'a>) -> Body<'a> {
        let aligned = rule.aligned_locals;
        if !self.has_moved(aligned) {
            let before = (self.unknown_names, self.cx.errors.len(), self.cx.warnings.len());
            let body = self.body_with(rule, if self.has_moved(rule.locals) { &[] } else { rule.locals });
            if aligned.is_empty() || !rule.locals.is_empty() || self.unknown_names == before.0 {
                return body;
            }
            self.unknown_names = before.0;
            self.cx.errors.truncate(before.1);
            self.cx.warnings.truncate(before.2);
            self.moved_locals.insert(aligned.as_ptr());
        }
        self.body_with(rule, aligned)
    }

    fn has_moved(&self, locals: &[Declaration<'a>]) -> bool {
        !locals.is_empty() && self.moved_locals.contains(&locals.as_ptr())
    }

    fn body_with(&mut self, rule: &syntax::Rule<'a>, locals: &'a [Declaration<'a>]) -> Body<'a> {
        self.scoped(rule.span, |this| {
            let locals = (!locals.is_empty()).then(|| this.local_block(locals));
            let results = this.arena.alloc_slice_fill_iter(rule.results.iter().map(|&(guard, result)| {
                let guard =
                    guard.map(|guard| this.expression(guard)).filter(|&guard| !this.is_otherwise(guard));
                (guard, this.expression(result))
            }));
            Body { locals, results }
        })
    }

    fn is_otherwise(&self, guard: Expr) -> bool {
        match *guard.kind {
            Kind::Global(value, _) => self.cx.env.value(value).name == KNOWN.otherwise,
            Kind::Variable(variable, _) => self.variables[variable].global == Some(KNOWN.otherwise),
            _ => false,
        }
    }

    pub(super) fn unguarded(&self, result: Expr<'a>) -> Body<'a> {
        Body { locals: None, results: self.slice(&[(None, result)]) }
    }
}
