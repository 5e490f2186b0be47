//! Buffered output of characters, encoded as UTF-8.
//!
//! Another thread can write out the buffer while the machine is stuck in a wait or a long computation.
//! So the buffer is atomic, which costs the machine no lock until it flushes.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use super::Blocking;

const BUFFER_BYTES: usize = 8 * 1024;
const LONGEST_CHARACTER: usize = 4;

pub(super) struct Output {
    buffer: Arc<Buffer>,
    terminal: bool,
}

struct Buffer {
    bytes: OnceLock<Box<[AtomicU8]>>,
    /// Only the [`Output`] changes it, and lowers it only while it holds the drain.
    length: AtomicUsize,
    drain: Mutex<Drain>,
}

struct Drain {
    sink: Sink,
    /// How many bytes of the buffer the sink has had.
    written: usize,
}

enum Sink {
    File(File),
    Other(Box<dyn Write + Send>),
}

impl Output {
    pub fn stdout() -> Output {
        Output::new(Sink::Other(Box::new(Blocking(io::stdout()))), io::stdout().is_terminal())
    }

    pub fn stderr() -> Output {
        Output::new(Sink::Other(Box::new(Blocking(io::stderr()))), io::stderr().is_terminal())
    }

    pub fn file(file: File) -> Output {
        let terminal = file.is_terminal();
        Output::new(Sink::File(file), terminal)
    }

    pub fn host(writer: impl Write + Send + 'static) -> Output {
        Output::new(Sink::Other(Box::new(writer)), false)
    }

    fn new(sink: Sink, terminal: bool) -> Output {
        let drain = Mutex::new(Drain { sink, written: 0 });
        Output {
            buffer: Arc::new(Buffer { bytes: OnceLock::new(), length: AtomicUsize::new(0), drain }),
            terminal,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal
    }

    pub fn pending(&self) -> PendingOutput {
        PendingOutput(Arc::downgrade(&self.buffer))
    }

    /// Buffers a character. If the result is true, flush before the next.
    #[inline]
    pub fn push(&mut self, c: char) -> bool {
        self.push_bytes(c.encode_utf8(&mut [0; LONGEST_CHARACTER]).as_bytes()) || (c == '\n' && self.terminal)
    }

    /// The same for at most as many bytes as a character has.
    #[inline(always)]
    pub fn push_bytes(&mut self, new: &[u8]) -> bool {
        let bytes = self.buffer.bytes.get_or_init(|| (0..BUFFER_BYTES).map(|_| AtomicU8::new(0)).collect());
        let mut length = self.buffer.length.load(Relaxed);
        for &byte in new {
            bytes[length].store(byte, Relaxed);
            length += 1;
        }
        self.buffer.length.store(length, Release);
        length + LONGEST_CHARACTER > BUFFER_BYTES
    }

    /// Empties the buffer even if writing fails, so that a failure is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.buffer.length.load(Relaxed) == 0 {
            return Ok(());
        }
        let mut drain = self.drain();
        let result = self.buffer.write_to(&mut drain);
        drain.written = 0;
        self.buffer.length.store(0, Relaxed);
        result
    }

    pub fn seek(&mut self, position: SeekFrom) -> io::Result<()> {
        self.flush()?;
        let Sink::File(file) = &mut self.drain().sink else { return Err(io::ErrorKind::NotSeekable.into()) };
        file.seek(position).map(drop)
    }

    fn drain(&self) -> MutexGuard<'_, Drain> {
        self.buffer.drain.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure flushes first.
        let _ = self.flush();
    }
}

impl Buffer {
    fn write_to(&self, drain: &mut Drain) -> io::Result<()> {
        let length = self.length.load(Acquire);
        let Some(bytes) = self.bytes.get() else { return Ok(()) };
        let unwritten: Vec<u8> = bytes[drain.written..length].iter().map(|byte| byte.load(Relaxed)).collect();
        drain.written = length;
        let writer: &mut dyn Write = match &mut drain.sink {
            Sink::File(file) => file,
            Sink::Other(writer) => writer,
        };
        writer.write_all(&unwritten).and_then(|()| writer.flush())
    }
}

/// What a program has written to one handle and not yet flushed, within reach of any thread.
#[derive(Clone, Debug)]
pub struct PendingOutput(Weak<Buffer>);

impl PendingOutput {
    /// Whether the handle is still open.
    pub fn is_open(&self) -> bool {
        self.0.strong_count() > 0
    }

    /// Writes it out as far as that can be done, unless the machine is doing so.
    pub fn rescue(&self) {
        if let Some(buffer) = self.0.upgrade()
            && let Ok(mut drain) = buffer.drain.try_lock()
        {
            let _ = buffer.write_to(&mut drain);
        }
    }
}
