//! A machine together with its current call, which C cannot borrow from it.

use std::ffi::{c_char, c_int};
use std::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use vm::{Answer, Answers, Canceller, Grants, Limits, Machine, Program, Progress, Search, Strategy, Term};

use crate::boundary::{ANSWER, DONE, PAUSED, Result, boxed, guard, required, status, text, usage};
use crate::term::consume;

/// A `cvm_machine`.
pub struct Handle {
    canceller: Canceller,
    /// Never waited for: the lock turns use from a host function or a second thread into an error.
    state: Mutex<State>,
}

pub struct State {
    /// Owned. It is a raw pointer because `answers` borrows it.
    machine: NonNull<Machine>,
    answers: Option<Answers<'static>>,
    latest: Option<Answer>,
}

impl Handle {
    pub fn state(handle: Option<&Handle>) -> Result<MutexGuard<'_, State>> {
        required(handle, "the machine")?.state.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => usage("the machine is running"),
            TryLockError::Poisoned(_) => usage("the machine had an internal fault"),
        })
    }
}

impl State {
    /// Ends the current call.
    pub fn idle_machine(&mut self) -> &mut Machine {
        (self.answers, self.latest) = (None, None);
        // SAFETY: it lives as long as `self`, and the only other borrow has just ended.
        unsafe { self.machine.as_mut() }
    }

    fn start(&mut self, call: impl FnOnce(&mut Machine) -> vm::Result<Answers<'_>>) -> Result<()> {
        self.idle_machine();
        // SAFETY: nothing reaches the machine but through `idle_machine`, which ends this borrow first.
        self.answers = Some(call(unsafe { self.machine.as_mut() })?);
        Ok(())
    }

    fn next(&mut self, steps: u64) -> Result<c_int> {
        self.latest = None;
        let answers = self.answers.as_mut().ok_or_else(|| usage("no call has been started"))?;
        let progress = answers.advance(if steps == 0 { u64::MAX } else { steps });
        let flushed = answers.system().flush();
        let status = match progress? {
            Progress::Answer(answer) => {
                self.latest = Some(answer);
                ANSWER
            }
            Progress::Paused => PAUSED,
            Progress::Done => DONE,
        };
        flushed?;
        Ok(status)
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.idle_machine();
        // SAFETY: it came from a `Box`, and nothing borrows it any more.
        drop(unsafe { Box::from_raw(self.machine.as_ptr()) });
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_machine_new(program: Option<&Program>) -> Option<Box<Handle>> {
    boxed(|| {
        let machine = Box::leak(Box::new(Machine::new(required(program, "the program")?)));
        Ok(Handle {
            canceller: machine.canceller(),
            state: Mutex::new(State { machine: machine.into(), answers: None, latest: None }),
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_machine_free(handle: Option<Box<Handle>>) {
    status(|| {
        drop(handle);
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_set_limits(handle: Option<&Handle>, heap: usize, steps: u64, seconds: f64) -> c_int {
    status(|| {
        let time = Duration::try_from_secs_f64(seconds)
            .map_err(|_| usage(format!("{seconds} is not a time limit")))?;
        let mut limits = Limits::default();
        if heap > 0 {
            limits = limits.heap(heap);
        }
        if steps > 0 {
            limits = limits.steps(steps);
        }
        if seconds > 0.0 {
            limits = limits.time(time);
        }
        Handle::state(handle)?.idle_machine().set_limits(limits);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_set_search(
    handle: Option<&Handle>,
    strategy: c_int,
    depth: i32,
    distinct: c_int,
) -> c_int {
    status(|| {
        let strategies = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair];
        let strategy = strategies
            .get(strategy as usize)
            .ok_or_else(|| usage(format!("there is no strategy {strategy}")))?;
        let mut search = Search::default().strategy(*strategy).distinct(distinct != 0);
        if let Ok(depth) = depth.try_into() {
            search = search.depth(depth);
        }
        Handle::state(handle)?.idle_machine().set_search(search);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_set_native(handle: Option<&Handle>, on: c_int) -> c_int {
    status(|| {
        Handle::state(handle)?.idle_machine().set_native(on != 0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_grant(handle: Option<&Handle>, grants: u32) -> c_int {
    status(|| {
        let grants =
            Grants::from_bits(grants).ok_or_else(|| usage(format!("{grants:#x} has an unknown grant")))?;
        Handle::state(handle)?.idle_machine().system().grant(grants);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_call(
    handle: Option<&Handle>,
    function: *const c_char,
    arguments: *const *mut Term,
    count: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { start_call(handle, function, arguments, count, Machine::call) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_call_checked(
    handle: Option<&Handle>,
    function: *const c_char,
    arguments: *const *mut Term,
    count: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { start_call(handle, function, arguments, count, Machine::call_checked) }
}

unsafe fn start_call(
    handle: Option<&Handle>,
    function: *const c_char,
    arguments: *const *mut Term,
    count: usize,
    call: impl for<'m> FnOnce(&'m mut Machine, &str, &[Term]) -> vm::Result<Answers<'m>>,
) -> c_int {
    status(|| {
        // SAFETY: the caller's promise.
        let (arguments, function) =
            unsafe { (consume(arguments, count), text(function, "the function's name")) };
        let mut state = Handle::state(handle)?;
        // Even a call that cannot start replaces the earlier one, whose answers could be taken for its own.
        state.idle_machine();
        let (arguments, function) = (arguments?, function?);
        state.start(|machine| call(machine, function, &arguments))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_call_goal(handle: Option<&Handle>) -> c_int {
    status(|| Handle::state(handle)?.start(Machine::run_goal))
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_next(handle: Option<&Handle>, steps: u64) -> c_int {
    guard(|| Handle::state(handle)?.next(steps)).unwrap_or_else(|status| status)
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_value(handle: Option<&Handle>) -> *const Term {
    lend(handle, |answer| Ok(&answer.value))
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_binding(handle: Option<&Handle>, index: usize) -> *const Term {
    lend(handle, |answer| {
        Ok(&answer.bindings.get(index).ok_or_else(|| usage(format!("the answer has no binding {index}")))?.1)
    })
}

fn lend(handle: Option<&Handle>, part: impl FnOnce(&Answer) -> Result<&Term>) -> *const Term {
    let lent = guard(|| {
        let state = Handle::state(handle)?;
        part(state.latest.as_ref().ok_or_else(|| usage("there is no current answer"))?).map(ptr::from_ref)
    });
    lent.unwrap_or(ptr::null())
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_cancel(handle: Option<&Handle>) {
    if let Some(handle) = handle {
        handle.canceller.cancel();
    }
}
