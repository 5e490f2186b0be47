//! What stands in for the solvers in a machine that is built without them.

use crate::engine::Engine;
use crate::heap::{Lazy, Word};
use crate::marshal::Exporter;
use crate::primitives::Native;
use crate::{Result, Term};

#[derive(Default)]
pub(crate) struct Stores {}

impl Stores {
    pub fn reset(&mut self) {}
}

pub(crate) fn primitive(_: &str) -> Option<&'static Native> {
    None
}

impl Engine {
    #[inline(always)]
    pub(crate) fn is_constrained(_: Lazy) -> bool {
        false
    }

    pub(crate) fn bind_constrained(&mut self, _: Lazy, _: Word) {}

    pub(crate) fn bind_on_demand(&mut self, _: Lazy) -> bool {
        false
    }

    pub(crate) fn uncopyable(&mut self, variable: Lazy, _: crate::heap::SearchId) -> Word {
        variable.lazy_word()
    }
}

impl Exporter<'_> {
    pub(crate) fn bind_solved_variables(&mut self) -> bool {
        false
    }

    pub(crate) fn leftovers(&mut self, _: &[(String, Term)]) -> Result<Vec<String>> {
        Ok(Vec::new())
    }
}
