//! The world outside the machine: streams, files, environment, clocks, processes and the network.
//!
//! Nothing here sees the heap. A *service* is a primitive from ground terms to a term, and it reaches
//! only what the host has granted. The environment and the current directory belong to one machine, so
//! that a program changes neither for its host.

mod alarm;
mod blocking;
mod bytes;
mod encoding;
mod environment;
mod files;
mod handles;
mod input;
mod journal;
mod locks;
#[cfg_attr(not(feature = "network"), path = "network/absent.rs")]
mod network;
mod output;
mod processes;
mod supervision;
mod terms;
mod time;

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::Child;
use std::sync::Arc;
use std::time::Instant;
use std::{fmt, mem};

use alarm::Alarm;
pub use blocking::Blocking;
use handles::Handles;
use input::Input;
pub use input::read_stdin_line;
use journal::Keeper;
pub use journal::{Effect, Journal};
use network::Network;
use output::Output;
pub use output::PendingOutput;
pub use supervision::Supervisor;
pub(crate) use time::process_infos;

use crate::dictionary::Dictionary;
use crate::{FromTerm, Term};

bitflags::bitflags! {
    /// What a program may reach outside its machine. Without a grant, the operation raises an `IOError`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Grants: u32 {
        /// The process's standard input, output and error.
        const STREAMS = 1;
        /// Reading files and listing directories.
        const READ_FILES = 1 << 1;
        /// Creating, changing and removing files and directories.
        const WRITE_FILES = 1 << 2;
        /// The process's environment variables, its number and the host's name.
        const ENVIRONMENT = 1 << 3;
        /// Clocks, the time zone and sleeping.
        const CLOCKS = 1 << 4;
        /// Running commands, which can do whatever the process can.
        const COMMANDS = 1 << 5;
        /// Listening and connecting over TCP, and named ports. They also need the feature `network`.
        const NETWORK = 1 << 6;
    }
}

/// What one machine sees of the operating system: at first, nothing.
///
/// Output is buffered until [`flush`](Self::flush) or until the machine is dropped.
#[derive(Default)]
pub struct System {
    grants: Grants,
    handles: Handles,
    program_name: String,
    arguments: Vec<String>,
    /// What the program or the host has set or unset, in front of the process's environment.
    variables: Dictionary<Option<String>>,
    /// Where relative paths start, if not in the process's current directory.
    directory: Option<PathBuf>,
    /// Commands that run beside the program, kept to be reaped.
    children: Vec<Child>,
    first_clock_reading: Option<Instant>,
    /// The most bytes that may be read at once, if there is a limit.
    longest_text: Option<usize>,
    keeper: Keeper,
    supervisor: Option<Arc<dyn Supervisor>>,
    alarm: Alarm,
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    network: Network,
    /// Whether the search computes paths that another one computes too, effects included.
    repeats_paths: bool,
    /// The table of `Data.Assoc`.
    associations: Dictionary<Option<String>>,
    bulky: Option<&'static Bulky>,
}

/// The services that take much code. Only [`System::grant`] names them, so the linker leaves them out of
/// a host that grants nothing.
struct Bulky {
    commands: processes::Commands,
    files: files::Files,
    process_infos: Service,
    lock_file: Service,
    /// The offset from UTC, in a named zone or the local one, at a time.
    zone_offset: fn(&str, i64) -> Option<i32>,
}

impl System {
    /// Adds to what the program may reach; `Grants::all()` makes it an ordinary program.
    pub fn grant(&mut self, grants: Grants) -> &mut Self {
        if grants.contains(Grants::STREAMS) && !self.grants.contains(Grants::STREAMS) {
            self.handles.connect_process_streams();
        }
        self.grants |= grants;
        self.bulky = Some(&Bulky {
            commands: processes::COMMANDS,
            files: files::FILES,
            process_infos: time::granted_process_infos,
            lock_file: locks::lock_file,
            zone_offset: time::zone_offset,
        });
        self
    }

    /// Lets the program read `reader` as its standard input.
    pub fn set_stdin(&mut self, reader: impl Read + Send + 'static) -> &mut Self {
        self.handles.standard[handles::STDIN].input = Some(Input::host(reader));
        self
    }

    /// Sends the program's standard output to `writer`.
    pub fn set_stdout(&mut self, writer: impl Write + Send + 'static) -> &mut Self {
        self.handles.standard[handles::STDOUT].output = Some(Output::host(writer));
        self
    }

    /// Sends the program's standard error and its traces to `writer`.
    pub fn set_stderr(&mut self, writer: impl Write + Send + 'static) -> &mut Self {
        self.handles.standard[handles::STDERR].output = Some(Output::host(writer));
        self
    }

    /// Sets what `getProgName` and `getArgs` return.
    pub fn set_arguments(
        &mut self,
        program_name: &str,
        arguments: impl IntoIterator<Item = impl Into<String>>,
    ) -> &mut Self {
        self.program_name = program_name.into();
        self.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Sets an environment variable for this machine alone. The program needs no grant to read it.
    pub fn set_variable(&mut self, name: &str, value: &str) -> &mut Self {
        self.variables.insert(name, Some(value.into()));
        self
    }

    /// Writes out what the program has written to its streams and open files.
    ///
    /// # Errors
    /// The first write that fails, such as one to a closed pipe or a full disk. The others are still tried.
    pub fn flush(&mut self) -> io::Result<()> {
        self.handles.flush()
    }

    pub(crate) fn set_longest_text(&mut self, bytes: usize) {
        self.longest_text = Some(bytes);
    }

    fn longest_text(&self) -> usize {
        self.longest_text.unwrap_or(usize::MAX)
    }

    #[inline(never)]
    fn require(&self, grant: Grants, purpose: &str) -> Result<&'static Bulky, Fault> {
        let refusal = || Fault::Io(format!("the host does not allow this program to {purpose}"));
        self.bulky.filter(|_| self.grants.contains(grant)).ok_or_else(refusal)
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("grants", &self.grants).finish_non_exhaustive()
    }
}

impl Drop for System {
    fn drop(&mut self) {
        // Closing the pipes first lets the commands that read them end.
        drop(mem::take(&mut self.handles));
        self.reap();
    }
}

/// Why a service has no result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Becomes an `IOError` with this text.
    Io(String),
    /// The program asks to end with this status.
    Exit(i32),
    /// Nobody reads standard output any more.
    OutputClosed,
    /// A text does not fit under the heap limit.
    TooLong,
    /// The [`Supervisor`] allows no further effect.
    Stopped,
}

impl Fault {
    #[inline(never)]
    fn cannot(verb: &str, object: &str, error: &io::Error) -> Fault {
        match error.kind() {
            io::ErrorKind::OutOfMemory => Fault::TooLong,
            _ => Fault::Io(Fault::cannot_text(verb, object, error)),
        }
    }

    /// Describes a failure of the operating system, as in "cannot open a.txt: Permission denied".
    fn cannot_text(verb: &str, object: &str, error: &io::Error) -> String {
        let cause = error.to_string();
        format!("cannot {verb} {object}: {}", cause.split(" (os error").next().unwrap_or_default())
    }
}

pub(crate) type Service = fn(&mut System, &[Term]) -> Result<Term, Fault>;

/// The service that implements the primitive `name`.
pub(crate) fn service(name: &str) -> Option<Service> {
    let topics = [
        handles::service,
        files::service,
        environment::service,
        processes::service,
        time::service,
        terms::service,
        bytes::service,
        locks::service,
        network::service,
    ];
    topics.iter().find_map(|service| service(name))
}

/// Bytecode is untyped, so a service checks what it is given.
#[inline(never)]
fn argument<T: FromTerm>(arguments: &[Term], index: usize) -> Result<T, Fault> {
    let term = arguments.get(index).ok_or_else(|| Fault::Io("a primitive lacks an argument".into()))?;
    term.to().map_err(|error| Fault::Io(format!("wrong argument for a primitive: {error}")))
}

#[cfg(test)]
mod tests;
