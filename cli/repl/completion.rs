//! What the Tab key offers: commands, names, modules, files and options.

use std::path::{Path, PathBuf};

use rustyline::completion::{Completer, Pair};
use rustyline::{Context, Helper};
use toolchain::session::Session;
use toolchain::{CURRY_SUFFIXES, Input};

use super::commands::{Argument, COMMANDS, parse};
use super::settings::OPTIONS;

#[derive(Default)]
pub struct Completion {
    version: u64,
    names: Vec<String>,
    library: Vec<&'static str>,
    folders: Vec<PathBuf>,
}

impl Completion {
    pub fn update(&mut self, session: &Session) {
        if self.version != session.version() {
            let mut names = session.program().names_in_scope();
            names.extend(session.defined_words().map(String::from));
            let library = session.loader().compiler().library_modules().collect();
            *self = Completion { version: session.version(), names, library, folders: session.folders() };
        }
    }

    /// Where the word that `line` ends in starts, and what it may become.
    fn candidates(&self, line: &str) -> (usize, Vec<String>) {
        let last_word = |is_part: fn(char) -> bool| &line[line.trim_end_matches(is_part).len()..];
        let name = last_word(|c| c.is_alphanumeric() || "_'.".contains(c));
        let word = last_word(|c| !c.is_whitespace());
        let (typed, mut all): (&str, Vec<String>) = match parse(line) {
            Some((command, ..)) if word.len() == line.trim_start().len() && command != "!" => {
                (word, COMMANDS.iter().map(|command| format!(":{} ", command.name)).collect())
            }
            Some((_, Some(command), rest)) if command.argument != Argument::Expression => {
                match command.argument {
                    Argument::Module => (word, self.modules(word)),
                    Argument::Program => (&line[line.trim_end().len() - rest.len()..], self.programs(rest)),
                    Argument::File => (word, files(Path::new(""), word)),
                    Argument::Option => (word, OPTIONS.map(String::from).to_vec()),
                    _ => (word, Vec::new()),
                }
            }
            None if line.starts_with("import ") => (word, self.modules(word)),
            // After a dot that follows no module's name, a new name starts.
            _ if name.starts_with(char::is_uppercase) => (name, self.names.clone()),
            _ => (name.rsplit('.').next().unwrap_or(name), self.names.clone()),
        };
        let typed = typed.trim_start();
        all.retain(|candidate| candidate.starts_with(typed));
        all.sort_unstable();
        all.dedup();
        (line.len() - typed.len(), all)
    }

    fn modules(&self, typed: &str) -> Vec<String> {
        let found = self.folders.iter().flat_map(|folder| files(folder, &typed.replace('.', "/")));
        let module = |file: String| {
            let stem = CURRY_SUFFIXES.iter().find_map(|suffix| file.strip_suffix(suffix)?.strip_suffix('.'));
            let stem = stem.or(file.ends_with('/').then_some(&file))?;
            stem.starts_with(char::is_uppercase).then(|| stem.replace('/', "."))
        };
        found.filter_map(module).chain(self.library.iter().map(|&module| module.into())).collect()
    }

    /// Files here, or failing that modules.
    fn programs(&self, typed: &str) -> Vec<String> {
        let is_program = |file: &String| {
            file.ends_with('/')
                || file
                    .rsplit_once('.')
                    .is_some_and(|parts| Input::suffixes().any(|(suffix, _)| suffix == parts.1))
        };
        let programs: Vec<String> = files(Path::new(""), typed).into_iter().filter(is_program).collect();
        if programs.is_empty() { self.modules(typed) } else { programs }
    }
}

/// The paths below `root` that start with `typed`, those of folders with a final slash.
fn files(root: &Path, typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = Path::new(".").join(root).join(folder).read_dir().into_iter().flatten().flatten();
    let path = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let is_wanted = name.starts_with(start) && (start.starts_with('.') || !name.starts_with('.'));
        is_wanted.then(|| format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    };
    entries.filter_map(path).collect()
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, candidates) = self.candidates(&line[..position]);
        Ok((
            start,
            candidates.into_iter().map(|text| Pair { display: text.clone(), replacement: text }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}

impl rustyline::validate::Validator for Completion {}

impl Helper for Completion {}
