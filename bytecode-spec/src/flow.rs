//! How data and control flow through one instruction.

use crate::instruction::Instruction;
use crate::operand::{Dest, Label, Pattern, Reg, Source};
use crate::operand_kind::Operand;

impl Instruction {
    /// Visits each register that it reads.
    pub fn reads(&self, mut visit: impl FnMut(Reg)) {
        for operand in self.operands() {
            match operand {
                Operand::Register(&register) | Operand::Source(&Source::Reg(register)) => visit(register),
                Operand::Sources(sources) => {
                    for source in sources {
                        if let Source::Reg(register) = source {
                            visit(*register);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Visits each register that it writes, apart from the fields of its arms.
    pub fn writes(&self, mut visit: impl FnMut(Reg)) {
        for operand in self.operands() {
            if let Operand::Dest(dest) = operand {
                visit(dest.0);
            }
        }
    }

    /// Visits each place that it may jump to, with the registers that this jump writes.
    pub fn targets(&self, mut visit: impl FnMut(Label, &[Option<Dest>])) {
        for operand in self.operands() {
            match operand {
                Operand::Label(&label) | Operand::Fallback(&Some(label)) => visit(label, &[]),
                Operand::Arms(arms) => {
                    for arm in arms {
                        match &arm.pattern {
                            Pattern::Constructor(_, fields) => visit(arm.target, fields),
                            Pattern::Literal(_) => visit(arm.target, &[]),
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether it may go on with the next instruction without a jump.
    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::TailCall { .. }
                | Self::TailApply { .. }
                | Self::Return { .. }
                | Self::Jump { .. }
                | Self::Case { .. }
                | Self::FlexCase { .. }
                | Self::Fail {}
        )
    }
}
