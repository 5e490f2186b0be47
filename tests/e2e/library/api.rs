//! Holds the library against `tests/library/base-api.txt`: names, types, fixities and instances.

use std::collections::BTreeSet;

use compiler::name::Symbol;
use compiler::source::Source;
use compiler::{Compiler, front};

const API: &str = include_str!("../../library/base-api.txt");
const CONSTRUCTOR_CLASSES: [&str; 5] = ["Functor", "Applicative", "Alternative", "Monad", "MonadFail"];

/// The name of each module, and its declarations.
pub fn modules() -> impl Iterator<Item = (&'static str, &'static str)> {
    API.split("=\nmodule ").skip(1).map(|section| section.trim_end_matches('=').split_once('\n').unwrap())
}

#[test]
fn every_export_is_there_with_its_type_and_no_other() {
    let of_prelude = names(modules().next().unwrap().1);
    for (module, api) in modules() {
        let client = client(module, api);
        let program = Compiler::new(stdlib::LIBRARY).load_text("Client.curry", &client);
        let program = program.unwrap_or_else(|error| panic!("{module}: {error}"));
        let (scope, _, interfaces) = program.context().unwrap();

        let type_of = |text: &str| front::type_of(&Source::new("", text), scope, &interfaces).unwrap();
        for (index, (name, _)) in signatures(api).iter().enumerate() {
            assert_eq!(type_of(name), type_of(&format!("use{index}")), "{module}: {name}");
        }

        let ours = front::describe_module(Symbol::new(module), &interfaces).unwrap();
        let (found, expected) = (names(&ours), names(api));
        let is_passed_on =
            |name: &str| module != "Prelude" && of_prelude.contains(name) || reexports(api).contains(name);
        let extra: Vec<_> = found.difference(&expected).filter(|name| !is_passed_on(name)).collect();
        assert_eq!(
            (expected.difference(&found).collect(), extra),
            (vec![], vec![]),
            "{module}: missing, extra"
        );
        let own: BTreeSet<_> = fixities(&ours).into_iter().filter(|(name, _)| !is_passed_on(name)).collect();
        assert_eq!(own, fixities(api), "{module}");
    }
}

/// A module that compiles only if `module` exports each name and instance at the listed type.
fn client(module: &str, api: &str) -> String {
    let mut text = format!("import {module}\nimport {module} as Again ({})\n", reexports(api));
    for (index, (name, signature)) in signatures(api).iter().enumerate() {
        text += &format!("use{index} :: {signature}\nuse{index} = {name}\n");
    }
    for (index, instance) in api.lines().filter_map(|line| line.strip_prefix("instance ")).enumerate() {
        let (context, head) = instance.split_at(instance.find("=> ").map_or(0, |at| at + 3));
        let (class, subject) = head.split_once(' ').unwrap();
        let argument = if CONSTRUCTOR_CLASSES.contains(&class) { "z" } else { "" };
        text += &format!("needs{index} :: {class} t => t {argument} -> ()\nneeds{index} _ = ()\n");
        text += &format!("has{index} :: {context}{subject} {argument} -> ()\nhas{index} = needs{index}\n");
    }
    text
}

/// Of functions and methods; the latter get their class as a context.
fn signatures(api: &str) -> Vec<(&str, String)> {
    let mut class = "";
    let mut found = vec![];
    for line in api.lines() {
        match line.trim_start().split_once(" :: ") {
            _ if line.starts_with("class ") => {
                class = line["class ".len()..].rsplit("=> ").next().unwrap().trim_end_matches(" where");
            }
            Some((name, _)) if name.contains(' ') => {}
            Some((name, signature)) if !line.starts_with(' ') => found.push((name, signature.into())),
            Some((name, signature)) => found.push(match signature.split_once(" => ") {
                Some((context, rest)) => (name, format!("({class}, {context}) => {rest}")),
                None => (name, format!("{class} => {signature}")),
            }),
            None => {}
        }
    }
    found
}

/// What a module passes on from others, as an import list.
fn reexports(api: &str) -> String {
    let listed = api.split_once("re-exports ").map_or("", |(_, rest)| rest.split("\n\n").next().unwrap());
    let unqualified = |item: &str| {
        let (name, members) = item.trim().split_at(item.trim().find('(').unwrap_or(item.trim().len()));
        format!("{}{members}", name.rsplit('.').next().unwrap())
    };
    listed.split(',').map(unqualified).collect::<Vec<_>>().join(", ")
}

/// Of types, constructors, fields, classes, methods and functions.
fn names(declarations: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for line in declarations.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        names.extend(words.windows(2).filter(|pair| pair[1] == "::").map(|pair| pair[0]));
        match words.first() {
            Some(&"type") => names.extend([words[1]]),
            Some(&"class") => {
                names.extend([words[words.iter().position(|&word| word == "=>").unwrap_or(0) + 1]])
            }
            Some(&("data" | "newtype")) => {
                names.extend(
                    words
                        .windows(2)
                        .filter(|pair| [words[0], "=", "|"].contains(&pair[0]))
                        .map(|pair| pair[1]),
                );
            }
            _ => {}
        }
    }
    names
}

/// An operator as a signature names it.
fn as_name(operator: &str) -> String {
    if operator.starts_with('`') { operator.replace('`', "") } else { format!("({operator})") }
}

fn fixities(declarations: &str) -> BTreeSet<(String, String)> {
    let lines =
        declarations.lines().filter(|line| line.starts_with("infix") && !line.starts_with("infixl 9"));
    let each = lines.flat_map(|line| {
        let [keyword, precedence, operators] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        operators.split(", ").map(move |operator| (as_name(operator), format!("{keyword} {precedence}")))
    });
    each.collect()
}
