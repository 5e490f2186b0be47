//! Runs the commands that the README and the manual show.
//!
//! A page runs from top to bottom in a folder with a copy of `examples/`. In a `console` block each
//! `$ command` is followed by what it prints, where `...` stands for any text. In an `sh` block each line
//! must succeed. A block is written to a file if the name follows its language, or is its opening comment.

use std::path::Path;

use crate::installing::site::publish;
use crate::sandbox::{Outcome, Sandbox, project};

/// Commands that need the checkout, a release build or a cluster.
const NOT_RUN: [&str; 6] = ["cargo ", "git ", "sbatch ", ".ci/", "benches/", "cc "];

#[test]
fn every_command_runs_as_written() {
    let pages = [".", "docs"]
        .into_iter()
        .flat_map(|folder| project(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|suffix| suffix == "md"));
    let faults: Vec<String> = pages.filter_map(|page| check_page(&page).err()).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

fn check_page(page: &Path) -> Result<(), String> {
    let text = std::fs::read_to_string(page).map_err(|error| format!("{}: {error}", page.display()))?;
    if text.contains("| parallel ")
        && std::process::Command::new("parallel").arg("--version").output().is_err()
    {
        eprintln!("{} is not checked, since GNU parallel is not installed", page.display());
        return Ok(());
    }
    let sandbox = Sandbox::new();
    Outcome::of(sandbox.command("cp").arg("-R").arg(project("examples")).arg("."), "").output();
    if text.contains("$ cvm add") {
        publish_colouring(&sandbox);
    }
    let mut shell = Shell { sandbox, setup: String::from("exec 2>&1\n") };
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap_or((block, ""));
        let checked = match info.split_once(' ').unwrap_or((info, "")) {
            ("console", "") => format!("\n{body}").split("\n$ ").skip(1).try_for_each(|step| {
                let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
                shell.check(command, |outcome| matches(expected.trim_end(), outcome.stdout.trim_end()))
            }),
            ("sh", "") => body
                .replace("\\\n", "")
                .lines()
                .try_for_each(|command| shell.check(command, |outcome| outcome.status == Some(0))),
            (_, named) => {
                if let Some(file) = Some(named).filter(|name| !name.is_empty()).or(commented_name(body)) {
                    shell.sandbox.write(file, format!("{body}\n"));
                }
                Ok(())
            }
        };
        checked.map_err(|fault| format!("{}: {fault}", page.display()))?;
    }
    Ok(())
}

/// Makes the library of `examples/timetable` the only package of the index.
fn publish_colouring(sandbox: &Sandbox) {
    let source = sandbox.read("examples/timetable/.cpm/packages/colouring-1.0.0/src/Graph/Colouring.curry");
    let files = [("src/Graph/Colouring.curry", str::from_utf8(&source).unwrap())];
    publish(sandbox, "colouring", "1.0.0", r#""synopsis": "Colours the nodes of a graph""#, &files);
}

/// `Main.curry`, if the first line is `-- Main.curry`.
fn commented_name(body: &str) -> Option<&str> {
    let (mark, name) = body.lines().next()?.split_once(' ')?;
    (matches!(mark, "--" | "---" | ";") && name.contains('.') && !name.contains(' ')).then_some(name)
}

struct Shell {
    sandbox: Sandbox,
    /// What earlier commands did to the shell itself.
    setup: String,
}

impl Shell {
    fn check(&mut self, command: &str, is_right: impl Fn(&Outcome) -> bool) -> Result<(), String> {
        let command = command.replace("cargo run --release -- ", "cvm ");
        if NOT_RUN.iter().any(|start| command.starts_with(start)) {
            return Ok(());
        }
        let outcome =
            Outcome::of(self.sandbox.command("bash").arg("-c").arg(self.setup.clone() + &command), "");
        if command.starts_with("cd ") || command.starts_with("export ") {
            self.setup += &format!("{}\n", command.split("&&").next().unwrap_or_default());
        }
        if is_right(&outcome) {
            Ok(())
        } else {
            Err(format!("`{command}` gives status {:?} and\n{}", outcome.status, outcome.stdout))
        }
    }
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == text };
    let Some(text) = text.strip_prefix(start) else { return false };
    (0..=text.len()).filter_map(|at| text.get(at..)).any(|text| matches(rest, text))
}

#[test]
fn dots_stand_for_any_text() {
    assert!(matches("a...c...", "ab\nbc") && matches("a", "a"));
    assert!(!matches("a...c", "abcd") && !matches("a", "ab") && !matches("b...", "ab"));
}
