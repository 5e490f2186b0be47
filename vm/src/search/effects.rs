//! Actions, errors and `catch`.
//!
//! The world outside cannot be copied, so a goal that is an action *commits* before each effect: the
//! branch is parked while the other alternatives run. If all of them fail, its decisions become
//! permanent and it goes on. If a second one reaches an effect, that is an error.

use super::threads::UNSAFE;
use crate::engine::{Diverted, Engine, Event, Step};
use crate::heap::{Alternative, ConId, Field, Link, Thread, Word};
use crate::interpreter::Frame;
use crate::link::{APPLY, IO_ERROR, IO_RESULT, RAISE, UNIT};
use crate::trace::Ending;
use crate::{Error, ErrorKind};

#[derive(Default)]
pub(crate) struct Effects {
    /// Whether the goal is an action.
    is_acting: bool,
    /// The branch that has reached the next effect.
    pub parked: Option<Alternative>,
    /// The handlers as of the last effect, for when every branch fails.
    pub handlers: Option<Link>,
}

/// The constructors of `IOError`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorClass {
    Io,
    User,
    Fail,
    Nondet,
}

impl ErrorClass {
    pub fn of(constructor: ConId) -> Option<ErrorClass> {
        use ErrorClass::*;
        [Io, User, Fail, Nondet].get(constructor.0.wrapping_sub(IO_ERROR.0) as usize).copied()
    }

    /// What stands before the message when such an error is shown.
    pub fn prefix(self) -> &'static str {
        ["i/o error: ", "user error: ", "fail error: ", "nondet error: "][self as usize]
    }
}

/// The operands of `catch`.
const ACTION: usize = 0;
const HANDLER: usize = 1;
const RUNNING: usize = 2;

pub(crate) fn catch(vm: &mut Engine) -> Step<Word> {
    if vm.operand(RUNNING).is_none() {
        vm.commit()?;
        let running = vm.heap.thunk(APPLY, vm.search.id, &[vm.operand(ACTION), UNIT]);
        vm.set_operand(ACTION, UNIT);
        let (handler, outer) = (vm.stop_thread(), vm.handlers());
        let handlers = Link::push(&mut vm.heap, handler, outer);
        vm.set_handlers(handlers);
        vm.set_operand(RUNNING, running);
    }
    let result = vm.value(RUNNING)?;
    vm.commit()?;
    vm.set_handlers(vm.handlers().and_then(Link::rest));
    Ok(result)
}

/// Performs an action in whichever branch needs its result. The second operand keeps the thread's number.
pub(crate) fn perform_unsafely(vm: &mut Engine) -> Step<Word> {
    if vm.operand(1).is_none() {
        let running = vm.heap.thunk(APPLY, vm.search.id, &[vm.operand(0), UNIT]);
        vm.set_operand(0, running);
        vm.set_operand(1, vm.thread().to_word());
        vm.set_context(vm.thread() | UNSAFE, vm.ready(), vm.handlers());
    }
    let result = vm.value(0)?;
    vm.set_context(u64::from_word(vm.operand(1)), vm.ready(), vm.handlers());
    match result.as_constructor() {
        Some((IO_RESULT, &[value])) => Ok(value),
        _ => Err(vm.ill_typed("the result of an action")),
    }
}

impl Engine {
    /// Makes the call that is about to start an action. The world of its last effect is never
    /// reused by a branch, so that a handler finds it as it was.
    pub fn act(&mut self) {
        self.effects.is_acting = true;
        self.search.world.set_users(&mut self.heap, 2);
    }

    #[inline(always)]
    fn commits(&self, thread: u64) -> bool {
        self.effects.is_acting && self.enclosing.is_empty() && thread & UNSAFE == 0
    }

    /// Comes before every effect.
    #[inline]
    pub fn commit(&mut self) -> Step<()> {
        if self.search.world.depth() == 0 || !self.commits(self.thread()) {
            return Ok(());
        }
        if self.effects.parked.is_some() {
            return Err(
                self.raise(ErrorClass::Nondet, "an I/O action needs a value, and there is more than one")
            );
        }
        if self.search.alternatives.is_none() {
            self.commit_now();
            return Ok(());
        }
        let parked = self.pause();
        parked.set_next(&mut self.heap, None);
        self.effects.parked = Some(parked);
        self.take_next_alternative();
        Err(Diverted)
    }

    /// Drops every branch but the running one.
    fn commit_now(&mut self) {
        let others = std::iter::successors(self.search.alternatives.take(), |alternative| alternative.next());
        for alternative in others.chain(self.effects.parked.take()) {
            self.discard(alternative);
        }
        self.flatten();
        self.act();
        (self.search.choices, self.search.path) = (0, None);
        self.endings = Default::default();
    }

    fn set_handlers(&mut self, handlers: Option<Link>) {
        self.set_context(self.thread(), self.ready(), handlers);
        if self.commits(self.thread()) {
            self.effects.handlers = handlers;
        }
    }

    /// The top-level search has no alternative left.
    pub(super) fn exhausted(&mut self) {
        if let Some(parked) = self.effects.parked.take() {
            self.resume(parked);
            self.commit_now();
        } else if let Some(handlers) = self.effects.handlers {
            self.commit_now();
            self.search.context = None;
            let error = self.error_value(ErrorClass::Fail, "an I/O action needs a value, and there is none");
            self.run_handler(Thread::from_word(handlers.item()), error);
        } else {
            self.event = Some(Event::Exhausted);
        }
    }

    /// Raises an `IOError` that shows its class if nobody catches it.
    pub fn raise(&mut self, class: ErrorClass, message: &str) -> Diverted {
        self.raise_as(class, class.prefix(), message)
    }

    /// Raises what `error` does.
    pub fn raise_error(&mut self, message: &str) -> Diverted {
        self.raise_as(ErrorClass::Io, "", message)
    }

    /// An error is never encapsulated: it leaves every search that has no handler.
    #[cold]
    fn raise_as(&mut self, class: ErrorClass, prefix: &str, message: &str) -> Diverted {
        let has_handler =
            |search: &super::RunningSearch| search.context.is_some_and(|c| c.handlers().is_some());
        if !self.enclosing.iter().chain([&self.search]).any(has_handler) {
            let place = self.place();
            return self.abort(Error::new(ErrorKind::Runtime, format!("{prefix}{message}")).at(place));
        }
        self.trace_ending(Ending::Error);
        let handler = loop {
            match self.handlers() {
                Some(handlers) => break Thread::from_word(handlers.item()),
                None => _ = self.leave_capsule(),
            }
        };
        if self.commits(handler.id()) {
            self.commit_now();
        }
        let error = self.error_value(class, message);
        self.poison_thunks(handler, error);
        self.run_handler(handler, error)
    }

    fn error_value(&mut self, class: ErrorClass, message: &str) -> Word {
        let message = self.string(message);
        self.heap.construct(ConId(IO_ERROR.0 + class as u32), &[message])
    }

    /// The thunks whose evaluation the error has ended raise it again when they are next needed.
    fn poison_thunks(&mut self, handler: Thread, error: Word) {
        let below_handler = Frame::list(handler.frames()).next().map(Frame::below);
        self.freeze_callers();
        for frame in Frame::list(self.stack.frozen) {
            if let Some(thunk) = frame.thunk() {
                self.search.note_decision();
                let raise = self.heap.thunk(RAISE, self.search.id, &[error]);
                self.update(thunk, raise, None);
            }
            if Some(frame.below()) == below_handler {
                break;
            }
        }
    }

    /// Goes back to the `catch` that `handler` was made in, and applies its second argument.
    fn run_handler(&mut self, handler: Thread, error: Word) -> Diverted {
        self.continue_thread(handler, self.ready());
        self.set_handlers(handler.handlers());
        let apply = self.apply_function(2);
        self.tail_call(apply, &[self.operand(HANDLER), error, UNIT])
    }
}
