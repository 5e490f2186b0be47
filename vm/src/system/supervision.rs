//! What a host needs in order to stop a program at any moment: no further effect, and no output lost.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::{Fault, Output, PendingOutput, System};

/// Watches over the effects of a machine.
pub trait Supervisor: Send + Sync {
    /// Asked before each effect and after each wait. Yes ends the call as cancelled, past any `catch`.
    fn must_stop(&self) -> bool;

    /// The program has opened a file for writing.
    fn follow_file(&self, output: PendingOutput);

    /// The program can write to this standard stream.
    fn follow_stream(&self, output: PendingOutput);
}

impl System {
    /// Call it once the standard streams are connected.
    #[doc(hidden)]
    pub fn supervise(&mut self, supervisor: impl Supervisor + 'static) -> &mut Self {
        let streams = self.handles.standard.iter().filter_map(|handle| handle.output.as_ref());
        streams.map(Output::pending).for_each(|output| supervisor.follow_stream(output));
        let supervisor = Arc::new(supervisor);
        self.alarm.follow_supervisor(supervisor.clone());
        self.supervisor = Some(supervisor);
        self
    }

    /// Lets the limits of the call that is about to start end a wait.
    pub(crate) fn follow_call(&mut self, cancelled: Arc<AtomicBool>, deadline: Option<Instant>) {
        self.alarm.follow_call(cancelled, deadline);
    }

    pub(crate) fn set_repeats_paths(&mut self, repeats_paths: bool) {
        self.repeats_paths = repeats_paths;
    }

    #[inline]
    pub(super) fn may_go_on(&self) -> Result<(), Fault> {
        match &self.supervisor {
            Some(supervisor) if supervisor.must_stop() => Err(Fault::Stopped),
            _ => Ok(()),
        }
    }

    /// Has an effect that may wait. What stops the program may also have cut the wait short, so the
    /// program must not see how it has ended.
    pub(super) fn unless_stopped<T>(
        &mut self,
        effect: impl FnOnce(&mut System) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.may_go_on()?;
        let result = effect(self);
        if matches!(result, Err(Fault::Io(_))) && self.alarm.is_ringing() {
            return Err(Fault::Stopped);
        }
        self.may_go_on().and(result)
    }
}
