//! The words and signs of Curry.

use super::tree::Literal;
use crate::base::name::Symbol;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    pub column: u32,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind<'a> {
    /// An identifier, with its qualifier.
    Name(Option<Symbol>, Symbol),
    Operator(Option<Symbol>, Symbol),
    Literal(Literal<'a>),
    Fixed(Fixed),
    /// Text that the lexer has already complained of.
    Invalid,
    /// Not in the text: what the parser sees where the indentation ends an item of a block.
    Outdent,
    End,
}

macro_rules! fixed_tokens {
    ($($variant:ident $text:literal)*) => {
        /// A keyword, a reserved operator or a punctuation mark.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fixed { $($variant),* }

        impl Fixed {
            pub fn from_text(text: &str) -> Option<Self> {
                match text { $($text => Some(Fixed::$variant),)* _ => None }
            }

            pub fn text(self) -> &'static str {
                match self { $(Fixed::$variant => $text),* }
            }
        }
    };
}

fixed_tokens! {
    Case "case" Class "class" Data "data" Default "default" Deriving "deriving" Do "do" Else "else"
    External "external" Fcase "fcase" Free "free" If "if" Import "import" In "in" Infix "infix"
    Infixl "infixl" Infixr "infixr" Instance "instance" Let "let" Module "module" Newtype "newtype"
    Of "of" Then "then" Type "type" Where "where"

    DotDot ".." HasType "::" Equals "=" Backslash "\\" Bar "|" LeftArrow "<-" Arrow "->" At "@"
    Tilde "~" Implies "=>"

    Open "(" Close ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}" Comma ","
    Semicolon ";" Backquote "`" Underscore "_"
}

impl Fixed {
    /// Whether it came with type classes, and so is an ordinary name in the report's dialect.
    pub fn belongs_to_classes(self) -> bool {
        use Fixed::*;
        matches!(self, Class | Default | Deriving | Instance | Newtype | Implies)
    }
}
