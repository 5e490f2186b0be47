//! Strings, the actions on single characters, and errors with a message.

use super::Native;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::Word;
use crate::link::{CONS, NIL, UNIT, UNPACK_TEXT as UNPACK_FUNCTION};
use crate::search::ErrorClass;
use crate::system::Fault;
use crate::{Error, ErrorKind};

pub(super) const STANDARD_INPUT: i64 = 0;
pub(super) const STANDARD_OUTPUT: i64 = 1;

/// The characters of a text node from a byte on, a few at a time, so that a file is never a whole list.
pub(crate) static UNPACK_TEXT: Native = Native::new(2, |engine| {
    const BYTES: usize = 256;
    let (node, from) = (engine.operand(0), engine.int(1)? as usize);
    let text = node.as_text().unwrap_or_default();
    let to = text.ceil_char_boundary(from + BYTES);
    let rest = if to < text.len() {
        engine.heap.thunk(UNPACK_FUNCTION, engine.search.id(), &[node, Word::int(to as i64)])
    } else {
        NIL
    };
    Ok(engine.prepend(&text[from..to], rest))
})
.pure();

pub(super) fn error(engine: &mut Engine) -> Step<Word> {
    let message = engine.text(0)?;
    Err(engine.raise_error(&message))
}

pub(super) fn raise(engine: &mut Engine) -> Step<Word> {
    let error = engine.normalise_ground(0)?.as_constructor();
    let Some((Some(class), &[message])) =
        error.map(|(constructor, fields)| (ErrorClass::of(constructor), fields))
    else {
        return Err(engine.ill_typed("an IOError"));
    };
    let message = engine.text_of(message)?;
    Err(engine.raise(class, &message))
}

#[inline]
pub(super) fn put_char(engine: &mut Engine, handle: i64, place: usize) -> Step<Word> {
    let c = engine.value(place)?.as_unicode().ok_or_else(|| engine.ill_typed("a character"))?;
    engine.commit()?;
    engine.system.put_char(handle, c).map_err(|fault| engine.fault(fault))?;
    engine.io_result(UNIT)
}

pub(super) fn get_char(engine: &mut Engine, handle: i64) -> Step<Word> {
    engine.commit()?;
    let c = engine.system.get_char(handle).map_err(|fault| engine.fault(fault))?;
    engine.io_result(Word::char(c.into()))
}

pub(super) fn read_file(engine: &mut Engine) -> Step<Word> {
    let path = engine.text(0)?;
    engine.commit()?;
    let text = engine.system.read_file(&path).map_err(|fault| engine.fault(fault))?;
    engine.afford(text.len() / 8)?;
    let node = engine.heap.text(&text);
    let contents = engine.heap.thunk(UNPACK_FUNCTION, engine.search.id(), &[node, Word::int(0)]);
    engine.io_result(contents)
}

impl Engine {
    /// An operand that is a string.
    pub fn text(&mut self, place: usize) -> Step<String> {
        let list = self.normalise_ground(place)?;
        self.text_of(list)
    }

    /// `list` is in ground normal form.
    pub(super) fn text_of(&mut self, mut list: Word) -> Step<String> {
        let mut text = String::new();
        while let Some((CONS, &[head, tail])) = self.normal_part(list).as_constructor() {
            text.push(self.normal_part(head).as_unicode().ok_or_else(|| self.ill_typed("a string"))?);
            list = tail;
            // The list may be cyclic.
            if text.len().is_multiple_of(1 << 16) {
                self.afford(text.len())?;
                self.watch.check().map_err(|error| self.abort(error))?;
            }
        }
        Ok(text)
    }

    pub fn string(&mut self, text: &str) -> Word {
        self.prepend(text, NIL)
    }

    pub fn prepend(&mut self, text: &str, rest: Word) -> Word {
        text.chars().rfold(rest, |rest, c| self.heap.construct(CONS, &[Word::char(c.into()), rest]))
    }

    /// Passes on what the operating system has said.
    #[cold]
    pub(super) fn fault(&mut self, fault: Fault) -> Diverted {
        match fault {
            Fault::Io(message) => self.raise(ErrorClass::Io, &message),
            Fault::Exit(status) => {
                self.abort(Error::new(ErrorKind::Exit(status), format!("exit with status {status}")))
            }
            Fault::Stopped => self.abort(Error::new(ErrorKind::Cancelled, "the evaluation was cancelled")),
            Fault::OutputClosed => self.abort(Error::new(ErrorKind::OutputClosed, "the output was closed")),
        }
    }
}
