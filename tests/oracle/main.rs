//! Property tests: random programs must give the answers of the reference interpreter, however they
//! are compiled and searched.
//!
//! `ORACLE_PROGRAMS` sets how many programs each test tries, and `ORACLE_SEED` the first seed.

mod answer;
mod generator;
mod innermost;
mod machine;
mod optimiser;
mod reference;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use compiler::flat::{Expr, Module, Operator, notation};

use self::answer::Answer;

/// The steps that the reference interpreter may take on all the branches of a program.
const FUEL: u32 = 10_000;

/// A program and what it means.
struct Specimen {
    text: String,
    module: Module,
    answers: Vec<Answer>,
    /// The levels of optimisation up to this one must end as the reference does.
    highest_level: u8,
}

impl Specimen {
    fn new(text: String) -> Result<Self, reference::Skip> {
        let module = notation::parse(&text).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
        let answers = reference::answers(&module, FUEL)?;
        // Without choices, the level may decide whether a failure or a division by zero comes first.
        let highest_level = if answers.is_empty() && is_functional_and_divides(&module) { 0 } else { 2 };
        Ok(Specimen { answers, text, module, highest_level })
    }
}

fn is_functional_and_divides(module: &Module) -> bool {
    let (mut has_logic, mut divides) = (false, false);
    for function in &module.functions {
        function.body.walk(&mut |expr| {
            has_logic |= matches!(expr, Expr::Choice(..) | Expr::Free(..));
            divides |= matches!(expr, Expr::Operate(Operator::Quot | Operator::Rem, ..));
        });
    }
    divides && !has_logic
}

#[test]
fn optimisation_keeps_answers_and_decisions() {
    for_each_program(1500, |specimen, _| {
        (1..=specimen.highest_level).try_for_each(|level| optimiser::check(specimen, level))
    });
}

#[test]
fn every_level_runs_to_the_same_answers_in_the_same_order() {
    for_each_program(500, |specimen, _| machine::check_levels(specimen));
}

#[test]
fn every_search_finds_the_same_answers() {
    for_each_program(1000, machine::check_searches);
}

#[test]
fn an_innermost_replay_repeats_the_lazy_run() {
    let moved = AtomicU64::new(0);
    for_each_program(500, |specimen, seed| {
        innermost::check(specimen, seed).map(|redexes| _ = moved.fetch_add(redexes, Relaxed))
    });
    assert!(moved.into_inner() > 0, "no redex was evaluated early");
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Checks `count` programs that have a meaning, and reports the shortest that fails.
fn for_each_program(count: u64, check: impl Fn(&Specimen, u64) -> Result<(), String> + Send) {
    let count = setting("ORACLE_PROGRAMS", count);
    on_a_deep_stack(move || {
        let (mut failures, mut several, mut tried) = (vec![], 0, 0);
        let specimens = (setting("ORACLE_SEED", 0)..).filter_map(|seed| {
            tried += 1;
            Some((seed, Specimen::new(generator::program(seed)).ok()?))
        });
        for (seed, specimen) in specimens.take(count as usize) {
            several += u64::from(specimen.answers.len() > 1);
            let outcome = catch_unwind(AssertUnwindSafe(|| check(&specimen, seed)));
            if let Err(problem) = outcome.unwrap_or_else(|_| Err("it panics".into())) {
                failures.push((seed, specimen, problem));
            }
            if failures.len() == 30 {
                break;
            }
        }
        let seeds: Vec<u64> = failures.iter().map(|(seed, ..)| *seed).collect();
        if let Some((seed, specimen, problem)) =
            failures.iter().min_by_key(|(_, specimen, _)| specimen.text.len())
        {
            panic!(
                "seeds {seeds:?} fail. Seed {seed} is\n{}\nand means {:?}, but {problem}",
                specimen.text, specimen.answers
            );
        }
        println!("{count} programs compared, {several} with several answers; {} skipped", tried - count);
        assert!(count < 100 || several * 5 > count, "the generator makes too few programs that search");
    });
}

/// The reference interpreter recurses once for each step.
fn on_a_deep_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(1 << 30).spawn_scoped(scope, test).expect("a thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    });
}
