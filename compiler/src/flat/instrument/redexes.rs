//! The probes for the oracle. A *redex* is an expression that would become a thunk. Each is named, leftmost
//! innermost first, and becomes
//!
//! ```text
//! force ticket = Trace.offer() in
//! let x = (force _ = Trace.begin(ticket) in force v = REDEX in force _ = Trace.end(ticket) in v) in
//! force _ = Trace.advance(ticket, x) in ...
//! ```
//!
//! A recording run learns from `begin` and `end` what was needed. In a replay, `advance` evaluates that at once.

use rustc_hash::FxHashSet;

use super::build::{bind, force, int, probe};
use crate::base::name::Name;
use crate::flat::{Expr, Function, Origin, Var, deeper};

/// The ticket of what the oracle has no say in.
const ON_DEMAND: i64 = -1;

/// Primitives to which it matters when they are evaluated.
const ORDERED: [&str; 5] = [
    "Prelude.joinUnknowns",
    "Prelude.spawn",
    "System.IO.Unsafe.startThread",
    "System.IO.Unsafe.performIO",
    "System.IO.Unsafe.showAnyExpression",
];

/// Calls of `dictionaries` are no redexes: they run none of the program, and most are never needed.
pub(super) fn instrument(function: &mut Function, dictionaries: &FxHashSet<Name>) {
    let next = function.body.first_unused(&function.params).0;
    let origin = Origin { function: function.name, line: function.line };
    Walk { dictionaries, origin, next }.evaluated(&mut function.body);
}

struct Walk<'a> {
    dictionaries: &'a FxHashSet<Name>,
    origin: Origin,
    next: Var,
}

impl Walk<'_> {
    /// An `expr` that is evaluated where it stands.
    fn evaluated(&mut self, expr: &mut Expr) {
        let mut redexes = Vec::new();
        deeper(|| match expr {
            Expr::Construct(..)
            | Expr::Call(..)
            | Expr::Partial(..)
            | Expr::Jump(..)
            | Expr::Primitive(_) => {
                expr.for_each_child_mut(|argument| self.delayed(argument, &mut redexes));
            }
            Expr::Apply(function, arguments) => {
                self.evaluated(function);
                arguments.iter_mut().for_each(|argument| self.delayed(argument, &mut redexes));
            }
            Expr::Let(_, value, body) => {
                self.delayed(value, &mut redexes);
                self.evaluated(body);
            }
            Expr::LetRec(bindings, body) => {
                bindings.iter_mut().for_each(|(_, value)| self.recursive(value));
                self.evaluated(body);
            }
            _ => expr.for_each_child_mut(|part| self.evaluated(part)),
        });
        if matches!(expr, Expr::Primitive(call) if ORDERED.contains(&call.name.as_str())) {
            *expr = self.bracketed(int(ON_DEMAND), expr.take());
        }
        *expr = redexes.into_iter().rfold(expr.take(), |rest, (var, redex)| self.offered(var, redex, rest));
    }

    /// An `expr` that is not evaluated yet. Its redexes move to `redexes` and leave their names.
    fn delayed(&mut self, expr: &mut Expr, redexes: &mut Vec<(Var, Expr)>) {
        if let Expr::Lambda(_, body) = expr {
            self.evaluated(body);
        } else if self.only_builds(expr) {
            deeper(|| expr.for_each_child_mut(|part| self.delayed(part, redexes)));
        } else {
            self.evaluated(expr);
            let var = self.fresh();
            redexes.push((var, std::mem::replace(expr, Expr::Var(var))));
        }
    }

    /// A value that is defined by itself has no innermost redex to begin with.
    fn recursive(&mut self, value: &mut Expr) {
        let has_redex = self.has_redex(value);
        self.evaluated(value);
        if has_redex {
            *value = self.bracketed(int(ON_DEMAND), value.take());
        }
    }

    fn has_redex(&self, expr: &Expr) -> bool {
        if !self.only_builds(expr) {
            return !matches!(expr, Expr::Lambda(..));
        }
        let mut has_redex = false;
        deeper(|| expr.for_each_child(|part| has_redex |= self.has_redex(part)));
        has_redex
    }

    fn only_builds(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) => true,
            Expr::Call(name, ..) => self.dictionaries.contains(name),
            _ => false,
        }
    }

    fn offered(&mut self, var: Var, redex: Expr, rest: Expr) -> Expr {
        let ticket = self.fresh();
        let rest = self.after("advance", vec![Expr::Var(ticket), Expr::Var(var)], rest);
        let redex = self.bracketed(Expr::Var(ticket), redex);
        force(ticket, probe("offer", vec![], self.origin), bind(var, redex, rest))
    }

    fn bracketed(&mut self, ticket: Expr, work: Expr) -> Expr {
        let value = self.fresh();
        let end = self.after("end", vec![ticket.clone()], Expr::Var(value));
        self.after("begin", vec![ticket], force(value, work, end))
    }

    /// `rest`, after the probe `name`.
    fn after(&mut self, name: &str, arguments: Vec<Expr>, rest: Expr) -> Expr {
        force(self.fresh(), probe(name, arguments, self.origin), rest)
    }

    fn fresh(&mut self) -> Var {
        self.next.0 += 1;
        Var(self.next.0 - 1)
    }
}
