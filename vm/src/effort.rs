//! Work on the graph that is not counted in steps.
//!
//! How many nodes a primitive goes through depends on what the collector has simplified, and steps must not.
//! So such work is free. The exception is a *runaway* walk, which goes through far more nodes than the call can have
//! built, because the term is cyclic or shares its parts over and over. That must reach the limit, and let other
//! branches have their turns.

use crate::engine::Engine;

/// A walk runs away after so many nodes,
const FREE_AT_FIRST: u64 = 1 << 16;
/// and so many more for each step of the call.
const FREE_PER_STEP: u64 = 64;
/// From then on, so many make a step.
const NODES_PER_STEP: u64 = 2;
/// So many are settled at a time.
const BATCH: u64 = 1 << 12;

pub(crate) struct Effort {
    /// The nodes of any kind of work, since the last look at the watch.
    unwatched: u64,
    /// The nodes of the latest walk, which lasts for as long as the count of steps is `walk_began`.
    walked: u64,
    walk_began: u64,
    /// The step at which the call began, until a walk runs away. Nothing tells that walk from others once it
    /// has been interrupted, so none earns free nodes after it.
    earns_since: Option<u64>,
}

impl Effort {
    /// For a call that starts at `step`.
    pub fn new(step: u64) -> Effort {
        Effort { unwatched: 0, walked: 0, walk_began: step, earns_since: Some(step) }
    }
}

impl Engine {
    /// A primitive has gone through so many nodes, each of them once.
    #[inline(always)]
    pub fn note_effort(&mut self, nodes: usize) {
        self.effort.unwatched += nodes as u64;
        if self.effort.unwatched >= BATCH {
            self.look_at_watch();
        }
    }

    /// The same, for one that does not remember where it has been.
    #[inline(always)]
    pub fn note_walk(&mut self, nodes: usize) {
        if self.effort.walk_began != self.steps() {
            (self.effort.walked, self.effort.walk_began) = (0, self.steps());
        }
        let batches = self.effort.walked / BATCH;
        self.effort.walked += nodes as u64;
        if self.effort.walked / BATCH > batches {
            self.pay_if_running_away();
        }
        self.note_effort(nodes);
    }

    #[cold]
    fn pay_if_running_away(&mut self) {
        let earned = self.effort.earns_since.map_or(0, |start| self.steps().saturating_sub(start));
        if self.effort.walked / BATCH
            > earned.saturating_mul(FREE_PER_STEP).saturating_add(FREE_AT_FIRST) / BATCH
        {
            self.charge((BATCH / NODES_PER_STEP) as i64);
            (self.effort.walk_began, self.effort.earns_since) = (self.steps(), None);
        }
    }

    #[cold]
    fn look_at_watch(&mut self) {
        self.effort.unwatched = 0;
        if self.watch.check().is_err() {
            self.spend_all_fuel();
        }
    }
}
