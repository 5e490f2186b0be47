//! The generator's own tree of a Curry program. It shares nothing with the compiler's.

pub type Name = String;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Unit,
    Int,
    Bool,
    Colour,
    /// The record type, with the constructors [`SHAPES`].
    Shape,
    /// A newtype of `Int`.
    Score,
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
    Action(Box<Type>),
    /// An `IORef Int`.
    Reference,
    /// The type variable of the class, an instance or an overloaded function.
    Parameter,
}

pub const COLOURS: [&str; 3] = ["Red", "Green", "Blue"];
pub const SHAPES: [&str; 2] = ["Box", "Ring"];

/// The labels of a constructor of `Shape`, in order.
pub fn labels(constructor: &str) -> &'static [(&'static str, Type)] {
    match constructor {
        "Box" => &[("width", Type::Int), ("shade", Type::Colour), ("open", Type::Bool)],
        _ => &[("open", Type::Bool), ("width", Type::Int), ("gap", Type::Int)],
    }
}

impl Type {
    pub fn list(self) -> Type {
        Type::List(Box::new(self))
    }

    pub fn action(self) -> Type {
        Type::Action(Box::new(self))
    }

    pub fn pair(self, second: Type) -> Type {
        Type::Pair(Box::new(self), Box::new(second))
    }

    pub fn function(arguments: &[Type], result: &Type) -> Type {
        let arrow = |result, argument: &Type| Type::Function(Box::new(argument.clone()), Box::new(result));
        arguments.iter().rfold(result.clone(), arrow)
    }

    /// Whether its values can be compared, unified and given as answers.
    pub fn is_data(&self) -> bool {
        match self {
            Type::Int | Type::Bool | Type::Colour | Type::Shape => true,
            Type::List(element) => element.is_data(),
            Type::Pair(first, second) => first.is_data() && second.is_data(),
            _ => false,
        }
    }
}

pub struct Program {
    pub class: Option<Class>,
    /// Each uses only itself and those before it. The last is `main`.
    pub functions: Vec<Function>,
    /// How many of the functions lie in each imported module. The first also holds the types and the class.
    pub imported: Vec<usize>,
    pub is_action: bool,
}

/// The class `Weigh`, with the methods `sample :: a`, `weigh :: a -> Int` and `blend :: a -> a -> a`.
pub struct Class {
    pub defaults: Vec<Function>,
    pub instances: Vec<(Type, Vec<Function>)>,
}

/// Also a constant or a local variable, which has one rule without patterns.
#[derive(Clone)]
pub struct Function {
    pub name: Name,
    pub signature: Option<Type>,
    pub rules: Vec<Rule>,
}

/// Also an alternative of a `case`, and a lambda.
#[derive(Clone)]
pub struct Rule {
    pub patterns: Vec<Pattern>,
    /// Guards and their results. A result without a guard stands alone.
    pub results: Vec<(Option<Expr>, Expr)>,
    pub locals: Vec<Declaration>,
}

impl Rule {
    pub fn plain(patterns: Vec<Pattern>, result: Expr) -> Rule {
        Rule { patterns, results: vec![(None, result)], locals: vec![] }
    }
}

#[derive(Clone)]
pub enum Declaration {
    Function(Function),
    Pattern(Pattern, Expr),
    Free(Name, Type),
}

#[derive(Clone)]
pub enum Pattern {
    Wildcard,
    Variable(Name),
    Int(i64),
    Construct(&'static str, Vec<Pattern>),
    /// Its labels are in the order of the declaration.
    Record(&'static str, Vec<(&'static str, Pattern)>),
    As(Name, Box<Pattern>),
    Lazy(Box<Pattern>),
    /// The functional pattern `front ++ rest`.
    Split(Name, Box<Pattern>),
}

#[derive(Clone)]
pub enum Expr {
    Int(i64),
    Text(String),
    Name(Name),
    /// A method or an overloaded function, with what its type variable stands for.
    Overloaded(Name, Type),
    Typed(Box<Expr>, Type),
    Construct(&'static str, Vec<Expr>),
    /// A function of the library, with all its arguments.
    Library(&'static str, Vec<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Lambda(Box<Rule>),
    /// An operator of the library with its right operand.
    Section(&'static str, Box<Expr>),
    If(Box<[Expr; 3]>),
    Case(Box<Expr>, Vec<Rule>),
    FlexibleCase(Box<Expr>, Vec<Rule>),
    Let(Vec<Declaration>, Box<Expr>),
    Record(&'static str, Vec<(&'static str, Expr)>),
    Update(Box<Expr>, Vec<(&'static str, Expr)>),
    Select(&'static str, Box<Expr>),
    /// `[element | pattern <- source, test]`, with the parts in the order source, test, element.
    Comprehension(Pattern, Box<[Expr; 3]>),
    /// A statement and the rest of its block.
    Do(Box<Statement>, Box<Expr>),
}

#[derive(Clone)]
pub enum Statement {
    Run(Expr),
    Bind(Name, Expr),
    Let(Vec<Declaration>),
}

impl Expr {
    pub fn typed(self, annotation: &Type) -> Expr {
        Expr::Typed(Box::new(self), annotation.clone())
    }

    pub fn applied(self, arguments: Vec<Expr>) -> Expr {
        if arguments.is_empty() { self } else { Expr::Apply(Box::new(self), arguments) }
    }

    pub fn list(items: Vec<Expr>) -> Expr {
        let cons = |tail, head| Expr::Construct(":", vec![head, tail]);
        items.into_iter().rfold(Expr::Construct("[]", vec![]), cons)
    }
}
