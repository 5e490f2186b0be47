//! Strictness: a thunk that is sure to be evaluated next is not built.
//!
//! Being needed is not enough in Curry, where whatever is evaluated in between may choose, fail or
//! suspend. So the analysis finds the *sequence* of variables that an expression evaluates before it
//! does anything else, and the rewrite performs a prefix of that same sequence early.

mod demand;
mod walk;

pub use demand::{Demand, Ending, Need, Order, Step};

use rustc_hash::FxHashMap;

use self::walk::Walk;
use super::sharing::Sharing;
use super::supply::Supply;
use crate::base::name::Name;
use crate::flat::{Function, Var};

/// The demands of a function on its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strictness {
    pub in_order: Demand,
    pub any_order: Demand,
}

/// The demands of functions on their parameters, for one [`Order`].
pub type Signatures = FxHashMap<Name, Demand>;

/// Adds the signatures of functions that call each other.
pub fn analyse(group: &mut [&mut Function], is_recursive: bool, order: Order, signatures: &mut Signatures) {
    const MAX_ROUNDS: usize = 8;
    let names: Vec<Name> = group.iter().map(|function| function.name).collect();
    let mut round = |signatures: &mut Signatures| {
        let mut changed = false;
        for function in group.iter_mut() {
            let signature = signature(function, order, signatures);
            changed |= signatures.insert(function.name, signature.clone()) != Some(signature);
        }
        changed
    };
    if !is_recursive {
        round(signatures);
        return;
    }
    signatures.extend(names.iter().map(|name| (*name, Demand::ASSUMED)));
    let converged = (0..MAX_ROUNDS).any(|_| !round(signatures));
    // What is still assumed never returns, and its callers must not count on that.
    if !converged || names.iter().any(|name| signatures[name].ending == Ending::Assumed) {
        signatures.extend(names.iter().map(|name| (*name, Demand::UNKNOWN)));
        round(signatures);
    }
}

/// Evaluates early what `signatures` allow.
pub fn force_demanded(
    function: &mut Function,
    order: Order,
    signatures: &Signatures,
    supply: &mut Supply,
    sharing: Sharing,
) {
    Walk::new(function, order, signatures).rewriting(supply, sharing).demand(&mut function.body);
}

fn signature(function: &mut Function, order: Order, signatures: &Signatures) -> Demand {
    let mut demand = Walk::new(function, order, signatures).demand(&mut function.body);
    // A summary has one byte for a position.
    let position = |var| function.params.iter().take(256).position(|param| *param == var);
    demand.leave(order, |var| position(var).is_none());
    demand.steps.iter_mut().for_each(|step| step.var = Var(position(step.var).unwrap_or_default() as u32));
    demand
}
