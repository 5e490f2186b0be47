//! The probes that say why there is no answer. The caller is the list of its arguments.
//!
//! No probe adds a choice or forces anything early, so the search is that of the program itself.

use rustc_hash::FxHashSet;

use super::build::{bind, force, if_true, list, primitive, unit};
use super::rewriter::Rewriter;
use super::{SiteKind, marks};
use crate::base::name::Name;
use crate::flat::{Branch, Case, Expr, Operator, Origin, Pattern, Var, builtin, deeper};

pub(super) fn instrument(rewriter: &mut Rewriter<'_>, params: &[Var], body: &mut Expr) {
    Walk { arguments: params.iter().copied().collect(), rewriter }.expr(body, Some(false));
    *body = bind(rewriter.frame.own, rewriter.visible_arguments(), body.take());
}

struct Walk<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    /// The parameters and their parts.
    arguments: FxHashSet<Var>,
}

/// While the walk is among the left-hand sides: whether it is in one of several that overlap.
type Rules = Option<bool>;

impl Walk<'_, '_> {
    fn expr(&mut self, expr: &mut Expr, rules: Rules) {
        let rule = marks::rule_origin(expr);
        if let Some(origin) = marks::remove(expr) {
            self.rewriter.origin = origin;
            return self.expr(expr, rules.filter(|_| rule.is_none()));
        }
        if self.rewriter.local_function(expr, instrument) {
            return;
        }
        let calls_local = self.rewriter.calls_local(expr);
        deeper(|| match expr {
            Expr::Case(case) => {
                let kind = self.case_parts(case, rules);
                self.case(expr, kind);
            }
            Expr::Choice(left, right, _) => {
                [left, right].into_iter().for_each(|side| self.expr(side, rules.map(|_| true)));
            }
            Expr::Let(_, value, rest) | Expr::Force(_, value, rest) => {
                self.expr(value, None);
                self.expr(rest, rules);
            }
            Expr::Free(..) | Expr::Join(_) => expr.for_each_child_mut(|child| self.expr(child, rules)),
            Expr::Apply(_, arguments) if calls_local => {
                arguments.iter_mut().for_each(|argument| self.expr(argument, None));
                self.rewriter.pass_caller(expr);
            }
            _ => {
                // A function that is passed on has no place of its own, and takes that of the call.
                let call = if let Expr::Call(.., origin) = expr { Some(*origin) } else { None };
                expr.for_each_child_mut(|child| {
                    self.rewriter.origin = call.unwrap_or(self.rewriter.origin);
                    self.expr(child, None);
                });
                self.other(expr);
            }
        });
    }

    fn other(&mut self, expr: &mut Expr) {
        match expr {
            &mut Expr::Fail(origin) => {
                let is_explicit = self.rewriter.info().name == Name::prelude("failed");
                *expr = self.miss(
                    if is_explicit { SiteKind::Failed } else { SiteKind::Guards },
                    origin,
                    self.rewriter.frame.own,
                );
            }
            Expr::Operate(_, operands, origin) => {
                let origin = *origin;
                let named = self.name_all(operands);
                *expr = named.into_iter().rfold(expr.take(), |rest, (var, operand)| {
                    force(var, operand, self.awaiting(var, SiteKind::Primitive, origin, rest))
                });
            }
            // Primitives that run the program's own code are not where it fails or waits.
            Expr::Primitive(call)
                if !call.arguments.is_empty() && !RUN_CODE.contains(&call.name.as_str()) =>
            {
                let kind = match call.name.as_str() {
                    "Prelude.constrEq" | "Prelude.nonstrictEq" => SiteKind::Unification,
                    name if name.starts_with("CLP") => SiteKind::Constraint,
                    _ => SiteKind::Primitive,
                };
                let origin = call.origin;
                let named = self.name_all(&mut call.arguments);
                let operands = list(named.iter().map(|named| named.0));
                let attempt = self.attempt(kind, origin, operands, expr.take());
                *expr = named.into_iter().rfold(attempt, |rest, (var, operand)| bind(var, operand, rest));
            }
            _ => self.rewriter.pass_caller(expr),
        }
    }

    /// Puts fresh variables in place of `operands`.
    fn name_all(&mut self, operands: &mut [Expr]) -> Vec<(Var, Expr)> {
        let name = |operand: &mut Expr| {
            let var = self.rewriter.fresh();
            (var, std::mem::replace(operand, Expr::Var(var)))
        };
        operands.iter_mut().map(name).collect()
    }

    fn case_parts(&mut self, case: &mut Case, rules: Rules) -> SiteKind {
        let on_argument = matches!(&case.scrutinee, Expr::Var(var) if self.arguments.contains(var));
        let is_true = |branch: &Branch| matches!(&branch.pattern, Pattern::Constructor(con, _) if *con == builtin::boolean(true));
        let kind = match rules {
            _ if case.origin.function.module.as_str() == "Plural.Support" => SiteKind::Combination,
            Some(overlap) if on_argument => SiteKind::Rules { overlap },
            _ if case.branches.iter().any(is_true) => SiteKind::Guards,
            _ => SiteKind::Match,
        };
        self.expr(&mut case.scrutinee, None);
        for branch in &mut case.branches {
            if let (true, Pattern::Constructor(_, fields)) = (on_argument, &branch.pattern) {
                self.arguments.extend(fields);
            }
            self.expr(&mut branch.body, rules);
        }
        case.default.iter_mut().for_each(|default| self.expr(default, rules));
        kind
    }

    fn case(&mut self, expr: &mut Expr, kind: SiteKind) {
        let Expr::Case(case) = expr else { return };
        let is_complete = match case.branches.first().map(|branch| &branch.pattern) {
            Some(Pattern::Constructor(con, _)) => con.data_type.constructors.len() == case.branches.len(),
            _ => false,
        };
        let is_partial = !is_complete && case.default.is_none();
        let origin = case.origin;
        if case.flexible && !is_partial {
            return;
        }
        let value = self.rewriter.fresh();
        let scrutinee = std::mem::replace(&mut case.scrutinee, Expr::Var(value));
        let miss = is_partial.then(|| self.miss(kind, origin, value));
        let probed = if case.flexible {
            // More branches would be more to narrow to, so a second case looks at values alone.
            let check = self.like(case, value, false, miss);
            // A solver may refuse the number that a variable is narrowed to.
            let narrowing = match case.branches.first().map(|branch| &branch.pattern) {
                Some(Pattern::Constructor(..)) | None => unit(),
                Some(_) => {
                    let narrowing = self.like(case, value, true, None);
                    self.attempt(SiteKind::Primitive, origin, Expr::Var(value), narrowing)
                }
            };
            let check = if_true(is_variable(value, origin), narrowing, check, origin);
            self.rewriter.then(check, expr.take())
        } else {
            case.default = case.default.take().or(miss);
            self.awaiting(value, kind, origin, expr.take())
        };
        *expr = force(value, scrutinee, probed);
    }

    /// A case on `value` that has the patterns of `case`, and does nothing more.
    fn like(&mut self, case: &Case, value: Var, flexible: bool, default: Option<Expr>) -> Expr {
        let branches = case
            .branches
            .iter()
            .map(|branch| Branch { pattern: self.renamed(&branch.pattern), body: unit() });
        let (scrutinee, branches) = (Expr::Var(value), branches.collect());
        Expr::Case(Box::new(Case { scrutinee, flexible, branches, default, origin: case.origin }))
    }

    fn renamed(&mut self, pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Constructor(con, fields) => {
                Pattern::Constructor(con.clone(), fields.iter().map(|_| self.rewriter.fresh()).collect())
            }
            literal => literal.clone(),
        }
    }

    /// Waits until the evaluated `value` is bound, and goes on with `rest`.
    fn awaiting(&mut self, value: Var, kind: SiteKind, origin: Origin, rest: Expr) -> Expr {
        let wait = Expr::Operate(Operator::Await, vec![Expr::Var(value)], origin);
        let wait = self.attempt(kind, origin, Expr::Var(value), wait);
        self.rewriter.then(if_true(is_variable(value, origin), wait, unit(), origin), rest)
    }

    /// `work` as a thunk of its own, which tells the machine for how long it is under way.
    fn attempt(&mut self, kind: SiteKind, origin: Origin, value: Expr, work: Expr) -> Expr {
        let thunk = self.rewriter.fresh();
        let probe = self.probe("attempt", kind, origin, [value, Expr::Var(thunk)]);
        bind(thunk, work, self.rewriter.then(probe, Expr::Var(thunk)))
    }

    fn miss(&mut self, kind: SiteKind, origin: Origin, value: Var) -> Expr {
        let probe = self.probe("miss", kind, origin, [Expr::Var(value)]);
        self.rewriter.then(probe, Expr::Fail(origin))
    }

    fn probe(
        &mut self,
        name: &str,
        kind: SiteKind,
        origin: Origin,
        values: impl IntoIterator<Item = Expr>,
    ) -> Expr {
        let [caller, caller_site] = self.rewriter.frame.given.map(Expr::Var);
        let place =
            [self.rewriter.site(kind, origin), Expr::Var(self.rewriter.frame.own), caller_site, caller];
        self.rewriter.probe(name, place.into_iter().chain(values).collect())
    }
}

const RUN_CODE: [&str; 7] = [
    "Prelude.isUnknown",
    "Prelude.joinUnknowns",
    "Prelude.catch",
    "Prelude.spawn",
    "System.IO.Unsafe.performIO",
    "Control.Search.Capsule.searchValues",
    "Control.Search.Capsule.searchTree",
];

fn is_variable(value: Var, origin: Origin) -> Expr {
    primitive("System.IO.Unsafe.isVariable", vec![Expr::Var(value)], origin)
}
