//! Lines from the user: through a line editor on a terminal, and as they come from a pipe.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor, Helper};

use crate::failure::{Failure, Result, print};

pub struct Console<H: Helper> {
    editor: Option<Editor<H, FileHistory>>,
    history_file: Option<PathBuf>,
    /// Whether prompts and lines from a pipe are printed, so that the output reads like a session.
    pub echoes: bool,
}

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

impl<H: Helper> Console<H> {
    pub fn new(helper: H) -> Self {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000);
        let editor = || Editor::with_config(config.ok()?.build()).ok();
        let mut editor = io::stdin().is_terminal().then(editor).flatten();
        if let Some(editor) = &mut editor {
            editor.set_helper(Some(helper));
        }
        Console { editor, history_file: None, echoes: false }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn helper(&mut self) -> Option<&mut H> {
        self.editor.as_mut()?.helper_mut()
    }

    /// Keeps the history in `file`. No fault of that file is worth a message.
    pub fn keep_history(&mut self, file: PathBuf) {
        if let Some(editor) = &mut self.editor {
            _ = editor.load_history(&file);
            _ = file.parent().map(std::fs::create_dir_all);
            self.history_file = Some(file);
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            _ = editor.add_history_entry(entry);
            _ = self.history_file.as_ref().map(|file| editor.append_history(file));
        }
    }

    pub fn read(&mut self, prompt: &str) -> Result<Line> {
        let unreadable =
            |error: &dyn std::fmt::Display| Failure::usage(format_args!("cannot read the input: {error}"));
        if let Some(editor) = &mut self.editor {
            return match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    Ok(Line::Interrupted)
                }
                Err(error) => Err(unreadable(&error)),
            };
        }
        let Some(bytes) = vm::read_stdin_line().map_err(|error| unreadable(&error))? else {
            return Ok(Line::End);
        };
        let line = bytecode_spec::decode_text(&bytes).trim_end().to_owned();
        if self.echoes {
            print(&format!("{}\n", format!("{prompt}{line}").trim_end()))?;
        }
        Ok(Line::Text(line))
    }
}
