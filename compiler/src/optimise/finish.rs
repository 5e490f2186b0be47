//! The passes that run once on each simplified function, callees first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::call_graph::{Group, groups};
use super::determinism::is_deterministic;
use super::outline::Traits;
use super::program::{Program, State};
use super::strictness::{self, Demand, Order, Signatures, Strictness};
use super::supply::Supply;
use super::{Export, Summary, eagerness, sink};
use crate::flat::{Expr, Function};
use crate::name::Name;

/// Who may call the functions of the module.
#[derive(Clone, Copy)]
pub enum Callers {
    /// Only the machine, and only this function, which has no parameters.
    Goal(Name),
    Unknown,
}

/// The finished functions among `reached`, and what importers should know of them.
pub fn finish(
    mut program: Program,
    reached: &FxHashSet<Name>,
    callers: Callers,
) -> (Vec<Function>, Vec<Export>) {
    let workers = program.specialisations.workers(reached);
    let mut entries = program.take_entries();
    entries.retain(|entry| reached.contains(&entry.function.name));
    let (mut functions, mut details) = (vec![], vec![]);
    for entry in entries {
        let mut function = std::rc::Rc::unwrap_or_clone(entry.function);
        let is_frozen = entry.state == State::Frozen;
        let is_exported = matches!(callers, Callers::Unknown) && entry.outline.has(Traits::UNFOLDS);
        details.push((entry.outline, is_exported.then(|| function.clone()), is_frozen));
        if !is_frozen {
            sink::sink_bindings(&mut function.body, program.sharing(function.name));
        }
        functions.push(function);
    }
    let mut facts = Facts::default();
    let local: FxHashSet<Name> = functions.iter().map(|function| function.name).collect();
    for &name in reached.difference(&local) {
        facts.import(name, program.imported_summary(name).map(|summary| &**summary));
    }

    let groups = groups(&functions);
    groups.iter().for_each(|group| facts.find_determinism(group, &functions));
    let (order, analysed): (Order, &[Order]) = match callers {
        Callers::Goal(goal) if facts.deterministic.get(&goal) == Some(&true) => (Order::Free, &[Order::Free]),
        Callers::Goal(_) => (Order::Kept, &[Order::Kept]),
        Callers::Unknown => (Order::Kept, &[Order::Kept, Order::Free]),
    };
    let mut unvisited: Vec<Option<&mut Function>> = functions
        .iter_mut()
        .zip(&details)
        .map(|(function, (.., is_frozen))| (!is_frozen).then_some(function))
        .collect();
    for group in &groups {
        let mut members: Vec<_> =
            group.members.iter().filter_map(|&member| unvisited[member].take()).collect();
        for &order in analysed {
            strictness::analyse(&mut members, group.is_recursive, order, facts.signatures(order));
        }
        for function in members {
            let mut supply = Supply::after(function);
            let mut sharing = program.sharing(function.name);
            sharing.module_searches &= order == Order::Kept;
            strictness::force_demanded(function, order, facts.signatures(order), &mut supply, sharing);
            eagerness::speculate(&mut function.body, &mut supply);
            renumber(&mut function.params, &mut function.body);
        }
    }

    let export = |(function, (outline, unfolding, _)): (&Function, _)| {
        let name = function.name;
        let mut signature = |order| facts.signatures(order).remove(&name).unwrap_or(Demand::UNKNOWN);
        let strictness = Strictness { in_order: signature(Order::Kept), any_order: signature(Order::Free) };
        Export {
            name,
            summary: Summary {
                outline,
                strictness,
                deterministic: facts.deterministic[&name],
                worker: workers.get(&name).copied(),
            },
            unfolding,
        }
    };
    let exports = match callers {
        Callers::Goal(_) => vec![],
        Callers::Unknown => functions.iter().zip(details).map(export).collect(),
    };
    (functions, exports)
}

/// Inlining leaves wide gaps between the numbers of variables, which later stages index by.
fn renumber(params: &mut [crate::flat::Var], body: &mut Expr) {
    Supply::default().rename(params, body);
}

/// What the analyses have found so far, imported functions included.
#[derive(Default)]
struct Facts {
    deterministic: FxHashMap<Name, bool>,
    in_order: Signatures,
    any_order: Signatures,
}

impl Facts {
    fn import(&mut self, name: Name, summary: Option<&Summary>) {
        self.deterministic.insert(name, summary.is_some_and(|summary| summary.deterministic));
        if let Some(Summary { strictness, .. }) = summary {
            self.in_order.insert(name, strictness.in_order.clone());
            self.any_order.insert(name, strictness.any_order.clone());
        }
    }

    fn signatures(&mut self, order: Order) -> &mut Signatures {
        match order {
            Order::Kept => &mut self.in_order,
            Order::Free => &mut self.any_order,
        }
    }

    fn find_determinism(&mut self, group: &Group, functions: &[Function]) {
        let members = || group.members.iter().map(|&member| &functions[member]);
        // Only the group's own members have no verdict yet.
        let verdict = members().all(|function| {
            is_deterministic(&function.body, |name| self.deterministic.get(&name) != Some(&false))
        });
        self.deterministic.extend(members().map(|function| (function.name, verdict)));
    }
}
