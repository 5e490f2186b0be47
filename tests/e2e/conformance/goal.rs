//! The goals in the comments of a test program, and what they expect. `tests/conformance/README.md`
//! has the format.

use std::path::{Path, PathBuf};

use crate::sandbox::Outcome;

#[derive(Default)]
pub struct Goal {
    pub file: PathBuf,
    pub line: usize,
    pub expression: String,
    pub flags: Vec<String>,
    pub stdin: String,
    pub status: i32,
    pub ordered: bool,
    stderr: String,
    answers: Vec<String>,
}

/// The goals of every program in or below `path`.
pub fn goals_in(path: &Path) -> Vec<Goal> {
    if path.is_dir() {
        let mut entries: Vec<PathBuf> = path.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        entries.sort();
        return entries.iter().flat_map(|entry| goals_in(entry)).collect();
    }
    let mut goals = Vec::new();
    if !path.extension().is_some_and(|suffix| suffix == "curry" || suffix == "lcurry" || suffix == "plural") {
        return goals;
    }
    let mut inside = false;
    for (line, text) in (1..).zip(std::fs::read_to_string(path).unwrap().lines()) {
        match comment(text) {
            Some(text) if let Some(expression) = text.strip_prefix(">>> ") => {
                goals.push(Goal {
                    file: path.to_owned(),
                    line,
                    expression: expression.into(),
                    ..Goal::default()
                });
                inside = true;
            }
            Some(text) if inside => goals.last_mut().unwrap().add(text),
            _ => inside = false,
        }
    }
    goals
}

fn comment(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("---").or_else(|| line.strip_prefix("--"))?;
    rest.strip_prefix(' ').or(rest.is_empty().then_some(""))
}

impl Goal {
    fn add(&mut self, line: &str) {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("@flags", flags) => self.flags = flags.split_whitespace().map(String::from).collect(),
            ("@stdin", json) => self.stdin = serde_json::from_str(json).unwrap(),
            ("@exit", status) => self.status = status.parse().unwrap(),
            ("@stderr", text) => self.stderr = text.into(),
            ("@ordered", _) => self.ordered = true,
            ("@basis", _) => {}
            (mark, _) if mark.starts_with('@') => panic!("{}: unknown mark {mark}", self.file.display()),
            _ => self.answers.push(line.into()),
        }
    }

    pub fn check(&self, outcome: &Outcome) -> Result<(), String> {
        let mut found: Vec<String> = outcome.stdout.lines().map(canonical).collect();
        let mut expected: Vec<String> = self.answers.iter().map(|answer| canonical(answer)).collect();
        if !self.ordered {
            found.sort();
            expected.sort();
        }
        if outcome.status == Some(self.status) && outcome.stderr.contains(&self.stderr) && found == expected {
            return Ok(());
        }
        let Goal { status, answers, stderr, .. } = self;
        Err(format!(
            "expected status {status}, {answers:?} and {stderr:?}, found {:.600}",
            format!("{outcome:?}")
        ))
    }
}

/// An answer without what Curry systems print differently: spacing, parentheses around a negative
/// number, `""` for `[]`, and the names of fresh variables.
fn canonical(answer: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut result, mut variables, mut rest) = (String::new(), Vec::new(), answer);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => literal_length(rest).unwrap_or(1),
            '(' => negative_number_length(rest).unwrap_or(1),
            ' ' => rest.find(|c| c != ' ').unwrap_or(rest.len()),
            _ if is_word(first) => rest.find(|c| !is_word(c) && c != '\'').unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        match first {
            '"' if length == 2 => result += "[]",
            '(' if length > 1 => result += &token[1..length - 1],
            ' ' => result.extend((result.ends_with(is_word) && rest.starts_with(is_word)).then_some(token)),
            '_' if length > 1 => {
                if !variables.contains(&token) {
                    variables.push(token);
                }
                result +=
                    &format!("_{}", variables.iter().take_while(|&&variable| variable != token).count());
            }
            _ => result += token,
        }
    }
    result
}

fn literal_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let closes = byte == text.as_bytes()[0] && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    end.map(|end| end + 2)
}

fn negative_number_length(text: &str) -> Option<usize> {
    let digits = text.strip_prefix("(-")?.split_once(')')?.0;
    (!digits.is_empty() && digits.chars().all(|c| c.is_ascii_digit() || c == '.')).then_some(digits.len() + 3)
}

#[test]
fn only_notation_is_ignored() {
    assert_eq!(canonical(r#"{x=_b} (Just (-1), "", _a, _b)"#), canonical("{x=_x1}(Just -1,[],_x2,_x1)"));
    for (left, right) in [("(_a,_a)", "(_a,_b)"), ("\"a b\"", "\"ab\""), ("S Z", "SZ"), ("' '", "''")] {
        assert_ne!(canonical(left), canonical(right));
    }
}
