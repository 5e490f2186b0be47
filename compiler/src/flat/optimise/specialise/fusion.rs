//! List fusion: one loop for a consumer and the producer whose result only it sees.
//!
//! The producer's body takes the place of the consumer's match of the list. Where it gives a cell, the match
//! goes on, and the cell is never built. Where it gives the result of a call, the consumer starts again on that.

use super::{Shape, copy, remainder};
use crate::base::name::Name;
use crate::flat::optimise::consumers::may_restart;
use crate::flat::optimise::inline_facts::{InlineFacts, Traits};
use crate::flat::optimise::sharing::function_searches;
use crate::flat::optimise::supply::Supply;
use crate::flat::optimise::term::{
    for_each_reference, for_each_result, for_each_result_mut, is_dead_end, variables,
};
use crate::flat::optimise::workspace::Workspace;
use crate::flat::{Expr, Function, Origin, Var};

/// The most nodes in a fused function before it is simplified.
const MAX_FUSED: u32 = 800;

/// If a call of `consumer` on `arguments` can be fused, changes them to those of the function returned.
pub fn fuse(workspace: &mut Workspace, consumer: Name, arguments: &mut Vec<Expr>) -> Option<Name> {
    let facts = workspace.peek(consumer)?;
    facts.consumed.iter().find_map(|position| {
        let source =
            Source::of(workspace, &arguments[position], facts.consumed.first != Some(position as u8))?;
        let fused = fused(workspace, consumer, facts, position, &source)?;
        let inputs = source.inputs(arguments[position].take());
        arguments.splice(position..=position, inputs);
        Some(fused)
    })
}

/// A call of a producer.
struct Source {
    producer: Name,
    facts: InlineFacts,
    /// The input that is evaluated just before the call, as by `$!`.
    forced: Option<usize>,
    /// The input with which the list ends, if that is produced too.
    remainder: Option<(usize, Shape)>,
}

impl Source {
    /// Unless the consumer `is_late`, the simplifier has moved any evaluation in front of it.
    fn of(workspace: &mut Workspace, argument: &Expr, is_late: bool) -> Option<Source> {
        let (producer, inputs, mut forced) = as_call(argument)?;
        let facts = workspace.peek(producer).filter(|facts| facts.has(Traits::PRODUCES_LIST))?;
        if is_late && forced.is_none() && inputs.iter().any(|input| matches!(input, Expr::Literal(_))) {
            // To evaluate a literal changes nothing, and lets the first round be one of the loop.
            let own = workspace.unfolding(producer).and_then(|function| forced_in_tail(&function));
            forced = own.filter(|&position| matches!(inputs[position], Expr::Literal(_)));
        }
        let remainder =
            inputs.iter().enumerate().filter(|_| forced.is_none()).find_map(|(position, input)| {
                let shape = remainder::shape(workspace, input)?;
                remainder::is_remainder(&*workspace.unfolding(producer)?, position)
                    .then_some((position, shape))
            });
        Some(Source { producer, facts, forced, remainder })
    }

    fn shape(&self) -> Shape {
        let input = |position| match &self.remainder {
            Some((last, shape)) if *last == position => shape.clone(),
            _ if self.forced == Some(position) => Shape::Forced,
            _ => Shape::Hole,
        };
        Shape::Call(self.producer, (0..self.facts.arity as usize).map(input).collect())
    }

    /// Takes apart the argument that this describes.
    fn inputs(&self, argument: Expr) -> Vec<Expr> {
        match (argument, self.forced) {
            (Expr::Call(_, mut inputs, _), _) => {
                if let Some((position, _)) = self.remainder {
                    let holes = remainder::holes(inputs[position].take());
                    inputs.splice(position..=position, holes);
                }
                inputs
            }
            (Expr::Force(_, value, call), Some(position)) => {
                let mut inputs = self.inputs(*call);
                inputs[position] = *value;
                inputs
            }
            _ => unreachable!("the argument is a call"),
        }
    }

    /// `expr`, after the evaluation that comes before the call.
    fn prepared(&self, inputs: &[Var], expr: Expr, supply: &mut Supply) -> Expr {
        match self.forced {
            Some(position) => {
                Expr::Force(supply.var(), Box::new(Expr::Var(inputs[position])), Box::new(expr))
            }
            None => expr,
        }
    }

    fn call(&self, inputs: &[Var], origin: Origin, supply: &mut Supply) -> Expr {
        self.prepared(inputs, Expr::Call(self.producer, variables(inputs), origin), supply)
    }
}

/// The function and the inputs of `f(..)` or `force x = e in f(.., x, ..)`, and the position of `x`.
fn as_call(expr: &Expr) -> Option<(Name, &[Expr], Option<usize>)> {
    match expr {
        Expr::Call(name, inputs, _) => Some((*name, inputs, None)),
        Expr::Force(var, value, call) if let Expr::Call(name, inputs, _) = &**call => {
            let mut uses = 0;
            call.walk(&mut |expr| uses += u32::from(*expr == Expr::Var(*var)));
            let forced = match (uses, &**value) {
                (0, Expr::Var(same)) => *same,
                (1, _) => *var,
                _ => return None,
            };
            Some((*name, inputs, Some(inputs.iter().position(|input| *input == Expr::Var(forced))?)))
        }
        _ => None,
    }
}

/// The input that a producer evaluates before it calls itself for the tail of a cell.
fn forced_in_tail(producer: &Function) -> Option<usize> {
    let mut position = None;
    for_each_result(&producer.body, &mut |result| {
        if let Expr::Construct(_, fields) = result
            && let Some((name, _, forced)) = fields.last().and_then(as_call)
            && name == producer.name
        {
            position = position.or(forced);
        }
    });
    position
}

fn fused(
    workspace: &mut Workspace,
    consumer: Name,
    facts: InlineFacts,
    position: usize,
    source: &Source,
) -> Option<Name> {
    let producer = source.producer;
    let mut shapes = vec![Shape::Hole; facts.arity as usize];
    shapes[position] = source.shape();
    copy(workspace, consumer, &shapes, |workspace, supply, params| {
        if workspace.is_active(consumer) || workspace.is_active(producer) {
            return None;
        }
        let consume = workspace.unfolding(consumer)?;
        let produce = workspace.unfolding(producer)?;
        // A list that is built is shared by all branches, and a fused one is produced anew in each.
        let mut only_loops = source.remainder.is_none();
        for_each_reference(&produce.body, |name| only_loops &= name == producer);
        produce.body.walk(&mut |expr| only_loops &= !matches!(expr, Expr::Apply(..)));
        if !only_loops && [consumer, producer].into_iter().any(|name| function_searches(workspace, name)) {
            return None;
        }
        let mut cells = 0;
        let mut restarts = false;
        for_each_result(&produce.body, &mut |result| match result {
            Expr::Construct(_, fields) => cells += u32::from(!fields.is_empty()),
            _ => restarts |= !is_dead_end(result),
        });
        if source.facts.size + cells * facts.size > MAX_FUSED
            || restarts && !may_restart(&consume.body, consume.params[position])
        {
            return None;
        }
        Some(splice(&consume, position, &produce, source, supply, params))
    })
}

/// The body of the fused function, and in `params` its parameters.
fn splice(
    consume: &Function,
    position: usize,
    produce: &Function,
    source: &Source,
    supply: &mut Supply,
    params: &mut Vec<Var>,
) -> Expr {
    let (own, mut body) = supply.copy_of(consume);
    let (mut inputs, mut produced) = supply.copy_of(produce);
    let list = Expr::Var(own[position]);
    body.walk_mut(&mut |expr| match expr {
        Expr::Case(case) if case.scrutinee == list => {
            for_each_result_mut(&mut produced, &mut |result| {
                if matches!(result, Expr::Construct(..)) {
                    let mut matching = Expr::Case(case.clone());
                    supply.rename(&mut [], &mut matching);
                    let Expr::Case(copy) = &mut matching else { unreachable!("renaming keeps the form") };
                    copy.scrutinee = result.take();
                    *result = matching;
                } else if !is_dead_end(result) {
                    let mut arguments = variables(&own);
                    arguments[position] = result.take();
                    *result = Expr::Call(consume.name, arguments, consume.origin());
                }
            });
            *expr = source.prepared(&inputs, produced.take(), supply);
        }
        _ if *expr == list => *expr = source.call(&inputs, produce.origin(), supply),
        _ => {}
    });
    if let Some((position, shape)) = &source.remainder {
        let mut holes = vec![];
        let rebuilt = shape.rebuild(supply, &mut holes, produce.origin());
        let whole = Expr::Var(inputs[*position]);
        body.walk_mut(&mut |expr| {
            if *expr == whole {
                *expr = rebuilt.clone();
            }
        });
        inputs.splice(*position..=*position, holes);
    }
    *params = [&own[..position], &inputs, &own[position + 1..]].concat();
    body
}
