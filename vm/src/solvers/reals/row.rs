//! Linear expressions with exact factors.

use super::rational::Rational;
use crate::solvers::Var;
use crate::solvers::table::pack_fields;

#[derive(Clone, Default)]
pub(super) struct Row {
    /// In the order of their variables. No factor is 0.
    pub terms: Vec<(Var, Rational)>,
    pub constant: Rational,
}

pack_fields!(Row { terms, constant });

impl Row {
    pub fn of(variable: Var) -> Row {
        Row { terms: vec![(variable, Rational::whole(1))], constant: Rational::default() }
    }

    pub fn constant(constant: Rational) -> Row {
        Row { terms: Vec::new(), constant }
    }

    /// From terms in any order, with any repeats.
    pub fn collected(mut terms: Vec<(Var, Rational)>, constant: Rational) -> Row {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 = &earlier.1 + &later.1;
            }
            is_same
        });
        terms.retain(|term| !term.1.is_zero());
        Row { terms, constant }
    }

    pub fn factor(&self, variable: Var) -> Option<&Rational> {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0).ok()?;
        Some(&self.terms[position].1)
    }

    /// Removes the term for `variable`, and gives its factor.
    pub fn take(&mut self, variable: Var) -> Option<Rational> {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0).ok()?;
        Some(self.terms.remove(position).1)
    }

    pub fn scaled(&self, factor: &Rational) -> Row {
        Row::default().plus(factor, self)
    }

    pub fn minus(self, other: &Row) -> Row {
        self.plus(&Rational::whole(-1), other)
    }

    /// Adds a multiple of `other`.
    pub fn plus(mut self, factor: &Rational, other: &Row) -> Row {
        let mut own = std::mem::take(&mut self.terms).into_iter().peekable();
        for (variable, other_factor) in &other.terms {
            self.terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *variable)));
            let mut sum = factor * other_factor;
            if let Some((_, own_factor)) = own.next_if(|term| term.0 == *variable) {
                sum = &sum + &own_factor;
            }
            if !sum.is_zero() {
                self.terms.push((*variable, sum));
            }
        }
        self.terms.extend(own);
        self.constant = &self.constant + &(factor * &other.constant);
        self
    }

    /// The row with the meaning of each variable that has one in its place.
    pub fn expanded<'a>(&self, meaning: impl Fn(Var) -> Option<&'a Row>) -> Row {
        let mut terms = Vec::new();
        let mut constant = self.constant.clone();
        for (variable, factor) in &self.terms {
            match meaning(*variable) {
                None => terms.push((*variable, factor.clone())),
                Some(row) => {
                    terms.extend(
                        row.terms.iter().map(|(inner, inner_factor)| (*inner, factor * inner_factor)),
                    );
                    constant = &constant + &(factor * &row.constant);
                }
            }
        }
        Row::collected(terms, constant)
    }

    /// Roughly the steps that computing it has taken.
    pub fn weight(&self) -> usize {
        self.constant.weight() + self.terms.iter().map(|term| term.1.weight()).sum::<usize>()
    }
}
