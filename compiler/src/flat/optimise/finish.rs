//! The passes that run once on each simplified function, callees first.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ahead::{self, Needed};
use super::call_graph::{Group, groups};
use super::constants::Choices;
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
    let groups = groups(&functions);
    groups.iter().for_each(|group| findings.find_reach(group, &functions));
    let held: Vec<_> =
        groups.iter().flat_map(|group| findings.constants_in(group, &functions, &details)).collect();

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
            let mut needed = strictness::name_needed(function, &findings.any_order, &mut supply);
            if !group.is_recursive {
                ahead::spare_lazy_patterns(function, &mut needed);
            }
            (needed, supply)
        };
        let needs: Vec<_> = members.iter_mut().map(name_needed).collect();
        strictness::analyse(&mut members, group.is_recursive, Order::Free, &mut findings.any_order);
        for (function, (needed, supply)) in members.into_iter().zip(needs) {
            compute_early(function, needed, supply, &findings);
        }
    }
    for (member, choices) in held {
        let constant = &mut functions[member];
        if Some(constant.name) != entry {
            let definition = constants::hold(constant, workspace.fresh_name(constant.name, 'k'), choices);
            functions.push(definition);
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
        let effects = findings.reach[&name].effects;
        let worker = workers.get(&name).copied();
        Export { name, summary: Summary { facts, strictness, effects, worker }, unfolding }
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
    /// Those that are left if the functions of which nothing is known have none.
    known_effects: Effects,
}

/// What the analyses have found so far, imported functions included.
#[derive(Default)]
struct Findings {
    reach: FxHashMap<Name, Reach>,
    in_order: Signatures,
    any_order: Signatures,
}

impl Findings {
    fn import(&mut self, name: Name, workspace: &mut Workspace) {
        let Some(summary) = workspace.imported_summary(name) else {
            self.reach.insert(name, Reach { effects: Effects::UNKNOWN, known_effects: Effects::None });
            return;
        };
        self.reach.insert(name, Reach { effects: summary.effects, known_effects: summary.effects });
        self.in_order.insert(name, summary.strictness.in_order.clone());
        self.any_order.insert(name, summary.strictness.any_order.clone());
    }

    fn signatures(&mut self, order: Order) -> &mut Signatures {
        match order {
            Order::Kept => &mut self.in_order,
            Order::Free => &mut self.any_order,
        }
    }

    fn find_reach(&mut self, group: &Group, functions: &[Function]) {
        let of_group = |part: fn(&Reach) -> Effects| {
            // Only the group's own members have no verdict yet.
            let of_callee = |name| self.reach.get(&name).map_or(Effects::None, part);
            let of_member = |&member: &usize| effects(&functions[member].body, of_callee);
            group.members.iter().map(of_member).fold(Effects::None, Effects::max)
        };
        let effects = of_group(|callee| callee.effects);
        let known_effects =
            if effects == Effects::None { effects } else { of_group(|callee| callee.known_effects) };
        let reach = Reach { effects, known_effects };
        self.reach.extend(group.members.iter().map(|&member| (functions[member].name, reach)));
    }

    /// The members of `group` that the machine is to hold.
    fn constants_in(
        &self,
        group: &Group,
        functions: &[Function],
        details: &[Details],
    ) -> Vec<(usize, Choices)> {
        let choices = match self.reach[&functions[group.members[0]].name] {
            Reach { effects: Effects::None, .. } => Choices::None,
            Reach { known_effects: Effects::None, .. } => Choices::Hidden,
            _ => return vec![],
        };
        let members =
            group.members.iter().copied().filter(|&member| details[member].facts.has(Traits::CONSTANT));
        let names = members.clone().map(|member| functions[member].name).collect();
        let held = members.filter(|&member| constants::may_hold(&functions[member], &names));
        held.map(|member| (member, choices)).collect()
    }
}
