//! The commands that start with a colon.

use std::path::{Path, PathBuf};

use toolchain::session::entry::is_blank;

use super::Prompt;
use super::outside::shell;
use crate::failure::{Failure, Result, print};

pub struct Command {
    pub name: &'static str,
    pub argument: Argument,
    usage: &'static str,
    meaning: &'static str,
    run: fn(&mut Prompt, &str) -> Result<()>,
}

/// What follows a command, for completing it.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    Expression,
    Module,
    /// A module or a file.
    Program,
    File,
    Option,
    Nothing,
}

macro_rules! commands {
    ($($name:literal $usage:literal $argument:ident $meaning:literal => $run:expr,)*) => {
        /// An abbreviation means the first that it fits.
        pub const COMMANDS: &[Command] =
            &[$(Command { name: $name, usage: $usage, argument: Argument::$argument, meaning: $meaning, run: $run },)*];
    };
}

commands! {
    "load" "FILE" Program "make a file or module the main module" => |prompt, name| Ok(prompt.session.load(&path(name))?),
    "reload" "" Nothing "compile it again" => |prompt, _| Ok(prompt.session.reload()?),
    "add" "MODULE..." Module "bring more modules into scope" => Prompt::add,
    "edit" "[FILE]" Program "open it in $EDITOR, then reload" => Prompt::edit,
    "eval" "EXPR" Expression "print the answers" => Prompt::evaluate,
    "debug" "EXPR" Expression "step through its calls, as `cvm debug` does" => Prompt::debug,
    "type" "EXPR" Expression "print the type" => Prompt::show_type,
    "info" "NAME..." Expression "describe a function, type or class" => Prompt::info,
    "interface" "[MODULE]" Module "list what a module exports" => Prompt::interface,
    "set" "[OPTION...]" Option "change options, or list them" => Prompt::set,
    "show" "[MODULE]" Module "print a module's text" => Prompt::show,
    "save" "[EXPR]" Expression "write an executable that evaluates EXPR (default: main)" => Prompt::save,
    "modules" "" Nothing "list the loaded modules" => Prompt::modules,
    "cd" "FOLDER" File "change the current folder" => Prompt::change_folder,
    "!" "COMMAND" File "run a shell command" => |_, command| shell(command, None),
    "help" "" Nothing "print this list" => |_, _| help(),
    "quit" "" Nothing "leave; Ctrl-D does too" => Prompt::quit,
}

/// The command that an entry starts with, if it has a colon, and the rest.
pub fn parse(entry: &str) -> Option<(&str, Option<&'static Command>, &str)> {
    let entry = entry.trim_start().strip_prefix(':')?;
    let end = if entry.starts_with(['!', '?']) {
        1
    } else {
        entry.find(|c: char| !c.is_alphabetic()).unwrap_or(entry.len())
    };
    let (name, rest) = entry.split_at(end);
    let wanted = if name == "?" { "help".into() } else { name.to_lowercase() };
    Some((
        name,
        COMMANDS.iter().find(|command| !name.is_empty() && command.name.starts_with(&wanted)),
        rest.trim(),
    ))
}

impl Prompt {
    pub(super) fn obey(&mut self, entry: &str) -> Result<()> {
        match parse(entry) {
            Some((name, None, _)) => {
                Err(Failure::usage(format_args!("there is no command `:{name}`")).hint("`:help` lists them"))
            }
            Some((_, Some(command), "")) if command.usage.starts_with(char::is_alphabetic) => {
                Err(Failure::usage(format_args!("`:{}` needs an argument: {}", command.name, command.usage)))
            }
            Some((_, Some(command), rest)) => (command.run)(self, rest),
            None if is_blank(entry) => Ok(()),
            None if let Some(modules) = entry.trim_start().strip_prefix("import ") => self.add(modules),
            None if let Some(failure) = self.misplaced(entry) => Err(failure),
            None if self.session.define(entry)? => Ok(()),
            None => self.evaluate(entry),
        }
    }

    /// Advice for what newcomers type and the prompt does not take.
    fn misplaced(&self, entry: &str) -> Option<Failure> {
        let (message, hint) = match entry.split_whitespace().collect::<Vec<_>>()[..] {
            ["data" | "newtype" | "type" | "class" | "instance", _, ..] => (
                "types, classes and instances are declared in a file",
                "`:edit Puzzle` opens one and loads it",
            ),
            ["quit" | "exit" | "help"] => ("commands start with a colon", "type `:help` or `:quit`"),
            _ => return None,
        };
        (self.session.program().is_curry() && self.session.type_of(entry).is_err())
            .then(|| Failure::usage(message).hint(hint))
    }

    fn quit(&mut self, _: &str) -> Result<()> {
        self.is_over = true;
        Ok(())
    }

    fn add(&mut self, modules: &str) -> Result<()> {
        let modules: Vec<&str> = modules.split_whitespace().collect();
        if modules.iter().any(|word| word.contains('(') || ["qualified", "as", "hiding"].contains(word)) {
            return Err(Failure::usage("at the prompt a module is imported whole, under its own name"));
        }
        Ok(self.session.add(&modules)?)
    }

    fn show_type(&mut self, expression: &str) -> Result<()> {
        print(&format!("{expression} :: {}\n", self.session.type_of(expression)?))
    }

    fn info(&mut self, names: &str) -> Result<()> {
        for written in names.split_whitespace() {
            let is_defined = self.session.defined_words().any(|defined| defined == written);
            match self.session.program().describe(written)?.filter(|_| !is_defined) {
                Some(description) => print(&format!("{}\n", description.trim_end()))?,
                None => self.show_type(written)?,
            }
        }
        Ok(())
    }

    fn interface(&mut self, module: &str) -> Result<()> {
        let module = self.module_or_main(module);
        let text = self.session.program().describe_module(&module).ok_or_else(|| not_loaded(&module))?;
        print(&format!("{}\n", text.trim_end()))
    }

    fn show(&mut self, module: &str) -> Result<()> {
        let module = self.module_or_main(module);
        let on_disk = || {
            std::fs::read(self.session.find(&path(&module))?)
                .ok()
                .filter(|bytes| !bytes.starts_with(&bytecode_spec::MAGIC))
        };
        let text = on_disk()
            .map(|bytes| bytecode_spec::decode_text(&bytes))
            .or_else(|| self.session.program().text_of(&module));
        print(&format!("{}\n", text.ok_or_else(|| not_loaded(&module))?.trim_end()))
    }

    fn module_or_main(&self, module: &str) -> String {
        if module.is_empty() { self.session.name() } else { module.into() }
    }

    fn modules(&mut self, _: &str) -> Result<()> {
        let modules = self.session.modules();
        let width = modules.iter().map(|module| module.0.chars().count()).max().unwrap_or(0);
        let place = |file: Option<&Path>| file.map_or("(built in)".into(), |file| file.display().to_string());
        print(
            &modules
                .iter()
                .map(|&(name, file)| format!("{name:<width$}  {}\n", place(file)))
                .collect::<String>(),
        )
    }
}

fn not_loaded(module: &str) -> Failure {
    Failure::usage(format_args!("there is no Curry module `{module}` in the program or the library"))
}

/// A path as it is typed: perhaps in quotes, or starting at `~`.
pub fn path(text: &str) -> PathBuf {
    let text =
        ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text);
    match (Path::new(text).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

fn help() -> Result<()> {
    let entries = [
        ("EXPR", "print the answers; Ctrl-C stops the search"),
        ("EXPR where x, y free", "with the bindings of x and y"),
        ("let f x = EXPR", "define something until the next :load or :reload"),
        (":{ ... :}", "enter several lines"),
    ];
    let entries = entries.map(|(usage, meaning)| (usage.to_owned(), meaning));
    let commands =
        COMMANDS.iter().map(|command| (format!(":{} {}", command.name, command.usage), command.meaning));
    let rows: String = entries
        .into_iter()
        .chain(commands)
        .map(|(usage, meaning)| format!("{usage:<22} {meaning}\n"))
        .collect();
    print(&(rows + "Commands may be cut short, as in :l, :r, :t and :q. Tab completes names.\n"))
}
