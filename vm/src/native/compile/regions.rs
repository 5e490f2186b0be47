//! The two ends of a region that is evaluated ahead.

use super::Compiler;
use crate::interpreter::{Pc, WATCHED};
use crate::native::assembler::Condition::{AtLeast, AtMost, Different, Less};
use crate::native::assembler::Operation::{Add, Subtract};
use crate::native::assembler::{A, Address, B, C, FUEL};
use crate::native::context::Known;
use crate::native::layout::{OPEN_REGIONS, TAG};

impl Compiler<'_> {
    pub(super) fn begin_region(
        &mut self,
        node: Option<usize>,
        skips: u64,
        refund: i32,
        passed_over: Pc,
    ) -> Option<Pc> {
        if let Some(node) = node {
            if self.kind(node) != Known::Nothing {
                return Some(passed_over);
            }
            let (word, evaluated) = (self.word(node, B), self.edge(passed_over));
            self.asm.branch_if_any(word, TAG, evaluated);
        }
        let (skipped, exit) = (self.delaying_edge(passed_over), self.exit());
        let counter = Address::At(C, 0);
        let pass_over = self.aside(move |compiler| {
            compiler.asm.branch(B, AtLeast, 0, skipped);
            compiler.asm.compute(Add, B, 1);
            compiler.asm.store(counter, B);
            compiler.asm.jump(skipped);
        });
        self.asm.load_number(C, skips);
        self.asm.copy(B, counter);
        self.asm.copy(A, OPEN_REGIONS);
        self.asm.branch(B, Less, 0, pass_over);
        self.asm.branch(A, Less, 0, pass_over);
        self.asm.branch(FUEL, AtMost, 0, exit);
        self.asm.sum(FUEL, FUEL, refund);
        self.asm.compute(Add, A, 1);
        self.asm.store(OPEN_REGIONS, A);
        Some(self.next())
    }

    pub(super) fn end_region(&mut self) {
        let counted = self.asm.label();
        self.asm.copy(A, OPEN_REGIONS);
        self.asm.compute(Subtract, A, 1);
        self.asm.branch(A, Different, WATCHED as i32, counted);
        self.asm.copy(A, 0);
        self.asm.bind(counted);
        self.asm.store(OPEN_REGIONS, A);
    }
}
