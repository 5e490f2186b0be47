//! Splitting a search into shares that need no communication.
//!
//! Every part first explores the top of the tree in exactly the same way, counting steps and not time,
//! and then keeps its share of the many subtrees that are left open. A long run of choices that all go
//! the same way, as `anyOf` makes, may hold most of the work in its tail. Such a *spine* is followed
//! by every part, and the subtrees that hang from it are dealt out as they come.

use super::Task;
use super::queue::Queue;
use crate::engine::Engine;
use crate::heap::Alternative;

/// The branches that are explored in common, for each part.
const PROBES_PER_PART: u64 = 256;
const MAX_PROBES: u64 = 1 << 16;
/// A branch that takes more steps than this to its next choice is left to one part.
const PROBE_STEPS: u64 = 2000;
const SHORTEST_SPINE: u64 = 16;

/// One of `count` shares.
#[derive(Clone, Copy)]
pub(super) struct Share {
    index: u64,
    count: u64,
}

impl Share {
    pub fn new((number, count): (u32, u32)) -> Share {
        Share { index: u64::from(number) - 1, count: count.into() }
    }

    /// Deals lots in turn, but starts each round elsewhere, so that no period of the tree lines up.
    pub fn has(self, lot: u64) -> bool {
        let start = (lot / self.count).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        (lot + start) % self.count == self.index
    }
}

#[derive(Clone, Copy)]
pub(super) struct Spine {
    goes_right: bool,
    first_lot: u64,
}

impl Spine {
    /// The lot of what leaves the spine, or ends it, with so many choices.
    pub fn lot(self, choices: u64) -> u64 {
        self.first_lot + choices
    }

    /// The tasks for the sides of a fork on the spine.
    pub fn share_out(self, engine: &mut Engine, share: Share, sides: [Alternative; 2]) -> [Option<Task>; 2] {
        [false, true].map(|is_right| {
            let side = sides[usize::from(is_right)];
            let is_spine = is_right == self.goes_right;
            let is_kept = is_spine || share.has(self.lot(side.choices()));
            if !is_kept {
                engine.discard(side);
            }
            is_kept.then(|| Task::new(engine, side, is_spine.then_some(self)))
        })
    }
}

/// Where a branch lies in the tree.
#[derive(Clone, Copy, Default)]
struct Position {
    /// Grows as the likely size of its subtree shrinks: by much at a turn, by little along a run.
    rarity: u64,
    went_right: bool,
    run: u64,
}

pub(super) struct Splitter {
    share: Share,
    /// Ranked by rarity.
    open: Queue<(Task, Position)>,
    /// The branches that have used up their steps.
    heavy: Vec<(Task, Position)>,
    current: Position,
    probes: u64,
    probe_steps: u64,
    answers: u64,
}

impl Splitter {
    /// Starts at the first fork.
    pub fn new(engine: &mut Engine, share: Share, sides: [Alternative; 2]) -> Splitter {
        let mut splitter = Splitter {
            share,
            open: Queue::new(),
            heavy: Vec::new(),
            current: Position::default(),
            probes: (share.count * PROBES_PER_PART).min(MAX_PROBES),
            probe_steps: PROBE_STEPS,
            answers: 0,
        };
        splitter.forked(engine, sides);
        splitter
    }

    pub fn forked(&mut self, engine: &mut Engine, sides: [Alternative; 2]) {
        for (side, went_right) in sides.into_iter().zip([false, true]) {
            let run = if went_right == self.current.went_right { self.current.run + 1 } else { 1 };
            let position = Position { rarity: self.current.rarity + (1 << 20) / run, went_right, run };
            self.queue(Task::new(engine, side, None), position);
        }
    }

    fn queue(&mut self, task: Task, position: Position) {
        self.open.push(position.rarity, (task, position));
    }

    pub fn set_aside_as_heavy(&mut self, engine: &mut Engine) {
        let branch = engine.set_aside();
        self.heavy.push((Task::new(engine, branch, None), self.current));
    }

    /// The lot of an answer that is found in common.
    pub fn count_answer(&mut self) -> u64 {
        self.answers += 1;
        self.answers - 1
    }

    /// Starts the next branch to explore in common, and gives its steps.
    pub fn next(&mut self, engine: &mut Engine) -> Option<u64> {
        // With too few subtrees to deal out, the real search may still lie behind a long computation.
        if self.open.is_empty() && (self.heavy.len() as u64) < (self.share.count / 4).max(2) {
            self.probe_steps = self.probe_steps.saturating_mul(4).min(1 << 40);
            std::mem::take(&mut self.heavy)
                .into_iter()
                .for_each(|(task, position)| self.queue(task, position));
        }
        self.probes = self.probes.checked_sub(1)?;
        let task;
        (task, self.current) = self.open.pop()?;
        let branch = task.into_branch(engine);
        engine.resume(branch);
        Some(self.probe_steps)
    }

    /// This part's subtrees.
    pub fn deal(mut self, engine: &mut Engine) -> Vec<Task> {
        let heavy = self.heavy.into_iter().map(|(task, _)| (task, Position::default()));
        let mut tasks = Vec::new();
        for (lot, (task, position)) in (0..).zip(heavy.chain(std::iter::from_fn(|| self.open.pop()))) {
            if position.run >= SHORTEST_SPINE {
                tasks.push(Task {
                    spine: Some(Spine { goes_right: position.went_right, first_lot: lot }),
                    ..task
                });
            } else if self.share.has(lot) {
                tasks.push(task);
            } else {
                let branch = task.into_branch(engine);
                engine.discard(branch);
            }
        }
        tasks
    }
}
