//! The search space of a goal, drawn as text or for Graphviz.

use vm::{NoAnswer, SearchTree, Term, TreeNode, TreeNodeKind};

/// One line a node.
pub fn text(tree: &SearchTree) -> String {
    let mut lines = String::new();
    // A node, its parent, what stands before it and what before the lines below it.
    let mut pending = vec![(&tree.nodes[0], None, String::new(), String::new())];
    while let Some((node, parent, lead, margin)) = pending.pop() {
        let bindings = new_bindings(node, parent);
        let bindings =
            if bindings.is_empty() { String::new() } else { format!("{{{}}} ", bindings.join(", ")) };
        lines += &format!("{lead}{bindings}{}\n", label(node).join(" ").replace('\n', " "));
        if let TreeNodeKind::Choice { sides: [left, right], .. } = node.kind {
            for (side, twig, stem) in [(right, "└─ ", "   "), (left, "├─ ", "│  ")] {
                pending.push((&tree.nodes[side], Some(node), margin.clone() + twig, margin.clone() + stem));
            }
        }
    }
    lines
}

/// A graph in the DOT language.
pub fn dot(tree: &SearchTree) -> String {
    let mut lines = String::from(
        "digraph search {\n  ordering=out\n  node [shape=box, style=\"rounded,filled\", fontname=Helvetica, fontsize=11]\n  edge [fontname=Helvetica, fontsize=10]\n",
    );
    for (index, node) in tree.nodes.iter().enumerate() {
        let look = match node.kind {
            TreeNodeKind::Choice { .. } => "fillcolor=white",
            TreeNodeKind::Value(_) => "fillcolor=palegreen",
            TreeNodeKind::NoValue(NoAnswer::Failed(_)) => "fillcolor=mistyrose",
            TreeNodeKind::NoValue(NoAnswer::Suspended(_)) => "fillcolor=khaki",
            TreeNodeKind::Error(_) => "fillcolor=salmon",
            _ => "style=\"rounded,dashed\"",
        };
        let mut words = if index == 0 { new_bindings(node, None) } else { Vec::new() };
        words.extend(label(node));
        lines += &format!("  n{index} [label={}, {look}]\n", quoted(&words));
        if let TreeNodeKind::Choice { sides, .. } = node.kind {
            for side in sides {
                let bindings = new_bindings(&tree.nodes[side], Some(node));
                let padded: Vec<String> = bindings.iter().map(|binding| format!(" {binding} ")).collect();
                lines += &format!("  n{index} -> n{side} [label={}]\n", quoted(&padded));
            }
        }
    }
    lines + "}\n"
}

/// Lines as one string of DOT, in which nothing of them has a meaning.
fn quoted(lines: &[String]) -> String {
    const WIDTH: usize = 80;
    let escaped = |line: &String| {
        let line =
            line.char_indices().nth(WIDTH).map_or(line.clone(), |(end, _)| format!("{}...", &line[..end]));
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}

/// What `node` comes to, and then where, if that is known.
pub fn label(node: &TreeNode) -> Vec<String> {
    let (what, place) = match &node.kind {
        TreeNodeKind::Choice { place, .. } => ("choice".into(), place.as_ref()),
        TreeNodeKind::Value(answer) => (answer.text_of(&answer.value), None),
        TreeNodeKind::NoValue(NoAnswer::Failed(place)) => ("fails".into(), place.as_ref()),
        TreeNodeKind::NoValue(NoAnswer::Suspended(place)) => ("suspends".into(), place.as_ref()),
        TreeNodeKind::NoValue(_) => ("cut by --depth".into(), None),
        TreeNodeKind::Error(error) => (format!("error: {}", error.message()), error.place()),
        _ => ("not followed further".into(), None),
    };
    [what].into_iter().chain(place.map(|place| format!("in {place}"))).collect()
}

/// The bindings that were made on the way from `parent`, as `x=1`.
pub fn new_bindings(node: &TreeNode, parent: Option<&TreeNode>) -> Vec<String> {
    let is_new = |index: usize, term: &Term| {
        let before = parent
            .and_then(|parent| parent.bindings.get(index))
            .map_or(&Term::Variable(0), |binding| &binding.1);
        let is_alias = matches!(term, Term::Variable(_))
            && node.bindings.iter().filter(|other| other.1 == *term).count() > 1;
        !is_same_but_for_names(before, term) || (is_alias && matches!(node.kind, TreeNodeKind::Value(_)))
    };
    let bindings = node.bindings.iter().enumerate().filter(|(index, (_, term))| is_new(*index, term));
    bindings.map(|(_, (name, term))| format!("{name}={term}")).collect()
}

/// Variables are numbered anew at each node.
fn is_same_but_for_names(left: &Term, right: &Term) -> bool {
    let mut pending = vec![(left, right)];
    while let Some(pair) = pending.pop() {
        match pair {
            (Term::Variable(_), Term::Variable(_)) => {}
            (Term::List(a), Term::List(b)) | (Term::Tuple(a), Term::Tuple(b)) if a.len() == b.len() => {
                pending.extend(a.iter().zip(b.iter()));
            }
            (Term::Constructor(m, a), Term::Constructor(n, b)) if m == n => {
                pending.extend(a.iter().zip(b.iter()))
            }
            (a, b) if a == b => {}
            _ => return false,
        }
    }
    true
}
