//! `cvm lsp`: the language server, on standard input and output.

use std::io::{self, BufWriter};
use std::sync::mpsc;
use std::thread;

use toolchain::lsp::{self, Ending};

use crate::failure::{Failure, Result};
use crate::options::command_with_loader;

/// How many messages may wait before the editor has to.
const BACKLOG: usize = 64;

command_with_loader! {
    /// Serve an editor with the language server protocol, on standard input and output.
    #[argh(
        subcommand,
        name = "lsp",
        help_triggers("-h", "--help"),
        example = "cvm lsp\ncvm lsp --lang report -I lib",
        error_code(1, "The editor left without asking for a shutdown.")
    )]
    pub struct Lsp {
        /// changes nothing; some editors pass it
        #[argh(switch, long = "stdio")]
        _stdio: bool,
    }
}

impl Lsp {
    pub fn execute(self) -> Result<()> {
        let (sender, messages) = mpsc::sync_channel(BACKLOG);
        thread::spawn(move || {
            let mut input = io::stdin().lock();
            std::iter::from_fn(|| lsp::read(&mut input)).try_for_each(|message| sender.send(message).ok())
        });
        // Opening a file in an editor must start no program.
        let mut loader = self.loader();
        loader.translator = None;
        let ending = lsp::serve(loader, messages, &mut BufWriter::new(io::stdout().lock()));
        match ending.map_err(toolchain::Error::Output)? {
            Ending::Orderly => Ok(()),
            Ending::Abrupt => Err(Failure::quiet(1)),
        }
    }
}
