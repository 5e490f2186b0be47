//! What `Network.Ports.Core` cannot say in Curry: looking at a message of any type, and at the state of a search.

use super::graph::is_permanent;
use super::{integers, pair_of};
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Word};
use crate::link::{CONS, NIL, boolean};

/// Whether the first element of a list has the same value in every branch that may still run.
pub(super) fn is_settled(engine: &mut Engine) -> Step<Word> {
    let cell = engine.value(0)?.as_constructor().ok_or_else(|| engine.ill_typed("a list"))?;
    Ok(boolean(cell.1.first().is_some_and(|&first| is_permanent(first))))
}

#[derive(Clone, Copy, PartialEq)]
enum Atom {
    Int,
    Float,
    Char,
}

fn atom(word: Word) -> Option<Atom> {
    if word.as_char().is_some() {
        Some(Atom::Char)
    } else if word.as_float().is_some() {
        Some(Atom::Float)
    } else {
        integers::compare(word, word).map(|_| Atom::Int)
    }
}

/// One step in checking that a term, the second operand, has the type of a sample made by `aValue`.
///
/// Gives `[]` if it has another type, and fails if the sample starts with another constructor of the same type.
/// Otherwise it gives a list of one list: the pairs of their fields, which are still to be checked.
pub(super) fn pair_fields(engine: &mut Engine) -> Step<Word> {
    let term = engine.evaluate(1)?;
    let mut pairs = NIL;
    if term.is_evaluated() {
        let sample = engine.evaluate(0)?;
        // Only the sample of a float is a variable.
        let wanted = if sample.is_evaluated() { atom(sample) } else { Some(Atom::Float) };
        match (sample.as_constructor(), term.as_constructor()) {
            (Some((expected, samples)), Some((found, fields))) if expected == found => {
                let fields = match (found, fields) {
                    (CONS, &[head, tail]) => &[head, after_alike(engine, head, tail)],
                    _ => fields,
                };
                for (&sample, &field) in samples.iter().zip(fields).rev() {
                    let pair = pair_of(engine, sample, field);
                    pairs = engine.heap.construct(CONS, &[pair, pairs]);
                }
            }
            (Some((expected, _)), Some((found, _)))
                if engine.linker.types.siblings(expected).contains(&found.0) =>
            {
                return Err(engine.fail());
            }
            _ if wanted.is_some() && wanted == atom(term) => {}
            _ => return Ok(NIL),
        }
    }
    Ok(engine.heap.construct(CONS, &[pairs, NIL]))
}

/// The rest of a list behind the atoms that are of the same kind as `first`, which speaks for them all.
fn after_alike(engine: &mut Engine, first: Word, mut rest: Word) -> Word {
    let Some(kind) = atom(engine.normal_part(first)) else { return rest };
    while let Some((CONS, &[head, tail])) = engine.normal_part(rest).as_constructor()
        && atom(engine.normal_part(head)) == Some(kind)
    {
        rest = tail;
    }
    rest
}

/// The second operand with the constructor that has the same position in the type of the first.
pub(super) fn recast(engine: &mut Engine) -> Step<Word> {
    let (sample, term) = (engine.value(0)?.as_constructor(), engine.value(1)?.as_constructor());
    let types = &engine.linker.types;
    let recast = sample.zip(term).and_then(|((sample, _), (constructor, fields))| {
        let position = constructor.0 - types.siblings(constructor).start;
        let target = ConId(types.siblings(sample).nth(position as usize)?);
        (types.arity(target) == fields.len()).then_some((target, fields))
    });
    let (target, fields) = recast.ok_or_else(|| engine.ill_typed("a message for a process"))?;
    Ok(engine.heap.construct(target, fields))
}
