//! The search space of a goal as data, for drawing it.

use std::collections::VecDeque;

use super::Task;
use crate::engine::Event;
use crate::heap::Word;
use crate::{Answer, Error, ErrorKind, Machine, NoAnswer, Place, Result, Term};

/// A branch that takes more steps than this to its next choice or its end is shown as unfinished.
const PATIENCE: u64 = 50_000_000;

/// The top of a goal's search space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchTree {
    /// The root comes first, and every node before its children.
    pub nodes: Vec<TreeNode>,
}

/// A branch from where it begins to its next choice or its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreeNode {
    /// What the branch comes to.
    pub kind: TreeNodeKind,
    /// The goal's free variables as they are then, or for a branch without a value, when it begins.
    pub bindings: Vec<(String, Term)>,
}

/// What a [`TreeNode`] is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TreeNodeKind {
    /// A `?` or a narrowing step.
    Choice {
        /// Where the program makes it.
        place: Option<Place>,
        /// The indices of the left and the right side among the tree's nodes.
        sides: [usize; 2],
    },
    /// An answer.
    Value(Answer),
    /// A failure, a suspension or a cut.
    NoValue(NoAnswer),
    /// A run-time error.
    Error(Error),
    /// A branch that was not followed to its end, for lack of nodes or of patience.
    Unfinished,
}

impl Machine {
    /// Explores the program's goal breadth first, cutting branches after `depth` choices and running
    /// at most `max_nodes` of them.
    ///
    /// # Errors
    /// If the goal is an action, the program is damaged or a limit is reached.
    pub fn goal_tree(&mut self, depth: u64, max_nodes: usize) -> Result<SearchTree> {
        let (call, root) = self.start_steered_goal("drawn")?;
        let engine = &mut *self.engine;
        engine.search.set_max_choices(depth);
        let variables = root.as_constructor().map_or(&[][..], |(_, parts)| &parts[1..]);
        let variables: Vec<_> = variables.iter().map(|&variable| engine.heap.hold(variable)).collect();
        let bindings = |engine: &mut crate::engine::Engine| {
            let words: Vec<Word> = variables.iter().map(|variable| engine.heap.peek(variable)).collect();
            call.bindings_so_far(engine, &words)
        };

        let unfinished = TreeNode { kind: TreeNodeKind::Unfinished, bindings: Vec::new() };
        let (mut nodes, mut open) = (vec![unfinished.clone()], VecDeque::<Task>::new());
        for index in 0..max_nodes {
            if index > 0 {
                let Some(task) = open.pop_front() else { break };
                let branch = task.into_branch(engine);
                engine.resume(branch);
            }
            engine.forget_endings();
            nodes[index].bindings = bindings(engine)?;
            nodes[index].kind = match call.run(engine, PATIENCE)? {
                Event::Forked { left, right, origin } => {
                    nodes[index].bindings = bindings(engine)?;
                    open.extend([left, right].map(|side| Task::new(engine, side, None)));
                    nodes.extend([unfinished.clone(), unfinished.clone()]);
                    let place =
                        engine.linker.place(origin).or_else(|| engine.place_in(origin, left.frames()));
                    TreeNodeKind::Choice { place, sides: [nodes.len() - 2, nodes.len() - 1] }
                }
                Event::Exhausted | Event::Ended => TreeNodeKind::NoValue(NoAnswer::of(engine)),
                Event::Aborted(error) if error.kind() != ErrorKind::Runtime => return Err(error),
                event => {
                    let kind = match event {
                        Event::Answer => {
                            let answer = call.answer(engine)?;
                            nodes[index].bindings.clone_from(&answer.bindings);
                            TreeNodeKind::Value(answer)
                        }
                        Event::Aborted(error) => TreeNodeKind::Error(error),
                        _ => TreeNodeKind::Unfinished,
                    };
                    engine.abandon_branch();
                    kind
                }
            };
        }
        Ok(SearchTree { nodes })
    }
}
