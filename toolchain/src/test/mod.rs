//! Finds the properties and contracts of a module, and checks them on small arguments.
//!
//! `discover` finds the tests, and `harness` adds an entry for each to the module. `trial` calls it
//! with the `arguments` of each case, as `shapes`. The other side is the library's `Test.Prop.Runner`.
//! The tests of a suite share a `process`.

mod arguments;
mod discover;
mod harness;
mod options;
mod process;
mod shapes;
mod trial;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use compiler::flat::Type;
use compiler::name::{Name, Symbol};

use self::discover::Assertion;
pub use self::options::Options;
use self::process::{Modules, Process};
use self::shapes::Catalogue;
use crate::{Host, Result};

/// The tests of a program's main module, in the order of its text.
pub fn find(source: compiler::Program) -> Result<Vec<Test>> {
    let mut collection = Collection::new(Options::default());
    collection.add(source)?;
    collection.finish()
}

/// Collects the tests of a suite.
///
/// They run on one machine, so globals and handles last from one to the next. Only a module that means another
/// module by some name than those before it starts a new machine.
pub struct Collection {
    options: Options,
    groups: Vec<(Modules, Vec<Pending>)>,
}

/// A test that waits for the program that it will run in.
type Pending = Box<dyn FnOnce(Arc<Process>) -> Test>;

impl Collection {
    /// With no tests.
    pub fn new(options: Options) -> Collection {
        Collection { options, groups: vec![] }
    }

    /// Adds the tests of a program's main module, in the order of its text.
    pub fn add(&mut self, mut source: compiler::Program) -> Result<()> {
        let found = discover::discover(&source, &self.options)?;
        if found.tests.is_empty() {
            return Ok(());
        }
        let catalogue = Catalogue::new(found.types(), |name| source.data_type(name));
        let functions = harness::functions(&found, &catalogue);
        let modules = Modules::of(source.runnable_with(harness::RUNNER, functions)?)?;
        let generated = found.generators.iter().map(|generator| generator.data_type).collect();
        let module = Arc::new(TestedModule { name: found.module, catalogue, generated });
        let file = source.files().last().map(PathBuf::from).unwrap_or_default();
        let pending = found.tests.into_iter().enumerate().map(|(index, candidate)| -> Pending {
            let plan = match candidate.subject {
                Ok(subject) => Ok(Plan {
                    entry: harness::test_entry(index),
                    tries_undefined_parts: matches!(subject.assertion, Assertion::Equivalence(..)),
                    parameters: subject.parameters,
                }),
                Err(reason) if candidate.is_contract => Err(Verdict::NotRun(reason)),
                Err(reason) => Err(Verdict::failed(reason)),
            };
            let name = candidate.name;
            let line = candidate.line;
            let file = file.clone();
            let module = Arc::clone(&module);
            Box::new(move |process| Test { name, file, line, module, process, plan })
        });
        match self.groups.last_mut().filter(|group| group.0.agree_with(&modules)) {
            Some(group) => {
                group.0.absorb(modules);
                group.1.extend(pending);
            }
            None => self.groups.push((modules, pending.collect())),
        }
        Ok(())
    }

    /// All tests, in the order in which they are to run.
    pub fn finish(self) -> Result<Vec<Test>> {
        let mut tests = vec![];
        for (modules, pending) in self.groups {
            let process = Arc::new(modules.start()?);
            tests.extend(pending.into_iter().map(|test| test(Arc::clone(&process))));
        }
        Ok(tests)
    }
}

/// A property or a contract. It can be sent to another thread.
pub struct Test {
    /// What reports call it.
    pub name: String,
    /// Where it is defined.
    pub file: PathBuf,
    /// Its line there.
    pub line: u32,
    module: Arc<TestedModule>,
    process: Arc<Process>,
    /// Or the verdict that it has without being run.
    plan: std::result::Result<Plan, Verdict>,
}

impl Test {
    /// Checks it.
    pub fn run(&self, budget: Budget, host: &dyn Host) -> Verdict {
        match &self.plan {
            Ok(plan) => {
                self.process.with_machine(|machine| trial::run(machine, &self.module, plan, budget, host))
            }
            Err(verdict) => verdict.clone(),
        }
    }
}

/// What the tests of one module share.
struct TestedModule {
    name: Symbol,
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
