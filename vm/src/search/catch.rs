//! Errors and `catch`.
//!
//! An action under `catch` runs in a world of its own. If it is abandoned, by an error or for want of
//! a value, that world dies and takes the action's bindings, threads and unfinished evaluations with
//! it. The handler then runs in the state in which the `catch` was entered, which is kept as an
//! alternative. This file does that for the goal's own action, and `pure_catch` for one inside a value.

use super::branches::HANDLER_PLAN;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Alternative, Branch, ConId, Context, Field, Link, Word, World};
use crate::link::{IO_ERROR, UNIT};
use crate::trace::Ending;
use crate::{Error, ErrorKind};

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
/// The state in which it was entered. In that state itself, this is [`NO_VALUE`]; an error takes its place.
const ENTRY: usize = 2;
const NO_VALUE: Word = UNIT;

pub(crate) fn catch(engine: &mut Engine) -> Step<Word> {
    if engine.operand(ENTRY).is_none() {
        engine.commit()?;
        return Err(enter(engine));
    }
    let Some(entry) = Alternative::of(engine.operand(ENTRY)) else { return Err(run_handler(engine)) };
    let result = engine.value(ACTION)?;
    if !engine.commits() {
        engine.leave_pure_catch(entry);
        return Err(engine.publish_branches(result));
    }
    engine.commit()?;
    engine.leave_catch(entry);
    Ok(result)
}

fn enter(engine: &mut Engine) -> Diverted {
    let action = engine.operand(ACTION);
    // The handler must not keep what the action walks through.
    engine.set_operand(ACTION, UNIT);
    engine.set_operand(ENTRY, NO_VALUE);
    let frames = engine.freeze();
    let entry = engine.branch_in(engine.search.world, frames, HANDLER_PLAN, engine.search.context);
    if engine.commits() {
        let is_outermost = engine.searches.effects.handlers.is_none();
        engine.searches.effects.handlers =
            Link::push(&mut engine.heap, entry, engine.searches.effects.handlers);
        if is_outermost { engine.make_permanent() } else { engine.leave_world_as_it_is() }
    } else {
        engine.enter_pure_catch(entry);
    }
    engine.set_operand(ENTRY, entry.to_word());
    engine.start_action(ACTION, action)
}

fn run_handler(engine: &mut Engine) -> Diverted {
    let error = match engine.operand(ENTRY) {
        NO_VALUE => engine.error_value(ErrorClass::Fail, "an I/O action needs a value, and there is none"),
        error => error,
    };
    let (apply, arguments) = (engine.apply_function(2), [engine.operand(HANDLER), error, UNIT]);
    if engine.commits() {
        return engine.tail_call(apply, &arguments);
    }
    let handling = engine.heap.thunk(apply, engine.search.id, &arguments);
    engine.publish_branches(handling)
}

impl Engine {
    /// An alternative with the running branch's choices.
    pub(super) fn branch_in(
        &mut self,
        world: World,
        frames: Word,
        plan: u64,
        context: Option<Context>,
    ) -> Alternative {
        let super::RunningSearch { choices, path, alternatives, .. } = self.search;
        Branch { context, choices, path, next: alternatives, ..Branch::new(world, frames, plan) }
            .store(&mut self.heap)
    }

    /// The goal's action has come to the end of its innermost `catch`, with one value.
    fn leave_catch(&mut self, entry: Alternative) {
        self.searches.effects.handlers = self.searches.effects.handlers.and_then(Link::rest);
        if self.searches.effects.handlers.is_none() {
            self.make_permanent();
        } else if entry.world().depth() > 0 {
            self.release(entry.world());
            self.merge_into_parent(entry.world());
        }
    }

    /// Goes back to where the goal's innermost `catch` was entered. No branch is left.
    pub(super) fn abandon_action(&mut self) {
        let Some(handlers) = self.searches.effects.handlers else { return };
        self.searches.effects.handlers = handlers.rest();
        let entry = handlers.item().cast::<Alternative>();
        let (world, context) = match self.searches.effects.permanent_world {
            Some(permanent) if entry.world().depth() == 0 => {
                (permanent, self.searches.effects.permanent_context)
            }
            _ => (entry.world(), entry.context()),
        };
        world.set_users(&mut self.heap, 1);
        let handler = self.branch_in(world, entry.frames(), HANDLER_PLAN, context);
        self.resume(handler);
        self.go_on_alone();
        if world.depth() == 0 && self.searches.effects.handlers.is_some() {
            self.make_permanent();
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
        if self.is_ahead() {
            return self.give_up();
        }
        let is_pure =
            self.searches.enclosing.iter().chain([&self.search]).any(|search| search.handlers().is_some());
        if !is_pure && self.searches.effects.handlers.is_none() {
            let place = self.place();
            return self.abort(Error::new(ErrorKind::Runtime, format!("{prefix}{message}")).at(place));
        }
        self.trace_ending(Ending::Error);
        while self.handlers().is_none() && !self.searches.enclosing.is_empty() {
            self.leave_capsule();
        }
        if let Some(handlers) = self.handlers() {
            self.abandon_pure_action(handlers.item().cast::<Alternative>());
        } else {
            self.drop_other_branches();
            self.release(self.search.world);
            self.abandon_action();
        }
        let error = self.error_value(class, message);
        self.set_operand(ENTRY, error);
        Diverted
    }

    fn error_value(&mut self, class: ErrorClass, message: &str) -> Word {
        let message = self.string(message);
        self.heap.construct(ConId(IO_ERROR.0 + class as u32), &[message])
    }
}
