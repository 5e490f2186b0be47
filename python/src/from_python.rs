//! From Python's values to terms, in a loop however deep they are. Types are looked at afterwards.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString, PyTuple};
use vm::{BigInt, Term};

use crate::classes::{Classes, is_dataclass, is_enum};
use crate::values::{Constructor, Variable};

/// Converts the values of one call, which share their unknowns.
pub struct Reader {
    /// The program's, and those that have been met.
    pub classes: Arc<Classes>,
    /// The names of the unknowns, by their numbers.
    pub variables: Vec<String>,
    numbers: HashMap<String, u32>,
}

enum Form {
    List,
    Tuple,
    Constructor(String),
}

enum Outline<'py> {
    Whole(Term),
    Parts(Form, Vec<Bound<'py, PyAny>>),
}

/// A value whose parts are being converted.
struct Open<'py> {
    value: Bound<'py, PyAny>,
    form: Form,
    rest: std::vec::IntoIter<Bound<'py, PyAny>>,
    done: Vec<Term>,
}

impl Reader {
    pub fn new(classes: &Arc<Classes>) -> Reader {
        Reader { classes: classes.clone(), variables: Vec::new(), numbers: HashMap::new() }
    }

    /// An error starts with `place`.
    pub fn term(&mut self, value: &Bound<'_, PyAny>, place: impl Fn() -> String) -> PyResult<Term> {
        let refusal = |cause: &str| PyTypeError::new_err(format!("{}: {cause}", place()));
        let mut path: Vec<Open<'_>> = Vec::new();
        let mut value = value.clone();
        loop {
            let mut finished = match self.outline(&value)? {
                None => {
                    return Err(refusal(&format!("Curry has no value for a {}", value.get_type().name()?)));
                }
                Some(Outline::Whole(term)) => Some(term),
                // On a cycle, the path comes to repeat what it has held at its latest power of two.
                Some(_)
                    if path
                        .len()
                        .checked_ilog2()
                        .is_some_and(|log| path[(1 << log) - 1].value.is(&value)) =>
                {
                    return Err(refusal("the value contains itself"));
                }
                Some(Outline::Parts(form, parts)) => {
                    let done = Vec::with_capacity(parts.len());
                    path.push(Open { value, form, rest: parts.into_iter(), done });
                    None
                }
            };
            value = loop {
                let Some(open) = path.last_mut() else { return Ok(finished.expect("the whole is finished")) };
                open.done.extend(finished);
                match open.rest.next() {
                    Some(part) => break part,
                    None => finished = path.pop().map(Open::close),
                }
            };
        }
    }

    fn outline<'py>(&mut self, value: &Bound<'py, PyAny>) -> PyResult<Option<Outline<'py>>> {
        let whole = if value.is_exact_instance_of::<PyInt>() {
            integer(value)?
        } else if value.is_none() {
            Term::constructor("Nothing", [])
        } else if let Ok(truth) = value.cast::<PyBool>() {
            truth.is_true().into()
        } else if let Ok(number) = value.cast::<PyFloat>() {
            number.value().into()
        } else if let Ok(text) = value.cast_exact::<PyString>() {
            string(text)?
        } else if let Ok(list) = value.cast::<PyList>() {
            return Ok(Some(Outline::Parts(Form::List, list.iter().collect())));
        } else if let Ok(tuple) = value.cast::<PyTuple>() {
            return Ok(Some(Outline::Parts(Form::Tuple, tuple.iter().collect())));
        } else if let Ok(variable) = value.cast::<Variable>() {
            self.variable(&variable.get().name)
        } else if let Ok(constructor) = value.cast::<Constructor>() {
            let Constructor { name, fields } = constructor.get();
            let fields = fields.bind(value.py()).iter().collect();
            return Ok(Some(Outline::Parts(Form::Constructor(name.clone()), fields)));
        } else if let Some(outline) = self.instance(value)? {
            return Ok(Some(outline));
        } else if let Ok(text) = value.cast::<PyString>() {
            string(text)?
        } else if value.hasattr(intern!(value.py(), "__index__"))? {
            integer(value)?
        } else {
            return Ok(None);
        };
        Ok(Some(Outline::Whole(whole)))
    }

    fn variable(&mut self, name: &str) -> Term {
        Term::Variable(*self.numbers.entry(name.into()).or_insert_with(|| {
            self.variables.push(name.into());
            self.variables.len() as u32 - 1
        }))
    }

    /// Of a dataclass or an enum.
    fn instance<'py>(&mut self, value: &Bound<'py, PyAny>) -> PyResult<Option<Outline<'py>>> {
        let class = value.get_type();
        let name = if is_dataclass(&class)? {
            class.name()?.to_string()
        } else if is_enum(&class)? {
            value.getattr(intern!(value.py(), "_name_"))?.to_string()
        } else {
            return Ok(None);
        };
        if !self.classes.get(&name).is_some_and(|known| known.is_of(&class)) {
            Arc::make_mut(&mut self.classes).add(&class)?;
        }
        let Some(known) = self.classes.get(&name) else { return Ok(None) };
        let fields = known.fields().iter().map(|field| value.getattr(field)).collect::<PyResult<_>>()?;
        Ok(Some(Outline::Parts(Form::Constructor(name), fields)))
    }
}

impl Open<'_> {
    fn close(self) -> Term {
        match self.form {
            Form::List => Term::List(self.done.into_iter().collect()),
            Form::Tuple => Term::Tuple(self.done.into_iter().collect()),
            Form::Constructor(name) => Term::constructor(&name, self.done),
        }
    }
}

fn integer(value: &Bound<'_, PyAny>) -> PyResult<Term> {
    value.extract::<i64>().map(Term::Int).or_else(|_| value.extract::<BigInt>().map(Term::from))
}

fn string(text: &Bound<'_, PyString>) -> PyResult<Term> {
    if let Ok(text) = text.to_cow() {
        return Ok(Term::String(text.into_owned()));
    }
    let bytes: Vec<u8> = text.call_method1("encode", ("utf-32-le", "surrogatepass"))?.extract()?;
    let codes = bytes.as_chunks().0.iter().map(|&code| u32::from_le_bytes(code));
    Ok(Term::List(
        codes.map(|code| char::from_u32(code).map_or(Term::Surrogate(code as u16), Term::Char)).collect(),
    ))
}
