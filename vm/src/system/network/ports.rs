//! The services behind named ports. They move lines of text; `Network.Ports.Core` knows what these mean.

use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use super::reception::{LONGEST_MESSAGE, LONGEST_NAME, Reception};
use super::{Connection, listen, names, port_number};
use crate::Term;
use crate::system::{Fault, Input, Service, System, alarm, argument};

/// The TCP port at which other hosts find a name, unless they are told another.
const WELL_KNOWN_PORT: u16 = 8770;
/// The most that a server may send in answer to one message, in bytes.
const LONGEST_ANSWER: u64 = 64 << 20;

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name.strip_prefix("Network.Ports.Core.")? {
        "openInbox" => open_inbox,
        "registerName" => register_name,
        "lookUpName" => look_up_name,
        "wellKnownPort" => |_, _| Ok(WELL_KNOWN_PORT.into()),
        "longestMessage" => |_, _| Ok(LONGEST_MESSAGE.into()),
        "visit" => visit,
        "answer" => |system, args| {
            let (visit, text): (i64, String) = (argument(args, 0)?, argument(args, 1)?);
            if let Some(reception) = &system.network.reception {
                reception.answer(visit, &text, &system.alarm);
            }
            Ok(Term::unit())
        },
        _ => return None,
    })
}

fn port_name(args: &[Term]) -> Result<String, Fault> {
    let name: String = argument(args, 0)?;
    if name.is_empty() || name.len() > LONGEST_NAME || name.contains(['@', '\n']) {
        let rule = format!("which has 1 to {LONGEST_NAME} bytes and neither `@` nor a line break");
        return Err(Fault::Io(format!("{name:?} cannot be the name of a port, {rule}")));
    }
    Ok(name)
}

impl System {
    fn reception(&mut self) -> Result<&Reception, Fault> {
        self.require_network()?;
        let reception = match self.network.reception.take() {
            Some(reception) => reception,
            None => {
                let (host, port) = self.listening_address()?;
                let usual_port = if host.is_loopback() { 0 } else { WELL_KNOWN_PORT };
                let (listener, address) = listen((host, port.unwrap_or(usual_port)).into())?;
                Reception::start(listener, address)
                    .map_err(|error| Fault::cannot("open", "a port", &error))?
            }
        };
        Ok(self.network.reception.insert(reception))
    }
}

/// Takes in messages for a name. Gives the TCP port, and the handle from which they are read.
fn open_inbox(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let name = port_name(args)?;
    let reception = system.reception()?;
    let inbox = reception.open_inbox(&name).map_err(|error| Fault::cannot("open the port", &name, &error))?;
    let port = reception.address.port();
    Ok((port, system.handles.add(&format!("the port {name}"), Some(Input::pipe(inbox)), None)).into())
}

/// Lets the programs on this host find a name whose inbox is open.
fn register_name(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let name = port_name(args)?;
    let reception = system.reception()?;
    let address = SocketAddr::new(from_this_host(reception.address.ip()), reception.address.port());
    let registration = names::register(&name, address).map_err(|error| {
        reception.close_inbox(&name);
        Fault::cannot("open the port", &name, &error)
    })?;
    system.network.names.push(registration);
    Ok(Term::unit())
}

fn from_this_host(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        _ => address,
    }
}

/// The host and the TCP port of a name that is registered here.
fn look_up_name(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    system.require_network()?;
    let name = port_name(args)?;
    let address = names::look_up(&name).map_err(|error| Fault::cannot("look up the port", &name, &error))?;
    Ok(address.map(|address| (address.ip().to_string(), address.port())).into())
}

/// Connects to a host and port within a limit, and sends a text. Gives the handle for the answer.
fn visit(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    system.require_network()?;
    system.handles.flush_standard()?;
    let (host, port): (String, u16) = (argument(args, 0)?, port_number(argument(args, 1)?)?);
    let (limit, text): (_, String) = (alarm::limit(argument(args, 2)?), argument(args, 3)?);
    let place = format!("{host}:{port}");
    let connection = Connection::to(&host, port, limit, &system.alarm)
        .and_then(|mut connection| connection.write_all(text.as_bytes()).map(|()| connection));
    Ok(match connection {
        Ok(connection) => {
            let input = Input::socket(connection.reading_at_most(LONGEST_ANSWER));
            Term::constructor("Right", [system.handles.add(&place, Some(input), None).into()])
        }
        Err(_) if system.alarm.is_ringing() => return Err(Fault::Stopped),
        // An absent server is an outcome, unlike a missing grant.
        Err(error) => Term::constructor("Left", [Fault::cannot_text("reach", &place, &error).into()]),
    })
}
