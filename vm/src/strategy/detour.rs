//! Letting the descendants of a branch run out of turn.
//!
//! Without that, going back and forth between two deep branches would take quadratic time. A detour gains the
//! branch nothing: under `fair` it sits out the rounds that it has used up, and under `bfs` what it has found
//! waits for its level and its place in that.

use std::collections::VecDeque;

use super::Task;
use super::agenda::{Agenda, Waiting};
use super::queue::Queue;
use crate::{Answer, Result};

/// The steps that a branch earns for each world on the way to it,
const STEPS_PER_WORLD: u64 = 2;
/// and those that are worth a detour.
const SHORTEST: u64 = 256;

pub(super) struct Detour {
    /// In the order of their turns.
    pub tasks: VecDeque<Task>,
    /// Under `bfs`, answers and errors by their choices.
    found: Queue<Waiting>,
    /// The step at which it is over.
    pub ends: u64,
}

impl Detour {
    /// For a branch that goes on at `step`, and has been reached over this `distance`.
    pub fn earned(step: u64, distance: u64) -> Option<Detour> {
        let steps = distance * STEPS_PER_WORLD;
        (steps >= SHORTEST).then(|| Detour {
            tasks: VecDeque::new(),
            found: Queue::new(),
            ends: step + steps,
        })
    }

    pub fn next(&mut self, step: u64) -> Option<Task> {
        self.tasks.pop_front_if(|_| step < self.ends)
    }

    pub fn hold(&mut self, choices: u64, outcome: Box<Result<Answer>>) {
        self.found.push(choices, Waiting::Outcome(outcome));
    }

    /// Hands all that is left to `agenda`.
    #[inline(never)]
    pub fn end(mut self, agenda: &mut Agenda) {
        if !agenda.is_by_choices() {
            return agenda.add(self.tasks.into_iter());
        }
        self.tasks.into_iter().for_each(|task| self.found.push(task.choices, Waiting::One(task)));
        agenda.add_subtree(Box::new(self.found));
    }
}
