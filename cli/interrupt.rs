//! Ctrl-C for the interactive commands, where it ends an evaluation and not the process.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn catch() {
    // Without a handler the signal keeps its usual effect.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&PRESSED));
}

pub fn is_pending() -> bool {
    PRESSED.load(Relaxed)
}

/// Whether it was pressed since the last call.
pub fn take() -> bool {
    PRESSED.swap(false, Relaxed)
}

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
