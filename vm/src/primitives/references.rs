//! Mutable cells. They hold their values unevaluated, and a write is never undone.

use crate::dictionary::Dictionary;
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Header, Kind, Node, Visitor, Word};
use crate::link::UNIT;

#[derive(Default)]
pub(crate) struct Globals {
    /// The cells of `Data.Global`, by name.
    cells: Dictionary<Word>,
    /// The variables whose numbers have been asked for, in the order of those.
    numbered: Vec<Word>,
}

impl Globals {
    pub fn visit(&mut self, visitor: &mut Visitor<'_>) {
        self.cells.values_mut().chain(&mut self.numbered).for_each(|cell| visitor.visit(cell));
    }
}

pub(super) fn new(engine: &mut Engine) -> Step<Word> {
    engine.commit()?;
    let cell = engine.heap.allocate(Header::new(Kind::Reference, 1, 0), [engine.operand(0)]);
    engine.io_result(cell.word())
}

fn cell(engine: &mut Engine) -> Step<Node> {
    let cell = engine.value(0)?.as_boxed(Kind::Reference).ok_or_else(|| engine.ill_typed("an IORef"))?;
    engine.commit()?;
    Ok(cell)
}

pub(super) fn read(engine: &mut Engine) -> Step<Word> {
    let value = cell(engine)?.field(0);
    engine.io_result(value)
}

pub(super) fn write(engine: &mut Engine) -> Step<Word> {
    let (cell, value) = (cell(engine)?, engine.operand(1));
    engine.commit_for_good()?;
    engine.heap.write(cell, 0, value);
    engine.io_result(UNIT)
}

/// A `GlobalT` is just its name, so the initial value counts only the first time.
pub(super) fn declare_global(engine: &mut Engine) -> Step<Word> {
    let (name, initial) = (engine.text(0)?, engine.operand(1));
    engine.globals.cells.get_or_insert_with(&name, || initial);
    let constructor = engine.linker.types.plain("Data.Global", "GlobalT", &[("GlobalT", 1)]);
    Ok(engine.heap.construct(constructor, &[engine.operand(0)]))
}

fn global_name(engine: &mut Engine) -> Step<String> {
    let Some((_, &[name])) = engine.normalise_ground(0)?.as_constructor() else {
        return Err(engine.ill_typed("a GlobalT"));
    };
    let name = engine.text_of(name)?;
    engine.commit()?;
    Ok(name)
}

pub(super) fn read_global(engine: &mut Engine) -> Step<Word> {
    let name = global_name(engine)?;
    let value = engine
        .globals
        .cells
        .get(&name)
        .copied()
        .ok_or_else(|| engine.raise_error(&format!("no global is called {name}")))?;
    engine.io_result(value)
}

pub(super) fn write_global(engine: &mut Engine) -> Step<Word> {
    let (name, value) = (global_name(engine)?, engine.operand(1));
    engine.commit_for_good()?;
    engine.globals.cells.insert(&name, value);
    engine.io_result(UNIT)
}

/// `Just` a number that an unbound variable keeps for the whole run, or else `Nothing`.
pub(super) fn number_variable(engine: &mut Engine) -> Step<Word> {
    let word = engine.evaluate(0)?;
    let nothing = engine.linker.types.plain("Prelude", "Maybe", &[("Nothing", 0), ("Just", 1)]);
    if word.is_evaluated() {
        return Ok(Word::nullary(nothing));
    }
    let numbered = &mut engine.globals.numbered;
    let number = numbered.iter().rposition(|&known| known == word).unwrap_or_else(|| {
        numbered.push(word);
        numbered.len() - 1
    });
    Ok(engine.heap.construct(ConId(nothing.0 + 1), &[Word::int(number as i64)]))
}
