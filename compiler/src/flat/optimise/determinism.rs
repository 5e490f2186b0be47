//! Determinism: what a function can reach, however indirectly.
//!
//! A function that reaches no choice may still be *given* one, so this proves something only about a
//! whole program or a function without parameters.

use crate::base::name::Name;
use crate::flat::{Expr, Primitive};

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    None,
    /// Choices and variables.
    Choices,
    /// Encapsulated search, which can tell on which side of it a thunk was made.
    SetFunctions,
}

impl Effects {
    pub const ALL: [Effects; 3] = [Effects::None, Effects::Choices, Effects::SetFunctions];
    /// What must be assumed of a function of which nothing is known.
    pub const UNKNOWN: Effects = Effects::SetFunctions;
}

/// The effects of `body`, given those of the functions that it names.
pub fn effects(body: &Expr, mut of_function: impl FnMut(Name) -> Effects) -> Effects {
    let mut effects = Effects::None;
    body.walk(&mut |expr| {
        effects = effects.max(match expr {
            Expr::Choice(..) | Expr::Free(..) => Effects::Choices,
            Expr::Call(name, ..) | Expr::Partial(name, _) => of_function(*name),
            Expr::Primitive(primitive) => of_primitive(primitive),
            _ => Effects::None,
        });
    });
    effects
}

/// A host function may choose, and those outside the Prelude may show the order of evaluation.
fn of_primitive(primitive: &Primitive) -> Effects {
    match primitive.name.as_str().rsplit_once('.').map_or("", |(module, _)| module) {
        "Prelude" => Effects::None,
        "Control.Search.Capsule" => Effects::SetFunctions,
        module if primitive.action && (module == "Data.IORef" || module.starts_with("System.")) => {
            Effects::None
        }
        _ => Effects::Choices,
    }
}
