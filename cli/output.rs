//! Standard output for answers: buffered, in whole lines, and within reach of the supervisor.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use vm::Blocking;

use crate::failure::{Failure, Result};

pub struct Output {
    lines: BufWriter<Blocking<Stdout>>,
    is_terminal: bool,
}

static OUTPUT: LazyLock<Mutex<Output>> = LazyLock::new(|| {
    Mutex::new(Output {
        lines: BufWriter::new(Blocking(io::stdout())),
        is_terminal: io::stdout().is_terminal(),
    })
});

/// While this is held, the supervisor does not end the process, unless it is held for long.
pub fn lock() -> MutexGuard<'static, Output> {
    OUTPUT.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn try_lock() -> Option<MutexGuard<'static, Output>> {
    OUTPUT.try_lock().ok()
}

impl Output {
    pub fn line(&mut self, line: impl Display) -> Result<()> {
        writeln!(self.lines, "{line}").map_err(Failure::output)?;
        if self.is_terminal { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.lines.flush().map_err(Failure::output)
    }
}
