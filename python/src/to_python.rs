//! From terms to Python's values, in a loop however deep they are.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};
use vm::Term;

use crate::classes::Classes;
use crate::values::{Constructor, Variable};

pub fn value<'py>(py: Python<'py>, term: &Term, classes: &Classes) -> PyResult<Bound<'py, PyAny>> {
    if parts(term).is_empty() {
        return build(py, term, Vec::new(), classes);
    }
    let mut done = Vec::new();
    let mut jobs = vec![(term, false)];
    while let Some((term, has_its_parts)) = jobs.pop() {
        let parts = parts(term);
        if has_its_parts || parts.is_empty() {
            let values = done.drain(done.len() - parts.len()..).collect();
            done.push(build(py, term, values, classes)?);
        } else {
            jobs.push((term, true));
            jobs.extend(parts.iter().rev().map(|part| (part, false)));
        }
    }
    Ok(done.pop().expect("each term leaves one value"))
}

fn parts(term: &Term) -> &[Term] {
    match term {
        Term::List(parts) | Term::Tuple(parts) | Term::Constructor(_, parts) => parts,
        _ => &[],
    }
}

fn build<'py>(
    py: Python<'py>,
    term: &Term,
    mut parts: Vec<Bound<'py, PyAny>>,
    classes: &Classes,
) -> PyResult<Bound<'py, PyAny>> {
    let constructor = |name: &str, fields| {
        Constructor { name: name.into(), fields: PyTuple::new(py, fields)?.unbind() }.into_bound_py_any(py)
    };
    match term {
        Term::Int(number) => number.into_bound_py_any(py),
        Term::BigInt(number) => number.into_bound_py_any(py),
        Term::Float(number) => number.into_bound_py_any(py),
        Term::Char(character) => character.into_bound_py_any(py),
        Term::String(text) => text.into_bound_py_any(py),
        Term::Surrogate(code) => {
            PyBytes::new(py, &code.to_le_bytes()).call_method1("decode", ("utf-16-le", "surrogatepass"))
        }
        Term::List(items) if !items.is_empty() && items.iter().all(is_character) => {
            "".into_pyobject(py)?.call_method1("join", (parts,))
        }
        Term::List(_) => PyList::new(py, parts).map(Bound::into_any),
        Term::Tuple(_) => PyTuple::new(py, parts).map(Bound::into_any),
        Term::Variable(_) => Variable { name: term.to_string() }.into_bound_py_any(py),
        Term::Constructor(name, fields) => match (&**name, &**fields) {
            ("True", []) => true.into_bound_py_any(py),
            ("False", []) => false.into_bound_py_any(py),
            ("Nothing", []) => Ok(py.None().into_bound(py)),
            ("Just", [_]) if !needs_its_just(&parts[0]) => Ok(parts.remove(0)),
            (name, _) => match classes.get(name).filter(|class| class.fields().len() == parts.len()) {
                Some(class) => class.build(py, parts),
                None => constructor(name, parts),
            },
        },
        _ => constructor("<function>", parts),
    }
}

fn is_character(term: &Term) -> bool {
    matches!(term, Term::Char(_) | Term::Surrogate(_))
}

/// Whether `value` by itself would mean another `Maybe`.
fn needs_its_just(value: &Bound<'_, PyAny>) -> bool {
    value.is_none()
        || value.is_instance_of::<Variable>()
        || value.cast::<Constructor>().is_ok_and(|constructor| constructor.get().name == "Just")
}
