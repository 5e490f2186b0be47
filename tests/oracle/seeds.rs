//! Runs a check on the programs of consecutive seeds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::answer::Meaning;
use crate::course::Skip;
use crate::toolchain::Files;

/// A generated program and what it means.
pub trait Sample: Sized {
    fn generate(seed: u64) -> Result<Self, Skip>;
    fn files(&self) -> &Files;
    fn meaning(&self) -> &Meaning;
}

/// How many programs of each kind were compared.
#[derive(Debug, Default)]
struct Tally {
    compared: u64,
    with_a_value: u64,
    with_several_answers: u64,
    with_an_error: u64,
    with_a_handler_run: u64,
    skipped_as_long: u64,
    skipped_as_unspecified: u64,
}

impl Tally {
    fn count(&mut self, meaning: &Meaning) {
        self.compared += 1;
        self.with_a_value += u64::from(meaning.answers.iter().any(|answer| answer.result.is_ok()));
        self.with_several_answers += u64::from(meaning.answers.len() > 1);
        self.with_an_error += u64::from(meaning.has_error());
        self.with_a_handler_run += u64::from(meaning.output.contains('!'));
    }

    /// A generator whose programs all fail at once would pass every check.
    fn is_varied(&self) -> bool {
        let rare = [self.with_several_answers, self.with_an_error, self.with_a_handler_run];
        self.with_a_value * 3 > self.compared
            && rare.iter().all(|count| count * 25 > self.compared)
            && (self.skipped_as_long + self.skipped_as_unspecified) * 4 < self.compared
    }
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Checks `count` programs that have a meaning, and reports the shortest that fails.
pub fn for_each_program<S: Sample>(count: u64, check: impl Fn(&S, u64) -> Result<(), String> + Send) {
    let count = setting("ORACLE_PROGRAMS", count);
    on_a_deep_stack(move || {
        let (mut failures, mut tally) = (vec![], Tally::default());
        for seed in setting("ORACLE_SEED", 0).. {
            if tally.compared == count || failures.len() == 30 {
                break;
            }
            match S::generate(seed) {
                Err(Skip::OutOfFuel) => tally.skipped_as_long += 1,
                Err(Skip::Unspecified) => tally.skipped_as_unspecified += 1,
                Ok(sample) => {
                    tally.count(sample.meaning());
                    let outcome = catch_unwind(AssertUnwindSafe(|| check(&sample, seed)));
                    if let Err(problem) = outcome.unwrap_or_else(|_| Err("it panics".into())) {
                        println!("seed {seed}: {:.200}", problem.lines().next().unwrap_or_default());
                        let (files, meaning) = (sample.files(), sample.meaning());
                        failures.push((seed, format!("{files}and means {meaning:?}, but {problem}")));
                    }
                }
            }
        }
        println!("{tally:?}");
        let seeds: Vec<u64> = failures.iter().map(|(seed, _)| *seed).collect();
        if let Some((seed, report)) = failures.iter().min_by_key(|(_, report)| report.len()) {
            panic!("seeds {seeds:?} fail. Seed {seed} is\n{report}");
        }
        assert!(count < 400 || tally.is_varied(), "the programs are too much alike");
    });
}

/// The references recurse once for each step.
fn on_a_deep_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(1 << 30).spawn_scoped(scope, test).expect("a thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    });
}
