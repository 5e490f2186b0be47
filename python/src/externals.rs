//! Python functions and generators as `external` functions.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use vm::{Fit, Term, Typing};

use crate::from_python::Reader;
use crate::machines::Setup;
use crate::watch::Watch;
use crate::{errors, lock, to_python};

pub struct External {
    /// With its module.
    pub name: String,
    pub function: Py<PyAny>,
    /// Unless the program does not store its type.
    pub typing: Option<Typing>,
}

impl External {
    pub fn call(&self, setup: &Setup, watch: &Watch, arguments: &[Term]) -> Result<Vec<Term>, String> {
        if watch.is_stopped() {
            return Err("the call was stopped".into());
        }
        Python::attach(|py| {
            self.results(py, setup, watch, arguments).map_err(|exception| {
                // Curry's `catch` is like `except Exception`: it does not hold up Ctrl-C or `sys.exit`.
                if !exception.is_instance_of::<PyException>(py) {
                    watch.stop(exception.clone_ref(py));
                }
                watch.raise(exception)
            })
        })
    }

    fn results(
        &self,
        py: Python<'_>,
        setup: &Setup,
        watch: &Watch,
        arguments: &[Term],
    ) -> PyResult<Vec<Term>> {
        let mut typing = self.typing.clone();
        let restored = typing.as_mut().and_then(|typing| {
            typing.arguments(&mut lock(&setup.declarations), &self.name, arguments, Fit::Shown).ok()
        });
        let arguments = restored.as_deref().unwrap_or(arguments).iter();
        let arguments = arguments.map(|term| to_python::value(py, term, &setup.classes));
        let returned =
            self.function.bind(py).call1(PyTuple::new(py, arguments.collect::<PyResult<Vec<_>>>()?)?)?;

        let mut reader = Reader::new(&setup.classes);
        let mut convert = |value: &Bound<'_, PyAny>| {
            let term = reader.term(value, || format!("the result of {}", self.name))?;
            let Some(typing) = &mut typing else { return Ok(term) };
            typing
                .result(&mut lock(&setup.declarations), &self.name, &term, Fit::Loose)
                .map_err(errors::of_values)
        };
        let Ok(iterator) = returned.cast::<PyIterator>() else { return Ok(vec![convert(&returned)?]) };
        let mut results = Vec::new();
        for value in iterator {
            results.push(convert(&value?)?);
            if let Some(cause) = watch.limit_after(results.len()).or_else(|| py.check_signals().err()) {
                watch.stop(cause.clone_ref(py));
                return Err(cause);
            }
        }
        Ok(results)
    }
}
