//! All that the [native tier](crate::native) knows of ops: what each means, and how to stand in for its handler.

use std::mem::offset_of;

use super::ahead::Region;
use super::arithmetic::{CHR, INT_TO_FLOAT, IS_UNKNOWN, NEGATE, ORD, SQUARE_ROOT};
use super::dispatch::{Handler, handlers};
use super::foresight::{Forecast, Next, Test};
use super::form::Form;
use super::op::{Code, DETAIL, INLINE, Op, Pc, RESULT};
use crate::engine::Engine;
use crate::heap::{ConId, Header, Word};
use crate::primitives::ShortCut;

/// An op with a longer list has no meaning here, so that the work for each op is bounded.
const LONGEST_LIST: usize = 64;

/// The place of the function that an op applies, as a return word names it.
pub(crate) const APPLIED: usize = RESULT;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Register(usize),
    Constant(Word),
}

/// The left operand is at place 0, and a right one in a register at place 1.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub left: usize,
    pub right: Source,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conversion {
    Ord,
    Chr,
    IntToFloat,
    SquareRoot,
    Negate,
    IsUnknown,
}

/// An op, decoded. Unless it says otherwise, it goes on with the next.
pub(crate) enum Meaning {
    /// Only the handler knows. The next op, if there is one, may follow.
    Unknown,
    Choose {
        right: Pc,
        forecasts: [Forecast; 2],
    },
    Fail,
    Move {
        to: usize,
        from: Source,
    },
    Build {
        to: usize,
        header: Header,
        arguments: Vec<Source>,
    },
    Select {
        to: usize,
        from: usize,
        constructor: ConId,
        field: usize,
    },
    /// Returns a field of its first register. The next two have the constructor and the position.
    SelectField,
    Variable {
        to: usize,
        is_hole: bool,
    },
    Evaluate {
        node: usize,
    },
    IfReady {
        node: usize,
        otherwise: Pc,
    },
    Call {
        entry: Pc,
        arguments: Vec<Source>,
        is_tail: bool,
    },
    Apply {
        function: usize,
        arguments: Vec<Source>,
        is_tail: bool,
    },
    Return {
        result: Source,
    },
    Jump {
        target: Pc,
        takes_step: bool,
    },
    Step,
    /// `fields` has the index and the register of each.
    MatchFields {
        node: usize,
        constructor: ConId,
        fields: Vec<[usize; 2]>,
        target: Pc,
    },
    MatchAtom {
        node: usize,
        atom: Word,
        target: Pc,
    },
    /// The keys ascend, and are the numbers of constructors or else the words of atoms.
    Switch {
        node: usize,
        has_constructors: bool,
        arms: Vec<(u64, Pc)>,
        otherwise: Pc,
    },
    Integer {
        to: usize,
        operator: u8,
        operands: Operands,
    },
    Float {
        to: usize,
        operator: u8,
        operands: Operands,
    },
    Compare {
        test: u8,
        operands: Operands,
        otherwise: Pc,
    },
    /// This and the next are short cuts to `after`, past a call.
    Equate {
        to: usize,
        operands: Operands,
        after: Pc,
    },
    Convert {
        to: usize,
        conversion: Conversion,
        from: usize,
        after: Pc,
    },
    /// The same with a function of Rust, which may also decline or fail.
    ShortCut {
        to: usize,
        function: ShortCut,
        arguments: [usize; 2],
        after: Pc,
    },
    /// `skips` is the address of the region's counter. With a `node` that is evaluated, there is nothing to do.
    Begin {
        node: Option<usize>,
        skips: u64,
        /// The step of its call, if that is to be none.
        refund: i32,
        passed_over: Pc,
    },
    End {
        after: Pc,
    },
}

impl Op {
    /// # Safety
    /// `count` and `constant` must be those of the op's form.
    unsafe fn arguments(&self, count: u8, constant: bool) -> Option<Vec<Source>> {
        let (count, detail) = (usize::from(count), self.regs[DETAIL]);
        // SAFETY: a long list of registers lies behind `immediate`, which may else be a constant.
        unsafe {
            let registers = match count {
                ..=INLINE => &self.regs[..count],
                _ => std::slice::from_raw_parts(self.immediate.registers, detail.into()),
            };
            let source = |&register: &u16| match constant && register == detail {
                true => Source::Constant(self.immediate.constant),
                false => Source::Register(register.into()),
            };
            (registers.len() <= LONGEST_LIST).then(|| registers.iter().map(source).collect())
        }
    }
}

impl Pc {
    pub fn meaning(self) -> Meaning {
        // SAFETY: the translator gives an op the form of its handler.
        unsafe { self.decode() }.unwrap_or(Meaning::Unknown)
    }

    /// # Safety
    /// The op's fields must be as the handler of its form expects them.
    unsafe fn decode(self) -> Option<Meaning> {
        let op = self.op();
        let [node, second, .., to, _] = op.regs.map(usize::from);
        // SAFETY: each case reads what that handler reads.
        unsafe {
            let immediate = || op.immediate.constant;
            let operands = |constant| Operands {
                left: node,
                right: if constant { Source::Constant(immediate()) } else { Source::Register(second) },
            };
            let table = |index: u64| *op.immediate.switch.add(index as usize);
            let pc = |address: u64| Pc::at(address as *const Op);
            let skips = || op.immediate.region as u64 + Region::SKIPS as u64;
            let target = op.target();
            Some(match op.form {
                Form::Unknown => return None,
                Form::Choose => Meaning::Choose { right: target, forecasts: op.forecasts() },
                Form::Fail => Meaning::Fail,
                Form::Copy => Meaning::Move { to, from: Source::Register(node) },
                Form::Load => Meaning::Move { to, from: Source::Constant(immediate()) },
                Form::Build { count, constant } => Meaning::Build {
                    to,
                    header: Header::from_bits(op.subject),
                    arguments: op.arguments(count, constant)?,
                },
                Form::Select => Meaning::Select {
                    to,
                    from: node,
                    constructor: ConId(op.subject as u32),
                    field: op.immediate.number,
                },
                Form::SelectField => Meaning::SelectField,
                Form::Variable { is_hole } => Meaning::Variable { to, is_hole },
                Form::Evaluate => Meaning::Evaluate { node },
                Form::IfReady => Meaning::IfReady { node, otherwise: target },
                Form::Call { count, constant, is_tail } => {
                    Meaning::Call { entry: target, arguments: op.arguments(count, constant)?, is_tail }
                }
                Form::Apply { count, constant, is_tail } => {
                    Meaning::Apply { function: to, arguments: op.arguments(count, constant)?, is_tail }
                }
                Form::Return => Meaning::Return { result: Source::Register(node) },
                Form::ReturnConstant => Meaning::Return { result: Source::Constant(immediate()) },
                Form::Jump => Meaning::Jump { target, takes_step: false },
                Form::Repeat => Meaning::Jump { target, takes_step: true },
                Form::Step => Meaning::Step,
                Form::MatchFields { count } => {
                    let fields = (0..count.into()).map(|index| [index, op.regs[1 + index].into()]).collect();
                    Meaning::MatchFields { node, constructor: op.immediate.constructor, fields, target }
                }
                Form::MatchManyFields => {
                    let pair = |index: u32| *op.immediate.fields.add(index as usize);
                    let [constructor, used] = pair(0);
                    let fields = (1..=used).map(|index| pair(index).map(|number| number as usize)).collect();
                    Meaning::MatchFields { node, constructor: ConId(constructor), fields, target }
                }
                Form::MatchAtom => Meaning::MatchAtom { node, atom: immediate(), target },
                Form::SwitchByTable => {
                    let arms = (0..table(1)).map(|index| (table(0) + index, pc(table(2 + index))));
                    let arms = arms.filter(|&(_, arm)| arm != target).collect();
                    Meaning::Switch { node, has_constructors: true, arms, otherwise: target }
                }
                Form::SwitchBySearch => {
                    let arms = (0..table(0)).map(|index| (table(1 + 2 * index), pc(table(2 + 2 * index))));
                    Meaning::Switch { node, has_constructors: false, arms: arms.collect(), otherwise: target }
                }
                Form::Integer { operator, constant } => {
                    Meaning::Integer { to, operator, operands: operands(constant) }
                }
                Form::Float { operator, constant } => {
                    Meaning::Float { to, operator, operands: operands(constant) }
                }
                Form::Compare { test, constant } => {
                    Meaning::Compare { test, operands: operands(constant), otherwise: target }
                }
                Form::Equate { constant } => {
                    Meaning::Equate { to, operands: operands(constant), after: self.skip(3) }
                }
                Form::Convert { conversion } => {
                    let conversion = match conversion {
                        ORD => Conversion::Ord,
                        CHR => Conversion::Chr,
                        INT_TO_FLOAT => Conversion::IntToFloat,
                        SQUARE_ROOT => Conversion::SquareRoot,
                        NEGATE => Conversion::Negate,
                        IS_UNKNOWN => Conversion::IsUnknown,
                        _ => return None,
                    };
                    Meaning::Convert { to, conversion, from: node, after: self.skip(3) }
                }
                Form::ShortCut => Meaning::ShortCut {
                    to,
                    function: op.immediate.short_cut,
                    arguments: [node, second],
                    after: self.skip(3),
                },
                Form::Begin => Meaning::Begin {
                    node: None,
                    skips: skips(),
                    refund: op.regs[DETAIL].into(),
                    passed_over: target,
                },
                Form::BeginUnlessEvaluated => Meaning::Begin {
                    node: Some(node),
                    skips: skips(),
                    refund: op.regs[DETAIL].into(),
                    passed_over: target,
                },
                Form::End => Meaning::End { after: self.skip(second) },
            })
        }
    }

    /// Where in an op its handler, its landing place, its registers and the size of its frame lie, and then its seats and
    /// their landing places.
    pub const OFFSETS: [usize; 6] = [
        offset_of!(Op, run),
        offset_of!(Op, land),
        offset_of!(Op, regs),
        offset_of!(Op, frame),
        offset_of!(Op, subject),
        offset_of!(Op, immediate),
    ];

    /// A test of the forecasts in this op's function.
    ///
    /// # Safety
    /// The op must be a `choose`, and a forecast of its function must lead to `position`.
    pub unsafe fn test(&self, position: Next) -> &Test {
        // SAFETY: the caller's promise.
        unsafe { &*self.op().immediate.tests.add(position.into()) }
    }

    pub fn bits(self) -> u64 {
        self.address()
    }

    /// How many ops this one lies after `first`.
    pub fn distance_from(self, first: Pc) -> usize {
        self.address().wrapping_sub(first.address()) as usize / size_of::<Op>()
    }

    pub fn frame(self) -> usize {
        self.op().frame.into()
    }

    pub fn is_live(self, register: usize) -> bool {
        self.op().map().is_live(register)
    }

    /// Which of the lowest 64 registers are live.
    pub fn live(self) -> u64 {
        match self.frame() {
            ..=64 => self.op().live,
            _ => (0..64).filter(|&register| self.is_live(register)).map(|register| 1 << register).sum(),
        }
    }

    pub fn register_at(self, place: usize) -> usize {
        self.op().regs[place].into()
    }

    pub fn handler(self) -> Handler {
        self.op().run
    }

    /// The op that returns its first register, which is all that a return needs to start again.
    pub fn returning() -> Pc {
        Pc::of(&super::call::RETURN_FIRST)
    }
}

/// An op, with the right to change what runs for it.
#[derive(Clone, Copy)]
pub(crate) struct Site(*mut Op);

// SAFETY: it leads into code that the same machine owns.
unsafe impl Send for Site {}

impl Site {
    pub fn pc(self) -> Pc {
        // SAFETY: it comes from the code of a function.
        unsafe { Pc::at(self.0) }
    }

    /// # Safety
    /// `run` must do what the op's handler does. Each of the others must be zero or a landing place: for this op, and
    /// for the taker in each of its seats.
    pub unsafe fn redirect(self, run: Handler, [land, lands @ ..]: [u32; 3]) {
        let has_takers = self.pc().takers() != [None; 2];
        // SAFETY: the pointer comes from `Vec::as_mut_ptr`, and no op runs while the machine compiles.
        let op = unsafe { &mut *self.0 };
        (op.run, op.land) = (run, land);
        if has_takers {
            op.immediate.lands = lands;
        }
    }
}

impl Code {
    pub fn sites(&mut self) -> Vec<Site> {
        let first = self.ops.as_mut_ptr();
        (0..self.ops.len()).map(|position| Site(first.wrapping_add(position))).collect()
    }
}

handlers! {
    /// Native code has often missed some other code. The op starts again once that has been seen to.
    #[cold]
    fn request(s) {
        s.slow(Engine::compile_requested)
    }

    /// Native code has often gone on in the interpreter, and this time at the current op.
    #[cold]
    fn request_here(s) {
        s.slow(Engine::compile_current)
    }
}

pub(crate) const REQUEST: Handler = request;
pub(crate) const REQUEST_HERE: Handler = request_here;
pub(crate) const FAIL: Handler = super::branch::fail;
