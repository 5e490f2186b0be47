//! Finds the modules of a program, and puts them in an order in which each follows its imports.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::Input;
use super::unit::Unit;
use super::{Compiler, Error, former_names, overrides, with_stack_for};
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::graph::components;
use crate::base::name::Symbol;
use crate::base::source::Span;

/// `main` and all that must be compiled with it, with `main` first; and the library's modules that they use.
/// Those do not import the program's own `unfit` modules.
pub fn gather(compiler: &Compiler, main: Input, unfit: &[Symbol]) -> Result<(Vec<Input>, Vec<Unit>), Error> {
    let folders: Vec<PathBuf> =
        own_folders(&main).into_iter().chain(compiler.folders.iter().cloned()).collect();
    let mut sought = FxHashSet::from_iter([main.name]);
    let mut inputs = vec![main];
    let mut from_library = vec![];
    let mut faults = vec![];
    let mut done = 0;
    while let Some(importer) = inputs.get_mut(done) {
        overrides::import_stand_ins(importer);
        let importer = importer.clone();
        for &(name, span) in importer.imports.iter().filter(|import| sought.insert(import.0)) {
            match find(compiler, &folders, &importer, name, span) {
                Ok(Some(input)) => inputs.push(input),
                Ok(None) if compiler.library.has(name) => from_library.push(name),
                Ok(None) => faults.push(missing(compiler, &folders, &importer, name, span)),
                Err(error) => faults.extend_from_slice(error.diagnostics()),
            }
        }
        done += 1;
    }
    if !faults.is_empty() {
        return Err(faults.into());
    }

    let units = overrides::adapt_library(compiler, from_library, unfit, &mut inputs)?;
    Ok((inputs, units))
}

/// The root above `A` if the main module `A.B` lies in `A/B.curry`, and the folder of its file.
pub(super) fn own_folders(main: &Input) -> Vec<PathBuf> {
    let Some(beside) = main.path.as_deref().and_then(Path::parent) else { return vec![] };
    let Some((above, _)) = main.name.as_str().rsplit_once('.') else { return vec![beside.to_owned()] };
    let root_of = |folder: &Path| {
        let root = folder.ancestors().nth(above.split('.').count())?;
        folder.ends_with(relative_path(above)).then(|| root.to_owned())
    };
    let root = root_of(beside).or_else(|| root_of(&Path::new(".").join(beside).canonicalize().ok()?));
    root.into_iter().chain([beside.to_owned()]).collect()
}

fn relative_path(module: &str) -> PathBuf {
    module.split('.').collect()
}

pub(super) fn find(
    compiler: &Compiler,
    folders: &[PathBuf],
    importer: &Input,
    name: Symbol,
    span: Span,
) -> Result<Option<Input>, Error> {
    if name.as_str().contains(['/', '\\']) || compiler.pinned.contains(&name.as_str()) {
        return Ok(None);
    }
    let relative = relative_path(name.as_str());
    let mut passed_over = None;
    for folder in folders {
        for suffix in importer.import_suffixes() {
            let path = folder.join(&relative).with_extension(suffix);
            // A file that is named after a library module may still import that.
            if importer.path.as_ref() == Some(&path) && compiler.library.has(name) {
                continue;
            }
            if overrides::is_installed_stub(name, &path) {
                continue;
            }
            let input = match compiler.read_import(&path) {
                Ok(bytes) => with_stack_for(bytes.len(), || Input::new(compiler, &path, &bytes, name))?,
                Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                    continue;
                }
                Err(error) => {
                    return Err(importer
                        .source
                        .error(span, format!("cannot read {}: {error}", path.display()))
                        .into());
                }
            };
            if input.name != name {
                let message =
                    format!("this is module `{}`, but its file is imported as `{name}`", input.name);
                let fault = input.source.error(input.header.unwrap_or(Span::new(0, 0)), message);
                let fault = fault.hint("give the file and the module the same name");
                // Seen from inside `A/`, the file of `A.X` looks like that of `X`, which may lie further on.
                if input.name.as_str().ends_with(&format!(".{name}")) {
                    passed_over.get_or_insert(fault);
                    continue;
                }
                return Err(fault.into());
            }
            return Ok(Some(input));
        }
    }
    passed_over.filter(|_| !compiler.library.has(name)).map_or(Ok(None), |fault| Err(fault.into()))
}

pub(super) fn missing(
    compiler: &Compiler,
    folders: &[PathBuf],
    importer: &Input,
    name: Symbol,
    span: Span,
) -> Diagnostic {
    let shown =
        |folder: &PathBuf| if folder == Path::new("") { ".".into() } else { folder.display().to_string() };
    let folders: Vec<String> = folders.iter().map(shown).collect();
    let file = relative_path(name.as_str()).with_extension("curry");
    let mut fault = importer.source.error(span, format!("cannot find module `{name}`"));
    let last = |module: Symbol| module.as_str().rsplit('.').next().map(str::to_lowercase);
    let successors = former_names::successors(name.as_str());
    let similar = compiler.library.names().find(|&known| last(known) == last(name));
    let advice = (compiler.adviser)(name.as_str()).filter(|_| successors.is_empty());
    if !successors.is_empty() {
        let imports: Vec<String> = successors.iter().map(|module| format!("`import {module}`")).collect();
        fault = fault.hint(format!("`{name}` is a name from PAKCS 1 or 2; write {}", imports.join(" or ")));
        let lacking = successors.iter().filter(|module| !compiler.library.has(Symbol::new(module)));
        fault = lacking.filter_map(|module| (compiler.adviser)(module)).fold(fault, Diagnostic::hint);
    } else if let Some(hint) = advice.or(similar.map(|similar| format!("the library has `{similar}`"))) {
        fault = fault.hint(hint);
    }
    if similar.is_some() && !name.as_str().contains('.') && compiler.dialect == Dialect::Curry {
        fault = fault.hint("a program from before type classes also needs `--lang report`");
    }
    let file = file.display();
    let folders = folders.join(", ");
    fault.hint(format!("{file} is not in {folders} or the built-in library; -I or CURRYPATH adds folders"))
}

pub fn in_order(inputs: Vec<Input>) -> Result<Vec<Input>, Error> {
    let positions: FxHashMap<Symbol, usize> = inputs.iter().map(|input| input.name).zip(0..).collect();
    let imported =
        |input: &Input| input.imports.iter().filter_map(|import| positions.get(&import.0).copied()).collect();
    let edges: Vec<Vec<usize>> = inputs.iter().map(imported).collect();
    let order = components(&edges);
    let cyclic = order.iter().filter(|group| group.len() > 1 || edges[group[0]].contains(&group[0]));
    let faults: Vec<Diagnostic> = cyclic.map(|group| cycle(&inputs, &edges, group[0])).collect();
    if faults.is_empty() {
        Ok(order.iter().map(|group| inputs[group[0]].clone()).collect())
    } else {
        Err(faults.into())
    }
}

/// The error for the shortest chain of imports from `first` back to it.
fn cycle(inputs: &[Input], edges: &[Vec<usize>], first: usize) -> Diagnostic {
    let mut importers = FxHashMap::default();
    let mut queue = VecDeque::from([first]);
    while let Some(importer) = queue.pop_front() {
        for &import in &edges[importer] {
            importers.entry(import).or_insert_with(|| {
                queue.push_back(import);
                importer
            });
        }
    }
    let backwards =
        std::iter::successors(Some(first), |module| Some(importers[module]).filter(|&up| up != first));
    let mut chain: Vec<Symbol> = backwards.map(|module| inputs[module].name).collect();
    chain.reverse();
    cycle_through(&inputs[first], &chain)
}

/// The error for `input`, which imports the first of a `chain` of modules that ends with itself.
pub(super) fn cycle_through(input: &Input, chain: &[Symbol]) -> Diagnostic {
    let span =
        input.imports.iter().find(|import| import.0 == chain[0]).map_or(Span::new(0, 0), |import| import.1);
    let chain: Vec<&str> = chain.iter().map(|name| name.as_str()).collect();
    let message =
        format!("the imports form a cycle: {} imports {}", input.name, chain.join(", which imports "));
    input.source.error(span, message)
}
