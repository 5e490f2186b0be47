//! Compiling and loading a program, and starting its calls and goals.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use toolchain::{Input, Loader};
use vm::{Declarations, Fit, Machine, Term, Typing};

use crate::answers::Answers;
use crate::errors::{self, CompileError};
use crate::externals::External;
use crate::from_python::Reader;
use crate::lock;
use crate::machines::{Pool, Search, Setup};
use crate::options::Options;
use crate::settings::Settings;

/// So many goals are kept compiled.
const MAX_GOALS: usize = 32;

/// A compiled Curry program. Any number of its searches may be under way, on any threads.
#[pyclass(module = "cvm", frozen)]
pub struct Program {
    /// The name of its main module.
    #[pyo3(get)]
    name: String,
    loader: Loader,
    origin: Origin,
    exports: Arc<Pool>,
    goals: Mutex<HashMap<String, Arc<Pool>>>,
}

/// What goals are compiled against.
enum Origin {
    Source(Box<compiler::Program>),
    Stored(PathBuf),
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
        _ => Ok((loader.program(Some(&absolute), None, &())?.program, Origin::Stored(absolute))),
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
        let Settings { loader, classes, functions, grants } = Settings::of(settings)?;
        let (program, origin) = py.detach(|| open(&loader)).map_err(errors::of_tools)?;
        let declarations = Declarations::of(&program, None).map_err(errors::of_machine)?;
        let mut with_private = match &origin {
            _ if functions.is_empty() => None,
            Origin::Source(source) => Declarations::of(&program, source.private_interface().as_deref()).ok(),
            Origin::Stored(_) => Declarations::of(&program, None).ok(),
        };
        let name = program.name().to_owned();
        let external = |(given, function): (String, _)| {
            let is_qualified = given.contains('.') && given.starts_with(char::is_alphanumeric);
            let name = if is_qualified { given } else { format!("{name}.{given}") };
            let typing = with_private.as_mut().and_then(|declarations| Typing::of(declarations, &name).ok());
            External { name, function, typing }
        };
        let externals = functions.into_iter().map(external).collect();
        let setup =
            Setup { declarations: Mutex::new(declarations), classes: Arc::new(classes), externals, grants };
        Ok(Program {
            name,
            loader,
            origin,
            exports: Pool::new(program, Arc::new(setup)),
            goals: Mutex::default(),
        })
    }

    fn goal(&self, py: Python<'_>, goal: &str) -> PyResult<Arc<Pool>> {
        if let Some(known) = lock(&self.goals).get(goal) {
            return Ok(known.clone());
        }
        let compiled = py.detach(|| match &self.origin {
            Origin::Source(source) => self.loader.goal(source, Some(goal)),
            Origin::Stored(file) => Ok(self.loader.program(Some(file), Some(goal), &())?.program),
        });
        let pool = Pool::new(compiled.map_err(errors::of_tools)?, self.exports.setup.clone());
        let mut goals = lock(&self.goals);
        if goals.len() == MAX_GOALS {
            goals.clear();
        }
        goals.insert(goal.into(), pool.clone());
        Ok(pool)
    }

    /// The call as a goal, so that the compiler chooses the instances.
    fn call_as_goal(
        &self,
        py: Python<'_>,
        name: &str,
        arguments: &[Term],
        variables: usize,
    ) -> PyResult<Arc<Pool>> {
        let mut goal = format!("({name})");
        goal.extend(arguments.iter().map(|argument| format!(" ({argument})")));
        if variables > 0 {
            let names: Vec<String> = (0..variables as u32).map(Fit::name_in_goal).collect();
            goal += &format!(" where {} free", names.join(", "));
        }
        self.goal(py, &goal).map_err(|error| match error.is_instance_of::<CompileError>(py) {
            true => PyTypeError::new_err(format!("the arguments do not fit {name}:\n{}", error.value(py))),
            false => error,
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
        let fit = if typing.needs_compiler() { Fit::Goal } else { Fit::Loose };
        let terms =
            typing.arguments(&mut lock(declarations), name, &terms, fit).map_err(errors::of_values)?;
        if typing.needs_compiler() {
            let goal = self.call_as_goal(py, name, &terms, reader.variables.len())?;
            let search = goal.start(options, Machine::run_goal).map_err(errors::of_machine)?;
            return Ok(self.answers(search, reader, None));
        }
        let search =
            self.exports.start(options, |machine| machine.call(name, &terms)).map_err(errors::of_values)?;
        Ok(self.answers(search, reader, Some(typing).filter(Typing::knows_more_than_the_machine)))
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
        let pool = goal.map_or_else(|| Ok(self.exports.clone()), |goal| self.goal(py, goal))?;
        let search = pool.start(options, Machine::run_goal).map_err(errors::of_machine)?;
        Ok(self.answers(search, Reader::new(&pool.setup.classes), None))
    }

    fn __repr__(&self) -> String {
        format!("<cvm.Program {}>", self.name)
    }
}
