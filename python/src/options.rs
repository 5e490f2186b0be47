//! The keyword arguments of a call.

use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use vm::{Limits, Search, Strategy};

/// A runaway program should end in an exception, and not take the whole process with it.
const DEFAULT_HEAP: usize = 2 << 30;

#[derive(Default)]
pub struct Options {
    pub search: Search,
    pub max_steps: Option<u64>,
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
                "search" => {
                    let strategy = strategy(&value).ok_or_else(|| bad("'dfs', 'bfs', 'ids' or 'fair'"))?;
                    options.search = options.search.strategy(strategy);
                }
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

fn strategy(name: &Bound<'_, PyAny>) -> Option<Strategy> {
    match &*name.cast::<PyString>().ok()?.to_cow().ok()? {
        "dfs" => Some(Strategy::Dfs),
        "bfs" => Some(Strategy::Bfs),
        "ids" => Some(Strategy::Ids),
        "fair" => Some(Strategy::Fair),
        _ => None,
    }
}
