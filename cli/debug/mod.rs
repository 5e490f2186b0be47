//! `cvm debug`: runs a goal once, lazily, and then shows the calls of an innermost replay.

mod questions;
mod stepping;

use std::path::PathBuf;
use std::sync::Arc;

use rustyline::Helper;
use toolchain::debug::{Bounds, CallId, CallTree, Debuggee, Record};

use crate::console::{Console, Line};
use crate::failure::{Failure, Result, print, tell};
use crate::host::Interactive;
use crate::options::{self, command_with_loader};
use crate::{interrupt, memory};

command_with_loader! {
    /// Step through the calls of a run, or answer questions until the faulty rule is found.
    #[argh(
        subcommand,
        name = "debug",
        help_triggers("-h", "--help"),
        example = "cvm debug Sort.curry -e 'sort [3, 1, 2]'\ncvm debug Sort.curry --ask\ncvm debug Tool.curry -- input.txt"
    )]
    pub struct Debug {
        /// a source file
        #[argh(positional, arg_name = "FILE")]
        file: PathBuf,
        /// the goal (default: main)
        #[argh(option, short = 'e', arg_name = "EXPR")]
        eval: Option<String>,
        /// take the result as wrong, and start with the questions
        #[argh(switch)]
        ask: bool,
        /// stop the run after N answers
        #[argh(option, arg_name = "N", from_str_fn(options::positive))]
        first: Option<u64>,
        /// stop the run after N steps; Ctrl-C stops it too
        #[argh(option, arg_name = "N", from_str_fn(options::count))]
        max_steps: Option<u64>,
        /// limit the heap, as in 64M or 2G (default: half of the memory)
        #[argh(option, arg_name = "SIZE", from_str_fn(options::size))]
        max_heap: Option<usize>,
        /// report the run's steps and redexes, and its oracle, on standard error
        #[argh(switch)]
        stats: bool,
    }
}

impl Debug {
    pub fn execute(self, arguments: &[String]) -> Result<()> {
        let debuggee = Debuggee::load(&self.loader(), &self.file, self.eval.as_deref())?;
        let mut bounds = Bounds::new(self.max_heap.unwrap_or_else(memory::default_heap_limit));
        bounds.answers = self.first.unwrap_or(u64::MAX);
        bounds.steps = self.max_steps.unwrap_or(u64::MAX);
        interrupt::catch();
        let name = self.file.file_stem().unwrap_or_default().to_string_lossy();
        let tree = record(debuggee, bounds, &name, arguments)?;
        if self.stats {
            tell(tree.statistics());
        }
        explore(tree, &mut Console::new(()), if self.ask { Mode::Questions } else { Mode::Steps })
    }
}

/// Runs the goal as the program `name`, and says how that went.
pub fn record(debuggee: Debuggee, bounds: Bounds, name: &str, arguments: &[String]) -> Result<CallTree> {
    let record = Record::make(debuggee, bounds, name, arguments, Arc::new(Interactive))?;
    print(&record.summary())?;
    let tree = CallTree::new(record)?;
    if let Some(warning) = tree.warning() {
        tell(format_args!("warning: {warning}"));
    }
    Ok(tree)
}

/// How the dialogue starts.
pub enum Mode {
    Steps,
    Questions,
}

/// Takes commands from `console` until the user quits.
pub fn explore(mut tree: CallTree, console: &mut Console<impl Helper>, mode: Mode) -> Result<()> {
    let root = tree.root()?;
    let echoed = std::mem::replace(&mut console.echoes, true);
    let mut debugger = Debugger { tree, read: &mut |prompt| console.read(prompt) };
    let outcome = match mode {
        Mode::Steps => stepping::step(&mut debugger, root),
        Mode::Questions => questions::ask(&mut debugger, root).map(drop),
    };
    console.echoes = echoed;
    outcome
}

struct Debugger<'a> {
    tree: CallTree,
    /// Shows a prompt, and gives the user's reply.
    read: &'a mut dyn FnMut(&str) -> Result<Line>,
}

impl Debugger<'_> {
    /// Reads until the user types one of `commands`, or the start of one. `None` means to quit.
    ///
    /// What both modes have is done here: `list` the rule of `call`, show `more` of it, `help` and `quit`.
    fn command<T: Copy>(
        &mut self,
        prompt: &str,
        call: CallId,
        commands: &[(&str, T)],
        help: &str,
    ) -> Result<Option<T>> {
        loop {
            let typed = match (self.read)(prompt)? {
                Line::Text(line) => line.trim().to_lowercase(),
                Line::Interrupted => continue,
                Line::End => return Ok(None),
            };
            interrupt::take();
            let is = |name: &str| name == typed || (!typed.is_empty() && name.starts_with(&typed));
            match commands.iter().find(|command| is(command.0)) {
                Some(command) => return Ok(Some(command.1)),
                None if is("quit") => return Ok(None),
                None if is("list") => print(&self.tree.show_rules(call))?,
                None if is("more") => match self.tree.look_closer(call) {
                    Ok(()) => print(&self.tree.show_outcome(call, ""))?,
                    Err(error) => Failure::from(error).report(),
                },
                None if is("help") || typed == "?" => print(&format!("{help}{COMMON_HELP}"))?,
                None => tell("type ? for the commands"),
            }
        }
    }
}

const COMMON_HELP: &str = "  l, list    show the rule that this call uses
  m, more    show more of its values
  q, quit
In values, `_` was never needed, `?` separates alternatives, and (...) is left out.
";
