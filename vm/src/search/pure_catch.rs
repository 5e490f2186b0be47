//! `catch` inside a pure value, as under `unsafePerformIO`.
//!
//! Such an action belongs to one branch of some search, and may have many values. Its handler runs for
//! each error, and once if the action has neither a value nor an error. No scheduler can tell that,
//! since it may cut branches or give them away. So the action is searched depth first, above its handler
//! in the list of alternatives, until one branch leaves the `catch`. Then the handler is taken off the
//! list, and the branches that are still open are *published*: reported as the forks that made them.

use super::branches::{HANDLER_PLAN, SHARED};
use super::{Plan, RunningSearch};
use crate::engine::{Diverted, Engine};
use crate::heap::{Alternative, Field, Link, Word};
use crate::interpreter::Local;
use crate::link::PUBLISH as PUBLISH_FUNCTION;
use crate::primitives::Native;

/// The operands of `PUBLISH`: what it returns, the branches to report, and the choices of its own.
const RESULT: usize = 0;
const OPEN: Local<Option<Link>> = Local::at(1);
const CHOICES: Local<u64> = Local::at(2);

/// Forks once for each open branch, the oldest first.
pub(crate) static PUBLISH: Native = Native::new(3, |engine| {
    if let Some(open) = engine.local(OPEN) {
        engine.set_local(OPEN, open.rest());
        let right = open.item().cast::<Alternative>();
        engine.search.choices = right.choices();
        let frames = engine.freeze();
        let left =
            engine.branch_in(engine.search.world, frames, Plan::Decided.encode(), engine.search.context);
        engine.report_sides(left, right, engine.pc());
        return Err(Diverted);
    }
    engine.search.choices = engine.local(CHOICES);
    if engine.search.choices > engine.search.max_choices {
        Err(engine.cut())
    } else {
        Ok(engine.operand(RESULT))
    }
});

fn is_handler(alternative: Alternative) -> bool {
    alternative.plan() & !SHARED == HANDLER_PLAN
}

impl RunningSearch {
    fn open_branches(&self) -> impl Iterator<Item = Alternative> + use<> {
        std::iter::successors(self.alternatives, |alternative| alternative.next())
    }

    /// Whether a handler waits to learn if its action has a value.
    pub(super) fn has_waiting_handler(&self) -> bool {
        self.handlers().is_some() && self.open_branches().any(is_handler)
    }
}

impl Engine {
    pub(super) fn enter_pure_catch(&mut self, entry: Alternative) {
        self.search.alternatives = Some(entry);
        let handlers = self.handlers();
        let handlers = Link::push(&mut self.heap, entry, handlers);
        self.set_context(self.thread(), self.ready(), handlers);
        self.leave_world_as_it_is();
    }

    /// The running branch leaves the `catch` that began at `entry`.
    pub(super) fn leave_pure_catch(&mut self, entry: Alternative) {
        let mut handlers = std::iter::successors(self.handlers(), |link| link.rest());
        if let Some(own) = handlers.find(|link| link.item() == entry.to_word()) {
            self.set_context(self.thread(), self.ready(), own.rest());
        }
        if self.withdraw_handler(entry) {
            self.release(entry.world());
            self.merge_into_parent(entry.world());
        }
    }

    /// The running branch goes back to `entry` for an error, and keeps only its count of choices.
    pub(super) fn abandon_pure_action(&mut self, entry: Alternative) {
        let world = entry.world();
        let is_last = self.withdraw_handler(entry) && world.shared_root() == self.search.world.shared_root();
        let plan = Plan::Decided.encode() | if is_last { 0 } else { SHARED };
        // A shared alternative would make those after it shared too, so they are put back afterwards.
        let others = self.search.alternatives.take();
        let handler = self.branch_in(world, entry.frames(), plan, entry.context());
        self.release(self.search.world);
        self.resume(handler);
        self.search.alternatives = others;
    }

    /// Takes the handler of `entry` off the list, if it is still there. Says whether its world is free
    /// now; it is not while another branch of the action may go back to it.
    fn withdraw_handler(&mut self, entry: Alternative) -> bool {
        let depth = entry.world().depth();
        let is_own = |alternative: &Alternative| alternative.frames() == entry.frames();
        let mut nearby = self.search.open_branches().take_while(|open| open.world().depth() >= depth);
        let Some(handler) = nearby.find(is_own) else { return false };
        let above: Vec<_> = self.search.open_branches().take_while(|open| !is_own(open)).collect();
        let is_shared = above.iter().chain([&handler]).any(|open| open.plan() & SHARED != 0);
        if let Some(next) = handler.next().filter(|_| is_shared) {
            self.share(next);
        }
        // Other states of an encapsulated search may hold the same list, so it is copied.
        self.search.alternatives =
            above.iter().rfold(handler.next(), |next, open| Some(open.with_next(&mut self.heap, next)));
        above.is_empty() && !is_shared
    }

    /// Returns `result` from a `catch`, after the scheduler has heard of the action's other branches.
    pub(super) fn publish_branches(&mut self, result: Word) -> Diverted {
        if self.search.has_waiting_handler() {
            self.finish(result);
            return Diverted;
        }
        let mut oldest_first = None;
        if self.search.reports_forks {
            for open in self.search.open_branches() {
                // The branch that reports them may itself be run several times.
                let open = open.with_next(&mut self.heap, None);
                self.share(open);
                oldest_first = Link::push(&mut self.heap, open, oldest_first);
            }
            self.search.alternatives = None;
        }
        self.tail_call(PUBLISH_FUNCTION, &[result, oldest_first.to_word(), self.search.choices.to_word()])
    }
}
