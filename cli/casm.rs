//! The `casm` command: assembles, disassembles, verifies and links.

#![deny(unsafe_code)]

mod crash;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use argh::FromArgs;
use bytecode_spec::{FORMAT_VERSION, MAGIC, Module, decode_text, link, write_file};
use toolchain::Input;
use vm::Blocking;

/// Assemble, disassemble, verify and link cvm bytecode. Every input may be text (.casm) or bytecode (.cbc).
#[derive(FromArgs)]
#[argh(
    help_triggers("-h", "--help"),
    example = "casm prog.casm -o prog.cbc
casm --disassemble prog.cbc
casm --verify prog.cbc
casm --link Main.cbc Lists.cbc fast.casm -o prog.cbc",
    error_code(1, "Wrong usage, or the output could not be written."),
    error_code(3, "An input was refused.")
)]
struct Casm {
    /// where to write (default: the input with the suffix .cbc; standard output for --disassemble)
    #[argh(option, short = 'o', arg_name = "FILE")]
    output: Option<PathBuf>,
    /// print text that assembles to the same bytes
    #[argh(switch, short = 'd')]
    disassemble: bool,
    /// check every part of each file
    #[argh(switch)]
    verify: bool,
    /// join modules, keeping what the first one's goal and exports reach
    #[argh(switch)]
    link: bool,
    /// print the versions of casm and of the bytecode format
    #[argh(switch)]
    version: bool,
    #[argh(positional, arg_name = "FILE")]
    files: Vec<PathBuf>,
}

/// An exit status and its message.
struct Failure(u8, String);

fn main() -> ExitCode {
    let status = crash::guard(|| {
        let Err(Failure(status, message)) = run() else { return 0 };
        // There is nowhere left to report a failure to write this.
        let _ = writeln!(Blocking(io::stderr()), "{message}");
        status
    });
    status.into()
}

fn run() -> Result<(), Failure> {
    let arguments: Result<Vec<String>, _> =
        std::env::args_os().skip(1).map(|argument| argument.into_string()).collect();
    let arguments =
        arguments.map_err(|argument| usage(&format!("the argument {argument:?} is not UTF-8")))?;
    match Casm::from_args(&["casm"], &arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(casm) => casm.run(),
        Err(exit) if exit.status.is_ok() => print(&exit.output),
        Err(exit) => Err(usage(exit.output.trim_end())),
    }
}

impl Casm {
    fn run(&self) -> Result<(), Failure> {
        if self.version {
            return print(&format!(
                "casm {} (bytecode format {FORMAT_VERSION})\n",
                env!("CARGO_PKG_VERSION")
            ));
        }
        match (self.disassemble, self.verify, self.link, &self.files[..], &self.output) {
            (.., [], _) => Err(usage("name an input file")),
            (false, false, false, [file], output) => {
                self.write(output.as_ref().unwrap_or(&file.with_extension("cbc")), &load(file)?)
            }
            (true, false, false, [file], output) => {
                let text = assembler::disassemble(&load(file)?).map_err(|error| refused(file, error))?;
                output.as_ref().map_or_else(|| print(&text), |output| self.write(output, text.as_bytes()))
            }
            (false, true, false, files, None) => {
                let faults: Vec<String> = files.iter().filter_map(|file| Some(load(file).err()?.1)).collect();
                if faults.is_empty() { Ok(()) } else { Err(Failure(3, faults.join("\n"))) }
            }
            (false, true, false, _, Some(_)) => Err(usage("--verify writes nothing, so it takes no -o")),
            (false, false, true, files, Some(output)) => {
                let files = files.iter().map(|file| load(file)).collect::<Result<Vec<_>, _>>()?;
                let linked = link(vec![], &files.iter().map(Vec::as_slice).collect::<Vec<_>>());
                let bytes = linked.and_then(|module| module.to_bytes());
                self.write(output, &bytes.map_err(|error| Failure(3, format!("casm: {error}")))?)
            }
            (false, false, true, _, None) => Err(usage("--link needs -o FILE")),
            (_, false, false, ..) => Err(usage("name one input file, or join several with --link")),
            _ => Err(usage("choose one of --disassemble, --verify and --link")),
        }
    }

    fn write(&self, output: &Path, contents: &[u8]) -> Result<(), Failure> {
        let is_output = |file: &PathBuf| {
            file.canonicalize().is_ok_and(|file| output.canonicalize().is_ok_and(|path| path == file))
        };
        if self.files.iter().any(is_output) {
            return Err(usage(&format!("{} is an input; name another output with -o", output.display())));
        }
        // With a handler, a file that outgrows `ulimit -f` is an ordinary write error.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
        write_file(output, contents)
            .map_err(|error| Failure(1, format!("casm: cannot write {}: {error}", output.display())))
    }
}

/// The verified bytecode that a file holds or describes.
fn load(file: &Path) -> Result<Vec<u8>, Failure> {
    let bytes = std::fs::read(file).map_err(|error| refused(file, format!("cannot read it: {error}")))?;
    match Input::by_suffix(file) {
        named if named == Some(Input::Bytecode) || bytes.starts_with(&MAGIC) => {
            Module::from_bytes(&bytes).map_err(|error| refused(file, error))?;
            Ok(bytes)
        }
        Some(Input::Source) => Err(refused(file, "this is not assembly text; use `cvm compile`")),
        _ => assembler::assemble(&decode_text(&bytes))
            .map_err(|error| Failure(3, format!("{}:{error}", file.display()))),
    }
}

fn print(text: &str) -> Result<(), Failure> {
    match Blocking(io::stdout()).write_all(text.as_bytes()).and_then(|()| Blocking(io::stdout()).flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure(1, format!("casm: cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

fn usage(message: &str) -> Failure {
    Failure(1, format!("casm: {message}\nRun `casm --help` for the usage."))
}

fn refused(file: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure(3, format!("{}: error: {cause}", file.display()))
}
