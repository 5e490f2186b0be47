//! Tests of the front end alone, against the sources of the library.

mod diagnostics;
mod fuzz;
mod inference;
mod sizes;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::*;
use crate::base::name::Name;
use crate::base::source::Source;

/// The interfaces of the whole library.
static LIBRARY: LazyLock<Vec<Interface>> = LazyLock::new(|| {
    let root = project().join("stdlib/lib");
    let mut loaded = Vec::new();
    files_under(&root).iter().for_each(|file| load(file, &root, &mut loaded));
    loaded
});

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let expand = |path: PathBuf| if path.is_dir() { files_under(&path) } else { vec![path] };
    entries
        .into_iter()
        .flat_map(expand)
        .filter(|path| path.extension().is_some_and(|suffix| suffix == "curry"))
        .collect()
}

fn load(file: &Path, root: &Path, loaded: &mut Vec<Interface>) {
    let source = Source::decode(&file.to_string_lossy(), &std::fs::read(file).unwrap());
    let header =
        read_header(&source, Dialect::Curry).unwrap_or_else(|errors| panic!("{}", rendered(&errors)));
    if loaded.iter().any(|interface| Some(interface.name()) == header.name.map(|(name, _)| name)) {
        return;
    }
    for (import, _) in header.imports {
        load(&root.join(import.as_str().replace('.', "/") + ".curry"), root, loaded);
    }
    let compiled = compile_against(&source, Dialect::Curry, loaded)
        .unwrap_or_else(|errors| panic!("{}", rendered(&errors)));
    assert!(compiled.warnings.is_empty(), "{}", rendered(&compiled.warnings));
    loaded.push(compiled.interface);
}

fn options(dialect: Dialect) -> Options<'static> {
    Options {
        name: Symbol::new("Test"),
        dialect,
        warnings: Some(WarningOptions::default()),
        marks: false,
        library: &Vec::new,
    }
}

fn compile(program: &str) -> Result<Compiled, Vec<Diagnostic>> {
    compile_against(&Source::new("Test.curry", program), Dialect::Curry, &LIBRARY)
}

/// Also checks that what is accepted is a well-formed flat program that agrees with the interfaces.
fn compile_against(
    source: &Source,
    dialect: Dialect,
    interfaces: &[Interface],
) -> Result<Compiled, Vec<Diagnostic>> {
    let library = || interfaces.to_vec();
    let options = Options { library: &library, ..options(dialect) };
    let compiled = compile_module(source, &options, interfaces)?;
    let arity = |name: Name| interfaces.iter().find(|interface| interface.name() == name.module)?.arity(name);
    if let Err(fault) = flat::check(&mut compiled.flat.clone(), Some(&arity)) {
        panic!("{fault:?} in {}", source.file());
    }
    Ok(compiled)
}

fn rendered(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect()
}
