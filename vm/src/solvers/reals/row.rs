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
        let kept = self.terms.iter().filter(|term| meaning(term.0).is_none()).cloned().collect();
        let replaced = self.terms.iter().filter_map(|(variable, factor)| Some((factor, meaning(*variable)?)));
        replaced.fold(Row { terms: kept, constant: self.constant.clone() }, |sum, (factor, row)| {
            sum.plus(factor, row)
        })
    }

    /// Roughly the steps that computing it has taken.
    pub fn weight(&self) -> usize {
        self.constant.weight() + self.terms.iter().map(|term| term.1.weight()).sum::<usize>()
    }
}
