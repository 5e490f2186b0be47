//! Evaluating a term completely, from left to right.

use super::Native;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Link, Word};
use crate::interpreter::Local;
use crate::link::{NORMALISE as NORMALISE_FUNCTION, NORMALISE_GROUND};
use crate::search::Head;

/// The operands of `NORMALISE`.
const ROOT: usize = 0;
const CURRENT: usize = 1;
const PENDING: Local<Option<Link>> = Local::at(2);

/// Evaluates each part of its argument once. If its detail is not 0 it also awaits each.
pub(crate) static NORMALISE: Native = Native::with_locals(1, 2, |engine| {
    let must_be_ground = engine.native_detail() != 0;
    if engine.operand(CURRENT).is_none() {
        engine.set_operand(CURRENT, engine.operand(ROOT));
    }
    loop {
        let word = if must_be_ground { engine.value(CURRENT)? } else { engine.evaluate(CURRENT)? };
        let mut pending = engine.local(PENDING);
        let mut first = None;
        let is_open = word.as_compound().is_some_and(|node| !node.is_ground());
        for &field in if is_open { word.parts() } else { &[] }.iter().rev() {
            if field.as_node().is_some_and(|node| !node.is_ground())
                && let Some(later) = first.replace(field)
            {
                pending = Link::push(&mut engine.heap, later, pending);
            }
        }
        let next = match (first, pending) {
            (Some(first), _) => first,
            (None, Some(link)) => {
                pending = link.rest();
                link.item()
            }
            (None, None) => return Ok(engine.operand(ROOT)),
        };
        engine.set_operand(CURRENT, next);
        engine.set_local(PENDING, pending);
        engine.continue_loop()?;
    }
});

impl Engine {
    /// An operand in normal form, which may contain unbound variables.
    #[inline]
    pub fn normalise(&mut self, place: usize) -> Step<Word> {
        let word = self.evaluate(place)?;
        if word.as_compound().is_none_or(|node| node.is_ground()) {
            Ok(word)
        } else {
            self.normalise_parts(place, false)
        }
    }

    /// An operand in normal form, once all its variables are bound.
    pub fn normalise_ground(&mut self, place: usize) -> Step<Word> {
        self.value(place)?;
        self.normalise_parts(place, true)
    }

    /// Looks again after each pass, since a variable that was seen may since have been bound to a thunk.
    fn normalise_parts(&mut self, place: usize, must_be_ground: bool) -> Step<Word> {
        let word = self.operand(place);
        let survey = self.survey(word);
        if !(survey.has_thunks || (must_be_ground && survey.has_variables)) {
            return Ok(word);
        }
        let function = if must_be_ground { NORMALISE_GROUND } else { NORMALISE_FUNCTION };
        let pass = self.heap.thunk(function, self.search.id(), &[word]);
        self.set_operand(place, pass);
        self.evaluate(place)
    }

    /// Counts a round of a primitive's loop, and interrupts it if the engine needs to.
    #[inline(always)]
    pub fn continue_loop(&mut self) -> Step<()> {
        self.note_walk(1);
        if self.pause_if_overdrawn() || self.heap.wants_collection() { Err(Diverted) } else { Ok(()) }
    }

    /// The value that a part of a normal form stands for, or else its unbound variable.
    #[inline]
    pub fn normal_part(&mut self, word: Word) -> Word {
        match self.resolve(word) {
            Head::Value(value) => value,
            Head::Variable(node) | Head::Thunk(node) | Head::Claimed(node) | Head::Outside(node) => {
                node.lazy_word()
            }
            Head::Loop => word,
        }
    }
}
