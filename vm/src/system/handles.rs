//! The handles of `System.IO`: numbers that stand for open streams. No number is used twice.

use std::fs::File;
use std::io::{self, SeekFrom};

use super::input::wait_for_any;
use super::{Fault, Grants, Input, Output, Service, System, alarm, argument};
use crate::Term;

pub(super) const STDIN: usize = 0;
pub(super) const STDOUT: usize = 1;
pub(super) const STDERR: usize = 2;
const STANDARD_NAMES: [&str; 3] = ["standard input", "standard output", "standard error"];

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name {
        "System.IO.openFile" => open_file,
        "System.IO.hClose" => |system, args| system.handles.close(argument(args, 0)?).map(Term::from),
        "System.IO.hFlush" => |system, args| system.handles.flush_one(argument(args, 0)?).map(Term::from),
        "System.IO.hIsEOF" => {
            |system, args| system.handles.read(argument(args, 0)?, Input::at_end).map(Term::from)
        }
        "System.IO.hGetLine" => get_line,
        "System.IO.hGetContents" => get_contents,
        "System.IO.hSeek" => seek,
        "System.IO.hWaitForInputs" => wait_for_inputs,
        "System.IO.hIsReadable" => |system, args| ask(system, args, |handle| handle.input.is_some()),
        "System.IO.hIsWritable" => |system, args| ask(system, args, |handle| handle.output.is_some()),
        "System.IO.hIsTerminalDevice" => |system, args| ask(system, args, Handle::is_terminal),
        "Debug.Trace.traceIO" | "Debug.Trace.note" => trace,
        _ => return None,
    })
}

impl System {
    #[inline]
    pub(super) fn write_char(&mut self, handle: i64, c: char) -> Result<(), Fault> {
        let Some(output) = self.handles.get(handle).and_then(|open| open.output.as_mut()) else {
            return Err(self.handles.not_open(handle, "writing"));
        };
        if output.push(c) || (c == '\n' && handle == STDERR as i64) {
            self.handles.flush_one(handle)?;
        }
        Ok(())
    }

    pub(super) fn read_char(&mut self, handle: i64) -> Result<char, Fault> {
        self.handles.read_some(handle, Input::read_char)
    }
}

#[derive(Default)]
pub(super) struct Handle {
    pub input: Option<Input>,
    pub output: Option<Output>,
}

impl Handle {
    fn is_terminal(&self) -> bool {
        self.input.as_ref().is_some_and(Input::is_terminal)
            || self.output.as_ref().is_some_and(Output::is_terminal)
    }
}

#[derive(Default)]
pub(super) struct Handles {
    pub standard: [Handle; 3],
    /// In ascending order, each with its number and what messages call it.
    others: Vec<(i64, Handle, String)>,
    ever_opened: i64,
}

impl Handles {
    /// Connects the standard streams that the host has not replaced.
    pub fn connect_process_streams(&mut self) {
        self.standard[STDIN].input.get_or_insert_with(Input::stdin);
        self.standard[STDOUT].output.get_or_insert_with(Output::stdout);
        self.standard[STDERR].output.get_or_insert_with(Output::stderr);
    }

    pub fn add(&mut self, name: &str, input: Option<Input>, output: Option<Output>) -> i64 {
        let handle = self.standard.len() as i64 + self.ever_opened;
        self.ever_opened += 1;
        self.others.push((handle, Handle { input, output }, name.into()));
        handle
    }

    /// An error about anything but standard output is of the kind `Other`, and names the handle. It comes
    /// first, since a standard output that nobody reads is no loss.
    pub fn flush(&mut self) -> io::Result<()> {
        let flush = |handle: &mut Handle| handle.output.as_mut().map_or(Ok(()), Output::flush);
        let flush_named = |handle: &mut Handle, name: &str| {
            flush(handle).map_err(|error| io::Error::other(Fault::cannot_text("write to", name, &error)))
        };
        let stdout = flush(&mut self.standard[STDOUT]);
        let stderr = flush_named(&mut self.standard[STDERR], STANDARD_NAMES[STDERR]);
        let others = self.others.iter_mut().map(|(_, handle, name)| flush_named(handle, name));
        others.fold(Ok(()), Result::and).and(stderr).and(stdout)
    }

    /// Shows all that has been written to the standard streams, before the program waits.
    pub fn flush_standard(&mut self) -> Result<(), Fault> {
        self.flush_one(STDERR as i64)
    }

    #[inline(never)]
    pub fn flush_one(&mut self, handle: i64) -> Result<(), Fault> {
        // Where both streams go to one place, they keep their order.
        let before = if handle == STDERR as i64 { self.flush_alone(STDOUT as i64) } else { Ok(()) };
        before.and(self.flush_alone(handle))
    }

    fn flush_alone(&mut self, handle: i64) -> Result<(), Fault> {
        match self.get(handle).and_then(|open| open.output.as_mut()).map_or(Ok(()), Output::flush) {
            Ok(()) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && handle == STDOUT as i64 => {
                Err(Fault::OutputClosed)
            }
            Err(error) => Err(Fault::cannot("write to", self.name(handle), &error)),
        }
    }

    fn close(&mut self, handle: i64) -> Result<(), Fault> {
        let flushed = self.flush_one(handle);
        if let Some(open) = self.get(handle) {
            *open = Handle::default();
        }
        self.others.retain(|other| other.0 != handle);
        flushed
    }

    fn read<T>(&mut self, handle: i64, read: impl FnOnce(&mut Input) -> io::Result<T>) -> Result<T, Fault> {
        if !self.input(handle)?.is_buffered() {
            // A prompt, or a request to a command, must be out before its answer is awaited.
            self.flush_one(if handle == STDIN as i64 { STDERR as i64 } else { handle })?;
        }
        match self.get(handle).and_then(|open| open.input.as_mut()).map(read) {
            Some(result) => result.map_err(|error| Fault::cannot("read", self.name(handle), &error)),
            None => Err(self.not_open(handle, "reading")),
        }
    }

    pub fn read_some<T>(
        &mut self,
        handle: i64,
        read: impl FnOnce(&mut Input) -> io::Result<Option<T>>,
    ) -> Result<T, Fault> {
        self.read(handle, read)?
            .ok_or_else(|| Fault::Io(format!("cannot read {}: end of file", self.name(handle))))
    }

    #[inline(never)]
    fn input(&self, handle: i64) -> Result<&Input, Fault> {
        let open = match handle {
            0..3 => Some(&self.standard[handle as usize]),
            _ => self.position(handle).map(|position| &self.others[position].1),
        };
        open.and_then(|open| open.input.as_ref()).ok_or_else(|| self.not_open(handle, "reading"))
    }

    #[inline]
    pub fn get(&mut self, handle: i64) -> Option<&mut Handle> {
        match handle {
            0..3 => Some(&mut self.standard[handle as usize]),
            _ => self.position(handle).map(|position| &mut self.others[position].1),
        }
    }

    #[inline(never)]
    fn position(&self, handle: i64) -> Option<usize> {
        self.others.binary_search_by_key(&handle, |other| other.0).ok()
    }

    fn name(&self, handle: i64) -> &str {
        match handle {
            0..3 => STANDARD_NAMES[handle as usize],
            _ => self.position(handle).map_or("a closed handle", |position| &self.others[position].2),
        }
    }

    #[cold]
    #[inline(never)]
    pub fn not_open(&self, handle: i64, purpose: &str) -> Fault {
        Fault::Io(format!("{} is not open for {purpose}", self.name(handle)))
    }
}

pub(super) fn open_file(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let grant = if constructor(args, 1) == "ReadMode" { Grants::READ_FILES } else { Grants::WRITE_FILES };
    (system.files(grant)?.open)(system, args)
}

pub(super) fn open_granted_file(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let name: String = argument(args, 0)?;
    let cannot = |error| Fault::cannot("open", &name, &error);
    let (input, output) = match constructor(args, 1) {
        "ReadMode" => {
            let file = File::open(system.path(&name, Grants::READ_FILES)?).map_err(cannot)?;
            if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
                return Err(cannot(io::ErrorKind::IsADirectory.into()));
            }
            (Some(Input::file(file)), None)
        }
        mode @ ("WriteMode" | "AppendMode") => {
            let output = Output::file(system.open_for_writing(&name, mode == "AppendMode")?);
            if let Some(supervisor) = &system.supervisor {
                supervisor.follow_file(output.pending());
            }
            (None, Some(output))
        }
        _ => return Err(cannot(io::Error::other("unknown mode"))),
    };
    Ok(system.handles.add(&name, input, output).into())
}

fn get_line(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let longest = system.longest_text();
    system.handles.read_some(argument(args, 0)?, |input| input.read_line(longest)).map(Term::from)
}

fn get_contents(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (handle, longest) = (argument(args, 0)?, system.longest_text());
    let text = system.handles.read(handle, |input| input.read_until(None, longest))?;
    system.handles.close(handle)?;
    Ok(text.into())
}

fn seek(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (handle, offset) = (argument(args, 0)?, argument(args, 2)?);
    let position = match constructor(args, 1) {
        "RelativeSeek" => Some(SeekFrom::Current(offset)),
        "SeekFromEnd" => Some(SeekFrom::End(offset)),
        _ => u64::try_from(offset).ok().map(SeekFrom::Start),
    };
    let sought = match (system.handles.get(handle), position) {
        (_, None) => Err(io::Error::other("the position is negative")),
        (Some(Handle { input: Some(input), .. }), Some(position)) => input.seek(position),
        (Some(Handle { output: Some(output), .. }), Some(position)) => output.seek(position),
        _ => return Err(system.handles.not_open(handle, "seeking")),
    };
    sought.map(Term::from).map_err(|error| Fault::cannot("seek in", system.handles.name(handle), &error))
}

fn wait_for_inputs(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (handles, milliseconds): (Vec<i64>, i64) = (argument(args, 0)?, argument(args, 1)?);
    if handles.is_empty() {
        return Ok(Term::Int(-1));
    }
    system.handles.flush_standard()?;
    handles.iter().try_for_each(|&handle| system.handles.flush_one(handle))?;
    let inputs: Vec<_> =
        handles.iter().map(|&handle| system.handles.input(handle)).collect::<Result<_, _>>()?;
    let ready = system.alarm.wait(alarm::limit(milliseconds), |moment| wait_for_any(&inputs, Some(moment)));
    let ready = ready.map_err(|error| Fault::cannot("wait for", "input", &error))?;
    Ok(ready.map_or(Term::Int(-1), Term::from))
}

fn ask(system: &mut System, args: &[Term], question: fn(&Handle) -> bool) -> Result<Term, Fault> {
    Ok(system.handles.get(argument(args, 0)?).is_some_and(|handle| question(handle)).into())
}

/// A trace must not change what a program computes, so it is dropped if it has nowhere to go.
fn trace(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let message: String = argument(args, 0)?;
    if system.handles.standard[STDERR].output.is_some() {
        system.may_go_on()?;
        system.handles.flush_one(STDOUT as i64)?;
        let _ = message.chars().chain(['\n']).try_for_each(|c| system.write_char(STDERR as i64, c));
    }
    Ok(Term::unit())
}

fn constructor(args: &[Term], index: usize) -> &str {
    args.get(index).and_then(Term::as_constructor).map_or("", |(name, _)| name)
}
