//! `cvm tree`: the search space of a goal, as text or for Graphviz.

use std::path::PathBuf;

use vm::{Limits, Machine, NoAnswer, SearchTree, Term, TreeNode, TreeNodeKind};

use crate::effects::Permit;
use crate::failure::{Failure, Result, print};
use crate::options::{self, command_with_loader};
use crate::{memory, supervisor};

command_with_loader! {
    /// Draw the search space of a goal: its choices, bindings, values and failures.
    #[argh(
        subcommand,
        name = "tree",
        help_triggers("-h", "--help"),
        example = "cvm tree -e 'xs ++ ys =:= [1] where xs, ys free'
cvm tree Queens.curry -e 'queens 4' --depth 6 --format dot | dot -Tsvg -o queens.svg"
    )]
    pub struct Tree {
        /// any file that `cvm run` takes; without one, -e sees the Prelude
        #[argh(positional, arg_name = "FILE")]
        file: Option<PathBuf>,
        /// the goal (default: main)
        #[argh(option, short = 'e', arg_name = "EXPR")]
        eval: Option<String>,
        /// text (default) or dot
        #[argh(option, arg_name = "F", default = "Format::Text", from_str_fn(format))]
        format: Format,
        /// cut the search below N choices (default: 20)
        #[argh(option, arg_name = "N", default = "20", from_str_fn(options::count))]
        depth: u64,
        /// follow at most N branches, those nearest the root first (default: 1000)
        #[argh(option, arg_name = "N", default = "1000", from_str_fn(options::positive))]
        max_nodes: usize,
        /// limit the heap, as in 64M or 2G (default: a quarter of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
    }
}

#[derive(Clone, Copy)]
enum Format {
    Text,
    Dot,
}

fn format(text: &str) -> std::result::Result<Format, String> {
    options::one_of(text, &[("text", Format::Text), ("dot", Format::Dot)])
}

impl Tree {
    pub fn execute(self) -> Result<()> {
        if self.file.is_none() && self.eval.is_none() {
            return Err(Failure::usage("name a file, or a goal with -e"));
        }
        let mut machine = Machine::new(&self.loader().program(self.file.as_deref(), self.eval.as_deref())?.0);
        machine.set_limits(Limits::default().heap(self.max_heap.unwrap_or_else(memory::default_heap_limit)));
        Permit::default().grant(&mut machine);
        supervisor::start();
        let tree = machine.goal_tree(self.depth, self.max_nodes)?;
        print(&match self.format {
            Format::Text => text(&tree),
            Format::Dot => dot(&tree),
        })
    }
}

fn text(tree: &SearchTree) -> String {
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

fn dot(tree: &SearchTree) -> String {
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

fn label(node: &TreeNode) -> Vec<String> {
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
fn new_bindings(node: &TreeNode, parent: Option<&TreeNode>) -> Vec<String> {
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
