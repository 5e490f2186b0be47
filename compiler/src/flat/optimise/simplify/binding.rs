//! Lazy bindings: which are substituted, which stay, and which float outwards.

use std::rc::Rc;

use super::Simplifier;
use super::context::Context;
use crate::flat::optimise::inline_facts::Traits;
use crate::flat::optimise::occurrence::Usage;
use crate::flat::optimise::sharing::Pinning;
use crate::flat::optimise::supply::{Progress, Supply};
use crate::flat::optimise::term::{fits, is_copyable, is_selection, is_value, variables};
use crate::flat::{Case, Expr, Literal, Var};

/// The largest expression that is copied into each arm that uses it.
const MAX_COPIED: u32 = 10;
/// The same for the call of a list's producer.
const MAX_PRODUCER: u32 = 48;
/// The largest dictionary that is treated as a constant.
const MAX_DICTIONARY: u32 = 40;
/// How many levels of a constructor term are remembered.
const KNOWN_LEVELS: u32 = 4;

#[derive(Default)]
pub enum Substitute {
    #[default]
    None,
    /// Input that moves to the variable's one use.
    Move(Expr),
    /// Output without binders, for each use.
    Copy(Expr),
    /// Output for each use, with its binders renamed.
    Rename(Expr),
}

impl Substitute {
    pub fn take(&mut self, supply: &mut Supply) -> Option<Expr> {
        match self {
            Substitute::None => None,
            Substitute::Move(expr) => {
                let expr = expr.take();
                *self = Substitute::None;
                Some(expr)
            }
            Substitute::Copy(expr) => Some(expr.clone()),
            Substitute::Rename(expr) => {
                let mut copy = expr.clone();
                supply.rename(&mut [], &mut copy);
                Some(copy)
            }
        }
    }
}

/// Output that still lacks its body.
enum Opening {
    Let(Var, Expr),
    LetRec(Vec<(Var, Expr)>),
    Free(Vec<Var>),
    Force(Var, Expr),
    /// A case with one branch and no default.
    Match(Box<Case>),
}

/// The openings of all open blocks, outermost first.
#[derive(Default)]
pub struct Prefix {
    openings: Vec<Opening>,
    /// How many of them cannot leave a thunk: they evaluate something, or make variables, which belong
    /// to the search that first needs the thunk.
    anchored: usize,
}

impl Prefix {
    pub fn push_free(&mut self, vars: Vec<Var>) {
        self.anchored += 1;
        self.openings.push(Opening::Free(vars));
    }

    pub fn push_force(&mut self, var: Var, value: Expr) {
        self.anchored += 1;
        self.openings.push(Opening::Force(var, value));
    }

    pub fn push_match(&mut self, case: Box<Case>) {
        self.anchored += 1;
        self.openings.push(Opening::Match(case));
    }

    /// Adds all the openings that some output starts with, and gives the rest.
    pub fn push_openings(&mut self, mut expr: Expr) -> Expr {
        while after_opening(&expr).is_some() {
            expr = match expr {
                Expr::Let(var, value, rest) => {
                    self.openings.push(Opening::Let(var, *value));
                    *rest
                }
                Expr::Force(var, value, rest) => {
                    self.push_force(var, *value);
                    *rest
                }
                Expr::Case(mut case) => {
                    let rest = case.branches[0].body.take();
                    self.push_match(case);
                    rest
                }
                _ => unreachable!("it is an opening"),
            };
        }
        expr
    }
}

/// What follows a binding, or a match that has only one way to go on.
pub fn after_opening(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Let(_, _, rest) | Expr::Force(_, _, rest) => Some(rest),
        Expr::Case(case) if let ([only], None) = (&case.branches[..], &case.default) => Some(&only.body),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub struct BlockStart {
    openings: usize,
    anchored: usize,
    progress: usize,
    values: usize,
}

impl Simplifier<'_, '_> {
    pub(super) fn open_block(&self) -> BlockStart {
        BlockStart {
            openings: self.prefix.openings.len(),
            anchored: self.prefix.anchored,
            progress: self.progress.mark(),
            values: self.values.mark(),
        }
    }

    pub(super) fn close_block(&mut self, start: BlockStart, result: Expr) -> Expr {
        self.progress.restore(start.progress);
        self.values.restore(start.values);
        self.prefix.anchored = start.anchored;
        if self.prefix.openings.len() == start.openings {
            return result;
        }
        self.prefix.openings.drain(start.openings..).rev().fold(result, |body, opening| match opening {
            Opening::Let(var, value) | Opening::Force(var, value) if body == Expr::Var(var) => value,
            Opening::Let(var, value) => Expr::Let(var, Box::new(value), Box::new(body)),
            Opening::LetRec(bindings) => Expr::LetRec(bindings, Box::new(body)),
            Opening::Free(vars) => Expr::Free(vars, Box::new(body)),
            Opening::Force(var, value) => Expr::Force(var, Box::new(value), Box::new(body)),
            Opening::Match(mut case) => {
                case.branches[0].body = body;
                Expr::Case(case)
            }
        })
    }

    /// Simplifies an expression that is evaluated on demand. If it is a value but for some lazy
    /// bindings, these float out, which saves a thunk and shows the value.
    pub(super) fn delayed(&mut self, expr: Expr) -> Expr {
        if let Expr::Var(var) = expr
            && self.substitutes.peek(var.0).is_none_or(|substitute| matches!(substitute, Substitute::None))
            && self.values.get(var).is_none()
        {
            return expr;
        }
        let start = self.open_block();
        let result = self.reduce(expr, Context::default());
        if self.prefix.anchored == start.anchored && (is_value(&result) || self.is_atom(&result)) {
            return result;
        }
        self.close_block(start, result)
    }

    pub(super) fn delayed_all(&mut self, mut exprs: Vec<Expr>) -> Vec<Expr> {
        exprs.iter_mut().for_each(|expr| *expr = self.delayed(expr.take()));
        exprs
    }

    /// Whether copies of this output cost nothing and mean the same.
    pub(super) fn is_atom(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Var(_) => true,
            Expr::Literal(literal) => !matches!(literal, Literal::String(_)),
            Expr::Construct(_, arguments) | Expr::Partial(_, arguments) => arguments.is_empty(),
            Expr::Call(name, arguments, _) => {
                self.workspace.is_dictionary(*name)
                    && fits(expr, MAX_DICTIONARY)
                    && arguments.iter().all(|argument| self.is_atom(argument))
            }
            _ => false,
        }
    }

    /// Binds a variable of the input to an expression of the input.
    pub(super) fn bind(&mut self, var: Var, value: Expr) {
        let usage = self.occurrences.usage(var);
        self.bind_as(var, usage, value);
    }

    pub(super) fn bind_as(&mut self, var: Var, usage: Usage, value: Expr) {
        let value = self.follow_moves(value);
        match usage {
            Usage::Unused => self.found_work |= !matches!(value, Expr::Var(_)),
            // Moved into a thunk or past an evaluation, it would keep every field alive meanwhile.
            Usage::Once | Usage::OncePerPath
                if is_selection(&value)
                    && (self.occurrences.is_used_in_thunk(var) || self.occurrences.is_used_late(var)) =>
            {
                let value = self.delayed(value);
                self.bind_output(var, value);
            }
            Usage::Once | Usage::OncePerPath
                if self.may_pin(&value)
                    && (usage != Usage::Once || self.sharing.pins(&value))
                    && self.occurrences.is_used_late(var)
                    && !matches!(value, Expr::Lambda(..)) =>
            {
                let value = self.delayed(value);
                if self.sharing.pins(&value) || !is_copyable(&value, MAX_COPIED) {
                    return self.bind_output(var, value);
                }
                *self.substitutes.at(var.0) = Substitute::Copy(value);
            }
            Usage::Once => *self.substitutes.at(var.0) = Substitute::Move(value),
            // What a lambda uses is counted as inside a lambda already, so it may move anywhere.
            Usage::OnceInLambda if matches!(value, Expr::Lambda(..)) => {
                self.found_work = true;
                *self.substitutes.at(var.0) = Substitute::Move(value);
            }
            _ => match self.delayed(value) {
                value if usage == Usage::OncePerPath && is_copyable(&value, MAX_COPIED) => {
                    *self.substitutes.at(var.0) = Substitute::Copy(value);
                }
                // Each arm may then fuse it with its consumer.
                value
                    if usage == Usage::OncePerPath
                        && fits(&value, MAX_PRODUCER)
                        && self.is_produced(&value) =>
                {
                    *self.substitutes.at(var.0) = Substitute::Rename(value);
                }
                value => self.bind_output(var, value),
            },
        }
    }

    fn may_pin(&mut self, value: &Expr) -> bool {
        match (self.sharing.pinning, value) {
            (Pinning::Results, Expr::Call(name, ..)) => {
                !self.workspace.facts(*name).is_some_and(|facts| facts.has(Traits::PRODUCES_LIST))
            }
            (pinning, _) => pinning != Pinning::None,
        }
    }

    /// The input that a variable stands for, if it moves here.
    fn follow_moves(&mut self, mut expr: Expr) -> Expr {
        while let Expr::Var(var) = expr
            && let substitute @ Substitute::Move(_) = self.substitutes.at(var.0)
        {
            expr = substitute.take(&mut self.supply).unwrap_or(expr);
        }
        expr
    }

    /// Binds a variable of the input to an expression of the output.
    pub(super) fn bind_output(&mut self, var: Var, value: Expr) {
        let is_single = matches!(self.occurrences.usage(var), Usage::Once | Usage::OnceInLambda);
        if self.is_atom(&value) {
            *self.substitutes.at(var.0) = Substitute::Copy(value);
        } else if is_single && matches!(value, Expr::Lambda(..)) {
            // The next round moves it. Simplifying it again now would be quadratic in the nesting.
            self.found_work = true;
            self.progress.set(var, Progress::Value);
            self.prefix.openings.push(Opening::Let(var, value));
        } else {
            self.keep(var, value, KNOWN_LEVELS);
        }
    }

    /// An atom for an expression of the output.
    pub(super) fn atom(&mut self, expr: Expr) -> Expr {
        self.atom_knowing(expr, KNOWN_LEVELS)
    }

    fn atom_knowing(&mut self, expr: Expr, levels: u32) -> Expr {
        if self.is_atom(&expr) {
            return expr;
        }
        let var = self.supply.var();
        self.keep(var, expr, levels);
        Expr::Var(var)
    }

    /// Emits a binding. A value's parts get names, so that its uses can take it apart.
    fn keep(&mut self, var: Var, mut value: Expr, levels: u32) {
        if matches!(value, Expr::Lambda(..)) && levels > 0 {
            value = self.lift(value, 0);
        }
        if is_value(&value) {
            self.progress.set(var, Progress::Value);
        }
        if let Expr::Construct(_, parts) | Expr::Partial(_, parts) = &mut value
            && levels > 0
        {
            parts.iter_mut().for_each(|part| *part = self.atom_knowing(part.take(), levels - 1));
            self.values.set(var, Some(Rc::new(value.clone())));
        }
        self.prefix.openings.push(Opening::Let(var, value));
    }

    /// Makes a lambda of the output a top-level function, which can be inlined and specialised on.
    pub(super) fn lift(&mut self, lambda: Expr, free_inlinings: u8) -> Expr {
        let captured = lambda.free_variables();
        let name = self.workspace.fresh_name(self.origin.function, 'l');
        self.workspace.define_lambda(name, &captured, lambda, self.origin.line).free_inlinings =
            free_inlinings;
        Expr::Partial(name, variables(&captured))
    }

    pub(super) fn bind_recursive(&mut self, mut bindings: Vec<(Var, Expr)>) {
        for (_, value) in &mut bindings {
            *value = self.block(value.take(), Context::default());
        }
        self.prefix.openings.push(Opening::LetRec(bindings));
    }
}
