//! Data terms of any type as text, in prefix notation: for `ReadShowTerm`, and for the messages of named ports.

mod reader;
mod tokens;

use crate::Term;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{CONS, NIL};
use crate::marshal::{Exporter, Shape};
use crate::term::{self, Notation};
pub(super) use reader::{Names, Reader};

pub(super) fn show_term(engine: &mut Engine) -> Step<Word> {
    let word = engine.normalise_ground(0)?;
    let term = Exporter::new(engine).term(word, Shape::Unknown).map_err(|error| engine.abort(error))?;
    text_of(engine, &term)
}

pub(super) fn text_of(engine: &mut Engine, term: &Term) -> Step<Word> {
    let mut text = String::new();
    term::show(term, Notation::Bracketed, &mut text).map_err(|_| engine.fail())?;
    engine.afford(3 * text.len())?;
    Ok(engine.string(&text))
}

/// The term at the front of a text and the rest of that, as a list of one pair or of none.
pub(super) fn read_term(engine: &mut Engine) -> Step<Word> {
    let (mut list, text) = (engine.normalise_ground(0)?, engine.normalise_ground(1)?);
    let mut modules = Vec::new();
    while let Some((CONS, &[module, rest])) = engine.normal_part(list).as_constructor() {
        modules.push(engine.text_of(module)?);
        engine.afford(modules.len())?;
        list = rest;
    }
    let Some(read) = Reader::new(engine, text, Names::In(modules)).read()? else { return Ok(NIL) };
    let pair = pair_of(engine, read.term, read.rest);
    Ok(list_of(engine, &[pair]))
}

pub(super) fn list_of(engine: &mut Engine, items: &[Word]) -> Word {
    items.iter().rfold(NIL, |rest, &item| engine.heap.construct(CONS, &[item, rest]))
}

pub(super) fn pair_of(engine: &mut Engine, first: Word, second: Word) -> Word {
    engine.heap.construct(engine.linker.types.tuple(2), &[first, second])
}
