//! What stands in for tracing in a machine that is built without it.

pub use crate::system::{Effect, Journal};

use crate::engine::Engine;
use crate::primitives::Native;

pub(crate) enum Ending {
    Value,
    Failure,
    Suspension,
    Error,
}

pub(crate) fn probe(_: &str) -> Option<&'static Native> {
    None
}

#[cfg(feature = "constraints")]
impl Engine {
    pub(crate) fn trace_constraint(&mut self) -> Option<u32> {
        None
    }

    pub(crate) fn trace_conflict(&mut self, _: Option<u32>) {}

    pub(crate) fn trace_binding(&mut self, _: bool) {}
}

impl Engine {
    #[inline(always)]
    pub(crate) fn trace_ending(&mut self, _: Ending) {}

    #[inline(always)]
    pub(crate) fn is_traced(&self) -> bool {
        false
    }
}
