//! Compiling and loading a program, and starting its calls and goals.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use toolchain::{Input, Loader};
use vm::{Declarations, Fit, Machine, Term, Typing};

use crate::answers::Answers;
use crate::externals::External;
use crate::from_python::Reader;
use crate::goals::{Goals, Origin};
use crate::machines::{Pool, Search, Setup};
use crate::options::Options;
use crate::settings::Settings;
use crate::{errors, lock};

/// A compiled Curry program. Any number of its searches may be under way, on any threads.
#[pyclass(module = "cvm", frozen)]
pub struct Program {
    /// The name of its main module.
    #[pyo3(get)]
    name: String,
    exports: Arc<Pool>,
    goals: Goals,
}

/// Compiles the text of a module, as if it were in the file `name`.
#[pyfunction]
#[pyo3(signature = (text, *, name = "Main.curry", **settings))]
pub fn compile(
    py: Python<'_>,
    text: &str,
    name: &str,
    settings: Option<&Bound<'_, PyDict>>,
) -> PyResult<Program> {
    Program::new(py, settings, |loader| {
        let file = Path::new(name);
        linked(loader, loader.compiler_for(Some(file))?.0.load_text(file, text)?)
    })
}

/// Loads a file of any kind that `cvm run` takes.
#[pyfunction]
#[pyo3(signature = (path, **settings))]
pub fn load(py: Python<'_>, path: PathBuf, settings: Option<&Bound<'_, PyDict>>) -> PyResult<Program> {
    let absolute = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
    Program::new(py, settings, |loader| match Input::of(&path) {
        Input::Source => linked(loader, loader.source(Some(&path), &())?),
        _ => {
            let stored = loader.program(Some(&absolute), None, &())?.program;
            Ok((stored.clone(), Origin::Stored(absolute, stored)))
        }
    })
}

fn linked(loader: &Loader, source: compiler::Program) -> toolchain::Result<(vm::Program, Origin)> {
    Ok((loader.exports(&source)?, Origin::Source(Box::new(source))))
}

impl Program {
    fn new(
        py: Python<'_>,
        settings: Option<&Bound<'_, PyDict>>,
        open: impl FnOnce(&Loader) -> toolchain::Result<(vm::Program, Origin)> + Send,
    ) -> PyResult<Program> {
        let Settings { loader, classes, functions, grants, is_native } = Settings::of(settings)?;
        let (program, origin) = py.detach(|| open(&loader)).map_err(errors::of_tools)?;
        let declarations = Declarations::of(&program, None).map_err(errors::of_machine)?;
        let mut with_private = match &origin {
            _ if functions.is_empty() => None,
            Origin::Source(source) => Declarations::of(&program, source.private_interface().as_deref()).ok(),
            Origin::Stored(..) => Declarations::of(&program, None).ok(),
        };
        let name = program.name().to_owned();
        let external = |(given, function): (String, _)| {
            let is_qualified = given.contains('.') && given.starts_with(char::is_alphanumeric);
            let name = if is_qualified { given } else { format!("{name}.{given}") };
            let typing = with_private.as_mut().and_then(|declarations| Typing::of(declarations, &name).ok());
            External { name, function, typing }
        };
        let externals = functions.into_iter().map(external).collect();
        let declarations = Mutex::new(declarations);
        let setup =
            Arc::new(Setup { declarations, classes: Arc::new(classes), externals, grants, is_native });
        Ok(Program {
            name,
            exports: Pool::new(program, setup.clone()),
            goals: Goals::new(loader, origin, setup),
        })
    }

    /// A call of an overloaded function whose arguments leave it to the compiler to find their types.
    fn inferred_call(
        &self,
        py: Python<'_>,
        name: &str,
        terms: &[Term],
        unknowns: usize,
    ) -> PyResult<Arc<Pool>> {
        let written = {
            let declarations = &mut lock(&self.exports.setup.declarations);
            Typing::of(declarations, name)
                .and_then(|mut typing| typing.arguments(declarations, name, terms, Fit::Goal))
        };
        self.goals.call(py, name, &written.map_err(errors::of_values)?, unknowns).map_err(|error| match error
        {
            toolchain::Error::Refused(_) => {
                PyTypeError::new_err(format!("the arguments do not fit {name}:\n{error}"))
            }
            other => errors::of_tools(other),
        })
    }

    fn answers(&self, mut search: Search, reader: Reader, typing: Option<Typing>) -> Answers {
        search.name_variables(&reader.variables);
        Answers::new(search, self.exports.setup.clone(), reader.classes, typing)
    }
}

#[pymethods]
impl Program {
    /// Calls an exported function, once the arguments have been checked against its type.
    #[pyo3(signature = (name, /, *arguments, **options))]
    fn call(
        &self,
        py: Python<'_>,
        name: &str,
        arguments: &Bound<'_, PyTuple>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Answers> {
        let options = Options::of(options)?;
        let Setup { declarations, classes, .. } = &*self.exports.setup;
        let mut typing = Typing::of(&mut lock(declarations), name).map_err(errors::of_machine)?;
        let mut reader = Reader::new(classes);
        let terms = (1..)
            .zip(arguments)
            .map(|(position, argument)| reader.term(&argument, || format!("argument {position} of {name}")));
        let terms = terms.collect::<PyResult<Vec<Term>>>()?;
        let fitted =
            typing.arguments(&mut lock(declarations), name, &terms, Fit::Loose).map_err(errors::of_values)?;
        let search = if !typing.needs_compiler() {
            self.exports.start(options, |machine| machine.call(name, &fitted))
        } else if let Some(instance) =
            typing.parameter_types().and_then(|types| self.goals.instance(py, name, &types))
        {
            instance.start(options, |machine| machine.call_goal(&fitted))
        } else {
            let goal = self.inferred_call(py, name, &terms, reader.variables.len())?;
            let search = goal.start(options, Machine::run_goal).map_err(errors::of_machine)?;
            return Ok(self.answers(search, reader, None));
        };
        let typing = Some(typing).filter(Typing::knows_more_than_the_machine);
        Ok(self.answers(search.map_err(errors::of_values)?, reader, typing))
    }

    /// Evaluates a goal; without one, the stored goal or `main`.
    #[pyo3(signature = (goal = None, **options))]
    fn eval(
        &self,
        py: Python<'_>,
        goal: Option<&str>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Answers> {
        let options = Options::of(options)?;
        let pool = match goal {
            Some(goal) => self.goals.compiled(py, goal).map_err(errors::of_tools)?,
            None => self.exports.clone(),
        };
        let search = pool.start(options, Machine::run_goal).map_err(errors::of_machine)?;
        Ok(self.answers(search, Reader::new(&pool.setup.classes), None))
    }

    fn __repr__(&self) -> String {
        format!("<cvm.Program {}>", self.name)
    }
}
