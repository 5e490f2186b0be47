//! Strings, the actions on single characters, and errors with a message.

use super::Native;
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Text, Word};
use crate::interpreter::Local;
use crate::link::{CONS, NIL, UNIT, UNPACK_TEXT as UNPACK_FUNCTION};
use crate::search::ErrorClass;
use crate::system::Fault;
use crate::{Error, ErrorKind, Limit};

pub(super) const STANDARD_INPUT: i64 = 0;
pub(super) const STANDARD_OUTPUT: i64 = 1;

/// So many bytes of a text become a list at a time.
const PIECE: usize = 256;

/// The characters of a text from a byte on, so that a file is never a whole list.
pub(crate) static UNPACK_TEXT: Native = Native::new(2, |engine| {
    let (node, from) = (engine.local(Local::<Text>::at(0)), engine.int(1)? as usize);
    let text = engine.heap.contents(node);
    let to = text.ceil_char_boundary(from + PIECE);
    let (piece, is_last) = (text[from..to].to_owned(), to == text.len());
    let rest = if is_last { NIL } else { engine.characters_from(node, to) };
    engine.charge(piece.len() as i64 / 8);
    Ok(engine.prepend(&piece, rest))
})
.pure();

/// The locals of [`pack`], after two arguments: the text that it adds to, how many bytes of that are the
/// running branch's, and the next character.
const PACKED: Local<Option<Text>> = Local::at(2);
const LENGTH: Local<u64> = Local::at(3);
const CHARACTER: usize = 4;

pub(super) fn has_begun_packing(engine: &Engine) -> bool {
    engine.local(PACKED).is_some()
}

/// Evaluates the string at `place` into a text, and lets go of its cells. Gives the text and its length.
///
/// A text only grows, so branches share it. One that finds it grown by another goes on in a new one.
pub(super) fn pack(engine: &mut Engine, place: usize) -> Step<(Text, usize)> {
    let (mut text, mut length) = match engine.local(PACKED) {
        Some(text) => (text, engine.local(LENGTH) as usize),
        None => (engine.heap.text(String::new(), None), 0),
    };
    loop {
        engine.set_local(PACKED, Some(text));
        engine.set_local(LENGTH, length as u64);
        if engine.pause_if_spent() || engine.heap.wants_collection() {
            return Err(Diverted);
        }
        let Some((CONS, &[head, tail])) = engine.value(place)?.as_constructor() else {
            return Ok((text, length));
        };
        engine.set_operand(CHARACTER, head);
        let c = engine.value(CHARACTER)?.as_unicode().ok_or_else(|| engine.ill_typed("a string"))?;
        if engine.heap.contents(text).len() > length {
            text = engine.heap.text(String::new(), Some((text, length)));
            length = 0;
        }
        engine.heap.append(text, c);
        length += c.len_utf8();
        engine.set_operand(place, tail);
        engine.charge(1);
    }
}

/// Shows what [`pack`] has given to `read`, as a string.
pub(super) fn lend<T>(
    engine: &mut Engine,
    (text, length): (Text, usize),
    read: impl FnOnce(&mut Engine, &mut String) -> T,
) -> T {
    let mut whole = String::new();
    if text.earlier().is_none() && engine.heap.contents(text).len() == length {
        engine.heap.swap_contents(text, &mut whole);
        let result = read(engine, &mut whole);
        engine.heap.swap_contents(text, &mut whole);
        return result;
    }
    let earlier = |&(text, _): &(Text, usize)| Some((text.earlier()?, text.earlier_length() as usize));
    let parts: Vec<_> = std::iter::successors(Some((text, length)), earlier).collect();
    whole.extend(parts.into_iter().rev().map(|(text, length)| &engine.heap.contents(text)[..length]));
    read(engine, &mut whole)
}

pub(super) fn error(engine: &mut Engine) -> Step<Word> {
    let message = engine.text(0)?;
    Err(engine.raise_error(&message))
}

pub(super) fn raise(engine: &mut Engine) -> Step<Word> {
    let error = engine.normalise_ground(0)?;
    let error = error.as_constructor();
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
    engine.system.set_longest_text(engine.heap.longest_text());
    let text = engine.system.read_file(&path).map_err(|fault| engine.fault(fault))?;
    let contents = engine.lazy_string(text);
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

    /// As `string`, but a long `text` takes just its bytes until it is needed.
    pub fn lazy_string(&mut self, mut text: String) -> Word {
        if text.len() <= PIECE {
            return self.string(&text);
        }
        text.shrink_to_fit();
        let node = self.heap.text(text, None);
        self.characters_from(node, 0)
    }

    fn characters_from(&mut self, text: Text, byte: usize) -> Word {
        self.heap.thunk(UNPACK_FUNCTION, self.search.id(), &[text.to_word(), Word::int(byte as i64)])
    }

    #[inline(never)]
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
            Fault::TooLong => self.abort(Error::limit(Limit::Heap)),
            Fault::Stopped => {
                let cancelled = Error::new(ErrorKind::Cancelled, "the evaluation was cancelled");
                self.abort(self.watch.check().err().unwrap_or(cancelled))
            }
            Fault::OutputClosed => self.abort(Error::new(ErrorKind::OutputClosed, "the output was closed")),
        }
    }
}
