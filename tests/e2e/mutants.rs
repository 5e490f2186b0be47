//! Conformance programs, changed at random, go through the whole compiler: whatever it accepts verifies.

use compiler::Compiler;

use crate::sandbox::project;

/// More seeds are tried with `FUZZ_ROUNDS=100000`.
#[test]
fn whatever_is_accepted_verifies() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let folders = ["language", "logic"].map(|folder| project("tests/conformance").join(folder));
    let mut files: Vec<_> = folders
        .iter()
        .flat_map(|folder| folder.read_dir().unwrap())
        .map(|file| file.unwrap().path())
        .collect();
    files.retain(|file| file.extension().is_some_and(|suffix| suffix == "curry"));
    files.sort();
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let file = random.choice(&files).unwrap();
        let text = mutated(&bytecode_spec::decode_text(&std::fs::read(file).unwrap()), &mut random);
        let Ok(program) = Compiler::new(stdlib::LIBRARY).optimise(random.u8(0..=2)).load_text(file, &text)
        else {
            continue;
        };
        accepted += 1;
        let bytes = program.link(None).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        bytecode_spec::Module::from_bytes(&bytes)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
    }
    assert!(accepted > rounds / 10, "only {accepted} mutants were accepted");
}

/// Most of the changes keep a program well typed, so that they reach the later stages.
fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> =
        text.lines().filter(|line| !line.starts_with("--")).map(str::to_owned).collect();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..lines.len());
        let line = lines[at].clone();
        let mut words: Vec<&str> = line.split(' ').collect();
        let (one, other) = (random.usize(..words.len()), random.usize(..words.len()));
        lines[at] = match (random.u8(..8), line.split_once(" = ")) {
            (0, _) => String::new(),
            (1, _) => format!("{line}\n{line}"),
            (2, _) => {
                words[one] = words[other];
                words.join(" ")
            }
            (3, Some((left, right))) => format!("{left} = failed ? {right}"),
            (4, Some((left, right))) => format!("{left} = let itself = itself in itself `seq` {right}"),
            (5, Some((left, right))) => {
                format!("{left} = let again n = if n then again n else {right} in again False")
            }
            (6, Some((left, right))) => format!("{left} = (\\(_, second) -> second) $ (,) () $ {right}"),
            _ => line,
        };
    }
    lines.join("\n")
}
