//! `cvm test`: runs each test on a thread that can be given up, and reports the verdicts.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use toolchain::Loader;
use toolchain::package::{Package, Suite, SuiteTests};
use toolchain::test::{Budget, Collection, Options, Verdict};
use vm::Limit;

use crate::effects::{self, Permit};
use crate::failure::{ERROR, Failure, REFUSED, Result, print, tell};
use crate::host::Batch;
use crate::options::{self, command_with_loader};
use crate::{interrupt, load, memory, supervisor};

/// How long after its deadline a test that does not stop, such as one blocked in a read, is abandoned.
const GRACE: Duration = Duration::from_secs(1);

const USUAL_CASES: usize = 100;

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
        /// check at most N cases of each property (default: what the suite says, or 100)
        #[argh(option, arg_name = "N", from_str_fn(options::positive))]
        cases: Option<u32>,
        /// limit the time of each test
        #[argh(option, arg_name = "SECONDS", from_str_fn(options::seconds))]
        timeout: Option<Duration>,
        /// limit the steps of each case
        #[argh(option, arg_name = "N", from_str_fn(options::count))]
        max_steps: Option<u64>,
        /// limit the heap, as in 64M or 2G (default: half of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
    }
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
    refused: bool,
}

impl Test {
    pub fn execute(self) -> Result<()> {
        let loader = self.loader();
        let mut tally = Tally::default();
        if self.files.is_empty() {
            self.test_package(&loader, &mut tally)?;
        }
        for file in &self.files {
            self.test_files(
                &loader,
                std::slice::from_ref(file),
                Options::default(),
                Path::new(""),
                &mut tally,
            )?;
        }
        if let Tally { passed: 0, failed: 0, skipped: 0, refused: false } = tally {
            print("no tests found: a test is a `Prop`, a `PropIO` or a contract\n")?;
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
        for Suite { folder, options, tests, .. } in package.suites()? {
            match tests {
                SuiteTests::Script(name) => {
                    supervisor::check()?;
                    let verdict = script(&folder, &name, &options);
                    supervisor::check()?;
                    tally.record(&name, &folder.join(&name).display(), verdict)?
                }
                SuiteTests::Modules(files) => {
                    let (options, unknown) = Options::parse(&options);
                    for option in unknown {
                        tell(format_args!(
                            "warning: the suite's option {option:?} is not understood, and is ignored"
                        ));
                    }
                    self.test_files(loader, &files, options, &folder, tally)?
                }
            }
        }
        Ok(())
    }

    /// Runs the tests of `files` in `folder`. A file that is refused does not keep the others from being tested.
    fn test_files(
        &self,
        loader: &Loader,
        files: &[PathBuf],
        options: Options,
        folder: &Path,
        tally: &mut Tally,
    ) -> Result<()> {
        let cases = self.cases.map(|cases| cases as usize).or(options.cases).unwrap_or(USUAL_CASES);
        let mut budget = Budget::new(cases, self.max_heap.unwrap_or_else(memory::default_heap_limit));
        budget.time = self.timeout;
        budget.steps = self.max_steps;

        let mut collection = Collection::new(options);
        for file in files {
            load::refuse_comparison(self.semantics, Some(file))?;
            let added = loader.tested(file, &Batch::default()).and_then(|source| collection.add(source));
            match added.map_err(Failure::from) {
                Err(failure) if failure.status == REFUSED => {
                    failure.report();
                    tally.refused = true;
                }
                outcome => outcome?,
            }
        }
        let tests = collection.finish()?;
        within(folder, || {
            tests.into_iter().try_for_each(|test| {
                let name = test.name.clone();
                let place = format!("{}:{}", test.file.display(), test.line);
                let verdict = on_a_thread(budget.time, move |permit| test.run(budget, &Batch { permit }))?;
                supervisor::check()?;
                tally.record(&name, &place, verdict)
            })
        })
    }
}

/// Does `work` in `folder`, if there is such, and comes back even if a test has gone elsewhere.
fn within(folder: &Path, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let go = |folder: &Path| {
        std::env::set_current_dir(folder)
            .map_err(|error| Failure::usage(format_args!("cannot go to {}: {error}", folder.display())))
    };
    let former = std::env::current_dir();
    if folder.is_dir() {
        go(folder)?;
    }
    work()?;
    former.map_or(Ok(()), |former| go(&former))
}

fn on_a_thread(
    time: Option<Duration>,
    test: impl FnOnce(Permit) -> Verdict + Send + 'static,
) -> Result<Verdict> {
    let (sender, receiver) = mpsc::channel();
    let permit = Permit::default();
    let its_permit = permit.clone();
    if let Err(error) =
        thread::Builder::new().stack_size(8 << 20).spawn(move || sender.send(test(its_permit)))
    {
        return Ok(Verdict::failed(format_args!("cannot start a thread: {error}")));
    }
    match interrupt::leave_to_others(|| {
        receiver.recv_timeout(time.map_or(Duration::MAX, |time| time + GRACE))
    }) {
        Ok(verdict) => Ok(verdict),
        Err(RecvTimeoutError::Disconnected) => Err(Failure::internal()),
        Err(RecvTimeoutError::Timeout) => {
            permit.revoke();
            effects::rescue_output();
            Ok(Verdict::failed(Failure::limit_text(Limit::Time)))
        }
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
            Verdict::NotRun(reason) => {
                self.skipped += 1;
                ("skip", reason, vec![])
            }
        };
        let colon = if summary.is_empty() { "" } else { ": " };
        let details: String =
            details.iter().flat_map(|text| text.lines()).map(|line| format!("      {line}\n")).collect();
        // Even if nobody reads the report, the exit status must tell of every test.
        print(&format!("{mark}  {name} ({place}){colon}{summary}\n{details}"))
            .or_else(|failure| if failure.status == 0 { Ok(()) } else { Err(failure) })
    }
}

/// A suite that is a script passes if the script succeeds.
fn script(folder: &Path, name: &str, options: &[String]) -> Verdict {
    let path = std::path::absolute(folder.join(name));
    let run = |path| {
        let mut command = Command::new(path);
        command.args(options).current_dir(Path::new(".").join(folder));
        command.env("CURRYBIN", std::env::current_exe()?).status()
    };
    match path.and_then(run) {
        Ok(status) if status.success() => Verdict::Passed { summary: String::new(), labels: vec![] },
        Ok(status) => Verdict::failed(status),
        Err(error) => Verdict::failed(format_args!("cannot run it: {error}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_no_timeout() {
        let outcome = on_a_thread(Some(Duration::from_secs(1000)), |_| panic!("on purpose"));
        assert_eq!(outcome.err().map(|failure| failure.status), Some(crate::failure::INTERNAL));
    }
}
