//! The names that the language itself refers to.

use std::sync::LazyLock;

use crate::base::name::{Name, Symbol};

macro_rules! known_names {
    (symbols { $($symbol:ident $spelling:literal)* } prelude { $($name:ident $base:literal)* }) => {
        pub struct Known {
            $(pub $symbol: Symbol,)*
            $(pub $name: Name,)*
        }

        pub static KNOWN: LazyLock<Known> = LazyLock::new(|| Known {
            $($symbol: Symbol::new($spelling),)*
            $($name: Name::prelude($base),)*
        });
    };
}

known_names! {
    symbols { prelude "Prelude" report_prelude "Report.Prelude" minus "-" underscore "_" }
    prelude {
        arrow "->" list "[]" cons ":" unit "()" star "*"
        int "Int" float "Float" char "Char" bool "Bool" ordering "Ordering" io "IO" det "DET"
        eq "Eq" ord "Ord" show "Show" read "Read" enumeration "Enum" bounded "Bounded" data "Data"
        num "Num" fractional "Fractional" numeric_pattern "Pattern#"
        choice "?" error "error" failed "failed" otherwise "otherwise" negate "negate"
    }
}

/// The Prelude's private functions that derived instances call.
pub const DERIVING_HELPERS: [&str; 7] = [
    "showsPrefix",
    "showsInfix",
    "showsRecord",
    "readsAlternatives",
    "readsConstructor",
    "readsToken",
    "readsField",
];

/// The type and constructor of a tuple; with no components, the unit.
pub fn tuple(components: usize) -> Name {
    Name::prelude(&format!("({})", ",".repeat(components.saturating_sub(1))))
}

pub fn tuple_size(name: Symbol) -> Option<usize> {
    let commas = name.as_str().strip_prefix('(')?.strip_suffix(')')?.len();
    Some(if commas == 0 { 0 } else { commas + 1 })
}

/// Whether a name is part of the syntax, and so always in scope.
pub fn is_built_in(name: Symbol) -> bool {
    name.as_str().starts_with(['(', '[']) || name == KNOWN.arrow.base || name == KNOWN.cons.base
}
