//! Asks the machine to hold each top-level constant, so that it is computed once.
//!
//! A constant takes no input, so if it reaches no choice, one evaluation cannot be told from several. Only
//! its own definition changes, so its users need to know nothing.

use rustc_hash::FxHashSet;

use super::workspace::generated;
use crate::base::name::{Name, Symbol};
use crate::flat::{Expr, Function, Primitive, builtin, deeper};

/// What is known of a constant's choices.
#[derive(Clone, Copy)]
pub enum Choices {
    None,
    /// None but perhaps in modules whose insides are hidden. The machine can look into those.
    Hidden,
}

/// Moves the body of `constant` to a function of `()` with the name `definition`, and gives that.
pub fn hold(constant: &mut Function, definition: Name, choices: Choices) -> Function {
    let name = Symbol::new(match choices {
        Choices::None => builtin::CONSTANT,
        Choices::Hidden => builtin::CONSTANT_UNLESS_CHOOSING,
    });
    let arguments = vec![Expr::Partial(definition, vec![])];
    let request = Primitive { name, arguments, action: false, origin: constant.origin() };
    let body = std::mem::replace(&mut constant.body, Expr::Primitive(Box::new(request)));
    generated(definition, vec![body.first_unused(&[]).0], body, constant.line)
}

/// Whether `constant`, which lies on a cycle with the constants `others`, if any, may be held.
pub fn may_hold(constant: &Function, others: &FxHashSet<Name>) -> bool {
    let is_held = matches!(&constant.body, Expr::Primitive(primitive)
        if [builtin::CONSTANT, builtin::CONSTANT_UNLESS_CHOOSING].contains(&primitive.name.as_str()));
    !is_held && !needs_at_once(&constant.body, others)
}

/// Whether `expr` may need one of `constants` before it has a value. If such a constant were held, its
/// endless recursion would become a failure.
fn needs_at_once(expr: &Expr, constants: &FxHashSet<Name>) -> bool {
    deeper(|| match expr {
        Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..) => false,
        Expr::Let(_, _, body) => needs_at_once(body, constants),
        Expr::Call(name, ..) if constants.contains(name) => true,
        _ => {
            let mut found = false;
            expr.for_each_child(|child| found = found || needs_at_once(child, constants));
            found
        }
    })
}
