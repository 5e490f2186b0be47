//! `cvm test`: finds the properties and contracts of modules, and checks them on small arguments.
//!
//! [`discover`] finds the tests, and [`harness`] adds an entry for each to the module. [`trial`] calls it
//! with the [`arguments`] of each case, as [`shapes`]. The other side is the library's `Test.Prop.Runner`.

mod arguments;
mod discover;
mod harness;
mod shapes;
mod trial;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use self::shapes::Catalogue;
use self::trial::{Budget, Verdict};
use crate::failure::{ERROR, Failure, REFUSED, Result, print};
use crate::load::{self, Loader};
use crate::options::{self, command_with_loader};
use crate::package::{Package, Suite};
use crate::{memory, supervisor};

command_with_loader! {
    /// Check the properties and contracts of modules. Without a file, run the test suite of the package.
    #[argh(
        subcommand,
        name = "test",
        help_triggers("-h", "--help"),
        example = "cvm test Sorting.curry\ncvm test --timeout 5 --cases 1000 Sorting.curry Parsing.curry\ncvm test",
        error_code(1, "A test failed, or wrong usage."),
        error_code(3, "A program was refused.")
    )]
    pub struct Test {
        #[argh(positional, arg_name = "FILE")]
        files: Vec<PathBuf>,
        /// check at most N cases of each property (default: 100)
        #[argh(option, arg_name = "N", default = "100", from_str_fn(options::positive))]
        cases: u32,
        /// limit the time of each test
        #[argh(option, arg_name = "SECONDS", from_str_fn(options::seconds))]
        timeout: Option<Duration>,
        /// limit the steps of each case
        #[argh(option, arg_name = "N", from_str_fn(options::count))]
        max_steps: Option<u64>,
        /// limit the heap, as in 64M or 2G (default: a quarter of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
    }
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    refused: bool,
}

impl Test {
    pub fn execute(self) -> Result<()> {
        let (loader, mut tally) = (self.loader(), Tally::default());
        if self.files.is_empty() {
            self.test_package(&loader, &mut tally)?;
        }
        for file in &self.files {
            self.test_file(&loader, file, &mut tally)?;
        }
        let printed = print(&format!("{} passed, {} failed\n", tally.passed, tally.failed));
        match tally {
            Tally { refused: true, .. } => Err(Failure::quiet(REFUSED)),
            Tally { failed: 1.., .. } => Err(Failure::quiet(ERROR)),
            _ => printed,
        }
    }

    fn test_package(&self, loader: &Loader, tally: &mut Tally) -> Result<()> {
        let package = Package::around(None)?;
        let package =
            package.ok_or_else(|| Failure::usage("name a file to test, or run this inside a package"))?;
        for suite in package.suites()? {
            match suite {
                Suite::Script { folder, name } => {
                    supervisor::check()?;
                    let verdict = script(&folder, &name);
                    supervisor::check()?;
                    tally.record(&name, &folder.join(&name).display(), verdict)?
                }
                Suite::Modules { folders, names } => {
                    for name in names {
                        let missing =
                            || package.fault(format!("the module `{name}` is to be tested, but has no file"));
                        self.test_file(loader, &file_of(&name, &folders).ok_or_else(missing)?, tally)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A file that is refused does not keep the others from being tested.
    fn test_file(&self, loader: &Loader, file: &Path, tally: &mut Tally) -> Result<()> {
        match self.test_module(loader, file, tally) {
            Err(failure) if failure.status == REFUSED => {
                failure.report();
                tally.refused = true;
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn test_module(&self, loader: &Loader, file: &Path, tally: &mut Tally) -> Result<()> {
        let mut source = loader.source(Some(file))?;
        let found = discover::discover(&source)?;
        if found.tests.is_empty() {
            return Ok(());
        }
        let catalogue = Arc::new(Catalogue::new(found.types(), |name| source.data_type(name)));
        let functions = harness::functions(&found, &catalogue);
        let program =
            load::join(source.runnable_with(harness::RUNNER, functions)?)?.with_library(stdlib::bytecode);
        let budget = Budget {
            cases: self.cases as usize,
            time: self.timeout,
            steps: self.max_steps,
            heap: self.max_heap.unwrap_or_else(memory::default_heap_limit),
        };
        let generated: Vec<_> = found.generators.iter().map(|generator| generator.data_type).collect();
        for (index, test) in found.tests.iter().enumerate() {
            let verdict = trial::run(&program, index, test, &catalogue, &generated, budget)?;
            supervisor::check()?;
            tally.record(&test.name, &format_args!("{}:{}", file.display(), test.line), verdict)?;
        }
        Ok(())
    }
}

impl Tally {
    fn record(&mut self, name: &str, place: &dyn std::fmt::Display, verdict: Verdict) -> Result<()> {
        let (mark, summary, details) = match verdict {
            Verdict::Passed { summary, labels } => {
                self.passed += 1;
                ("ok  ", summary, labels)
            }
            Verdict::Failed { summary, details } => {
                self.failed += 1;
                ("FAIL", summary, details)
            }
            Verdict::NotRun(reason) => ("skip", reason, vec![]),
        };
        let colon = if summary.is_empty() { "" } else { ": " };
        let details: String =
            details.iter().flat_map(|text| text.lines()).map(|line| format!("      {line}\n")).collect();
        // Even if nobody reads the report, the exit status must tell of every test.
        print(&format!("{mark}  {name} ({place}){colon}{summary}\n{details}"))
            .or_else(|failure| if failure.status == 0 { Ok(()) } else { Err(failure) })
    }
}

fn file_of(module: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let relative: PathBuf = module.split('.').collect();
    let paths = folders.iter().map(|folder| folder.join(&relative));
    paths
        .flat_map(|path| ["curry", "lcurry"].map(|suffix| path.with_extension(suffix)))
        .find(|path| path.is_file())
}

/// A suite that is a script passes if the script succeeds.
fn script(folder: &Path, name: &str) -> Verdict {
    let path = std::path::absolute(folder.join(name));
    match path.and_then(|path| Command::new(path).current_dir(Path::new(".").join(folder)).status()) {
        Ok(status) if status.success() => Verdict::Passed { summary: String::new(), labels: vec![] },
        Ok(status) => Verdict::failed(status),
        Err(error) => Verdict::failed(format_args!("cannot run it: {error}")),
    }
}
