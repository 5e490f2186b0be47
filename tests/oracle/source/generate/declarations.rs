//! Functions, their rules and guards, and local declarations.

use super::Generator;
use crate::source::tree::{Declaration, Expr, Function, Name, Pattern, Rule, Type};

impl Generator {
    pub fn main(&mut self) -> Function {
        let count = self.rng.usize(1..4);
        let locals = self.locals(count, 6);
        let (result, body) = if self.is_action {
            (Type::Unit.action(), self.main_action())
        } else {
            let result = self.useful_data_type().pair(self.useful_data_type());
            let body = self.particular(&result, 20);
            (result, body)
        };
        let rules = vec![Rule { locals, ..Rule::plain(vec![], body) }];
        Function { name: "main".into(), signature: Some(result), rules }
    }

    pub fn top_level(&mut self, has_class: bool) -> Function {
        if has_class && self.rng.bool() {
            return self.overloaded_function();
        }
        let result = if self.is_action && self.one_in(3) { Type::Int.action() } else { self.any_type() };
        let count = self.rng.usize(..3);
        self.function(count, &result, 12)
    }

    /// Declares a function with `count` arguments.
    fn function(&mut self, count: usize, result: &Type, size: u32) -> Function {
        let name = self.name(if count == 0 { 'c' } else { 'f' });
        let mut arguments: Vec<Type> = (0..count).map(|_| self.any_type()).collect();
        let rules = match self.rng.u8(..8) {
            0 | 1 if count > 0 => {
                arguments[0] = self.small_type().list();
                self.list_recursion(&name, &arguments, result, size)
            }
            2 if count > 0 => {
                arguments[0] = Type::Int;
                vec![self.scoped(|this| this.countdown(&name, &arguments, result, size))]
            }
            3 | 4 if count > 0 && self.has_logic => {
                arguments[0] = self.small_type().list();
                vec![self.rule(result, size, |this| this.functional_patterns(&arguments))]
            }
            _ => self.rules(&arguments, result, size),
        };
        self.declare(Expr::Name(name.clone()), &arguments, result);
        Function { name, signature: Some(Type::function(&arguments, result)), rules }
    }

    /// Rules that differ in the constructor of the first argument, so that the order in which Curry
    /// looks at their patterns is from left to right. A last one may overlap them.
    pub fn rules(&mut self, arguments: &[Type], result: &Type, size: u32) -> Vec<Rule> {
        let heads = arguments.first().map(|first| self.heads(first)).unwrap_or_default();
        if heads.is_empty() || self.one_in(3) {
            return vec![self.rule(result, size, |this| this.lenient_patterns(arguments))];
        }
        let size = size / heads.len() as u32 + 1;
        let mut rules = vec![];
        for head in heads {
            rules.push(self.rule(result, size, |this| {
                let first = this.filled(head, &arguments[0], Self::lenient_pattern);
                [vec![first], this.lenient_patterns(&arguments[1..])].concat()
            }));
        }
        if self.has_logic && self.one_in(4) {
            rules.push(self.rule(result, size, |this| this.variables(arguments)));
        }
        rules
    }

    fn list_recursion(&mut self, name: &Name, arguments: &[Type], result: &Type, size: u32) -> Vec<Rule> {
        let Type::List(element) = &arguments[0] else { unreachable!("the first argument is a list") };
        let base = self.rule(result, 2, |this| {
            [vec![Pattern::Construct("[]", vec![])], this.variables(&arguments[1..])].concat()
        });
        let step = self.rule(result, size, |this| {
            let head = this.lenient_pattern(element);
            let tail = this.variable(&arguments[0]);
            let others = this.lenient_patterns(&arguments[1..]);
            this.declare(
                Expr::Name(name.clone()).applied(vec![Expr::Name(tail.clone())]),
                &arguments[1..],
                result,
            );
            [vec![Pattern::Construct(":", vec![head, Pattern::Variable(tail)])], others].concat()
        });
        vec![base, step]
    }

    fn countdown(&mut self, name: &Name, arguments: &[Type], result: &Type, size: u32) -> Rule {
        let counter = self.variable(&Type::Int);
        let patterns = [vec![Pattern::Variable(counter.clone())], self.variables(&arguments[1..])].concat();
        let counter_and = |operator, number| {
            Expr::Library(operator, vec![Expr::Name(counter.clone()).typed(&Type::Int), Expr::Int(number)])
        };
        let base = (Some(counter_and("<=", 0)), self.expr(result, 3));
        self.declare(Expr::Name(name.clone()).applied(vec![counter_and("-", 1)]), &arguments[1..], result);
        let step = (Some(Expr::Library("otherwise", vec![])), self.expr(result, size));
        Rule { patterns, results: vec![base, step], locals: vec![] }
    }

    /// A rule whose guards mostly cover all cases.
    pub fn rule(
        &mut self,
        result: &Type,
        size: u32,
        patterns: impl FnOnce(&mut Self) -> Vec<Pattern>,
    ) -> Rule {
        let is_total = !self.one_in(8);
        self.guarded_rule(result, size, is_total, patterns)
    }

    pub fn guarded_rule(
        &mut self,
        result: &Type,
        size: u32,
        is_total: bool,
        patterns: impl FnOnce(&mut Self) -> Vec<Pattern>,
    ) -> Rule {
        self.scoped(|this| {
            let patterns = patterns(this);
            let count = usize::from(size > 2 && this.one_in(4));
            let locals = this.locals(count, size / 2);
            if size < 2 || !this.one_in(3) {
                return Rule { locals, ..Rule::plain(patterns, this.expr(result, size)) };
            }
            let guarded = |_| (Some(this.expr(&Type::Bool, size / 2)), this.expr(result, size / 2));
            let mut results: Vec<_> = (0..1 + size / 8).map(guarded).collect();
            if is_total {
                results.push((Some(Expr::Library("otherwise", vec![])), this.expr(result, size / 2)));
            }
            Rule { patterns, results, locals }
        })
    }

    /// Declarations, each of which sees those before it. They stay in scope.
    pub fn locals(&mut self, count: usize, size: u32) -> Vec<Declaration> {
        (0..count).map(|_| self.local(size)).collect()
    }

    fn local(&mut self, size: u32) -> Declaration {
        match self.rng.u8(..10) {
            0 | 1 if self.has_logic => {
                let unknown = self.any_of(&[Type::Int, Type::Int, Type::Colour]);
                let name = self.variable(&unknown);
                self.scope.last_mut().expect("the new variable").is_free = true;
                Declaration::Free(name, unknown)
            }
            2 | 3 => {
                let matched = self.useful_type();
                let value = self.expr(&matched, size).typed(&matched);
                Declaration::Pattern(self.binding_pattern(&matched), value)
            }
            kind => {
                let count = if kind < 6 { self.rng.usize(1..3) } else { 0 };
                let result = if self.rng.bool() { self.useful_type() } else { self.any_type() };
                let mut function = self.function(count, &result, size);
                function.signature.take_if(|_| self.rng.bool());
                Declaration::Function(function)
            }
        }
    }
}
