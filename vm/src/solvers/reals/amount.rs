//! The values of the simplex: a fraction and a multiple of an infinitesimal, which stands for strictness.

use super::rational::Rational;
use crate::solvers::table::pack_fields;

/// The order of the fields is that of comparison.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Amount {
    number: Rational,
    infinitesimals: Rational,
}

pack_fields!(Amount { number, infinitesimals });

impl Amount {
    pub fn new(number: Rational, infinitesimals: i64) -> Amount {
        Amount { number, infinitesimals: Rational::whole(infinitesimals) }
    }

    /// The least value of a slack.
    pub fn infinitesimal() -> Amount {
        Amount::new(Rational::default(), 1)
    }

    pub fn negated(&self) -> Amount {
        self.scaled(&Rational::whole(-1))
    }

    /// Adds a multiple of `other`.
    pub fn plus(&self, factor: &Rational, other: &Amount) -> Amount {
        let add = |own: &Rational, more: &Rational| {
            if more.is_zero() { own.clone() } else { own + &(factor * more) }
        };
        Amount {
            number: add(&self.number, &other.number),
            infinitesimals: add(&self.infinitesimals, &other.infinitesimals),
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Amount {
        Amount::default().plus(factor, self)
    }
}
