//! The two sides of a fork while they wait in a long queue, in as little memory as may be.

use super::Task;
use crate::engine::Engine;
use crate::heap::{Alternative, Branch, Field, Handle};

/// Two alternatives that differ only in their plans. What is no node lies outside the heap, which a collection doubles.
pub(super) struct Twins {
    world: Handle,
    frames: Handle,
    pub choices: u64,
    plans: [u32; 2],
}

impl Twins {
    pub fn of(engine: &mut Engine, [left, right]: [Alternative; 2]) -> Option<Twins> {
        let is_bare = |side: Alternative| {
            side.context().is_none()
                && side.path().is_none()
                && side.next().is_none()
                && side.newest_read().is_none()
                && side.debt() == 0
        };
        let place = |side: Alternative| (side.world(), side.frames(), side.choices());
        let plans = [left.plan().try_into().ok()?, right.plan().try_into().ok()?];
        (is_bare(left) && is_bare(right) && place(left) == place(right)).then(|| Twins {
            world: engine.heap.hold(left.world().to_word()),
            frames: engine.heap.hold(left.frames()),
            choices: left.choices(),
            plans,
        })
    }

    pub fn into_tasks(self, engine: &mut Engine) -> [Task; 2] {
        let (world, frames) = (engine.heap.release(self.world).cast(), engine.heap.release(self.frames));
        self.plans.map(|plan| {
            let side = Branch { choices: self.choices, ..Branch::new(world, frames, plan.into()) }
                .store(&mut engine.heap);
            Task::new(engine, side, None)
        })
    }
}
