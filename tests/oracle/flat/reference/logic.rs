//! Choices and unknowns: deciding, binding, and waiting.
//!
//! A thread that waits runs an offered one to its end, on top of itself. That is faithful as long as the
//! offered one does nothing that shows once it has bound the awaited variable.

use std::cell::RefCell;
use std::rc::Rc;

use compiler::flat::{Case, Con, Pattern};

use super::{Cell, Interpreter, Node, State, fields, is_same_literal, is_unbound};
use crate::course::{Outcome, Stop, UNSPECIFIED};

#[derive(Default)]
pub struct Threads<'m> {
    pub offered: Vec<Node<'m>>,
    awaited: Vec<Node<'m>>,
}

impl Threads<'_> {
    pub fn is_any_waiting(&self) -> bool {
        !self.awaited.is_empty()
    }

    fn refuse_if_woken(&self) -> Outcome<()> {
        if self.awaited.iter().all(is_unbound) { Ok(()) } else { Err(UNSPECIFIED) }
    }
}

impl<'m> Interpreter<'m, '_> {
    pub fn goes_right(&mut self, level: usize) -> Outcome<bool> {
        self.threads.refuse_if_woken()?;
        Ok(if level == 0 { &mut self.course.decisions } else { &mut self.searches[level - 1] }.goes_right())
    }

    /// One of `count` alternatives, as if they were joined by `?`.
    fn pick(&mut self, level: usize, count: usize) -> Outcome<usize> {
        let mut picked = 0;
        while picked + 1 < count && self.goes_right(level)? {
            picked += 1;
        }
        Ok(picked)
    }

    /// What a node holds once it is a value.
    pub fn awaited(&mut self, node: &Node<'m>) -> Outcome<State<'m>> {
        let node = self.force(node)?;
        if !is_unbound(&node) {
            return Ok(node.state.borrow().clone());
        }
        if !self.searches.is_empty() {
            return Err(UNSPECIFIED);
        }
        let other = self.threads.offered.pop().ok_or(Stop::Suspend)?;
        if matches!(*other.state.borrow(), State::Thunk(..)) {
            self.threads.awaited.push(node.clone());
            self.force(&other).map_err(|stop| self.threads.refuse_if_woken().err().unwrap_or(stop))?;
            self.threads.awaited.pop();
        }
        self.awaited(&node)
    }

    fn bind(&mut self, variable: &Node<'m>, value: State<'m>) -> Outcome<()> {
        self.threads.refuse_if_woken()?;
        self.trail.push((variable.clone(), variable.state.replace(value)));
        Ok(())
    }

    /// Binds a variable to the pattern of a branch, or from outside to any constructor of its type.
    pub fn narrow(&mut self, variable: &Node<'m>, case: &Case) -> Outcome<()> {
        let level = variable.level;
        let con = match &case.branches[0].pattern {
            Pattern::Constructor(con, _) if level < self.level => {
                Con { index: self.pick(level, con.data_type.constructors.len())? as u32, ..con.clone() }
            }
            Pattern::Literal(_) if level < self.level => return Err(UNSPECIFIED),
            _ => match &case.branches[self.pick(level, case.branches.len())?].pattern {
                Pattern::Constructor(con, _) => con.clone(),
                Pattern::Literal(literal) => return self.bind(variable, self.literal(literal)?),
            },
        };
        self.bind(variable, most_general(con, level))
    }

    pub fn unify(&mut self, left: &Node<'m>, right: &Node<'m>) -> Outcome<()> {
        self.spend()?;
        self.force(left)?;
        let right = self.force(right)?;
        // Evaluating the right side may have bound the left.
        let left = self.force(left)?;
        let states = (left.state.borrow().clone(), right.state.borrow().clone());
        match states {
            (State::Unbound, _) => self.bind_variable(&left, &right),
            (_, State::Unbound) => self.bind_variable(&right, &left),
            (left, right) if is_same_literal(&left, &right)? => Ok(()),
            (State::Constructor(first, left), State::Constructor(second, right)) if first == second => {
                left.iter().zip(&right).try_for_each(|(left, right)| self.unify(left, right))
            }
            _ => Err(Stop::Fail(self.level)),
        }
    }

    fn bind_variable(&mut self, variable: &Node<'m>, term: &Node<'m>) -> Outcome<()> {
        if variable.level < self.level || self.threads.is_any_waiting() && !fields(term).is_empty() {
            return Err(UNSPECIFIED);
        }
        let mut inside = vec![];
        // The machine binds as it goes, which may never end if the term is computed from the variable.
        self.normalise(term).map_err(|stop| if is_unbound(variable) { stop } else { UNSPECIFIED })?;
        self.read(term, &mut inside)?;
        if !is_unbound(variable) {
            return self.unify(variable, term);
        }
        let term = self.force(term)?;
        if inside.iter().any(|variable| variable.level < self.level) {
            return Err(UNSPECIFIED);
        }
        if !Rc::ptr_eq(variable, &term) {
            if inside.iter().any(|other| Rc::ptr_eq(other, variable)) {
                return Err(Stop::Fail(self.level));
            }
            self.bind(variable, State::Indirection(term))?;
        }
        Ok(())
    }

    /// `=:<=`, for a pattern in which no variable is repeated.
    pub fn match_pattern(&mut self, pattern: &Node<'m>, subject: &Node<'m>) -> Outcome<()> {
        self.spend()?;
        let pattern = self.force(pattern)?;
        if is_unbound(&pattern) {
            return self.bind(&pattern, State::Indirection(subject.clone()));
        }
        let (expected, subject) = (pattern.state.borrow().clone(), self.force(subject)?);
        if is_unbound(&subject) {
            let value = match &expected {
                _ if subject.level < self.level => return Err(UNSPECIFIED),
                State::Constructor(con, _) => most_general(con.clone(), subject.level),
                literal => literal.clone(),
            };
            self.bind(&subject, value)?;
        }
        let found = subject.state.borrow().clone();
        match (&expected, &found) {
            (State::Constructor(first, patterns), State::Constructor(second, parts)) if first == second => {
                patterns.iter().zip(parts).try_for_each(|(pattern, part)| self.match_pattern(pattern, part))
            }
            _ if is_same_literal(&expected, &found)? => Ok(()),
            _ => Err(Stop::Fail(self.level)),
        }
    }
}

fn most_general<'m>(con: Con, level: usize) -> State<'m> {
    let fields =
        (0..con.arity()).map(|_| Rc::new(Cell { level, state: RefCell::new(State::Unbound) })).collect();
    State::Constructor(con, fields)
}
