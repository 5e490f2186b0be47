//! The commands that reach outside the session: the editor, the shell, the current folder, and `:save`.

use std::path::Path;
use std::process::Command as Process;

use super::Prompt;
use super::commands::path;
use crate::failure::{Failure, Result, print};
use crate::standalone;

/// How the executables of cvm 0.1 begin, which are scripts.
const SCRIPT_START: &str = "#!/bin/sh\n# Written by cvm.\n";

impl Prompt {
    pub(super) fn edit(&mut self, name: &str) -> Result<()> {
        let file = match (name, self.session.current_file()) {
            ("", None) => {
                return Err(Failure::usage("no file is loaded").hint("name one, as in `:edit Puzzle`"));
            }
            ("", Some(file)) => file.to_owned(),
            (name, _) => self.session.find(&path(name)).unwrap_or_else(|| match path(name) {
                file if file.extension().is_some() => file,
                file => file.with_extension("curry"),
            }),
        };
        let editor = ["VISUAL", "EDITOR"]
            .iter()
            .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.is_empty()));
        shell(
            editor.as_deref().unwrap_or(if cfg!(windows) { "notepad" } else { "vi" }),
            Some(&Path::new(".").join(&file)),
        )?;
        match self.session.current_file() {
            None if file.is_file() => Ok(self.session.load(&file)?),
            _ => Ok(self.session.reload()?),
        }
    }

    pub(super) fn change_folder(&mut self, folder: &str) -> Result<()> {
        let folder = path(folder);
        let former = std::env::current_dir().unwrap_or_default();
        std::env::set_current_dir(&folder)
            .map_err(|error| Failure::usage(format_args!("cannot go to {}: {error}", folder.display())))?;
        self.session.leave_folder(&former);
        Ok(())
    }

    /// Writes an executable, and its bytecode beside it.
    pub(super) fn save(&mut self, expression: &str) -> Result<()> {
        let bytecode = self.session.linked(if expression.is_empty() { "main" } else { expression })?;
        let name = self.session.name();
        let file = standalone::file_name(&name);
        let is_ours = |old: Vec<u8>| old.starts_with(SCRIPT_START.as_bytes()) || standalone::is_one(&old);
        if file.exists() && !std::fs::read(&file).is_ok_and(is_ours) {
            return Err(Failure::usage(format_args!("{name} exists, and `:save` did not write it")));
        }
        let unwritable = |file: &str, error| Failure::usage(format_args!("cannot write {file}: {error}"));
        standalone::write(&file, &standalone::carrying(&bytecode)?)
            .map_err(|error| unwritable(&name, error))?;
        let stored = format!("{name}.cbc");
        bytecode_spec::write_file(&stored, &bytecode).map_err(|error| unwritable(&stored, error))?;
        print(&format!("Saved ./{name}, and its bytecode as {stored}.\n"))
    }
}

/// Runs `command`, with `file` as a further argument that the shell does not look into.
pub fn shell(command: &str, file: Option<&Path>) -> Result<()> {
    let mut process = Process::new(if cfg!(windows) { "cmd" } else { "sh" });
    match file {
        _ if cfg!(windows) => process.args(["/C", command]).args(file),
        Some(file) => process.args(["-c", &format!("{command} \"$1\""), "sh"]).arg(file),
        None => process.args(["-c", command]),
    };
    match process.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(Failure::usage(format_args!("`{command}` has ended with {status}"))),
        Err(error) => Err(Failure::usage(format_args!("cannot run `{command}`: {error}"))),
    }
}
