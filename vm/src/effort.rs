//! Work on the graph that is not counted in steps.
//!
//! How many nodes a primitive goes through depends on what the collector has simplified, and steps must
//! not. So such work is free, up to a generous share for each step. Only beyond that does it cost steps, so
//! that a walk which never ends still reaches the limit and lets other branches have their turns.

use crate::engine::Engine;

/// The nodes that are free for each step that is taken,
const FREE_PER_STEP: i64 = 64;
/// at the start of a call,
const FREE_AT_FIRST: i64 = 1 << 16;
/// and at most in a row.
const MOST_FREE: i64 = 1 << 25;
/// Beyond those, so many make a step.
const NODES_PER_STEP: i64 = 2;
/// So many are settled at a time.
const BATCH: i64 = 1 << 12;

pub(crate) struct Effort {
    unsettled: i64,
    free: i64,
    /// The step up to which `free` has been earned.
    settled_at: u64,
}

impl Effort {
    /// For a call that starts at `step`.
    pub fn new(step: u64) -> Effort {
        Effort { unsettled: 0, free: FREE_AT_FIRST, settled_at: step }
    }
}

impl Engine {
    /// A primitive has gone through so many nodes.
    #[inline(always)]
    pub fn note_effort(&mut self, nodes: usize) {
        self.effort.unsettled += nodes as i64;
        if self.effort.unsettled >= BATCH {
            self.settle_effort();
        }
    }

    #[cold]
    fn settle_effort(&mut self) {
        let Effort { unsettled, free, settled_at } = self.effort;
        let earned = self.steps().saturating_sub(settled_at).min(MOST_FREE as u64) as i64 * FREE_PER_STEP;
        let left = (free + earned).min(MOST_FREE) - unsettled;
        self.charge((-left).max(0) / NODES_PER_STEP);
        if self.watch.check().is_err() {
            self.spend_all_fuel();
        }
        self.effort = Effort { unsettled: 0, free: left.max(0), settled_at: self.steps() };
    }
}
