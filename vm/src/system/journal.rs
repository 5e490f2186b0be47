//! A record of a run's I/O, from which a second run is answered without reaching the world.
//!
//! Every effect passes through here and gets a number. The actions of a program happen in one order
//! however it is compiled, so that number is all that a replay needs.

use std::ops::Range;
use std::sync::Arc;

use super::{Fault, Service, System};
use crate::Term;

/// The effects of a run.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    entries: Arc<Vec<Entry>>,
    bytes: usize,
}

#[derive(Clone, Debug)]
struct Entry {
    /// The number of its first effect.
    first: u64,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Written(i64, Vec<char>),
    Read(i64, Vec<char>),
    Called(String, Vec<Term>, Result<Term, Fault>),
}

/// What a program did to the world, or learnt from it.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// Characters written to a handle.
    Wrote(i64, String),
    /// Characters read from a handle.
    Read(i64, String),
    /// Any other action with its arguments, and its result or why it has none.
    Called(String, Vec<Term>, Result<Term, String>),
}

#[derive(Default)]
pub(super) struct Keeper {
    /// The effects so far.
    count: u64,
    mode: Mode,
    journal: Journal,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Off,
    /// What a replay needs, for as long as it fits in so many bytes.
    Inputs(usize),
    Everything,
    Replay,
}

impl Journal {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The effects with these numbers.
    pub fn effects(&self, numbers: Range<u64>) -> Vec<Effect> {
        let from = self.entries.partition_point(|entry| entry.end() <= numbers.start);
        let entries = self.entries[from..].iter().take_while(|entry| entry.first < numbers.end);
        let effect = |entry: &Entry| {
            let (skipped, end) = (numbers.start.saturating_sub(entry.first), numbers.end - entry.first);
            let part = |text: &[char]| text.iter().take(end as usize).skip(skipped as usize).collect();
            match &entry.content {
                Content::Written(handle, text) => Effect::Wrote(*handle, part(text)),
                Content::Read(handle, text) => Effect::Read(*handle, part(text)),
                Content::Called(name, arguments, result) => {
                    Effect::Called(name.clone(), arguments.clone(), result.clone().map_err(describe))
                }
            }
        };
        entries.filter(|_| !numbers.is_empty()).map(effect).collect()
    }
}

fn describe(fault: Fault) -> String {
    match fault {
        Fault::Io(message) => message,
        Fault::Exit(status) => format!("exit with status {status}"),
        Fault::OutputClosed => "the output was closed".into(),
        Fault::TooLong => "the text is too long for the heap".into(),
        Fault::Stopped => "the program was stopped".into(),
    }
}

impl Entry {
    fn end(&self) -> u64 {
        match &self.content {
            Content::Written(_, text) | Content::Read(_, text) => self.first + text.len() as u64,
            Content::Called(..) => self.first + 1,
        }
    }
}

impl Keeper {
    /// Counts an effect. In a replay, gives what is recorded of it and its place in that.
    fn next(&mut self) -> Option<(&Content, usize)> {
        let (number, entries) = (self.count, &self.journal.entries);
        self.count += 1;
        let entry = entries.get(entries.partition_point(|entry| entry.end() <= number))?;
        Some((&entry.content, number.checked_sub(entry.first)? as usize))
    }

    fn note_char(&mut self, handle: i64, c: char, is_written: bool) {
        let entries = Arc::make_mut(&mut self.journal.entries);
        match (
            entries.last_mut().filter(|last| last.end() == self.count).map(|last| &mut last.content),
            is_written,
        ) {
            (Some(Content::Written(to, text)), true) | (Some(Content::Read(to, text)), false)
                if *to == handle =>
            {
                text.push(c);
                self.grow(size_of::<char>());
            }
            (_, true) => self.note(Content::Written(handle, vec![c]), 0),
            (_, false) => self.note(Content::Read(handle, vec![c]), 0),
        }
    }

    fn note_call(&mut self, name: &str, arguments: &[Term], result: Result<&Term, &Fault>) {
        let arguments = if self.mode == Mode::Everything { arguments } else { &[] };
        let bytes = arguments.iter().chain(result).map(weight).sum();
        if matches!(self.mode, Mode::Inputs(room) if bytes > room) {
            return self.grow(bytes);
        }
        let result = result.cloned().map_err(Fault::clone);
        self.note(Content::Called(name.into(), arguments.to_vec(), result), bytes);
    }

    fn note(&mut self, content: Content, bytes: usize) {
        Arc::make_mut(&mut self.journal.entries).push(Entry { first: self.count, content });
        self.grow(size_of::<Entry>() + bytes);
    }

    fn grow(&mut self, bytes: usize) {
        self.count += 1;
        self.journal.bytes += bytes;
        if matches!(self.mode, Mode::Inputs(room) if self.journal.bytes > room) {
            *self = Keeper::default();
        }
    }

    fn recorded_call(&mut self, wanted: &str) -> Result<Term, Fault> {
        match self.next() {
            Some((Content::Called(name, _, result), _)) if name == wanted => result.clone(),
            _ => Err(ASTRAY),
        }
    }
}

/// Ends a replay that asks for what the recorded run did not, in a way that the program cannot catch.
const ASTRAY: Fault = Fault::OutputClosed;

fn weight(term: &Term) -> usize {
    match term {
        Term::String(text) => text.len(),
        Term::List(items) => items.len() * size_of::<Term>(),
        _ => 0,
    }
}

impl System {
    /// Records what the program learns from the world, until that exceeds `bytes`.
    #[doc(hidden)]
    pub fn record_inputs(&mut self, bytes: usize) -> &mut Self {
        self.keeper = Keeper { mode: Mode::Inputs(bytes), ..Keeper::default() };
        self
    }

    /// Records all effects.
    #[doc(hidden)]
    pub fn record_everything(&mut self) -> &mut Self {
        self.keeper = Keeper { mode: Mode::Everything, ..Keeper::default() };
        self
    }

    /// What has been recorded, unless it was too much.
    #[doc(hidden)]
    pub fn journal(&self) -> Option<Journal> {
        (self.keeper.mode != Mode::Off).then(|| self.keeper.journal.clone())
    }

    /// Answers all actions from `journal`, and performs none.
    #[doc(hidden)]
    pub fn replay(&mut self, journal: Journal) -> &mut Self {
        self.keeper = Keeper { count: 0, mode: Mode::Replay, journal };
        self.set_stderr(std::io::sink())
    }

    /// How many effects have been recorded or replayed.
    #[cfg(feature = "trace")]
    pub(crate) fn effect_count(&self) -> u64 {
        self.keeper.count
    }

    #[inline]
    pub(crate) fn put_char(&mut self, handle: i64, c: char) -> Result<(), Fault> {
        if self.keeper.mode == Mode::Replay {
            return match self.keeper.next() {
                Some((Content::Called(_, _, Err(fault)), _)) => Err(fault.clone()),
                _ => Ok(()),
            };
        }
        let result = self.may_go_on().and_then(|()| self.write_char(handle, c));
        match (self.keeper.mode, &result) {
            (Mode::Off, _) => {}
            (Mode::Everything, Ok(())) => self.keeper.note_char(handle, c, true),
            (_, Ok(())) => self.keeper.count += 1,
            (_, Err(fault)) => self.keeper.note_call("putChar", &[c.into()], Err(fault)),
        }
        result
    }

    pub(crate) fn get_char(&mut self, handle: i64) -> Result<char, Fault> {
        if self.keeper.mode == Mode::Replay {
            return match self.keeper.next() {
                Some((Content::Read(_, text), place)) => Ok(text[place]),
                Some((Content::Called(_, _, Err(fault)), _)) => Err(fault.clone()),
                _ => Err(ASTRAY),
            };
        }
        let result = self.unless_stopped(|system| system.read_char(handle));
        match (self.keeper.mode, &result) {
            (Mode::Off, _) => {}
            (_, Ok(c)) => self.keeper.note_char(handle, *c, false),
            (_, Err(fault)) => self.keeper.note_call("getChar", &[], Err(fault)),
        }
        result
    }

    pub(crate) fn read_file(&mut self, name: &str) -> Result<String, Fault> {
        let read: Service =
            |system, arguments| system.file_text(arguments[0].as_str().unwrap_or_default()).map(Term::String);
        match self.perform("Prelude.readFile", read, &[name.into()])? {
            Term::String(text) => Ok(text),
            _ => Err(ASTRAY),
        }
    }

    /// Calls a `service` that is an action.
    pub(crate) fn perform(
        &mut self,
        name: &str,
        service: Service,
        arguments: &[Term],
    ) -> Result<Term, Fault> {
        match self.keeper.mode {
            Mode::Off => self.unless_stopped(|system| service(system, arguments)),
            Mode::Replay => self.keeper.recorded_call(name),
            _ => {
                // A service that works character by character is still one effect.
                let keeper = std::mem::take(&mut self.keeper);
                let result = self.unless_stopped(|system| service(system, arguments));
                self.keeper = keeper;
                self.keeper.note_call(name, arguments, result.as_ref());
                result
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn converse(system: &mut System) -> Vec<Result<char, Fault>> {
        let mut answers = vec![system.get_char(0), system.get_char(0)];
        "hi".chars().for_each(|c| system.put_char(1, c).unwrap());
        answers.extend([system.get_char(0), system.put_char(7, 'x').map(|()| 'x')]);
        answers
    }

    fn talkative() -> System {
        let mut system = System::default();
        system.set_stdin(&b"ab"[..]).set_stdout(std::io::sink());
        system
    }

    #[test]
    fn a_replay_gets_the_same_characters_and_faults() {
        let mut first = talkative();
        let answers = converse(first.record_inputs(1000));
        assert!(matches!(answers[..], [Ok('a'), Ok('b'), Err(_), Err(_)]));
        let mut second = System::default();
        assert_eq!(converse(second.replay(first.journal().unwrap())), answers);
        assert_eq!(second.get_char(0), Err(ASTRAY));
    }

    #[test]
    fn effects_are_cut_to_the_numbers_asked_for() {
        let mut system = talkative();
        converse(system.record_everything());
        let journal = system.journal().unwrap();
        assert_eq!(journal.effects(1..3), [Effect::Read(0, "b".into()), Effect::Wrote(1, "h".into())]);
        assert_eq!(journal.effects(3..3), []);
    }

    #[test]
    fn too_much_input_is_not_kept() {
        let mut system = talkative();
        converse(system.record_inputs(10));
        assert!(system.journal().is_none());
    }
}
