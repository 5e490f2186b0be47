//! The debugger: runs a goal once, lazily, and then shows the calls of an innermost replay.
//!
//! A [`Debuggee`] is run into a [`Record`], whose replays fill in a [`CallTree`]. An [`Inquiry`] finds the
//! faulty rule in that by questions.

mod calls;
mod inquiry;
mod replay;
mod view;

use std::path::Path;

use compiler::Traced;
use compiler::instrument::Probes;

pub use self::calls::{CallId, CallTree};
pub use self::inquiry::{Inquiry, Reply};
pub use self::replay::{Bounds, Record};
use crate::{Error, Input, Loader, Result, is_plural};

/// A program and a goal, compiled for the debugger.
pub struct Debuggee {
    pub(crate) traced: Traced,
    /// As the user has written it.
    pub(crate) goal: String,
}

impl Debuggee {
    /// Compiles a source file with `goal`, or else with `main`.
    pub fn load(loader: &Loader, file: &Path, goal: Option<&str>) -> Result<Debuggee> {
        check_input(file)?;
        let (compiler, _) = loader.compiler_for(Some(file))?;
        let traced = compiler.load(file)?.traced(goal, Probes::Calls)?;
        Ok(Debuggee { traced, goal: goal.unwrap_or("main").into() })
    }
}

pub(crate) fn check_input(file: &Path) -> Result<()> {
    if Input::of(file) != Input::Source || is_plural(file) {
        return Err(Error::Unable(
            "the debugger needs a program in Curry, FlatCurry or the flat notation".into(),
        ));
    }
    Ok(())
}
