//! Finds the `.fcy` files of a module's imports.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::Surroundings;
use super::file::File;
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Source;

/// The folder under a source root into which the front end writes.
const OUTPUT: &str = ".curry";

/// The main file and all that it imports, directly or not.
///
/// The Prelude may be missing, as long as the program uses nothing from it but syntax.
pub fn gather<'a>(
    main: File<'a>,
    path: &Path,
    surroundings: &Surroundings,
    arena: &'a Bump,
) -> Result<Vec<File<'a>>, Diagnostic> {
    let folders = search_path(path, main.module, surroundings.folders);
    let mut seen = FxHashSet::from_iter([main.module]);
    let mut files = vec![main];
    let mut next = 0;
    while let Some(imports) = files.get(next).map(|file| file.imports.clone()) {
        for (module, mention) in imports.into_iter().filter(|(module, _)| seen.insert(*module)) {
            let refuse = |cause| files[next].error(mention.flaw(cause));
            let Some((path, bytes)) = find(module, &folders, surroundings).map_err(refuse)? else {
                if module.as_str() == "Prelude" {
                    continue;
                }
                return Err(refuse(format!("cannot find the module `{module}`")).hint(where_to_put(module)));
            };
            let file = File::read(Source::decode(&path.to_string_lossy(), &bytes), arena)?;
            if file.module != module {
                return Err(refuse(format!("{} holds the module `{}`", path.display(), file.module)));
            }
            files.push(file);
        }
        next += 1;
    }
    Ok(files)
}

pub fn where_to_put(module: Symbol) -> String {
    let file = relative_path(module);
    format!("give `-I DIR` for the folder that holds {0} or {OUTPUT}/{0}", file.display())
}

fn find(
    module: Symbol,
    folders: &[PathBuf],
    from: &Surroundings,
) -> Result<Option<(PathBuf, Vec<u8>)>, String> {
    for path in folders.iter().map(|folder| folder.join(relative_path(module))) {
        match (from.read)(&path) {
            Ok(bytes) => return Ok(Some((path, bytes))),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(error) => return Err(format!("cannot read {}: {error}", path.display())),
        }
    }
    Ok(None)
}

/// A module's name leads only downwards, whatever it holds.
fn relative_path(module: Symbol) -> PathBuf {
    let path: PathBuf = module.as_str().split(['.', '/', '\\', ':']).collect();
    path.with_added_extension("fcy")
}

/// The root of the main file's tree, then each given folder. A folder may hold the files itself or be a
/// source root, whose files lie in `.curry`, or in the same `.curry/SYSTEM` as the main file.
fn search_path(main: &Path, module: Symbol, given: &[PathBuf]) -> Vec<PathBuf> {
    let folder = main.parent().unwrap_or(Path::new(""));
    let own_path = relative_path(module);
    let nesting = own_path.parent().unwrap_or(Path::new(""));
    let levels = if folder.ends_with(nesting) { nesting.components().count() } else { 0 };
    let root = folder.ancestors().nth(levels).unwrap_or(folder);
    let system = std::path::absolute(root.join(".")).ok().and_then(|root| {
        Some(
            Path::new(OUTPUT)
                .join(root.file_name().filter(|_| root.parent().is_some_and(|up| up.ends_with(OUTPUT)))?),
        )
    });
    let outputs: Vec<_> = [PathBuf::new()].into_iter().chain(system).chain([OUTPUT.into()]).collect();
    let roots = [root].into_iter().chain(given.iter().map(PathBuf::as_path));
    roots.flat_map(|root| outputs.iter().map(|output| root.join(output))).collect()
}
