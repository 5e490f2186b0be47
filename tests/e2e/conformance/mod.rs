//! Runs every goal of `tests/conformance` in every way that must not change its answers.

pub mod goal;

use std::fmt::Display;
use std::io::Write;

use self::goal::{Goal, goals_in};
use crate::sandbox::{CVM, Outcome, Sandbox, project};

/// The flags that belong to the compiler. Each takes a value.
const COMPILER_FLAGS: [&str; 2] = ["--lang", "--semantics"];

const OTHER_SEARCHES: [[&str; 2]; 4] =
    [["--search", "bfs"], ["--search", "ids"], ["--search", "fair"], ["--threads", "2"]];

/// Collecting at every allocation is slow, so it is for goals that end within this many steps.
const STRESS: [&str; 3] = ["--stress-gc", "--max-steps", "3000"];

macro_rules! folders {
    ($($folder:ident)*) => {$(
        #[test]
        fn $folder() {
            check_folder(concat!("tests/conformance/", stringify!($folder)));
        }
    )*};
}

folders!(constraints language library logic plural reject report search);

/// Emulation is slow, so each goal runs in one way only.
#[test]
#[ignore = "`.ci/ports` runs it, in a build for another processor"]
fn under_an_emulator() {
    let emulator = std::env::var("CVM_EMULATOR").expect("CVM_EMULATOR names the emulator");
    let goals = goals_in(&project("tests/conformance"));
    assert!(!goals.is_empty());
    let fault = |goal: &Goal| {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&emulator);
        command.args([CVM, "run"]).arg(&goal.file).args(["-e", &goal.expression]).args(&goal.flags);
        goal.check(&Outcome::of(&mut command, &goal.stdin)).err().map(|fault| describe(goal, fault))
    };
    let faults: Vec<String> = goals.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} goals fail:\n{}", faults.len(), goals.len(), faults.join("\n"));
}

fn describe(goal: &Goal, fault: String) -> String {
    format!("{}:{}: {}\n    {fault}", goal.file.display(), goal.line, goal.expression)
}

pub fn check_folder(folder: &str) {
    let goals = goals_in(&project(folder));
    assert!(!goals.is_empty());
    let (mut faults, mut unstressed) = (vec![], vec![]);
    for goal in &goals {
        match check(goal) {
            Ok(Checked::Wholly) => {}
            Ok(Checked::WithoutStress) => unstressed.push(format!("{}:{}", file_name(goal), goal.line)),
            Err(fault) => faults.push(describe(goal, fault)),
        }
    }
    if !unstressed.is_empty() {
        let count = format!("{} of {} goals", unstressed.len(), goals.len());
        let notice = format!(
            "{folder}: skipped collector stress for {count}, as too long: {}\n",
            unstressed.join(", ")
        );
        // The harness would hide what `eprintln!` writes in a test that passes.
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    assert!(faults.is_empty(), "{} of {} goals fail:\n{}", faults.len(), goals.len(), faults.join("\n"));
}

fn file_name(goal: &Goal) -> impl Display {
    goal.file.file_name().unwrap().display()
}

/// How far a goal that has shown no fault was checked.
enum Checked {
    Wholly,
    /// It is too long to run under collector stress.
    WithoutStress,
}

fn check(goal: &Goal) -> Result<Checked, String> {
    let source = [goal.file.to_str().unwrap(), "-e", &goal.expression];
    let flags: Vec<&str> = goal.flags.iter().map(String::as_str).collect();
    let run = |arguments: &[&[&str]]| {
        Outcome::of(Sandbox::new().command(CVM).arg("run").args(arguments.concat()), &goal.stdin)
    };
    let expect = |way: &[&str], outcome: Outcome| {
        goal.check(&outcome).map_err(|fault| format!("{}: {fault}", way.join(" ")))
    };

    for level in ["2", "1", "0"] {
        expect(&["--opt", level], run(&[&source, &flags, &["--opt", level]]))?;
    }

    let (for_compiler, for_run) = split_flags(&flags);
    let sandbox = Sandbox::new();
    let compiled = sandbox.cvm(&[&["compile", "-o", "goal.cbc"], &source[..], &for_compiler].concat());
    if compiled.status != Some(0) {
        return expect(&["compile"], compiled).map(|()| Checked::Wholly);
    }
    round_trip(&sandbox.read("goal.cbc"))?;
    let stored = sandbox.path("goal.cbc");
    let stored = [&[stored.to_str().unwrap()], &for_run[..]].concat();
    // Warnings come from the compiler, so a stored program is heard together with it.
    let run = |arguments: &[&[&str]]| {
        let outcome = run(arguments);
        Outcome { stderr: compiled.stderr.clone() + &outcome.stderr, ..outcome }
    };
    let plain = run(&[&stored, &["--stats"]]);
    let plain_steps = steps(&plain);
    expect(&["from .cbc"], plain)?;
    check_native_code(goal, |flags| run(&[&stored, flags]))?;

    if !goal.ordered && !flags.iter().any(|flag| ["--search", "--first", "--depth"].contains(flag)) {
        OTHER_SEARCHES.iter().try_for_each(|search| expect(search, run(&[&stored, search])))?;
    }
    // A goal that sets its own limit is a long one, and the flag cannot be given twice.
    if flags.contains(&"--max-steps") {
        return Ok(Checked::WithoutStress);
    }
    let native = ["off", "eager", "chaos:1"][goal.line % 3];
    let stressed = run(&[&stored, &STRESS, &["--stats", "--native", native]]);
    if stressed.status == Some(4) && stressed.stderr.contains("--max-steps") {
        return Ok(Checked::WithoutStress);
    }
    let stressed_steps = steps(&stressed);
    expect(&STRESS, stressed)?;
    // How workers share a search is left to chance.
    if stressed_steps != plain_steps && !flags.contains(&"--threads") {
        return Err(format!("it takes {plain_steps:?} steps, but {stressed_steps:?} under collector stress"));
    }
    Ok(Checked::Wholly)
}

/// What `--stats` has said.
fn steps(outcome: &Outcome) -> Option<u64> {
    outcome.stderr.lines().find_map(|line| line.strip_prefix("steps:")?.trim().parse().ok())
}

/// Native code changes neither the answers, nor the steps and choices that lead to them.
fn check_native_code(goal: &Goal, run: impl Fn(&[&str]) -> Outcome) -> Result<(), String> {
    let is_excluded = |flag: &String| {
        ["--stats", "--native", "--threads", "--timeout", "--max-heap"].contains(&flag.as_str())
    };
    if goal.flags.iter().any(is_excluded) {
        return Ok(());
    }
    let observe = |mode: &str| {
        let Outcome { status, stdout, stderr, .. } = run(&["--stats", "--native", mode]);
        let is_count = |line: &&str| line.starts_with("steps:") || line.starts_with("choices:");
        (status, stdout, stderr.lines().filter(is_count).collect::<Vec<_>>().join(" "))
    };
    let expected = observe("off");
    for mode in ["eager", &format!("chaos:{}", goal.line)] {
        let found = observe(mode);
        if found != expected {
            return Err(format!("--native {mode} gives {found:?}, and off {expected:?}"));
        }
    }
    Ok(())
}

fn split_flags<'a>(mut flags: &[&'a str]) -> (Vec<&'a str>, Vec<&'a str>) {
    let (mut for_compiler, mut for_run) = (Vec::new(), Vec::new());
    while let Some(&flag) = flags.split_off_first() {
        if COMPILER_FLAGS.contains(&flag) {
            for_compiler.extend([flag, *flags.split_off_first().unwrap()]);
        } else {
            for_run.push(flag);
        }
    }
    (for_compiler, for_run)
}

fn round_trip(bytes: &[u8]) -> Result<(), String> {
    let text = assembler::disassemble(bytes).map_err(|error| format!("disassembling: {error}"))?;
    let again = assembler::assemble(&text).map_err(|error| format!("assembling: {error}"))?;
    if again == bytes { Ok(()) } else { Err("its disassembly gives other bytes".into()) }
}
