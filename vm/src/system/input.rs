//! Buffered input of characters.

use std::fs::File;
use std::io::{self, BufReader, IsTerminal, PipeReader, Read, SeekFrom};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::Blocking;
use super::encoding::{Buffered, Decoder, decode_utf8};
#[cfg(feature = "network")]
use super::network::Connection;

/// The process has one standard input, with one start, however many machines read it.
static STDIN_DECODER: Mutex<Decoder> = Mutex::new(Decoder::new());

pub(super) struct Input {
    source: Source,
    decoder: Decoder,
    /// Whether the source's buffer is known to hold more, so that reading will not block.
    buffered: bool,
}

enum Source {
    /// Read through the process's own buffer, which the host may be reading too.
    Stdin,
    File(BufReader<File>),
    Pipe(BufReader<PipeReader>),
    Host(BufReader<Box<dyn Read + Send>>),
    #[cfg(feature = "network")]
    Socket(BufReader<Connection>),
}

impl Input {
    pub fn stdin() -> Input {
        Input::new(Source::Stdin)
    }

    pub fn file(file: File) -> Input {
        Input::new(Source::File(BufReader::new(file)))
    }

    pub fn pipe(pipe: PipeReader) -> Input {
        Input::new(Source::Pipe(BufReader::new(pipe)))
    }

    pub fn host(reader: impl Read + Send + 'static) -> Input {
        Input::new(Source::Host(BufReader::new(Box::new(reader))))
    }

    #[cfg(feature = "network")]
    pub fn socket(connection: Connection) -> Input {
        Input::new(Source::Socket(BufReader::new(connection)))
    }

    fn new(source: Source) -> Input {
        Input { source, decoder: Decoder::new(), buffered: false }
    }

    pub fn is_buffered(&self) -> bool {
        self.buffered
    }

    pub fn is_terminal(&self) -> bool {
        match &self.source {
            Source::Stdin => io::stdin().is_terminal(),
            Source::File(file) => file.get_ref().is_terminal(),
            _ => false,
        }
    }

    #[inline(never)]
    pub fn at_end(&mut self) -> io::Result<bool> {
        self.consume(|bytes| (0, bytes.is_empty()))
    }

    /// Makes a stream that has not been read from give all its bytes, even those of a byte order mark.
    pub fn keep_bytes(&mut self) {
        self.decoder = Decoder::without_mark();
    }

    pub fn read_byte(&mut self) -> io::Result<Option<u8>> {
        self.byte_if(|_| true)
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
        Ok(decode_utf8(bytes).chars().next())
    }

    /// The text before the next newline, or before the end if there is any.
    pub fn read_line(&mut self, longest: usize) -> io::Result<Option<String>> {
        if self.at_end()? { Ok(None) } else { self.read_until(Some(b'\n'), longest).map(Some) }
    }

    /// The text before `delimiter`, which is dropped, or before the end. More bytes than `longest` are an error.
    pub fn read_until(&mut self, delimiter: Option<u8>, longest: usize) -> io::Result<String> {
        self.bytes_until(delimiter, longest).map(decode_utf8)
    }

    fn bytes_until(&mut self, delimiter: Option<u8>, longest: usize) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        while self.consume(|bytes| {
            let end = delimiter.and_then(|delimiter| bytes.iter().position(|&byte| byte == delimiter));
            text.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
            (end.map_or(bytes.len(), |end| end + 1), end.is_none() && !bytes.is_empty())
        })? {
            if text.len() > longest {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
        }
        Ok(text)
    }

    pub fn seek(&mut self, position: SeekFrom) -> io::Result<()> {
        let Source::File(file) = &mut self.source else { return Err(io::ErrorKind::NotSeekable.into()) };
        self.buffered = false;
        self.decoder.seek(file, position)
    }

    #[inline(never)]
    fn byte_if(&mut self, wanted: fn(u8) -> bool) -> io::Result<Option<u8>> {
        self.consume(|bytes| match bytes.first() {
            Some(&byte) if wanted(byte) => (1, Some(byte)),
            _ => (0, None),
        })
    }

    /// Shows the next bytes, none only at the end, to `take`, which says how many it has used.
    fn consume<T>(&mut self, take: impl FnOnce(&[u8]) -> (usize, T)) -> io::Result<T> {
        let (mut stdin_decoder, mut stdin);
        let (decoder, reader): (&mut Decoder, &mut dyn Buffered) = match &mut self.source {
            Source::Stdin => {
                stdin_decoder = STDIN_DECODER.lock().unwrap_or_else(PoisonError::into_inner);
                stdin = Blocking(io::stdin().lock());
                (&mut stdin_decoder, &mut stdin)
            }
            Source::File(reader) => (&mut self.decoder, reader),
            Source::Pipe(reader) => (&mut self.decoder, reader),
            Source::Host(reader) => (&mut self.decoder, reader),
            #[cfg(feature = "network")]
            Source::Socket(reader) => (&mut self.decoder, reader),
        };
        let (result, has_more) = decoder.consume(reader, take)?;
        self.buffered = has_more;
        Ok(result)
    }
}

/// The next line of standard input, for a host that shares it with its programs; none at the end.
///
/// # Errors
/// If it cannot be read.
pub fn read_stdin_line() -> io::Result<Option<Vec<u8>>> {
    let mut input = Input::stdin();
    if input.at_end()? { Ok(None) } else { input.bytes_until(Some(b'\n'), usize::MAX).map(Some) }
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
            #[cfg(feature = "network")]
            Source::Socket(socket) => PollFd::new(socket.get_ref().stream(), PollFlags::IN),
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
