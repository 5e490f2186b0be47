//! Compiling goals, also those that stand for calls of overloaded functions, and keeping the recent ones.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use toolchain::Loader;
use vm::{Fit, Term};

use crate::lock;
use crate::machines::{Pool, Setup};

/// So many goals are kept compiled.
const MAX_GOALS: usize = 256;

/// What goals are compiled against.
pub enum Origin {
    Source(Box<compiler::Program>),
    Stored(PathBuf, vm::Program),
}

pub struct Goals {
    loader: Loader,
    origin: Origin,
    setup: Arc<Setup>,
    /// By their text. A refused one has no pool.
    known: Mutex<HashMap<String, Option<Arc<Pool>>>>,
}

impl Goals {
    pub fn new(loader: Loader, origin: Origin, setup: Arc<Setup>) -> Goals {
        Goals { loader, origin, setup, known: Mutex::default() }
    }

    pub fn compiled(&self, py: Python<'_>, goal: &str) -> toolchain::Result<Arc<Pool>> {
        if let Some(Some(known)) = lock(&self.known).get(goal) {
            return Ok(known.clone());
        }
        let program = py.detach(|| match &self.origin {
            Origin::Source(source) => self.loader.goal(source, Some(goal)),
            Origin::Stored(file, stored) => self.loader.stored_goal(file, stored, goal),
        });
        let pool = program.map(|program| Pool::new(program, self.setup.clone()));
        let mut known = lock(&self.known);
        let _forgotten = (known.len() == MAX_GOALS).then(|| std::mem::take(&mut *known));
        known.insert(goal.into(), pool.as_ref().ok().cloned());
        drop(known);
        pool
    }

    /// The function `name` at these types of its parameters, if it has them. The goal's unknowns stand for the
    /// arguments, so that it serves every such call.
    pub fn instance(&self, py: Python<'_>, name: &str, types: &[String]) -> Option<Arc<Pool>> {
        // A type variable in the signature of an expression would mean "for all"; on a function it may be any.
        let arguments = (0..).zip(types).map(|(number, written)| {
            format!("((\\x -> x) :: {written} -> {written}) {}", Fit::name_in_goal(number))
        });
        let goal = application(name, arguments, types.len());
        let known = lock(&self.known).get(&goal).cloned();
        known.unwrap_or_else(|| self.compiled(py, &goal).ok())
    }

    /// One call with its arguments written out, so that the compiler infers their types.
    pub fn call(
        &self,
        py: Python<'_>,
        name: &str,
        arguments: &[Term],
        unknowns: usize,
    ) -> toolchain::Result<Arc<Pool>> {
        self.compiled(py, &application(name, arguments.iter().map(Term::to_string), unknowns))
    }
}

fn application(name: &str, arguments: impl Iterator<Item = String>, unknowns: usize) -> String {
    let mut goal = format!("({name})");
    arguments.for_each(|argument| goal.extend([" (", &argument, ")"]));
    if unknowns > 0 {
        let names: Vec<String> = (0..unknowns as u32).map(Fit::name_in_goal).collect();
        goal.extend([" where ", &names.join(", "), " free"]);
    }
    goal
}
