//! On random programs the machine gives exactly the answers of each calculus, and those form a chain.

use std::collections::BTreeSet;

use compiler::{Compiler, Semantics};
use vm::{ErrorKind, Limits, Machine, Search, Strategy};

use super::{calculus, generate};

const PROGRAMS: u64 = 300;
/// A program is left out if it takes more, or if its sets are too large for the calculus.
const STEPS: u64 = 300_000;

#[test]
fn each_semantics_gives_the_answers_of_its_calculus_and_those_of_the_one_before() {
    let programs = std::env::var("CVM_PLURAL_PROGRAMS").map_or(PROGRAMS, |count| count.parse().unwrap());
    let (mut compared, mut strict) = (0, [0; 3]);
    for seed in 0..programs {
        let program = generate::program(seed);
        let checked = |&semantics: &Semantics| {
            let expected = calculus::answers(&program, semantics)?;
            let found = answers(&program.to_string(), semantics, seed)?;
            assert_eq!(found, expected, "seed {seed}, {semantics}:\n{program}");
            Some(found)
        };
        let Some(sets) = Semantics::ALL.iter().map(checked).collect::<Option<Vec<_>>>() else { continue };
        let [call_time, run_time, beta, alpha, declared] = &sets[..] else {
            panic!("there are five semantics")
        };
        for (step, (fewer, more)) in
            [(call_time, run_time), (run_time, beta), (beta, alpha)].into_iter().enumerate()
        {
            assert!(fewer.is_subset(more), "seed {seed}, step {step} of the chain:\n{program}");
            strict[step] += u64::from(fewer != more);
        }
        assert!(call_time.is_subset(declared) && declared.is_subset(alpha), "seed {seed}:\n{program}");
        let all_plural = program.to_string().lines().map(declare_plural).collect::<Vec<_>>().join("\n");
        assert!(beta == alpha || has_warnings(&all_plural), "seed {seed} is in the class:\n{program}");
        compared += 1;
    }
    println!("{compared} of {programs} programs compared; the steps of the chain add answers in {strict:?}");
    assert!(compared > programs * 2 / 3 && strict.iter().all(|&count| count > programs / 100));
}

fn declare_plural(line: &str) -> String {
    line.split_once(" is ").map_or(line.to_owned(), |(function, _)| format!("{function} is plural ."))
}

fn has_warnings(text: &str) -> bool {
    !Compiler::new(stdlib::LIBRARY).load_text("Random.plural", text).unwrap().warnings().is_empty()
}

/// The seed picks the level of optimisation and the strategy.
fn answers(text: &str, semantics: Semantics, seed: u64) -> Option<BTreeSet<String>> {
    let compiler = Compiler::new(stdlib::LIBRARY).semantics(semantics).optimise((seed % 3) as u8);
    let bytecode = compiler.load_text("Random.plural", text).unwrap().link(Some("main")).unwrap();
    let strategy = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair][seed as usize % 4];
    let mut machine = Machine::new(&vm::Program::from_bytes(bytecode).unwrap());
    machine.set_search(Search::default().strategy(strategy).time_slice(7));
    machine.set_limits(Limits::default().steps(STEPS));
    match machine.run_goal().unwrap().map(|answer| answer.map(|answer| answer.to_string())).collect() {
        Ok(answers) => Some(answers),
        Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => None,
        Err(error) => panic!("seed {seed}, {semantics}: {error}\n{text}"),
    }
}
