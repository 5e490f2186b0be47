//! `==`, `===` and the methods of `Ord`.

use super::Deriver;
use crate::base::known::KNOWN;
use crate::curry::desugar::build::{self, on};
use crate::flat::{Expr, Operator, Var, builtin};

/// With no more constructors than this, every pair gets a branch, which is fastest.
const MAX_PAIRWISE: usize = 4;

impl Deriver<'_, '_, '_, '_> {
    /// `at_field` compares the two values of a field, given the positions of its constructor and of itself.
    pub(super) fn equal(
        &mut self,
        left: Var,
        right: Var,
        at_field: impl Fn(&mut Self, usize, usize, [Var; 2]) -> Expr,
    ) -> Expr {
        let same = |this: &mut Self, index: usize, lefts: &[Var], rights: &[Var]| {
            let pairs = lefts.iter().zip(rights).enumerate();
            let tests: Vec<Expr> =
                pairs.map(|(field, (&a, &b))| at_field(this, index, field, [a, b])).collect();
            let and = |rest, first| {
                let branches = vec![
                    on(builtin::boolean(false), vec![], build::boolean(false)),
                    on(builtin::boolean(true), vec![], rest),
                ];
                build::flexible(first, branches, this.origin)
            };
            tests.into_iter().rev().reduce(and).unwrap_or_else(|| build::boolean(true))
        };
        self.pairs(left, right, same, [build::boolean(false), build::boolean(false)])
    }

    pub(super) fn order(&mut self, method: &str, left: Var, right: Var) -> Expr {
        let Some(ordering) = self.lowering.cx.env.data(KNOWN.ordering) else {
            return Expr::Fail(self.origin);
        };
        let [less, equal, greater] = match method {
            "compare" => [0, 1, 2].map(|index| build::constant(ordering.con(index))),
            _ => [method.contains('<'), method.contains('='), method.contains('>')].map(build::boolean),
        };
        let same = |this: &mut Self, index: usize, lefts: &[Var], rights: &[Var]| {
            let mut rest = None;
            for (field, (&a, &b)) in lefts.iter().zip(rights).enumerate().rev() {
                let both = build::vars(&[a, b]);
                rest = Some(match rest {
                    None => this.at_field(method, index, field, both),
                    Some(rest) => {
                        let outcomes = [less.clone(), rest, greater.clone()].into_iter().enumerate();
                        let branches = outcomes
                            .map(|(index, outcome)| on(ordering.con(index), vec![], outcome))
                            .collect();
                        build::flexible(this.at_field("compare", index, field, both), branches, this.origin)
                    }
                });
            }
            rest.unwrap_or_else(|| equal.clone())
        };
        self.pairs(left, right, same, [less.clone(), greater.clone()])
    }

    /// Narrows both values. If their constructors differ, the result is `before` or `after`.
    fn pairs(
        &mut self,
        left: Var,
        right: Var,
        same: impl Fn(&mut Self, usize, &[Var], &[Var]) -> Expr,
        [before, after]: [Expr; 2],
    ) -> Expr {
        if self.data.constructors.len() <= MAX_PAIRWISE {
            return self.cases(left, |this, first, lefts| {
                this.cases(right, |this, second, rights| match first.cmp(&second) {
                    std::cmp::Ordering::Less => before.clone(),
                    std::cmp::Ordering::Equal => same(this, first, lefts, rights),
                    std::cmp::Ordering::Greater => after.clone(),
                })
            });
        }
        let indices = self.lowering.fresh_many(2);
        let origin = self.origin;
        let compared = |operator| Expr::Operate(operator, build::vars(&indices), origin);
        let mut branches = Vec::new();
        for (index, constructor) in
            self.data.constructors.iter().enumerate().filter(|(_, each)| !each.fields.is_empty())
        {
            let [lefts, rights] = [(); 2].map(|()| self.lowering.fresh_many(constructor.fields.len()));
            let body = same(self, index, &lefts, &rights);
            let inner =
                build::flexible(Expr::Var(right), vec![on(self.data.con(index), rights, body)], origin);
            branches.push(on(self.data.con(index), lefts, inner));
        }
        let without_fields = same(self, 0, &[], &[]);
        let tie = if branches.is_empty() {
            without_fields
        } else {
            build::rigid(Expr::Var(left), branches, Some(without_fields), origin)
        };
        let different = if before == after {
            before
        } else {
            build::if_then_else(compared(Operator::Lt), before, after, origin)
        };
        let body = build::if_then_else(compared(Operator::Eq), tie, different, origin);
        let second = Expr::Force(indices[1], Box::new(self.index(right)), Box::new(body));
        Expr::Force(indices[0], Box::new(self.index(left)), Box::new(second))
    }
}
