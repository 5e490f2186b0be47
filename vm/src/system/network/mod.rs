//! TCP: the sockets of `Network.Socket`, and the named ports of `Network.Ports`.

mod connection;
mod names;
mod ports;
mod reception;
mod sockets;

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

use rustc_hash::FxHashMap;

pub(super) use connection::Connection;

use super::{Fault, Grants, Service, System};

/// The environment variable that says where to listen: an address, perhaps with a port.
const LISTEN: &str = "CVM_LISTEN";

#[derive(Default)]
pub(super) struct Network {
    /// The sockets that listen, by numbers of which none is used twice.
    listeners: FxHashMap<i64, TcpListener>,
    ever_opened: i64,
    /// It starts with the first named port.
    reception: Option<reception::Reception>,
    names: Vec<names::Registration>,
}

pub(super) fn service(name: &str) -> Option<Service> {
    sockets::service(name).or_else(|| ports::service(name))
}

impl System {
    fn require_network(&self) -> Result<(), Fault> {
        if self.repeats_paths {
            return Err(Fault::Io(
                "a search that is split or replayed cannot use the network, since it computes some paths twice"
                    .into(),
            ));
        }
        self.require(Grants::NETWORK, "use the network").map(drop)
    }

    /// Where the user wants this program to listen, which is on loopback unless they say otherwise.
    fn listening_address(&self) -> Result<(IpAddr, Option<u16>), Fault> {
        let text = self.variable(LISTEN).unwrap_or_default();
        if text.is_empty() {
            Ok((Ipv4Addr::LOCALHOST.into(), None))
        } else if let Ok(address) = text.parse::<SocketAddr>() {
            Ok((address.ip(), Some(address.port())))
        } else {
            let malformed =
                |_| Fault::Io(format!("{LISTEN} is {text:?}, not an address such as 0.0.0.0:7000"));
            Ok((text.parse().map_err(malformed)?, None))
        }
    }
}

fn port_number(number: i64) -> Result<u16, Fault> {
    u16::try_from(number).map_err(|_| Fault::Io(format!("{number} is not the number of a TCP port")))
}

/// A socket for [`accept_within`], and the address that it has got.
fn listen(address: SocketAddr) -> Result<(TcpListener, SocketAddr), Fault> {
    let bound = TcpListener::bind(address).and_then(|listener| {
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        Ok((listener, address))
    });
    bound.map_err(|error| Fault::cannot("listen on", &address.to_string(), &error))
}

fn accept_within(listener: &TcpListener, time: Duration) -> io::Result<Option<(TcpStream, SocketAddr)>> {
    await_client(listener, time)?;
    match listener.accept() {
        Ok((stream, client)) => stream.set_nonblocking(false).map(|()| Some((stream, client))),
        Err(error)
            if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::ConnectionAborted) =>
        {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

#[cfg(unix)]
fn await_client(listener: &TcpListener, time: Duration) -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    poll(&mut [PollFd::new(listener, PollFlags::IN)], Timespec::try_from(time).ok().as_ref())?;
    Ok(())
}

#[cfg(not(unix))]
fn await_client(_: &TcpListener, time: Duration) -> io::Result<()> {
    std::thread::sleep(time / 10);
    Ok(())
}
