//! What ends a wait before its time: the supervisor, a cancellation, or the time limit of the call.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Supervisor;

/// How long a wait may go on before it looks at the alarm again.
pub(super) const MOMENT: Duration = Duration::from_millis(50);

/// Its clones, which the open connections hold, all follow the same machine.
#[derive(Clone, Default)]
pub(super) struct Alarm(Arc<Mutex<Causes>>);

#[derive(Default)]
struct Causes {
    supervisor: Option<Arc<dyn Supervisor>>,
    cancelled: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
}

impl Alarm {
    pub fn follow_supervisor(&self, supervisor: Arc<dyn Supervisor>) {
        self.causes().supervisor = Some(supervisor);
    }

    pub fn follow_call(&self, cancelled: Arc<AtomicBool>, deadline: Option<Instant>) {
        let mut causes = self.causes();
        causes.cancelled = Some(cancelled);
        causes.deadline = deadline;
    }

    pub fn is_ringing(&self) -> bool {
        let causes = self.causes();
        causes.supervisor.as_ref().is_some_and(|supervisor| supervisor.must_stop())
            || causes.cancelled.as_ref().is_some_and(|cancelled| cancelled.load(Ordering::Relaxed))
            || causes.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Repeats `attempt`, which may wait for as long as it is told, until it has a result or `limit` is over.
    pub fn wait<T>(
        &self,
        limit: Option<Duration>,
        mut attempt: impl FnMut(Duration) -> io::Result<Option<T>>,
    ) -> io::Result<Option<T>> {
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        let time_left = || end.map_or(MOMENT, |end| end.saturating_duration_since(Instant::now()));
        loop {
            match attempt(time_left().min(MOMENT)) {
                Ok(None) => {}
                Err(error) if is_too_early(&error) => {}
                outcome => return outcome,
            }
            if self.is_ringing() {
                return Err(io::Error::other("the program was stopped"));
            }
            if time_left().is_zero() {
                return Ok(None);
            }
        }
    }

    fn causes(&self) -> MutexGuard<'_, Causes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether the operation may be tried again. Only Windows reports a socket's own time limit as `TimedOut`.
fn is_too_early(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
        || (cfg!(windows) && error.kind() == io::ErrorKind::TimedOut)
}

/// A limit in milliseconds, of which a negative one is none. Where there is no clock, input never waits.
pub(super) fn limit(milliseconds: i64) -> Option<Duration> {
    u64::try_from(milliseconds).ok().filter(|_| crate::HAS_CLOCK).map(Duration::from_millis)
}
