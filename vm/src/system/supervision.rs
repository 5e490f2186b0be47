//! What a host needs in order to stop a program at any moment: no further effect, and no output lost.

use super::{Fault, Output, PendingOutput, System};

/// Watches over the effects of a machine.
pub trait Supervisor: Send {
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
        self.supervisor = Some(Box::new(supervisor));
        self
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
        self.may_go_on().and(result)
    }
}
