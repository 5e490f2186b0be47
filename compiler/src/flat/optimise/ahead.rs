//! Asks the machine to evaluate ahead the thunks that are needed, but not next.
//!
//! The machine gives up, and leaves a thunk, as soon as anything could tell that the order has changed. So
//! `Prelude.ahead` never changes what a program means, and the analyses only decide where it pays.

use rustc_hash::FxHashSet;

use super::determinism::{Effects, effects};
use super::supply::Supply;
use super::term::{fits, is_selection};
use crate::base::name::{Name, Symbol};
use crate::flat::{Expr, Function, Primitive, Var, builtin};

/// The variables of lazy bindings whose values are sure to be needed if the function returns.
pub type Needed = FxHashSet<Var>;

/// Larger expressions are tried without a look at what they reach.
const MAX_SURVEYED: u32 = 200;

/// Drops from `needed` what reads a part of a lazy pattern. Ahead of its turn, that could compute one half of a
/// pair while the other is unread, and so hold all of it. In a loop, thunks that pile up are the greater risk.
pub fn spare_lazy_patterns(function: &Function, needed: &mut Needed) {
    if needed.is_empty() {
        return;
    }
    let mut parts = FxHashSet::default();
    function.body.walk(&mut |expr| {
        let Expr::Let(var, value, _) = expr else { return };
        if is_selection(value) {
            parts.insert(*var);
        } else if needed.contains(var) && fits(value, MAX_SURVEYED) {
            value.walk(&mut |part| {
                if is_selection(part) || matches!(part, Expr::Var(used) if parts.contains(used)) {
                    needed.remove(var);
                }
            });
        }
    });
}

/// `effects_of` tells what a function reaches.
pub fn evaluate_ahead(
    function: &mut Function,
    needed: &Needed,
    supply: &mut Supply,
    effects_of: impl Fn(Name) -> Effects,
) {
    if needed.is_empty() {
        return;
    }
    let origin = function.origin();
    let searches = |value: &Expr| fits(value, MAX_SURVEYED) && effects(value, &effects_of) != Effects::None;
    function.body.walk_mut(&mut |expr| {
        if let Expr::Let(var, value, body) = expr
            && needed.contains(var)
            && !searches(value)
        {
            let name = Symbol::new(builtin::AHEAD);
            let arguments = vec![Expr::Var(*var)];
            let request = Expr::Primitive(Box::new(Primitive { name, arguments, action: false, origin }));
            **body = Expr::Force(supply.var(), Box::new(request), Box::new(body.take()));
        }
    });
}
