//! Boolean constraints. What has been told is kept in decision diagrams, so every question about it is decided.
//!
//! Each variable stands for a diagram. That of an *atom* is a level of its own; a connective gives a
//! variable whose diagram is over the atoms, and tells nothing. It gets its value when its atoms
//! have theirs, or as soon as all models agree if the machine has asked for it. A long [junction](junctions) waits to be asked.

mod clusters;
mod diagram;
mod junctions;
mod primitives;

use biodivine_lib_bdd::op_function::{and, and_not, iff, or};
pub(super) use primitives::primitive;

use self::clusters::Clusters;
use self::diagram::{Connective, Diagram, LEVELS};
use self::junctions::Junction;
use super::table::{Lists, Table, Versioned};
use super::{Names, Operand, Outcome, Progress, Refusal, Solver, Value, Var};

#[derive(Default)]
pub(super) struct Booleans {
    meanings: Table<Diagram>,
    /// For the variables whose meanings have not been worked out.
    junctions: Table<Option<Junction>>,
    values: Table<Option<bool>>,
    /// The atom of each level.
    atoms: Table<Var>,
    told: Clusters,
    /// For each level, the variables whose evaluation has stopped at it.
    waiting: Lists<Var>,
    /// The formulas whose values the machine has asked for.
    followed: Table<Var>,
    solved: Vec<Var>,
    work: usize,
}

fn known(value: bool) -> Operand {
    Operand::Known(Value::Int(value.into()))
}

impl Booleans {
    fn value_at(&self, level: u32) -> Option<bool> {
        self.values[self.atoms[level as usize] as usize]
    }

    /// The nodes that have been gone through and not paid for.
    fn work(&self) -> usize {
        self.work + self.told.work
    }

    fn meaning(&mut self, operand: &Operand) -> Outcome<Diagram> {
        match *operand {
            Operand::Known(ref value) => Ok(Diagram::constant(*value == Value::Int(1))),
            Operand::Unknown(variable) => self.spell_out(variable).map(|()| self.present_meaning(variable)),
        }
    }

    /// For a variable that has a diagram.
    fn present_meaning(&self, variable: Var) -> Diagram {
        self.meanings[variable as usize].restricted(|level| self.value_at(level))
    }

    fn add(&mut self, meaning: Diagram, junction: Option<Junction>) -> Var {
        self.values.push(None);
        self.junctions.push(junction);
        self.meanings.push(meaning)
    }

    fn combine(&mut self, connective: Connective, [left, right]: &[Operand; 2]) -> Outcome<Operand> {
        let meaning = self.meaning(left)?.combined(connective, &self.meaning(right)?)?;
        Ok(self.define(meaning))
    }

    /// The value of `meaning`, or a new variable for it.
    fn define(&mut self, meaning: Diagram) -> Operand {
        self.work += meaning.size();
        match meaning.evaluate(|level| self.value_at(level)) {
            Ok(value) => known(value),
            Err(level) => {
                let variable = self.add(meaning, None);
                self.waiting.push(level, variable);
                Operand::Unknown(variable)
            }
        }
    }

    fn exists(&mut self, atom: &Operand, formula: &Operand) -> Outcome<Operand> {
        let atom = self.meaning(atom)?;
        let formula = self.meaning(formula)?;
        if atom.as_constant().is_some() {
            return Ok(self.define(formula));
        }
        let bound = atom.as_level().ok_or(Refusal::Error("`exists` needs a variable, not a formula"))?;
        let [without, with] =
            [false, true].map(|value| formula.restricted(|level| (level == bound).then_some(value)));
        Ok(self.define(without.combined(or, &with)?))
    }

    /// Whether the number of true `formulas` is one that `is_allowed`, which has an entry for each number.
    fn count(&mut self, formulas: &[Operand], is_allowed: &[bool]) -> Outcome<Operand> {
        // For each number of true ones among the formulas that are left: whether those done make it up.
        let mut completes: Vec<Diagram> = is_allowed.iter().map(|&flag| Diagram::constant(flag)).collect();
        for formula in formulas.iter().rev() {
            let formula = self.meaning(formula)?;
            let either = |pair: &[Diagram]| match pair[0] == pair[1] {
                true => Ok(pair[0].clone()),
                false => pair[0].combined(and_not, &formula)?.combined(or, &pair[1].combined(and, &formula)?),
            };
            completes = completes.windows(2).map(either).collect::<Outcome<_>>()?;
        }
        Ok(self.define(completes.swap_remove(0)))
    }

    /// The value that `formula` has in every model, if there is one.
    fn verdict(&mut self, formula: &Operand) -> Outcome<Option<bool>> {
        let formula = self.meaning(formula)?;
        let told = self.told.about(&formula.levels())?;
        self.work += told.size() + formula.size();
        for (verdict, counterexamples) in [(true, and_not as Connective), (false, and)] {
            if told.combined(counterexamples, &formula)?.as_constant() == Some(false) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// Tells that the two have the same value.
    fn tell(&mut self, left: &Operand, right: &Operand) -> Outcome {
        let other = self.meaning(right)?;
        let equation = self.meaning(left)?.combined(iff, &other)?;
        let mut forced = self.told.tell(equation)?;
        forced.retain(|&(level, _)| self.value_at(level).is_none());
        forced.sort_unstable();
        forced.dedup();
        if let (&Operand::Unknown(variable), Some(value)) = (left, other.as_constant()) {
            self.solve(variable, value);
        }
        forced.iter().for_each(|&(level, value)| self.solve(self.atoms[level as usize], value));
        forced.iter().for_each(|&(level, _)| self.evaluate_further(level));
        self.review_followed()
    }

    fn review_followed(&mut self) -> Outcome {
        for position in 0..self.followed.len() {
            let variable = self.followed[position];
            if self.values[variable as usize].is_none()
                && let Some(value) = self.verdict(&Operand::Unknown(variable))?
            {
                self.solve(variable, value);
            }
        }
        Ok(())
    }

    fn solve(&mut self, variable: Var, value: bool) {
        if self.values[variable as usize].is_none() {
            self.values.set(variable, Some(value));
            self.solved.push(variable);
        }
    }

    fn evaluate_further(&mut self, level: u32) {
        for variable in self.waiting.get(level).to_vec() {
            self.work += 1;
            match self.meanings[variable as usize].evaluate(|level| self.value_at(level)) {
                Ok(value) => self.solve(variable, value),
                Err(next) => self.waiting.push(next, variable),
            }
        }
    }

    fn describe(&self, diagram: &Diagram, names: &mut dyn Names) -> String {
        const MOST_DECISIONS: usize = 24;
        let name = &mut |level: u32| names.of(self.atoms[level as usize]);
        diagram.formula(name, MOST_DECISIONS).unwrap_or_else(|| {
            format!("a formula over {}", diagram.levels().into_iter().map(name).collect::<Vec<_>>().join(" "))
        })
    }
}

impl Solver for Booleans {
    fn tables(&mut self, visit: &mut dyn FnMut(&mut dyn Versioned)) {
        visit(&mut self.meanings);
        visit(&mut self.junctions);
        visit(&mut self.values);
        visit(&mut self.atoms);
        self.told.tables(visit);
        visit(&mut self.waiting);
        visit(&mut self.followed);
    }

    fn accepts(&self, value: &Value) -> bool {
        matches!(value, Value::Int(0 | 1))
    }

    fn new_variable(&mut self) -> Outcome<Var> {
        if self.atoms.len() == LEVELS.into() {
            return Err(Refusal::Error("a branch has too many Boolean variables"));
        }
        self.told.add_level();
        let level = self.atoms.push(self.meanings.len() as Var);
        Ok(self.add(Diagram::of_level(level), None))
    }

    fn equate(&mut self, variable: Var, other: Operand) -> Outcome {
        self.tell(&Operand::Unknown(variable), &other)
    }

    fn propagate(&mut self) -> Outcome<Progress> {
        const STEPS_PER_NODE: usize = 16;
        let nodes = std::mem::take(&mut self.work) + std::mem::take(&mut self.told.work);
        Ok(Progress { is_finished: true, work: STEPS_PER_NODE * nodes })
    }

    fn next_solved(&mut self) -> Option<(Var, Value)> {
        let variable = self.solved.pop()?;
        Some((variable, Value::Int(self.values[variable as usize]?.into())))
    }

    fn follow(&mut self, variable: Var) -> Option<Value> {
        let mut value = self.values[variable as usize];
        let is_atom = self.atoms.binary_search(&variable).is_ok();
        if value.is_none() && !is_atom {
            // If the question is too large, the formula waits for its atoms.
            value = self.verdict(&Operand::Unknown(variable)).ok()?;
            if value.is_none() && !self.followed.contains(&variable) {
                self.followed.push(variable);
            }
        }
        value.map(|value| Value::Int(value.into()))
    }

    fn forget_work(&mut self) {
        self.solved.clear();
        self.work = 0;
        self.told.work = 0;
    }

    fn leftovers(&self, names: &mut dyn Names) -> Vec<String> {
        let told = self.told.diagrams().map(|diagram| diagram.restricted(|level| self.value_at(level)));
        let open = told.filter(|diagram| diagram.as_constant().is_none());
        let mut lines: Vec<String> = open.map(|diagram| self.describe(&diagram, names)).collect();
        for variable in 0..self.meanings.len() as Var {
            if self.values[variable as usize].is_none() && names.is_visible(variable) {
                if self.junctions[variable as usize].is_some() {
                    lines.push(format!("{} = a formula that is too large to show", names.of(variable)));
                    continue;
                }
                let meaning = self.present_meaning(variable);
                if meaning.as_level().is_some_and(|level| self.atoms[level as usize] == variable) {
                    continue;
                }
                let text = meaning
                    .as_constant()
                    .map_or_else(|| self.describe(&meaning, names), |value| value.to_string());
                lines.push(format!("{} = {text}", names.of(variable)));
            }
        }
        lines
    }
}
