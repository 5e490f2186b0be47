//! Strictness: a thunk that is sure to be evaluated next is not built.
//!
//! Being needed is not enough in Curry, where whatever is evaluated in between may choose, fail or
//! suspend. So the analysis finds the *sequence* of variables that an expression evaluates before it
//! does anything else, and the rewrite performs a prefix of that same sequence early. What is needed only
//! later is found by the same walk in free order, and left to `ahead`.

mod demand;
mod walk;

pub use demand::{Demand, Ending, Need, Order, Step};

use rustc_hash::FxHashMap;

use self::walk::Walk;
use super::ahead::Needed;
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
    find_signatures(group, is_recursive, (order, false), signatures);
}

/// Adds the signatures that a loop uses for its own next round. An accumulator must not pile up behind the
/// loop's guards, overlapping rules or actions, so these count what is needed unless the loop fails.
pub fn analyse_loop(group: &mut [&mut Function], signatures: &mut Signatures) {
    find_signatures(group, true, (Order::Free, true), signatures);
}

fn find_signatures(
    group: &mut [&mut Function],
    is_recursive: bool,
    (order, is_hopeful): (Order, bool),
    signatures: &mut Signatures,
) {
    const MAX_ROUNDS: usize = 8;
    let names: Vec<Name> = group.iter().map(|function| function.name).collect();
    let mut round = |signatures: &mut Signatures| {
        let mut changed = false;
        for function in group.iter_mut() {
            let signature = signature(function, order, is_hopeful, signatures);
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

/// Evaluates early what `signatures`, which are in order, allow.
pub fn force_demanded(
    function: &mut Function,
    signatures: &Signatures,
    supply: &mut Supply,
    sharing: Sharing,
) {
    Walk::new(function, Order::Kept, signatures).rewriting(supply, sharing).demand(&mut function.body);
}

/// Gives each thunk that `signatures`, which are in free order, show to be needed a binding of its own.
pub fn name_needed(function: &mut Function, signatures: &Signatures, supply: &mut Supply) -> Needed {
    let sharing = Sharing::none(function.name);
    let mut walk = Walk::new(function, Order::Free, signatures).rewriting(supply, sharing);
    walk.demand(&mut function.body);
    walk.needed
}

fn signature(function: &mut Function, order: Order, is_hopeful: bool, signatures: &Signatures) -> Demand {
    let mut walk = Walk::new(function, order, signatures);
    walk.is_hopeful = is_hopeful;
    let mut demand = walk.demand(&mut function.body);
    // A summary has one byte for a position.
    let position = |var| function.params.iter().take(256).position(|param| *param == var);
    demand.leave(order, |var| position(var).is_none());
    demand.steps.iter_mut().for_each(|step| step.var = Var(position(step.var).unwrap_or_default() as u32));
    demand
}
