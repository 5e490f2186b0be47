//! `cvm new`, `add`, `install`, `upgrade` and `search`. Progress goes to standard error, and results to standard output.

use std::ops::ControlFlow;
use std::path::PathBuf;

use argh::FromArgs;
use toolchain::install::{self, Change, Installer, Network, Progress};
use toolchain::package::{Executable, Package, Settings};

use crate::failure::{ERROR, Failure, Result, print, tell};
use crate::host::Batch;
use crate::{interrupt, load, progress, standalone, supervisor};

/// Make a package that runs and tests at once.
#[derive(FromArgs)]
#[argh(
    subcommand,
    name = "new",
    help_triggers("-h", "--help"),
    example = "cvm new hello && cd hello && cvm run"
)]
pub struct New {
    /// the name of the package, and of its folder
    #[argh(positional, arg_name = "NAME")]
    folder: PathBuf,
}

/// Declares a command that may use the index: the given struct, with the flags for the network added.
macro_rules! command_with_index {
    ($(#[$($attribute:tt)*])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(FromArgs)]
        $(#[$($attribute)*])*
        #[argh(
            help_triggers("-h", "--help"),
            note = "CVM_INDEX names the index: the https, http or file address of a folder with INDEX.tar.gz.",
            error_code(1, "No versions fit, a download failed, or wrong usage.")
        )]
        pub struct $name {
            $($fields)*
            /// fetch the index anew
            #[argh(switch)]
            refresh: bool,
            /// fetch nothing
            #[argh(switch)]
            offline: bool,
        }

        impl $name {
            fn installer(&self) -> Result<Installer<'static>> {
                installer(self.refresh, self.offline)
            }
        }
    };
}

command_with_index! {
    /// Add a dependency to package.json, and install it.
    #[argh(subcommand, name = "add", example = "cvm add wl-pprint\ncvm add json '>= 3.0.0, < 4.0.0'")]
    pub struct Add {
        #[argh(positional, arg_name = "NAME")]
        name: String,
        /// the versions to accept (default: from the newest that fits up to the next major one)
        #[argh(positional, arg_name = "RANGE")]
        range: Option<String>,
    }
}

command_with_index! {
    /// Install what the package here needs, as cvm.lock says; or a published application's executables.
    #[argh(subcommand, name = "install", example = "cvm install\ncvm install --offline\ncvm install currypp")]
    pub struct Install {
        /// an application, and perhaps a range of its versions
        #[argh(positional, arg_name = "NAME")]
        application: Vec<String>,
    }
}

command_with_index! {
    /// Choose the newest versions that fit, and rewrite cvm.lock.
    #[argh(subcommand, name = "upgrade", example = "cvm upgrade\ncvm upgrade wl-pprint")]
    pub struct Upgrade {
        /// the only dependency to upgrade
        #[argh(positional, arg_name = "NAME")]
        name: Option<String>,
    }
}

command_with_index! {
    /// Look for packages by their names, descriptions and modules.
    #[argh(subcommand, name = "search", example = "cvm search json\ncvm search Text.Pretty")]
    pub struct Search {
        #[argh(positional, arg_name = "WORD")]
        word: String,
    }
}

impl New {
    pub fn execute(self) -> Result<()> {
        install::new_package(&self.folder)?;
        print(&format!("Created {}. In that folder, try `cvm run` and `cvm test`.\n", self.folder.display()))
    }
}

impl Add {
    pub fn execute(self) -> Result<()> {
        let (range, changes) = self.installer()?.add(&package_here()?, &self.name, self.range.as_deref())?;
        print(&format!("Added {} {range}\n{}", self.name, describe(&changes)))
    }
}

impl Install {
    pub fn execute(self) -> Result<()> {
        let installer = self.installer()?;
        let (name, range) = match &self.application[..] {
            [] => return report(&installer.install(&package_here()?)?),
            [name] => (name, None),
            [name, range] => (name, Some(range.as_str())),
            _ => return Err(Failure::usage("name one application, and at most one range")),
        };
        let finish = |version: &str, executables: &[Executable]| {
            tell(format_args!("Compiling {name} {version}"));
            install_executables(executables)
        };
        print(&installer.install_application(name, range, finish)?)
    }
}

impl Upgrade {
    pub fn execute(self) -> Result<()> {
        report(&self.installer()?.upgrade(&package_here()?, self.name.as_deref())?)
    }
}

impl Search {
    pub fn execute(self) -> Result<()> {
        let found = self.installer()?.search(&self.word)?;
        if found.is_empty() {
            return print(&format!("No package mentions {:?}.\n", self.word));
        }
        let titles: Vec<_> = found.iter().map(|each| format!("{} {}", each.name, each.version)).collect();
        let width = titles.iter().map(String::len).max().unwrap_or(0);
        let lines = titles.iter().zip(&found).map(|(title, each)| {
            let obstacle = each.obstacle.as_ref().map(|obstacle| format!(" (unusable: {obstacle})"));
            format!("{title:width$}  {}{}\n", each.synopsis, obstacle.unwrap_or_default())
        });
        print(&lines.collect::<String>())
    }
}

fn installer(refresh: bool, offline: bool) -> Result<Installer<'static>> {
    let network = match (refresh, offline) {
        (true, true) => return Err(Failure::usage("--refresh cannot be used with --offline")),
        (true, false) => Network::Refresh,
        (false, true) => Network::Offline,
        (false, false) => Network::AsNeeded,
    };
    supervisor::start();
    Ok(Installer::new(settings()?, network, &observe))
}

fn observe(progress: Progress) -> ControlFlow<()> {
    progress::erase();
    match progress {
        Progress::Fetching { what, address } => tell(format_args!("Fetching {what} from {address}")),
        Progress::Received { bytes, total } => progress::show_download(bytes, total),
        Progress::Warning(warning) => tell(format_args!("warning: {warning}")),
        _ => {}
    }
    if interrupt::is_pending() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

fn settings() -> Result<Settings> {
    Settings::of_user().ok_or_else(|| Failure::usage("there is no home folder to keep packages in; set HOME"))
}

fn package_here() -> Result<Package> {
    Package::around(None)?.ok_or_else(|| {
        Failure::usage("there is no package.json in this folder or above it")
            .hint("`cvm new NAME` makes a package")
    })
}

/// None is written unless all compile. Gives the report.
fn install_executables(executables: &[Executable]) -> Result<String> {
    let link = |each: &Executable| load::loader().link_goal(Some(&each.file), None, &Batch::default());
    let programs = executables.iter().map(link).collect::<toolchain::Result<Vec<_>>>()?;
    supervisor::check()?;
    let folder = settings()?.executables;
    let mut report = String::new();
    for (executable, bytecode) in executables.iter().zip(programs) {
        let path = folder.join(standalone::file_name(&executable.name));
        let contents = standalone::carrying(&bytecode)?;
        std::fs::create_dir_all(&folder)
            .and_then(|()| standalone::write(&path, &contents))
            .map_err(|error| Failure::new(ERROR, format_args!("cannot write {}: {error}", path.display())))?;
        report += &format!("Installed {}\n", path.display());
    }
    if !std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).any(|each| each == folder) {
        report += &format!("To run it by name, add {} to your PATH.\n", folder.display());
    }
    Ok(report)
}

fn report(changes: &[Change]) -> Result<()> {
    if changes.is_empty() { print("All dependencies are in place.\n") } else { print(&describe(changes)) }
}

fn describe(changes: &[Change]) -> String {
    let line = |change: &Change| match (&change.from, &change.to) {
        (Some(from), Some(to)) => format!("Installed {} {to} in place of {from}\n", change.name),
        (None, Some(to)) => format!("Installed {} {to}\n", change.name),
        (from, None) => format!("Removed {} {}\n", change.name, from.as_deref().unwrap_or_default()),
    };
    changes.iter().map(line).collect()
}
