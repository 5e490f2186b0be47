//! Which functions are used, and in what order to analyse them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::for_each_reference;
use super::workspace::{State, Workspace};
use crate::base::graph::components;
use crate::base::name::Name;
use crate::flat::Function;

/// Simplifies all that `roots` need, and returns it. The rest is dead code.
pub fn simplify_reachable(workspace: &mut Workspace, roots: &[Name]) -> FxHashSet<Name> {
    // Arity raising sends finished functions back to wait, so a second search may find more to do.
    loop {
        let mut reached: FxHashSet<Name> = roots.iter().copied().collect();
        let mut pending: Vec<Name> = roots.iter().rev().copied().collect();
        while let Some(name) = pending.pop() {
            workspace.simplify(name);
            if let Some(entry) = workspace.entry(name) {
                for_each_reference(&entry.function.body, |name| {
                    pending.extend(reached.insert(name).then_some(name))
                });
            }
        }
        if !reached
            .iter()
            .any(|name| workspace.entry(*name).is_some_and(|entry| entry.state == State::Waiting))
        {
            return reached;
        }
    }
}

/// Functions, by position, that all refer to each other.
pub struct Group {
    pub members: Vec<usize>,
    pub is_recursive: bool,
}

/// The strongly connected components, each after those that it refers to.
pub fn groups(functions: &[Function]) -> Vec<Group> {
    let positions: FxHashMap<Name, usize> =
        functions.iter().enumerate().map(|(position, function)| (function.name, position)).collect();
    let references = |function: &Function| {
        let mut references = vec![];
        for_each_reference(&function.body, |name| references.extend(positions.get(&name)));
        references
    };
    let edges: Vec<Vec<usize>> = functions.iter().map(references).collect();
    let group = |members: Vec<usize>| {
        let is_recursive = members.len() > 1 || edges[members[0]].contains(&members[0]);
        Group { members, is_recursive }
    };
    components(&edges).into_iter().map(group).collect()
}
