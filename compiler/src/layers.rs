//! Tests that the folders import one way only.

use std::path::{Path, PathBuf};

/// The parts of a module. Each may import only those before it, which also rules out circles.
const ORDERS: [(&str, &[&str]); 2] = [
    ("", &["base", "flat", "curry", "notations", "driver"]),
    ("curry", &["syntax", "env", "check", "desugar", "front"]),
];

fn entries(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn rust_files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        return entries(&path).into_iter().flat_map(rust_files).collect();
    }
    Vec::from_iter(path.extension().is_some_and(|suffix| suffix == "rs").then_some(path))
}

/// Every path from `crate` or `super` in the code of `module`, made absolute, with its braces multiplied out.
fn paths_in(code: &str, module: &[&str]) -> Vec<Vec<String>> {
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.replace("::", ":");
    let mut paths = Vec::new();
    let mut path: Vec<&str> = Vec::new();
    let mut groups: Vec<Vec<&str>> = Vec::new();
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        path.extend(Some(word).filter(|word| !word.is_empty()));
        match &piece[word.len()..] {
            ":" => {}
            "{" if word.is_empty() => groups.push(path.clone()),
            end => {
                let ups = path.iter().take_while(|&&word| word == "super").count();
                let absolute = match path[..] {
                    ["crate", _, ..] => Some(path[1..].to_vec()),
                    ["super", _, ..] => {
                        Some([&module[..module.len().saturating_sub(ups)], &path[ups..]].concat())
                    }
                    _ => None,
                };
                if path.len() > groups.last().map_or(0, Vec::len) {
                    paths.extend(absolute.map(|path| path.into_iter().map(str::to_owned).collect()));
                }
                if end == "}" {
                    groups.pop();
                }
                path = groups.last().cloned().unwrap_or_default();
            }
        }
    }
    paths
}

/// The paths in the code of `module` that lead to a later part, or round the order through a re-export.
fn backward_imports(code: &str, module: &[&str]) -> Vec<String> {
    let is_backward = |path: &Vec<String>| {
        ORDERS.iter().any(|&(parent, order)| {
            let depth = usize::from(!parent.is_empty());
            let is_inside =
                depth == 0 || module[0] == parent && path.first().is_some_and(|top| top == parent);
            let rank = |part: &str| order.iter().position(|&each| each == part).unwrap_or(order.len());
            let parts = module.get(depth).zip(path.get(depth));
            is_inside && parts.is_some_and(|(own, other)| other != "fuzz_rounds" && rank(other) > rank(own))
        })
    };
    paths_in(code, module).into_iter().filter(is_backward).map(|path| path.join("::")).collect()
}

#[test]
fn folders_import_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (parent, order) in ORDERS {
        for entry in entries(&root.join(parent)) {
            let name = entry.file_stem().unwrap().to_str().unwrap();
            assert!(
                order.contains(&name) || ["lib", "layers", "mod"].contains(&name),
                "`{name}` has no rank"
            );
        }
    }
    for file in ORDERS[0].1.iter().flat_map(|folder| rust_files(root.join(folder))) {
        let stem = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<_> =
            stem.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        let backward = backward_imports(&std::fs::read_to_string(&file).unwrap(), &module);
        assert!(backward.is_empty(), "{} imports {backward:?}", file.display());
    }
}

#[test]
fn a_backward_import_is_found_however_it_is_written() {
    let found = |code| backward_imports(code, &["curry", "env", "types"]);
    assert_eq!(found("fn f() { crate::driver::run(); }"), ["driver::run"]);
    assert_eq!(found("use crate::{base::name, curry::{syntax, check::Scope}};"), ["curry::check::Scope"]);
    assert_eq!(found("use super::super::desugar;"), ["curry::desugar"]);
    assert_eq!(found("use crate::Compiler;"), ["Compiler"]);
    assert!(found("use crate::curry::syntax::Code; use super::interface;").is_empty());
}

/// One that an analysis filled first would keep names that are then freed; see `base/name/temporary.rs`.
#[test]
fn the_front_end_has_no_further_statics() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = ["base", "curry", "driver"].into_iter().flat_map(|folder| rust_files(root.join(folder)));
    let mut statics = Vec::new();
    for file in files.filter(|file| !file.strip_prefix(&root).unwrap().to_string_lossy().contains("tests")) {
        let code = std::fs::read_to_string(&file).unwrap();
        let is_analysing = ["syntax", "env", "check", "front"]
            .iter()
            .any(|part| file.starts_with(root.join("curry").join(part)));
        assert!(
            !is_analysing || !code.contains("builtin::"),
            "{} reaches the statics of flat",
            file.display()
        );
        for line in code.lines() {
            let declared = line.trim_start().trim_start_matches("pub ").strip_prefix("static ");
            statics.extend(declared.and_then(|rest| rest.split(':').next()).map(str::to_owned));
        }
    }
    statics.sort();
    assert_eq!(statics, ["CURRENT", "KNOWN", "RESERVE", "TABLE"]);
}
