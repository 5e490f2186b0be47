//! Flat expressions.
//!
//! To *evaluate* is to reduce to head normal form, where an unbound variable counts. To *await* is to
//! evaluate and then suspend while the result is an unbound variable.

use num_bigint::BigInt;

use super::data::Con;
use crate::base::name::{Name, Symbol};

/// A local variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// A join point; unique within its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

/// Where the user wrote an expression: what run-time messages name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub function: Name,
    pub line: u32,
}

#[derive(Debug, PartialEq)]
pub enum Expr {
    Var(Var),
    Literal(Literal),
    /// A constructor with all its fields.
    Construct(Con, Vec<Expr>),
    /// A top-level function with exactly as many arguments as it has parameters.
    Call(Name, Vec<Expr>, Origin),
    /// A top-level function with fewer arguments than it has parameters.
    Partial(Name, Vec<Expr>),
    /// Await a function value and apply it to one or more arguments.
    Apply(Box<Expr>, Vec<Expr>),
    /// A function value with one or more parameters. Its body is evaluated anew at each call.
    Lambda(Vec<Var>, Box<Expr>),
    /// A lazy binding that does not refer to itself.
    Let(Var, Box<Expr>, Box<Expr>),
    /// Lazy bindings that may refer to each other. A local function is one bound to a `Lambda`.
    LetRec(Vec<(Var, Expr)>, Box<Expr>),
    /// Evaluate the first expression, bind the result, and go on with the second.
    Force(Var, Box<Expr>, Box<Expr>),
    /// Fresh logic variables.
    Free(Vec<Var>, Box<Expr>),
    Choice(Box<Expr>, Box<Expr>, Origin),
    Case(Box<Case>),
    Join(Box<Join>),
    /// Go on at a join point, passing lazy arguments. It stands in tail position of its [`Join`].
    Jump(Label, Vec<Expr>),
    /// Await the operands from left to right and combine them.
    Operate(Operator, Vec<Expr>, Origin),
    Primitive(Box<Primitive>),
    /// Two expressions that mean the same. The first may be taken if the variables already hold
    /// values (not variables, not big integers), and may rely on that.
    IfReady(Vec<Var>, Box<Expr>, Box<Expr>),
    Fail(Origin),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(BigInt),
    Float(f64),
    Char(u32),
    /// A list of characters; never a pattern.
    String(String),
}

/// A match on one constructor or literal. Without a branch that fits, it fails.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub scrutinee: Expr,
    /// A flexible case narrows an unbound variable to each branch in turn; a rigid one awaits it.
    pub flexible: bool,
    /// Constructors of one type, or literals, all different.
    pub branches: Vec<Branch>,
    /// For every other value, function values included. Only a rigid case has one.
    pub default: Option<Expr>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Constructor(Con, Vec<Var>),
    Literal(Literal),
}

/// A block that `scope`, and for a loop `body` itself, may leave through. It costs no allocation.
#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub label: Label,
    pub params: Vec<Var>,
    pub body: Expr,
    pub scope: Expr,
}

/// What the machine has instructions for. All but `Await` take two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// The operand itself.
    Await,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Quot,
    Rem,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    /// The comparisons take integers, floats or characters, and give a `Bool`.
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge)
    }
}

/// A call of a named primitive of the machine or the host. It evaluates its lazy arguments as far as
/// it needs them, and may fail, choose, bind variables or raise an error.
#[derive(Clone, Debug, PartialEq)]
pub struct Primitive {
    pub name: Symbol,
    pub arguments: Vec<Expr>,
    /// Whether evaluating it performs I/O and gives an `IOResult`.
    pub action: bool,
    pub origin: Origin,
}
