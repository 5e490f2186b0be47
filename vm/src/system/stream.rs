//! Buffered streams of characters, encoded as UTF-8. A malformed sequence reads as U+FFFD.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, PipeReader, Read, Seek, SeekFrom, Write};
use std::time::Duration;

const BUFFER_BYTES: usize = 16 * 1024;

pub(super) struct Input {
    source: Source,
    /// Whether the source's buffer is known to hold more, so that reading will not block.
    buffered: bool,
}

enum Source {
    /// Read through the process's own buffer, which the host may be reading too.
    Stdin,
    File(BufReader<File>),
    Pipe(BufReader<PipeReader>),
    Host(BufReader<Box<dyn Read + Send>>),
}

impl Input {
    pub fn stdin() -> Input {
        Input { source: Source::Stdin, buffered: false }
    }

    pub fn file(file: File) -> Input {
        Input { source: Source::File(BufReader::new(file)), buffered: false }
    }

    pub fn pipe(pipe: PipeReader) -> Input {
        Input { source: Source::Pipe(BufReader::new(pipe)), buffered: false }
    }

    pub fn host(reader: impl Read + Send + 'static) -> Input {
        Input { source: Source::Host(BufReader::new(Box::new(reader))), buffered: false }
    }

    pub fn is_buffered(&self) -> bool {
        self.buffered
    }

    pub fn is_terminal(&self) -> bool {
        match &self.source {
            Source::Stdin => io::stdin().is_terminal(),
            Source::File(file) => file.get_ref().is_terminal(),
            Source::Pipe(_) | Source::Host(_) => false,
        }
    }

    pub fn at_end(&mut self) -> io::Result<bool> {
        self.consume(|bytes| (0, bytes.is_empty()))
    }

    pub fn read_char(&mut self) -> io::Result<Option<char>> {
        let Some(first) = self.byte_if(|_| true)? else { return Ok(None) };
        if first.is_ascii() {
            return Ok(Some(first.into()));
        }
        let mut bytes = vec![first];
        while bytes.len() < first.leading_ones().min(4) as usize
            && let Some(byte) = self.byte_if(|byte| byte.leading_ones() == 1)?
        {
            bytes.push(byte);
        }
        Ok(decode(bytes).chars().next())
    }

    /// The text before the next newline, or before the end if there is any.
    pub fn read_line(&mut self) -> io::Result<Option<String>> {
        if self.at_end()? { Ok(None) } else { self.read_until(Some(b'\n')).map(Some) }
    }

    /// The text before `delimiter`, which is dropped, or before the end.
    pub fn read_until(&mut self, delimiter: Option<u8>) -> io::Result<String> {
        let mut text = Vec::new();
        while self.consume(|bytes| {
            let end = delimiter.and_then(|delimiter| bytes.iter().position(|&byte| byte == delimiter));
            text.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
            (end.map_or(bytes.len(), |end| end + 1), end.is_none() && !bytes.is_empty())
        })? {}
        Ok(decode(text))
    }

    pub fn seek(&mut self, position: SeekFrom) -> io::Result<()> {
        let Source::File(file) = &mut self.source else { return Err(io::ErrorKind::NotSeekable.into()) };
        self.buffered = false;
        file.seek(position).map(drop)
    }

    fn byte_if(&mut self, wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        self.consume(|bytes| match bytes.first() {
            Some(&byte) if wanted(byte) => (1, Some(byte)),
            _ => (0, None),
        })
    }

    /// Shows the next bytes, none only at the end, to `take`, which says how many it has used.
    fn consume<T>(&mut self, take: impl FnOnce(&[u8]) -> (usize, T)) -> io::Result<T> {
        let reader: &mut dyn BufRead = match &mut self.source {
            Source::Stdin => &mut io::stdin().lock(),
            Source::File(reader) => reader,
            Source::Pipe(reader) => reader,
            Source::Host(reader) => reader,
        };
        let bytes = reader.fill_buf()?;
        let (used, result) = take(bytes);
        self.buffered = used < bytes.len();
        reader.consume(used);
        Ok(result)
    }
}

/// The index of an input that can be read without blocking, once there is one, or none after `timeout`.
#[cfg(unix)]
pub(super) fn wait_for_any(inputs: &[&Input], timeout: Option<Duration>) -> io::Result<Option<usize>> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdin = io::stdin();
    let mut descriptors = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        descriptors.push(match &input.source {
            _ if input.buffered => return Ok(Some(index)),
            Source::Host(_) => return Ok(Some(index)),
            Source::Stdin => PollFd::new(&stdin, PollFlags::IN),
            Source::File(file) => PollFd::new(file.get_ref(), PollFlags::IN),
            Source::Pipe(pipe) => PollFd::new(pipe.get_ref(), PollFlags::IN),
        });
    }
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    poll(&mut descriptors, timeout.as_ref())?;
    Ok(descriptors.iter().position(|descriptor| !descriptor.revents().is_empty()))
}

/// Without `poll`, every input counts as ready, and it is the read that waits.
#[cfg(not(unix))]
pub(super) fn wait_for_any(inputs: &[&Input], _timeout: Option<Duration>) -> io::Result<Option<usize>> {
    Ok(inputs.iter().position(|input| input.buffered).or((!inputs.is_empty()).then_some(0)))
}

pub(super) fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

pub(super) struct Output {
    sink: Sink,
    pending: Vec<u8>,
    terminal: bool,
}

enum Sink {
    File(File),
    Other(Box<dyn Write + Send>),
}

impl Output {
    pub fn process(stream: impl Write + IsTerminal + Send + 'static) -> Output {
        Output { terminal: stream.is_terminal(), sink: Sink::Other(Box::new(stream)), pending: Vec::new() }
    }

    pub fn file(file: File) -> Output {
        Output { terminal: file.is_terminal(), sink: Sink::File(file), pending: Vec::new() }
    }

    pub fn host(writer: impl Write + Send + 'static) -> Output {
        Output { terminal: false, sink: Sink::Other(Box::new(writer)), pending: Vec::new() }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal
    }

    /// Buffers a character. The result says whether it is time to flush.
    #[inline]
    pub fn push(&mut self, c: char) -> bool {
        if c.is_ascii() {
            self.pending.push(c as u8);
        } else {
            self.pending.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        }
        self.pending.len() >= BUFFER_BYTES || (c == '\n' && self.terminal)
    }

    /// Empties the buffer even if writing fails, so that a failure is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let writer: &mut dyn Write = match &mut self.sink {
            Sink::File(file) => file,
            Sink::Other(writer) => writer,
        };
        let result = writer.write_all(&self.pending).and_then(|()| writer.flush());
        self.pending.clear();
        result
    }

    pub fn seek(&mut self, position: SeekFrom) -> io::Result<()> {
        self.flush()?;
        let Sink::File(file) = &mut self.sink else { return Err(io::ErrorKind::NotSeekable.into()) };
        file.seek(position).map(drop)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure flushes first.
        let _ = self.flush();
    }
}
