//! Finds the properties and contracts of a module, and checks them on small arguments.
//!
//! `discover` finds the tests, and `harness` adds an entry for each to the module. `trial` calls it
//! with the `arguments` of each case, as `shapes`. The other side is the library's `Test.Prop.Runner`.

mod arguments;
mod discover;
mod harness;
mod shapes;
mod trial;

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use compiler::flat::Type;
use compiler::name::Name;

use self::discover::Assertion;
use self::shapes::Catalogue;
use crate::project::join;
use crate::{Host, Result};

/// The tests of a program's main module, in the order of its text.
pub fn find(mut source: compiler::Program) -> Result<Vec<Test>> {
    let found = discover::discover(&source)?;
    if found.tests.is_empty() {
        return Ok(vec![]);
    }
    let catalogue = Catalogue::new(found.types(), |name| source.data_type(name));
    let functions = harness::functions(&found, &catalogue);
    let program = join(source.runnable_with(harness::RUNNER, functions)?)?.with_library(stdlib::bytecode);
    let generated = found.generators.iter().map(|generator| generator.data_type).collect();
    let module = Arc::new(TestedModule { program, catalogue, generated });
    let test = |(index, candidate): (usize, discover::Candidate)| {
        let plan = match candidate.subject {
            Ok(subject) => Ok(Plan {
                entry: harness::test_entry(index),
                tries_undefined_parts: matches!(subject.assertion, Assertion::Equivalence(..)),
                parameters: subject.parameters,
            }),
            Err(reason) if candidate.is_contract => Err(Verdict::NotRun(reason)),
            Err(reason) => Err(Verdict::failed(reason)),
        };
        Test { name: candidate.name, line: candidate.line, module: Arc::clone(&module), plan }
    };
    Ok(found.tests.into_iter().enumerate().map(test).collect())
}

/// A property or a contract. It can be sent to another thread.
pub struct Test {
    /// What reports call it.
    pub name: String,
    /// Where it is defined.
    pub line: u32,
    module: Arc<TestedModule>,
    /// Or the verdict that it has without being run.
    plan: std::result::Result<Plan, Verdict>,
}

impl Test {
    /// Checks it, on a machine of its own.
    pub fn run(&self, budget: Budget, host: &dyn Host) -> Verdict {
        match &self.plan {
            Ok(plan) => trial::run(&self.module, plan, budget, host),
            Err(verdict) => verdict.clone(),
        }
    }
}

/// What the tests of one module share.
struct TestedModule {
    program: vm::Program,
    catalogue: Catalogue,
    /// The types that have generators, in the order of their entries.
    generated: Vec<Name>,
}

struct Plan {
    entry: String,
    parameters: Vec<Type>,
    tries_undefined_parts: bool,
}

/// How far a test may go.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Budget {
    /// The most cases that are checked.
    pub cases: usize,
    /// For all cases together.
    pub time: Option<Duration>,
    /// For each case.
    pub steps: Option<u64>,
    /// In bytes.
    pub heap: usize,
}

impl Budget {
    /// Without a limit on time or steps.
    pub fn new(cases: usize, heap: usize) -> Budget {
        Budget { cases, time: None, steps: None, heap }
    }
}

/// How a test has ended. A summary is part of a line, and may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No case refutes it.
    Passed {
        /// How many cases there were.
        summary: String,
        /// The labels that the test gave its cases, each after its count.
        labels: Vec<String>,
    },
    /// A case refutes it, or has not come to an end.
    Failed {
        /// Which case, or else the cause.
        summary: String,
        /// The arguments, and what came of them.
        details: Vec<String>,
    },
    /// It cannot be checked, for this reason.
    NotRun(String),
}

impl Verdict {
    /// A failure without details.
    pub fn failed(summary: impl Display) -> Verdict {
        Verdict::Failed { summary: summary.to_string(), details: vec![] }
    }
}
