//! The externals of the package `socket`. A `Socket` is a number.

use super::{Connection, accept_within, listen, port_number};
use crate::Term;
use crate::system::{Fault, Service, System, alarm, argument};

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name.strip_prefix("Network.Socket.")? {
        "prim_listenOn" => |system, args| Ok(listen_on(system, port_number(argument(args, 0)?)?)?.1.into()),
        "listenOnFresh" => |system, _| listen_on(system, 0).map(Term::from),
        "prim_socketAccept" => {
            |system, args| Ok(accept(system, argument(args, 0)?, -1)?.unwrap_or_default().into())
        }
        "prim_waitForSocketAccept" => {
            |system, args| accept(system, argument(args, 0)?, argument(args, 1)?).map(Term::from)
        }
        "prim_sClose" => |system, args| {
            system.network.listeners.remove(&argument(args, 0)?);
            Ok(Term::unit())
        },
        "prim_connectToSocket" => connect,
        _ => return None,
    })
}

/// Gives the port and the socket.
fn listen_on(system: &mut System, port: u16) -> Result<(u16, i64), Fault> {
    system.require_network()?;
    let (listener, address) = listen((system.listening_address()?.0, port).into())?;
    let network = &mut system.network;
    network.ever_opened += 1;
    network.listeners.insert(network.ever_opened, listener);
    Ok((address.port(), network.ever_opened))
}

/// Gives the client's address, without its port, and a handle.
fn accept(system: &mut System, socket: i64, milliseconds: i64) -> Result<Option<(String, i64)>, Fault> {
    system.handles.flush_standard()?;
    let cannot = |error| Fault::cannot("accept", "a client", &error);
    let listener = system.network.listeners.get(&socket);
    let listener =
        listener.ok_or_else(|| Fault::Io("cannot accept a client: the socket is closed".into()))?;
    let accepted = system.alarm.wait(alarm::limit(milliseconds), |moment| accept_within(listener, moment));
    let Some((stream, client)) = accepted.map_err(cannot)? else { return Ok(None) };
    let connection = Connection::new(stream, &system.alarm).map_err(cannot)?;
    let handle = connection.into_handle(system, &format!("the connection from {client}"));
    Ok(Some((client.ip().to_canonical().to_string(), handle)))
}

fn connect(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    system.require_network()?;
    system.handles.flush_standard()?;
    let (host, port): (String, u16) = (argument(args, 0)?, port_number(argument(args, 1)?)?);
    let connection = Connection::to(&host, port, None, &system.alarm)
        .map_err(|error| Fault::cannot("connect to", &format!("{host}:{port}"), &error))?;
    Ok(connection.into_handle(system, &format!("the connection to {host}:{port}")).into())
}
