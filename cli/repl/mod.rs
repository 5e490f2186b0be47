//! `cvm repl`: the prompt, and where its input comes from.

mod commands;
mod completion;
mod evaluate;
pub mod job;
mod outside;
mod settings;

use std::path::PathBuf;
use std::sync::Arc;

use toolchain::session::{Session, entry};

use self::completion::Completion;
use self::settings::Settings;
use crate::console::{Console, Line};
use crate::failure::{Failure, Result, print};
use crate::host::Interactive;
use crate::options::command_with_loader;
use crate::{interrupt, supervisor};

command_with_loader! {
    /// Evaluate expressions at a prompt. Arguments that start with a colon are its first commands.
    #[argh(
        subcommand,
        name = "repl",
        help_triggers("-h", "--help"),
        example = "cvm\ncvm repl Queens.curry\ncvm repl :load Queens :eval 'queens 6' :quit\necho '1 ? 2' | cvm"
    )]
    #[derive(Default)]
    pub struct Repl {
        /// a file or module to load
        #[argh(positional, arg_name = "FILE")]
        file: Option<PathBuf>,
        /// print no greeting
        #[argh(switch, short = 'q')]
        quiet: bool,
    }
}

/// The words before the first command, and the commands. Each runs up to the next.
pub fn split_commands<'a>(words: &[&'a str]) -> (Vec<&'a str>, Vec<String>) {
    let is_command = |word: &str| {
        word.strip_prefix(':').is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '!'))
    };
    let (before, rest) =
        words.split_at(words.iter().position(|word| is_command(word)).unwrap_or(words.len()));
    (before.to_vec(), rest.chunk_by(|_, next| !is_command(next)).map(|command| command.join(" ")).collect())
}

impl Repl {
    /// Without a terminal, the exit status is that of the last entry that went wrong.
    pub fn execute(self, commands: Vec<String>, arguments: &[String]) -> Result<()> {
        let mut console = Console::new(Completion::default());
        history_file().into_iter().for_each(|file| console.keep_history(file));
        let settings = Settings::new(console.is_terminal(), arguments);
        let mut prompt = Prompt {
            session: Session::new(self.loader(), Arc::new(Interactive))?,
            settings,
            console,
            status: 0,
            is_over: false,
            was_interrupted: false,
        };
        if prompt.console.is_terminal() {
            interrupt::catch();
            if !self.quiet && commands.is_empty() {
                print(&format!(
                    "cvm {}, a Curry system. Type an expression, or :help.\n",
                    env!("CARGO_PKG_VERSION")
                ))?;
            }
        }
        if let Some(file) = &self.file {
            prompt.attempt(|prompt| Ok(prompt.session.load(file)?))?;
        }
        let mut commands = commands.into_iter();
        while !prompt.is_over {
            let entry = match commands.next() {
                Some(command) if !prompt.was_interrupted => command,
                _ => {
                    let Some(entry) = prompt.read()? else { break };
                    prompt.status = if prompt.console.is_terminal() { 0 } else { prompt.status };
                    entry
                }
            };
            prompt.attempt(|prompt| prompt.obey(&entry))?;
        }
        if prompt.is_over || !prompt.console.is_terminal() {
            Err(Failure::quiet(prompt.status))
        } else {
            Ok(())
        }
    }
}

struct Prompt {
    session: Session,
    settings: Settings,
    console: Console<Completion>,
    status: u8,
    is_over: bool,
    /// Ctrl-C also drops the commands that were given as arguments.
    was_interrupted: bool,
}

impl Prompt {
    /// Nothing that `work` can meet ends the session, except that nobody reads the output, and Ctrl-C
    /// during a script.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.console.is_terminal() {
            interrupt::take();
        }
        supervisor::check_interrupt()?;
        let outcome = work(self);
        if !self.console.is_terminal() {
            supervisor::check_interrupt()?;
        }
        self.was_interrupted |= interrupt::is_pending();
        let Err(failure) = outcome else { return Ok(()) };
        if failure.status == 0 {
            return Err(failure);
        }
        failure.report();
        self.status = failure.status;
        Ok(())
    }

    /// The next entry, which may have several lines.
    fn read(&mut self) -> Result<Option<String>> {
        if let Some(completion) = self.console.helper() {
            completion.update(&self.session);
        }
        let first = format!("{}> ", self.session.name());
        let further = format!("{}| ", " ".repeat(self.session.name().chars().count()));
        let mut lines: Vec<String> = Vec::new();
        while lines.is_empty() || entry::goes_on(&lines) {
            match self.console.read(if lines.is_empty() { &first } else { &further })? {
                Line::Text(line) => lines.push(line),
                Line::Interrupted => lines.clear(),
                Line::End if lines.is_empty() => return Ok(None),
                Line::End => break,
            }
        }
        let entry = entry::join(&lines);
        self.console.remember(&entry);
        Ok(Some(entry))
    }
}

fn history_file() -> Option<PathBuf> {
    let folder = |name| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    Some(state.join("cvm").join("history"))
}
