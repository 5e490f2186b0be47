//! The Python module `cvm`. `cvm.pyi` describes it for its users.

mod answers;
mod classes;
mod errors;
mod externals;
mod from_python;
mod goals;
mod machines;
mod options;
mod program;
mod settings;
mod to_python;
mod values;
mod watch;

/// Curry programs in Python: compile or load one, call its functions, and iterate over the answers.
#[pyo3::pymodule]
mod cvm {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answers::{Answer, Answers};
    #[pymodule_export]
    use crate::errors::{CompileError, CurryError, Error, LimitError};
    #[pymodule_export]
    use crate::program::{Program, compile, load};
    #[pymodule_export]
    use crate::values::{Constructor, Variable};

    #[pymodule_init]
    fn initialise(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}

/// A panic leaves nothing half changed behind any of this crate's locks.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
