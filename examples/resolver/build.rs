//! Compiles the rules, so that the tool itself needs no compiler.

use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/Resolver.curry");
    let rules = compiler::Compiler::new(stdlib::LIBRARY)
        .load("src/Resolver.curry")
        .and_then(|rules| rules.link(None));
    let bytes = rules.unwrap_or_else(|error| panic!("{error}"));
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("resolver.cbc"), bytes)?)
}
