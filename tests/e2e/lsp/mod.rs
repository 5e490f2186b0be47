//! The language server, through its protocol and in a real editor.

mod client;
mod diagnostics;
mod edits;
mod endurance;
mod neovim;
mod questions;

use serde_json::Value;

use self::client::{Client, position_after};
use crate::sandbox::{CVM, Sandbox};

/// A server, with one of the files of its workspace open.
struct Editor {
    client: Client,
    sandbox: Sandbox,
    file: &'static str,
    text: String,
    diagnostics: Value,
}

impl Editor {
    /// Opens the first of the files.
    fn with(files: &[(&'static str, &str)]) -> Self {
        Editor::with_flags(&[], files)
    }

    fn with_flags(flags: &[&str], files: &[(&'static str, &str)]) -> Self {
        let sandbox = Sandbox::new();
        files.iter().for_each(|(file, text)| sandbox.write(file, text));
        let mut client = Client::start(sandbox.command(CVM).arg("lsp").args(flags), &sandbox.path(""));
        let (file, text) = files[0];
        let diagnostics = client.open(file, text);
        Editor { client, sandbox, file, text: text.to_owned(), diagnostics }
    }

    fn set(&mut self, text: &str) {
        self.text = text.to_owned();
        self.diagnostics = self.client.change(self.file, None, text);
    }

    /// The position of the `§` in `place`, which is a part of the text.
    #[track_caller]
    fn position(&self, place: &str) -> Value {
        let start = self.text.find(&place.replace('§', "")).expect(place);
        position_after(&self.text[..start + place.find('§').unwrap()])
    }

    #[track_caller]
    fn ask(&mut self, method: &str, place: &str) -> Value {
        let mut response = self.client.ask(method, self.file, &self.position(place), "");
        assert!(response["error"].is_null(), "{response}");
        response["result"].take()
    }

    /// A location as `FILE:LINE:COLUMN`, counted from 0.
    fn shown(&self, location: &Value) -> String {
        let start = &location["range"]["start"];
        let file = location["uri"].as_str().unwrap().replace(&self.client.uri(""), "");
        format!("{file}:{}:{}", start["line"], start["character"])
    }
}

/// One field of each item of a list.
fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

/// `text` after the protocol's `edits`.
fn edited(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let mut offsets = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
        offsets.find(|&at| position_after(&text[..at]) == *position).unwrap()
    };
    let mut result = text.to_owned();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}
