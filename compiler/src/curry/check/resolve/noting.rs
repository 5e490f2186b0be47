//! The resolver's part in the [notes](crate::curry::check::notes) for an editor.

use super::Resolver;
use super::tree::{Expr, Kind, VariableId};
use crate::base::name::Name;
use crate::base::source::Span;
use crate::curry::check::notes::{Cause, MissingRules, Subject};
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{self as syntax, ExprKind};

/// The modules that offer encapsulated search start like this.
const SEARCH_MODULES: [&str; 3] = ["Control.", "Report.", "Curry.Compiler."];

/// Their functions that collect the choices of the first argument, besides `set0` to `set7`.
const SEARCHES: [&str; 18] = [
    "allValues",
    "oneValue",
    "someValue",
    "isFail",
    "rewriteAll",
    "rewriteSome",
    "getAllValues",
    "getOneValue",
    "getSomeValue",
    "getAllSolutions",
    "getOneSolution",
    "getSearchTree",
    "someSearchTree",
    "try",
    "solveAll",
    "once",
    "findall",
    "findfirst",
];

fn encapsulates(function: Name) -> bool {
    let base = function.base.as_str();
    let is_set_function = base.strip_prefix("set").is_some_and(|arity| arity.parse::<u8>().is_ok());
    SEARCH_MODULES.iter().any(|start| function.module.as_str().starts_with(start))
        && (is_set_function || SEARCHES.contains(&base))
}

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn subject(&self, variable: VariableId) -> Subject {
        let global = self.variables[variable].global;
        global.map_or(Subject::Local(variable), |name| Subject::Global(Namespace::Values, name))
    }

    pub(super) fn note_call(&mut self, callee: Subject, span: Span) {
        if self.cx.notes.is_none() {
            return;
        }
        self.cx.mention(span, callee);
        if !matches!(callee, Subject::Global(_, name) if encapsulates(name)) {
            self.cx.note_cause(span, Cause::Use(callee));
        }
    }

    pub(super) fn note_scope(&mut self, variable: VariableId) {
        let extent = self.extent;
        self.cx.mention(self.variables[variable].name.span, Subject::Local(variable));
        self.cx.note(|notes| notes.scopes.push((variable, extent)));
    }

    pub(super) fn note_free(&mut self, variable: VariableId) {
        let span = self.variables[variable].name.span;
        self.cx.note(|notes| notes.causes.push((Subject::Local(variable), span, Cause::FreeVariable)));
    }

    pub(super) fn note_missing(
        &mut self,
        at: Span,
        last: &syntax::Rule,
        left_sides: Vec<String>,
        sign: &str,
    ) {
        if !left_sides.is_empty() {
            let rules = left_sides.iter().map(|left| format!("{left} {sign} failed")).collect();
            self.cx.note(|notes| notes.missing.push(MissingRules { at, last_rule: last.span, rules }));
        }
    }

    /// Resolves the arguments of a call. The choices of one that is encapsulated are not the caller's.
    pub(super) fn arguments_of(
        &mut self,
        function: Expr<'a>,
        arguments: &[syntax::Expr<'a>],
    ) -> &'a [Expr<'a>] {
        let Some(position) = self.encapsulated_argument(function, arguments) else {
            return self.expressions(arguments);
        };
        self.arena.alloc_slice_fill_iter(arguments.iter().enumerate().map(|(index, &argument)| {
            if index != position {
                return self.expression(argument);
            }
            let owner = self.cx.replace_owner(None);
            let argument = self.expression(argument);
            self.cx.replace_owner(owner);
            argument
        }))
    }

    fn encapsulated_argument(&mut self, function: Expr, arguments: &[syntax::Expr]) -> Option<usize> {
        self.cx.notes.as_ref()?;
        let Kind::Global(value, _) = *function.kind else { return None };
        let name = self.cx.env.value(value).name;
        if name.base.as_str() == "$"
            && let ExprKind::Name(path) = *arguments.first()?.kind
            && let super::Found::One(applied) = self.cx.search(Namespace::Values, path)
        {
            return encapsulates(applied).then_some(1);
        }
        encapsulates(name).then_some(0)
    }
}
