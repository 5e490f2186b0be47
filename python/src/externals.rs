//! Python functions and generators as `external` functions.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use vm::{Fit, HostResults, Term, Typing};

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

/// An external as one machine calls it.
#[derive(Clone)]
pub struct Caller {
    pub setup: Arc<Setup>,
    pub index: usize,
    pub watch: Watch,
}

impl Caller {
    fn external(&self) -> &External {
        &self.setup.externals[self.index]
    }

    pub fn call(&self, arguments: &[Term]) -> Result<HostResults, String> {
        let External { name, function, typing } = self.external();
        let mut typing = typing.clone();
        let restored = typing.as_mut().and_then(|typing| {
            typing.arguments(&mut lock(&self.setup.declarations), name, arguments, Fit::Shown).ok()
        });
        self.watch.run_python(|py| {
            let arguments = restored.as_deref().unwrap_or(arguments).iter();
            let arguments = arguments.map(|term| to_python::value(py, term, &self.setup.classes));
            let arguments = PyTuple::new(py, arguments.collect::<PyResult<Vec<_>>>()?)?;
            let returned = function.bind(py).call1(arguments)?;
            let Ok(iterator) = returned.cast::<PyIterator>() else {
                return Ok(HostResults::All(vec![self.result(&returned, typing)?]));
            };
            let iterator = Some(iterator.clone().unbind());
            Ok(HostResults::OnDemand(Box::new(Yielded { caller: self.clone(), iterator, typing })))
        })
    }

    fn result(&self, value: &Bound<'_, PyAny>, typing: Option<Typing>) -> PyResult<Term> {
        let name = &self.external().name;
        let term = Reader::new(&self.setup.classes).term(value, || format!("the result of {name}"))?;
        let Some(mut typing) = typing else { return Ok(term) };
        typing.result(&mut lock(&self.setup.declarations), name, &term, Fit::Loose).map_err(errors::of_values)
    }
}

/// The results of a generator, or of any other iterator.
struct Yielded {
    caller: Caller,
    /// It is dropped as soon as it ends, since that needs the interpreter's lock.
    iterator: Option<Py<PyIterator>>,
    typing: Option<Typing>,
}

impl Iterator for Yielded {
    type Item = Result<Term, String>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.caller.watch.run_python(|py| {
            let Some(mut iterator) = self.iterator.take().map(|iterator| iterator.into_bound(py)) else {
                return Ok(None);
            };
            let Some(value) = iterator.next().transpose()? else { return Ok(None) };
            let result = self.caller.result(&value, self.typing.clone())?;
            self.iterator = Some(iterator.unbind());
            Ok(Some(result))
        });
        next.transpose()
    }
}
