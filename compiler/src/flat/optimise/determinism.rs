//! Determinism: what a function can reach, however indirectly.
//!
//! A function that reaches no choice may still be *given* one, so this proves something only about a
//! function without parameters.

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

/// An action has its effect when it is performed, and what performs one in a pure value is listed here.
fn of_primitive(primitive: &Primitive) -> Effects {
    if primitive.action { Effects::None } else { of_pure_primitive(primitive.name.as_str()) }
}

/// Showing the order of evaluation counts as a choice.
#[rustfmt::skip]
fn of_pure_primitive(name: &str) -> Effects {
    match name {
        // Control, and equations, which bind only the variables that they are given.
        "Prelude.ahead" | "Prelude.constant" | "Prelude.constantUnlessChoosing" | "Prelude.error"
        | "Prelude.normalForm" | "Prelude.groundNormalForm" | "Prelude.spawn"
        | "Prelude.constrEq" | "Prelude.nonstrictEq" | "Prelude.equateAtoms" | "Prelude.equateTerms"
        | "Prelude.isUnknown" | "Prelude.joinUnknowns" | "Report.Prelude.compareTerms"
        // Numbers, characters and text.
        | "Prelude.ord" | "Prelude.chr" | "Prelude.intToFloat"
        | "Prelude.truncateFloat" | "Prelude.roundFloat" | "Prelude.floorFloat" | "Prelude.ceilingFloat"
        | "Prelude.negateFloat" | "Prelude.expFloat" | "Prelude.logFloat" | "Prelude.sqrtFloat" | "Prelude.powerFloat"
        | "Prelude.sinFloat" | "Prelude.cosFloat" | "Prelude.tanFloat"
        | "Prelude.asinFloat" | "Prelude.acosFloat" | "Prelude.atanFloat"
        | "Prelude.sinhFloat" | "Prelude.coshFloat" | "Prelude.tanhFloat"
        | "Prelude.asinhFloat" | "Prelude.acoshFloat" | "Prelude.atanhFloat"
        | "Prelude.prependInt" | "Prelude.prependFloat" | "Prelude.parseInt" | "Prelude.parseFloat" => Effects::None,
        "Control.Search.Capsule.searchValues" | "Control.Search.Capsule.searchTree"
        | "Control.Search.Capsule.copyTerm" => Effects::SetFunctions,
        // Host functions, and all that is unsafe.
        _ => Effects::Choices,
    }
}
