//! Loading a program, with the checks of `--semantics` that depend on the file.

use std::path::Path;

use toolchain::package::{Executable, Package};
use toolchain::{Input, Loaded, Loader, is_plural};

use crate::currypp;
use crate::failure::{Failure, Result, tell};
use crate::host::Batch;
use crate::options::SemanticsFlag;

/// Unlike the default loader, it lets `currypp` run.
pub fn loader() -> Loader {
    let mut loader = Loader::default();
    loader.translator = Some(currypp::translate);
    loader
}

/// What a command that is given no file and no goal means in a package.
pub fn executable_here() -> Result<Option<Executable>> {
    Ok(Package::around(None)?.map(|package| package.main_executable()).transpose()?)
}

pub fn program(
    loader: &Loader,
    semantics: Option<SemanticsFlag>,
    file: Option<&Path>,
    goal: Option<&str>,
) -> Result<Loaded> {
    if semantics.is_some() && !file.is_some_and(is_plural) {
        tell("warning: --semantics applies only to .plural files, and is ignored");
    }
    refuse_comparison(semantics, file)?;
    Ok(loader.program(file, goal, &Batch::default())?)
}

/// Source that is compiled once needs one semantics.
pub fn refuse_comparison(semantics: Option<SemanticsFlag>, file: Option<&Path>) -> Result<()> {
    if semantics == Some(SemanticsFlag::All) && file.is_some_and(|file| Input::of(file) == Input::Source) {
        return Err(Failure::usage("only `cvm run` takes --semantics all"));
    }
    Ok(())
}
