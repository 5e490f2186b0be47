//! Translating the instructions that have a list of arguments: calls, and those that build nodes.

use bytecode_spec::{Dest, Instruction, Reg, Source};

use super::{Translator, op};
use crate::Result;
use crate::heap::{FunId, Header, Kind, Word};
use crate::interpreter::allocate::{self, CONSTRUCTOR, PARTIAL, THUNK};
use crate::interpreter::call::{self, MANY};
use crate::interpreter::dispatch::Handler;
use crate::interpreter::form::Form;
use crate::interpreter::op::{DETAIL, INLINE, Immediate, Op};
use crate::interpreter::{arithmetic, force, liveness};
use crate::primitives::{self, ShortCut};

/// The handlers of one kind of op, by number of arguments and by whether they load a constant.
type Family = fn(usize, bool) -> Handler;

/// `$many` gives the handler for any number of arguments that is not listed.
macro_rules! family {
    ($module:ident::$handler:ident<$variant:tt>, $many:expr) => {
        family!($module::$handler<$variant>, $many, 0 1 2 3 4 5, 6 7 8 9 10 11 12)
    };
    ($module:ident::$handler:ident<$variant:tt>, $many:expr, $($inline:literal)*, $($listed:literal)*) => {
        |count, constant| match (count, constant) {
            $(($inline, false) => $module::$handler::<$inline, false, $variant>,
              ($inline, true) => $module::$handler::<$inline, true, $variant>,)*
            $(($listed, _) => $module::$handler::<$listed, false, $variant>,)*
            _ => ($many as fn(usize) -> Handler)(count),
        }
    };
}

const CALL: Family = family!(call::call<false>, |_| call::call_many::<false>);
const TAIL_CALL: Family = family!(call::call<true>, |_| call::call_many::<true>);
const APPLY: Family = family!(call::apply<false>, |_| call::apply_unevenly::<MANY, false>, 1 2 3 4 5, 6 7);
const TAIL_APPLY: Family = family!(call::apply<true>, |_| call::apply_unevenly::<MANY, true>, 1 2 3 4 5, 6 7);
const DELAY: Family = family!(allocate::allocate<THUNK>, |_| allocate::allocate_many::<THUNK>);
const CONSTRUCT: Family =
    family!(allocate::allocate<CONSTRUCTOR>, |_| allocate::allocate_many::<CONSTRUCTOR>);
const CAPTURE: Family = family!(allocate::allocate<PARTIAL>, |_| allocate::allocate_many::<PARTIAL>);
// Beyond these sizes, the `return` that follows is an op of its own.
const RETURN_CONSTRUCTOR: Family =
    family!(allocate::allocate_and_return<CONSTRUCTOR>, |count| CONSTRUCT(count, false), 1 2 3 4 5,);
const RETURN_PARTIAL: Family =
    family!(allocate::allocate_and_return<PARTIAL>, |count| CAPTURE(count, false), 0 1 2 3 4 5,);

/// How many of an instruction's arguments are constants.
pub(super) fn constant_count(instruction: &Instruction) -> usize {
    match instruction {
        Instruction::Construct { fields: arguments, .. }
        | Instruction::Delay { arguments, .. }
        | Instruction::Partial { arguments, .. }
        | Instruction::Call { arguments, .. }
        | Instruction::TailCall { arguments, .. }
        | Instruction::Apply { arguments, .. }
        | Instruction::TailApply { arguments, .. }
        | Instruction::Primitive { arguments, .. }
        | Instruction::Perform { arguments, .. } => {
            arguments.iter().filter(|source| matches!(source, Source::Constant(_))).count()
        }
        _ => 0,
    }
}

impl Translator<'_> {
    /// Translates `instruction` if it is one of these.
    pub(super) fn call_or_build(&mut self, instruction: &Instruction) -> Result<bool> {
        let scope = self.scope;
        match *instruction {
            Instruction::Call { to, .. } | Instruction::Primitive { to, .. }
                if let Some((number, function)) = self.linker.held_constant(scope, instruction)? =>
            {
                let load = Op::new(allocate::load_held).to(to);
                self.emit_call(
                    Op { immediate: Immediate { number }, subject: function.0.into(), ..load },
                    Some(to),
                );
            }
            Instruction::Construct { to, constructor, ref fields } => {
                let constructor = self.linker.constructor(scope, constructor)?;
                if fields.is_empty() {
                    self.emit(Op::load(Word::nullary(constructor)).to(to));
                } else {
                    let family = if self.is_returned(to) { RETURN_CONSTRUCTOR } else { CONSTRUCT };
                    self.build(
                        family,
                        Header::new(Kind::Constructor, fields.len(), constructor.0),
                        fields,
                        to,
                    )?;
                }
            }
            Instruction::Delay { to, function, ref arguments } => {
                let function = self.linker.thunk_function(scope, function)?;
                self.build(DELAY, Header::new(Kind::Thunk, 1 + arguments.len(), function.0), arguments, to)?;
            }
            Instruction::Partial { to, function, ref arguments } => {
                let function = self.linker.function(scope, function)?;
                let family = if self.is_returned(to) { RETURN_PARTIAL } else { CAPTURE };
                self.build(family, Header::new(Kind::Partial, arguments.len(), function.0), arguments, to)?;
            }
            Instruction::Call { to, function, ref arguments } => {
                let function = self.linker.function(scope, function)?;
                self.call(function, arguments, Some(to).filter(|&to| !self.is_returned(to)))?;
            }
            Instruction::TailCall { function, ref arguments } => {
                let function = self.linker.function(scope, function)?;
                self.call(function, arguments, None)?;
            }
            Instruction::Apply { to, function, ref arguments } => {
                self.apply(function, arguments, Some(to).filter(|&to| !self.is_returned(to)))?;
            }
            Instruction::TailApply { function, ref arguments } => self.apply(function, arguments, None)?,
            // A primitive is never called in tail position, so that its errors have a place.
            Instruction::Primitive { to, ref name, ref arguments } => {
                if let (Some((short_cut, form)), &[Source::Reg(argument)]) =
                    (arithmetic::conversion(&name.0), &arguments[..])
                {
                    self.emit_skipping(op(short_cut, [argument]).of_form(form).to(to), 3);
                }
                if name.0 == "Prelude.equateAtoms" {
                    self.equation_short_cut(arguments, to)?;
                }
                let function = self.linker.primitive(&name.0, arguments.len(), false)?;
                match primitives::short_cut(&name.0, arguments.len()) {
                    Some(short_cut) => self.call_after_short_cut(short_cut, function, arguments, to)?,
                    None => self.call(function, arguments, Some(to))?,
                }
            }
            Instruction::Perform { to, ref name, ref arguments } => {
                let function = self.linker.primitive(&name.0, arguments.len(), true)?;
                self.call(function, arguments, Some(to))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether the next instruction returns `result`.
    fn is_returned(&self, result: Dest) -> bool {
        self.body.code.get(self.index + 1) == Some(&Instruction::Return { value: Source::Reg(result.0) })
    }

    #[inline(never)]
    fn build(&mut self, family: Family, header: Header, arguments: &[Source], to: Dest) -> Result<()> {
        let op =
            self.with_arguments(family, arguments, &|count, constant| Form::Build { count, constant })?;
        self.emit(Op { subject: header.bits(), ..op.to(to) });
        Ok(())
    }

    /// The call of a region, and its `eval`.
    pub(super) fn call_in_region(
        &mut self,
        begin: Op,
        function: FunId,
        arguments: &[Source],
        to: Dest,
    ) -> Result<usize> {
        // Constants are loaded first, since nothing may come between the two.
        let call = self.call_op(arguments, false)?;
        let position = self.code.ops.len();
        self.emit(begin);
        self.calls.push((position + 1, function));
        self.emit_call(call, Some(to));
        Ok(position)
    }

    /// Constants are loaded first, since nothing may come between the two.
    fn call_after_short_cut(
        &mut self,
        short_cut: ShortCut,
        function: FunId,
        arguments: &[Source],
        to: Dest,
    ) -> Result<()> {
        let registers = arguments.iter().map(|&source| self.register(source)).collect::<Result<Vec<_>>>()?;
        let op = op(call::short_cut, [registers[0], registers[registers.len() - 1]])
            .of_form(Form::ShortCut)
            .to(to);
        self.emit(Op { immediate: Immediate { short_cut }, ..op });
        self.call(function, &registers.into_iter().map(Source::Reg).collect::<Vec<_>>(), Some(to))
    }

    #[inline(never)]
    fn call(&mut self, function: FunId, arguments: &[Source], to: Option<Dest>) -> Result<()> {
        let op = self.call_op(arguments, to.is_none())?;
        self.calls.push((self.code.ops.len(), function));
        self.emit_call(op, to);
        Ok(())
    }

    fn apply(&mut self, function: Reg, arguments: &[Source], to: Option<Dest>) -> Result<()> {
        let form = |count, constant| Form::Apply { count, constant, is_tail: to.is_none() };
        let op = self.with_arguments(if to.is_some() { APPLY } else { TAIL_APPLY }, arguments, &form)?;
        self.emit_call(op.to(Dest(function)), to);
        Ok(())
    }

    fn call_op(&mut self, arguments: &[Source], is_tail: bool) -> Result<Op> {
        let form = |count, constant| Form::Call { count, constant, is_tail };
        let mut op = self.with_arguments(if is_tail { TAIL_CALL } else { CALL }, arguments, &form)?;
        // The arguments at the end that are in their places already need not be passed.
        let is_in_place = |(place, &source): (usize, &Source)| source == Source::Reg(Reg(place as u16));
        let moved = arguments.iter().enumerate().rposition(|it| !is_in_place(it)).map_or(0, |last| last + 1);
        if let (true, Form::Call { constant, .. }) = (is_tail && arguments.len() <= INLINE, op.form) {
            op.run = TAIL_CALL(moved, constant);
        }
        Ok(op)
    }

    #[inline(never)]
    fn emit_call(&mut self, call: Op, to: Option<Dest>) {
        self.emit(call);
        if let Some(Dest(result)) = to {
            self.live_as_before(self.index + 1);
            liveness::insert(&mut self.live, result);
            let is_awaited = matches!(self.body.code.get(self.index + 1), Some(Instruction::Await { .. }));
            let awaits = is_awaited && self.repeats_evaluation(self.index + 1);
            self.emit(Op { run: if awaits { force::await_value } else { force::eval }, ..Op::eval(result) });
        }
    }

    /// The op of `family` for these arguments, after ops that load any constants it cannot.
    #[inline(never)]
    fn with_arguments(
        &mut self,
        family: Family,
        arguments: &[Source],
        form: &dyn Fn(u8, bool) -> Form,
    ) -> Result<Op> {
        let mut own_constant = None;
        let mut registers = Vec::with_capacity(arguments.len());
        for &source in arguments {
            registers.push(match source {
                Source::Constant(constant) if own_constant.is_none() && arguments.len() <= INLINE => {
                    let register = self.spare_register();
                    own_constant = Some((register, self.linker.constant(self.heap, self.scope, constant)?));
                    register.0
                }
                _ => self.register(source)?.0,
            });
        }
        let form = form(arguments.len().min(INLINE + 1) as u8, own_constant.is_some());
        let mut op = Op::new(family(arguments.len(), own_constant.is_some())).of_form(form);
        if let Some((register, constant)) = own_constant {
            op.regs[DETAIL] = register.0;
            op.immediate = Immediate { constant };
        }
        if arguments.len() <= INLINE {
            op.regs[..registers.len()].copy_from_slice(&registers);
        } else {
            self.linker.note_width(arguments.len() + 1)?;
            op.regs[DETAIL] = arguments.len() as u16;
            op.immediate = Immediate { registers: self.code.keep(registers) };
        }
        Ok(op)
    }
}
