//! What the compiler knows of a frame's registers at one place in the code, and where their values are.

use super::assembler::HELD;
use crate::heap::Word;
use crate::interpreter::Pc;
pub(super) use crate::interpreter::members;

/// Nothing is known of the registers from here on.
pub(super) const TRACKED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Nothing,
    /// It is evaluated.
    Value,
    /// A small integer.
    Int,
    Char,
    /// A float in a node.
    Float,
    /// A float without a node: in its float register if it has one, else as bits in its slot of the frame.
    Raw,
}

impl Known {
    pub fn of(constant: Word) -> Known {
        match constant {
            _ if constant.is_int() => Known::Int,
            _ if constant.as_char().is_some() => Known::Char,
            _ if constant.as_float().is_some() => Known::Float,
            _ if constant.is_evaluated() => Known::Value,
            _ => Known::Nothing,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Known::Float | Known::Raw)
    }

    /// What both can be turned into.
    fn meet(self, other: Known) -> Known {
        match (self, other) {
            _ if self == other => self,
            _ if self.is_float() && other.is_float() => Known::Raw,
            (Known::Nothing, _) | (_, Known::Nothing) => Known::Nothing,
            _ => Known::Value,
        }
    }
}

const LOW: u64 = (1 << HELD.len()) - 1;

fn bit(register: usize) -> u64 {
    if register < TRACKED { 1 << register } else { 0 }
}

/// Invariant: a live register that is not raw is held, or in the frame, or both. Only the lowest can be held.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context {
    kinds: [Known; TRACKED],
    /// Those of which something is known.
    known: u64,
    raw: u64,
    /// Those that are in their machine register,
    held: u64,
    /// and those of them that are not in the frame.
    unsaved: u64,
}

impl Context {
    /// As the interpreter has it.
    pub const IN_FRAME: Context =
        Context { kinds: [Known::Nothing; TRACKED], known: 0, raw: 0, held: 0, unsaved: 0 };

    /// How a jump or a call arrives at a version of the code at `pc`: with all held that can be.
    pub fn arriving(pc: Pc, kind: impl Fn(usize) -> Known) -> Context {
        let mut context = Context::IN_FRAME;
        members(pc.live()).for_each(|register| context.write(register, kind(register)));
        context
    }

    pub fn kind(&self, register: usize) -> Known {
        self.kinds.get(register).copied().unwrap_or(Known::Nothing)
    }

    pub fn known(&self) -> u64 {
        self.known
    }

    pub fn raw(&self) -> u64 {
        self.raw
    }

    pub fn held(&self) -> u64 {
        self.held
    }

    pub fn unsaved(&self) -> u64 {
        self.unsaved
    }

    pub fn is_held(&self, register: usize) -> bool {
        self.held & bit(register) != 0
    }

    pub fn is_saved(&self, register: usize) -> bool {
        self.unsaved & bit(register) == 0
    }

    /// A test has shown that the word in `register` is of this kind.
    pub fn learn(&mut self, register: usize, kind: Known) {
        if register < TRACKED {
            self.kinds[register] = kind;
            let with = |set: u64, is_member: bool| set & !bit(register) | u64::from(is_member) << register;
            self.known = with(self.known, kind != Known::Nothing);
            self.raw = with(self.raw, kind == Known::Raw);
        }
    }

    /// `register` has a new value, in its machine register if it has one.
    pub fn write(&mut self, register: usize, kind: Known) {
        self.learn(register, kind);
        let held = if kind == Known::Raw { 0 } else { bit(register) & LOW };
        self.held = self.held & !bit(register) | held;
        self.unsaved = self.unsaved & !bit(register) | held;
    }

    pub fn note_loaded(&mut self, register: usize) {
        self.held |= bit(register);
    }

    pub fn note_saved(&mut self, register: usize) {
        self.unsaved &= !bit(register);
    }

    /// The machine registers have been used for something else. All registers must be in the frame.
    pub fn note_overwritten(&mut self) {
        assert_eq!(self.unsaved | self.raw, 0);
        self.held = 0;
    }

    /// Forgets all but the registers in `live`.
    pub fn keep(&mut self, live: u64) {
        members(self.known & !live).for_each(|register| self.learn(register, Known::Nothing));
        self.held &= live;
        self.unsaved &= live;
    }

    /// What both can be turned into.
    pub fn meet(&self, other: &Context) -> Context {
        let mut met = Context::IN_FRAME;
        for register in members(self.known & other.known) {
            met.learn(register, self.kinds[register].meet(other.kinds[register]));
        }
        met.unsaved = (self.unsaved | other.unsaved | self.raw | other.raw) & LOW & !met.raw;
        met.held = self.held & other.held & !met.raw | met.unsaved;
        met
    }

    /// Whether code for `wanted`, a meet with this context, needs nothing moved.
    pub fn suits(&self, wanted: &Context) -> bool {
        self.raw == wanted.raw && wanted.held & !self.held == 0 && self.unsaved & !wanted.unsaved == 0
    }

    /// Whether a context that knows what `other` does can be turned into this one.
    pub fn follows_from(&self, other: &Context) -> bool {
        members(self.known).all(|register| {
            let (wanted, found) = (self.kinds[register], other.kinds[register]);
            wanted == found || (wanted.is_float() && found.is_float())
        })
    }
}
