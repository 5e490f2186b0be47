//! Chains of operators to trees, by their fixities.

use super::Resolver;
use super::scope::Found;
use crate::base::known::KNOWN;
use crate::base::source::Span;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{Associativity, Expr, ExprKind, Fixity, Link, Path};

const NEGATION: Fixity = Fixity { associativity: Associativity::Left, precedence: 6 };

/// An operator that still lacks its right operand. Negation has no left one.
struct Waiting<'a> {
    left: Option<Expr<'a>>,
    operator: Path,
    fixity: Fixity,
}

impl<'a> Resolver<'a, '_, '_> {
    pub(super) fn group_operators(&mut self, links: &[Link<'a>]) -> Expr<'a> {
        let mut waiting: Vec<Waiting> = Vec::new();
        let mut operand = Expr { kind: &ExprKind::Wildcard, span: Span::default() };
        for &link in links {
            match link {
                Link::Operand(next) => operand = next,
                Link::Minus(span) => {
                    if let Some(before) =
                        waiting.last().filter(|before| before.fixity.precedence >= NEGATION.precedence)
                    {
                        self.cx
                            .error(span, format!("a negation after `{}` needs parentheses", before.operator));
                    }
                    let operator = Path { qualifier: None, base: KNOWN.minus, span };
                    waiting.push(Waiting { left: None, operator, fixity: NEGATION });
                }
                Link::Operator(operator) => {
                    let fixity = self.fixity(operator);
                    while let Some(before) =
                        waiting.pop_if(|before| self.binds_first(before, operator, fixity))
                    {
                        operand = self.complete(before, operand);
                    }
                    waiting.push(Waiting { left: Some(operand), operator, fixity });
                }
            }
        }
        waiting.into_iter().rfold(operand, |right, before| self.complete(before, right))
    }

    fn binds_first(&mut self, before: &Waiting, operator: Path, fixity: Fixity) -> bool {
        match (before.fixity.associativity, fixity.associativity) {
            _ if before.fixity.precedence != fixity.precedence => {
                before.fixity.precedence > fixity.precedence
            }
            (Associativity::Left, Associativity::Left) => true,
            (Associativity::Right, Associativity::Right) => false,
            _ => {
                let both = format!("`{}` ({}) and `{operator}` ({fixity})", before.operator, before.fixity);
                self.cx.error(operator.span, format!("{both} need parentheses to say which comes first"));
                true
            }
        }
    }

    fn complete(&self, Waiting { left, operator, .. }: Waiting<'a>, right: Expr<'a>) -> Expr<'a> {
        let kind = left.map_or(ExprKind::Negate(right), |left| ExprKind::Infix(left, operator, right));
        Expr {
            kind: self.arena.alloc(kind),
            span: left.map_or(operator.span, |left| left.span).to(right.span),
        }
    }

    /// Groups the operand of a section, which must bind tighter than the section's operator.
    pub(super) fn section_operand(
        &mut self,
        operand: Expr<'a>,
        operator: Path,
        side: Associativity,
    ) -> Expr<'a> {
        let ExprKind::Chain(links) = *operand.kind else { return operand };
        let grouped = self.group_operators(links);
        let inner =
            if let ExprKind::Infix(_, root, _) = *grouped.kind { self.fixity(root) } else { NEGATION };
        let outer = self.fixity(operator);
        let associates = inner == outer && outer.associativity == side;
        if inner.precedence <= outer.precedence && !associates {
            self.cx.error(
                operand.span,
                format!("this operand of the section with `{operator}` needs parentheses"),
            );
        }
        grouped
    }

    fn fixity(&mut self, operator: Path) -> Fixity {
        if let Some(variable) = self.variable_named(operator) {
            return self.variables[variable].fixity;
        }
        match self.cx.search(Namespace::Values, operator) {
            Found::One(name) => self.cx.env.value_named(name).map(|value| value.fixity).unwrap_or_default(),
            _ => Fixity::default(),
        }
    }
}
