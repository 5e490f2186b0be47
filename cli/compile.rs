//! `cvm compile`: bytecode files, an executable, or a stage of the compiler as text.

use std::path::{Path, PathBuf};

use compiler::Stage;

use crate::failure::{ERROR, Failure, Result, print};
use crate::host::Batch;
use crate::options::{command_with_loader, one_of};
use crate::{load, output, standalone, supervisor};

command_with_loader! {
    /// Compile a program to bytecode or to an executable, or show a stage of the compiler.
    #[argh(
        subcommand,
        name = "compile",
        help_triggers("-h", "--help"),
        example = "cvm compile Queens.curry -o queens.cbc
cvm compile Queens.curry -e 'queens 10' -o ten.cbc
cvm compile Queens.curry --exe -o queens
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
        /// the file to write (default: FILE with the suffix .cbc, or with none for --exe), or the folder for --separate
        #[argh(option, short = 'o', arg_name = "PATH")]
        output: Option<PathBuf>,
        /// write one executable that needs no cvm; in a package, FILE may be left out
        #[argh(switch)]
        exe: bool,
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
        let goal = self.eval.as_deref();
        load::refuse_comparison(self.semantics, file)?;
        if self.exe {
            return self.executable();
        }
        let loader = self.loader();
        let host = &Batch::default();
        let text = |emit| match emit {
            Emit::Stage(stage) => loader.emit(stage, file, goal, host),
            Emit::Assembly => loader.assembly(file, goal, host),
        };
        match (self.emit, self.separate, self.output.clone()) {
            _ if file.is_none() && goal.is_none() => Err(Failure::usage("name a file to compile")),
            (Some(_), true, _) => Err(Failure::usage("choose one of --emit and --separate")),
            (Some(emit), false, None) => print(&text(emit)?),
            (Some(emit), false, Some(path)) => self.write(&path, text(emit)?.as_bytes()),
            (None, true, None) => Err(Failure::usage("--separate needs -o DIR")),
            (None, true, Some(folder)) => {
                let modules = loader.separate(file, goal, host)?;
                std::fs::create_dir_all(&folder).map_err(|error| cannot_write(&folder, error))?;
                modules
                    .iter()
                    .try_for_each(|(name, bytes)| self.write(&folder.join(format!("{name}.cbc")), bytes))
            }
            (None, false, path) => {
                let path = path.or_else(|| Some(file?.with_extension("cbc")));
                self.write(
                    &path.ok_or_else(|| Failure::usage("name the output with -o"))?,
                    &loader.link(file, goal, host)?,
                )
            }
        }
    }

    fn executable(&self) -> Result<()> {
        if self.separate || self.emit.is_some() {
            return Err(Failure::usage("choose one of --exe, --emit and --separate"));
        }
        let (file, name) = match (&self.file, &self.eval) {
            (Some(file), _) => {
                (Some(file.clone()), Some(file.with_extension(std::env::consts::EXE_EXTENSION)))
            }
            (None, Some(_)) => (None, None),
            (None, None) => {
                let own = load::executable_here()?.ok_or_else(|| Failure::usage("name a file to compile"))?;
                (Some(own.file), Some(standalone::file_name(&own.name)))
            }
        };
        let path = self.output.clone().or(name).ok_or_else(|| Failure::usage("name the output with -o"))?;
        let bytecode = self.loader().link_goal(file.as_deref(), self.eval.as_deref(), &Batch::default())?;
        self.write(&path, &standalone::carrying(&bytecode)?)
    }

    fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        if path
            .canonicalize()
            .is_ok_and(|path| self.file.as_ref().and_then(|file| file.canonicalize().ok()) == Some(path))
        {
            return Err(Failure::usage(format_args!(
                "{} is the input; name another output with -o",
                path.display()
            )));
        }
        // Ctrl-C takes effect before a file is written or after, and so leaves no draft behind.
        let _uninterrupted = output::lock();
        supervisor::check()?;
        let written = if self.exe {
            standalone::write(path, contents)
        } else {
            bytecode_spec::write_file(path, contents)
        };
        written.map_err(|error| cannot_write(path, error))
    }
}

fn cannot_write(path: &Path, error: std::io::Error) -> Failure {
    Failure::new(ERROR, format_args!("cannot write {}: {error}", path.display()))
}
