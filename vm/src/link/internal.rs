//! The machine's own functions: primitives, and a few helpers written in bytecode.

use bytecode_spec::{
    Arm, Body, ConstructorId, Dest, FunctionId, Instruction, Label, Pattern, PrimitiveName, Reg, Source,
    TypeId,
};

use super::{Definition, Linker};
use crate::Result;
use crate::heap::{ConId, FunId};
use crate::interpreter::{Code, resume_frame};
use crate::primitives::{self, Foreign, Native};
use crate::search;

#[derive(Clone, Copy)]
pub(super) enum Internal {
    /// With a number that the primitive can ask for.
    Native(&'static Native, usize),
    Helper(Helper),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Fail,
    Select,
    /// Applies its first argument to this many more.
    Apply(usize),
    Choose,
    NewVariable,
    /// Evaluates its argument ahead, and gives `()`.
    Ahead,
    /// Applies its first argument to its second, and hands the result out of the running capsule.
    Encapsulated,
    /// Binds a variable to each constructor of the type that starts with this one.
    Narrow(ConId),
}

/// The primitives that the translator itself knows.
pub(crate) const AHEAD: &str = "Prelude.ahead";
pub(super) const CONSTANT: &str = "Prelude.constant";
pub(super) const CONSTANT_UNLESS_CHOOSING: &str = "Prelude.constantUnlessChoosing";

macro_rules! fixed_functions {
    ($($number:literal $name:ident = $definition:expr, $arity:literal;)*) => {
        $(pub(crate) const $name: FunId = FunId($number);)*

        impl Linker {
            pub(super) fn declare_fixed_functions(&mut self) {
                $(assert_eq!(self.declare(Definition::Internal($definition), $arity), $name);)*
            }
        }
    };
}

fixed_functions! {
    // The collector relies on this one being 0.
    0 FAIL = Internal::Helper(Helper::Fail), 0;
    1 SELECT = Internal::Helper(Helper::Select), 3;
    2 APPLY = Internal::Helper(Helper::Apply(1)), 2;
    3 CHOOSE = Internal::Helper(Helper::Choose), 2;
    4 ENCAPSULATED = Internal::Helper(Helper::Encapsulated), 2;
    5 ANSWER = Internal::Native(&search::ANSWER, 0), 1;
    6 THREAD = Internal::Native(&search::THREAD, 0), 1;
    7 ELEMENT = Internal::Native(&search::ELEMENT, 0), 1;
    8 CONTINUE_CAPSULE = Internal::Native(&search::CONTINUE_CAPSULE, 0), 3;
    9 NORMALISE = Internal::Native(&primitives::NORMALISE, 0), 1;
    10 NORMALISE_GROUND = Internal::Native(&primitives::NORMALISE, 1), 1;
    11 UNIFY = Internal::Native(&primitives::UNIFY, 0), 2;
    12 PUBLISH = Internal::Native(&search::PUBLISH, 0), 3;
    13 UNPACK_TEXT = Internal::Native(&primitives::UNPACK_TEXT, 0), 2;
    14 HEAD = Internal::Native(&search::HEAD, 0), 1;
    15 RESUME = Internal::Native(&const { Native::new(1, resume_frame).pure() }, 0), 1;
    // What has met something observable is not tried ahead again.
    16 RESUME_IN_ORDER = Internal::Native(&const { Native::new(1, resume_frame) }, 0), 1;
    17 EVALUATE_AHEAD = Internal::Helper(Helper::Ahead), 1;
    18 NEW_VARIABLE = Internal::Helper(Helper::NewVariable), 0;
    19 LATER_RESULTS = Internal::Native(&primitives::LIST_RESULTS, 0), 2;
    20 ANY_RESULT = Internal::Native(&primitives::CHOOSE_RESULT, 0), 1;
}

impl Linker {
    pub fn note_hosted(&mut self, name: &str) {
        self.hosted.insert(name, ());
    }

    /// The function that runs the primitive, service or host function `name`.
    pub fn primitive(&mut self, name: &str, arity: usize, is_action: bool) -> Result<FunId> {
        let key = format!("{arity} {is_action} {name}");
        if let Some(&function) = self.primitives.get(&key) {
            return Ok(function);
        }
        self.note_width(arity)?;
        // A host keeps an external that it has defined, also once the machine has learnt it.
        let is_hosted = self.hosted.contains(name) && !name.starts_with("Prelude.");
        let internal =
            match primitives::named(name).filter(|native| native.arity == Some(arity) && !is_hosted) {
                Some(native) => Internal::Native(native, 0),
                None => {
                    let foreign = Foreign::new(name, is_action);
                    let native = foreign.native(arity);
                    self.foreign.push(foreign);
                    Internal::Native(native, self.foreign.len() - 1)
                }
            };
        let function = self.declare(Definition::Internal(internal), arity);
        self.primitives.insert(&key, function);
        Ok(function)
    }

    #[cfg(feature = "constraints")]
    pub fn native(&mut self, native: &'static Native) -> FunId {
        self.declare(Definition::Internal(Internal::Native(native, 0)), native.arity.unwrap_or(0))
    }

    pub fn apply(&mut self, count: usize) -> FunId {
        if count == 1 { APPLY } else { self.helper(Helper::Apply(count), count + 1) }
    }

    /// The function that narrows a variable to every constructor of the type of `constructor`.
    pub fn narrow(&mut self, constructor: ConId) -> FunId {
        self.helper(Helper::Narrow(ConId(self.types.siblings(constructor).start)), 1)
    }

    fn helper(&mut self, helper: Helper, arity: usize) -> FunId {
        if let Some(&function) = self.helpers.get(&helper) {
            return function;
        }
        let function = self.declare(Definition::Internal(Internal::Helper(helper)), arity);
        self.helpers.insert(helper, function);
        function
    }

    /// The ops of an internal function, or else the bytecode to translate.
    pub(super) fn internal_code(&self, internal: Internal, arity: usize) -> std::result::Result<Code, Body> {
        let register = |index: usize| Source::Reg(Reg(index as u16));
        let code = match internal {
            Internal::Native(native, detail) => return Ok(Code::native(native, arity, detail)),
            Internal::Helper(Helper::Select) => return Ok(Code::selector()),
            Internal::Helper(Helper::Fail) => vec![Instruction::Fail {}],
            Internal::Helper(Helper::Apply(count)) => {
                vec![Instruction::TailApply {
                    function: Reg(0),
                    arguments: (1..=count).map(register).collect(),
                }]
            }
            Internal::Helper(Helper::Choose) => vec![
                Instruction::Choose { right: Label(2) },
                Instruction::Return { value: register(0) },
                Instruction::Return { value: register(1) },
            ],
            Internal::Helper(Helper::NewVariable) => {
                vec![Instruction::Free { to: Dest(Reg(0)) }, Instruction::Return { value: register(0) }]
            }
            Internal::Helper(Helper::Ahead) => vec![
                Instruction::Primitive {
                    to: Dest(Reg(0)),
                    name: PrimitiveName(AHEAD.into()),
                    arguments: vec![register(0)],
                },
                Instruction::Return { value: register(0) },
            ],
            Internal::Helper(Helper::Encapsulated) => vec![
                Instruction::Apply { to: Dest(Reg(0)), function: Reg(0), arguments: vec![register(1)] },
                Instruction::TailCall { function: FunctionId(ELEMENT.0), arguments: vec![register(0)] },
            ],
            Internal::Helper(Helper::Narrow(first)) => {
                let arms = self.types.siblings(first).map(|number| {
                    let id = ConstructorId { data_type: TypeId(first.0), index: number - first.0 };
                    let fields = vec![None; self.types.arity(ConId(number))];
                    Arm { pattern: Pattern::Constructor(id, fields), target: Label(1) }
                });
                vec![
                    Instruction::FlexCase { node: Reg(0), arms: arms.collect() },
                    Instruction::Return { value: register(0) },
                ]
            }
        };
        Err(Body { registers: arity.max(1) as u16, code, lines: Vec::new() })
    }
}
