//! The messages of named ports: their text, and the check that one from outside has the server's type.

use super::integers;
use super::terms::{Names, Reader, list_of, pair_of, text_of};
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{CONS, NIL};
use crate::marshal::{Exporter, Shape};

/// The text of a message, with qualified constructors, and its variables in the order of their numbers.
pub(super) fn write(engine: &mut Engine) -> Step<Word> {
    let word = engine.normalise(0)?;
    let mut exporter = Exporter::new(engine).qualified();
    let term = exporter.term(word, Shape::Unknown);
    let (variables, has_functions) = (exporter.variables(), exporter.has_functions);
    let term = term.map_err(|error| engine.abort(error))?;
    if has_functions {
        return Err(
            engine.raise_error("a function, an IORef or a local port cannot be sent to another process")
        );
    }
    let text = text_of(engine, &term)?;
    let variables = list_of(engine, &variables);
    Ok(pair_of(engine, text, variables))
}

/// The message that a whole text stands for and its variables, as a list of one pair or of none.
pub(super) fn read(engine: &mut Engine) -> Step<Word> {
    let text = engine.normalise_ground(0)?;
    let read = Reader::new(engine, text, Names::Qualified).read()?;
    let Some(read) = read.filter(|read| read.rest == NIL) else { return Ok(NIL) };
    let variables = list_of(engine, &read.variables);
    let pair = pair_of(engine, read.term, variables);
    Ok(list_of(engine, &[pair]))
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
