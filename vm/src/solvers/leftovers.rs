//! The constraints that are still open when a branch has its answer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Names, Sort, Var};
use crate::heap::Word;
use crate::marshal::{Exporter, Shape};
use crate::{Result, Term};

/// A variable is called as in the goal, or else as in the answer. Those that only a solver knows are numbered.
struct Namer<'a, 'e> {
    exporter: &'a mut Exporter<'e>,
    bindings: &'a [(String, Term)],
    /// The number of variables in the answer itself.
    visible: u32,
    sort: Sort,
    helpers: FxHashMap<(usize, Var), usize>,
    outcome: Result<()>,
}

impl Namer<'_, '_> {
    fn node(&mut self, variable: Var) -> Option<Word> {
        let engine = self.exporter.engine();
        engine.stores.current().node(&engine.heap, self.sort, variable)
    }
}

impl Names for Namer<'_, '_> {
    fn of(&mut self, variable: Var) -> String {
        let Some(node) = self.node(variable) else {
            let next = self.helpers.len() + 1;
            return format!("_{}", self.helpers.entry((self.sort as usize, variable)).or_insert(next));
        };
        let term = self.exporter.term(node, Shape::Unknown).map_err(|error| self.outcome = Err(error));
        let Ok(term) = term else { return String::new() };
        let binding =
            self.bindings.iter().find(|(_, value)| matches!(value, Term::Variable(_)) && *value == term);
        binding.map_or_else(|| term.to_string(), |(name, _)| name.clone())
    }

    fn is_visible(&mut self, variable: Var) -> bool {
        let number = self.node(variable).and_then(|node| self.exporter.number_of(node));
        number.is_some_and(|number| number < self.visible)
    }
}

impl Exporter<'_> {
    /// Binds those of the exported variables that have only one value left, and says whether there were any.
    pub(crate) fn bind_solved_variables(&mut self) -> bool {
        if self.variable_count() == 0 || self.engine().store_version().is_none() {
            return false;
        }
        self.engine().read_store();
        let mut has_bound = false;
        for sort in Sort::ALL.into_iter().filter(|sort| sort.solves_on_demand()) {
            for variable in 0..self.engine().stores.current().node_count(sort) {
                let engine = self.engine();
                let Some(node) = engine.stores.current().node(&engine.heap, sort, variable) else { continue };
                let is_open = engine.normal_part(node) == node;
                if is_open && self.number_of(node).is_some() {
                    has_bound |= node.as_lazy().is_some_and(|node| self.engine().bind_on_demand(node));
                }
            }
        }
        has_bound
    }

    /// Comes after the rest of the answer, whose `bindings` these are.
    pub(crate) fn leftovers(&mut self, bindings: &[(String, Term)]) -> Result<Vec<String>> {
        if self.engine().store_version().is_none() {
            return Ok(Vec::new());
        }
        self.engine().read_store();
        for sort in Sort::ALL {
            let engine = self.engine();
            if engine.solvers().of(sort).is_behind() {
                engine.open_store(sort);
                while engine.solvers().of(sort).propagate_all().is_ok_and(|progress| !progress.is_finished) {}
            }
        }
        let mut solvers = std::mem::take(self.engine().solvers());
        let visible = self.variable_count();
        let helpers = FxHashMap::default();
        let mut namer =
            Namer { exporter: self, bindings, visible, sort: Sort::Integer, helpers, outcome: Ok(()) };
        let mut leftovers = Vec::new();
        for sort in Sort::ALL {
            namer.sort = sort;
            leftovers.extend(solvers.of(sort).leftovers(&mut namer));
        }
        let outcome = namer.outcome;
        *self.engine().solvers() = solvers;
        // Variables that the machine has made one are still two for their solver.
        let mut seen = FxHashSet::default();
        leftovers.retain(|text| {
            let is_trivial = text.split_once(" = ").is_some_and(|(left, right)| left == right);
            !is_trivial && seen.insert(text.clone())
        });
        outcome.map(|()| leftovers)
    }
}

/// Writes `sum relation 0` without a minus sign. Each summand says whether it is negative, and has its
/// magnitude and its variable as text; the constant has no variable.
pub(super) fn relation(summands: impl IntoIterator<Item = (bool, String, String)>, relation: &str) -> String {
    let mut sides = [Vec::new(), Vec::new()];
    for (is_negative, magnitude, variable) in summands {
        sides[usize::from(is_negative)].push(match (magnitude.as_str(), variable.as_str()) {
            ("0", _) => continue,
            (_, "") => magnitude,
            ("1", _) => variable,
            _ => format!("{magnitude} * {variable}"),
        });
    }
    let [left, right] = sides.map(|side| if side.is_empty() { "0".into() } else { side.join(" + ") });
    format!("{left} {relation} {right}")
}
