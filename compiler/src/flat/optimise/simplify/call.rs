//! Calls: which are inlined, and which go to a specialised copy.

use super::binding::Substitute;
use super::context::Context;
use super::{Focus, Simplifier};
use crate::base::name::Name;
use crate::flat::optimise::inline_facts::{InlineFacts, Traits, is_record};
use crate::flat::optimise::specialise::{Shape, fuse, specialise};
use crate::flat::{Con, Expr, Literal, Origin};

// The sizes up to which a function is inlined.
const ALWAYS: u32 = 24;
const FOR_KNOWN_DATA: u32 = 48;
const FOR_KNOWN_FUNCTION: u32 = 120;
const FOR_LIFTED_LAMBDA: u32 = 600;

/// The most functions that the shapes of one call name.
const MAX_WEIGHT: u32 = 48;

/// What an argument is known to be, in rising order of what inlining gains from it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Known {
    Nothing,
    Dictionary,
    Data,
    Function,
}

impl Simplifier<'_, '_> {
    pub(super) fn partial(&mut self, name: Name, mut arguments: Vec<Expr>, context: &mut Context) -> Focus {
        if context.applied() > 0
            && let Some(facts) = self.workspace.peek(name)
        {
            arguments.append(&mut context.pop_arguments());
            if arguments.len() >= facts.arity as usize {
                context.push_arguments(arguments.split_off(facts.arity as usize));
                return Focus::Input(Expr::Call(name, arguments, self.origin));
            }
        }
        Focus::Output(Expr::Partial(name, self.delayed_all(arguments)))
    }

    pub(super) fn call(
        &mut self,
        name: Name,
        arguments: Vec<Expr>,
        origin: Origin,
        context: &mut Context,
    ) -> Focus {
        self.origin = origin;
        if !self.is_better_fused(name, &arguments)
            && let Some(unfolding) = self.unfold(name, &arguments, context)
        {
            context.push_arguments(arguments);
            return Focus::Input(unfolding);
        }
        let mut name = name;
        let mut arguments = self.delayed_all(arguments);
        // Simplified arguments may show more, and each copy may be worth inlining or copying in turn.
        for _ in 0..6 {
            self.origin = origin;
            if self.is_better_fused(name, &arguments)
                && let Some(copy) = self.specialised(name, &mut arguments, context)
            {
                name = copy;
                continue;
            }
            match self.unfold(name, &arguments, context) {
                Some(Expr::Lambda(params, body)) if !arguments.is_empty() => {
                    params
                        .into_iter()
                        .zip(arguments)
                        .for_each(|(param, value)| self.bind_output(param, value));
                    return Focus::Input(*body);
                }
                Some(body) => return Focus::Input(body),
                None => {}
            }
            let Some(copy) = self.specialised(name, &mut arguments, context) else { break };
            self.found_work = true;
            name = copy;
        }
        self.consume_in_arms(name, arguments, origin)
    }

    /// The function's definition as new input, if this call should be inlined.
    fn unfold(&mut self, name: Name, arguments: &[Expr], context: &Context) -> Option<Expr> {
        let facts = self.workspace.facts(name).filter(|facts| facts.has(Traits::UNFOLDS))?;
        if self.budget <= 0 || !self.is_worth_inlining(name, facts, arguments, context) {
            return None;
        }
        let function = self.workspace.unfolding(name)?;
        let caller = self.workspace.is_library(name).then_some(self.origin);
        let mut unfolding = self.supply.instantiate(&function, caller);
        self.occurrences.analyse(&mut unfolding, arguments.len() + context.applied());
        self.budget -= if facts.has(Traits::DICTIONARY) { 1 } else { i64::from(facts.size) };
        self.found_work = true;
        Some(unfolding)
    }

    fn is_worth_inlining(
        &mut self,
        name: Name,
        facts: InlineFacts,
        arguments: &[Expr],
        context: &Context,
    ) -> bool {
        if facts.has(Traits::DICTIONARY) {
            return context.matches();
        }
        if self.workspace.specialises && self.stays_a_call(name, facts, arguments, context) {
            return false;
        }
        if facts.has(Traits::LOOP_BREAKER) {
            return self.is_worth_unrolling(name, facts, arguments);
        }
        let known = arguments.iter().map(|argument| self.known(argument)).max().unwrap_or(Known::Nothing);
        if facts.has(Traits::SELECTOR) {
            return known != Known::Nothing;
        }
        let limit = match known {
            Known::Function => FOR_KNOWN_FUNCTION,
            // A copy for the dictionary serves many calls, and may still be inlined.
            Known::Dictionary => ALWAYS,
            Known::Data => FOR_KNOWN_DATA,
            Known::Nothing if context.matches() || context.applied() > 0 => FOR_KNOWN_DATA,
            Known::Nothing => ALWAYS,
        };
        facts.size <= limit
            || facts.size <= FOR_LIFTED_LAMBDA
                && self.workspace.entry(name).is_some_and(|entry| {
                    let is_free = entry.free_inlinings > 0;
                    entry.free_inlinings -= u8::from(is_free);
                    is_free
                })
    }

    /// Whether inlining would cost a constant its sharing. An overloaded one is first specialised.
    fn stays_a_call(
        &mut self,
        name: Name,
        facts: InlineFacts,
        arguments: &[Expr],
        context: &Context,
    ) -> bool {
        if arguments.is_empty() {
            return facts.has(if context.applied() > 0 { Traits::MEMO } else { Traits::CONSTANT });
        }
        context.applied() == 0
            && !facts.has(Traits::SELECTOR)
            && arguments.iter().all(|argument| match argument {
                Expr::Var(_) => self.known(argument) == Known::Dictionary,
                _ => self.dictionary_shape(argument).is_some(),
            })
            && !self.workspace.is_library(name)
    }

    fn known(&mut self, argument: &Expr) -> Known {
        let mut expr = argument;
        if let Expr::Var(var) = argument {
            if let Substitute::Move(substitute) | Substitute::Copy(substitute) = self.substitutes.at(var.0) {
                expr = substitute;
            }
            if let Expr::Var(var) = expr
                && let Some(value) = self.values.get(*var)
            {
                expr = value;
            }
        }
        match expr {
            Expr::Lambda(..) | Expr::Partial(..) => Known::Function,
            // Taking a string apart would cost more code than it saves time.
            Expr::Literal(Literal::String(_)) => Known::Nothing,
            Expr::Construct(..) | Expr::Literal(_) => Known::Data,
            Expr::Call(name, ..) if self.workspace.is_dictionary(*name) => Known::Dictionary,
            _ => Known::Nothing,
        }
    }

    /// A copy of the function that suits this call better; `arguments` become those of the copy.
    fn specialised(&mut self, name: Name, arguments: &mut Vec<Expr>, context: &mut Context) -> Option<Name> {
        let facts = self.workspace.peek(name).filter(|facts| facts.has(Traits::UNFOLDS))?;
        if !self.workspace.specialises
            || facts.traits.intersects(Traits::DICTIONARY | Traits::SELECTOR | Traits::MEMO)
        {
            return None;
        }
        let extra = if facts.has(Traits::BUILDS_FUNCTION) { context.applied() } else { 0 };
        let has_shapes = arguments.iter().enumerate().any(|(position, argument)| {
            matches!(self.known(argument), Known::Dictionary | Known::Function)
                || facts.unpacks(position) && self.record(argument).is_some()
        });
        // A function that passes itself a function value is usually growing a continuation.
        let attempts: &[bool] = if self.workspace.is_active(name) { &[false] } else { &[true, false] };
        for &with_functions in attempts.iter().filter(|_| has_shapes || extra > 0) {
            let mut weight = MAX_WEIGHT;
            let shape = |(position, argument): (usize, &mut Expr)| match self.record(argument) {
                Some(con) if facts.unpacks(position) => Shape::Record(con),
                _ => self.shape(argument, with_functions, &mut weight),
            };
            let mut shapes: Vec<Shape> = arguments.iter_mut().enumerate().map(shape).collect();
            let is_known = shapes.iter().any(|shape| *shape != Shape::Hole);
            shapes.resize(shapes.len() + extra, Shape::Hole);
            if (is_known || extra > 0)
                && let Some(copy) = specialise(self.workspace, name, &shapes)
            {
                for (argument, shape) in std::mem::take(arguments).into_iter().zip(&shapes) {
                    self.collect_holes(argument, shape, arguments);
                }
                if extra > 0 {
                    arguments.append(&mut self.delayed_all(context.pop_arguments()));
                }
                return Some(copy);
            }
        }
        if let Some(position) = facts.consumed.first {
            self.expose_producer(arguments, position.into());
        }
        fuse(self.workspace, name, arguments)
    }

    /// The shape of an argument of the output, whose lambdas are lifted on the way.
    fn shape(&mut self, argument: &mut Expr, with_functions: bool, weight: &mut u32) -> Shape {
        if *weight == 0 {
            return Shape::Hole;
        }
        match argument {
            Expr::Call(..) => {
                self.dictionary_shape(argument).inspect(|_| *weight -= 1).unwrap_or(Shape::Hole)
            }
            Expr::Lambda(..) if with_functions => {
                *argument = self.lift(argument.take(), 2);
                self.shape(argument, with_functions, weight)
            }
            Expr::Partial(name, parts) if with_functions => {
                *weight -= 1;
                Shape::Function(*name, parts.iter_mut().map(|part| self.shape(part, true, weight)).collect())
            }
            Expr::Var(var) => match self.values.get(*var).as_deref() {
                Some(value @ Expr::Partial(..)) => {
                    let mut value = value.clone();
                    self.shape(&mut value, with_functions, weight)
                }
                _ => Shape::Hole,
            },
            _ => Shape::Hole,
        }
    }

    /// The constructor of an argument of the output that is known to be a tuple or record.
    fn record(&mut self, argument: &Expr) -> Option<Con> {
        let value = if let Expr::Var(var) = argument { self.values.get(*var).as_deref()? } else { argument };
        if let Expr::Construct(con, _) = value { is_record(con).then(|| con.clone()) } else { None }
    }

    /// The shape of a dictionary that is wholly known.
    fn dictionary_shape(&mut self, expr: &Expr) -> Option<Shape> {
        let Expr::Call(name, parts, _) = expr else { return None };
        if !self.is_atom(expr) {
            return None;
        }
        Some(Shape::Call(*name, parts.iter().map(|part| self.dictionary_shape(part)).collect::<Option<_>>()?))
    }

    fn collect_holes(&mut self, argument: Expr, shape: &Shape, holes: &mut Vec<Expr>) {
        let value = match (shape, argument) {
            (Shape::Hole, argument) => return holes.push(argument),
            (Shape::Call(..), _) => return,
            (_, Expr::Var(var)) => self.values.get(var).as_deref().cloned(),
            (_, value) => Some(value),
        };
        match (shape, value) {
            (Shape::Function(_, shapes), Some(Expr::Partial(_, parts))) => {
                parts
                    .into_iter()
                    .zip(shapes)
                    .for_each(|(part, shape)| self.collect_holes(part, shape, holes));
            }
            (Shape::Record(_), Some(Expr::Construct(_, fields))) => holes.extend(fields),
            _ => unreachable!("the shape is that of the argument"),
        }
    }
}
