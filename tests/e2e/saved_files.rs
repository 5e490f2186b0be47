//! Files as people save them.

use crate::sandbox::Sandbox;

/// Each prints the same, has a letter beyond ASCII, and is indented so that tabs can stand for blanks.
const SAMPLES: [(&str, &str); 6] = [
    (
        "curry",
        "-- café\nmain :: Int\nmain = code\n  where\n        code = ord letter\n          where letter = 'é'\n",
    ),
    ("lcurry", "Café.\n\n> main :: Int\n> main =\n>         ord 'é'\n"),
    ("flat", "-- café\nmodule Main\n\nmain() =\n        Prelude.ord('é')\n"),
    ("plural", "--- café\n(plural Main is\n        code(é) -> 233 .\n        main -> code(é) .\nendp)\n"),
    (
        "fcy",
        "{- café -} Prog \"Main\" [] []\n        [Func (\"Main\",\"main\") 0 Public (TVar 0) (Rule [] (Lit (Intc 233)))] []\n",
    ),
    ("casm", "; café\nexport function main\n        primitive code, Prelude.ord('é')\n        return code\n"),
];

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let crlf = text.replace('\n', "\r\n");
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{crlf}").encode_utf16().flat_map(order).collect();
    vec![
        ("clean", text.into()),
        ("BOM", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(u16::to_le_bytes)),
        ("UTF-16 BE", utf16(u16::to_be_bytes)),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace("        ", "\t").into()),
        ("trailing blanks", text.replace('\n', " \t\n").into()),
        ("no final newline", text.trim_end().into()),
        ("#!", format!("#!/usr/bin/env cvm\n{text}").into()),
        ("BOM and #!", format!("\u{feff}#!/usr/bin/env cvm\r\n{crlf}").into()),
    ]
}

#[test]
fn every_encoding_and_line_end_gives_the_same_answer() {
    for (suffix, text) in SAMPLES {
        for (variant, bytes) in variants(text) {
            let file = format!("Main.{suffix}");
            let outcome = Sandbox::with(&file, bytes).cvm(&["run", &file]);
            assert_eq!(outcome.stdout, "233\n", "{file}, {variant}: {}", outcome.stderr);
        }
    }
}

#[test]
fn so_do_those_of_an_import_and_a_manifest() {
    let sandbox = Sandbox::with("Main.curry", "import Code\nmain = code\n");
    let modules = variants("code =\n        ord 'é'\n");
    let manifests = variants("{\n        \"sourceDirs\": [\"café\"]\n}\n");
    for ((variant, module), (_, manifest)) in modules.into_iter().zip(manifests) {
        sandbox.write("café/Code.curry", module);
        if !variant.contains("#!") {
            sandbox.write("package.json", manifest);
        }
        let outcome = sandbox.cvm(&["run", "Main.curry"]);
        assert_eq!(outcome.stdout, "233\n", "{variant}: {}", outcome.stderr);
    }
}

#[test]
fn any_path_will_do() {
    for (suffix, text) in SAMPLES {
        for file in [format!("my files/Übung 1 (neu).{suffix}"), format!("MAIN.{}", suffix.to_uppercase())] {
            let sandbox = Sandbox::with(&file, text);
            sandbox.cvm(&["run", &file]).prints("233\n");
            sandbox.cvm(&["compile", &file, "-o", "ÜBUNG 1.CBC"]).prints("");
            sandbox.cvm(&["run", "ÜBUNG 1.CBC"]).prints("233\n");
        }
    }
}

#[test]
fn an_error_has_the_same_place_in_every_variant() {
    for (variant, bytes) in variants("-- é\nmain =\n        nothing\n") {
        let line = if variant.contains("#!") { 4 } else { 3 };
        Sandbox::with("Main.curry", bytes)
            .cvm(&["run", "Main.curry"])
            .fails(3, &format!("Main.curry:{line}:9:"));
    }
}

#[test]
fn what_a_word_processor_leaves_is_understood_or_named() {
    for (suffix, text) in SAMPLES.into_iter().filter(|(suffix, _)| *suffix != "casm") {
        let file = format!("Main.{suffix}");
        let run = |bytes: &[u8]| Sandbox::with(&file, bytes).cvm(&["run", &file]);
        let outcome = run(text.replace("        ", "       \u{a0}").as_bytes());
        if outcome.stdout != "233\n" {
            outcome.fails(3, "non-breaking space");
        }
        let quoted = text.replace("        ", "        \u{201c}");
        run(quoted.as_bytes()).fails(3, "typographic quote");
        let windows: Vec<u8> = quoted.chars().map(|c| u8::try_from(c).unwrap_or(0x93)).collect();
        run(&windows).fails(3, "typographic quote");
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_understood_or_named() {
    let sandbox = Sandbox::with("Source.cbc", SAMPLES[0].1);
    sandbox.cvm(&["run", "Source.cbc"]).fails(3, "not a cvm bytecode file");
    sandbox.shell("cvm compile -e 1 -o Bytecode.curry && cvm run Bytecode.curry").prints("1\n");
    sandbox.write("Main.curry", SAMPLES[0].1);
    sandbox.casm(&["Main.curry"]).fails(3, "use `cvm compile`");
}
