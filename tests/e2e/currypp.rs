//! The pragma for `currypp`: contracts that cannot be checked, and integrated code.

use crate::sandbox::Sandbox;

fn pragma(options: &str) -> String {
    format!("{{-# OPTIONS_FRONTEND -F {options} #-}}\n")
}

#[test]
fn a_contract_that_does_not_fit_is_left_out_and_the_others_are_checked() {
    let text = "same :: a -> a\nsame x = x\nsame'pre :: Ord a => a -> Bool\nsame'pre x = x < x\n\
                half :: Int -> Int\nhalf n = n `div` 2\nhalf'pre :: Int -> Bool\nhalf'pre = even\n";
    let sandbox = Sandbox::with("M.curry", pragma("--pgmF=currypp") + text);
    sandbox.cvm(&["run", "M.curry", "-e", "same 1"]).prints("1\n");
    sandbox.cvm(&["run", "M.curry", "-e", "half 1"]).fails(1, "the precondition of `half` is violated");
    let checked = sandbox.cvm(&["check", "-Wall", "M.curry"]);
    checked.fails(0, "`same'pre` is not checked at calls");
    assert_eq!(checked.stderr.matches("warning").count(), 1, "{}", checked.stderr);
    sandbox.write("Importer.curry", "import M\nmain = half 3\n");
    sandbox.cvm(&["run", "Importer.curry"]).fails(1, "the precondition of `half` is violated");
    sandbox.write("M.curry", pragma("--pgmF=currypp --optF=defaultrules") + text);
    sandbox.cvm(&["run", "Importer.curry"]).prints("1\n");
    sandbox.write("M.curry", pragma("--pgmF=currypp") + text + "wrong = not 'x'\n");
    sandbox.cvm(&["check", "M.curry"]).fails(3, "M.curry:10:");
}

#[test]
fn checking_at_calls_does_not_refute_a_lazy_specification() {
    let text =
        "twice, twice'spec :: [Bool] -> [Bool]\ntwice xs = xs ++ xs\ntwice'spec xs = concat [xs, xs]\n";
    let sandbox = Sandbox::with("M.curry", pragma("--pgmF=currypp --optF=contracts") + text);
    assert!(sandbox.cvm(&["test", "M.curry"]).output().ends_with("1 passed, 0 failed\n"));
}

#[cfg(unix)]
#[test]
fn integrated_code_goes_to_an_installed_currypp_and_to_no_other_program() {
    use serde_json::json;

    let sandbox =
        Sandbox::with("Text.curry", pragma("--pgmF=currypp --optF=foreigncode") + "text = ``shout hello''\n");
    sandbox.write("Main.curry", "import Text\nmain = putStrLn text\n");
    let stand_in =
        "#!/bin/sh\necho \"$1 $4\" >> calls\nsed \"s/..shout \\(.*\\)''/\\\"\\1!\\\"/\" \"$2\" > \"$3\"\n";
    sandbox.write("currypp", stand_in);
    sandbox.shell("chmod +x currypp; mkdir bin; ln -s $(command -v cvm sed) bin").output();
    let with_path = |path: &str, command: &str| sandbox.shell(&format!("PATH={path} cvm {command}"));
    let outcome = with_path(".:$PWD/bin", "run Main.curry");
    outcome.fails(3, "Text.curry:2:8");
    outcome.fails(3, "`cvm install currypp`");

    sandbox.shell("cp currypp bin; cp currypp bin/other").output();
    with_path("$PWD/bin", "run Main.curry").prints("hello!\n");
    for options in ["--pgmF=other", "--pgmF=./currypp", "--pgmF=currypp --optF=contracts"] {
        sandbox.write("Other.curry", pragma(options) + "text = ``shout hello''\n");
        with_path("$PWD/bin", "check Other.curry").fails(3, "Other.curry:2:");
    }
    sandbox.write("Plain.curry", pragma("--pgmF=currypp") + "-- ``quoted''\nmain = \"``\"\n");
    with_path("$PWD/bin", "run Plain.curry").prints("\"``\"\n");
    let file = format!("file://{}", sandbox.path("Main.curry").display());
    let text = String::from_utf8(sandbox.read("Main.curry")).unwrap();
    let document = json!({"uri": file, "languageId": "curry", "version": 1, "text": text});
    let session = [
        json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"jsonrpc": "2.0", "method": "initialized", "params": {}}),
        json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}}),
        json!({"jsonrpc": "2.0", "id": 2, "method": "textDocument/documentSymbol", "params": {"textDocument": document}}),
    ];
    let framed =
        session.map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len()));
    sandbox.write("session", framed.concat());
    assert!(with_path("$PWD/bin", "lsp < session").stdout.contains("\"name\":\"main\""));
    assert_eq!(sandbox.read("calls"), b"./Text.curry foreigncode\n");

    sandbox.write("bin/currypp", "#!/bin/sh\necho unknown language >&2\nexit 4\n");
    with_path("$PWD/bin", "run Main.curry").fails(3, "unknown language");
}
