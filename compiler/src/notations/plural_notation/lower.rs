//! From rules to flat functions.

use std::sync::Arc;

use bytecode_spec::GoalFlags;
use rustc_hash::FxHashMap;

use super::Semantics;
use super::matching::{Node, Tree};
use super::passing::Passing;
use super::rules::{HeadId, Kind, Passed, Rule, Rules, TT, TermId};
use super::support::{self, Terms, call, case, choose_from, function, integer, list, singleton, unit};
use crate::base::name::{Name, Symbol};
use crate::flat::{self, Branch, Expr, Function, Goal, Literal, Origin, Pattern, Role, Var, deeper};

pub fn module(rules: &Rules, semantics: Semantics, name: Symbol, file: String) -> flat::Module {
    let trees: Vec<Tree> = rules.heads.iter().map(|head| Tree::new(rules, head)).collect();
    let passing = Passing::new(rules, &trees, semantics);
    let terms = Terms::new(rules, &passing, name);
    let program = AnalysedRules { rules, semantics, passing: &passing, terms: &terms, module: name };

    let mut functions = vec![];
    for (head, _) in rules.all_heads().filter(|(_, head)| head.is_function()) {
        program.add_function(head, &trees[head.0], &mut functions);
    }
    let flags = GoalFlags::DISTINCT | GoalFlags::TERM_NOTATION;
    let goal = rules.goal.map(|head| Goal { function: program.public_name(head), variables: vec![], flags });
    let types = vec![Arc::clone(&terms.data_type)];
    let mut module = flat::Module { name, file, imports: vec![], types, functions, goal };
    support::add_to(&mut module, &terms);
    module
}

struct AnalysedRules<'a> {
    rules: &'a Rules,
    semantics: Semantics,
    passing: &'a Passing,
    terms: &'a Terms,
    module: Symbol,
}

impl AnalysedRules<'_> {
    fn public_name(&self, head: HeadId) -> Name {
        Name { module: self.module, base: self.rules[head].name }
    }

    /// Whether sets go in or out of a function, so that callers from outside need another.
    fn needs_wrapper(&self, head: HeadId) -> bool {
        self.terms.have_sets || (0..self.rules[head].arity).any(|index| self.passing.holds_set(head, index))
    }

    fn inner_name(&self, head: HeadId) -> Name {
        let public = self.public_name(head);
        if self.needs_wrapper(head) { with_suffix(public, "sets") } else { public }
    }

    fn add_function(&self, head: HeadId, tree: &Tree, functions: &mut Vec<Function>) {
        let public_name = self.public_name(head);
        let name = self.inner_name(head);
        let origin = Origin { function: public_name, line: self.rules[head].rules[0].line };
        let params: Vec<Var> = (0..self.rules[head].arity as u32).map(Var).collect();
        let public = self.rules.goal != Some(head);
        if name != public_name {
            let argument = |&param: &Var| {
                let value = self.terms.import(Expr::Var(param), origin);
                if self.passing.holds_set(head, param.0 as usize) { singleton(value) } else { value }
            };
            let body =
                self.terms.export(Expr::Call(name, params.iter().map(argument).collect(), origin), origin);
            functions.push(Function { public, ..function(origin, public_name, params.clone(), body) });
        }
        let sources = FxHashMap::default();
        let mut lowering =
            Lowering { program: self, tree, origin, variables: tree.variables, sources, functions };
        let body = lowering.node(tree.nodes.len() - 1);
        let public = public && name == public_name;
        functions.push(Function { public, role: Role::Written, ..function(origin, name, params, body) });
    }
}

/// Where an occurrence of a variable gets its value.
#[derive(Clone)]
enum Source {
    Value(Var),
    Set(Var),
    /// The set that is this function, given all but its last argument.
    Drawn(Name, Vec<Expr>),
}

/// The lowering of one function.
struct Lowering<'a> {
    program: &'a AnalysedRules<'a>,
    tree: &'a Tree,
    origin: Origin,
    variables: u32,
    sources: FxHashMap<TermId, Source>,
    functions: &'a mut Vec<Function>,
}

impl Lowering<'_> {
    fn node(&mut self, index: usize) -> Expr {
        deeper(|| match &self.tree.nodes[index] {
            Node::Apply(rule) => self.rule(*rule),
            Node::Either(nodes) => {
                let origin = self.origin;
                let alternatives: Vec<Expr> = nodes.iter().map(|&node| self.node(node)).collect();
                let either = |right: Expr, left: Expr| Expr::Choice(left.into(), right.into(), origin);
                alternatives.into_iter().rev().reduce(either).unwrap_or(Expr::Fail(origin))
            }
            Node::Inspect { line, branches } => {
                let branches = branches.iter().map(|&(pattern, node)| (pattern, self.node(node))).collect();
                self.origin.line = *line;
                self.inspect(branches)
            }
        })
    }

    /// A case on the place that all these constructor patterns have.
    fn inspect(&self, branches: Vec<(TermId, Expr)>) -> Expr {
        let AnalysedRules { rules, passing, terms, .. } = self.program;
        let place = Expr::Var(self.tree.places[&branches[0].0]);
        let scrutinee = if passing.meets_set(branches[0].0) { choose_from(place) } else { place };
        let branch = |(pattern, body): (TermId, Expr)| {
            let fields = rules[pattern].arguments.iter().map(|field| self.tree.places[field]).collect();
            Some(Branch {
                pattern: Pattern::Constructor(terms.constructor(rules[pattern].head()?)?, fields),
                body,
            })
        };
        case(scrutinee, branches.into_iter().filter_map(branch).collect(), self.origin)
    }

    /// The right-hand side of `rule`, where the tree has found one match for each of its patterns.
    fn rule(&mut self, rule: Rule) -> Expr {
        let AnalysedRules { rules, passing, semantics, .. } = self.program;
        self.origin.line = rule.line;
        let mut products = vec![];
        for (&pattern, variables) in rules[rule.left].arguments.iter().zip(rules.passed_on(rule)) {
            for variable in &variables {
                let place = self.tree.places[&variable.binder];
                let source = if passing.meets_set(variable.binder) {
                    Source::Set(place)
                } else {
                    Source::Value(place)
                };
                self.sources.extend(variable.uses.iter().map(|&used| (used, source.clone())));
            }
            if *semantics == Semantics::RunTime
                || !passing.meets_set(pattern)
                || rules[pattern].head().is_none()
            {
                continue;
            } else if *semantics == Semantics::PluralBeta && variables.len() > 1 {
                products.extend(self.draw_from_product(pattern, &variables));
            } else {
                self.draw_independently(pattern, &variables);
            }
        }
        let body = self.value(rule.right);
        products
            .into_iter()
            .fold(body, |body, (product, start)| Expr::Let(product, start.into(), body.into()))
    }

    /// Makes each use of the `variables` match `pattern` anew. One use may keep the tree's match, which
    /// is as free a choice as any other, and would else only multiply the branches of the search.
    fn draw_independently(&mut self, pattern: TermId, variables: &[Passed]) {
        let uses = || {
            variables
                .iter()
                .enumerate()
                .flat_map(|(index, each)| each.uses.iter().map(move |&used| (index, used)))
        };
        let keeper = uses().find(|&(_, used)| !self.program.passing.is_repeated(used));
        let mut others = uses().filter(|&other| Some(other) != keeper).peekable();
        if others.peek().is_none() {
            return;
        }
        let which = self.fresh();
        let branch = |(index, body): (usize, Expr)| Branch {
            pattern: Pattern::Literal(Literal::Int(index.into())),
            body,
        };
        let part =
            case(Expr::Var(which), self.parts(variables).enumerate().map(branch).collect(), self.origin);
        let matcher = self.add_matcher(pattern, Some(which), part);
        let set = Expr::Var(self.tree.places[&pattern]);
        self.sources.extend(
            others.map(|(index, used)| (used, Source::Drawn(matcher, vec![set.clone(), integer(index)]))),
        );
    }

    /// Makes the uses of the `variables` draw from one product (see `support.flat`), and gives its binding.
    fn draw_from_product(&mut self, pattern: TermId, variables: &[Passed]) -> Option<(Var, Expr)> {
        let is_used_once = |variable: &Passed| matches!(variable.uses[..], [only] if !self.program.passing.is_repeated(only));
        if variables.iter().all(is_used_once) {
            return None;
        }
        let matcher = self.add_matcher(pattern, None, list(self.parts(variables)));
        let matches = Expr::Partial(matcher, vec![Expr::Var(self.tree.places[&pattern])]);
        let product = self.fresh();
        for (index, variable) in variables.iter().enumerate() {
            let source = Source::Drawn(support::name("draw"), vec![Expr::Var(product), integer(index)]);
            self.sources.extend(variable.uses.iter().map(|&used| (used, source.clone())));
        }
        Some((product, call("product", vec![matches, list(self.parts(variables))], self.origin)))
    }

    fn parts(&self, variables: &[Passed]) -> impl DoubleEndedIterator<Item = Expr> {
        variables.iter().map(|variable| Expr::Var(self.tree.places[&variable.binder]))
    }

    /// A function of a set, of `extra` and of `()`: it matches one value against `pattern`, and gives `result`.
    fn add_matcher(&mut self, pattern: TermId, extra: Option<Var>, result: Expr) -> Name {
        let name = with_suffix(self.origin.function, &format!("match{}", self.functions.len()));
        let params = [self.tree.places[&pattern]].into_iter().chain(extra).chain([self.fresh()]).collect();
        let body = self.matching(pattern, result);
        self.functions.push(function(self.origin, name, params, body));
        name
    }

    fn matching(&self, pattern: TermId, result: Expr) -> Expr {
        let term = &self.program.rules[pattern];
        if term.head().is_none() {
            return result;
        }
        let inner =
            term.arguments.iter().rfold(result, |result, &field| deeper(|| self.matching(field, result)));
        self.inspect(vec![(pattern, inner)])
    }

    fn value(&mut self, id: TermId) -> Expr {
        let AnalysedRules { rules, passing, terms, .. } = self.program;
        let arguments = &rules[id].arguments;
        let origin = self.origin;
        deeper(|| match rules[id].kind {
            Kind::Variable { .. } => match self.sources[&id].clone() {
                Source::Value(value) => Expr::Var(value),
                Source::Set(set) => choose_from(Expr::Var(set)),
                Source::Drawn(name, arguments) => {
                    Expr::Call(name, [arguments, vec![unit()]].concat(), origin)
                }
            },
            Kind::Choice => {
                Expr::Choice(self.value(arguments[0]).into(), self.value(arguments[1]).into(), origin)
            }
            Kind::If => {
                let condition = self.value(arguments[0]);
                let body = self.value(arguments[1]);
                let branch = terms
                    .constructor(TT)
                    .map(|tt| Branch { pattern: Pattern::Constructor(tt, vec![]), body });
                case(condition, Vec::from_iter(branch), origin)
            }
            Kind::Apply(head) => {
                let pass = |(index, &term)| {
                    if passing.holds_set(head, index) { self.set(term) } else { self.value(term) }
                };
                let arguments = arguments.iter().enumerate().map(pass).collect();
                match terms.constructor(head) {
                    Some(constructor) => Expr::Construct(constructor, arguments),
                    None => Expr::Call(self.program.inner_name(head), arguments, origin),
                }
            }
        })
    }

    fn set(&mut self, id: TermId) -> Expr {
        match self.sources.get(&id) {
            Some(Source::Set(set)) => Expr::Var(*set),
            Some(Source::Drawn(name, arguments)) => Expr::Partial(*name, arguments.clone()),
            _ if self.program.passing.may_vary(id) => Expr::Lambda(vec![self.fresh()], self.value(id).into()),
            _ => singleton(self.value(id)),
        }
    }

    fn fresh(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }
}

fn with_suffix(name: Name, suffix: &str) -> Name {
    Name { base: Symbol::new(&format!("{}#{suffix}", name.base)), ..name }
}
