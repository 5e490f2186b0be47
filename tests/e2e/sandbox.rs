//! A temporary folder in which a test writes files and runs the commands.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const CVM: &str = env!("CARGO_BIN_EXE_cvm");
pub const CASM: &str = env!("CARGO_BIN_EXE_casm");

/// The folder of a sandbox that is its index of packages.
pub const SITE: &str = ".site";

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A path within the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Sandbox(TempDir::new().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// A command that runs in the sandbox, with `cvm` and `casm` on its path and none of the user's settings.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders =
            Path::new(CVM).parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", std::env::join_paths(folders).unwrap());
        command.env("CVM_PORTS", self.path(".ports")).env_remove("CVM_LISTEN");
        command.env("CVM_CACHE", self.path(".cache")).env_remove("CURRYPATH").env_remove("NO_COLOR");
        // No test may reach the published index, a proxy, or the user's packages.
        command
            .env("CVM_INDEX", format!("file://{}", self.path(SITE).display()))
            .env("HOME", self.path(".home"));
        for name in ["all_proxy", "https_proxy", "http_proxy", "no_proxy"] {
            command.env_remove(name).env_remove(name.to_uppercase());
        }
        command
    }

    pub fn cvm(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(CVM).args(arguments), "")
    }

    pub fn casm(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(CASM).args(arguments), "")
    }

    pub fn shell(&self, script: &str) -> Outcome {
        Outcome::of(self.command("bash").args(["-e", "-c", script]), "")
    }
}

/// What a command did.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// `None` if a signal ended it, as happens when it hangs.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command, input: &str) -> Outcome {
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
        stdin.write_all(input.as_bytes()).unwrap();
        stdin.rewind().unwrap();
        command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
        let status = wait(&mut command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")));
        Outcome { status, stdout: contents(stdout), stderr: contents(stderr) }
    }

    /// Asserts success, and gives the standard output.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts success with exactly this standard output.
    #[track_caller]
    pub fn prints(self, expected: &str) {
        assert_eq!(self.output(), expected);
    }

    /// Asserts an exit status and a part of the message.
    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "expected {status} and {message:?}: {self:#?}"
        );
    }
}

/// The exit status of `child`, which is killed if it hangs.
pub fn wait(child: &mut Child) -> Option<i32> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            return status.code();
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(20)),
        );
    }
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
