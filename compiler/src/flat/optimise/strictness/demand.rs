//! What evaluating an expression is sure to evaluate.

use smallvec::SmallVec;

use crate::flat::Var;

/// Longer sequences are cut short.
const MAX_STEPS: usize = 24;

/// Whether the order of evaluation can be observed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Anything unevaluated may choose, fail or suspend, so nothing may overtake it.
    Kept,
    /// A needed value counts wherever it is needed, since the machine can evaluate it ahead. It would be
    /// wasted on a choice or a failure that stands in the function itself, so it does not overtake those.
    Free,
}

/// What a step does when it finds an unbound variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It goes on.
    Evaluate,
    Await,
    Narrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// In a function's summary, the position of a parameter.
    pub var: Var,
    pub need: Need,
}

pub type Steps = SmallVec<[Step; 4]>;

/// What follows the steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Nothing that a later step must wait for.
    Returns,
    Unknown,
    /// A recursive call that has not been analysed yet: whatever suits the other branches.
    Assumed,
}

/// The variables that are evaluated first, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Demand {
    pub steps: Steps,
    pub ending: Ending,
}

impl Demand {
    pub const NOTHING: Demand = Demand { steps: Steps::new_const(), ending: Ending::Returns };
    pub const UNKNOWN: Demand = Demand { steps: Steps::new_const(), ending: Ending::Unknown };
    pub const ASSUMED: Demand = Demand { steps: Steps::new_const(), ending: Ending::Assumed };

    pub fn position(&self, var: Var) -> Option<usize> {
        self.steps.iter().position(|step| step.var == var)
    }

    pub fn push(&mut self, step: Step) {
        let repeats =
            |old: &Step| old.var == step.var && (old.need != Need::Evaluate || step.need == Need::Evaluate);
        if self.ending != Ending::Returns || self.steps.iter().any(repeats) {
            return;
        }
        match &mut self.steps[..] {
            [.., last] if last.var == step.var => *last = step,
            steps if steps.len() == MAX_STEPS => self.ending = Ending::Unknown,
            _ => self.steps.push(step),
        }
    }

    pub fn end(&mut self, ending: Ending) {
        if self.ending == Ending::Returns {
            self.ending = ending;
        }
    }

    /// Adds something that might choose or suspend.
    pub fn end_if_ordered(&mut self, order: Order) {
        if order == Order::Kept {
            self.end(Ending::Unknown);
        }
    }

    pub fn then(&mut self, next: &Demand) {
        next.steps.iter().for_each(|step| self.push(*step));
        self.end(next.ending);
    }

    /// Leaves the scope of the variables for which `is_local` holds.
    pub fn leave(&mut self, order: Order, is_local: impl Fn(Var) -> bool) {
        match order {
            Order::Free => self.steps.retain(|step| !is_local(step.var)),
            Order::Kept => {
                if let Some(first) = self.steps.iter().position(|step| is_local(step.var)) {
                    self.steps.truncate(first);
                    self.ending = Ending::Unknown;
                }
            }
        }
    }

    /// What holds whichever of two arms is taken.
    pub fn either(self, other: Demand, order: Order) -> Demand {
        let ending = match (self.ending, other.ending) {
            (Ending::Assumed, ending) | (ending, Ending::Assumed) => ending,
            (Ending::Returns, Ending::Returns) => Ending::Returns,
            _ => Ending::Unknown,
        };
        match order {
            Order::Kept => self.common_prefix(other, ending),
            Order::Free => {
                let has = |demand: &Demand, step: &Step| {
                    demand.ending == Ending::Assumed || demand.position(step.var).is_some()
                };
                let mut both = Demand::NOTHING;
                let steps = self.steps.iter().chain(&other.steps);
                steps.filter(|step| has(&self, step) && has(&other, step)).for_each(|step| both.push(*step));
                both.end(ending);
                both
            }
        }
    }

    fn common_prefix(self, other: Demand, ending: Ending) -> Demand {
        let (short, mut long) =
            if self.steps.len() <= other.steps.len() { (self, other) } else { (other, self) };
        let same = short.steps.iter().zip(&long.steps).take_while(|(first, second)| first == second).count();
        if same == long.steps.len() {
            return Demand { ending, ..long };
        }
        match short.steps.get(same) {
            None if short.ending == Ending::Assumed => return long,
            Some(step) if step.var == long.steps[same].var => {
                long.steps[same].need = Need::Evaluate;
                long.steps.truncate(same + 1);
            }
            _ => long.steps.truncate(same),
        }
        Demand { ending: Ending::Unknown, ..long }
    }
}
