//! Forking, failing, and setting branches aside and resuming them.

use super::RunningSearch;
use crate::engine::{Diverted, Engine, Event};
use crate::heap::{Alternative, Branch, Link, Word, World};
use crate::interpreter::Pc;
use crate::link;
use crate::primitives::Native;
use crate::trace::Ending;

/// How an alternative goes on once its frames are thawed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plan {
    /// Where it was interrupted. The higher bits say in which regions that evaluate ahead.
    Paused,
    /// With one side of a `choose`.
    Decided,
    /// With the left or the right side of the current `choose`, so that both can share their frames.
    Side { is_right: bool },
    /// By binding the variable of the current case to this arm,
    Arm(usize),
    /// or to each from this one on.
    ArmsFrom(usize),
}

/// In an alternative's plan: it may be resumed again, so resuming does not use it up.
pub(super) const SHARED: u64 = 1;
/// The plan of an alternative that runs the handler of a `catch`. It goes on as [`Plan::Decided`].
pub(super) const HANDLER_PLAN: u64 = 2 | 1 << 3;
/// The decisions that one item of a path holds, the latest in the lowest bit.
pub(crate) const PATH_BITS: u64 = 32;

impl Plan {
    #[inline(always)]
    pub fn encode(self) -> u64 {
        match self {
            Plan::Paused => 0,
            Plan::Decided => 2,
            Plan::Side { is_right } => 2 | (2 + u64::from(is_right)) << 3,
            Plan::Arm(arm) => 4 | (arm as u64) << 3,
            Plan::ArmsFrom(arm) => 6 | (arm as u64) << 3,
        }
    }

    #[inline(always)]
    fn decode(bits: u64) -> Plan {
        match bits & 6 {
            0 => Plan::Paused,
            2 if bits >> 3 < 2 => Plan::Decided,
            2 => Plan::Side { is_right: bits >> 3 == 3 },
            4 => Plan::Arm((bits >> 3) as usize),
            _ => Plan::ArmsFrom((bits >> 3) as usize),
        }
    }
}

/// How branches without a value have ended. A place is an op and its caller's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Endings {
    pub failed: Option<(Pc, Option<Pc>)>,
    pub suspended: Option<(Pc, Option<Pc>)>,
    pub was_cut: bool,
    /// Where the running branch last suspended.
    pub(super) waiting: Option<(Pc, Option<Pc>)>,
}

/// The first frame of a call: it reports its argument's normal form.
pub(crate) static ANSWER: Native = Native::new(1, |engine| {
    engine.normalise(0)?;
    engine.finish_other_threads()?;
    engine.commit()?;
    engine.trace_ending(Ending::Value);
    engine.report(Event::Answer);
    Err(Diverted)
});

/// The first frame of an [`Engine::evaluation`].
pub(crate) static HEAD: Native = Native::new(1, |engine| {
    engine.evaluate(0)?;
    engine.finish_other_threads()?;
    engine.report(Event::Answer);
    Err(Diverted)
});

impl Engine {
    /// Ends every search, and starts a new one at the top level.
    pub fn reset_searches(&mut self) {
        // Mutable cells outlive a call, and may hold thunks that its branches had claimed.
        for search in self
            .searches
            .enclosing
            .drain(..)
            .chain([std::mem::replace(&mut self.search, RunningSearch::top_level(&mut self.heap))])
        {
            for world in std::iter::successors(Some(search.world), |world| world.parent())
                .filter(|world| world.depth() > 0)
            {
                world.set_users(&mut self.heap, 0);
                world.set_status(&mut self.heap, world.status() & !World::ACTIVE);
            }
        }
        self.searches.effects = Default::default();
        self.forget_endings();
        self.searches.decision_log = None;
    }

    /// Starts the branch that computes the normal form of `goal`.
    pub fn start(&mut self, goal: Word) {
        let frames = self.first_frame(self.linker.callee(link::ANSWER).entry, &[goal]);
        self.thaw(frames);
        self.renew_claim();
    }

    /// A branch that evaluates `word` to head normal form, in a world of its own below `world`.
    pub fn evaluation(&mut self, world: World, word: Word) -> Alternative {
        let frames = self.first_frame(self.linker.callee(link::HEAD).entry, &[word]);
        Branch::new(world, frames, Plan::Paused.encode() | SHARED).store(&mut self.heap)
    }

    /// Ends the running branch without a value.
    #[inline]
    pub fn fail(&mut self) -> Diverted {
        if self.is_ahead() {
            return self.give_up();
        }
        self.searches.endings.failed = Some((self.pc(), self.caller()));
        self.trace_ending(Ending::Failure);
        self.end_branch()
    }

    /// As `fail`, but goes on at once if the next branch is a later side of the latest fork. Where this one
    /// failed is of no interest then, since only the last failure is reported.
    #[inline(always)]
    pub fn fail_and_backtrack(&mut self) {
        let world = self.search.world;
        let is_sibling = |next: &Alternative| world.parent() == Some(next.world()) && world.users() == 1;
        let Some(next) = self.search.alternatives.filter(is_sibling).filter(|_| !self.is_watched()) else {
            return self.fail_slowly();
        };
        if next.plan() != Plan::Decided.encode() {
            return self.fail_for_next_arm(next);
        }
        self.leave_for_parent(world, next.world());
        self.search.alternatives = next.next();
        self.enter_branch(next, Plan::Decided.encode());
    }

    #[inline(never)]
    fn fail_for_next_arm(&mut self, next: Alternative) {
        let (Plan::ArmsFrom(_), 0) = (Plan::decode(next.plan()), next.plan() & SHARED) else {
            return self.fail_slowly();
        };
        self.leave_for_parent(self.search.world, next.world());
        self.search.alternatives = next.next();
        self.enter_branch(next, next.plan());
    }

    #[inline(always)]
    fn is_watched(&self) -> bool {
        self.is_ahead() || self.is_traced()
    }

    #[inline(never)]
    fn fail_slowly(&mut self) {
        self.fail();
    }

    #[inline(always)]
    pub fn end_branch(&mut self) -> Diverted {
        self.report(Event::Ended);
        Diverted
    }

    #[inline(always)]
    pub fn backtrack(&mut self) {
        self.release(self.search.world);
        self.take_next_alternative();
    }

    /// Without a further copy of the code.
    #[inline(never)]
    pub(super) fn take_next_alternative_slowly(&mut self) {
        self.take_next_alternative();
    }

    #[inline(always)]
    fn take_next_alternative(&mut self) {
        let Some(alternative) = self.search.alternatives else {
            self.pay_debt();
            return if self.searches.enclosing.is_empty() {
                self.exhausted()
            } else {
                self.capsule_exhausted()
            };
        };
        if alternative.plan() == Plan::Decided.encode() && alternative.world() == self.search.world {
            // Plain backtracking, with what is known here folded in.
            self.search.alternatives = alternative.next();
            return self.enter_branch(alternative, Plan::Decided.encode());
        }
        self.resume(alternative);
    }

    /// Whether the depth limit allows another choice. If not, the branch ends.
    #[inline(always)]
    pub fn may_fork(&mut self) -> bool {
        if self.search.choices >= self.search.max_choices && self.cut_unless_handler_waits() {
            return false;
        }
        self.charge(1);
        self.searches.total_choices += 1;
        true
    }

    #[inline(always)]
    pub(super) fn pay_debt(&mut self) {
        let debt = std::mem::take(&mut self.search.debt);
        self.charge(debt as i64);
    }

    #[cold]
    fn cut_unless_handler_waits(&mut self) -> bool {
        let is_cut = !self.search.has_waiting_handler();
        if is_cut {
            self.cut();
        }
        is_cut
    }

    /// Ends the running branch at the depth limit.
    pub(super) fn cut(&mut self) -> Diverted {
        self.searches.endings.was_cut = true;
        self.end_branch()
    }

    /// Splits the running branch, whose stack is frozen in `frames`, into sides that differ in their plans. Says
    /// whether the left goes on now, for which the caller then carries out its plan.
    #[inline(always)]
    pub fn fork(&mut self, origin: Pc, left: Plan, frames: Word, right: Plan) -> bool {
        let goes_on = !self.must_report_fork();
        if goes_on {
            self.fork_depth_first(frames, right.encode());
        } else {
            self.report_fork(origin, [(frames, left), (frames, right)]);
        }
        goes_on
    }

    /// The same for sides that differ in their stacks. The left one is not frozen.
    #[cfg(feature = "constraints")]
    #[inline(always)]
    pub fn fork_from_stack(&mut self, right_frames: Word) -> bool {
        let goes_on = !self.must_report_fork();
        if goes_on {
            self.fork_depth_first(right_frames, Plan::Decided.encode());
        } else {
            let (origin, left_frames) = (self.pc(), self.freeze());
            self.report_fork(origin, [(left_frames, Plan::Decided), (right_frames, Plan::Decided)]);
        }
        goes_on
    }

    /// A search that reports its forks has alternatives of its own only above a waiting handler.
    #[inline(always)]
    fn must_report_fork(&self) -> bool {
        self.search.reports_forks && self.search.alternatives.is_none()
    }

    /// Keeps the right side for later, and goes on with the stack as the left.
    #[inline(always)]
    pub fn fork_depth_first(&mut self, right_frames: Word, right_plan: u64) {
        self.share_world(self.search.world);
        self.search.alternatives = Some(self.side(right_frames, right_plan, true, self.search.alternatives));
        self.search.path = self.extended_path(false);
        self.search.choices += 1;
        self.search.debt = 0;
        self.descend();
        self.search.newest_read = Some(self.search.world);
        self.renew_claim();
    }

    #[inline(never)]
    fn report_fork(&mut self, origin: Pc, [left, right]: [(Word, Plan); 2]) {
        self.share_world(self.search.world);
        self.pay_debt();
        let left = self.side(left.0, left.1.encode(), false, None);
        let right = self.side(right.0, right.1.encode(), true, None);
        self.report_sides(left, right, origin);
    }

    pub(super) fn report_sides(&mut self, left: Alternative, right: Alternative, origin: Pc) {
        if self.searches.enclosing.is_empty() {
            self.report(Event::Forked { left, right, origin });
        } else {
            self.capsule_forked(left, right);
        }
    }

    #[inline(always)]
    fn side(&mut self, frames: Word, plan: u64, is_right: bool, next: Option<Alternative>) -> Alternative {
        let path = self.extended_path(is_right);
        let RunningSearch { world, context, choices, debt, .. } = self.search;
        Branch { context, choices: choices + 1, path, next, debt, ..Branch::new(world, frames, plan) }
            .store(&mut self.heap)
    }

    /// The other side of a choice is known to fail, after so many `steps`, of which so many are `choices`. The choice
    /// counts all the same, so what is being evaluated must not be shared with branches that have not counted it.
    #[inline(always)]
    pub fn decide_without_fork(&mut self, is_right: bool, steps: u64, choices: u64) {
        if is_right {
            self.charge(steps as i64);
        } else {
            self.search.debt += steps;
        }
        self.searches.total_choices += choices;
        self.search.path = self.extended_path(is_right);
        self.search.choices += 1;
        self.search.note_decision();
    }

    #[inline(always)]
    fn extended_path(&mut self, is_right: bool) -> Option<Link> {
        if self.search.records_path { self.path_with(is_right) } else { None }
    }

    #[inline(never)]
    fn path_with(&mut self, is_right: bool) -> Option<Link> {
        let (bits, rest) = match self.search.path {
            Some(latest) if !self.search.choices.is_multiple_of(PATH_BITS) => {
                (latest.item().cast::<u64>(), latest.rest())
            }
            path => (0, path),
        };
        Link::push(&mut self.heap, bits << 1 | u64::from(is_right), rest)
    }

    /// Which way each of the `choices` went that `path` records; `true` is right.
    pub fn decisions(path: Option<Link>, choices: u64) -> Vec<bool> {
        let mut decisions = Vec::new();
        let mut left = choices;
        for bits in Link::items(path).map(Word::cast::<u64>) {
            let count = left.min(left.wrapping_sub(1) % PATH_BITS + 1);
            decisions.extend((0..count).map(|position| bits >> position & 1 == 1));
            left -= count;
        }
        decisions.reverse();
        decisions
    }

    /// Stops the running branch of the innermost search, in front of its alternatives.
    pub(super) fn pause(&mut self) -> Alternative {
        let frames = self.freeze();
        let RunningSearch { world, newest_read, context, choices, path, alternatives, .. } = self.search;
        let debt = std::mem::take(&mut self.search.debt);
        let plan = Plan::Paused.encode() | self.ahead.suspend(self.steps()) << 3;
        Branch { world, frames, plan, newest_read, context, choices, path, next: alternatives, debt }
            .store(&mut self.heap)
    }

    /// Stops the running branch of the top-level search, with any searches inside it.
    pub fn set_aside(&mut self) -> Alternative {
        while !self.searches.enclosing.is_empty() {
            self.interrupt_capsule();
        }
        let paused = self.pause();
        self.search.alternatives = None;
        paused
    }

    /// Leaves the searches that the top-level branch is in the middle of.
    pub fn abandon_inner_searches(&mut self) {
        while !self.searches.enclosing.is_empty() {
            self.leave_capsule();
        }
    }

    /// Ends the running branch of the top-level search, and starts no other.
    pub fn abandon_branch(&mut self) {
        self.abandon_inner_searches();
        self.ahead.suspend(self.steps());
        self.release(self.search.world);
    }

    /// Runs `alternative` from now on, then those after it, and says how far down it had to go. It
    /// may fork at once, so `reports_forks` and `max_choices` must be set before.
    #[inline(never)]
    pub fn resume(&mut self, alternative: Alternative) -> u64 {
        self.search.alternatives = alternative.next();
        if let (SHARED, Some(next)) = (alternative.plan() & SHARED, alternative.next()) {
            self.share(next);
        }
        let distance = self.activate(alternative.world());
        self.enter_branch(alternative, alternative.plan());
        distance
    }

    /// The world of `alternative` is the deepest active one.
    #[inline(always)]
    fn enter_branch(&mut self, alternative: Alternative, plan: u64) {
        let parent = self.search.world;
        if plan & SHARED != 0 {
            self.share_world(parent);
            self.descend();
            self.search.world.set_shared_root(&mut self.heap, Some(self.search.world));
        } else if parent.users() > 1 {
            self.descend();
        }
        self.pay_debt();
        let search = &mut self.search;
        search.debt = alternative.debt();
        search.context = alternative.context();
        search.choices = alternative.choices();
        search.path = alternative.path();
        search.newest_read = Some(search.world);
        search.woken = 0;
        self.renew_claim();
        self.thaw(alternative.frames());
        match Plan::decode(plan) {
            Plan::Paused => {
                self.search.newest_read = alternative.newest_read().or(Some(self.searches.neutral_world));
                self.ahead.resume(plan >> 3, self.steps());
            }
            Plan::Decided => {}
            Plan::Side { is_right } => self.take_side(is_right),
            Plan::Arm(arm) => self.narrow_to(arm),
            Plan::ArmsFrom(arm) => self.narrow_from(arm, Some(alternative.frames())),
        }
    }

    /// Lets `alternative`, and those after it, be resumed any number of times.
    pub fn share(&mut self, alternative: Alternative) {
        alternative.set_plan(&mut self.heap, alternative.plan() | SHARED);
    }

    /// Gives up an alternative of the innermost search.
    pub fn discard(&mut self, alternative: Alternative) {
        if alternative.plan() & SHARED == 0 {
            self.release(alternative.world());
        }
    }

    /// Gives up the last alternative of the top-level search, for the decisions that lead to it.
    pub fn surrender_oldest(&mut self) -> Option<Vec<bool>> {
        let search = self.searches.enclosing.first_mut().unwrap_or(&mut self.search);
        let (mut before, mut oldest) = (None, search.alternatives?);
        while let Some(next) = oldest.next() {
            before = Some(oldest);
            oldest = next;
        }
        if oldest.plan() & !SHARED == HANDLER_PLAN {
            return None;
        }
        match before {
            Some(before) => before.set_next(&mut self.heap, None),
            None => search.alternatives = None,
        }
        // Its world lies above the running branch, so it stays alive.
        self.discard(oldest);
        Some(Engine::decisions(oldest.path(), oldest.choices()))
    }
}
