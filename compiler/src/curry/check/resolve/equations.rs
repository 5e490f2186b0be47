//! Sorts the declarations of one block by the names that they define.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::base::known;
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::context::{Context, counted};
use crate::curry::syntax::Warnings;
use crate::curry::syntax::tree::{Declaration, Expr, ExprKind, Fixity, Ident, Link, Path, Rule, Signature};

/// The most arguments of a function, and fields of a constructor.
pub const MAX_ARITY: usize = 1000;

/// The declarations of values in a module, a class, an instance, a `let` or a `where`.
#[derive(Default)]
pub struct Members<'a> {
    pub functions: Vec<FunctionSyntax<'a>>,
    pub patterns: Vec<&'a Rule<'a>>,
    pub free: Vec<Ident>,
    pub external: Vec<Ident>,
    pub signatures: Vec<(Ident, &'a Signature<'a>)>,
    pub fixities: Vec<(Ident, Fixity)>,
    /// The function that has last been given a rule.
    latest: Option<usize>,
}

/// The rules of one function.
pub struct FunctionSyntax<'a> {
    pub name: Ident,
    pub equations: Vec<Equation<'a>>,
    pub default_equations: Vec<Equation<'a>>,
    /// Whether it gives only its first value, whatever its signature says.
    pub deterministic: bool,
}

pub struct Equation<'a> {
    /// Where it names its function; of `f'default`, just the `f`.
    pub name: Span,
    pub patterns: Vec<Expr<'a>>,
    pub rule: &'a Rule<'a>,
}

type IsConstructor<'f> = dyn Fn(&mut Context, Path) -> bool + 'f;

impl<'a> Members<'a> {
    pub fn sort(
        cx: &mut Context,
        arena: &'a Bump,
        declarations: &'a [Declaration<'a>],
        is_constructor: &IsConstructor,
    ) -> Self {
        let mut members = Members::default();
        let mut positions: FxHashMap<Symbol, usize> = FxHashMap::default();
        for &declaration in declarations {
            match declaration {
                Declaration::Fixity(fixity, names) => {
                    members.fixities.extend(names.iter().map(|&name| (name, fixity)))
                }
                Declaration::Signature(names, of) => {
                    members.signatures.extend(names.iter().map(|&name| (name, of)))
                }
                Declaration::Free(names) => members.free.extend(names),
                Declaration::External(names) => members.external.extend(names),
                Declaration::Equation(rule) => match split_left(cx, arena, rule.left, is_constructor) {
                    Some((name, patterns)) => {
                        members.add(cx, &mut positions, name, Equation { name: name.span, patterns, rule })
                    }
                    None => members.patterns.push(rule),
                },
                _ => {}
            }
        }
        keep_first(cx, &mut members.signatures, "signatures");
        keep_first(cx, &mut members.fixities, "fixity declarations");
        members
    }

    fn add(
        &mut self,
        cx: &mut Context,
        positions: &mut FxHashMap<Symbol, usize>,
        name: Ident,
        equation: Equation<'a>,
    ) {
        if equation.patterns.len() > MAX_ARITY {
            cx.error(name.span, format!("a function has at most {MAX_ARITY} arguments"));
        }
        let position = *positions.entry(name.symbol).or_insert(self.functions.len());
        let follows_its_kind = self.latest.replace(position) == Some(position);
        let Some(function) = self.functions.get_mut(position) else {
            return self.functions.push(FunctionSyntax::new(name, equation));
        };
        if !follows_its_kind {
            let line = cx.source.line_of(function.name.span.start);
            let message = format!("this rule of `{}` stands apart from the one on line {line}", name.symbol);
            let hint = "both belong to one function".to_owned();
            let other = (function.name.span, "the first rule");
            cx.warn_beside(Warnings::DISJOINED_RULES, name.span, message, Some(hint), other);
        }
        if function.accepts(cx, &equation) {
            function.equations.push(equation);
        }
    }

    /// Makes the rules of each `f'default` the default rules of `f`.
    pub fn attach_default_rules(&mut self, cx: &mut Context) {
        let positions: FxHashMap<&str, usize> = self
            .functions
            .iter()
            .enumerate()
            .map(|(index, function)| (function.name.symbol.as_str(), index))
            .collect();
        let owner = |name: Ident| {
            let base =
                name.symbol.as_str().strip_suffix("'default").filter(|base| !base.ends_with("'default"))?;
            positions.get(base).copied()
        };
        for index in 0..self.functions.len() {
            let Some(owner) = owner(self.functions[index].name) else { continue };
            let mut equations = std::mem::take(&mut self.functions[index].equations);
            equations.retain(|equation| self.functions[owner].accepts(cx, equation));
            let function = self.functions[owner].name.symbol;
            let start_of = |name: Span| Span { end: name.start + function.as_str().len() as u32, ..name };
            equations.iter_mut().for_each(|equation| equation.name = start_of(equation.name));
            for (name, _) in
                self.signatures.iter().filter(|(name, _)| name.symbol == self.functions[index].name.symbol)
            {
                cx.mention_value(start_of(name.span), cx.own(function));
            }
            self.functions[owner].default_equations = equations;
        }
        self.functions.retain(|function| owner(function.name).is_none());
        self.signatures.retain(|&(name, _)| owner(name).is_none());
    }

    /// Reports what may stand only in a `let` or a `where`.
    pub fn refuse_local_forms(&self, cx: &mut Context) {
        for rule in &self.patterns {
            let hint = "patterns are bound in a `let` or a `where`; here, define a function for each name"
                .to_owned();
            cx.error_with(rule.left.span, "a pattern cannot be bound here", [hint]);
        }
        for name in &self.free {
            cx.error(name.span, "free variables are declared in a `let` or a `where`");
        }
    }

    pub fn refuse_externals(&self, cx: &mut Context) {
        for name in &self.external {
            cx.error(name.span, "only a top-level function can be external");
        }
    }
}

impl<'a> FunctionSyntax<'a> {
    pub fn new(name: Ident, equation: Equation<'a>) -> Self {
        FunctionSyntax {
            name,
            equations: vec![equation],
            default_equations: Vec::new(),
            deterministic: false,
        }
    }

    pub fn arity(&self) -> usize {
        self.equations[0].patterns.len()
    }

    fn accepts(&self, cx: &mut Context, equation: &Equation) -> bool {
        let fits = equation.patterns.len() == self.arity();
        if !fits {
            let found = counted(equation.patterns.len(), "argument");
            let line = cx.source.line_of(self.name.span.start);
            let name = self.name.symbol;
            let arity = self.arity();
            let message =
                format!("this rule of `{name}` has {found}, but the one on line {line} has {arity}");
            cx.error_beside(equation.rule.left.span, message, None, (self.name.span, "the first rule"));
        }
        fits
    }
}

fn keep_first<T>(cx: &mut Context, declarations: &mut Vec<(Ident, T)>, what: &str) {
    let mut seen = FxHashMap::default();
    declarations.retain(|(name, _)| {
        let first = *seen.entry(name.symbol).or_insert(name.span);
        if first != name.span {
            cx.duplicate(name.span, first, format!("`{}` has two {what}", name.symbol));
        }
        first == name.span
    });
}

/// The function that a left-hand side defines, with its patterns; nothing if it is a pattern itself.
fn split_left<'a>(
    cx: &mut Context,
    arena: &'a Bump,
    mut left: Expr<'a>,
    is_constructor: &IsConstructor,
) -> Option<(Ident, Vec<Expr<'a>>)> {
    let mut definable = |path: Path| {
        path.unqualified().filter(|_| !known::is_built_in(path.base) && !is_constructor(cx, path))
    };
    let mut reversed: Vec<Expr> = Vec::new();
    let name = loop {
        match *left.kind {
            ExprKind::Name(path) => break definable(path)?,
            ExprKind::Parenthesised(inner) if !reversed.is_empty() => left = inner,
            ExprKind::Apply(function, arguments) => {
                reversed.extend(arguments.iter().rev());
                left = function;
            }
            ExprKind::Chain(links) => {
                let operators = links.iter().enumerate().filter_map(|(index, link)| match link {
                    Link::Operator(path) => Some((index, definable(*path)?)),
                    _ => None,
                });
                // An operator that starts with a colon is more likely an imported constructor.
                let (index, name) =
                    operators.min_by_key(|(_, name)| name.symbol.as_str().starts_with(':'))?;
                reversed.extend([&links[index + 1..], &links[..index]].map(|links| operand(arena, links)));
                break name;
            }
            _ => return None,
        }
    };
    reversed.reverse();
    Some((name, reversed))
}

fn operand<'a>(arena: &'a Bump, links: &'a [Link<'a>]) -> Expr<'a> {
    let span = |link: &Link| match *link {
        Link::Operand(Expr { span, .. }) | Link::Operator(Path { span, .. }) | Link::Minus(span) => span,
    };
    match links {
        [Link::Operand(only)] => *only,
        _ => Expr {
            kind: arena.alloc(ExprKind::Chain(links)),
            span: span(&links[0]).to(span(&links[links.len() - 1])),
        },
    }
}
