//! What passes between Python and a machine that runs without the interpreter's lock: signals and exceptions.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use vm::{Canceller, ErrorKind, PendingOutput, Supervisor};

use crate::options::Options;
use crate::{errors, lock};

/// A look for signals takes the interpreter's lock, which a busy thread may keep for 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Its clones all follow the same machine.
#[derive(Clone)]
pub struct Watch {
    canceller: Canceller,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    next_look: Option<Instant>,
    deadline: Option<Instant>,
    max_steps: Option<u64>,
    /// What ends the call, past any `catch`.
    stop: Option<PyErr>,
    /// The latest exception of an external, and the message under which Curry knows it.
    raised: Option<(String, PyErr)>,
}

impl Watch {
    pub fn new(canceller: Canceller) -> Watch {
        Watch { canceller, state: Arc::default() }
    }

    pub fn begin_call(&self, options: &Options) {
        let deadline = options.timeout.and_then(|time| Instant::now().checked_add(time));
        self.replace(State { deadline, max_steps: options.max_steps, ..State::default() });
    }

    /// The old state is dropped outside the lock, since dropping an exception may run any Python code.
    fn replace(&self, state: State) -> State {
        std::mem::replace(&mut lock(&self.state), state)
    }

    /// The limit, if any, that an external has reached by giving so many results.
    pub fn limit_after(&self, results: usize) -> Option<PyErr> {
        let state = lock(&self.state);
        if state.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(errors::LimitError::new_err("the time limit was reached; timeout raises it"))
        } else if state.max_steps.is_some_and(|steps| results as u64 > steps) {
            Some(errors::LimitError::new_err("the step limit was reached; max_steps raises it"))
        } else {
            None
        }
    }

    pub fn stop(&self, cause: PyErr) {
        let _earlier = lock(&self.state).stop.replace(cause);
        self.canceller.cancel();
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).stop.is_some()
    }

    /// Gives the message of the Curry error that stands for `exception`.
    pub fn raise(&self, exception: PyErr) -> String {
        let message = exception.to_string();
        let _earlier = lock(&self.state).raised.replace((message.clone(), exception));
        message
    }

    /// Why the call has ended, given what the machine says.
    pub fn cause(&self, error: Option<vm::Error>) -> Option<PyErr> {
        let State { stop, raised, .. } = self.replace(State::default());
        stop.or_else(|| match (error?, raised) {
            (error, Some((message, exception)))
                if error.kind() == ErrorKind::Runtime && error.message().contains(&message) =>
            {
                Some(exception)
            }
            (error, _) => Some(errors::of_machine(error)),
        })
    }

    /// Runs Python's signal handlers, if it is time to.
    pub fn look_for_signals(&self) {
        let now = Instant::now();
        if now < *lock(&self.state).next_look.get_or_insert(now + SIGNAL_INTERVAL) {
            return;
        }
        lock(&self.state).next_look = None;
        if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
            self.stop(exception);
        }
    }
}

impl Supervisor for Watch {
    fn must_stop(&self) -> bool {
        self.look_for_signals();
        self.is_stopped()
    }

    fn follow_file(&self, _output: PendingOutput) {}

    fn follow_stream(&self, _output: PendingOutput) {}
}
