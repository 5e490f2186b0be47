//! A thread that looks after a command which may be too busy to look after itself.
//!
//! It flushes answers, so that a pipe sees them while the search goes on. After Ctrl-C or the deadline
//! it gives the command a moment to stop in good order, and then ends the process: the command may be
//! in the compiler, in one huge multiplication or in a blocked read. A short run never starts it.

use std::sync::{Once, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use vm::Limit;

use crate::failure::{Failure, Result};
use crate::{crash, effects, interrupt, output, progress};

const TICK: Duration = Duration::from_millis(25);
/// How many ticks the command has to stop by itself, and then to let go of the output.
const GRACE: u32 = 8;

static KEPT_STATUS: OnceLock<u8> = OnceLock::new();
static DEADLINE: OnceLock<Instant> = OnceLock::new();

/// Starts the thread, unless it runs already.
pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        // Without the thread or a handler the command still works, and the signal keeps its usual effect.
        if thread::Builder::new().stack_size(128 << 10).spawn(|| interrupt::leave_to_others(watch)).is_ok() {
            interrupt::catch();
        }
        // With a handler, a file that outgrows `ulimit -f` is an ordinary write error.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    });
}

pub fn start_with_deadline(deadline: Instant) {
    DEADLINE.get_or_init(|| deadline);
    start();
}

/// The command has said how it ends. If it is stopped in what it adds to that, it keeps this status.
pub fn keep_status(status: u8) {
    KEPT_STATUS.get_or_init(|| status);
}

/// Fails if it is time to stop.
pub fn check() -> Result<()> {
    is_due().map_err(|failure| KEPT_STATUS.get().map_or(failure, |&status| Failure::quiet(status)))
}

fn is_due() -> Result<()> {
    check_interrupt()?;
    if DEADLINE.get().is_some_and(|&deadline| Instant::now() >= deadline) {
        Err(Failure::limit(Limit::Time))
    } else {
        Ok(())
    }
}

/// Fails after Ctrl-C.
pub fn check_interrupt() -> Result<()> {
    if interrupt::is_pending() { Err(Failure::interrupted()) } else { Ok(()) }
}

fn watch() {
    let mut overdue = 0;
    loop {
        thread::sleep(TICK);
        let mut output = output::try_lock();
        let flushed = output.as_mut().map_or(Ok(()), |output| output.flush());
        let Err(failure) = flushed.and(check()) else { continue };
        overdue += 1;
        if overdue > GRACE && output.is_some() || overdue > 2 * GRACE {
            progress::erase();
            effects::rescue_output();
            failure.report();
            std::process::exit(crash::final_status(failure.status).into());
        }
    }
}
