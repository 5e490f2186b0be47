//! The externals of the packages `process` and `io-extra`: running commands, sleeping and exiting.

use std::io::{self, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use super::encoding::decode_whole;
use super::{Fault, Grants, Input, Output, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name {
        "System.Process.getPID" => |system, _| {
            system.require(Grants::ENVIRONMENT, "ask for the process's number")?;
            Ok(std::process::id().into())
        },
        "System.Process.prim_exitWith" => |_, args| Err(Fault::Exit(argument(args, 0)?)),
        "System.Process.prim_sleep" => sleep,
        "System.Process.prim_system" => |system, args| (system.commands()?.run)(system, args),
        "System.IOExts.prim_execCmd" => {
            |system, args| (system.commands()?.start_with_three_handles)(system, args)
        }
        "System.IOExts.prim_connectToCmd" => {
            |system, args| (system.commands()?.start_with_one_handle)(system, args)
        }
        "System.IOExts.prim_evalCmd" => |system, args| (system.commands()?.filter_through)(system, args),
        _ => return None,
    })
}

pub(super) struct Commands {
    run: Service,
    start_with_three_handles: Service,
    start_with_one_handle: Service,
    filter_through: Service,
}

pub(super) const COMMANDS: Commands =
    Commands { run, start_with_three_handles, start_with_one_handle, filter_through };

impl System {
    fn commands(&self) -> Result<&'static Commands, Fault> {
        Ok(&self.require(Grants::COMMANDS, "run commands")?.commands)
    }

    /// Forgets the commands that have ended.
    pub(super) fn reap(&mut self) {
        self.children.retain_mut(|child| matches!(child.try_wait(), Ok(None)));
    }

    /// A command in the program's directory and environment, which will see all that it has written.
    fn command(&mut self, program: &str) -> Result<Command, Fault> {
        self.handles.flush_standard()?;
        let mut command = Command::new(program);
        if !self.grants.contains(Grants::ENVIRONMENT) {
            command.env_clear();
        }
        if !self.grants.contains(Grants::STREAMS) {
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        }
        for (name, value) in self.variables.iter() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        if let Some(directory) = &self.directory {
            command.current_dir(directory);
        }
        Ok(command)
    }

    fn shell(&mut self, line: &str) -> Result<Command, Fault> {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
        let mut command = self.command(shell)?;
        command.args([flag, line]);
        Ok(command)
    }

    /// Starts a command beside the program, and gives the other ends of its input and output.
    fn start(&mut self, mut command: Command) -> io::Result<(Output, Input)> {
        let ((its_input, to_it), (from_it, its_output)) = (io::pipe()?, io::pipe()?);
        self.reap();
        self.children.push(command.stdin(its_input).stdout(its_output).spawn()?);
        Ok((Output::host(to_it), Input::pipe(from_it)))
    }
}

fn sleep(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    system.require(Grants::CLOCKS, "sleep")?;
    system.handles.flush_standard()?;
    let time = Duration::from_secs(argument::<i64>(args, 0)?.try_into().unwrap_or(0));
    let doze = |moment| {
        thread::sleep(moment);
        Ok(None::<()>)
    };
    system.alarm.wait(Some(time), doze).map(|_| Term::unit()).map_err(|_| Fault::Stopped)
}

fn run(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let line: String = argument(args, 0)?;
    let status = system.shell(&line)?.status().map_err(|error| Fault::cannot("run", &line, &error))?;
    Ok(code(status).into())
}

fn start_with_three_handles(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let line: String = argument(args, 0)?;
    let cannot = |error| Fault::cannot("run", &line, &error);
    let mut command = system.shell(&line)?;
    let (errors, its_errors) = io::pipe().map_err(cannot)?;
    command.stderr(its_errors);
    let (to_it, from_it) = system.start(command).map_err(cannot)?;
    let mut add = |input, output| system.handles.add(&line, input, output);
    Ok((add(None, Some(to_it)), add(Some(from_it), None), add(Some(Input::pipe(errors)), None)).into())
}

fn start_with_one_handle(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let line: String = argument(args, 0)?;
    let command = system.shell(&line)?;
    let (to_it, from_it) = system.start(command).map_err(|error| Fault::cannot("run", &line, &error))?;
    Ok(system.handles.add(&line, Some(from_it), Some(to_it)).into())
}

/// Runs a program with arguments on an input, for its status, output and errors.
fn filter_through(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (program, input): (String, String) = (argument(args, 0)?, argument(args, 2)?);
    let cannot = |error| Fault::cannot("run", &program, &error);
    let mut command = system.command(&program)?;
    command.args(argument::<Vec<String>>(args, 1)?);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(cannot)?;
    let stdin = child.stdin.take();
    let output = thread::scope(|scope| {
        // Both pipes may fill up, so one thread writes while the other reads. The program need not read all.
        thread::Builder::new()
            .spawn_scoped(scope, || stdin.map(|mut pipe| pipe.write_all(input.as_bytes())))?;
        child.wait_with_output()
    });
    let output = output.map_err(cannot)?;
    Ok((code(output.status), decode_whole(output.stdout), decode_whole(output.stderr)).into())
}

/// The status as a shell reports it: 128 plus the number of a fatal signal.
fn code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
