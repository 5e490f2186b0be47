//! Makes the end of memory a limit like any other: a message and exit status 4.
//!
//! When the system refuses an allocation, Rust says so and aborts, and stable Rust has no hook for that.
//! So the abort's signal is what ends the process here. Files are written in one step, so none is left
//! half done.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Once};

use crate::failure::LIMIT;

/// What the panics say that report a refused stack (`ENOMEM`) and a refused arena.
const NO_MEMORY: [&str; 2] = ["(os error 12)", "out of memory"];

/// Takes effect for the rest of the process.
pub fn catch() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        let is_memory = Arc::new(AtomicBool::new(true));
        let abort = signal_hook::consts::SIGABRT;
        // Without the handler the signal keeps its usual effect.
        let _ = signal_hook::flag::register_conditional_shutdown(abort, LIMIT.into(), is_memory.clone());
        let report_bug = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if panic
                .payload_as_str()
                .is_some_and(|message| NO_MEMORY.iter().any(|cause| message.contains(cause)))
            {
                let _ = io::stderr().write_all(b"memory allocation failed\n");
                signal_hook::low_level::exit(LIMIT.into());
            }
            is_memory.store(false, SeqCst);
            report_bug(panic);
        }));
    });
}
