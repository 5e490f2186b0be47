//! From a file of any kind and a goal to something that the machine runs.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use bytecode_spec::{Function, FunctionFlags, FunctionId, Goal, GoalFlags, Image, MAGIC, Module};
use compiler::{Compiler, Diagnostic, Language, Semantics};
use vm::Program;

use crate::failure::{Failure, REFUSED, Result, render, tell};
use crate::options::SemanticsFlag;
use crate::package::{self, Package};
use crate::supervisor;

/// The kinds of input file.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    /// Anything that the compiler reads.
    Source,
    Assembly,
    Bytecode,
}

impl Input {
    pub fn of(file: &Path) -> Input {
        let starts_as_bytecode = || {
            let mut start = [0; MAGIC.len()];
            // Looking into a pipe would consume it.
            file.is_file()
                && std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == MAGIC
        };
        match () {
            _ if has_suffix(file, "cbc") || starts_as_bytecode() => Input::Bytecode,
            _ if has_suffix(file, "casm") => Input::Assembly,
            _ => Input::Source,
        }
    }

    /// The bytecode that a file which is not source holds or describes, with every function verified.
    pub fn verified_bytes(self, file: &Path) -> std::result::Result<Vec<u8>, Box<Diagnostic>> {
        let fault = |message: String| Diagnostic::about_file(&file.to_string_lossy(), message);
        let bytes = std::fs::read(file).map_err(|error| fault(format!("cannot read the file: {error}")))?;
        if self == Input::Bytecode {
            Module::from_bytes(&bytes).map_err(|error| fault(error.to_string()))?;
            return Ok(bytes);
        }
        let text = bytecode_spec::decode_text(&bytes);
        assembler::assemble(&text).map_err(|error| {
            let mut diagnostic = Box::new(fault(error.message));
            (diagnostic.line, diagnostic.column, diagnostic.width) =
                (error.line as u32, error.column as u32, 1);
            diagnostic.source_line = text.lines().nth(error.line - 1).map(str::to_owned);
            diagnostic
        })
    }
}

/// What the command line says about finding and compiling programs.
#[derive(Clone, Default)]
pub struct Loader {
    pub language: Option<Language>,
    pub semantics: Option<SemanticsFlag>,
    pub optimisation: Option<u8>,
    pub source_folders: Vec<PathBuf>,
    pub module_folders: Vec<PathBuf>,
}

impl Loader {
    /// A program whose goal is `goal` or the default of `file`. Without a file, the goal sees the Prelude.
    /// With it comes its source, if it has any.
    pub fn program(
        &self,
        file: Option<&Path>,
        goal: Option<&str>,
    ) -> Result<(Program, Option<compiler::Program>)> {
        if self.semantics.is_some() && !file.is_some_and(is_plural) {
            tell("warning: --semantics applies only to .plural files, and is ignored");
        }
        let mut source = None;
        let program = match (file.map(|file| (file, Input::of(file))), goal) {
            (Some((file, Input::Bytecode)), None) => Program::open(file)?,
            (Some((file, input @ (Input::Bytecode | Input::Assembly))), _) => {
                join(self.stored(file, input, goal)?)?.with_folder(folder_of(file))
            }
            _ => join(source.insert(self.source(file)?).runnable(goal)?)?,
        };
        Ok((
            self.module_folders.iter().fold(program.with_library(stdlib::bytecode), Program::with_folder),
            source,
        ))
    }

    pub fn compiler(&self) -> Compiler {
        let mut compiler = Compiler::new(stdlib::LIBRARY);
        if let Some(language) = self.language {
            compiler = compiler.language(language);
        }
        if let Some(SemanticsFlag::One(semantics)) = self.semantics {
            compiler = compiler.semantics(semantics);
        }
        if let Some(level) = self.optimisation {
            compiler = compiler.optimise(level);
        }
        if let Some(folder) = compiler::cache_folder() {
            compiler = compiler.cache(folder);
        }
        let curry_path = std::env::var_os("CURRYPATH").unwrap_or_default();
        let curry_path = std::env::split_paths(&curry_path).filter(|folder| !folder.as_os_str().is_empty());
        self.source_folders.iter().cloned().chain(curry_path).fold(compiler, Compiler::include)
    }

    /// A compiler that also knows the package around `file`, and the warnings about that package.
    pub fn compiler_for(&self, file: Option<&Path>) -> package::Read<(Compiler, Vec<Diagnostic>)> {
        let Some(package) = Package::around(file)? else { return Ok((self.compiler(), vec![])) };
        let (folders, warnings) = package.search_path()?;
        Ok((folders.into_iter().fold(self.compiler(), Compiler::include), warnings))
    }

    /// Compiles a source file, or without one the Prelude's scope.
    pub fn source(&self, file: Option<&Path>) -> Result<compiler::Program> {
        supervisor::start();
        let Some(file) = file else { return Ok(self.compiler().load_prelude()?) };
        let is_declared = match self.semantics {
            Some(SemanticsFlag::All) => return Err(Failure::usage("only `cvm run` takes --semantics all")),
            Some(SemanticsFlag::One(semantics)) => semantics == Semantics::Declared,
            None => true,
        };
        let (compiler, about_package) = self.compiler_for(Some(file))?;
        if !about_package.is_empty() {
            tell(render(&about_package));
        }
        let program = compiler.load(file)?;
        // Other warnings are left to `cvm check`, but these say that the answers are open to dispute.
        if is_plural(file) && is_declared && !program.warnings().is_empty() {
            tell(render(program.warnings()));
        }
        Ok(program)
    }

    /// The modules of a goal over assembly or bytecode; the first holds the goal.
    pub fn stored(&self, file: &Path, input: Input, goal: Option<&str>) -> Result<Vec<Vec<u8>>> {
        let bytes = input.verified_bytes(file).map_err(|fault| Failure::plain(REFUSED, render(&[*fault])))?;
        let Some(goal) = goal else { return Ok(vec![bytes]) };
        let image = Image::open(&bytes[..])?;
        if let Some(module) = goal_without_compiler(&image, goal.trim())? {
            return Ok(vec![module]);
        }
        supervisor::start();
        let mut modules = self.compiler().load_stored(file, &bytes)?.runnable(Some(goal))?;
        modules.push(bytes);
        Ok(modules)
    }

    /// Adds every module that `modules` import, found as the machine would find it beside `file`.
    pub fn add_imports(&self, file: &Path, modules: &mut Vec<Vec<u8>>) -> Result<()> {
        let mut known = HashSet::new();
        for module in modules.iter() {
            known.insert(Image::open(module)?.name().to_owned());
        }
        let mut next = 0;
        while let Some(module) = modules.get(next) {
            let image = Image::open(module)?;
            let mut wanted: Vec<String> = image.imports()?.into_iter().map(|import| import.module).collect();
            for id in (0..image.function_count() as u32).map(FunctionId) {
                wanted.extend(
                    Some(image.function(id)?).filter(|head| head.imported).map(|head| head.name.module),
                );
            }
            for name in wanted.into_iter().filter(|name| known.insert(name.clone())) {
                modules.push(self.find_module(folder_of(file), &name)?);
            }
            next += 1;
        }
        Ok(())
    }

    fn find_module(&self, beside: &Path, name: &str) -> Result<Vec<u8>> {
        let folders = [beside].into_iter().chain(self.module_folders.iter().map(PathBuf::as_path));
        let mut files = folders.map(|folder| folder.join(format!("{name}.cbc")));
        match files.find(|file| !name.contains(['/', '\\']) && file.is_file()) {
            Some(file) => Ok(self.stored(&file, Input::Bytecode, None)?.remove(0)),
            None => stdlib::bytecode(name).map(<[u8]>::to_vec).ok_or_else(|| {
                Failure::new(REFUSED, format_args!("module {name} is missing"))
                    .hint(format_args!("name the folder of {name}.cbc with -L"))
            }),
        }
    }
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
    let main = modules.next().ok_or_else(|| Failure::new(REFUSED, "the program has no modules"))??;
    modules.try_fold(main, |main, module| Ok(main.with_module(module?)))
}

pub fn is_plural(file: &Path) -> bool {
    has_suffix(file, "plural")
}

fn has_suffix(file: &Path, suffix: &str) -> bool {
    file.extension().is_some_and(|found| found.eq_ignore_ascii_case(suffix))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
