//! Actions.
//!
//! The world outside cannot be copied, so a goal that is an action *commits* before each effect: the
//! branch is parked while the other alternatives run. If all of them fail, it goes on as the only
//! one. If a second one reaches an effect, that is an error.

use super::ErrorClass;
use super::threads::UNSAFE;
use crate::engine::{Diverted, Engine, Event, Step};
use crate::heap::{Alternative, Context, Field, Link, Visitor, Word, World};
use crate::link::{APPLY, IO_RESULT, UNIT};

#[derive(Default)]
pub(crate) struct Effects {
    /// Whether the goal is an action.
    is_acting: bool,
    /// The branch that has reached the next effect.
    parked: Option<Alternative>,
    /// The state in which the goal entered each `catch` that is open, the innermost first.
    pub(super) handlers: Option<Link>,
    /// While there are any, the earliest state that one of them can still go back to,
    pub(super) permanent_world: Option<World>,
    pub(super) permanent_context: Option<Context>,
    /// and the engine's `interruptions` at that time.
    permanent_shifts: u64,
}

impl Effects {
    pub fn visit(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(&mut self.parked);
        visitor.visit(&mut self.handlers);
        visitor.visit(&mut self.permanent_world);
        visitor.visit(&mut self.permanent_context);
    }
}

/// Performs an action in whichever branch needs its result. The second operand keeps the thread's number.
pub(crate) fn perform_unsafely(engine: &mut Engine) -> Step<Word> {
    if engine.operand(1).is_none() {
        engine.set_operand(1, engine.thread().to_word());
        engine.set_context(engine.thread() | UNSAFE, engine.ready(), engine.handlers());
        return Err(engine.start_action(0, engine.operand(0)));
    }
    let result = engine.value(0)?;
    engine.set_context(engine.operand(1).cast::<u64>(), engine.ready(), engine.handlers());
    match result.as_constructor() {
        Some((IO_RESULT, &[value])) => Ok(value),
        _ => Err(engine.ill_typed("the result of an action")),
    }
}

impl Engine {
    /// Makes the call that is about to start an action.
    pub fn act(&mut self) {
        self.searches.effects.is_acting = true;
    }

    /// Runs `action` for the operand at `place`, which then is its result.
    pub(super) fn start_action(&mut self, place: usize, action: Word) -> Diverted {
        let running = self.heap.thunk(APPLY, self.search.id, &[action, UNIT]);
        let running = running.as_lazy().expect("a thunk is lazy");
        self.enter(place, running);
        // No branch starts this thunk again, so it need not keep all that the action walks through.
        self.heap.write(*running, 1, UNIT);
        Diverted
    }

    /// Whether the goal's own action is running, and not one inside a pure value.
    #[inline(always)]
    pub(super) fn commits(&self) -> bool {
        self.searches.effects.is_acting && self.searches.enclosing.is_empty() && self.thread() & UNSAFE == 0
    }

    /// Comes before every effect.
    #[inline]
    pub fn commit(&mut self) -> Step<()> {
        if self.search.choices == 0 || !self.commits() {
            return Ok(());
        }
        self.pay_debt();
        if self.searches.effects.parked.is_some() {
            return Err(
                self.raise(ErrorClass::Nondet, "an I/O action needs a value, and there is more than one")
            );
        }
        if self.search.alternatives.is_none() {
            self.go_on_alone();
            return Ok(());
        }
        let parked = self.pause();
        parked.set_next(&mut self.heap, None);
        self.searches.effects.parked = Some(parked);
        self.take_next_alternative_slowly();
        Err(Diverted)
    }

    /// Comes before a write to a mutable cell. The value may rest on any decision so far, and the cell
    /// outlives an abandoned action, so no handler may undo those.
    pub fn commit_for_good(&mut self) -> Step<()> {
        self.commit()?;
        if self.searches.effects.handlers.is_some()
            && self.searches.effects.permanent_shifts != self.searches.interruptions
            && self.commits()
        {
            self.make_permanent();
        }
        Ok(())
    }

    /// The running branch is the only one left.
    pub(super) fn go_on_alone(&mut self) {
        self.search.choices = 0;
        self.search.path = None;
        self.searches.endings = Default::default();
        match self.searches.effects.handlers {
            None => self.make_permanent(),
            Some(handlers) => self.merge_worlds_below(handlers.item().cast::<Alternative>().world()),
        }
    }

    /// Makes all that the only branch has decided hold for good, also for the open handlers.
    pub(super) fn make_permanent(&mut self) {
        self.flatten();
        if self.handlers().is_some() {
            self.set_context(self.thread(), self.ready(), None);
        }
        let has_handlers = self.searches.effects.handlers.is_some();
        self.searches.effects.permanent_world = has_handlers.then_some(self.search.world);
        self.searches.effects.permanent_context = self.search.context.filter(|_| has_handlers);
        if has_handlers {
            self.leave_world_as_it_is();
            self.searches.effects.permanent_shifts = self.searches.interruptions;
        }
    }

    /// Ends every branch of the action but the running one.
    pub(super) fn drop_other_branches(&mut self) {
        self.search.debt = 0;
        let others = std::iter::successors(self.search.alternatives.take(), |alternative| alternative.next());
        for alternative in others.chain(self.searches.effects.parked.take()) {
            self.discard(alternative);
        }
    }

    /// The top-level search has no alternative left.
    pub(super) fn exhausted(&mut self) {
        if let Some(parked) = self.searches.effects.parked.take() {
            self.resume(parked);
            self.go_on_alone();
        } else if self.searches.effects.handlers.is_some() {
            self.abandon_action();
        } else {
            self.report(Event::Exhausted);
        }
    }
}
