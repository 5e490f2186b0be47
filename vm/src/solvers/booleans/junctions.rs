//! Long conjunctions and disjunctions, which get no diagram until one is needed.
//!
//! A diagram for each `.&&` of a fold would cost the square of its length. And a conjunction that is told never
//! needs one: its parts are told one by one, and so stay in small clusters.

use biodivine_lib_bdd::op_function::{and, or};
use rustc_hash::FxHashSet;

use super::clusters::WIDEST_SCOPE;
use super::diagram::{Connective, Diagram};
use super::{Booleans, known};
use crate::solvers::table::pack_fields;
use crate::solvers::{Operand, Outcome, Var};

/// An operand that is a junction too is one of the same kind.
#[derive(Clone, Copy)]
pub(super) struct Junction {
    is_conjunction: bool,
    left: Var,
    right: Var,
}

pack_fields!(Junction { is_conjunction, left, right });

fn connective(is_conjunction: bool) -> Connective {
    if is_conjunction { and } else { or }
}

impl Booleans {
    /// The value of the conjunction or disjunction, or a variable for it.
    pub(super) fn join(&mut self, is_conjunction: bool, operands: &[Operand; 2]) -> Outcome<Operand> {
        let (left, right) = match operands {
            &[Operand::Unknown(left), Operand::Unknown(right)] => (left, right),
            [neutral, other] | [other, neutral] if *neutral == known(is_conjunction) => {
                return Ok(other.clone());
            }
            _ => return Ok(known(!is_conjunction)),
        };
        let mut size = 0;
        for operand in [left, right] {
            match self.junctions[operand as usize] {
                Some(junction) if junction.is_conjunction == is_conjunction => size += WIDEST_SCOPE + 1,
                _ => size += self.meaning(&Operand::Unknown(operand))?.size(),
            }
        }
        if size > WIDEST_SCOPE {
            return Ok(Operand::Unknown(
                self.add(Diagram::constant(true), Some(Junction { is_conjunction, left, right })),
            ));
        }
        self.combine(connective(is_conjunction), operands)
    }

    /// If `formula` is a conjunction without a diagram, what is to be told in its place, from left to right.
    pub(super) fn conjuncts(&mut self, formula: &Operand) -> Option<Vec<Var>> {
        let &Operand::Unknown(variable) = formula else { return None };
        self.junctions[variable as usize].filter(|junction| junction.is_conjunction)?;
        self.solve(variable, true);
        Some(self.parts(variable))
    }

    /// Gives `variable` its diagram, if it is a junction.
    pub(super) fn spell_out(&mut self, variable: Var) -> Outcome {
        let Some(Junction { is_conjunction, .. }) = self.junctions[variable as usize] else { return Ok(()) };
        let parts = self.parts(variable).into_iter().map(|part| self.present_meaning(part)).collect();
        let meaning = Diagram::folded(connective(is_conjunction), parts, &mut self.work)?;
        self.meanings.set(variable, meaning);
        self.junctions.set(variable, None);
        Ok(())
    }

    fn parts(&mut self, junction: Var) -> Vec<Var> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![junction], FxHashSet::default());
        while let Some(variable) = pending.pop() {
            match self.junctions[variable as usize] {
                _ if !seen.insert(variable) => {}
                Some(Junction { left, right, .. }) => pending.extend([right, left]),
                None => parts.push(variable),
            }
        }
        self.work += seen.len();
        parts
    }
}
