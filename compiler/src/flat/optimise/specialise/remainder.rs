//! The list with which a producer ends, as `++` does with its second argument.
//!
//! If that is produced too, the fused function takes its inputs, and the consumer goes on fused when it gets there. So
//! a fold over `concatMap` or `unlines` is one loop.

use super::Shape;
use crate::flat::optimise::inline_facts::Traits;
use crate::flat::optimise::sharing::function_searches;
use crate::flat::optimise::term::for_each_result;
use crate::flat::optimise::workspace::Workspace;
use crate::flat::{Expr, Function, builtin};

/// The shape of a producer's call, with at most one cell in front.
pub fn shape(workspace: &mut Workspace, list: &Expr) -> Option<Shape> {
    match list {
        Expr::Construct(con, fields) if *con == builtin::cons() && matches!(fields[1], Expr::Call(..)) => {
            Some(Shape::Cell(Box::new(shape(workspace, &fields[1])?)))
        }
        Expr::Call(name, inputs, _) => {
            let is_producer =
                workspace.peek(*name)?.has(Traits::PRODUCES_LIST) && !function_searches(workspace, *name);
            is_producer.then(|| Shape::Call(*name, vec![Shape::Hole; inputs.len()]))
        }
        _ => None,
    }
}

/// What fills the holes of the [`shape`] of `list`.
pub fn holes(list: Expr) -> Vec<Expr> {
    match list {
        Expr::Construct(_, mut fields) => {
            let tail = fields.pop().map_or(vec![], holes);
            [fields, tail].concat()
        }
        Expr::Call(_, inputs, _) => inputs,
        _ => unreachable!("the list has a shape"),
    }
}

/// Whether each result of `producer` at most ends with its parameter at `position`, or hands that on to its next round.
pub fn is_remainder(producer: &Function, position: usize) -> bool {
    let param = Expr::Var(producer.params[position]);
    let mut uses = 0;
    producer.body.walk(&mut |expr| uses += u32::from(*expr == param));
    let mut returned = 0;
    let mut handed_on = 0;
    for_each_result(&producer.body, &mut |result| {
        returned += u32::from(*result == param);
        let rest = match result {
            Expr::Construct(con, fields) if *con == builtin::cons() => &fields[1],
            _ => result,
        };
        let is_next_round = matches!(rest, Expr::Call(name, inputs, _) if *name == producer.name && inputs[position] == param);
        handed_on += u32::from(is_next_round);
    });
    returned > 0 && uses == returned + handed_on
}
