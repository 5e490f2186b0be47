//! `resolver web log`: the newest versions of these packages that work together.

use std::process::ExitCode;

use vm::{Limits, Machine, Program, Term};

static RULES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/resolver.cbc"));

/// A package with the lowest and the highest version that will do.
type Need = (&'static str, u32, u32);

const REGISTRY: &[(&str, u32, &[Need])] = &[
    ("web", 3, &[("json", 2, 2), ("tls", 1, 2)]),
    ("web", 2, &[("json", 1, 2)]),
    ("log", 1, &[("json", 1, 1)]),
    ("json", 2, &[]),
    ("json", 1, &[]),
    ("tls", 2, &[]),
    ("trace", 1, &[("json", 2, 2)]),
];

/// `Resolver.release`: several results are a choice.
fn releases(arguments: &[Term]) -> Result<Vec<Term>, String> {
    let package = arguments.first().and_then(Term::as_str).ok_or("expected the name of a package")?;
    let releases = REGISTRY.iter().filter(|release| release.0 == package);
    let releases: Vec<Term> = releases.map(|&(_, version, needs)| (version, needs.to_vec()).into()).collect();
    if releases.is_empty() { Err(format!("there is no package {package}")) } else { Ok(releases) }
}

fn resolve(packages: &[&str]) -> vm::Result<Option<Vec<(String, u32)>>> {
    let mut machine = Machine::new(&Program::from_static(RULES)?);
    machine.set_limits(Limits::default().steps(10_000_000));
    machine.define("Resolver.release", releases);
    let needs: Vec<_> = packages.iter().map(|&package| (package, 0, u32::MAX)).collect();
    // Answers are lazy, so the search stops at the first.
    machine.call("resolve", &[needs.into()])?.next().map(|answer| answer?.value.to()).transpose()
}

fn main() -> ExitCode {
    let packages: Vec<String> = std::env::args().skip(1).collect();
    match resolve(&packages.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(Some(plan)) => {
            plan.iter().for_each(|(package, version)| println!("{package} {version}"));
            return ExitCode::SUCCESS;
        }
        Ok(None) => eprintln!("no versions of these packages work together"),
        Err(error) => eprintln!("{error}"),
    }
    ExitCode::FAILURE
}

#[test]
fn backtracks_to_versions_that_fit() {
    let plan = |packages| resolve(packages).map(|plan| format!("{plan:?}"));
    assert_eq!(plan(&["web"]).unwrap(), r#"Some([("web", 3), ("json", 2), ("tls", 2)])"#);
    assert_eq!(plan(&["web", "log"]).unwrap(), r#"Some([("web", 2), ("log", 1), ("json", 1)])"#);
    assert_eq!(plan(&["log", "trace"]).unwrap(), "None");
    assert!(plan(&["gui"]).unwrap_err().message().contains("there is no package gui"));
}
