//! What is loaded and defined at a prompt. A change that fails leaves all of it as it was.

pub mod entry;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use compiler::instrument::Probes;
use compiler::{Diagnostic, Program};

use self::entry::code_of;
use crate::debug::{self, Debuggee};
use crate::project::join;
use crate::{Error, Host, Input, Loader, Result, host};

/// The empty main module that imports the added ones when no file is loaded.
const STAND_IN: &str = "Prompt.curry";

/// A main module, further modules in scope, and definitions, against which goals are compiled.
pub struct Session {
    host: Arc<dyn Host>,
    sources: Sources,
    program: Arc<Program>,
    /// The bytecode of a main module that is not source.
    stored: Option<Vec<u8>>,
    /// Each is a `let` without its `in`. They stand in front of every goal, so they are evaluated anew.
    definitions: Vec<String>,
    version: u64,
}

#[derive(Clone)]
struct Sources {
    loader: Loader,
    file: Option<PathBuf>,
    /// The modules that are in scope beside the main one.
    added: Vec<String>,
    /// The file that was last asked for, if it was refused. It is what `:reload` and `:edit` then mean.
    refused: Option<PathBuf>,
}

impl Session {
    /// Starts with the Prelude.
    pub fn new(loader: Loader, host: Arc<dyn Host>) -> Result<Session> {
        let sources = Sources { loader, file: None, added: Vec::new(), refused: None };
        let (program, stored) = sources.compile(&*host)?;
        Ok(Session { host, sources, program: program.into(), stored, definitions: Vec::new(), version: 1 })
    }

    /// What the prompt shows.
    pub fn name(&self) -> String {
        match &self.sources.file {
            Some(file) if self.stored.is_some() => {
                file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
            }
            Some(_) => self.program.name().unwrap_or("Main").into(),
            None => self.sources.added.last().map_or("Prelude", String::as_str).into(),
        }
    }

    /// Counts the changes, for those who keep what they have learnt about it.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// What is loaded, without the definitions.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The loaded modules by name, each with its file unless it is built in.
    pub fn modules(&self) -> Vec<(&str, Option<&Path>)> {
        let mut modules = self.program.modules();
        modules.retain(|(_, file)| *file != Some(Path::new(STAND_IN)));
        modules.sort_unstable();
        modules
    }

    /// How its files are found and compiled.
    pub fn loader(&self) -> &Loader {
        &self.sources.loader
    }

    /// The file that the user is working on.
    pub fn current_file(&self) -> Option<&Path> {
        self.sources.refused.as_deref().or(self.sources.file.as_deref())
    }

    /// Whether the main module is neither assembly nor bytecode.
    pub fn is_source(&self) -> bool {
        self.stored.is_none()
    }

    /// Makes a file, or a module on the path or in the library, the main module.
    pub fn load(&mut self, name: &Path) -> Result<()> {
        let text = name.to_string_lossy();
        let (file, added) = match self.find(name) {
            Some(file) => (Some(file), Vec::new()),
            None if self.loader().compiler().library_modules().any(|module| module == text) => {
                (None, Vec::from_iter((text != "Prelude").then(|| text.into_owned())))
            }
            None => return Err(Error::BadProgram(format!("there is no file or module `{text}`"))),
        };
        self.sources.refused.clone_from(&file);
        self.replace(Sources { file, added, ..self.sources.clone() })
    }

    /// Compiles the current file again, and forgets the definitions.
    pub fn reload(&mut self) -> Result<()> {
        match self.sources.refused.clone() {
            Some(file) if Some(&file) != self.sources.file.as_ref() => self.load(&file),
            _ => self.replace(self.sources.clone()),
        }
    }

    fn replace(&mut self, sources: Sources) -> Result<()> {
        self.change(Sources { refused: None, ..sources })?;
        self.definitions.clear();
        host::warn(&*self.host, self.program.warnings());
        Ok(())
    }

    /// Brings more modules into scope.
    pub fn add(&mut self, modules: &[&str]) -> Result<()> {
        if !self.program.is_curry() {
            return Err(Error::Unable("modules can be added only to a program in Curry".into()));
        }
        let mut sources = self.sources.clone();
        for &module in modules {
            let is_built_in = self.loader().compiler().library_modules().any(|known| known == module);
            let module = module.strip_suffix(".curry").unwrap_or(module);
            if !is_built_in && self.find(Path::new(module)).is_none() {
                return Err(Error::BadProgram(format!("there is no module `{module}`")));
            }
            if sources.added.iter().all(|added| added != module) && self.program.name() != Some(module) {
                sources.added.push(module.into());
            }
        }
        self.change(sources)
    }

    /// Compiles everything again, with other settings.
    pub fn change_loader(&mut self, change: impl FnOnce(&mut Loader)) -> Result<()> {
        let mut sources = self.sources.clone();
        change(&mut sources.loader);
        self.change(sources)
    }

    fn change(&mut self, sources: Sources) -> Result<()> {
        let wanted = sources.clone();
        let its_host = Arc::clone(&self.host);
        let (program, stored) = host::perform(&*self.host, move || wanted.compile(&*its_host))??;
        self.program = program.into();
        self.stored = stored;
        self.sources = sources;
        self.version += 1;
        Ok(())
    }

    /// Keeps what is loaded where it is, after the process has left `folder` for another.
    pub fn leave_folder(&mut self, folder: &Path) {
        let Sources { loader, file, refused, .. } = &mut self.sources;
        let paths = file
            .iter_mut()
            .chain(refused)
            .chain(&mut loader.source_folders)
            .chain(&mut loader.module_folders);
        paths.for_each(|path| *path = folder.join(&path));
        self.version += 1;
    }

    /// The folders that modules are looked for in.
    pub fn folders(&self) -> Vec<PathBuf> {
        let beside = self.sources.file.as_deref().and_then(Path::parent).map(Path::to_owned);
        let in_package = self.loader().compiler_for(self.sources.file.as_deref());
        let compiler = in_package.map_or_else(|_| self.loader().compiler(), |found| found.0);
        [PathBuf::new()].into_iter().chain(beside).chain(compiler.folders().map(Path::to_owned)).collect()
    }

    /// The file that a path with or without its suffix, or the name of a module, stands for.
    pub fn find(&self, name: &Path) -> Option<PathBuf> {
        let text = name.to_string_lossy();
        let stems = [text.to_string(), text.replace('.', "/")];
        let with_suffix = stems
            .iter()
            .flat_map(|stem| Input::suffixes().map(move |(suffix, _)| format!("{stem}.{suffix}")));
        let names: Vec<String> = with_suffix.chain([text.to_string()]).collect();
        self.folders()
            .iter()
            .flat_map(|folder| names.iter().map(|name| folder.join(name)))
            .find(|file| file.is_file())
    }

    /// Takes `entry` as a definition, with or without its `let`, if it is one.
    pub fn define(&mut self, entry: &str) -> Result<bool> {
        let code: Vec<String> = entry.lines().map(code_of).collect();
        let words: Vec<&str> = code.iter().flat_map(|line| line.split_whitespace()).collect();
        let has_let = words.first() == Some(&"let");
        if !self.program.is_curry() || !(has_let || words.contains(&"=")) || self.type_of(entry).is_ok() {
            return Ok(false);
        }
        let definition = if has_let { entry.into() } else { format!("let\n{entry}").replace('\n', "\n ") };
        let checked = self.about(&format!("{definition}\n in ()"), |program, goal| program.type_of(goal));
        match checked {
            Ok(_) => {
                self.definitions.push(definition);
                self.version += 1;
                Ok(true)
            }
            Err(error) if has_let && !words.contains(&"in") => Err(error),
            Err(_) => Ok(false),
        }
    }

    /// The words of the definitions, which include the names that they define.
    pub fn defined_words(&self) -> impl Iterator<Item = &str> {
        self.definitions.iter().filter_map(|definition| definition.split_whitespace().nth(1))
    }

    /// The type of `expression`, as text.
    pub fn type_of(&self, expression: &str) -> Result<String> {
        self.about(expression, |program, goal| program.type_of(goal))
    }

    /// A program whose goal is `expression`.
    pub fn runnable(&self, expression: &str) -> Result<vm::Program> {
        let mut modules = self.about(expression, |program, goal| program.runnable(Some(goal)))?;
        modules.extend(self.stored.clone());
        let beside = self.sources.file.as_deref().and_then(Path::parent).filter(|_| self.stored.is_some());
        let program = beside.into_iter().fold(join(modules)?, vm::Program::with_folder);
        Ok(self.loader().with_imports(program))
    }

    /// The same for the debugger.
    pub fn debuggee(&self, expression: &str) -> Result<Debuggee> {
        self.sources.file.as_deref().map_or(Ok(()), debug::check_input)?;
        let traced = self.about(expression, |program, goal| program.traced(Some(goal), Probes::Calls))?;
        Ok(Debuggee { traced, goal: expression.into() })
    }

    /// The same as one `.cbc` file.
    pub fn linked(&self, expression: &str) -> Result<Vec<u8>> {
        self.about(expression, |program, goal| program.link(Some(goal)))
    }

    /// `expression` in the scope of the definitions.
    pub fn goal(&self, expression: &str) -> String {
        self.definitions.iter().map(|definition| format!("{definition}\n in\n")).collect::<String>()
            + expression
    }

    /// Compiles the goal for `expression`. Faults are placed as if that stood alone.
    fn about<T: Send + 'static>(
        &self,
        expression: &str,
        compile: fn(&Program, &str) -> std::result::Result<T, compiler::Error>,
    ) -> Result<T> {
        let before = self.goal("").lines().count() as u32;
        let program = Arc::clone(&self.program);
        let goal = self.goal(expression);
        host::perform(&*self.host, move || compile(&program, &goal))?.map_err(|error| {
            let moved = |fault: &Diagnostic| {
                let mut fault = fault.clone();
                if fault.file == "<goal>" && fault.line > before {
                    fault.line -= before;
                }
                fault
            };
            Error::Refused(error.diagnostics().iter().map(moved).collect())
        })
    }
}

impl Sources {
    fn compile(&self, host: &dyn Host) -> Result<(Program, Option<Vec<u8>>)> {
        let (compiler, about_package) = self.loader.compiler_for(self.file.as_deref())?;
        host::warn(host, &about_package);
        let compiler = compiler.warnings(true);
        let compiler =
            self.added.iter().fold(compiler, |compiler, module| compiler.with_module_in_scope(module));
        let compiler = if self.added.is_empty() { compiler } else { compiler.include("") };
        Ok(match self.file.as_deref().map(|file| (file, Input::of(file))) {
            None if self.added.is_empty() => (compiler.load_prelude()?, None),
            // Modules that are not built in are compiled only as the imports of one.
            None => (compiler.load_text(STAND_IN, "")?, None),
            Some((file, Input::Source)) => (compiler.load(file)?, None),
            Some((file, input)) => {
                let bytes = input.verified_bytes(file)?;
                (compiler.load_stored(file, &bytes)?, Some(bytes))
            }
        })
    }
}
