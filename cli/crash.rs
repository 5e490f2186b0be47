//! Tells the two ways apart in which a command can be unable to go on. The end of memory is a limit like
//! any other. Every other panic, abort or fatal signal is a fault of cvm, and has a status of its own.
//!
//! When the system refuses an allocation, Rust says so and aborts, and stable Rust has no hook for that.
//! So the allocator takes note of the refusal, for the handler of the abort's signal.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};
use std::panic::{self, PanicHookInfo, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub const LIMIT: u8 = 4;
/// `EX_SOFTWARE` of `sysexits.h`.
pub const INTERNAL: u8 = 70;

const APOLOGY: &str = "\n  this is a fault of cvm, not of your program; please report it\n";
/// What the panics say that report a refused stack (`ENOMEM`) and a refused arena.
const NO_MEMORY: [&str; 2] = ["(os error 12)", "out of memory"];

static WAS_REFUSED_MEMORY: AtomicBool = AtomicBool::new(false);
static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

/// Runs the whole of a command, and gives its exit status.
pub fn guard(command: impl FnOnce() -> u8 + UnwindSafe) -> u8 {
    #[cfg(unix)]
    signals::catch();
    panic::set_hook(Box::new(report_panic));
    final_status(panic::catch_unwind(command).unwrap_or(INTERNAL))
}

/// A panic on any thread outweighs whatever has come of it.
pub fn final_status(status: u8) -> u8 {
    if HAS_PANICKED.load(SeqCst) { INTERNAL } else { status }
}

/// The thread then unwinds, which writes out the files that a program has open.
fn report_panic(panic: &PanicHookInfo<'_>) {
    let message = panic.payload_as_str().unwrap_or("a panic");
    if NO_MEMORY.iter().any(|cause| message.contains(cause)) {
        let _ = io::stderr().write_all(b"memory allocation failed\n");
        signal_hook::low_level::exit(LIMIT.into());
    }
    HAS_PANICKED.store(true, SeqCst);
    let place = panic.location().map_or(String::new(), |place| format!("\n  at {place}"));
    let _ = write!(io::stderr(), "internal error: {message}{place}{APOLOGY}");
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        let _ = write!(io::stderr(), "{backtrace}");
    }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn note_refusal(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        WAS_REFUSED_MEMORY.store(true, SeqCst);
    }
    block
}

// SAFETY: each method hands its arguments to the system's allocator, and returns what that does.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        note_refusal(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        note_refusal(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        note_refusal(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(unix)]
mod signals {
    use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, c_int};
    use signal_hook::low_level::exit;

    use super::*;

    /// The handler runs on the spare stack that Rust gives each thread, so it survives an overflow.
    pub fn catch() {
        for signal in [SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV] {
            // SAFETY: zeros are a valid `sigaction`, and `end` does only what a handler may.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                action.sa_sigaction = end as *const () as usize;
                action.sa_flags = libc::SA_ONSTACK;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }

    extern "C" fn end(signal: c_int) {
        let cause = match signal {
            SIGABRT if WAS_REFUSED_MEMORY.load(SeqCst) => exit(final_status(LIMIT).into()),
            SIGABRT => "the process was aborted",
            SIGSEGV | SIGBUS => "the native stack has overflowed, or memory was accessed wrongly",
            _ => "the processor has refused an instruction",
        };
        for text in ["internal error: ", cause, APOLOGY] {
            let _ = rustix::io::write(io::stderr(), text.as_bytes());
        }
        exit(INTERNAL.into())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::hint::black_box;
    use std::process::{self, Command};
    use std::thread;

    use super::*;

    fn recurse(depth: u64) -> u64 {
        if black_box(depth) == u64::MAX { 0 } else { black_box(recurse(depth + 1)) + 1 }
    }

    fn crash(how: &str) -> u8 {
        match how {
            "panic" => panic!("on purpose"),
            "panic on a thread" => _ = thread::spawn(|| panic!("on purpose")).join(),
            "abort" => process::abort(),
            "overflow" => _ = black_box(recurse(0)),
            _ => _ = black_box(Vec::<u8>::with_capacity(1 << 62)),
        }
        LIMIT
    }

    /// It starts itself again for each crash.
    #[test]
    fn only_the_end_of_memory_is_a_limit() {
        if let Ok(how) = std::env::var("CVM_TEST_CRASH") {
            process::exit(guard(|| crash(&how)).into());
        }
        let faults = ["panic", "panic on a thread", "abort", "overflow"];
        let faults = faults.map(|how| (how, INTERNAL, "internal error: "));
        for (how, status, message) in faults.into_iter().chain([("allocate", LIMIT, "memory allocation")]) {
            let mut child = Command::new(std::env::current_exe().unwrap());
            child.args(["only_the_end_of_memory_is_a_limit", "--nocapture"]).env("CVM_TEST_CRASH", how);
            let outcome = child.output().unwrap();
            assert_eq!(outcome.status.code(), Some(status.into()), "{how}");
            assert!(outcome.stderr.starts_with(message.as_bytes()), "{how}: {outcome:?}");
        }
    }
}
