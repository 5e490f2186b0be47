//! Conditions of which only one value can lead to an answer, and what that asks of their parts.

use super::{Equality, is_atomic, negation};
use crate::base::known::KNOWN;
use crate::base::name::Name;
use crate::curry::check::resolve::tree::{self, Kind, Site};
use crate::curry::desugar::Lowering;
use crate::curry::desugar::build::{self, wrap};
use crate::flat::{Expr, deeper};

/// A call of a function of either Prelude.
struct PreludeCall<'a> {
    name: Name,
    site: Site,
    function: tree::Expr<'a>,
    arguments: Vec<tree::Expr<'a>>,
}

/// For each argument of a function, the only value of it that is of use, given that of the result.
fn needs_of(function: &str, needed: Option<bool>) -> Option<&'static [Option<bool>]> {
    const TRUE: Option<bool> = Some(true);
    const FALSE: Option<bool> = Some(false);
    Some(match (function, needed) {
        ("solve" | "doSolve", _) | ("not", FALSE) => &[TRUE],
        ("not", TRUE) => &[FALSE],
        ("&", _) | ("&&" | "&>" | "cond" | "?", TRUE) => &[TRUE, TRUE],
        ("&>" | "cond", FALSE) => &[TRUE, FALSE],
        ("&>" | "cond", None) => &[TRUE, None],
        ("||" | "?", FALSE) => &[FALSE, FALSE],
        ("||", TRUE) => &[None, TRUE],
        ("&&", FALSE) => &[None, FALSE],
        _ => return None,
    })
}

impl<'a> Lowering<'a, '_, '_> {
    /// An expression of which only `True` can lead to an answer.
    pub(in crate::curry::desugar) fn must_hold(&mut self, expr: tree::Expr<'a>) -> Expr {
        self.condition(expr, true)
    }

    fn must_not_hold(&mut self, expr: tree::Expr<'a>) -> Expr {
        self.condition(expr, false)
    }

    /// The test of an `if`, which has only one useful value if a branch is `failed`.
    pub(in crate::curry::desugar) fn test_between(
        &mut self,
        test: tree::Expr<'a>,
        yes: tree::Expr<'a>,
        no: tree::Expr<'a>,
    ) -> Expr {
        if self.is_failed(no) {
            self.must_hold(test)
        } else if self.is_failed(yes) {
            self.must_not_hold(test)
        } else {
            self.expression(test)
        }
    }

    pub(in crate::curry::desugar) fn is_failed(&self, expr: tree::Expr<'a>) -> bool {
        matches!(*expr.kind, Kind::Global(value, _) if self.cx.env.value(value).name == KNOWN.failed)
    }

    /// A call such as `solve c`, which needs an argument to be `True` wherever it stands.
    pub(in crate::curry::desugar) fn constraining_call(&mut self, expr: tree::Expr<'a>) -> Option<Expr> {
        let call = self.prelude_call(expr)?;
        self.connective(&call, None)
    }

    fn condition(&mut self, expr: tree::Expr<'a>, needed: bool) -> Expr {
        let lower = if needed { Self::must_hold } else { Self::must_not_hold };
        deeper(|| match *expr.kind {
            Kind::Typed(inner, _) => lower(self, inner),
            Kind::Let(block, body) => wrap(self.block(block), lower(self, body)),
            Kind::If(test, yes, no) => build::if_then_else(
                self.test_between(test, yes, no),
                lower(self, yes),
                lower(self, no),
                self.origin(expr.span),
            ),
            Kind::Case(matching, scrutinee, rules) => {
                let scrutinee = self.expression(scrutinee);
                let origin = self.origin(expr.span);
                self.scrutinise(scrutinee, |this, subject| {
                    this.rules(&[subject], &[], rules, matching, origin, lower)
                })
            }
            _ => self
                .prelude_call(expr)
                .and_then(|call| {
                    self.connective(&call, Some(needed)).or_else(|| self.comparison(&call, needed))
                })
                .unwrap_or_else(|| self.expression(expr)),
        })
    }

    /// It looks through parentheses around a partial call, and through `$`.
    fn prelude_call(&self, expr: tree::Expr<'a>) -> Option<PreludeCall<'a>> {
        let mut function = expr;
        let mut arguments = Vec::new();
        loop {
            match *function.kind {
                Kind::Apply(inner, earlier) if arguments.len() + earlier.len() <= 3 => {
                    arguments.splice(..0, earlier.iter().copied());
                    function = inner;
                }
                Kind::Global(value, site) => {
                    let name = self.cx.env.value(value).name;
                    if name.module != KNOWN.prelude && name.module != KNOWN.report_prelude {
                        return None;
                    }
                    if name.base.as_str() != "$" || arguments.len() < 2 {
                        return Some(PreludeCall { name, site, function, arguments });
                    }
                    function = arguments.remove(0);
                }
                _ => return None,
            }
        }
    }

    fn connective(&mut self, call: &PreludeCall<'a>, needed: Option<bool>) -> Option<Expr> {
        let needs = needs_of(call.name.base.as_str(), needed)?;
        if needs.len() != call.arguments.len() {
            return None;
        }
        let lower = |(&argument, need): (&tree::Expr<'a>, &Option<bool>)| match *need {
            Some(needed) => self.condition(argument, needed),
            None => self.expression(argument),
        };
        let arguments = call.arguments.iter().zip(needs).map(lower).collect();
        Some(self.call_named(call.name, None, arguments, self.origin(call.function.span)))
    }

    /// The call, if it has the `needed` value just when its sides are equal.
    fn comparison(&mut self, call: &PreludeCall<'a>, needed: bool) -> Option<Expr> {
        let equality = match (call.name.base.as_str(), needed, call.arguments.len()) {
            ("==", true, 2) | ("/=", false, 2) => Equality::Eq,
            ("===", true, 2) | ("/==", false, 2) => Equality::Data,
            _ => return None,
        };
        let origin = self.origin(call.function.span);
        let sides = call.arguments.iter().map(|&side| self.expression(side)).collect();
        let equation = match self.typing.at(call.site).iter().next() {
            Some(dictionary) if equality == Equality::Eq && !needed => {
                return Some(self.disequation(dictionary, sides, origin));
            }
            Some(dictionary) => self.equation(equality, dictionary, sides, origin),
            // The report's equality takes no dictionary.
            None if self.is_at_atomic_type(call.site) => self.atom_equation(sides, origin),
            None => build::primitive("Prelude.equateTerms", sides, origin),
        };
        Some(if needed { equation } else { negation(equation, origin) })
    }

    fn is_at_atomic_type(&mut self, site: Site) -> bool {
        self.typing.instance_types.get(&site.0).is_some_and(|&of| is_atomic(self.cx.env.types.find(of)))
    }
}
