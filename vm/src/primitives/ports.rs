//! What `Network.Ports.Core` cannot say in Curry about local ports, and those to commands.

use super::graph::is_permanent;
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Word};
use crate::link::boolean;

/// Whether the first element of a list has the same value in every branch that may still run.
pub(super) fn is_settled(engine: &mut Engine) -> Step<Word> {
    let list = engine.value(0)?;
    let (_, fields) = list.as_constructor().ok_or_else(|| engine.ill_typed("a list"))?;
    Ok(boolean(fields.first().is_some_and(|&first| is_permanent(first))))
}

/// The second operand with the constructor that has the same position in the type of the first.
pub(super) fn recast(engine: &mut Engine) -> Step<Word> {
    let (sample, term) = (engine.value(0)?, engine.value(1)?);
    let types = &engine.linker.types;
    let recast = sample.as_constructor().zip(term.as_constructor()).and_then(
        |((sample, _), (constructor, fields))| {
            let position = constructor.0 - types.siblings(constructor).start;
            let target = ConId(types.siblings(sample).nth(position as usize)?);
            (types.arity(target) == fields.len()).then_some((target, fields))
        },
    );
    let (target, fields) = recast.ok_or_else(|| engine.ill_typed("a message for a process"))?;
    Ok(engine.heap.construct(target, fields))
}
