//! Work on a thread of its own, so that Ctrl-C leads back to the prompt whatever the work is doing.
//!
//! The compiler, one huge multiplication or a blocked read cannot be stopped. Such work is left behind, and
//! ends when it next looks up, or before its next effect.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use toolchain::Error;
use vm::Supervisor;

use crate::effects::{self, Permit};
use crate::failure::{Failure, Result};
use crate::{interrupt, progress};

const TICK: Duration = Duration::from_millis(25);
/// How long the work has to stop in good order.
const GRACE: Duration = Duration::from_millis(250);
/// As much as a main thread has.
const STACK: usize = 8 << 20;

/// The prompt, as the work sees it. The work gives a `T`, and its questions get an `R`.
pub struct Caller<T, R> {
    messages: Sender<Message<T, R>>,
    pub permit: Permit,
}

enum Message<T, R> {
    Question(Sender<R>),
    Done(T),
}

impl<T, R> Caller<T, R> {
    /// Fails if the work is no longer wanted. It must then print nothing more.
    pub fn check(&self) -> Result<()> {
        if self.permit.must_stop() { Err(Failure::interrupted()) } else { Ok(()) }
    }

    pub fn ask(&self) -> Result<R> {
        let (sender, reply) = channel();
        _ = self.messages.send(Message::Question(sender));
        reply.recv().map_err(|_| Failure::interrupted())
    }
}

pub fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> toolchain::Result<T> {
    converse(|_| work(), || Ok(()))
}

/// As [`run`], and `reply` answers the work's questions on this thread.
pub fn converse<T: Send + 'static, R: Send + 'static, E: From<Error>>(
    work: impl FnOnce(&Caller<T, R>) -> T + Send + 'static,
    mut reply: impl FnMut() -> std::result::Result<R, E>,
) -> std::result::Result<T, E> {
    let (messages, inbox) = channel();
    let permit = Permit::default();
    let caller = Caller { messages, permit: permit.clone() };
    thread::Builder::new()
        .stack_size(STACK)
        .spawn(move || _ = caller.messages.send(Message::Done(work(&caller))))
        .map_err(|error| Error::Unable(format!("cannot start a thread: {error}")))?;
    while !interrupt::is_pending() {
        match interrupt::leave_to_others(|| inbox.recv_timeout(TICK)) {
            Ok(Message::Done(outcome)) => return Ok(outcome),
            Ok(Message::Question(asker)) => _ = asker.send(reply()?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Panicked.into()),
        }
    }
    permit.revoke();
    if !matches!(inbox.recv_timeout(GRACE), Ok(Message::Done(_))) {
        effects::rescue_output();
    }
    progress::erase();
    Err(Error::Interrupted.into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_leads_back_to_the_prompt() {
        let failure = super::Failure::from(super::run::<()>(|| panic!("on purpose")).unwrap_err());
        assert_eq!(failure.status, crate::failure::INTERNAL);
    }
}
