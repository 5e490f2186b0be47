//! cvm's errors as Python's exceptions.

use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use vm::{ErrorKind, Limit};

create_exception!(cvm, Error, PyException, "Any error of cvm.");
create_exception!(cvm, CompileError, Error, "A program or a goal was refused.");
create_exception!(cvm, CurryError, Error, "The program raised an error, or asked to exit.");
create_exception!(cvm, LimitError, Error, "A call ran out of steps, time or heap.");

pub fn of_machine(error: vm::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Runtime => CurryError::new_err(error.to_string()),
        ErrorKind::Exit(status) => CurryError::new_err(format!("the program exited with status {status}")),
        ErrorKind::Limit(limit) => {
            let option = match limit {
                Limit::Steps => "max_steps",
                Limit::Time => "timeout",
                _ => "max_heap",
            };
            LimitError::new_err(format!("{}; {option} raises it", error.message()))
        }
        _ => Error::new_err(error.to_string()),
    }
}

/// For an operation whose only misuse is a value of the wrong type.
pub fn of_values(error: vm::Error) -> PyErr {
    if error.kind() == ErrorKind::Usage { PyTypeError::new_err(error.to_string()) } else { of_machine(error) }
}

pub fn of_tools(error: toolchain::Error) -> PyErr {
    match error {
        toolchain::Error::Refused(_) => CompileError::new_err(error.to_string()),
        toolchain::Error::Machine(error) => of_machine(error),
        _ => Error::new_err(error.to_string()),
    }
}
