//! Finds what each name means, and turns the syntax tree into a smaller [`tree`] in which operators are
//! applications, rules are gathered into functions, and bindings are sorted by what they depend on.

mod bindings;
mod contracts;
mod coverage;
mod equations;
mod exports;
mod expressions;
mod imports;
mod noting;
mod operators;
mod patterns;
mod records;
mod scope;
mod suggest;
mod top_level;
pub mod tree;

pub use contracts::{Contracts, is_made_for_contracts};
pub use equations::{FunctionSyntax, MAX_ARITY, Members};
pub use exports::{exports, is_reachable};
pub use imports::{import_all, imported_module};
pub use scope::{Definition, Found, Import, Scope};
pub use suggest::spellings_in;
pub use top_level::TopLevel;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::declare::MethodBody;
use crate::curry::check::lint::{self, Role};
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::Warnings;
use crate::curry::syntax::tree::{self as syntax, Ident};
use tree::{Block, Expr, Function, Kind, Site, Variable, VariableId, Variables};

pub struct Resolver<'a, 'c, 'i> {
    cx: &'c mut Context<'i>,
    arena: &'a Bump,
    variables: Variables,
    top_level: FxHashMap<Symbol, VariableId>,
    locals: FxHashMap<Symbol, VariableId>,
    /// The local names in scope, innermost last, each with what it hides.
    hidden: Vec<(Symbol, Option<VariableId>)>,
    blocks: Vec<bindings::Dependencies>,
    /// Within a functional pattern, the as-patterns met so far.
    aliases: Option<Vec<(VariableId, Expr<'a>)>>,
    /// How many uses of unknown names have been met.
    unknown_names: usize,
    /// The `where` blocks that have gone from an alternative to the rule around it, by their address.
    moved_locals: FxHashSet<*const syntax::Declaration<'a>>,
    /// The text in which the variables that are bound now can be used.
    extent: Span,
}

/// The functions of a module.
pub struct ResolvedModule<'a> {
    pub functions: &'a Block<'a>,
    /// The methods of instances, and the defaults of classes.
    pub methods: Vec<Function<'a>>,
    pub variables: Variables,
}

pub struct Goal<'a> {
    pub locals: &'a Block<'a>,
    pub body: Expr<'a>,
    pub variables: Variables,
}

impl<'a, 'c, 'i> Resolver<'a, 'c, 'i> {
    pub fn new(cx: &'c mut Context<'i>, arena: &'a Bump) -> Self {
        let (top_level, locals, variables) = Default::default();
        Resolver {
            cx,
            arena,
            variables,
            top_level,
            locals,
            hidden: Vec::new(),
            blocks: Vec::new(),
            aliases: None,
            unknown_names: 0,
            moved_locals: FxHashSet::default(),
            extent: Span::default(),
        }
    }

    pub fn module(mut self, top_level: &Members<'a>, methods: Vec<MethodBody<'a>>) -> ResolvedModule<'a> {
        let functions = self.block(top_level, true);
        let methods = methods.into_iter().map(|method| self.method(method)).collect();
        ResolvedModule { functions, methods, variables: self.variables }
    }

    pub fn goal(mut self, body: syntax::Expr<'a>, locals: &'a [syntax::Declaration<'a>]) -> Goal<'a> {
        let locals = self.local_block(locals);
        Goal { locals, body: self.expression(body), variables: self.variables }
    }

    fn node(&self, kind: Kind<'a>, span: Span) -> Expr<'a> {
        Expr { kind: self.arena.alloc(kind), span }
    }

    fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    fn site(&mut self) -> Site {
        self.variables.new_site()
    }

    fn new_variable(&mut self, name: Ident) -> VariableId {
        self.variables.add(Variable::new(name))
    }

    /// A new variable whose name the user chose.
    fn declared_variable(&mut self, name: Ident, role: Role) -> VariableId {
        lint::check_case(self.cx, name, role);
        lint::check_hides_no_import(self.cx, Namespace::Values, name);
        self.new_variable(name)
    }

    fn bring_into_scope(&mut self, variable: VariableId) {
        let Ident { symbol, span } = self.variables[variable].name;
        let hidden = self.locals.insert(symbol, variable);
        self.hidden.push((symbol, hidden));
        self.note_scope(variable);
        if let Some(outer) = hidden.filter(|_| self.cx.warns(Warnings::NAME_SHADOWING)) {
            let outer = self.variables[outer].name.span;
            let message =
                format!("`{symbol}` hides the `{symbol}` of line {}", self.cx.source.line_of(outer.start));
            self.cx.warn_beside(Warnings::NAME_SHADOWING, span, message, None, (outer, "this is hidden"));
        }
    }

    /// Runs `resolve`, and then takes the names that it brought into scope out again.
    fn scoped<T>(&mut self, extent: Span, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.hidden.len();
        let outer = std::mem::replace(&mut self.extent, extent);
        let result = resolve(self);
        self.extent = outer;
        for variable in self.leave_scope(depth) {
            let Variable { name: Ident { symbol, span }, used, .. } = self.variables[variable];
            if !used && self.cx.warns(Warnings::UNUSED_BINDINGS) {
                let hint = if self.cx.source.text()[..span.start as usize].ends_with('_') {
                    Some(format!("in Curry `_{symbol}` is two patterns, `_` and `{symbol}`"))
                } else {
                    let is_capital = symbol.as_str().starts_with(char::is_uppercase) && !self.cx.is_report();
                    is_capital
                        .then(|| "no constructor of this name is in scope, so it is a variable".to_owned())
                };
                self.cx.warn(Warnings::UNUSED_BINDINGS, span, format!("`{symbol}` is never used"), hint);
            }
        }
        result
    }

    fn leave_scope(&mut self, depth: usize) -> Vec<VariableId> {
        let restore = |(symbol, hidden)| match hidden {
            Some(outer) => self.locals.insert(symbol, outer),
            None => self.locals.remove(&symbol),
        };
        self.hidden.split_off(depth).into_iter().rev().filter_map(restore).collect()
    }
}
