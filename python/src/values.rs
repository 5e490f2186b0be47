//! The values of Curry for which Python has none of its own.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// An unknown. Within one call or answer, equal names mean the same one.
#[pyclass(module = "cvm", frozen, eq, hash, get_all)]
#[derive(PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
}

#[pymethods]
impl Variable {
    #[new]
    fn new(name: String) -> Self {
        Variable { name }
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("name",)
    }

    fn __getnewargs__(&self) -> (&str,) {
        (&self.name,)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("Variable({})", self.name.as_str().into_pyobject(py)?.repr()?))
    }
}

/// A constructor with its fields, where no dataclass stands for it.
#[pyclass(module = "cvm", frozen, get_all)]
pub struct Constructor {
    pub name: String,
    pub fields: Py<PyTuple>,
}

#[pymethods]
impl Constructor {
    #[new]
    #[pyo3(signature = (name, *fields))]
    fn new(name: String, fields: Bound<'_, PyTuple>) -> Self {
        Constructor { name, fields: fields.unbind() }
    }

    #[classattr]
    fn __match_args__() -> (&'static str, &'static str) {
        ("name", "fields")
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let name = self.name.as_str().into_pyobject(py)?.into_any();
        PyTuple::new(py, [name].into_iter().chain(self.fields.bind(py)).collect::<Vec<_>>())
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        Ok(self.name == other.name && self.fields.bind(py).eq(&other.fields)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        // Through a call, since Python guards calls against too deep a recursion, and hashing not.
        py.import("builtins")?.call_method1("hash", (self.__getnewargs__(py)?,))?.extract()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let parts = self.__getnewargs__(py)?.into_iter().map(|part| Ok(part.repr()?.to_string()));
        Ok(format!("Constructor({})", parts.collect::<PyResult<Vec<_>>>()?.join(", ")))
    }
}
