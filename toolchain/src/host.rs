//! What the tools ask of the program that they are a part of.

use std::sync::mpsc;

use compiler::Diagnostic;
use vm::{Limit, Machine};

use crate::{Error, Result};

/// The program that uses the tools, and owns the process.
///
/// `()` is the host with every default: it drops warnings, never interrupts, and grants programs nothing.
pub trait Host: Send + Sync {
    /// Takes warnings that are found on the way, whether or not the work then succeeds.
    fn warn(&self, _warnings: &[Diagnostic]) {}

    /// A [`Loader`](crate::Loader) is about to run the compiler, which may take long and cannot be stopped.
    fn will_compile(&self) {}

    /// Runs a [`Session`](crate::session::Session)'s compiling to its end, or gives it up with an error.
    fn perform(&self, work: Box<dyn FnOnce() + Send>) -> Result<()> {
        work();
        Ok(())
    }

    /// Gives a machine that will run a test or a debugged program its access to the world.
    fn connect(&self, _machine: &mut Machine) {}

    /// Whether the user wants the debugger's current run to stop.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// The same, and takes the wish as met.
    fn take_interrupt(&self) -> bool {
        false
    }

    /// What the user sets `limit` with, such as a flag, for messages to name.
    fn setting_for(&self, _limit: Limit) -> Option<&str> {
        None
    }
}

impl Host for () {}

/// [`Host::perform`] for work that has a result.
pub fn perform<T: Send + 'static>(host: &dyn Host, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let (sender, result) = mpsc::channel();
    host.perform(Box::new(move || _ = sender.send(work())))?;
    result.try_recv().map_err(|_| Error::Interrupted)
}

/// [`Host::warn`], if there is anything to warn of.
pub fn warn(host: &dyn Host, warnings: &[Diagnostic]) {
    if !warnings.is_empty() {
        host.warn(warnings);
    }
}
