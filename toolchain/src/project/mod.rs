//! From a file of any kind and a goal to something that the machine runs.

mod input;
mod outputs;

use std::path::{Path, PathBuf};

use bytecode_spec::{Function, FunctionFlags, FunctionId, Goal, GoalFlags, Image, Module};
use compiler::{Compiler, Diagnostic, Language, Semantics, WarningOptions};
use vm::Program;

pub(crate) use self::input::is_curry_module;
pub use self::input::{CURRY_SUFFIXES, Input, is_plural, placed};
use crate::package::{Package, known};
use crate::{Error, Host, Result, host};

/// How programs are found and compiled. To its folders it adds `CURRYPATH` and the package around a file.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Loader {
    /// The language of Curry files.
    pub language: Option<Language>,
    /// The semantics of `.plural` files.
    pub semantics: Option<Semantics>,
    /// The level of optimisation.
    pub optimisation: Option<u8>,
    /// Folders of source modules.
    pub source_folders: Vec<PathBuf>,
    /// Folders of `.cbc` modules.
    pub module_folders: Vec<PathBuf>,
    /// Runs `currypp` on a file and its text. Without it, integrated code is refused and no program is started.
    pub translator: Option<compiler::Translator>,
}

/// A program with its goal.
#[non_exhaustive]
pub struct Loaded {
    /// What a machine runs.
    pub program: Program,
    /// What it was compiled from, unless it was given as assembly or bytecode.
    pub source: Option<compiler::Program>,
}

impl Loader {
    /// A program whose goal is `goal` or the default of `file`. Without a file, the goal sees the Prelude.
    pub fn program(&self, file: Option<&Path>, goal: Option<&str>, host: &dyn Host) -> Result<Loaded> {
        let program = match (stored_file(file), goal) {
            (None, _) => return self.with_goal(self.source(file, host)?, goal),
            (Some((file, Input::Bytecode)), None) => Program::open(file)?,
            (Some((file, input)), _) => {
                join(self.stored(file, input, goal, host)?)?.with_folder(folder_of(file))
            }
        };
        Ok(Loaded { program: self.with_imports(program), source: None })
    }

    /// As [`Loader::program`], as if the source file `file` held `text`.
    pub fn program_from_text(
        &self,
        file: &Path,
        text: &str,
        goal: Option<&str>,
        host: &dyn Host,
    ) -> Result<Loaded> {
        self.with_goal(self.compile(file, host, |compiler| compiler.load_text(file, text))?, goal)
    }

    /// Compiles a source file, or without one the Prelude's scope.
    pub fn source(&self, file: Option<&Path>, host: &dyn Host) -> Result<compiler::Program> {
        let Some(file) = file else {
            host.will_compile();
            return Ok(self.compiler().load_prelude()?);
        };
        self.compile(file, host, |compiler| compiler.load(file))
    }

    /// Compiles a source file for testing. Its properties are the real ones, even if it comes with stubs.
    pub fn tested(&self, file: &Path, host: &dyn Host) -> Result<compiler::Program> {
        self.compile(file, host, |compiler| {
            compiler.clone().pinned(&["Test.Prop", "Test.Prop.Types"]).load(file)
        })
    }

    /// A program in which a host can call every export of `source`.
    pub fn exports(&self, source: &compiler::Program) -> Result<Program> {
        Ok(self.with_imports(Program::from_bytes(source.link(None)?)?))
    }

    /// A program that runs `goal`, or the default goal, over `source`.
    pub fn goal(&self, source: &compiler::Program, goal: Option<&str>) -> Result<Program> {
        Ok(self.with_imports(join(source.runnable(goal)?)?))
    }

    /// A program that runs `goal` over `stored`, which was loaded from `file`. That may have changed since.
    pub fn stored_goal(&self, file: &Path, stored: &Program, goal: &str) -> Result<Program> {
        let modules = self.over_bytecode(file, stored.bytes().to_vec(), goal, &())?;
        Ok(self.with_imports(join(modules)?.with_folder(folder_of(file))))
    }

    /// The errors and warnings about a file of any kind, and about its package.
    pub fn check(&self, file: &Path, warnings: WarningOptions) -> Vec<Diagnostic> {
        let checked = match Input::of(file) {
            Input::Source => self.compiler_for(Some(file)).map(|(compiler, about_package)| {
                let checked = compiler.warning_options(warnings).check(file);
                [about_package, checked.unwrap_or_else(|error| error.diagnostics().to_vec())].concat()
            }),
            stored => stored.verified_bytes(file).map(|_| vec![]),
        };
        checked.unwrap_or_else(|error| match error {
            Error::Refused(faults) => faults,
            other => vec![Diagnostic::about_file(&file.to_string_lossy(), other.to_string())],
        })
    }

    /// A compiler that knows no package.
    pub fn compiler(&self) -> Compiler {
        let mut compiler = Compiler::new(stdlib::LIBRARY).adviser(known::advice).translator(self.translator);
        if let Some(language) = self.language {
            compiler = compiler.language(language);
        }
        if let Some(semantics) = self.semantics {
            compiler = compiler.semantics(semantics);
        }
        if let Some(level) = self.optimisation {
            compiler = compiler.optimise(level);
        }
        if let Some(folder) = compiler::cache_folder() {
            compiler = compiler.cache(folder);
        }
        let curry_path = std::env::var_os("CURRYPATH");
        let curry_path = curry_path.iter().flat_map(std::env::split_paths);
        let curry_path = curry_path.filter(|folder| !folder.as_os_str().is_empty());
        self.source_folders.iter().cloned().chain(curry_path).fold(compiler, Compiler::include)
    }

    /// A compiler that also knows the package around `file`, and the warnings about that package.
    pub fn compiler_for(&self, file: Option<&Path>) -> Result<(Compiler, Vec<Diagnostic>)> {
        let Some(package) = Package::around(file)? else { return Ok((self.compiler(), vec![])) };
        package.configure(self.compiler())
    }

    fn compile(
        &self,
        file: &Path,
        host: &dyn Host,
        load: impl FnOnce(&Compiler) -> std::result::Result<compiler::Program, compiler::Error>,
    ) -> Result<compiler::Program> {
        host.will_compile();
        let (compiler, about_package) = self.compiler_for(Some(file))?;
        host::warn(host, &about_package);
        let program = load(&compiler)?;
        // Other warnings are left to `check`, but these say that the answers are open to dispute.
        if is_plural(file) && self.semantics.is_none_or(|semantics| semantics == Semantics::Declared) {
            host::warn(host, program.warnings());
        }
        Ok(program)
    }

    fn with_goal(&self, source: compiler::Program, goal: Option<&str>) -> Result<Loaded> {
        let program = self.goal(&source, goal)?;
        Ok(Loaded { program, source: Some(source) })
    }

    /// Lets `program` find the modules that it lacks.
    pub(crate) fn with_imports(&self, program: Program) -> Program {
        self.module_folders.iter().fold(program.with_library(stdlib::bytecode), Program::with_folder)
    }

    /// The modules of a goal over assembly or bytecode; the first holds the goal.
    fn stored(&self, file: &Path, input: Input, goal: Option<&str>, host: &dyn Host) -> Result<Vec<Vec<u8>>> {
        let bytes = input.verified_bytes(file)?;
        let Some(goal) = goal else { return Ok(vec![bytes]) };
        self.over_bytecode(file, bytes, goal, host)
    }

    fn over_bytecode(
        &self,
        file: &Path,
        bytes: Vec<u8>,
        goal: &str,
        host: &dyn Host,
    ) -> Result<Vec<Vec<u8>>> {
        let image = Image::open(&bytes[..])?;
        if let Some(module) = goal_without_compiler(&image, goal.trim())? {
            return Ok(vec![module]);
        }
        host.will_compile();
        let mut modules = self.compiler().load_stored(file, &bytes)?.runnable(Some(goal))?;
        modules.push(bytes);
        Ok(modules)
    }
}

/// `file` and its kind, if it is assembly or bytecode.
fn stored_file(file: Option<&Path>) -> Option<(&Path, Input)> {
    file.map(|file| (file, Input::of(file))).filter(|(_, input)| *input != Input::Source)
}

/// A module for `goal` if that merely names an export without arguments.
fn goal_without_compiler(image: &Image<&[u8]>, goal: &str) -> Result<Option<Vec<u8>>> {
    let Some(id) = image.find_export(image.name(), goal)? else { return Ok(None) };
    let head = image.function(id)?;
    let is_value = image.signature(id)?.len() == 1 || image.interface()?.is_none();
    if !is_value || head.arity > head.flags.contains(FunctionFlags::ACTION).into() {
        return Ok(None);
    }
    let function =
        Function { name: head.name, arity: head.arity, flags: head.flags, signature: Vec::new(), body: None };
    let flags = image.goal()?.map_or(GoalFlags::empty(), |stored| stored.flags);
    let goal = Some(Goal { function: FunctionId(0), variables: Vec::new(), flags });
    let module = Module { name: "goal".into(), functions: vec![function], goal, ..Module::default() };
    Ok(Some(bytecode_spec::link(vec![module], &[image.bytes()])?.to_bytes()?))
}

/// The program of the first module, with the others for its imports.
pub fn join(modules: Vec<Vec<u8>>) -> Result<Program> {
    let mut modules = modules.into_iter().map(Program::from_bytes);
    let main = modules.next().ok_or_else(|| Error::BadProgram("the program has no modules".into()))??;
    modules.try_fold(main, |main, module| Ok(main.with_module(module?)))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
