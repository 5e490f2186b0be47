//! Long sums, as trees of short ones.
//!
//! A propagator reads all its terms whenever one changes, so labelling a flat sum would take quadratic time.
//! The tree narrows bounds just as far, unless those of a part are huge.

use super::exact::Sum;
use super::variables::{INFINITY, small};
use super::{Domains, Relation};
use crate::solvers::Operand;

/// A sum or a count of more terms than this is split,
pub(super) const LONG: usize = 64;
/// a sum into parts of this length.
const PART: usize = 16;

impl Domains {
    /// The same sum with few terms. `name` gives an operand that stands for a part.
    pub(super) fn shortened(&mut self, mut sum: Sum, name: fn(&mut Domains, Sum) -> Operand) -> Sum {
        while sum.terms.len() > LONG {
            for terms in std::mem::take(&mut sum.terms).chunks(PART) {
                sum = sum.plus(1, name(self, Sum { terms: terms.to_vec(), ..Sum::default() }));
            }
        }
        sum
    }

    /// A variable that an equation keeps equal to `part`.
    pub(super) fn partial_sum(&mut self, part: Sum) -> Operand {
        let least = |sum: &Sum| sum.least(&self.variables).as_ref().and_then(small).unwrap_or(-INFINITY);
        let min = least(&part);
        let max = -least(&part.clone().negated());
        let total = Operand::Unknown(self.bounded(min, max));
        self.add_linear(part.plus(-1, total.clone()), Relation::Equal, None);
        total
    }
}
