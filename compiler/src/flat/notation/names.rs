//! What the parser and the printer must agree on: words, operators and the meaning of short names.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::name::Symbol;
use crate::flat::{Con, DataType, Operator, builtin};

#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "_", "apply", "await", "call", "case", "data", "dictionary", "div", "else", "fail", "fcase", "force", "free",
    "generated", "goal", "ifready", "import", "in", "inf", "infix", "join", "jump", "let", "letrec", "mod",
    "module", "nan", "newtype", "of", "partial", "perform", "primitive", "private", "quot", "rem", "then",
];

/// The binary operators, with their precedences. `?` has 1 and `:` has 3.
#[rustfmt::skip]
pub const OPERATORS: &[(&str, Operator, u8)] = &[
    ("==", Operator::Eq, 2), ("/=", Operator::Ne, 2),
    ("<", Operator::Lt, 2), ("<=", Operator::Le, 2), (">", Operator::Gt, 2), (">=", Operator::Ge, 2),
    ("+", Operator::Add, 4), ("-", Operator::Sub, 4), ("+.", Operator::FloatAdd, 4), ("-.", Operator::FloatSub, 4),
    ("*", Operator::Mul, 5), ("*.", Operator::FloatMul, 5), ("/.", Operator::FloatDiv, 5),
    ("div", Operator::Div, 5), ("mod", Operator::Mod, 5), ("quot", Operator::Quot, 5), ("rem", Operator::Rem, 5),
];

/// In a type, these mean the Prelude's without saying so.
pub const PRELUDE_TYPES: &[&str] = &["Bool", "Char", "Float", "IO", "Int"];

pub fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '#')
}

/// The types that need no declaration, besides lists and tuples.
pub fn predeclared() -> [Arc<DataType>; 3] {
    [builtin::boolean(false), builtin::io_result(), builtin::anew()].map(|con| con.data_type)
}

/// The constructors that a text can name.
pub struct Constructors {
    home: Symbol,
    by_base: FxHashMap<Symbol, Vec<Con>>,
}

impl Constructors {
    pub fn new(home: Symbol, declared: &[Arc<DataType>]) -> Self {
        let mut by_base = FxHashMap::<_, Vec<_>>::default();
        let predeclared = predeclared();
        let implied = predeclared.iter().filter(|implied| declared.iter().all(|d| d.name != implied.name));
        for data_type in declared.iter().chain(implied) {
            for (constructor, index) in data_type.constructors.iter().zip(0..) {
                by_base
                    .entry(constructor.name)
                    .or_default()
                    .push(Con { data_type: data_type.clone(), index });
            }
        }
        Constructors { home, by_base }
    }

    /// All that `base` may mean. Without a module, the text's own constructors hide the others.
    pub fn meanings(&self, module: Option<Symbol>, base: Symbol) -> Vec<&Con> {
        let all = self.by_base.get(&base).map_or(&[][..], Vec::as_slice);
        let wanted = module.unwrap_or(self.home);
        let exact: Vec<&Con> = all.iter().filter(|con| con.data_type.name.module == wanted).collect();
        if exact.is_empty() && module.is_none() { all.iter().collect() } else { exact }
    }
}
