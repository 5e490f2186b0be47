//! The search tree, as the data that the page draws.

use serde_json::{Value, json};
use toolchain::Result;
use toolchain::tree::{label, new_bindings};
use vm::{NoAnswer, TreeNode, TreeNodeKind};

use crate::boundary::report;
use crate::request::Request;
use crate::{ending, search, source};

/// Follows the `nodes` branches that are nearest to the root.
pub fn draw(request: &Request, nodes: usize) -> Result<Value> {
    let (program, _) = source::compile(request)?;
    let tree = search::machine_for(request, &program).goal_tree(u64::MAX, nodes)?;
    let mut parents = vec![None; tree.nodes.len()];
    for node in &tree.nodes {
        sides(node).iter().for_each(|&side| parents[side] = Some(node));
    }
    let nodes: Vec<Value> =
        tree.nodes.iter().zip(parents).map(|(node, parent)| describe(node, parent)).collect();
    report(&json!({ "kind": "tree", "nodes": nodes }));
    Ok(ending("done", ""))
}

fn describe(node: &TreeNode, parent: Option<&TreeNode>) -> Value {
    let kind = match node.kind {
        TreeNodeKind::Choice { .. } => "choice",
        TreeNodeKind::Value(_) => "value",
        TreeNodeKind::NoValue(NoAnswer::Failed(_)) => "failure",
        TreeNodeKind::NoValue(NoAnswer::Suspended(_)) => "suspension",
        TreeNodeKind::Error(_) => "error",
        _ => "unfinished",
    };
    json!({ "kind": kind, "label": label(node), "bindings": new_bindings(node, parent), "sides": sides(node) })
}

fn sides(node: &TreeNode) -> &[usize] {
    if let TreeNodeKind::Choice { sides, .. } = &node.kind { sides } else { &[] }
}
