//! From verified instructions to ops: names become addresses, each instruction gets the handler for
//! its kinds of operands, and common pairs are fused.

mod ahead;
mod calls;
mod cases;
mod forecasts;
mod fusion;
mod operators;

use bytecode_spec::{Body, Dest, Instruction, Label, Line, Reg, Source};

use super::dispatch::{Handler, THEN_NEXT};
use super::foresight::UNKNOWN;
use super::form::Form;
use super::liveness::{self, Liveness};
use super::op::{CallSite, Code, Immediate, Op, RESULT};
use super::{allocate, branch, call, force};
use crate::heap::{FunId, Heap, Word};
use crate::link::{Linker, Scope};
use crate::primitives::Native;
use crate::{Error, Result};

pub(crate) struct Translation {
    pub code: Code,
    /// The registers that it uses.
    pub width: usize,
    /// The line table, with positions of ops for labels.
    pub lines: Vec<Line>,
    /// The first op of each instruction.
    pub starts: Vec<usize>,
    /// Each op that calls a function directly; the linker gives it its target.
    pub calls: Vec<(CallSite, FunId)>,
}

/// `body` must have passed the verifier, or be the machine's own.
pub(crate) fn translate(
    linker: &mut Linker,
    heap: &mut Heap,
    scope: Scope,
    body: Body,
) -> Result<Translation> {
    let too_large = || Error::bad_program("a function is too large for this machine");
    // Beyond the function's registers lie those that take its instructions' constant operands.
    let width =
        usize::from(body.registers) + body.code.iter().map(calls::constant_count).max().unwrap_or(0) + 2;
    let liveness = Liveness::of(&body, width).filter(|_| width < u16::MAX.into()).ok_or_else(too_large)?;
    let mut is_target = vec![false; body.code.len()];
    body.code
        .iter()
        .for_each(|instruction| instruction.targets(|label, _| is_target[label.0 as usize] = true));
    let mut translator = Translator {
        linker,
        heap,
        scope,
        body: &body,
        liveness: &liveness,
        is_target,
        live: Vec::new(),
        spare: 0,
        index: 0,
        code: Code { ops: Vec::with_capacity(body.code.len() + 4), tables: Vec::new() },
        starts: Vec::with_capacity(body.code.len()),
        jumps: Vec::new(),
        op_jumps: Vec::new(),
        calls: Vec::new(),
        switches: Vec::new(),
    };
    for (index, instruction) in body.code.iter().enumerate() {
        translator.begin(index);
        translator.instruction(instruction)?;
    }
    let width = width.max(translator.forecast());
    let (code, starts, calls) = translator.finish();
    let lines = body
        .lines
        .into_iter()
        .filter_map(|line| Some(Line { from: Label(*starts.get(line.from.0 as usize)? as u32), ..line }));
    Ok(Translation { code, width, lines: lines.collect(), starts, calls })
}

struct Translator<'a> {
    linker: &'a mut Linker,
    heap: &'a mut Heap,
    scope: Scope,
    body: &'a Body,
    liveness: &'a Liveness,
    /// For each instruction, whether any jumps to it.
    is_target: Vec<bool>,
    /// The registers that are live before the next op.
    live: Vec<u64>,
    /// The next register that is free for a constant.
    spare: u16,
    /// The instruction being translated.
    index: usize,
    code: Code,
    /// The first op of each instruction.
    starts: Vec<usize>,
    /// Ops whose target is still a label.
    jumps: Vec<(usize, Label)>,
    /// Ops whose target is another op of the same instruction, or the first of the next.
    op_jumps: Vec<(usize, usize)>,
    calls: Vec<(usize, FunId)>,
    switches: Vec<cases::Switch>,
}

impl Translator<'_> {
    fn begin(&mut self, index: usize) {
        self.index = index;
        self.spare = self.body.registers;
        self.starts.push(self.code.ops.len());
        self.live_as_before(index);
        if self.linker.profile.is_on() {
            self.count();
        }
    }

    #[inline(never)]
    fn live_as_before(&mut self, instruction: usize) {
        self.live.clear();
        self.live.extend_from_slice(self.liveness.before(instruction));
    }

    fn instruction(&mut self, instruction: &Instruction) -> Result<()> {
        match *instruction {
            Instruction::Move { to, from: Source::Reg(from) } => {
                self.emit(op(allocate::copy::<THEN_NEXT>, [from]).of_form(Form::Copy).to(to))
            }
            Instruction::Move { to, from: Source::Constant(from) } => {
                let value = self.linker.constant(self.heap, self.scope, from)?;
                self.emit(Op::load(value).to(to));
            }
            Instruction::Select { to, from, constructor, field } => {
                let subject = self.linker.constructor(self.scope, constructor)?.0.into();
                let select = op(allocate::select, [self.register(from)?]).of_form(Form::Select).to(to);
                self.emit(Op { subject, immediate: Immediate { number: field as usize }, ..select });
            }
            Instruction::Free { to } => self
                .emit(Op::new(allocate::variable::<false>).of_form(Form::Variable { is_hole: false }).to(to)),
            Instruction::Hole { to } => self
                .emit(Op::new(allocate::variable::<true>).of_form(Form::Variable { is_hole: true }).to(to)),
            Instruction::Fill { hole, value } => {
                let fill = op(allocate::fill, [hole, self.register(value)?]);
                self.emit(fill);
            }
            Instruction::Eval { .. } | Instruction::Await { .. } if self.repeats_evaluation(self.index) => {}
            Instruction::Eval { node } => self.emit(Op::eval(node)),
            Instruction::Await { node } => self.emit(op(force::await_value, [node]).of_form(Form::Evaluate)),
            Instruction::Return { value: Source::Reg(value) } => {
                self.emit(op(call::return_register, [value]).of_form(Form::Return))
            }
            Instruction::Return { value: Source::Constant(value) } => {
                let value = self.linker.constant(self.heap, self.scope, value)?;
                self.emit(Op::new(call::return_constant).of_form(Form::ReturnConstant).with(value));
            }
            Instruction::Jump { target } => {
                let (handler, form): (Handler, _) = if self.is_backwards(target) {
                    (branch::repeat, Form::Repeat)
                } else {
                    (branch::jump, Form::Jump)
                };
                self.emit_towards(Op::new(handler).of_form(form), target);
            }
            Instruction::Choose { right } => {
                self.emit_branch(op(branch::choose, [Reg(UNKNOWN); 5]).of_form(Form::Choose), right)
            }
            Instruction::Fail {} => self.emit(Op::new(branch::fail).of_form(Form::Fail)),
            Instruction::IfReady { node, otherwise } => {
                self.emit_branch(op(force::if_ready, [node]).of_form(Form::IfReady), otherwise)
            }
            Instruction::Case { node, ref arms, default } => self.case(node, arms, false, default)?,
            Instruction::FlexCase { node, ref arms } => self.case(node, arms, true, None)?,
            _ => {
                if !(self.ahead(instruction)?
                    || self.operator(instruction)?
                    || self.call_or_build(instruction)?)
                {
                    let name = instruction.mnemonic();
                    return Err(Error::bad_program(format!("this machine lacks the instruction `{name}`")));
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn emit(&mut self, op: Op) {
        let used = self.live.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        let (frame, live) = match self.live[..used] {
            [] => (0, 0),
            [.., last] => {
                let frame = used * 64 - last.leading_zeros() as usize;
                (
                    frame as u16,
                    if used == 1 { last } else { self.code.keep(self.live[..used].to_vec()) as u64 },
                )
            }
        };
        self.code.ops.push(Op { frame, live, ..op });
    }

    /// Emits an op whose target lies so many ops further.
    fn emit_skipping(&mut self, op: Op, ops: usize) {
        self.op_jumps.push((self.code.ops.len(), self.code.ops.len() + ops));
        self.emit(op);
    }

    #[inline(never)]
    fn emit_towards(&mut self, op: Op, target: Label) {
        self.jumps.push((self.code.ops.len(), target));
        self.emit(op);
    }

    /// Emits an op that may jump. If that closes a loop, a step is counted before it.
    #[inline(never)]
    fn emit_branch(&mut self, op: Op, target: Label) {
        self.count_step_if(self.is_backwards(target));
        self.emit_towards(op, target);
    }

    fn count_step_if(&mut self, closes_loop: bool) {
        if closes_loop {
            self.emit(Op::new(branch::step).of_form(Form::Step));
        }
    }

    fn is_backwards(&self, target: Label) -> bool {
        target.0 as usize <= self.index
    }

    /// Whether the instruction at `index` only evaluates the result of the call before it, on the same line. The op
    /// that follows every call does that too.
    fn repeats_evaluation(&self, index: usize) -> bool {
        use Instruction::{Apply, Await, Call, Eval};
        let is_repeat = matches!(self.body.code[index.saturating_sub(1)..],
            [Call { to, .. } | Apply { to, .. }, Eval { node } | Await { node }, ..] if to.0 == node);
        is_repeat
            && index > 0
            && !self.is_target[index]
            && !self.linker.profile.is_on()
            && self.body.lines.binary_search_by_key(&index, |line| line.from.0 as usize).is_err()
    }

    /// A register that holds `source`; a constant is loaded into a spare one.
    #[inline(never)]
    fn register(&mut self, source: Source) -> Result<Reg> {
        Ok(match source {
            Source::Reg(register) => register,
            Source::Constant(constant) => {
                let (value, register) =
                    (self.linker.constant(self.heap, self.scope, constant)?, self.spare_register());
                self.emit(Op::load(value).to(Dest(register)));
                liveness::insert(&mut self.live, register);
                register
            }
        })
    }

    fn spare_register(&mut self) -> Reg {
        self.spare += 1;
        Reg(self.spare - 1)
    }

    /// Charges what the current instruction costs to the function that the user wrote.
    fn count(&mut self) {
        let (words, choices) = match &self.body.code[self.index] {
            Instruction::Construct { fields, .. } if !fields.is_empty() => (1 + fields.len(), 0),
            Instruction::Delay { arguments, .. } => (2 + arguments.len(), 0),
            Instruction::Partial { arguments, .. } => (1 + arguments.len(), 0),
            Instruction::Select { .. } => (5, 0),
            Instruction::Free { .. }
            | Instruction::Hole { .. }
            | Instruction::FloatAdd { .. }
            | Instruction::FloatSub { .. }
            | Instruction::FloatMul { .. }
            | Instruction::FloatDiv { .. } => (2, 0),
            Instruction::Choose { .. } => (0, 1),
            _ => (0, 0),
        };
        let loops =
            matches!(self.body.code[self.index], Instruction::Jump { target } if self.is_backwards(target));
        let steps = u16::from(self.index == 0) + u16::from(loops);
        let after = self.body.lines.partition_point(|line| line.from.0 as usize <= self.index);
        let written = after.checked_sub(1).map(|index| &self.body.lines[index].function);
        if (steps, words, choices) != (0, 0, 0)
            && let Some(line) =
                written.map(|name| self.linker.profile.line(&format!("{}.{}", name.module, name.name)))
        {
            let costs = [steps, u16::try_from(words).unwrap_or(u16::MAX), choices];
            self.emit(Op { immediate: Immediate { number: line }, ..op(branch::count, costs.map(Reg)) });
        }
    }

    /// Gives every jump its address.
    fn finish(mut self) -> (Code, Vec<usize>, Vec<(CallSite, FunId)>) {
        self.code.ops.shrink_to_fit();
        let entry = self.code.entry();
        let address = |position: usize| entry.address() + (position * size_of::<Op>()) as u64;
        for &(position, label) in &self.jumps {
            self.code.ops[position].subject = address(self.starts[label.0 as usize]);
        }
        for &(position, target) in &self.op_jumps {
            self.code.ops[position].subject = address(target);
        }
        for switch in &self.switches {
            switch.finish(&mut self.code, address);
        }
        self.code.fuse();
        let calls = self
            .calls
            .iter()
            .map(|&(position, function)| (self.code.call_site(position), function))
            .collect();
        (self.code, self.starts, calls)
    }
}

fn op<const N: usize>(handler: Handler, registers: [Reg; N]) -> Op {
    let mut op = Op::new(handler);
    op.regs[..N].copy_from_slice(&registers.map(|register| register.0));
    op
}

impl Op {
    fn load(constant: Word) -> Op {
        Op::new(allocate::load::<THEN_NEXT>).of_form(Form::Load).with(constant)
    }

    fn eval(node: Reg) -> Op {
        op(force::eval, [node]).of_form(Form::Evaluate)
    }

    fn to(mut self, result: Dest) -> Op {
        self.regs[RESULT] = result.0.0;
        self
    }

    fn with(self, constant: Word) -> Op {
        Op { immediate: Immediate { constant }, ..self }
    }
}

impl Code {
    /// An op at which the lowest `registers` are live.
    fn push_with_all_live(&mut self, op: Op, registers: usize) {
        let word = |first: usize| {
            u64::MAX.checked_shr(64_usize.saturating_sub(registers - first) as u32).unwrap_or(0)
        };
        let live = if registers <= 64 {
            word(0)
        } else {
            self.keep((0..registers).step_by(64).map(word).collect()) as u64
        };
        self.ops.push(Op { frame: registers as u16, live, ..op });
    }

    /// What stands for a function until its first call.
    pub fn stub(function: FunId, arity: usize) -> Code {
        let mut code = Code { ops: Vec::with_capacity(1), tables: Vec::new() };
        code.push_with_all_live(Op { immediate: Immediate { function }, ..Op::new(call::link) }, arity);
        code
    }

    /// A primitive with `arity` arguments, which its locals follow. If it takes any number of them,
    /// its operands are its locals alone.
    pub fn native(native: &'static Native, arity: usize, detail: usize) -> Code {
        let mut code = Code::default();
        let registers = arity + native.locals;
        if native.locals > 0 {
            code.push_with_all_live(op(call::start_native, [Reg(arity as u16)]), arity);
        }
        let immediate = Immediate { native };
        let run = Op { immediate, subject: detail as u64, ..Op::new(call::native) };
        code.push_with_all_live(run, registers);
        code
    }

    pub fn selector() -> Code {
        let mut code = Code::default();
        code.push_with_all_live(Op::new(branch::select_field).of_form(Form::SelectField), 3);
        code
    }
}
