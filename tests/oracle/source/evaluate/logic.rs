//! Unknowns: binding them, and waiting for them.
//!
//! A thread that waits runs the right side of a `&` to its end, on top of itself. That is faithful as long
//! as the right side does nothing that shows once it has bound the awaited variable.

use super::{Evaluator, FAIL, Node, State, Work};
use crate::course::{Outcome, Stop, UNSPECIFIED};

#[derive(Default)]
pub struct Threads {
    /// The right sides of the conjunctions whose left sides are under way.
    offered: Vec<Node>,
    awaited: Vec<Node>,
}

impl<'p> Evaluator<'p, '_> {
    /// What a node holds once it is a value.
    pub fn awaited(&mut self, node: Node) -> Outcome<State<'p>> {
        let node = self.force(node)?;
        if !matches!(self.heap[node], State::Unbound) {
            return Ok(self.heap[node].clone());
        }
        let other = self.threads.offered.pop().ok_or(Stop::Suspend)?;
        self.threads.awaited.push(node);
        self.force(other).map_err(|stop| if self.has_woken() { UNSPECIFIED } else { stop })?;
        self.threads.awaited.pop();
        self.awaited(node)
    }

    fn has_woken(&self) -> bool {
        self.threads.awaited.iter().any(|variable| !matches!(self.heap[*variable], State::Unbound))
    }

    pub fn bind(&mut self, variable: Node, value: State<'p>) -> Outcome<()> {
        if self.has_woken() {
            return Err(UNSPECIFIED);
        }
        self.heap[variable] = value;
        Ok(())
    }

    pub fn both(&mut self, left: Node, right: Node) -> Outcome<Node> {
        let right = self.node(State::Thunk(Work::Library("solve", vec![right])));
        self.threads.offered.push(right);
        self.library("solve", &[left])?;
        self.threads.offered.retain(|other| *other != right);
        self.force(right)
    }

    /// Unknowns have types without fields, so none can occur in its own value.
    pub fn unify(&mut self, left: Node, right: Node) -> Outcome<()> {
        self.force(left)?;
        let right = self.force(right)?;
        // Evaluating the right side may have bound the left.
        let left = self.force(left)?;
        match (self.heap[left].clone(), self.heap[right].clone()) {
            (State::Unbound, _) if left == right => Ok(()),
            (State::Unbound, _) => self.bind(left, State::Indirection(right)),
            (_, State::Unbound) => self.bind(right, State::Indirection(left)),
            (State::Int(left), State::Int(right)) if left == right => Ok(()),
            (State::Constructor(first, left), State::Constructor(second, right)) if first == second => {
                left.into_iter().zip(right).try_for_each(|(left, right)| self.unify(left, right))
            }
            _ => Err(FAIL),
        }
    }

    /// `==`. Whether it waits for an unknown or binds it depends on where it stands.
    pub fn are_equal(&mut self, left: Node, right: Node) -> Outcome<bool> {
        match (self.known(left)?, self.known(right)?) {
            (State::Int(left), State::Int(right)) => Ok(left == right),
            (State::Constructor(first, left), State::Constructor(second, right)) if first == second => {
                let mut verdicts =
                    left.into_iter().zip(right).map(|(left, right)| self.are_equal(left, right));
                verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))
            }
            _ => Ok(false),
        }
    }

    fn known(&mut self, node: Node) -> Outcome<State<'p>> {
        let node = self.force(node)?;
        Some(self.heap[node].clone()).filter(|value| !matches!(value, State::Unbound)).ok_or(UNSPECIFIED)
    }
}
