//! The tree of worlds, and moving from one branch's to another's.
//!
//! A node has room for the entries of one path of the tree only. A branch that finds the entries of
//! an inactive world on a node takes them off, and if that world is still alive, hands them to it;
//! the world puts them back when it becomes active again. Depth-first search never has to.

use crate::engine::Engine;
use crate::heap::{Entry, EntryKind, Field, Lazy, Link, Word, World};

/// So many steps leave about as many entries to put back as it takes to enter a world.
const STEPS_PER_DEPTH: u64 = 32;

impl Engine {
    /// Moves the running branch into a new world below its own, which it has used until now.
    #[inline(always)]
    pub(super) fn descend(&mut self) {
        self.search.world = self.search.world.child(&mut self.heap);
    }

    /// Descends, and keeps the world that the branch has used for someone who may go back to it.
    pub(super) fn leave_world_as_it_is(&mut self) {
        self.share_world(self.search.world);
        self.descend();
        self.renew_claim();
    }

    /// Only the running branch is left below `floor`, so the worlds between the two may become one.
    pub(super) fn merge_worlds_below(&mut self, floor: World) {
        let leaf = self.search.world;
        leaf.set_users(&mut self.heap, 1);
        let above = std::iter::successors(leaf.parent(), |world| world.parent());
        for world in above.take_while(|world| world.depth() > floor.depth() && !world.is_passed()) {
            world.set_users(&mut self.heap, 1);
            world.set_passed();
        }
    }

    /// Nobody will go back to `world`, which lies above the running branch.
    pub(super) fn merge_into_parent(&mut self, world: World) {
        let leaf = self.search.world;
        if world.users() > 1 || world == leaf {
            return;
        }
        if world.depth() == 0 && leaf.parent() == Some(world) && leaf.users() == 1 {
            self.flatten();
        } else {
            world.set_passed();
        }
    }

    #[inline(always)]
    pub(super) fn share_world(&mut self, world: World) {
        world.set_users(&mut self.heap, world.users() + 1);
    }

    /// [`Engine::release`], for the running branch's `world` if it is the only user, and `parent` has another.
    #[inline(always)]
    pub(super) fn leave_for_parent(&mut self, world: World, parent: World) {
        world.set_users(&mut self.heap, 0);
        world.set_status(&mut self.heap, world.status() & !World::ACTIVE);
        parent.set_users(&mut self.heap, parent.users() - 1);
        self.search.world = parent;
    }

    /// A branch has left `world` for good.
    #[inline]
    pub fn release(&mut self, mut world: World) {
        loop {
            if world.users() > 1 {
                return world.set_users(&mut self.heap, world.users() - 1);
            }
            world.set_users(&mut self.heap, 0);
            let Some(parent) = world.parent() else { return };
            world.set_status(&mut self.heap, world.status() & !World::ACTIVE);
            // Stale entries may keep the world for a while; it must not keep anything in turn.
            if world.evicted().is_some() {
                world.set_evicted(&mut self.heap, None);
            }
            if world == self.search.world {
                self.search.world = parent;
            }
            world = parent;
        }
    }

    /// The running branch stops after so many `steps`, which make its world count as further down.
    ///
    /// What it costs to come back is the entries that it has made. But the collector has a say in those, and
    /// must have none in a schedule.
    pub fn weigh_world(&mut self, steps: u64) {
        let world = self.search.world;
        if world.depth() > 0 {
            world.set_depth(&mut self.heap, world.depth() + steps / STEPS_PER_DEPTH);
        }
    }

    /// Makes `target` the deepest active world, and says how far down that has led.
    #[inline(always)]
    pub fn activate(&mut self, target: World) -> u64 {
        if target == self.search.world { 0 } else { self.switch_to(target) }
    }

    fn switch_to(&mut self, target: World) -> u64 {
        let mut entering = std::mem::take(&mut self.searches.entering);
        let mut common = Some(target);
        while let Some(world) = common.filter(|world| !world.is_active()) {
            entering.push(world);
            common = world.parent();
        }
        let mut leaving = Some(self.search.world);
        while let Some(world) = leaving.filter(|_| leaving != common) {
            world.set_status(&mut self.heap, world.status() & !World::ACTIVE);
            leaving = world.parent();
        }
        while let Some(world) = entering.pop() {
            world.set_status(&mut self.heap, world.status() | World::ACTIVE);
            self.reinstate(world);
        }
        self.searches.entering = entering;
        self.search.world = target;
        target.depth() - common.map_or(0, World::depth)
    }

    /// Puts back the entries that other branches have evicted from `world`.
    fn reinstate(&mut self, world: World) {
        let mut evicted = Link::items(world.evicted());
        world.set_evicted(&mut self.heap, None);
        while let (Some(entry), Some(node)) = (evicted.next().map(Word::cast::<Entry>), evicted.next()) {
            let Some(node) = node.as_lazy() else { continue };
            let state = self.visible_state(node);
            // If another branch has found a value that holds here too, the first update wins.
            if Entry::of(state).map_or(state.as_marker().is_some(), |top| !top.is(EntryKind::Value)) {
                let entry = entry.with_previous(&mut self.heap, state);
                self.heap.set_state(node, entry.to_word());
            }
        }
    }

    /// The state of a lazy node as the running branch sees it, which is then the node's state.
    #[inline(always)]
    pub fn visible_state(&mut self, node: Lazy) -> Word {
        let state = node.state();
        match Entry::of(state) {
            Some(entry) if !entry.world().is_active() => self.evict(node, entry),
            _ => state,
        }
    }

    fn evict(&mut self, node: Lazy, mut entry: Entry) -> Word {
        loop {
            let (world, state) = (entry.world(), entry.previous());
            if !world.is_dead() {
                node.pin();
                let evicted = Link::push(&mut self.heap, node.lazy_word(), world.evicted());
                let evicted = Link::push(&mut self.heap, entry, evicted);
                world.set_evicted(&mut self.heap, evicted);
            }
            match Entry::of(state) {
                Some(previous) if !previous.world().is_active() => entry = previous,
                _ => {
                    self.heap.set_state(node, state);
                    return state;
                }
            }
        }
    }

    /// Makes all that the running branch has decided permanent. No other branch may be left.
    pub(super) fn flatten(&mut self) {
        self.search.world.set_users(&mut self.heap, 1);
        let mut next = Some(self.search.world);
        while let Some(world) = next {
            next = world.parent();
            world.set_depth(&mut self.heap, 0);
            world.set_parent(&mut self.heap, None);
            world.set_shared_root(&mut self.heap, None);
        }
    }
}
