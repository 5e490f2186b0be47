//! `.fcy` files as inputs.

use std::path::Path;
use std::sync::Arc;

use super::back_end::BackEnd;
use super::flat_input::goal_by_name;
use super::input::{Input, Lowered};
use super::modules::Modules;
use super::{Compiler, Error};
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::flat::Module;
use crate::flat::uniform::Environment;
use crate::notations::flatcurry::{self, EXTERNALS, Loaded, Surroundings};

struct FlatCurryProgram {
    source: Arc<Source>,
    loaded: Loaded,
}

pub fn read(compiler: &Compiler, path: &Path, source: Arc<Source>) -> Result<Input, Error> {
    let library = Modules::new(compiler.library.closure(vec![Symbol::new(EXTERNALS)], |_| false));
    let back_end = BackEnd::new(compiler, &library, source.file());
    let surroundings = Surroundings {
        folders: &compiler.folders,
        read: &*compiler.loader,
        library_arity: &|name| back_end.arity(name),
        is_library_module: &|name| compiler.library.reserves(name),
    };
    let loaded = flatcurry::load(path, &source, &surroundings)?;
    Ok(Input::lowered(source.clone(), FlatCurryProgram { source: source.clone(), loaded }))
}

impl Lowered for FlatCurryProgram {
    fn module(&self) -> &Module {
        &self.loaded.module
    }

    fn with_goal(&self, goal: Option<&Source>) -> Result<Module, Error> {
        goal_by_name(self.loaded.module.clone(), &self.source, goal)
    }

    fn included_bytes(&self) -> usize {
        self.loaded.imported_bytes
    }

    fn import_suffixes(&self) -> &'static [&'static str] {
        &[]
    }
}
