//! The commands as the toolchain sees them.

use compiler::Diagnostic;
use toolchain::Host;
use vm::{Limit, Machine};

use crate::effects::Permit;
use crate::failure::{render, tell};
use crate::repl::job;
use crate::{interrupt, options, supervisor};

/// A command that Ctrl-C ends.
#[derive(Default)]
pub struct Batch {
    pub permit: Permit,
}

impl Host for Batch {
    fn warn(&self, warnings: &[Diagnostic]) {
        tell(render(warnings));
    }

    fn will_compile(&self) {
        supervisor::start();
    }

    fn connect(&self, machine: &mut Machine) {
        self.permit.grant(machine);
    }

    fn setting_for(&self, limit: Limit) -> Option<&str> {
        Some(options::flag_for(limit))
    }
}

/// A command with a prompt, which Ctrl-C leads back to.
pub struct Interactive;

impl Host for Interactive {
    fn warn(&self, warnings: &[Diagnostic]) {
        tell(render(warnings));
    }

    fn perform(&self, work: Box<dyn FnOnce() + Send>) -> toolchain::Result<()> {
        job::run(work)
    }

    fn connect(&self, machine: &mut Machine) {
        interrupt::guard_input(Permit::default().grant(machine));
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_pending()
    }

    fn take_interrupt(&self) -> bool {
        interrupt::take()
    }

    fn setting_for(&self, limit: Limit) -> Option<&str> {
        Some(options::flag_for(limit))
    }
}
