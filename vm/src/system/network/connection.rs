//! A TCP connection on which no wait outlasts the machine's alarm.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpStream, ToSocketAddrs};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use crate::system::alarm::{Alarm, MOMENT};
use crate::system::environment::host_name;
use crate::system::{Input, Output, System};

/// It closes with its last clone.
#[derive(Clone)]
pub(in crate::system) struct Connection {
    stream: Arc<TcpStream>,
    alarm: Alarm,
    /// How many more bytes it will read.
    allowance: u64,
}

impl Connection {
    pub(super) fn new(stream: TcpStream, alarm: &Alarm) -> io::Result<Connection> {
        // Handles have their own buffers, and a flush means "now".
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(MOMENT))?;
        stream.set_write_timeout(Some(MOMENT))?;
        Ok(Connection { stream: Arc::new(stream), alarm: alarm.clone(), allowance: u64::MAX })
    }

    /// Neither looking up a name nor connecting can be interrupted, so they get a thread to be left behind in.
    pub(super) fn to(
        host: &str,
        port: u16,
        limit: Option<Duration>,
        alarm: &Alarm,
    ) -> io::Result<Connection> {
        let (host, (sender, receiver)) = (host.to_owned(), mpsc::channel());
        thread::Builder::new().spawn(move || sender.send(connect(&host, port)))?;
        let outcome = alarm.wait(limit, |moment| Ok(receiver.recv_timeout(moment).ok()))?;
        Connection::new(outcome.ok_or(io::ErrorKind::TimedOut)??, alarm)
    }

    pub(super) fn reading_at_most(self, bytes: u64) -> Connection {
        Connection { allowance: bytes, ..self }
    }

    /// One handle for both directions.
    pub(super) fn into_handle(self, system: &mut System, name: &str) -> i64 {
        let output = Output::host(self.clone());
        if let Some(supervisor) = &system.supervisor {
            supervisor.follow_file(output.pending());
        }
        system.handles.add(name, Some(Input::socket(self)), Some(output))
    }

    #[cfg(unix)]
    pub fn stream(&self) -> &TcpStream {
        &self.stream
    }

    fn patiently(&self, mut transfer: impl FnMut(&TcpStream) -> io::Result<usize>) -> io::Result<usize> {
        self.alarm.wait(None, |_| transfer(&self.stream).map(Some)).map(Option::unwrap_or_default)
    }
}

/// A server on this host listens on loopback unless it is told otherwise, whatever the host's name stands for.
fn connect(host: &str, port: u16) -> io::Result<TcpStream> {
    if host == host_name()
        && let Ok(stream) = TcpStream::connect((Ipv4Addr::LOCALHOST, port))
    {
        return Ok(stream);
    }
    let mut addresses: Vec<_> = (host, port).to_socket_addrs()?.collect();
    addresses.sort_by_key(|address| address.is_ipv6());
    TcpStream::connect(&addresses[..])
}

impl Read for Connection {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.patiently(|mut stream| stream.read(buffer))?;
        let left = self.allowance.checked_sub(count as u64);
        self.allowance = left.ok_or_else(|| io::Error::other("the answer is too long"))?;
        Ok(count)
    }
}

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(|mut stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
