//! Choosing, failing, and the short cuts of primitives.

use super::Compiler;
use crate::heap::Link;
use crate::interpreter::{FAIL, Forecast, Pc, Source, UNKNOWN};
use crate::native::assembler::Condition::{Above, AtMost, Equal, Greater, NotBelow};
use crate::native::assembler::Operation::Subtract;
use crate::native::assembler::{A, B, FUEL, TOP};
use crate::native::context::{Context, Known};
use crate::native::layout::*;
use crate::native::routines::{SPARED_CHOICES, SPARED_STEPS, load_op};
use crate::primitives::{DECLINED, FAILED, ShortCut};

impl Compiler<'_> {
    pub(super) fn choose(&mut self, right: Pc, forecasts: [Forecast; 2]) -> Option<Pc> {
        let routines = self.store.routines;
        // Only the main version has the code of forecasts.
        if !self.is_main {
            self.spill();
            self.asm.load_number(B, self.pc.bits());
            self.asm.jump_to(routines.go_on);
            return None;
        }
        let left = self.next();
        [self.pc, left, right].into_iter().for_each(|pc| self.open_door(pc));
        self.leave_all_in_frame();
        self.context = Context::IN_FRAME;
        let exit = self.exit();
        self.asm.branch_on(OPEN_REGIONS, Greater, 0, exit);
        self.asm.branch_if_true(REPORTS_FORKS, exit);
        self.asm.branch(FUEL, AtMost, 0, exit);
        self.asm.copy(A, CHOICES);
        self.asm.sum(A, A, forecasts[0].reach.max(forecasts[1].reach).into());
        self.asm.branch(A, NotBelow, MAX_CHOICES, exit);
        if forecasts.iter().any(|forecast| forecast.start != UNKNOWN) {
            self.require_room(Link::WORDS);
        }
        for ((forecast, spare), other_side) in forecasts.into_iter().zip(routines.spare).zip([right, left]) {
            if forecast.start != UNKNOWN {
                let (start, unknown) = (self.forecast(forecast.start), self.asm.label());
                self.asm.copy(SPARED_STEPS, 0);
                self.asm.copy(SPARED_CHOICES, 0);
                self.asm.call_label(start);
                self.asm.branch(A, Equal, 0, unknown);
                self.asm.branch(FUEL, AtMost, SPARED_STEPS, exit);
                self.asm.call(spare);
                let other_side = self.edge(other_side);
                self.asm.jump(other_side);
                self.asm.bind(unknown);
            }
        }
        self.asm.load_number(B, right.bits());
        self.asm.call(routines.fork);
        self.asm.branch(A, Equal, 0, exit);
        if !self.unit.is_head(right) {
            self.edge(right);
        }
        Some(left)
    }

    pub(super) fn fail(&mut self) {
        self.spill();
        load_op(&mut self.asm, self.pc, FAIL);
        self.asm.jump_to(self.store.routines.backtrack);
    }

    pub(super) fn short_cut(&mut self, to: usize, function: ShortCut, arguments: [usize; 2], after: Pc) {
        self.leave_all_in_frame();
        let (exit, call) = (self.exit(), self.next());
        self.asm.branch_on(OPEN_REGIONS, Greater, 0, exit);
        self.asm.branch(FUEL, AtMost, 1, exit);
        for (argument, register) in [A, B].into_iter().zip(arguments) {
            let word = self.operand(Source::Register(register));
            self.asm.copy(argument, word);
        }
        self.call_rust(function as *const ());
        self.context.note_overwritten();
        let declined = self.aside(move |compiler| {
            compiler.pc = call;
            compiler.exit_here();
        });
        self.asm.branch(A, Equal, DECLINED.bits() as i32, declined);
        self.asm.compute(Subtract, FUEL, 1);
        let failed = self.aside(Self::fail);
        self.asm.branch(A, Equal, FAILED.bits() as i32, failed);
        self.set(to, A, Known::Value);
        self.open_door(after);
        self.pc = after;
        self.context.keep(after.live());
        let full = self.exit();
        self.asm.branch(TOP, Above, HEAP_LIMIT, full);
    }

    fn leave_all_in_frame(&mut self) {
        self.box_floats(u64::MAX);
        self.save(u64::MAX);
    }

    /// Calls `function` with the engine, `A` and `B`. It may allocate and take steps, but must leave the stack alone.
    pub(super) fn call_rust(&mut self, function: *const ()) {
        self.asm.store(SAVED_TOP, TOP);
        self.asm.store(SAVED_FUEL, FUEL);
        self.asm.call_function(function as u64);
        self.asm.copy(TOP, SAVED_TOP);
        self.asm.copy(FUEL, SAVED_FUEL);
    }
}
