//! The syntax tree. All but the header lives in an arena and needs no destructor.

use std::fmt;

use crate::base::known::KNOWN;
use crate::base::name::Symbol;
use crate::base::source::Span;

/// A name where it is declared.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub symbol: Symbol,
    pub span: Span,
}

/// A name where it is used. `()`, `[]`, `(,)` and `->` count as names.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub qualifier: Option<Symbol>,
    pub base: Symbol,
    pub span: Span,
}

impl Path {
    pub fn unqualified(&self) -> Option<Ident> {
        self.qualifier.is_none().then_some(Ident { symbol: self.base, span: self.span })
    }
}

impl From<Ident> for Path {
    fn from(ident: Ident) -> Self {
        Path { qualifier: None, base: ident.symbol, span: ident.span }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.qualifier {
            Some(qualifier) => write!(f, "{qualifier}.{}", self.base),
            None => write!(f, "{}", self.base),
        }
    }
}

pub struct Module<'a> {
    pub header: Header,
    pub declarations: &'a [Declaration<'a>],
}

#[derive(Default)]
pub struct Header {
    pub name: Option<Ident>,
    pub exports: Option<Vec<Export>>,
    pub imports: Vec<Import>,
}

pub enum Export {
    Item(Item),
    Module(Ident),
}

/// An entry of an export or import list.
pub struct Item {
    pub path: Path,
    pub members: Members,
}

/// The constructors, labels or methods that go with a type or class.
pub enum Members {
    Unmentioned,
    All,
    Listed(Vec<Ident>),
}

pub struct Import {
    pub module: Ident,
    pub qualified: bool,
    pub alias: Option<Symbol>,
    pub hiding: bool,
    pub items: Option<Vec<Item>>,
}

#[derive(Clone, Copy)]
pub enum Declaration<'a> {
    Fixity(Fixity, &'a [Ident]),
    Signature(&'a [Ident], &'a Signature<'a>),
    /// A rule or a pattern binding.
    Equation(&'a Rule<'a>),
    Free(&'a [Ident]),
    External(&'a [Ident]),
    Data(&'a Data<'a>),
    Synonym(&'a Synonym<'a>),
    Class(&'a Class<'a>),
    Instance(&'a Instance<'a>),
    Default(&'a [Type<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

impl Default for Fixity {
    fn default() -> Self {
        Fixity { associativity: Associativity::Left, precedence: 9 }
    }
}

impl fmt::Display for Fixity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keyword = match self.associativity {
            Associativity::Left => "infixl",
            Associativity::Right => "infixr",
            Associativity::Neither => "infix",
        };
        write!(f, "{keyword} {}", self.precedence)
    }
}

/// A type or a class constraint: a name applied to arguments. `_` is the name of a new variable.
#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub head: Path,
    pub arguments: &'a [Type<'a>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Signature<'a> {
    pub context: &'a [Type<'a>],
    pub body: Type<'a>,
}

pub struct Data<'a> {
    pub name: Ident,
    pub parameters: &'a [Ident],
    pub constructors: &'a [Constructor<'a>],
    pub deriving: &'a [Path],
    pub newtype: bool,
}

#[derive(Clone, Copy)]
pub struct Constructor<'a> {
    pub name: Ident,
    pub fields: &'a [Type<'a>],
    /// One for each field, or none.
    pub labels: &'a [Ident],
}

pub struct Synonym<'a> {
    pub name: Ident,
    pub parameters: &'a [Ident],
    pub body: Type<'a>,
}

pub struct Class<'a> {
    pub context: &'a [Type<'a>],
    pub name: Ident,
    pub parameters: &'a [Ident],
    pub dependencies: &'a [(&'a [Ident], &'a [Ident])],
    pub body: &'a [Declaration<'a>],
}

pub struct Instance<'a> {
    pub head: Signature<'a>,
    pub body: &'a [Declaration<'a>],
}

/// An equation, or an alternative of a `case`.
#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub left: Expr<'a>,
    /// The guards with their results; an unguarded rule has one result.
    pub results: &'a [(Option<Expr<'a>>, Expr<'a>)],
    pub locals: &'a [Declaration<'a>],
    /// If it ends in a `case` and a `where` that lines up with the alternatives, the declarations of that.
    /// They are the locals of the last alternative, but Haskell would make them this rule's.
    pub aligned_locals: &'a [Declaration<'a>],
    /// The whole of it, with its locals.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal<'a> {
    Int { digits: &'a str, radix: u8 },
    Float(f64),
    Char(u32),
    String(&'a [u32]),
}

/// An expression or a pattern.
#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: &'a ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Name(Path),
    Literal(Literal<'a>),
    Wildcard,
    As(Ident, Expr<'a>),
    Lazy(Expr<'a>),
    Parenthesised(Expr<'a>),
    Apply(Expr<'a>, &'a [Expr<'a>]),
    /// Operands and operators in the order written.
    Chain(&'a [Link<'a>]),
    /// What a chain becomes once fixities are known.
    Infix(Expr<'a>, Path, Expr<'a>),
    Negate(Expr<'a>),
    LeftSection(Expr<'a>, Path),
    RightSection(Path, Expr<'a>),
    Tuple(&'a [Expr<'a>]),
    List(&'a [Expr<'a>]),
    Sequence {
        from: Expr<'a>,
        then: Option<Expr<'a>>,
        to: Option<Expr<'a>>,
    },
    Comprehension(Expr<'a>, &'a [Statement<'a>]),
    /// A construction, an update or a pattern with labels.
    Record(Expr<'a>, &'a [(Path, Expr<'a>)]),
    Typed(Expr<'a>, &'a Signature<'a>),
    Lambda(&'a [Expr<'a>], Expr<'a>),
    Let(&'a [Declaration<'a>], Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Case {
        flexible: bool,
        scrutinee: Expr<'a>,
        alternatives: &'a [Rule<'a>],
    },
    Do(&'a [Statement<'a>], Expr<'a>),
    /// What a syntax error has left unread.
    Invalid,
}

#[derive(Clone, Copy)]
pub enum Link<'a> {
    Operand(Expr<'a>),
    Operator(Path),
    Minus(Span),
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Bind(Expr<'a>, Expr<'a>),
    Let(&'a [Declaration<'a>]),
    Plain(Expr<'a>),
}

impl<'a> Type<'a> {
    /// The types to the left of all arrows, and the one to the right of the last.
    pub fn parameters_and_result(mut self) -> (Vec<Type<'a>>, Type<'a>) {
        let mut parameters = Vec::new();
        while let (true, &[parameter, result]) = (self.head.base == KNOWN.arrow.base, self.arguments) {
            parameters.push(parameter);
            self = result;
        }
        (parameters, self)
    }
}
