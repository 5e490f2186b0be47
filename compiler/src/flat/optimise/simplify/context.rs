//! What will be done with the value of the expression in focus, and how several arms share that.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::joins::around;
use super::{Focus, Simplifier};
use crate::flat::optimise::occurrence::Usage;
use crate::flat::optimise::term::{is_copyable, variables};
use crate::flat::{Case, Expr, Join, Pattern, Var, deeper};

/// A case with more branches is not copied into the arms of its scrutinee.
pub const MAX_SHARED_BRANCHES: usize = 8;
/// Output of this size is cheaper to copy than to jump to.
pub const TRIVIAL: u32 = 3;

#[derive(Clone)]
pub enum Frame {
    /// Apply it to these arguments of the input.
    Apply(Vec<Expr>),
    /// Bind it, and go on with this input.
    Force(Var, Box<Expr>),
    /// Match it against these branches of the input.
    Case(Box<Case>),
    /// Match it against finished branches, mostly jumps. No frame lies outside this one.
    Dispatch(Rc<Case>),
}

/// Frames, innermost last. Only what [`Simplifier::fork`] hands out may be cloned.
#[derive(Clone, Default)]
pub struct Context(SmallVec<[Frame; 2]>);

impl Context {
    pub fn push(&mut self, frame: Frame) {
        self.0.push(frame);
    }

    pub fn pop(&mut self) -> Option<Frame> {
        self.0.pop()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn push_arguments(&mut self, mut arguments: Vec<Expr>) {
        if !arguments.is_empty() {
            arguments.append(&mut self.pop_arguments());
            self.push(Frame::Apply(arguments));
        }
    }

    pub fn pop_arguments(&mut self) -> Vec<Expr> {
        let Some(Frame::Apply(arguments)) = self.0.last_mut() else { return vec![] };
        let arguments = std::mem::take(arguments);
        self.0.pop();
        arguments
    }

    /// The number of arguments that the value is applied to.
    pub fn applied(&self) -> usize {
        match self.0.last() {
            Some(Frame::Apply(arguments)) => arguments.len(),
            _ => 0,
        }
    }

    /// Whether the value is matched.
    pub fn matches(&self) -> bool {
        matches!(self.0.last(), Some(Frame::Case(_) | Frame::Dispatch(_)))
    }
}

impl Simplifier<'_, '_> {
    /// Builds an expression with several arms, each of which gets a clone of the context's inner
    /// frames. The frames that cannot be shared stay in `context`, around the result.
    pub(super) fn fork(
        &mut self,
        context: &mut Context,
        build: impl FnOnce(&mut Self, Context) -> Expr,
    ) -> Focus {
        let mut joins = vec![];
        let shared = self.share(context, &mut joins);
        let arms = build(self, shared);
        Focus::Output(around(joins, arms))
    }

    fn share(&mut self, context: &mut Context, joins: &mut Vec<Join>) -> Context {
        deeper(|| match context.pop() {
            Some(Frame::Apply(arguments)) => {
                let atoms =
                    self.delayed_all(arguments).into_iter().map(|argument| self.atom(argument)).collect();
                let mut shared = self.share(context, joins);
                shared.push_arguments(atoms);
                shared
            }
            Some(Frame::Case(mut case)) if case.branches.len() <= MAX_SHARED_BRANCHES => {
                self.found_work = true;
                let outer = self.share(context, joins);
                for branch in &mut case.branches {
                    let fields = match &mut branch.pattern {
                        Pattern::Constructor(_, fields) => &mut fields[..],
                        Pattern::Literal(_) => &mut [],
                    };
                    self.share_arm(fields, &mut branch.body, outer.clone(), joins);
                }
                if let Some(default) = &mut case.default {
                    self.share_arm(&mut [], default, outer, joins);
                }
                Context(smallvec![Frame::Dispatch(Rc::new(*case))])
            }
            Some(frame @ Frame::Dispatch(_)) => Context(smallvec![frame]),
            unshared => {
                context.0.extend(unshared);
                Context::default()
            }
        })
    }

    /// Simplifies an arm, and unless it is trivial moves it to a join point.
    fn share_arm(&mut self, fields: &mut [Var], arm: &mut Expr, outer: Context, joins: &mut Vec<Join>) {
        *arm = self.block(arm.take(), outer);
        if is_copyable(arm, TRIVIAL) {
            return;
        }
        let mut params = vec![];
        let mut passed = vec![];
        for field in fields.iter_mut().filter(|field| self.occurrences.usage(**field) != Usage::Unused) {
            params.push(std::mem::replace(field, self.supply.var()));
            passed.push(*field);
        }
        let label = self.supply.label();
        let body = std::mem::replace(arm, Expr::Jump(label, variables(&passed)));
        joins.push(Join { label, params, body, scope: Expr::Jump(label, vec![]) });
    }

    /// The branches of a frame that matches, as input.
    pub(super) fn case_of(&mut self, frame: Frame) -> Box<Case> {
        match frame {
            Frame::Case(case) => case,
            Frame::Dispatch(case) => {
                let mut copy = Expr::Case(Box::new(Case::clone(&case)));
                self.supply.rename(&mut [], &mut copy);
                let Expr::Case(case) = copy else { unreachable!("renaming keeps the form") };
                case
            }
            Frame::Apply(_) | Frame::Force(..) => unreachable!("the frame does not match"),
        }
    }
}
