//! The dataclasses and enums that stand for constructors.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

/// By the name of the constructor.
#[derive(Clone, Default)]
pub struct Classes(HashMap<String, Arc<Class>>);

pub enum Class {
    Data { class: Py<PyType>, fields: Vec<Py<PyString>> },
    Member(Py<PyAny>),
}

impl Classes {
    pub fn get(&self, constructor: &str) -> Option<&Arc<Class>> {
        self.0.get(constructor)
    }

    pub fn add(&mut self, class: &Bound<'_, PyType>) -> PyResult<()> {
        let py = class.py();
        if is_dataclass(class)? {
            let fields = py.import("dataclasses")?.call_method1("fields", (class,))?;
            let names = fields.try_iter()?.map(|field| Ok(field?.getattr("name")?.cast_into()?.unbind()));
            let data = Class::Data { class: class.clone().unbind(), fields: names.collect::<PyResult<_>>()? };
            self.0.insert(class.name()?.to_string(), Arc::new(data));
        } else if is_enum(class)? {
            for member in class.try_iter()? {
                let member = member?;
                self.0.insert(member.getattr("_name_")?.extract()?, Arc::new(Class::Member(member.unbind())));
            }
        } else {
            return Err(PyTypeError::new_err(format!(
                "{} is neither a dataclass nor an enum",
                class.name()?
            )));
        }
        Ok(())
    }
}

pub fn is_dataclass(class: &Bound<'_, PyType>) -> PyResult<bool> {
    class.hasattr(intern!(class.py(), "__dataclass_fields__"))
}

pub fn is_enum(class: &Bound<'_, PyType>) -> PyResult<bool> {
    class.hasattr(intern!(class.py(), "__members__"))
}

impl Class {
    /// Whether it is `wanted`, or a member of it.
    pub fn is_of(&self, wanted: &Bound<'_, PyType>) -> bool {
        match self {
            Class::Data { class, .. } => class.is(wanted),
            Class::Member(member) => member.bind(wanted.py()).get_type().is(wanted),
        }
    }

    pub fn fields(&self) -> &[Py<PyString>] {
        match self {
            Class::Data { fields, .. } => fields,
            Class::Member(_) => &[],
        }
    }

    pub fn build<'py>(&self, py: Python<'py>, values: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Class::Data { class, fields } => {
                let keywords = PyDict::new(py);
                fields.iter().zip(values).try_for_each(|(field, value)| keywords.set_item(field, value))?;
                class.bind(py).call((), Some(&keywords))
            }
            Class::Member(member) => Ok(member.bind(py).clone()),
        }
    }
}
