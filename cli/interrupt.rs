//! Ctrl-C. At an interactive command it ends an evaluation; otherwise the supervisor ends the process.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Once, OnceLock};

use signal_hook::consts::SIGINT;

static PRESSED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

pub fn catch() {
    static CAUGHT: Once = Once::new();
    // Without a handler the signal keeps its usual effect.
    CAUGHT
        .call_once(|| _ = signal_hook::flag::register(SIGINT, Arc::clone(PRESSED.get_or_init(Arc::default))));
}

pub fn is_caught() -> bool {
    PRESSED.get().is_some()
}

pub fn is_pending() -> bool {
    PRESSED.get().is_some_and(|pressed| pressed.load(SeqCst))
}

/// Whether it was pressed since the last call.
pub fn take() -> bool {
    PRESSED.get().is_some_and(|pressed| pressed.swap(false, SeqCst))
}

/// Runs `wait` while the signal goes to another thread. Ctrl-C also ends the command that a program is
/// waiting for, and only the thread that handles the signal is sure to hear of it before it goes on.
pub fn leave_to_others<T>(wait: impl FnOnce() -> T) -> T {
    set_blocked(true);
    let result = wait();
    set_blocked(false);
    result
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn set_blocked(is_blocked: bool) {
    let change = if is_blocked { libc::SIG_BLOCK } else { libc::SIG_UNBLOCK };
    let mut signals = std::mem::MaybeUninit::uninit();
    // SAFETY: the first call initialises the set, and the mask is this thread's own.
    unsafe {
        libc::sigemptyset(signals.as_mut_ptr());
        libc::sigaddset(signals.as_mut_ptr(), SIGINT);
        libc::pthread_sigmask(change, signals.as_ptr(), std::ptr::null_mut());
    }
}

#[cfg(not(unix))]
fn set_blocked(_: bool) {}

/// Lets Ctrl-C end a program's wait for the keyboard. The system would resume an ordinary read.
#[cfg(unix)]
pub fn guard_input(system: &mut vm::System) {
    use std::io::{self, IsTerminal, Read};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    struct Keyboard;

    impl Read for Keyboard {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let (stdin, moment) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: 100_000_000 });
            while !is_pending() {
                match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&moment)) {
                    Ok(0) | Err(rustix::io::Errno::INTR) => {}
                    _ => return Ok(rustix::io::read(&stdin, buffer)?),
                }
            }
            Err(io::Error::other("interrupted"))
        }
    }

    if io::stdin().is_terminal() {
        system.set_stdin(Keyboard);
    }
}

#[cfg(not(unix))]
pub fn guard_input(_: &mut vm::System) {}
