//! The answers of a call, found as Python asks for them.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use pyo3::exceptions::{PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use vm::Typing;

use crate::classes::Classes;
use crate::errors::Error;
use crate::machines::{Search, Setup};
use crate::{lock, to_python};

/// One value of a call or a goal, with the bindings of its unknowns.
#[pyclass(module = "cvm", frozen)]
pub struct Answer {
    #[pyo3(get)]
    value: Py<PyAny>,
    #[pyo3(get)]
    bindings: Py<PyDict>,
    found: vm::Answer,
}

#[pymethods]
impl Answer {
    /// The constraints that are left over. The answer holds only where they do.
    #[getter]
    fn constraints(&self) -> Vec<String> {
        self.found.constraints().to_vec()
    }

    fn __str__(&self) -> String {
        self.found.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (value, bindings) = (self.value.bind(py).repr()?, self.bindings.bind(py).repr()?);
        Ok(format!("Answer(value={value}, bindings={bindings})"))
    }
}

/// A lazy iterator over answers. Closing or dropping it abandons the search.
#[pyclass(module = "cvm", frozen)]
pub struct Answers {
    /// Until it ends. The lock is never waited for: it turns use from a second thread into an error.
    search: Mutex<Option<Search>>,
    setup: Arc<Setup>,
    classes: Arc<Classes>,
    /// Present if answers need it.
    typing: Option<Typing>,
}

impl Answers {
    pub fn new(search: Search, setup: Arc<Setup>, classes: Arc<Classes>, typing: Option<Typing>) -> Answers {
        Answers { search: Mutex::new(Some(search)), setup, classes, typing }
    }

    fn search(&self) -> PyResult<MutexGuard<'_, Option<Search>>> {
        self.search.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::new_err("this search is already running"),
            TryLockError::Poisoned(_) => Error::new_err("this search had an internal fault"),
        })
    }

    fn advance(&self, py: Python<'_>) -> PyResult<Option<Answer>> {
        let mut slot = self.search()?;
        let Some(search) = &mut *slot else { return Ok(None) };
        // Python itself does not look while `list` drains an iterator.
        py.check_signals()?;
        let (next, flushed) = py.detach(|| search.next());
        let error = match next {
            Some(Ok(found)) if !search.watch.is_stopped() => {
                flushed?;
                return self.answer(py, found).map(Some);
            }
            ending => ending.and_then(Result::err),
        };
        let cause = search.watch.cause(error);
        *slot = None;
        cause.map_or_else(|| Ok(flushed.map(|()| None)?), Err)
    }

    fn answer(&self, py: Python<'_>, mut found: vm::Answer) -> PyResult<Answer> {
        if let Some(typing) = self.typing.clone() {
            // The machine lists the unknowns in the order of their first occurrence, as they are numbered.
            let numbered = (0..).zip(found.bindings.iter_mut().map(|(_, term)| term));
            typing.restore(&mut lock(&self.setup.declarations), &mut found.value, numbered);
        }
        let bindings = PyDict::new(py);
        for (name, term) in &found.bindings {
            bindings.set_item(name, to_python::value(py, term, &self.classes)?)?;
        }
        let value = to_python::value(py, &found.value, &self.classes)?;
        Ok(Answer { value: value.unbind(), bindings: bindings.unbind(), found })
    }
}

#[pymethods]
impl Answers {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Answer>> {
        // As in a generator, an external's `StopIteration` must not pass for the end of the answers.
        self.advance(py).map_err(|cause| {
            if !cause.is_instance_of::<PyStopIteration>(py) {
                return cause;
            }
            let error = PyRuntimeError::new_err("an external raised StopIteration");
            error.set_cause(py, Some(cause));
            error
        })
    }

    /// Abandons the search.
    fn close(&self) -> PyResult<()> {
        *self.search()? = None;
        Ok(())
    }
}
