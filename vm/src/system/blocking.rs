//! Waits for a standard stream that another process has made non-blocking, as Node.js and ssh do.

use std::io::{self, BufRead, Read, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;

#[cfg(not(unix))]
use std::io::IsTerminal as Stream;

/// A stream whose operations never fail with `WouldBlock`.
#[derive(Debug)]
pub struct Blocking<S>(pub S);

enum Direction {
    In,
    Out,
}

impl<S: Stream> Blocking<S> {
    fn retry<T>(
        &mut self,
        direction: Direction,
        mut operation: impl FnMut(&mut S) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match operation(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.wait(&direction)?,
                result => return result,
            }
        }
    }

    #[cfg(unix)]
    fn wait(&self, direction: &Direction) -> io::Result<()> {
        use rustix::event::{PollFd, PollFlags, poll};

        let readiness = match direction {
            Direction::In => PollFlags::IN,
            Direction::Out => PollFlags::OUT,
        };
        rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&self.0, readiness)], None))?;
        Ok(())
    }

    #[cfg(not(unix))]
    fn wait(&self, _: &Direction) -> io::Result<()> {
        std::thread::sleep(std::time::Duration::from_millis(1));
        Ok(())
    }
}

impl<S: Stream + Write> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(Direction::Out, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(Direction::Out, S::flush)
    }
}

impl<S: Stream + Read> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(Direction::In, |stream| stream.read(buffer))
    }
}

impl<S: Stream + BufRead> BufRead for Blocking<S> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let is_at_end = self.retry(Direction::In, |stream| Ok(stream.fill_buf()?.is_empty()))?;
        // A terminal reports its end only once.
        if is_at_end { Ok(&[]) } else { self.0.fill_buf() }
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}
