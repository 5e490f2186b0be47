//! Errors as you type.

use serde_json::{Value, json};

use super::{Editor, each};

fn next_diagnostics(editor: &mut Editor, file: &str) -> Value {
    let uri = editor.client.uri(file);
    editor.client.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
}

#[test]
fn an_unsaved_buffer_counts_for_its_importers() {
    let files = [
        ("Lib.curry", "value = True\n"),
        ("Middle.curry", "import Lib\nsame = value\n"),
        ("Main.curry", "import Middle\nmain = not same\n"),
    ];
    let mut editor = Editor::with(&files);
    assert_eq!(editor.diagnostics, json!([]));
    editor.set("value = 'c'\nbroken = (\n");
    assert_eq!(each(&editor.diagnostics, "message"), ["expected an expression, found the end of the text"]);
    assert_eq!(
        each(&next_diagnostics(&mut editor, "Main.curry"), "message"),
        ["expected `Bool`, found `Char`"]
    );

    let document = json!({ "textDocument": { "uri": editor.client.uri("Lib.curry") } });
    editor.client.notify("textDocument/didClose", document);
    assert_eq!(next_diagnostics(&mut editor, "Lib.curry"), json!([]));
    assert_eq!(next_diagnostics(&mut editor, "Main.curry"), json!([]));
}

#[test]
fn a_faulty_import_is_shown_until_its_file_is_mended() {
    let mut editor =
        Editor::with(&[("Main.curry", "import Lib\nmain = value\n"), ("Lib.curry", "value = qqq\n")]);
    assert_eq!(editor.diagnostics, json!([]));
    assert_eq!(each(&next_diagnostics(&mut editor, "Lib.curry"), "message"), ["unknown name `qqq`"]);
    editor.sandbox.write("Lib.curry", "value = 'c'\n");
    let changes = json!({ "changes": [{ "uri": editor.client.uri("Lib.curry"), "type": 2 }] });
    editor.client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(next_diagnostics(&mut editor, "Lib.curry"), json!([]));
}

#[test]
fn positions_count_utf16_units_whatever_the_line_ends() {
    let mut editor = Editor::with(&[("a folder/Main.curry", "f = 'a'\r\n\r\ng =\t(\"😀é\", qqq)\r\n")]);
    let [start, end] = [12, 15].map(|character| json!({ "line": 2, "character": character }));
    assert_eq!(editor.diagnostics[0]["range"], json!({ "start": start, "end": end }));
    assert_eq!(editor.client.change(editor.file, Some([&start, &end]), "f"), json!([]));
    let found = editor.client.ask("definition", editor.file, &start, "");
    assert_eq!(editor.shown(&found["result"]), "a%20folder/Main.curry:0:0");
}

#[test]
fn literate_files_and_the_dialect_of_the_report() {
    let mut editor =
        Editor::with(&[("Main.lcurry", "Prose, é.\n\n> -- | One.\n> one = 'a'\n> two = not one\n")]);
    assert_eq!(editor.diagnostics[0]["range"]["start"], editor.position("not §one"));
    assert!(editor.hover("not §one").contains("one :: Char\n```\n\nOne."));
    let mut editor = Editor::with_flags(&["--lang", "report"], &[("Main.curry", "class x = x +. 1.0\n")]);
    assert_eq!(editor.diagnostics, json!([]));
    assert!(editor.hover("§class").contains("class :: Float -> Float"));
}

#[cfg(unix)]
#[test]
fn no_preprocessor_is_run() {
    use std::os::unix::fs::PermissionsExt;

    let mut editor = Editor::with(&[("Main.curry", ""), ("tool", "#!/bin/sh\ntouch \"$0.ran\"\n")]);
    let tool = editor.sandbox.path("tool");
    std::fs::set_permissions(&tool, std::fs::Permissions::from_mode(0o755)).unwrap();
    editor.set(&format!("{{-# OPTIONS_FRONTEND -F --pgmF={} #-}}\nmain = 'c'\n", tool.display()));
    assert!(editor.hover("§main =").contains("main :: Char"));
    assert!(!editor.sandbox.path("tool.ran").exists());
}
