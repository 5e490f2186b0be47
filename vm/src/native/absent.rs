//! What stands for the native tier in a build or on a target that has none.

use crate::engine::Engine;
use crate::{NativeMode, NativeSymbol};

#[derive(Default)]
pub(crate) struct Tier {}

impl Tier {
    pub fn spent(&self) -> (u64, u64) {
        (0, 0)
    }

    pub fn headroom(&self) -> usize {
        0
    }
}

impl Engine {
    pub(crate) fn set_native_mode(&mut self, _: NativeMode) {}

    pub(crate) fn fit_native_code(&mut self) {}

    pub(crate) fn sample(&mut self) {}

    pub(crate) fn note_link(&mut self, _: crate::interpreter::Pc) {}

    pub(crate) fn native_symbols(&self) -> Vec<NativeSymbol> {
        Vec::new()
    }
}
