//! Criterion benchmarks of the parts: interpreter, search, collector, loading, embedding and compiler.

use std::hint::black_box;
use std::path::Path;
use std::time::Duration;

use compiler::Compiler;
use criterion::{Criterion, criterion_group, criterion_main};
use vm::{Machine, Program, Term};

fn source(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).expect(path)
}

fn compile(text: &str, goal: Option<&str>) -> Vec<u8> {
    let program = Compiler::new(stdlib::LIBRARY).load_text("Bench.curry", text);
    program.and_then(|program| program.link(goal)).unwrap_or_else(|error| panic!("{error}"))
}

fn first_answer(machine: &mut Machine, function: &str, argument: i64) -> Term {
    machine.call(function, &[Term::Int(argument)]).unwrap().next().expect("an answer").unwrap().value
}

/// Times `run size` of each program on a fresh machine.
fn run_programs(criterion: &mut Criterion, group: &str, programs: &[(&str, u32)]) {
    let mut group = criterion.benchmark_group(group);
    for (name, size) in programs {
        let bytecode = compile(&source(&format!("programs/{name}.curry")), Some(&format!("run {size}")));
        let program = Program::from_bytes(bytecode).unwrap();
        group.bench_function(*name, |bencher| {
            bencher.iter(|| Machine::new(&program).run_goal().unwrap().map(Result::unwrap).count());
        });
    }
}

fn interpreter(criterion: &mut Criterion) {
    let programs = [("Tak", 22), ("Queens", 9), ("Monads", 100_000), ("Calculator", 100), ("Orbits", 1000)];
    run_programs(criterion, "interpreter", &programs);
}

fn search(criterion: &mut Criterion) {
    run_programs(
        criterion,
        "search",
        &[("Permutations", 8), ("PermSort", 11), ("Half", 2000), ("SetQueens", 6)],
    );
}

/// Nodes that die young, a large live heap, and a deep stack.
fn collector(criterion: &mut Criterion) {
    run_programs(criterion, "collector", &[("NaiveReverse", 1000), ("Trees", 20_000), ("Last", 200_000)]);
}

/// From opening a file to the first answer of a small call, in a small program and a large one.
fn loading(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    for functions in [1, 10_000] {
        let text: String =
            (0..functions).map(|n| format!("add{n} :: Int -> Int\nadd{n} x = x + {n}\n")).collect();
        let file = folder.path().join(format!("{functions}.cbc"));
        std::fs::write(&file, compile(&text, None)).unwrap();
        criterion.bench_function(&format!("loading/{functions} functions"), |bencher| {
            bencher.iter(|| first_answer(&mut Machine::new(&Program::open(&file).unwrap()), "add0", 1));
        });
    }
}

fn embedding(criterion: &mut Criterion) {
    const MACHINES: usize = 500;
    let program = Program::from_bytes(compile("next :: Int -> Int\nnext x = x + 1\n", None)).unwrap();
    let used_machine = || {
        let mut machine = Machine::new(&program);
        first_answer(&mut machine, "next", 1);
        machine
    };
    let before = resident_kilobytes();
    let idle: Vec<Machine> = std::iter::repeat_with(used_machine).take(MACHINES).collect();
    if let (Some(before), Some(after)) = (before, resident_kilobytes()) {
        println!("embedding/idle machine: {} KB resident", after.saturating_sub(before) / idle.len());
    }
    criterion.bench_function("embedding/new machine and first call", |bencher| bencher.iter(used_machine));
    let mut machine = used_machine();
    criterion.bench_function("embedding/further call", |bencher| {
        bencher.iter(|| first_answer(&mut machine, "next", black_box(1)));
    });
}

/// `None` where there is no `/proc`.
fn resident_kilobytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()
}

fn compiling(criterion: &mut Criterion) {
    let section = source("inputs/Section.curry");
    let sections = (0..1000 / section.lines().count()).map(|copy| section.replace("_N", &format!("_{copy}")));
    let inputs = [
        ("Hello", source("inputs/Hello.curry")),
        ("Transformers", source("programs/Transformers.curry")),
        ("1000 lines", sections.collect()),
    ];
    for (name, text) in inputs {
        criterion
            .bench_function(&format!("compiling/{name}"), |bencher| bencher.iter(|| compile(&text, None)));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = embedding, loading, interpreter, search, collector, compiling
}
criterion_main!(benches);
