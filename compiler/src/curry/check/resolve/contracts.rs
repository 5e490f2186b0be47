//! Makes each call of `f` check `f'pre`, `f'post` and `f'spec`, in a module that asks `currypp` for that.
//!
//! The rules of `f` move to `f#unchecked`, and `f` gets one that calls it between the checks. That rule is
//! ordinary syntax, so inference finds its dictionaries. It has the span of the contract's name, by which
//! [`Contracts::give_way`] knows the contract that an error is due to.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::equations::{Equation, FunctionSyntax, Members};
use crate::base::diagnostic::Diagnostic;
use crate::base::known::KNOWN;
use crate::base::name::{Symbol, UNCHECKED, contract_stem};
use crate::base::source::{Source, Span};
use crate::curry::syntax::tree::{Declaration, Expr, ExprKind, Ident, Literal, Path, Rule};

/// What a result is compared with its specification by: the first that its type has.
const EQUALITIES: [&str; 2] = ["==", "==="];

/// What follows the name of a specification in that of the comparison with it.
const MET: &str = "#met";

/// Whether a function is one that only the checks call.
pub fn is_made_for_contracts(name: Symbol) -> bool {
    [UNCHECKED, MET].iter().any(|suffix| name.as_str().ends_with(suffix))
}

/// The contracts of a module, over the attempts to compile it.
#[derive(Default)]
pub struct Contracts {
    /// Those that the last attempt has checked.
    checked: Vec<Ident>,
    /// How often each has been blamed for an error.
    blamed: FxHashMap<Symbol, (Ident, usize)>,
}

impl Contracts {
    pub fn insert<'a>(&mut self, arena: &'a Bump, members: &mut Members<'a>) {
        let defined: FxHashMap<&str, (Ident, usize)> = members
            .functions
            .iter()
            .map(|each| (each.name.symbol.as_str(), (each.name, each.arity())))
            .collect();
        for index in 0..members.functions.len() {
            let name = members.functions[index].name;
            let stem = contract_stem(name.symbol.as_str());
            let [pre, post, spec, spec_pre] = ["pre", "post", "spec", "spec'pre"]
                .map(|kind| defined.get(format!("{stem}'{kind}").as_str()).copied());
            let [pre, post, spec] =
                [pre, post, spec].map(|found| found.filter(|found| self.is_wanted(found.0)));
            if pre.or(post).or(spec).is_none() {
                continue;
            }
            self.checked.extend([pre, post, spec].into_iter().flatten().map(|found| found.0));

            let signature =
                members.signatures.iter().find(|each| each.0.symbol == name.symbol).map(|each| each.1);
            let arities = [
                Some(members.functions[index].arity()),
                signature.map(|signature| signature.body.parameters_and_result().0.len()),
                pre.map(|found| found.1),
                post.map(|found| found.1.saturating_sub(1)),
            ];
            let arity = arities.into_iter().flatten().max().unwrap_or(0);
            let at = |span| Builder { arena, span, arity };
            let own = at(name.span);
            let unchecked = own.ident(&format!("{}{UNCHECKED}", name.symbol));
            members.signatures.extend(signature.map(|signature| (unchecked, signature)));

            let mut result = own.variable(RESULT);
            if let Some((spec, _)) = spec {
                let equality = EQUALITIES[self.times_blamed(spec)];
                let meets = at(spec.span).comparison(spec, spec_pre.map(|found| found.0), equality);
                let holds = at(spec.span).call(meets.name, true);
                members.functions.push(meets);
                result = at(spec.span).check(holds, "specification", name, result);
            }
            if let Some((post, _)) = post {
                result = at(post.span).check(at(post.span).call(post, true), "postcondition", name, result);
            }
            let binding = own.rule(own.variable(RESULT), None, own.call(unchecked, false));
            let mut body = own.node(ExprKind::Let(arena.alloc([Declaration::Equation(binding)]), result));
            if let Some((pre, _)) = pre {
                body = at(pre.span).check(at(pre.span).call(pre, false), "precondition", name, body);
            }
            let checked = FunctionSyntax::new(name, own.equation(false, None, body));
            let rules = std::mem::replace(&mut members.functions[index], checked);
            members.functions.push(FunctionSyntax { name: unchecked, ..rules });
        }
    }

    /// Changes or drops the checks that may have caused `errors`; false if there were none.
    pub fn give_way(&mut self, source: &Source, errors: &[Diagnostic]) -> bool {
        let checked = std::mem::take(&mut self.checked);
        let is_blamed = |contract: &Ident| {
            errors.iter().any(|error| (error.line, error.column) == source.position(contract.span.start))
        };
        let is_anyone_blamed = checked.iter().any(is_blamed);
        for &contract in checked.iter().filter(|contract| !is_anyone_blamed || is_blamed(contract)) {
            self.blamed.entry(contract.symbol).or_insert((contract, 0)).1 += 1;
        }
        !checked.is_empty()
    }

    /// One for each contract that is not checked.
    pub fn warnings(&self, source: &Source) -> impl Iterator<Item = Diagnostic> {
        let dropped =
            self.blamed.values().map(|blamed| blamed.0).filter(|&contract| !self.is_wanted(contract));
        dropped.map(|Ident { symbol, span }| {
            source.warning(span, format!("`{symbol}` is not checked at calls, since its type does not fit")).hint(
                "it may need no class that the operation lacks, and a specification needs `Eq` or `Data` for the result",
            )
        })
    }

    fn times_blamed(&self, contract: Ident) -> usize {
        self.blamed.get(&contract.symbol).map_or(0, |blamed| blamed.1)
    }

    fn is_wanted(&self, contract: Ident) -> bool {
        let ways = if contract.symbol.as_str().ends_with("'spec") { EQUALITIES.len() } else { 1 };
        self.times_blamed(contract) < ways
    }
}

const RESULT: &str = "result#";

/// Makes syntax at one place, about a function of so many arguments.
struct Builder<'a> {
    arena: &'a Bump,
    span: Span,
    arity: usize,
}

impl<'a> Builder<'a> {
    /// A function with one value: whether the result is among the values of `spec`.
    fn comparison(&self, spec: Ident, precondition: Option<Ident>, equality: &str) -> FunctionSyntax<'a> {
        let sides = vec![self.call(spec, false), self.variable(RESULT)];
        let mut agrees = self.apply(self.prelude(equality), sides);
        if let Some(precondition) = precondition {
            agrees = self.node(ExprKind::If(self.call(precondition, false), agrees, self.prelude("True")));
        }
        FunctionSyntax {
            name: self.ident(&format!("{}{MET}", spec.symbol)),
            equations: vec![self.equation(true, Some(agrees), self.prelude("True"))],
            default_equations: vec![self.equation(true, None, self.prelude("False"))],
            deterministic: true,
        }
    }

    fn check(&self, holds: Expr<'a>, kind: &str, operation: Ident, result: Expr<'a>) -> Expr<'a> {
        let message = format!("the {kind} of `{}` is violated", operation.symbol);
        let codes: Vec<u32> = message.chars().map(u32::from).collect();
        let message = self.node(ExprKind::Literal(Literal::String(self.arena.alloc_slice_copy(&codes))));
        self.node(ExprKind::If(holds, result, self.apply(self.prelude("error"), vec![message])))
    }

    fn equation(&self, with_result: bool, guard: Option<Expr<'a>>, body: Expr<'a>) -> Equation<'a> {
        Equation {
            name: self.span,
            patterns: self.arguments(with_result),
            rule: self.rule(self.node(ExprKind::Wildcard), guard, body),
        }
    }

    fn rule(&self, left: Expr<'a>, guard: Option<Expr<'a>>, body: Expr<'a>) -> &'a Rule<'a> {
        let results = self.arena.alloc([(guard, body)]);
        self.arena.alloc(Rule { span: self.span, left, results, locals: &[], aligned_locals: &[] })
    }

    fn call(&self, function: Ident, with_result: bool) -> Expr<'a> {
        self.apply(self.variable(function.symbol.as_str()), self.arguments(with_result))
    }

    fn arguments(&self, with_result: bool) -> Vec<Expr<'a>> {
        let arguments = (0..self.arity).map(|index| self.variable(&format!("argument#{index}")));
        arguments.chain(with_result.then(|| self.variable(RESULT))).collect()
    }

    fn apply(&self, function: Expr<'a>, arguments: Vec<Expr<'a>>) -> Expr<'a> {
        if arguments.is_empty() {
            return function;
        }
        self.node(ExprKind::Apply(function, self.arena.alloc_slice_copy(&arguments)))
    }

    fn prelude(&self, name: &str) -> Expr<'a> {
        self.node(ExprKind::Name(Path { qualifier: Some(KNOWN.prelude), ..self.ident(name).into() }))
    }

    fn variable(&self, name: &str) -> Expr<'a> {
        self.node(ExprKind::Name(self.ident(name).into()))
    }

    fn ident(&self, name: &str) -> Ident {
        Ident { symbol: Symbol::new(name), span: self.span }
    }

    fn node(&self, kind: ExprKind<'a>) -> Expr<'a> {
        Expr { kind: self.arena.alloc(kind), span: self.span }
    }
}
