//! The passes that run once on each simplified function, callees first.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ahead::{self, Needed};
use super::call_graph::{Group, groups};
use super::determinism::{Effects, effects};
use super::inline_facts::{InlineFacts, Traits};
use super::strictness::{self, Demand, Order, Signatures, Strictness};
use super::supply::Supply;
use super::workspace::{Entry, State, Workspace};
use super::{Export, Summary, constants, eagerness, reuse, sink};
use crate::base::name::Name;
use crate::flat::Function;

/// What is kept beside a function while it is being finished.
struct Details {
    facts: InlineFacts,
    /// Its definition as the simplifier left it, for importers.
    unfolding: Option<Function>,
    is_frozen: bool,
}

/// The finished functions among `reached`, and what importers should know of them. A whole program has
/// an `entry`, and no importers.
pub fn finish(
    mut workspace: Workspace,
    reached: &FxHashSet<Name>,
    entry: Option<Name>,
) -> (Vec<Function>, Vec<Export>) {
    let (mut functions, details) = take_reached(&mut workspace, reached, entry.is_none());
    let mut findings = Findings::default();
    let local: FxHashSet<Name> = functions.iter().map(|function| function.name).collect();
    reached.difference(&local).for_each(|&name| findings.import(name, &mut workspace));
    let mut groups = groups(&functions);
    groups.iter().for_each(|group| findings.find_reach(group, &functions, &details));

    let effects = entry.map(|entry| findings.reach[&entry].effects);
    // Inside a set function, a constant that fails would count as a failure of the search outside.
    if let Some(entry) = entry.filter(|_| workspace.specialises && effects < Some(Effects::SetFunctions))
        && constants::share_constants(&mut functions, &groups, entry, &findings.constants)
    {
        groups = self::groups(&functions);
    }

    let mut unvisited: Vec<Option<&mut Function>> = functions
        .iter_mut()
        .zip(&details)
        .map(|(function, details)| (!details.is_frozen).then_some(function))
        .collect();
    for group in &groups {
        let mut members: Vec<_> =
            group.members.iter().filter_map(|&member| unvisited[member].take()).collect();
        strictness::analyse(&mut members, group.is_recursive, Order::Kept, &mut findings.in_order);
        if group.is_recursive {
            strictness::analyse_loop(&mut members, &mut findings.any_order);
        }
        let name_needed = |function: &mut &mut Function| {
            let mut supply = Supply::after(function);
            strictness::force_demanded(
                function,
                &findings.in_order,
                &mut supply,
                workspace.sharing(function.name),
            );
            (strictness::name_needed(function, &findings.any_order, &mut supply), supply)
        };
        let needs: Vec<_> = members.iter_mut().map(name_needed).collect();
        strictness::analyse(&mut members, group.is_recursive, Order::Free, &mut findings.any_order);
        for (function, (needed, supply)) in members.into_iter().zip(needs) {
            compute_early(function, needed, supply, &findings);
        }
    }
    if entry.is_some() {
        return (functions, vec![]);
    }

    let workers = workspace.specialisations.workers(reached);
    let export = |(function, Details { facts, unfolding, .. }): (&Function, _)| {
        let name = function.name;
        let mut signature = |order| findings.signatures(order).remove(&name).unwrap_or(Demand::UNKNOWN);
        let strictness = Strictness { in_order: signature(Order::Kept), any_order: signature(Order::Free) };
        let Reach { effects, constant: reaches_constant } = findings.reach[&name];
        let worker = workers.get(&name).copied();
        Export { name, summary: Summary { facts, strictness, effects, reaches_constant, worker }, unfolding }
    };
    let exports = functions.iter().zip(details).map(export).collect();
    (functions, exports)
}

/// Takes the functions out of `program`, with their bindings in place.
fn take_reached(
    workspace: &mut Workspace,
    reached: &FxHashSet<Name>,
    exports: bool,
) -> (Vec<Function>, Vec<Details>) {
    let entries = workspace.take_entries().into_iter().filter(|entry| reached.contains(&entry.function.name));
    let take = |entry: Entry| {
        let mut function = Rc::unwrap_or_clone(entry.function);
        let facts = entry.facts;
        let unfolding = (exports && facts.has(Traits::UNFOLDS)).then(|| function.clone());
        let is_frozen = entry.state == State::Frozen;
        if !is_frozen {
            sink::sink_bindings(&mut function.body, workspace.sharing(function.name));
            reuse::reuse_matches(&mut function.body);
        }
        (function, Details { facts, unfolding, is_frozen })
    };
    entries.map(take).unzip()
}

fn compute_early(function: &mut Function, mut needed: Needed, mut supply: Supply, findings: &Findings) {
    eagerness::speculate(&mut function.body, &mut supply, &mut needed);
    let effects_of = |name| findings.reach.get(&name).map_or(Effects::None, |reach| reach.effects);
    ahead::evaluate_ahead(function, &needed, &mut supply, effects_of);
    // Inlining leaves wide gaps between the numbers of variables, which would show in the text.
    Supply::default().rename(&mut function.params, &mut function.body);
}

/// What a function refers to, however indirectly.
#[derive(Clone, Copy)]
struct Reach {
    effects: Effects,
    constant: bool,
}

/// What the analyses have found so far, imported functions included.
#[derive(Default)]
struct Findings {
    reach: FxHashMap<Name, Reach>,
    /// The constants that may be shared.
    constants: FxHashSet<Name>,
    in_order: Signatures,
    any_order: Signatures,
}

impl Findings {
    fn import(&mut self, name: Name, workspace: &mut Workspace) {
        let Some(summary) = workspace.imported_summary(name) else {
            self.reach.insert(name, Reach { effects: Effects::UNKNOWN, constant: false });
            return;
        };
        self.reach.insert(name, Reach { effects: summary.effects, constant: summary.reaches_constant });
        if summary.facts.has(Traits::CONSTANT) && summary.effects == Effects::None {
            self.constants.insert(name);
        }
        self.in_order.insert(name, summary.strictness.in_order.clone());
        self.any_order.insert(name, summary.strictness.any_order.clone());
    }

    fn signatures(&mut self, order: Order) -> &mut Signatures {
        match order {
            Order::Kept => &mut self.in_order,
            Order::Free => &mut self.any_order,
        }
    }

    fn find_reach(&mut self, group: &Group, functions: &[Function], details: &[Details]) {
        let mut reach = Reach { effects: Effects::None, constant: false };
        for &member in &group.members {
            let own = effects(&functions[member].body, |name| {
                // Only the group's own members have no verdict yet.
                let Some(callee) = self.reach.get(&name) else { return Effects::None };
                reach.constant |= callee.constant;
                callee.effects
            });
            reach.effects = reach.effects.max(own);
        }
        for &member in &group.members {
            if reach.effects == Effects::None && details[member].facts.has(Traits::CONSTANT) {
                self.constants.insert(functions[member].name);
                reach.constant = true;
            }
        }
        self.reach.extend(group.members.iter().map(|&member| (functions[member].name, reach)));
    }
}
