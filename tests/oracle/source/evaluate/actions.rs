//! Performing actions. A handler runs in the state in which its `catch` was entered, or in which a
//! mutable cell was last written if that is later.

use super::{Evaluator, Node, State};
use crate::course::{Outcome, Stop, UNSPECIFIED};

impl Evaluator<'_, '_> {
    /// Gives the result of the action, unevaluated.
    pub fn perform(&mut self, action: Node) -> Outcome<Node> {
        match self.awaited(action)? {
            State::Bind(first, name, rest, mut env) => {
                env.bind(name, self.perform(first)?);
                let rest = self.eval(rest, &env)?;
                self.perform(rest)
            }
            State::Action(name, arguments) => self.perform_library(name, &arguments),
            _ => unreachable!("programs are well typed"),
        }
    }

    fn perform_library(&mut self, name: &str, arguments: &[Node]) -> Outcome<Node> {
        let unit = self.construct("()", vec![]);
        match (name, arguments) {
            ("return", &[result]) => Ok(result),
            (">>", &[first, second]) => self.perform(first).and_then(|_| self.perform(second)),
            ("mapM_", &[step, mut list]) => {
                while let Some((head, tail)) = self.cell(list)? {
                    let action = self.apply(step, head)?;
                    self.perform(action)?;
                    list = tail;
                }
                Ok(unit)
            }
            ("print" | "report", &[value]) => {
                let line = format!("{}{}\n", if name == "report" { "!" } else { "" }, self.text(value)?);
                self.course.write(&line).map(|()| unit)
            }
            ("ioError", &[error]) => Err(Stop::Error(self.text(error)?)),
            ("catch", &[action, handler]) => self.catch(action, handler),
            ("newIORef", &[content]) => self.effect(|this| this.node(State::Reference(content))),
            ("readIORef", &[cell]) => {
                let State::Reference(content) = self.awaited(cell)? else { unreachable!("a reference") };
                self.effect(|_| content)
            }
            ("writeIORef", &[cell, content]) => {
                let cell = self.force(cell)?;
                self.effect(|this| {
                    this.heap[cell] = State::Reference(content);
                    this.kept.fill(this.heap.clone());
                    unit
                })
            }
            _ => unreachable!("{name} is not generated"),
        }
    }

    fn effect(&mut self, effect: impl FnOnce(&mut Self) -> Node) -> Outcome<Node> {
        self.course.arrive()?;
        let result = effect(self);
        self.course.depart().map(|()| result)
    }

    fn catch(&mut self, action: Node, handler: Node) -> Outcome<Node> {
        self.course.arrive()?;
        self.kept.push(self.heap.clone());
        let result = self.course.depart().and_then(|()| self.perform(action));
        let kept = self.kept.pop().expect("the heap just kept");
        match result {
            Ok(result) => self.effect(|_| result),
            Err(Stop::Abandoned(why)) => {
                self.heap = kept;
                self.course.depart()?;
                let error = self.node(State::Text(why));
                let recovery = self.apply(handler, error)?;
                self.perform(recovery)
            }
            Err(stop) => Err(stop),
        }
    }

    /// A `catch` under `unsafePerformIO`, around the evaluation of a value that makes no choice.
    pub fn or_else(&mut self, value: Node, fallback: Node) -> Outcome<Node> {
        let (heap, decisions) = (self.heap.clone(), self.course.decisions.made());
        let threads = std::mem::take(&mut self.threads);
        let result = self.force(value);
        self.threads = threads;
        match result {
            _ if self.course.decisions.made() > decisions => Err(UNSPECIFIED),
            Err(Stop::Suspend) => Err(UNSPECIFIED),
            Err(Stop::Fail(_) | Stop::Error(_)) => {
                self.heap = heap;
                self.force(fallback)
            }
            result => result,
        }
    }
}
