//! The keyword arguments of a call.

use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use vm::{Limits, Search, Strategy};

/// A runaway program should end in an exception, and not take the whole process with it.
const DEFAULT_HEAP: usize = 2 << 30;

const STRATEGIES: [(&str, Strategy); 4] =
    [("dfs", Strategy::Dfs), ("bfs", Strategy::Bfs), ("ids", Strategy::Ids), ("fair", Strategy::Fair)];

#[derive(Default)]
pub struct Options {
    pub search: Search,
    max_steps: Option<u64>,
    pub timeout: Option<Duration>,
    max_heap: Option<usize>,
}

impl Options {
    pub fn of(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Options> {
        let mut options = Options::default();
        for (key, value) in keywords.into_iter().flatten() {
            let key = key.cast::<PyString>()?.to_cow()?;
            let bad = |wanted: &str| PyValueError::new_err(format!("{key} must be {wanted}, not {value:?}"));
            let count = || value.extract::<Option<u64>>().map_err(|_| bad("a natural number or None"));
            match &*key {
                "search" => options.search = options.search.strategy(one_of(&key, &value, &STRATEGIES)?),
                "depth" => options.search = options.search.depth(count()?.unwrap_or(u64::MAX)),
                "distinct" => options.search = options.search.distinct(value.is_truthy()?),
                "max_steps" => options.max_steps = count()?,
                "max_heap" => options.max_heap = count()?.map(|bytes| bytes.try_into().unwrap_or(usize::MAX)),
                "timeout" if value.is_none() => {}
                "timeout" => {
                    let seconds = value.extract::<f64>().ok().filter(|&seconds| seconds >= 0.0);
                    let seconds = seconds.ok_or_else(|| bad("a number of seconds or None"))?;
                    options.timeout = Duration::try_from_secs_f64(seconds).ok();
                }
                _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
            }
        }
        Ok(options)
    }

    pub fn limits(&self) -> Limits {
        let limits = Limits::default().heap(self.max_heap.unwrap_or(DEFAULT_HEAP));
        let limits = self.max_steps.map_or(limits, |steps| limits.steps(steps));
        self.timeout.map_or(limits, |time| limits.time(time))
    }
}

/// The choice that the keyword argument `key` names.
pub fn one_of<T: Copy>(key: &str, value: &Bound<'_, PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given = value.cast::<PyString>().ok();
    let found = given.and_then(|given| choices.iter().find(|(name, _)| given == *name));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(name, _)| format!("'{name}'")).collect();
        PyValueError::new_err(format!("{key} must be one of {}, not {value:?}", names.join(", ")))
    })
}
