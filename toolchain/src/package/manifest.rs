//! The fields of a `package.json`. Each is checked when it is asked for, so a fault stops only what needs it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use compiler::{Diagnostic, Severity};
use serde_json::Value;

#[cfg(feature = "install")]
use super::version::Version;
use crate::Result;
use crate::project::placed;

/// The name of the file.
pub const MANIFEST: &str = "package.json";

/// For each name, a range as it is written.
pub type Dependencies = BTreeMap<String, String>;

pub struct Manifest {
    path: PathBuf,
    pub fields: Value,
}

impl Manifest {
    pub fn parse(path: &Path, text: &str) -> Result<Manifest> {
        Ok(Manifest { path: path.into(), fields: parse_json(path, text)? })
    }

    /// For a copy of a package that has no manifest.
    pub fn empty(path: &Path) -> Manifest {
        Manifest { path: path.into(), fields: Value::Null }
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.fields[key].as_str().filter(|text| !text.is_empty())
    }

    #[cfg(feature = "install")]
    pub fn version(&self) -> Option<Version> {
        Version::parse(self.text("version")?)
    }

    pub fn dependencies(&self) -> Result<Dependencies> {
        let all: Option<Dependencies> =
            serde_json::from_value(self.fields["dependencies"].clone()).map_err(|_| {
                self.fault("`dependencies` must give a range of versions, as a string, for each name")
            })?;
        Ok(all.unwrap_or_default())
    }

    /// A list of strings in `object`. As in CPM, an empty one counts as absent.
    pub fn texts(&self, object: &Value, key: &str) -> Result<Option<Vec<String>>> {
        let texts: Option<Vec<String>> = serde_json::from_value(object[key].clone())
            .map_err(|_| self.fault(format!("`{key}` must be a list of strings")))?;
        Ok(texts.filter(|texts| !texts.is_empty()))
    }

    /// The entries of a field that holds one or a list.
    pub fn entries(&self, key: &str) -> &[Value] {
        match &self.fields[key] {
            Value::Null => &[],
            Value::Array(entries) => entries,
            entry => std::slice::from_ref(entry),
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::about_file(&self.path.to_string_lossy(), message.into())
    }

    pub fn warning(&self, message: String) -> Diagnostic {
        let mut warning = self.fault(message);
        warning.severity = Severity::Warning;
        warning
    }
}

/// Whether `name` can be that of a package or an executable. Such names become parts of paths and addresses.
pub fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// JSON, in whose strings any character may stand.
pub fn parse_json(path: &Path, text: &str) -> Result<Value> {
    let strict = strict_json(text);
    serde_json::from_str(&strict).map_err(|error| {
        let lines_before = strict.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.split('\n').count();
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let cause = error.to_string();
        let cause = cause.split(" at line").next().unwrap_or("");
        let fault = Diagnostic::about_file(&path.to_string_lossy(), format!("this is not JSON: {cause}"));
        placed(fault, text, line, column)
            .hint("JSON takes only plain quotes and spaces, no comments, and no comma after a last item")
            .into()
    })
}

/// `text` with spaces for the line breaks and other control characters in its strings. Offsets stay.
pub fn strict_json(text: &str) -> String {
    let mut in_string = false;
    let mut is_escaped = false;
    let blanked = |c: char| {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = in_string && c == '\\' && !is_escaped;
        if in_string && c < ' ' { ' ' } else { c }
    };
    text.chars().map(blanked).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_break_in_a_string_does_not_move_a_later_error() {
        let parse = |text| parse_json(Path::new(MANIFEST), text).map_err(|error| error.to_string());
        assert_eq!(parse("{\"a\": \"x\\\"\n\\\\\",\n\"b\": 1}").unwrap()["a"], "x\" \\");
        assert!(parse("{\"a\": \"x\ny\",\n \"ä\": }").unwrap_err().contains("package.json:3:7:"));
    }
}
