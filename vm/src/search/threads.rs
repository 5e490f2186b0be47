//! The threads of one branch: residuation and the concurrent conjunction.
//!
//! Threads are coroutines. One runs until it suspends, or binds a variable that others wait for; those
//! then run first, so that a test can refuse a value before the generator goes on.

use super::Head;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Context, Entry, EntryKind, Field, Kind, Lazy, Link, Thread, Version, Word};
use crate::link::{THREAD as THREAD_FUNCTION, UNIT};
use crate::primitives::Native;
use crate::trace::Ending;

/// In a thread's number: it is inside `unsafePerformIO`.
pub(crate) const UNSAFE: u64 = 1;

/// The first frame of every thread but the main one.
pub(crate) static THREAD: Native = Native::new(1, |engine| {
    engine.evaluate(0)?;
    Err(engine.run_next_thread())
});

/// Evaluates its argument in a thread of its own, which runs first. The local says that it has begun.
pub(crate) fn start_thread(engine: &mut Engine) -> Step<Word> {
    let thunk = engine.operand(0);
    if engine.operand(1).is_none() && !thunk.is_evaluated() {
        engine.set_operand(1, UNIT);
        engine.spawn(thunk);
        return Err(engine.yield_to(1));
    }
    Ok(UNIT)
}

impl Engine {
    #[inline(always)]
    pub(super) fn thread(&self) -> u64 {
        self.search.context.map_or(0, Context::thread)
    }

    pub(super) fn ready(&self) -> Option<Link> {
        self.search.context.and_then(Context::ready)
    }

    pub(super) fn handlers(&self) -> Option<Link> {
        self.search.handlers()
    }

    pub(super) fn set_context(&mut self, thread: u64, ready: Option<Link>, handlers: Option<Link>) {
        let (reserves, store) = (self.reserves(), self.store_version());
        self.search.context = Some(Context::new(&mut self.heap, thread, ready, handlers, reserves, store));
    }

    pub(super) fn reserves(&self) -> Option<Link> {
        self.search.context.and_then(Context::reserves)
    }

    fn set_reserves(&mut self, reserves: Option<Link>) {
        let (thread, ready, handlers) = (self.thread(), self.ready(), self.handlers());
        let store = self.store_version();
        self.search.context = Some(Context::new(&mut self.heap, thread, ready, handlers, reserves, store));
    }

    pub fn store_version(&self) -> Option<Version> {
        self.search.context.and_then(Context::store)
    }

    /// Offers `thunk` as a thread that starts only if all others wait. No answer waits for it to start.
    pub fn keep_in_reserve(&mut self, thunk: Word) {
        self.search.note_decision();
        let reserves = self.reserves();
        let reserves = Link::push(&mut self.heap, thunk, reserves);
        self.set_reserves(reserves);
    }

    /// Drops `thunk` if it is the latest reserve, so that a loop does not pile them up.
    pub fn withdraw_reserve(&mut self, thunk: Word) {
        if let Some(latest) = self.reserves().filter(|latest| latest.item() == thunk) {
            self.set_reserves(latest.rest());
        }
    }

    /// The latest reserve, as a list of one ready thread.
    fn take_reserve(&mut self) -> Option<Link> {
        let latest = self.reserves()?;
        self.set_reserves(latest.rest());
        Link::push(&mut self.heap, latest.item(), None)
    }

    pub(super) fn set_ready(&mut self, ready: Option<Link>) {
        self.set_context(self.thread(), ready, self.handlers());
    }

    /// Makes the black hole for the running thread in the running branch's world.
    #[inline(always)]
    pub(super) fn renew_claim(&mut self) {
        self.searches.interruptions += 1;
        let thread = (self.thread() & !UNSAFE).to_word();
        let claim =
            Entry::of_kind(&mut self.heap, EntryKind::Claim, self.search.world, self.search.fresh, thread);
        self.search.claim = claim.to_word();
        self.search.claimant = thread;
    }

    #[inline(always)]
    pub(super) fn is_own_claim(&self, entry: Entry) -> bool {
        entry.is(EntryKind::Claim) && entry.data() == self.search.claimant
    }

    /// Offers `thunk` as a thread, which starts only if the running one suspends before it gets there.
    pub fn spawn(&mut self, thunk: Word) {
        self.search.note_decision();
        let mut ready = self.ready();
        while let Some(link) = ready.filter(|link| self.is_stale_offer(link.item())) {
            ready = link.rest();
        }
        let ready = if thunk.is_evaluated() { ready } else { Link::push(&mut self.heap, thunk, ready) };
        self.set_ready(ready);
    }

    #[inline(always)]
    fn is_stale_offer(&mut self, item: Word) -> bool {
        match item.as_lazy().map(Lazy::state) {
            None => item.as_boxed(Kind::Record).is_none(),
            Some(state) if state == self.search.fresh => false,
            Some(state) if state == self.search.claim => true,
            _ => !matches!(self.resolve(item), Head::Thunk(_) | Head::Outside(_)),
        }
    }

    /// The current op needs `variable` to be bound.
    pub fn suspend_on(&mut self, variable: Lazy) -> Diverted {
        if self.is_ahead() {
            return self.give_up();
        }
        if !self.owns(variable) {
            return self.wait_outside_for(variable);
        }
        if Engine::is_constrained(variable) && self.bind_on_demand(variable) {
            return Diverted;
        }
        self.wait_for(variable)
    }

    /// The current op needs a thunk that is under evaluation. If that is by this thread, it needs itself.
    pub fn wait_for_thunk(&mut self, thunk: Lazy) -> Diverted {
        if self.is_ahead() {
            return self.give_up();
        }
        let mut entries =
            std::iter::successors(Entry::of(thunk.state()), |entry| Entry::of(entry.previous()));
        if entries.any(|entry| self.is_own_claim(entry)) { self.fail() } else { self.wait_for(thunk) }
    }

    fn wait_for(&mut self, node: Lazy) -> Diverted {
        if node.kind() == Kind::Variable || self.searches.endings.waiting.is_none() {
            self.searches.endings.waiting = Some((self.pc(), self.caller()));
        }
        let (thread, state) = (self.stop_thread(), self.visible_state(node));
        // One entry for each world, since whoever reads the node walks past them all.
        let (below, others) = match Entry::of(state) {
            Some(top) if top.is(EntryKind::Waiter) && top.world() == self.search.world => {
                (top.previous(), top.data().cast())
            }
            _ => (state, None),
        };
        let threads = Link::push(&mut self.heap, thread, others).to_word();
        let waiter = Entry::of_kind(&mut self.heap, EntryKind::Waiter, self.search.world, below, threads);
        self.heap.set_state(node, waiter.to_word());
        self.run_next_thread()
    }

    fn stop_thread(&mut self) -> Thread {
        let (id, frames) = (self.thread(), self.freeze());
        Thread::new(&mut self.heap, id, frames)
    }

    /// Makes the threads that wait in `state` ready, and gives the entry below theirs.
    #[inline]
    pub(super) fn wake_waiters(&mut self, state: Word) -> Option<Entry> {
        let mut next = Entry::of(state);
        while let Some(waiter) = next.filter(|entry| entry.is(EntryKind::Waiter)) {
            let mut ready = self.ready();
            for thread in Link::items(waiter.data().cast()) {
                ready = Link::push(&mut self.heap, thread, ready);
                self.search.woken += 1;
            }
            self.set_ready(ready);
            next = Entry::of(waiter.previous());
        }
        next
    }

    #[inline(always)]
    pub fn has_woken_threads(&self) -> bool {
        self.search.woken > 0
    }

    /// Lets the threads that were just woken run before the current op, and says whether there are any.
    #[inline(always)]
    pub fn yield_to_woken(&mut self) -> bool {
        let woken = self.search.woken;
        if woken > 0 {
            self.yield_to(woken);
        }
        woken > 0
    }

    /// An answer waits for the threads that can still run.
    #[inline]
    pub(super) fn finish_other_threads(&mut self) -> Step<()> {
        while let Some(first) = self.ready() {
            if !self.is_stale_offer(first.item()) {
                return Err(self.yield_to(1));
            }
            self.set_ready(first.rest());
        }
        Ok(())
    }

    /// Queues the running thread behind the first `count` that are ready.
    fn yield_to(&mut self, count: usize) -> Diverted {
        // A producer that has woken its consumer needs no list.
        if let (1, Some(first)) = (count, self.ready())
            && first.item().as_boxed(Kind::Record).is_some()
        {
            let thread = self.stop_thread();
            let ready = Link::push(&mut self.heap, thread, first.rest());
            self.charge(1);
            self.search.woken = 0;
            return self.continue_thread(first.item().cast(), ready);
        }
        let ahead: Vec<Link> = std::iter::successors(self.ready(), |link| link.rest()).take(count).collect();
        let (thread, behind) = (self.stop_thread(), ahead.last().and_then(|link| link.rest()));
        let ready = Link::push(&mut self.heap, thread, behind);
        let ready = ahead.iter().rfold(ready, |rest, link| Link::push(&mut self.heap, link.item(), rest));
        self.set_ready(ready);
        self.run_next_thread()
    }

    /// The running thread has stopped. Without another, the branch is suspended for good.
    fn run_next_thread(&mut self) -> Diverted {
        self.charge(1);
        self.search.woken = 0;
        let mut ready = self.ready();
        while let Some(link) = ready.or_else(|| self.take_reserve()) {
            ready = link.rest();
            let thread = if link.item().as_boxed(Kind::Record).is_some() {
                link.item().cast::<Thread>()
            } else if self.is_stale_offer(link.item()) {
                continue;
            } else {
                let frames = self.first_frame(self.linker.callee(THREAD_FUNCTION).entry, &[link.item()]);
                let id = self.next_serial() << 1 | self.thread() & UNSAFE;
                Thread::new(&mut self.heap, id, frames)
            };
            return self.continue_thread(thread, ready);
        }
        self.searches.endings.suspended = self.searches.endings.waiting;
        self.trace_ending(Ending::Suspension);
        self.end_suspended_branch()
    }

    /// When a thread runs depends on the whole branch, and so does all that it was evaluating.
    fn continue_thread(&mut self, thread: Thread, ready: Option<Link>) -> Diverted {
        self.set_context(thread.id(), ready, self.handlers());
        self.renew_claim();
        self.search.newest_read = Some(self.search.world);
        self.thaw(thread.frames());
        Diverted
    }

    pub(super) fn next_serial(&mut self) -> u64 {
        self.searches.serial += 1;
        self.searches.serial
    }
}
