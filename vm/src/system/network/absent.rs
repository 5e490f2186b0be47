//! What stands for the network in a machine that is built without it.

use super::{Fault, Service};

#[derive(Default)]
pub(super) struct Network {}

pub(super) fn service(name: &str) -> Option<Service> {
    let refuse: Service =
        |_, _| Err(Fault::Io("this machine was built without the feature `network`".into()));
    (name.starts_with("Network.Socket.") || name.starts_with("Network.Ports.Core.")).then_some(refuse)
}
