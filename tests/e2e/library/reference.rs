//! Makes `docs/library.md` from the doc comments of the library, and keeps it current.

use std::collections::BTreeMap;
use std::fs;

use crate::sandbox::project;

const INTRODUCTION: &str = "# The library

These modules are built in. They have the API of base 3.4.0 and of [the most used packages](packages.md#everyday-modules);
[a page of its own](migrating.md#the-library) lists where they behave differently from PAKCS.
Every type without functions in it is an instance of `Data`.

This page is made from the doc comments in `stdlib/lib`, by `UPDATE_REFERENCE=1 cargo test --test e2e reference`.
";

#[test]
fn the_reference_is_current() {
    let mut modules: Vec<_> =
        super::api::modules().chain(super::everyday::modules()).map(|(name, _)| name).collect();
    modules.extend(["Control.SetFunctions", "Network.Ports", "Network.Socket"]);
    modules.extend(["CLP.FD", "CLP.FD.Extra", "CLP.R", "CLPB", "CLPFD", "CLPR"]);
    modules[1..].sort_unstable();
    let links: Vec<_> =
        modules.iter().map(|name| format!("[{name}](#{})", name.replace('.', "").to_lowercase())).collect();
    let chapters: String = modules.iter().map(|name| chapter(name)).collect();
    let (page, path) =
        (format!("{INTRODUCTION}\n{}\n{chapters}", links.join(" ·\n")), project("docs/library.md"));
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == page,
        "docs/library.md is stale; run this test with UPDATE_REFERENCE=1"
    );
}

fn chapter(module: &str) -> String {
    let source =
        fs::read_to_string(project(&format!("stdlib/lib/{}.curry", module.replace('.', "/")))).unwrap();
    let (comment, rest) = source.split_once("\nmodule ").unwrap();
    let (header, body) = rest.split_once(") where\n").unwrap();
    let header: String = header.lines().map(|line| line.split("-- ").next().unwrap()).collect();
    let exports: Vec<&str> = header.split_once('(').unwrap().1.split(',').map(str::trim).collect();
    let comment = comment.lines().filter(|line| line.starts_with("--"));
    let comment: Vec<_> = comment.map(|line| line.trim_start_matches(['-', '|', ' '])).collect();
    let mut text = format!("\n## {module}\n\n{}\n", comment.join("\n"));

    let mut unlisted = exports.clone();
    for (index, section) in body.split("\n-- * ").enumerate() {
        let rows: String =
            declarations(section).iter().filter_map(|each| row(each, &exports, &mut unlisted)).collect();
        if !rows.is_empty() {
            let heading = if index == 0 {
                String::new()
            } else {
                format!("\n### {}\n", section.lines().next().unwrap())
            };
            text += &format!("{heading}\n| Declaration | Meaning |\n|---|---|\n{rows}");
        }
    }
    text += &paragraph("From other modules", unlisted.iter().map(|name| format!("`{name}`")).collect());
    text += &paragraph("Fixities", body.lines().filter(|line| line.starts_with("infix")).map(code).collect());
    text + &paragraph("Instances", instances(body))
}

/// Each doc comment, with the head of the declaration that follows it. An undocumented one has no text.
fn declarations(section: &str) -> Vec<(String, String)> {
    let (mut found, mut comment) = (Vec::<(String, String)>::new(), String::new());
    for line in section.lines() {
        let is_head = ["class ", "data ", "external data ", "newtype ", "type "]
            .iter()
            .any(|word| line.starts_with(word));
        if let Some(text) = line.trim_start().strip_prefix("-- ") {
            comment += text.strip_prefix('|').unwrap_or(&format!(" {text}"));
        } else if line.starts_with("  deriving ") {
            found.last_mut().unwrap().1 += &line[1..];
        } else if is_head || line.contains(" :: ") && (!line.starts_with(' ') || !comment.is_empty()) {
            found.push((std::mem::take(&mut comment).trim().into(), line.trim_end_matches(" where").into()));
        } else {
            comment.clear();
        }
    }
    found
}

/// The row of an exported declaration or of a method. Its names leave `unlisted`.
fn row(
    (comment, declaration): &(String, String),
    exports: &[&str],
    unlisted: &mut Vec<&str>,
) -> Option<String> {
    let declaration = declaration.strip_prefix("external ").unwrap_or(declaration);
    let (keyword, rest) = declaration.split_once(' ')?;
    let (names, shown): (Vec<String>, _) = match keyword {
        "" => return Some(format!("| &emsp;{} | {comment} |\n", code(rest).replace('|', "\\|"))),
        "class" | "data" | "newtype" | "type" => {
            let name = rest.rsplit("=> ").next()?.split(' ').next()?;
            let is_abstract = keyword != "type" && exports.contains(&name);
            let shown =
                if is_abstract { format!("data {}", rest.split(" = ").next()?) } else { declaration.into() };
            (vec![name.into(), format!("{name} (..)")], shown)
        }
        _ => (declaration.split(" :: ").next()?.split(", ").map(String::from).collect(), declaration.into()),
    };
    names.iter().find(|name| exports.contains(&name.as_str()))?;
    assert!(!comment.is_empty(), "`{declaration}` has no doc comment");
    unlisted.retain(|export| names.iter().all(|name| name != export));
    Some(format!("| {} | {} |\n", code(&shown).replace('|', "\\|"), comment.replace('|', "\\|")))
}

/// Those that are not derived, by class.
fn instances(body: &str) -> Vec<String> {
    let mut by_class = BTreeMap::<&str, Vec<String>>::new();
    for line in body.lines().filter_map(|line| line.strip_prefix("instance ")) {
        let (class, subject) = line.rsplit("=> ").next().unwrap().split_once(' ').unwrap();
        by_class.entry(class).or_default().push(code(subject.trim_end_matches(" where")));
    }
    by_class.iter().map(|(class, subjects)| format!("{class} for {}", subjects.join(", "))).collect()
}

fn paragraph(title: &str, items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!("\n{title}:\n{}.\n", items.join(";\n")) }
}

fn code(text: &str) -> String {
    format!("`{}`", text.replace('`', "").split_whitespace().collect::<Vec<_>>().join(" "))
}
