//! Malformed messages, half-typed programs, and long sessions.

use serde_json::{Value, json};

use super::Editor;
use super::client::position_after;
use crate::sandbox::{project, wait};

#[test]
fn malformed_messages_are_refused_and_the_session_goes_on() {
    let mut editor = Editor::with(&[("Main.curry", "f = 'c'\n")]);
    let client = &mut editor.client;
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("[1]", Value::Null, -32600),
        (r#"{"id": 70, "method": 1}"#, json!(70), -32600),
        (r#"{"id": "a", "method": "nonsense"}"#, json!("a"), -32601),
        (r#"{"id": 71, "method": "textDocument/hover", "params": {}}"#, json!(71), -32602),
    ] {
        client.send(body);
        let response = client.wait_for(|message| message.get("error").is_some());
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)));
    }
    for bytes in [
        &b"Content-Length: 99999999999999\r\n\r\n{}"[..],
        b"junk\xff\r\n\r\n",
        b"Content-Length: 1\r\n\r\n{}",
    ] {
        client.send_bytes(bytes);
        assert_eq!(client.wait_for(|message| message.get("error").is_some())["error"]["code"], -32700);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    let beyond = json!({ "line": u32::MAX, "character": u32::MAX });
    assert_eq!(client.ask("hover", "Main.curry", &beyond, "").get("result"), Some(&Value::Null));
    assert_eq!(client.ask("hover", "Absent.curry", &beyond, "").get("result"), Some(&Value::Null));
    assert!(editor.hover("§f").contains("f :: Char"));

    editor.client.request("shutdown", Value::Null);
    editor.client.notify("exit", Value::Null);
    assert_eq!(wait(&mut editor.client.server), Some(0));
}

const QUESTIONS: [&str; 8] = [
    "hover",
    "completion",
    "signatureHelp",
    "definition",
    "references",
    "rename",
    "codeAction",
    "documentSymbol",
];

/// Types a seeded stretch of each example, with the rest of the file below it or not yet there, and asks at each key.
/// With `TYPE_WHOLE_EXAMPLES` set, it types each from its first character to its last. The client fails at a panic.
#[test]
fn typing_the_examples_meets_no_panic() {
    const STRETCH: usize = 120;
    let is_thorough = std::env::var_os("TYPE_WHOLE_EXAMPLES").is_some();
    let mut random = fastrand::Rng::with_seed(19_850_417);
    let mut files: Vec<_> =
        project("examples").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|suffix| suffix == "curry"));
    files.sort();
    let mut editor = Editor::with(&[("Main.curry", "")]);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let start =
            if is_thorough { 0 } else { text.floor_char_boundary(random.usize(..text.len() - STRETCH)) };
        let end = if is_thorough { text.len() } else { text.floor_char_boundary(start + STRETCH) };
        let (below, later) = if random.bool() { (&text[end..], "") } else { ("", &text[end..]) };
        editor.set(&format!("{}{below}", &text[..start]));
        for (at, key) in text[start..end].char_indices() {
            let before = position_after(&text[..start + at]);
            editor.client.change(editor.file, Some([&before, &before]), &key.to_string());
            let cursor = position_after(&text[..start + at + key.len_utf8()]);
            for question in QUESTIONS.iter().filter(|_| is_thorough || random.u8(..3) == 0).chain(&["hover"])
            {
                let response = editor.client.ask(question, editor.file, &cursor, "renamed");
                assert!(response.get("result").is_some() || *question == "rename", "{response}");
            }
        }
        let cursor = position_after(&text[..end]);
        let diagnostics = editor.client.change(editor.file, Some([&cursor, &cursor]), later);
        assert!(
            diagnostics.as_array().unwrap().iter().all(|each| each["severity"] != 1),
            "{file:?}: {diagnostics}"
        );
    }
}

/// Each edit has 2 KB of new names, so keeping them would take 20 MB.
#[test]
fn memory_stays_level_over_ten_thousand_edits() {
    let mut editor = Editor::with(&[("Main.curry", "")]);
    let mut edit = |numbers: std::ops::Range<u32>| {
        for number in numbers {
            let [a, b, c, d] = ['a', 'b', 'c', 'd'].map(|letter| format!("{letter}{number:0>495}"));
            editor.set(&format!("module M{a} where\n{b} {c} {d} = ({c}, {d})\n"));
        }
        editor.hover("§b0");
        editor.client.resident_kilobytes()
    };
    let early = edit(0..500);
    let late = edit(500..10_500);
    assert!(late <= early.map(|early| early + 4000), "from {early:?} KB to {late:?} KB");
}
