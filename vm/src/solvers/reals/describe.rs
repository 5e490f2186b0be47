//! The open constraints as text. They are shown as they were told, since the solved form speaks of slacks.

use std::collections::binary_heap::{BinaryHeap, PeekMut};

use super::rational::Rational;
use super::row::Row;
use super::{Product, Reals};
use crate::solvers::table::{pack_fields, packed_enum};
use crate::solvers::{Names, Var, leftovers};

packed_enum! {
    /// What is said of a row.
    pub(super) enum Statement {
        /// It is the value of a new variable.
        Defines,
        /// This and the rest compare it with 0.
        Equal,
        AtLeast,
        Greater,
    }
}

#[derive(Clone)]
pub(super) struct Record {
    pub statement: Statement,
    pub row: Row,
    /// The one that it defines, if any.
    pub variable: Var,
}

pack_fields!(Record { statement, row, variable });

fn relation(row: &Row, sign: &str, names: &mut dyn Names) -> String {
    let terms = row.terms.iter().map(|(variable, factor)| (factor, names.of(*variable)));
    let summand = |(factor, name): (&Rational, String)| {
        (factor.is_negative(), factor.to_float().abs().to_string(), name)
    };
    leftovers::relation(terms.chain([(&row.constant, String::new())]).map(summand), sign)
}

/// A longer meaning is not copied into the next, or the partial sums of a long sum would take its square.
const SHORT: usize = 8;

/// Without any variable that has a meaning. A meaning mentions only older variables.
fn spelled_out(Row { terms, mut constant }: Row, meanings: &[Option<Row>]) -> Row {
    let mut pending: BinaryHeap<_> = terms.into();
    let mut terms = Vec::new();
    while let Some((variable, mut factor)) = pending.pop() {
        while let Some(same) = pending.peek_mut().filter(|term| term.0 == variable) {
            factor = &factor + &PeekMut::pop(same).1;
        }
        match &meanings[variable as usize] {
            Some(meaning) => {
                let part = meaning.scaled(&factor);
                constant = &constant + &part.constant;
                pending.extend(part.terms);
            }
            None => terms.push((variable, factor)),
        }
    }
    Row::collected(terms, constant)
}

impl Reals {
    pub(super) fn describe(&self, names: &mut dyn Names) -> Vec<String> {
        let known = |variable| self.tableau.value(variable).cloned().map(Row::constant);
        let mut meanings: Vec<Option<Row>> = (0..self.tableau.count()).map(known).collect();
        let mut is_factor = vec![false; meanings.len()];
        let waiting = || self.products.iter().filter(|product| !product.is_linear);
        for variable in waiting().flat_map(|product| [product.left, product.right, product.result]) {
            is_factor[variable as usize] = true;
        }
        let mut lines = Vec::new();
        for Record { statement, row, variable } in self.records.iter() {
            let is_short = |meaning: &&Row| meaning.terms.len() <= SHORT;
            let mut row = row.expanded(|variable| meanings[variable as usize].as_ref().filter(is_short));
            if *statement == Statement::Defines {
                let meaning = &mut meanings[*variable as usize];
                if meaning.is_none() && !is_factor[*variable as usize] && !names.is_visible(*variable) {
                    *meaning = Some(row);
                    continue;
                }
                row = meaning.clone().unwrap_or_else(|| Row::of(*variable)).minus(&row);
            }
            let row = spelled_out(row, &meanings);
            let is_turned = row.terms.iter().all(|term| term.1.is_negative());
            let sign = match statement {
                Statement::AtLeast if is_turned => "<=",
                Statement::AtLeast => ">=",
                Statement::Greater if is_turned => "<",
                Statement::Greater => ">",
                Statement::Equal | Statement::Defines => "=",
            };
            if !row.terms.is_empty() {
                lines.push(relation(&if is_turned { Row::default().minus(&row) } else { row }, sign, names));
            }
        }
        let mut name = |variable| match self.tableau.value(variable) {
            Some(value) => value.to_float().to_string(),
            None => names.of(variable),
        };
        for &Product { left, right, result, .. } in waiting() {
            lines.push(format!("{} * {} = {}", name(left), name(right), name(result)));
        }
        let has_open_divisor =
            |product: &&Product| product.is_division && self.tableau.value(product.right).is_none();
        lines.extend(
            self.products
                .iter()
                .filter(has_open_divisor)
                .map(|product| format!("{} /= 0", name(product.right))),
        );
        lines
    }
}
