//! The cache saves work, and never changes a result.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::Sandbox;

/// A program of three modules, whose main one is large enough to be cached.
fn program() -> Sandbox {
    let padding = "-- padding\n".repeat(500);
    let sandbox = Sandbox::with("Main.curry", format!("import A\nimport B\nmain = a + b\n{padding}"));
    sandbox.write("A.curry", "a :: Int\na = 1");
    sandbox.write("B.curry", "b :: Int\nb = 10");
    sandbox
}

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    fs::read_dir(sandbox.path(".cache")).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn only_what_changed_is_compiled_again() {
    let sandbox = program();
    let added_by = |arguments: &[&str], answer| {
        let before = entries(&sandbox).len();
        sandbox.cvm(&[&["run", "Main.curry"], arguments].concat()).prints(answer);
        entries(&sandbox).len() - before
    };
    // Each import, the fact that the main module is accepted, and the goal's code.
    assert_eq!(added_by(&[], "11\n"), 4);
    assert_eq!(added_by(&[], "11\n"), 0);
    assert_eq!(added_by(&["-e", "a"], "1\n"), 1);
    assert_eq!(added_by(&["--opt", "0"], "11\n"), 4);
    sandbox.write("A.curry", "a :: Int\na = 1 -- the same code");
    assert_eq!(added_by(&[], "11\n"), 1);
    sandbox.write("A.curry", "a :: Int\na = 2");
    assert_eq!(added_by(&[], "12\n"), 3);
}

#[test]
fn a_change_reaches_through_a_module_that_only_passes_it_on() {
    let sandbox = program();
    sandbox.write("A.curry", "module A (a) where\nimport Deep");
    for value in [1, 2] {
        sandbox.write("Deep.curry", format!("a :: Int\na = {value}"));
        sandbox.cvm(&["run", "Main.curry"]).prints(&format!("1{value}\n"));
    }
}

#[test]
fn a_small_program_leaves_the_cache_alone() {
    let sandbox = Sandbox::with("Main.curry", "main = 1");
    sandbox.cvm(&["run", "Main.curry"]).prints("1\n");
    assert!(!sandbox.path(".cache").exists());
}

#[test]
fn damaged_entries_count_as_missing() {
    let sandbox = program();
    sandbox.cvm(&["run", "Main.curry"]).prints("11\n");
    let (files, mut random) = (entries(&sandbox), fastrand::Rng::with_seed(1));
    for round in 0..9 {
        for file in &files {
            let mut bytes = fs::read(file).unwrap();
            let at = random.usize(..bytes.len());
            match round % 3 {
                0 => bytes[at] ^= 1,
                1 => bytes.truncate(at),
                _ => bytes = fs::read(random.choice(&files).unwrap()).unwrap(),
            }
            fs::write(file, bytes).unwrap();
        }
        sandbox.cvm(&["run", "Main.curry"]).prints("11\n");
    }
}

#[test]
fn an_unusable_or_shared_folder_costs_only_time() {
    let script = "touch file; CVM_CACHE=file/below cvm run Main.curry
        for run in 1 2 3 4; do cvm run Main.curry & done; wait
        for entry in .cache/*; do rm $entry; mkdir $entry; done; cvm run Main.curry
        mkdir locked; chmod a-w locked; CVM_CACHE=locked cvm run Main.curry";
    program().shell(script).prints(&"11\n".repeat(7));
}
