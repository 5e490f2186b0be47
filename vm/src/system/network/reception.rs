//! Takes in the messages for a machine's named ports, on threads of its own, so that a client which is slow,
//! silent or too talkative holds up nobody else. `docs/network.md` has the protocol.
//!
//! The program sees only whole messages, as lines of a pipe: the number of the visit, a space, and the term.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::accept_within;
use crate::system::alarm::{Alarm, MOMENT};

/// In bytes.
pub(super) const LONGEST_MESSAGE: usize = 1 << 20;
pub(super) const LONGEST_NAME: usize = 80;
/// With so many bytes of unread messages, senders wait.
const BACKLOG: usize = 16 << 20;
/// With more clients than this, the oldest is sent away.
const MOST_VISITS: usize = 200;
/// How long a client may take to accept an answer.
const PATIENCE: Duration = Duration::from_secs(5);
const STACK: usize = 128 << 10;

pub(super) struct Reception {
    pub address: SocketAddr,
    desk: Arc<Desk>,
}

/// What the threads share.
#[derive(Default)]
struct Desk {
    inboxes: Mutex<FxHashMap<String, mpsc::Sender<Vec<u8>>>>,
    unread_bytes: AtomicUsize,
    /// The open connections, the oldest first.
    visits: Mutex<BTreeMap<i64, Visit>>,
    is_closed: AtomicBool,
}

struct Visit {
    stream: Arc<TcpStream>,
    has_delivered: bool,
}

impl Reception {
    pub fn start(listener: TcpListener, address: SocketAddr) -> io::Result<Reception> {
        let desk = Arc::<Desk>::default();
        let reception = Reception { address, desk: desk.clone() };
        spawn(move || desk.admit_clients(&listener)).map(|()| reception)
    }

    /// The pipe from which the messages for `name` are read.
    pub fn open_inbox(&self, name: &str) -> io::Result<PipeReader> {
        let ((reader, mut writer), (sender, lines)) = (io::pipe()?, mpsc::channel::<Vec<u8>>());
        let desk = self.desk.clone();
        spawn(move || {
            for line in lines {
                // The pipe breaks only with the machine.
                let _ = writer.write_all(&line);
                desk.unread_bytes.fetch_sub(line.len(), SeqCst);
            }
        })?;
        lock(&self.desk.inboxes).insert(name.into(), sender);
        Ok(reader)
    }

    pub fn close_inbox(&self, name: &str) {
        lock(&self.desk.inboxes).remove(name);
    }

    /// A client that has gone, or does not listen, loses its answer.
    pub fn answer(&self, visit: i64, text: &str, alarm: &Alarm) {
        let Some(stream) = lock(&self.desk.visits).get(&visit).map(|visit| visit.stream.clone()) else {
            return;
        };
        let mut unsent = text.as_bytes();
        let sent = alarm.wait(Some(PATIENCE), |_| {
            unsent = &unsent[(&*stream).write(unsent)?..];
            Ok(unsent.is_empty().then_some(()))
        });
        if !matches!(sent, Ok(Some(()))) {
            self.desk.dismiss(visit);
        }
    }
}

impl Drop for Reception {
    fn drop(&mut self) {
        self.desk.is_closed.store(true, SeqCst);
        lock(&self.desk.inboxes).clear();
        lock(&self.desk.visits).values().for_each(Visit::end);
    }
}

impl Visit {
    fn end(&self) {
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}

impl Desk {
    fn admit_clients(self: Arc<Desk>, listener: &TcpListener) {
        let mut number = 0;
        while !self.is_closed.load(SeqCst) {
            match accept_within(listener, MOMENT) {
                Ok(Some((stream, _))) => {
                    number += 1;
                    self.clone().admit(number, Arc::new(stream));
                }
                Ok(None) => {}
                // The process may be out of descriptors for now.
                Err(_) => thread::sleep(MOMENT),
            }
        }
    }

    fn admit(self: Arc<Desk>, number: i64, stream: Arc<TcpStream>) {
        self.await_room();
        if let Some(oldest) = self.one_too_many() {
            self.dismiss(oldest);
        }
        lock(&self.visits).insert(number, Visit { stream: stream.clone(), has_delivered: false });
        let desk = self.clone();
        let started = spawn(move || {
            // Whatever goes wrong concerns this client alone.
            let _ = desk.serve(number, &stream);
            desk.dismiss(number);
        });
        if started.is_err() {
            self.dismiss(number);
        }
    }

    /// Those that wait for an answer are the last to go.
    fn one_too_many(&self) -> Option<i64> {
        let visits = lock(&self.visits);
        let oldest = visits.iter().min_by_key(|(_, visit)| visit.has_delivered);
        oldest.map(|(&number, _)| number).filter(|_| visits.len() >= MOST_VISITS)
    }

    fn await_room(&self) {
        while self.unread_bytes.load(SeqCst) > BACKLOG && !self.is_closed.load(SeqCst) {
            thread::sleep(MOMENT / 10);
        }
    }

    fn dismiss(&self, number: i64) {
        lock(&self.visits).remove(&number).iter().for_each(Visit::end);
    }

    fn serve(&self, number: i64, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(MOMENT))?;
        let mut reader = BufReader::new(stream);
        let header = read_line(&mut reader, 1 + LONGEST_NAME)?;
        let name = String::from_utf8_lossy(header.get(1..header.len() - 1).unwrap_or_default());
        let inbox = lock(&self.inboxes).get(&*name).cloned();
        match (header[0], inbox) {
            (b'P', Some(_)) => stream.write_all(b"ok\n"),
            (b'N', Some(inbox)) => {
                let line =
                    [format!("{number} ").into_bytes(), read_line(&mut reader, LONGEST_MESSAGE)?].concat();
                self.deliver(number, line, &inbox, stream)?;
                drop(inbox);
                // The client hangs up when it has all its answers.
                reader.read(&mut [0]).map(drop)
            }
            _ => stream.write_all(b"no\n"),
        }
    }

    /// One lock covers the receipt and the queueing. So the receipt goes out before any answer, and a client's
    /// next message cannot overtake this one.
    fn deliver(
        &self,
        number: i64,
        line: Vec<u8>,
        inbox: &mpsc::Sender<Vec<u8>>,
        mut stream: &TcpStream,
    ) -> io::Result<()> {
        let mut visits = lock(&self.visits);
        visits.get_mut(&number).ok_or(io::ErrorKind::NotConnected)?.has_delivered = true;
        stream.write_all(b"ok\n")?;
        self.unread_bytes.fetch_add(line.len(), SeqCst);
        inbox.send(line).map_err(io::Error::other)
    }
}

/// A whole line, with its end, of at most `longest` bytes before that.
fn read_line(reader: &mut impl BufRead, longest: usize) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.take(longest as u64 + 1).read_until(b'\n', &mut line)?;
    if line.ends_with(b"\n") { Ok(line) } else { Err(io::ErrorKind::InvalidData.into()) }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(STACK).spawn(work).map(drop)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
