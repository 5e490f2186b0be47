//! Actions that write letters and catch errors, under bindings that their parts share.

use super::{Generator, Type};

impl Generator {
    pub fn main_action(&mut self, bindings: u32) -> String {
        if bindings == 0 {
            return format!("after({}, after({}, putLetter('.')))", self.caught(12), self.action(12));
        }
        if self.has_logic && self.rng.u8(..4) == 0 {
            let unknown = self.data_type(0);
            return self.binding(&[unknown], |this, var| {
                format!("(free {} in {})", var[0], this.main_action(bindings - 1))
            });
        }
        self.lazy_binding(&Type::Bool, 6, |this| this.main_action(bindings - 1))
    }

    fn caught(&mut self, size: u32) -> String {
        format!("attempt({}, {})", self.action(size), self.action(size / 4))
    }

    fn action(&mut self, size: u32) -> String {
        let half = size / 2;
        match self.rng.u8(if size < 4 { 7 } else { 0 }..12) {
            0..3 => format!("after({}, {})", self.action(half), self.action(half)),
            3 | 4 => self.caught(size - 2),
            5 => self.lazy_binding(&Type::Bool, half, |this| this.action(half)),
            6 => {
                let test = self.expr(&Type::Bool, half);
                format!(
                    "(fcase {test} of {{ True -> {}; False -> {} }})",
                    self.action(half),
                    self.action(half)
                )
            }
            _ => format!("putTruth({})", self.expr(&Type::Bool, size)),
        }
    }
}
