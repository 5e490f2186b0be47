//! `cvm compile`: bytecode files, or a stage of the compiler as text.

use std::path::{Path, PathBuf};

use bytecode_spec::{Image, link};
use compiler::Stage;

use crate::failure::{ERROR, Failure, Result, print};
use crate::load::{Input, Loader};
use crate::options::{command_with_loader, one_of};
use crate::{output, supervisor};

command_with_loader! {
    /// Compile a program to bytecode, or show a stage of the compiler.
    #[argh(
        subcommand,
        name = "compile",
        help_triggers("-h", "--help"),
        example = "cvm compile Queens.curry -o queens.cbc
cvm compile Queens.curry -e 'queens 10' -o ten.cbc
cvm compile Main.curry --separate -o build
cvm compile Queens.curry --emit flat",
        error_code(1, "Wrong usage, or the output could not be written."),
        error_code(3, "The program was refused.")
    )]
    pub struct Compile {
        #[argh(positional, arg_name = "FILE")]
        file: Option<PathBuf>,
        /// store this expression as the goal; without it, every export is kept
        #[argh(option, short = 'e', arg_name = "EXPR")]
        eval: Option<String>,
        /// the file to write (default: FILE with the suffix .cbc), or the folder for --separate
        #[argh(option, short = 'o', arg_name = "PATH")]
        output: Option<PathBuf>,
        /// write one file for each module
        #[argh(switch)]
        separate: bool,
        /// print a stage: flat, uniform or casm
        #[argh(option, arg_name = "STAGE", from_str_fn(emit))]
        emit: Option<Emit>,
    }
}

#[derive(Clone, Copy)]
enum Emit {
    Stage(Stage),
    Assembly,
}

fn emit(text: &str) -> std::result::Result<Emit, String> {
    one_of(
        text,
        &[
            ("flat", Emit::Stage(Stage::Flat)),
            ("uniform", Emit::Stage(Stage::Uniform)),
            ("casm", Emit::Assembly),
        ],
    )
}

impl Compile {
    pub fn execute(self) -> Result<()> {
        supervisor::start();
        let file = self.file.as_deref();
        let job = Job { loader: self.loader(), file, goal: self.eval.as_deref() };
        match (self.emit, self.separate, self.output.clone()) {
            _ if file.is_none() && job.goal.is_none() => Err(Failure::usage("name a file to compile")),
            (Some(_), true, _) => Err(Failure::usage("choose one of --emit and --separate")),
            (Some(emit), false, None) => print(&job.text(emit)?),
            (Some(emit), false, Some(path)) => job.write(&path, job.text(emit)?.as_bytes()),
            (None, true, None) => Err(Failure::usage("--separate needs -o DIR")),
            (None, true, Some(folder)) => {
                let modules = job.separate()?;
                std::fs::create_dir_all(&folder).map_err(|error| cannot_write(&folder, error))?;
                modules
                    .iter()
                    .try_for_each(|(name, bytes)| job.write(&folder.join(format!("{name}.cbc")), bytes))
            }
            (None, false, path) => {
                let path = path.or_else(|| Some(file?.with_extension("cbc")));
                job.write(&path.ok_or_else(|| Failure::usage("name the output with -o"))?, &job.linked()?)
            }
        }
    }
}

struct Job<'a> {
    loader: Loader,
    file: Option<&'a Path>,
    goal: Option<&'a str>,
}

impl Job<'_> {
    fn text(&self, emit: Emit) -> Result<String> {
        match (emit, self.stored_file()) {
            (Emit::Stage(stage), None) => Ok(self.loader.source(self.file)?.emit(stage, self.goal)?),
            (Emit::Stage(_), Some(_)) => {
                Err(Failure::usage("assembly and bytecode can be emitted only as casm"))
            }
            (Emit::Assembly, None) => {
                Ok(assembler::disassemble(&self.loader.source(self.file)?.main_module(self.goal)?)?)
            }
            (Emit::Assembly, Some((file, input))) => {
                Ok(assembler::disassemble(&self.loader.stored(file, input, self.goal)?[0])?)
            }
        }
    }

    fn linked(&self) -> Result<Vec<u8>> {
        match self.stored_modules()? {
            Some(modules) => {
                Ok(link(vec![], &modules.iter().map(Vec::as_slice).collect::<Vec<_>>())?.to_bytes()?)
            }
            None => Ok(self.loader.source(self.file)?.link(self.goal)?),
        }
    }

    fn separate(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let named = |bytes: Vec<u8>| match Image::open(&bytes)?.name().to_owned() {
            name if name.contains(['/', '\\']) => {
                Err(Failure::usage(format_args!("no file can be named after module {name}")))
            }
            name => Ok((name, bytes)),
        };
        match self.stored_modules()? {
            Some(modules) => modules.into_iter().map(named).collect(),
            None => Ok(self.loader.source(self.file)?.separate(self.goal)?),
        }
    }

    fn stored_file(&self) -> Option<(&Path, Input)> {
        self.file.map(|file| (file, Input::of(file))).filter(|(_, input)| *input != Input::Source)
    }

    /// All the modules of a program that is given as assembly or bytecode.
    fn stored_modules(&self) -> Result<Option<Vec<Vec<u8>>>> {
        let Some((file, input)) = self.stored_file() else { return Ok(None) };
        let mut modules = self.loader.stored(file, input, self.goal)?;
        self.loader.add_imports(file, &mut modules)?;
        Ok(Some(modules))
    }

    fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        if path
            .canonicalize()
            .is_ok_and(|path| self.file.and_then(|file| file.canonicalize().ok()) == Some(path))
        {
            return Err(Failure::usage(format_args!(
                "{} is the input; name another output with -o",
                path.display()
            )));
        }
        // Ctrl-C takes effect before a file is written or after, and so leaves no draft behind.
        let _uninterrupted = output::lock();
        supervisor::check()?;
        bytecode_spec::write_file(path, contents).map_err(|error| cannot_write(path, error))
    }
}

fn cannot_write(path: &Path, error: std::io::Error) -> Failure {
    Failure::new(ERROR, format_args!("cannot write {}: {error}", path.display()))
}
