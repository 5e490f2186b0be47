//! List fusion: one loop for a consumer and the producer whose result only it sees.
//!
//! The consumer matches the list before it does anything else, so `consume (produce x)` is the
//! producer with `consume` around each of its results. Where the result is a list cell, the consumer
//! is unfolded and the cell is never built.

use super::{Shape, copy};
use crate::base::name::Name;
use crate::flat::Expr;
use crate::flat::optimise::inline_facts::Traits;
use crate::flat::optimise::sharing::function_searches;
use crate::flat::optimise::term::{
    apply, for_each_reference, for_each_result, for_each_result_mut, is_dead_end, variables,
};
use crate::flat::optimise::workspace::Workspace;

/// The most nodes in a fused function before it is simplified.
const MAX_FUSED: u32 = 800;

/// If a call of `consumer` on `arguments` can be fused, changes them to those of the function returned.
pub fn fuse(workspace: &mut Workspace, consumer: Name, arguments: &mut Vec<Expr>) -> Option<Name> {
    let facts = workspace.peek(consumer)?;
    let position = usize::from(facts.consumed?);
    let Expr::Call(producer, inputs, _) = &mut arguments[position] else { return None };
    let producer = *producer;
    let count = inputs.len();
    let produced = workspace.peek(producer).filter(|facts| facts.has(Traits::PRODUCES_LIST))?;

    let mut shapes = vec![Shape::Hole; facts.arity as usize];
    shapes[position] = Shape::Call(producer, vec![Shape::Hole; count]);
    let fused = copy(workspace, consumer, &shapes, |workspace, supply, params| {
        if workspace.is_active(consumer) || workspace.is_active(producer) {
            return None;
        }
        let consume = workspace.unfolding(consumer)?;
        let produce = workspace.unfolding(producer)?;
        // A list that is built is shared by all branches, and a fused one is produced anew in each.
        let mut only_loops = true;
        for_each_reference(&produce.body, |name| only_loops &= name == producer);
        produce.body.walk(&mut |expr| only_loops &= !matches!(expr, Expr::Apply(..)));
        if !only_loops && [consumer, producer].into_iter().any(|name| function_searches(workspace, name)) {
            return None;
        }
        let mut cells = 0;
        for_each_result(&produce.body, &mut |result| cells += u32::from(is_cell(result)));
        if produced.size + cells * facts.size > MAX_FUSED {
            return None;
        }
        let before = supply.vars(position);
        let (inputs, mut body) = match supply.instantiate(&produce, None) {
            Expr::Lambda(inputs, body) if count > 0 => (inputs, *body),
            body => (vec![], body),
        };
        let after = supply.vars(shapes.len() - position - 1);
        for_each_result_mut(&mut body, &mut |result| {
            if !is_dead_end(result) {
                let is_known = matches!(result, Expr::Construct(..));
                let mut arguments = variables(&before);
                arguments.push(result.take());
                arguments.extend(variables(&after));
                *result = match is_known {
                    true => apply(supply.instantiate(&consume, None), arguments),
                    false => Expr::Call(consumer, arguments, consume.origin()),
                };
            }
        });
        *params = [before, inputs, after].concat();
        Some(body)
    })?;
    let inputs = std::mem::take(inputs);
    arguments.splice(position..=position, inputs);
    Some(fused)
}

fn is_cell(result: &Expr) -> bool {
    matches!(result, Expr::Construct(_, fields) if !fields.is_empty())
}
