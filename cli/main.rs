//! The `cvm` command. Each subcommand is a module with a struct of its flags and a method `execute`.

#![deny(unsafe_code)]

mod check;
mod compile;
mod console;
mod crash;
mod currypp;
mod debug;
mod effects;
mod failure;
mod host;
mod interrupt;
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[allow(unsafe_code)]
mod lazy_libm;
mod load;
mod lsp;
mod memory;
mod options;
mod output;
mod packages;
mod progress;
mod repl;
mod run;
mod standalone;
mod supervisor;
mod test;
mod tree;

use std::path::Path;
use std::process::ExitCode;

use argh::{FromArgs, SubCommands};

use crate::failure::{Failure, Result, print};

/// A Curry system: compiles lazy functional logic programs to bytecode and runs them.
#[derive(FromArgs)]
#[argh(
    help_triggers("-h", "--help", "help"),
    example = "cvm run Queens.curry
cvm run -e 'xs ++ ys =:= [1, 2] where xs, ys free'
cvm compile Queens.curry -o queens.cbc && cvm run queens.cbc
cvm run --help",
    error_code(1, "A run-time error, or wrong usage."),
    error_code(2, "No answer."),
    error_code(3, "The program was refused."),
    error_code(4, "A limit was reached."),
    error_code(70, "An internal error of cvm.")
)]
struct Cvm {
    /// print the versions of cvm and of its bytecode format
    #[argh(switch, short = 'V')]
    version: bool,
    #[argh(subcommand)]
    command: Option<Command>,
}

#[derive(FromArgs)]
#[argh(subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one in a process")]
enum Command {
    Run(run::Run),
    Compile(compile::Compile),
    Check(check::Check),
    Test(test::Test),
    Repl(repl::Repl),
    Debug(debug::Debug),
    Tree(tree::Tree),
    New(packages::New),
    Add(packages::Add),
    Install(packages::Install),
    Upgrade(packages::Upgrade),
    Search(packages::Search),
    Lsp(lsp::Lsp),
}

fn main() -> ExitCode {
    let status = crash::guard(|| {
        let Err(failure) = execute() else { return 0 };
        failure.report();
        failure.status
    });
    if status == crash::INTERNAL {
        // The answers that were found before the fault.
        let _ = output::lock().flush();
    }
    status.into()
}

fn execute() -> Result<()> {
    let arguments: std::result::Result<Vec<String>, _> =
        std::env::args_os().skip(1).map(|word| word.into_string()).collect();
    let arguments =
        arguments.map_err(|word| Failure::usage(format_args!("the argument {word:?} is not UTF-8")))?;
    if let Some(program) = standalone::carried()? {
        return run::carried(program, &arguments);
    }
    let (words, for_program) = split(&arguments);
    let (words, commands) = match words.first() {
        Some(&first) if first == "repl" || !is_command(first) => repl::split_commands(&words),
        _ => (words, Vec::new()),
    };
    let cvm = match Cvm::from_args(&["cvm"], &words) {
        Ok(cvm) => cvm,
        Err(exit) if exit.status.is_ok() => return print(&exit.output),
        Err(exit) => {
            let command = words
                .first()
                .filter(|word| is_command(word))
                .map_or(String::new(), |word| format!(" {word}"));
            return Err(
                Failure::usage(exit.output.trim_end()).hint(format_args!("see `cvm{command} --help`"))
            );
        }
    };
    if cvm.version {
        return print(&format!(
            "cvm {} (bytecode format {})\n",
            env!("CARGO_PKG_VERSION"),
            bytecode_spec::FORMAT_VERSION
        ));
    }
    match cvm.command {
        Some(Command::Run(run)) => run.execute(for_program),
        Some(Command::Debug(debug)) => debug.execute(for_program),
        Some(Command::Repl(repl)) => repl.execute(commands, for_program),
        None => repl::Repl::default().execute(commands, for_program),
        _ if !for_program.is_empty() => Err(Failure::usage("this command takes no arguments after `--`")),
        Some(Command::Compile(compile)) => compile.execute(),
        Some(Command::Check(check)) => check.execute(),
        Some(Command::Test(test)) => test.execute(),
        Some(Command::Tree(tree)) => tree.execute(),
        Some(Command::New(new)) => new.execute(),
        Some(Command::Add(add)) => add.execute(),
        Some(Command::Install(install)) => install.execute(),
        Some(Command::Upgrade(upgrade)) => upgrade.execute(),
        Some(Command::Search(search)) => search.execute(),
        Some(Command::Lsp(lsp)) => lsp.execute(),
    }
}

/// The words for argh, and those after `--`, which belong to the program.
///
/// argh knows neither `--flag=value` nor `-Ifolder`, so they are cut in two. A file in place of a
/// command is run, which is what `#!/usr/bin/env cvm` needs.
fn split(mut arguments: &[String]) -> (Vec<&str>, &[String]) {
    if let [help, command] = arguments
        && matches!(help.as_str(), "help" | "--help" | "-h")
    {
        return (vec![command, "--help"], &[]);
    }
    let mut words = Vec::new();
    if arguments.first().is_some_and(|first| !is_command(first) && Path::new(first).is_file()) {
        words.push("run");
    }
    while let Some(word) = arguments.split_off_first() {
        match word.split_once('=') {
            _ if matches!(words.last(), Some(&("-e" | "--eval"))) => words.push(word),
            _ if word == "--" => break,
            Some((flag, value)) if flag.starts_with("--") => words.extend([flag, value]),
            _ if word.len() > 2 && ["-I", "-L", "-W"].iter().any(|flag| word.starts_with(flag)) => {
                words.extend([&word[..2], &word[2..]])
            }
            _ => words.push(word),
        }
    }
    (words, arguments)
}

fn is_command(word: &str) -> bool {
    Command::COMMANDS.iter().any(|command| command.name == word)
}
