//! Expressions other than calls.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::Lowering;
use super::build::{self, Frame, on, wrap};
use crate::base::name::Name;
use crate::base::source::Span;
use crate::curry::check::resolve::tree::{self, Kind, Matching, Qualifier, Site};
use crate::curry::env::types::Type;
use crate::curry::syntax::tree::Literal;
use crate::flat::{self, Expr, builtin, deeper};

impl<'a> Lowering<'a, '_, '_> {
    pub(crate) fn expression(&mut self, expr: tree::Expr<'a>) -> Expr {
        let span = expr.span;
        deeper(|| match *expr.kind {
            Kind::Variable(..) | Kind::Global(..) => self.application(expr, &[]),
            Kind::Apply(function, arguments) => {
                self.constraining_call(expr).unwrap_or_else(|| self.application(function, arguments))
            }
            Kind::RightSection(operator, operand) => self.call_with_gaps(operator, vec![None, Some(operand)]),
            Kind::Literal(literal, site) => self.literal(literal, site, span),
            Kind::Free { .. } => {
                let variable = self.fresh();
                Expr::Free(vec![variable], Box::new(Expr::Var(variable)))
            }
            Kind::List(elements) => {
                build::list(elements.iter().map(|&element| self.expression(element)).collect())
            }
            Kind::Comprehension(element, qualifiers) => {
                self.comprehension(element, qualifiers, &build::constant(builtin::nil()))
            }
            Kind::Update(record, label, fields) => self.update(record, label, fields, span),
            Kind::Typed(inner, _) => self.expression(inner),
            Kind::Lambda(rule) => {
                let params = self.fresh_many(rule.patterns.len());
                let origin = self.origin(span);
                let body = self.rules(&params, &[], &[*rule], Matching::Flexible, origin, Self::expression);
                build::lambda(params, body)
            }
            Kind::Let(block, body) => wrap(self.block(block), self.expression(body)),
            Kind::If(condition, yes, no) => build::if_then_else(
                self.test_between(condition, yes, no),
                self.expression(yes),
                self.expression(no),
                self.origin(span),
            ),
            Kind::Case(matching, scrutinee, rules) => {
                let scrutinee = self.expression(scrutinee);
                let origin = self.origin(span);
                self.scrutinise(scrutinee, |this, subject| {
                    this.rules(&[subject], &[], rules, matching, origin, Self::expression)
                })
            }
            Kind::Invalid => Expr::Fail(self.origin(span)),
        })
    }

    fn literal(&mut self, literal: Literal, site: Site, span: Span) -> Expr {
        if let Some(plain) = self.plain_literal(literal, site, false) {
            return Expr::Literal(plain);
        }
        let (conversion, plain) = match literal {
            Literal::Int { digits, radix } => ("fromInt", flat::Literal::Int(integer(digits, radix))),
            Literal::Float(value) => ("fromFloat", flat::Literal::Float(value)),
            Literal::Char(code) => return Expr::Literal(flat::Literal::Char(code)),
            Literal::String(codes) => {
                return build::list(
                    codes.iter().map(|&code| Expr::Literal(flat::Literal::Char(code))).collect(),
                );
            }
        };
        let dictionary = self.typing.at(site).iter().next();
        self.call_named(Name::prelude(conversion), dictionary, vec![Expr::Literal(plain)], self.origin(span))
    }

    /// A literal as flat has it; nothing for a number of another type than `Int` and `Float`, or a
    /// string with surrogate codes.
    pub(super) fn plain_literal(
        &mut self,
        literal: Literal,
        site: Site,
        negated: bool,
    ) -> Option<flat::Literal> {
        let of = match self.typing.at(site).iter().next() {
            Some(dictionary) => {
                Some(self.type_of_instance(dictionary).filter(|of| [Type::INT, Type::FLOAT].contains(of))?)
            }
            None => None,
        };
        let float = |value: f64| flat::Literal::Float(if negated { -value } else { value });
        Some(match literal {
            Literal::Int { digits, radix } if of == Some(Type::FLOAT) => {
                float(integer(digits, radix).to_f64()?)
            }
            Literal::Int { digits, radix } if negated => flat::Literal::Int(-integer(digits, radix)),
            Literal::Int { digits, radix } => flat::Literal::Int(integer(digits, radix)),
            Literal::Float(_) if of == Some(Type::INT) => return None,
            Literal::Float(value) => float(value),
            Literal::Char(code) => flat::Literal::Char(code),
            Literal::String(codes) => {
                flat::Literal::String(codes.iter().map(|&code| char::from_u32(code)).collect::<Option<_>>()?)
            }
        })
    }

    /// `[element | qualifiers] ++ rest`, with a loop for each generator and no list in between. `rest` is
    /// small and binds nothing, so it may be copied.
    fn comprehension(&mut self, element: tree::Expr<'a>, qualifiers: &[Qualifier<'a>], rest: &Expr) -> Expr {
        let Some((&first, later)) = qualifiers.split_first() else {
            return build::cons(self.expression(element), rest.clone());
        };
        let inner = |this: &mut Self, rest: &Expr| deeper(|| this.comprehension(element, later, rest));
        match first {
            Qualifier::Guard(guard) => build::if_then_else(
                self.expression(guard),
                inner(self, rest),
                rest.clone(),
                self.origin(guard.span),
            ),
            Qualifier::Let(block) => wrap(self.block(block), inner(self, rest)),
            Qualifier::Generator(pattern, source) => {
                let source = self.expression(source);
                let [walk, list, head, tail] = [(); 4].map(|()| self.fresh());
                let next = build::apply(Expr::Var(walk), vec![Expr::Var(tail)]);
                let step = self.with_fallback(
                    |this, skip| {
                        this.match_one(head, pattern, Matching::Rigid, skip, &mut |this| inner(this, &next))
                    },
                    |_| next.clone(),
                );
                let branches = vec![
                    on(builtin::nil(), vec![], rest.clone()),
                    on(builtin::cons(), vec![head, tail], step),
                ];
                let body = build::flexible(Expr::Var(list), branches, self.origin(pattern.span));
                wrap(
                    vec![Frame::LetRec(vec![(walk, build::lambda(vec![list], body))])],
                    build::apply(Expr::Var(walk), vec![source]),
                )
            }
        }
    }
}

/// Long numbers are split in two, since converting digit by digit takes quadratic time.
fn integer(digits: &str, radix: u8) -> BigInt {
    if digits.len() <= 2000 {
        return BigInt::parse_bytes(digits.as_bytes(), radix.into()).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    integer(high, radix) * BigInt::from(radix).pow(low.len() as u32) + integer(low, radix)
}
