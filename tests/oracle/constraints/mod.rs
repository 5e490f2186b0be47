//! Small random models for each solver, compared with brute force under every strategy and collector stress.

mod booleans;
mod chains;
mod domains;
mod reals;

use fastrand::Rng;
use vm::{Answer, Program, Search};

use crate::seeds::setting;
use crate::toolchain::{Files, STRATEGIES, Storage, machine, text};

/// A program, and its answers in any order.
struct Model {
    source: String,
    expected: Vec<String>,
}

fn answers(program: &Program, search: Search, is_stressed: bool) -> Result<Vec<Answer>, String> {
    machine(program, search).set_stress(is_stressed).run_goal().and_then(Iterator::collect).map_err(text)
}

/// With `_` for each unbound variable, in order.
fn values(answers: &[Answer]) -> Vec<String> {
    let unnamed = |answer: &Answer| {
        let value = answer.value.to_string();
        let mut parts = value.split('_');
        let first = parts.next().unwrap_or_default();
        let others = parts.map(|part| part.trim_start_matches(char::is_alphanumeric));
        [first].into_iter().chain(others).collect::<Vec<_>>().join("_")
    };
    let mut values: Vec<String> = answers.iter().map(unnamed).collect();
    values.sort();
    values
}

fn check(model: &Model, seed: u64) -> Result<(), String> {
    const MOST_ANSWERS_UNDER_STRESS: usize = 12;
    let files = Files::new(vec![("Main.curry".into(), model.source.clone())]);
    let program = files.build(if seed.is_multiple_of(4) { 0 } else { 2 }, Storage::None)?;
    let mut expected = model.expected.clone();
    expected.sort();
    let compare = |way: &str, found: &[Answer]| {
        let found = values(found);
        if found == expected { Ok(()) } else { Err(format!("{way} gives {found:?}, not {expected:?}")) }
    };
    for (index, strategy) in STRATEGIES.into_iter().enumerate() {
        let is_stressed = expected.len() <= MOST_ANSWERS_UNDER_STRESS && seed / 4 % 4 == index as u64;
        let search = Search::default().strategy(strategy).time_slice(20);
        compare(&format!("{strategy:?}"), &answers(&program, search, is_stressed)?)?;
    }
    let parts = (1..=2).map(|part| answers(&program, Search::default().part(part, 2), false));
    compare("a split search", &parts.collect::<Result<Vec<_>, _>>()?.concat())?;
    let Some(last) = answers(&program, Search::default().fingerprints(true), false)?.pop() else {
        return Ok(());
    };
    let replay = Search::default().replay(last.fingerprint.clone().ok_or("no fingerprint")?);
    let replayed = answers(&program, replay, false)?;
    if values(&replayed) == values(&[last]) { Ok(()) } else { Err("the replay gives another answer".into()) }
}

fn for_each_model(count: u64, generate: fn(&mut Rng) -> Model) {
    let (first, count) = (setting("ORACLE_SEED", 0), setting("ORACLE_PROGRAMS", count));
    let mut solvable = 0;
    for seed in first..first + count {
        let model = generate(&mut Rng::with_seed(seed));
        solvable += u64::from(!model.expected.is_empty());
        check(&model, seed)
            .unwrap_or_else(|problem| panic!("seed {seed} is\n{}\nand {problem}", model.source));
    }
    let is_varied = solvable * 4 > count && solvable * 20 < count * 19;
    assert!(count < 100 || is_varied, "{solvable} of {count} models have a solution");
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}

/// Each way to take one item from every list.
fn combinations<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |heads, items| {
        let extended = |head: &Vec<T>| {
            items.iter().map(|item| [&head[..], std::slice::from_ref(item)].concat()).collect::<Vec<_>>()
        };
        heads.iter().flat_map(extended).collect()
    })
}
