//! FlatCurry, as the standard Curry front end writes it in its formats 2.0 and 3.1, to flat.
//!
//! A module and what it reaches in its imports become one flat module. So a foreign `Prelude.map` is a
//! function of that module, and never meets the library's. Types keep their names, and those that the
//! machine knows must have the usual constructors.

mod expr;
mod file;
mod imports;
mod link;
mod term;
mod types;

use std::io;
use std::path::{Path, PathBuf};

use bumpalo::Bump;

use crate::base::diagnostic::Diagnostic;
use crate::base::name::{Name, Symbol};
use crate::base::source::Source;
use crate::base::stack::with_stack_for;
use crate::flat;

/// The library module that implements the externals of `base`, under their own names.
pub const EXTERNALS: &str = "Curry.Compiler.FlatCurry";

/// Where the rest of a program comes from.
pub struct Surroundings<'a> {
    /// The folders in which imports are sought, after the main file's own tree.
    pub folders: &'a [PathBuf],
    pub read: &'a dyn Fn(&Path) -> io::Result<Vec<u8>>,
    /// The number of parameters of a library function, if it exists.
    pub library_arity: &'a dyn Fn(Name) -> Option<usize>,
    pub is_library_module: &'a dyn Fn(Symbol) -> bool,
}

pub struct Loaded {
    pub module: flat::Module,
    /// The size of the files of its imports.
    pub imported_bytes: usize,
}

impl Drop for Loaded {
    fn drop(&mut self) {
        self.module.functions.drain(..).for_each(|function| function.body.dispose());
    }
}

/// The program whose main module is `source`, read from `path`.
pub fn load(path: &Path, source: &Source, surroundings: &Surroundings) -> Result<Loaded, Diagnostic> {
    let arena = Bump::new();
    let files = imports::gather(file::File::read(source.clone(), &arena)?, path, surroundings, &arena)?;
    let imported_bytes = files[1..].iter().map(|file| file.source.text().len()).sum();
    let size = imported_bytes + source.text().len();
    // After an error, the trees that were lowered so far are dropped by recursion.
    let module = with_stack_for(size, || link::link(&files, surroundings))?;
    Ok(Loaded { module, imported_bytes })
}

#[cfg(test)]
mod tests;
