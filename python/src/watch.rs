//! What passes between Python and a machine that runs without the interpreter's lock: signals and exceptions.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyException, PyRecursionError};
use pyo3::prelude::*;
use vm::{Canceller, ErrorKind, PendingOutput, Supervisor};

use crate::{errors, lock};

/// A look for signals takes the interpreter's lock, which a busy thread may keep for 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The exception that ends a call need not be the latest: `catch` and `bfs` may hold it back.
const KEPT_EXCEPTIONS: usize = 256;

/// An external may call Curry again, and Python's own limit on recursion does not reckon with our frames.
const SPARE_STACK: usize = 64 << 10;

const STOPPED: &str = "the call was stopped";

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
    /// What ends the call, past any `catch`.
    stop: Option<PyErr>,
    /// The exceptions of externals, the latest last, with the messages under which Curry knows them.
    raised: VecDeque<(String, PyErr)>,
}

impl Watch {
    pub fn new(canceller: Canceller) -> Watch {
        Watch { canceller, state: Arc::default() }
    }

    pub fn begin_call(&self, timeout: Option<Duration>) {
        lock(&self.state).deadline = timeout.and_then(|time| Instant::now().checked_add(time));
    }

    /// Lets go of the call's exceptions, and so of the frames that they hold.
    pub fn end_call(&self) {
        self.take_state();
    }

    /// The state is dropped outside the lock, since dropping an exception may run any Python code.
    fn take_state(&self) -> State {
        std::mem::take(&mut lock(&self.state))
    }

    /// Runs the code of an external. An exception becomes the message of the Curry error that stands for it.
    pub fn run_python<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, String> {
        // The machine looks at the clock only every so many steps, and a slow external is just one.
        let deadline = lock(&self.state).deadline;
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) && !self.is_stopped() {
            self.stop(errors::LimitError::new_err("the time limit was reached; timeout raises it"));
        }
        if stacker::remaining_stack().is_some_and(|bytes| bytes < SPARE_STACK) {
            self.stop(PyRecursionError::new_err("calls between Python and Curry are nested too deeply"));
        }
        if self.is_stopped() {
            return Err(STOPPED.into());
        }
        Python::try_attach(|py| work(py).map_err(|exception| self.raise(py, exception)))
            .unwrap_or_else(|| Err(STOPPED.into()))
    }

    fn stop(&self, cause: PyErr) {
        let _earlier = lock(&self.state).stop.replace(cause);
        self.canceller.cancel();
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).stop.is_some()
    }

    fn raise(&self, py: Python<'_>, exception: PyErr) -> String {
        // Curry's `catch` is like `except Exception`: it does not hold up Ctrl-C or `sys.exit`.
        if !exception.is_instance_of::<PyException>(py) {
            self.stop(exception);
            return STOPPED.into();
        }
        let message = exception.to_string();
        let _oldest = {
            let raised = &mut lock(&self.state).raised;
            raised.push_back((message.clone(), exception));
            (raised.len() > KEPT_EXCEPTIONS).then(|| raised.pop_front())
        };
        message
    }

    /// Why the call has ended, given what the machine says.
    pub fn cause(&self, error: Option<vm::Error>) -> Option<PyErr> {
        let State { stop, raised, .. } = self.take_state();
        if stop.is_some() {
            return stop;
        }
        let error = error?;
        let is_cause = |(message, _): &(String, PyErr)| {
            error.kind() == ErrorKind::Runtime && error.message().contains(message)
        };
        let own = raised.into_iter().filter(is_cause).max_by_key(|(message, _)| message.len());
        Some(own.map_or_else(|| errors::of_machine(error), |(_, exception)| exception))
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
