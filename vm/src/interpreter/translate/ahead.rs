//! Translating `Prelude.ahead` into a region. A thunk that is made just for it becomes a call.

use bytecode_spec::{Dest, Instruction, Reg, Source};

use super::{Translator, op};
use crate::Result;
use crate::interpreter::ahead::{self, IN_REGION, Region};
use crate::interpreter::form::Form;
use crate::interpreter::liveness;
use crate::interpreter::op::{DETAIL, Immediate, Op};
use crate::link::{AHEAD, Scope, UNIT};

/// Keeps a region short, since each constant argument may take an op.
const MOST_ARGUMENTS: usize = 64;

impl Translator<'_> {
    /// Translates `instruction` if it is a request to evaluate ahead, or makes the thunk for one.
    pub(super) fn ahead(&mut self, instruction: &Instruction) -> Result<bool> {
        if let Instruction::Delay { to, function, ref arguments } = *instruction
            && self.is_called_ahead(self.index)
        {
            let (region, function) = (self.region(), self.linker.thunk_function(self.scope, function)?);
            let mut begin = Op { immediate: region, ..Op::new(ahead::begin::<true>).of_form(Form::Begin) };
            begin.regs[DETAIL] = u16::from(self.linker.callee(function).thunk_steps() == 0);
            let begin = self.call_in_region(begin, function, arguments, to)?;
            let end = self.end_region(region);
            self.op_jumps.push((begin, end + 1));
            self.live_as_before(self.index);
            self.spare = self.body.registers;
            self.call_or_build(instruction)?;
            self.lead_out_of_region(end);
            return Ok(true);
        }
        let Some((argument, to)) = request(instruction) else { return Ok(false) };
        if let Source::Reg(node) = argument
            && !self.index.checked_sub(1).is_some_and(|previous| self.is_called_ahead(previous))
        {
            let (region, begin) = (self.region(), self.code.ops.len());
            let first = op(ahead::begin_unless_evaluated, [node]).of_form(Form::BeginUnlessEvaluated);
            self.emit(Op { immediate: region, ..first });
            self.emit(Op::eval(node));
            let end = self.end_region(region);
            self.op_jumps.push((begin, end + 1));
            self.lead_out_of_region(end);
        }
        if self.is_live_after(self.index, to.0) {
            self.emit(Op::load(UNIT).to(to));
        }
        Ok(true)
    }

    /// Whether the instruction at `index` makes a thunk that the next asks to be evaluated ahead.
    fn is_called_ahead(&self, index: usize) -> bool {
        matches!(self.body.code[index..], [Instruction::Delay { to, ref arguments, .. }, ref next, ..]
            if arguments.len() <= MOST_ARGUMENTS && request(next).is_some_and(|(argument, _)| argument == Source::Reg(to.0)))
    }

    fn is_live_after(&self, index: usize, register: Reg) -> bool {
        liveness::contains(self.liveness.before(index + 1), register)
    }

    /// The machine's own request is the only way on for the search that waits for it.
    fn region(&mut self) -> Immediate {
        Immediate { region: self.code.keep(vec![Region::new(self.scope != Scope::Internal)]) }
    }

    /// Marks the `eval` that was emitted last, adds the `end`, and gives its position.
    fn end_region(&mut self, region: Immediate) -> usize {
        self.emit(Op::new(ahead::end).of_form(Form::End));
        let end = self.code.ops.len() - 1;
        for op in &mut self.code.ops[end - 1..] {
            op.immediate = region;
            op.subject = IN_REGION;
        }
        end
    }

    /// The next op is the one after the region.
    fn lead_out_of_region(&mut self, end: usize) {
        let after = self.code.ops.len();
        for position in [end - 1, end] {
            self.code.ops[position].regs[1] = (after - position) as u16;
        }
    }
}

/// The argument and the result of `Prelude.ahead`.
fn request(instruction: &Instruction) -> Option<(Source, Dest)> {
    match instruction {
        Instruction::Primitive { to, name, arguments } if name.0 == AHEAD && arguments.len() == 1 => {
            Some((arguments[0], *to))
        }
        _ => None,
    }
}
