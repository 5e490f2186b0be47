//! Replays the sessions that the manual shows.
//!
//! A `repl` block is a session at the prompt, and a `debug` block one of the command in its first line.
//! What follows a prompt is typed, and the whole block must come back. All `repl`
//! blocks of a page are one session. A block whose language is followed by a file name is written first.

use crate::sandbox::{Outcome, Sandbox, project};

#[test]
fn the_tutorial() {
    check("docs/tutorial.md");
}

#[test]
fn the_page_on_the_repl() {
    check("docs/repl.md");
}

#[test]
fn the_page_on_debugging() {
    check("docs/debugging.md");
}

fn check(page: &str) {
    let (text, sandbox) = (std::fs::read_to_string(project(page)).unwrap(), Sandbox::new());
    let (mut session, mut checked) = (String::new(), 0);
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        match info.split_once(' ').unwrap_or((info, "")) {
            ("repl", "") => session += &format!("{body}\n"),
            ("debug", "") => {
                let (command, transcript) = body.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
                replay(&sandbox, command, transcript);
                checked += 1;
            }
            (_, "") => {}
            (_, file) => sandbox.write(file, format!("{body}\n")),
        }
    }
    replay(&sandbox, "cvm :set +echo +interactive", &session);
    assert!(checked > 0 || !session.is_empty(), "{page} shows no session");
}

#[track_caller]
fn replay(sandbox: &Sandbox, command: &str, transcript: &str) {
    let input: String = transcript.lines().filter_map(typed).map(|line| format!("{line}\n")).collect();
    let outcome = Outcome::of(sandbox.command("bash").args(["-c", &format!("{command} 2>&1")]), &input);
    assert_eq!(outcome.stdout.trim_end(), transcript.trim_end(), "{command}");
}

/// What follows the prompt, if the line has one.
fn typed(line: &str) -> Option<&str> {
    let after = |prompt: &str| line.strip_prefix(prompt);
    let at_name = || {
        line.split_once('>')
            .filter(|(name, _)| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '.'))
    };
    let rest =
        after("More? [Y(es)/n(o)/a(ll)]").or(after("(r)ight or (w)rong?")).or(at_name().map(|parts| parts.1));
    let continued = || line.strip_prefix("       |");
    rest.or_else(continued).map(|rest| rest.strip_prefix(' ').unwrap_or(rest))
}
