//! What an op does, for those who read code: fusion, slow paths and the [native tier](crate::native).
//!
//! A form names the handler that the op was made for, with its parameters. A fused op has the form of its
//! first half. Whoever changes what a handler does must change its fast path in `native/` too, or leave
//! the op [`Form::Unknown`], which is always right.

/// With `constant`, the last operand of an operator, or one argument of a list, is the op's `immediate`.
/// A `count` beyond [`INLINE`](super::op::INLINE) stands for any longer list.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "the native tier reads the rest")]
pub(super) enum Form {
    Unknown,
    Copy,
    Load,
    Build {
        count: u8,
        constant: bool,
    },
    Select,
    SelectField,
    Variable {
        is_hole: bool,
    },
    /// `eval` or `await_value`.
    Evaluate,
    IfReady,
    Call {
        count: u8,
        constant: bool,
        is_tail: bool,
    },
    Apply {
        count: u8,
        constant: bool,
        is_tail: bool,
    },
    Return,
    ReturnConstant,
    Jump,
    Repeat,
    Step,
    Choose,
    Fail,
    MatchFields {
        count: u8,
    },
    MatchManyFields,
    MatchAtom,
    SwitchByTable,
    SwitchBySearch,
    Integer {
        operator: u8,
        constant: bool,
    },
    Float {
        operator: u8,
        constant: bool,
    },
    Compare {
        test: u8,
        constant: bool,
    },
    Equate {
        constant: bool,
    },
    Convert {
        conversion: u8,
    },
    ShortCut,
    Begin,
    BeginUnlessEvaluated,
    End,
}
