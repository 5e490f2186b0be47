//! Flat uniform programs: what is left when lambdas, thunks and nested cases are lifted out.
//!
//! Every operand is a variable or a constant, every binding stands at the top of a right-hand side,
//! and a right-hand side matches at most once. The pieces that case lifting makes are only ever
//! tail-called by their parent, so they stay its [`Block`]s and cost no call.
//!
//! **Invariants.** A variable is defined once, before its uses on every path. Every block is reachable
//! and comes after one that leads to it. Only a jump goes backwards, and only to the head of a loop.

mod bindings;
mod builder;
mod evaluations;
mod lazy;
mod lower;
mod print;
mod strict;
#[cfg(test)]
pub(crate) mod tests;

pub use lower::lower;

use std::fmt::Write;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::name::{Name, Symbol};
use crate::flat::{self, Con, DataType, Literal, Operator, Origin};

/// What the back end may ask about other modules.
pub trait Environment {
    /// The arity of a function that exists.
    fn arity(&self, name: Name) -> Option<usize>;
    /// The definition of a function, if the module may depend on it.
    fn definition(&self, name: Name) -> Option<flat::Function>;
    fn data_type(&self, name: Name) -> Option<Arc<DataType>>;
}

pub struct Module {
    /// The flat module, whose functions have lost their bodies.
    pub head: flat::Module,
    /// Those of `head` in their order, then lifted and imported ones.
    pub functions: Vec<Function>,
    /// Each refers only to earlier ones.
    pub constants: Vec<Constant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstantId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Function {
    /// Its name, or that of the function it was lifted from.
    pub name: Name,
    /// Its number among those lifted from that function, counted from 1; otherwise 0.
    pub part: u32,
    pub arity: usize,
    /// Its variables are numbered from 0, the parameters first.
    pub variables: usize,
    /// It starts at the first. An imported function has none.
    pub blocks: Vec<Block>,
}

impl Function {
    pub fn base_name(&self) -> String {
        let mut name = String::with_capacity(self.name.base.as_str().len() + 4);
        name.push_str(self.name.base.as_str());
        if self.part > 0 {
            _ = write!(name, "#{}", self.part);
        }
        name
    }
}

/// A closed value in normal form.
pub enum Constant {
    Literal(Literal),
    Construct(Con, Vec<ConstantId>),
    Partial(FunctionId, Vec<ConstantId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Var(Var),
    Constant(ConstantId),
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(var),
            Atom::Constant(_) => None,
        }
    }
}

/// Most lists are so short that they need no allocation.
pub type Atoms = SmallVec<[Atom; 3]>;
pub type Vars = SmallVec<[Var; 6]>;

pub struct Block {
    /// The arguments of the function or of a jump, or the fields of a matched constructor.
    pub params: Vars,
    pub steps: Vec<Step>,
    pub exit: Exit,
}

pub struct Step {
    /// The variable that it defines; `Eval`, `Await` and `Fill` define none.
    pub result: Option<Var>,
    pub op: Op,
    pub operands: Atoms,
    pub origin: Origin,
}

/// Each means what the instruction of its name does, and wants a variable where that wants a register.
#[derive(PartialEq)]
pub enum Op {
    Move,
    Construct(Con),
    Delay(FunctionId),
    Partial(FunctionId),
    Select(Con, u32),
    Free,
    Hole,
    Fill,
    Eval,
    Await,
    Call(FunctionId),
    Apply,
    Primitive(Symbol),
    Perform(Symbol),
    Arithmetic(Operator),
}

impl Op {
    /// Whether all it does is to make a node, so that it may be dropped when nothing uses that.
    pub fn only_builds(&self) -> bool {
        use Op::*;
        matches!(self, Move | Construct(_) | Delay(_) | Partial(_) | Select(..) | Free | Hole)
    }
}

pub struct Exit {
    pub way: Way,
    pub operands: Atoms,
    /// The positions of the blocks that may come next.
    pub targets: SmallVec<[usize; 2]>,
    pub origin: Origin,
}

pub enum Way {
    Return,
    TailCall(FunctionId),
    TailApply,
    Fail,
    Jump,
    /// One target for each pattern, and one more if there is a default.
    Match {
        flexible: bool,
        patterns: Vec<Pattern>,
    },
    /// The first target is for `True`.
    Compare(Operator),
    /// The first target is for an operand that is ready.
    Ready,
    Choose,
}

pub enum Pattern {
    Constructor(Con),
    Literal(ConstantId),
}

/// The variables among `atoms`.
pub fn variables(atoms: &[Atom]) -> impl Iterator<Item = Var> {
    atoms.iter().filter_map(|atom| atom.var())
}
