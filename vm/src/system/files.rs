//! Files by name, and the externals of the package `directory`.

use std::collections::BinaryHeap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::encoding::decode_whole;
use super::time::{clock_time, seconds_since_1970};
use super::{Fault, Grants, Service, System, argument, handles};
use crate::Term;

const READ: Grants = Grants::READ_FILES;
const WRITE: Grants = Grants::WRITE_FILES;

/// Declares the services that need a grant for files, so that only [`FILES`] names their code.
macro_rules! file_services {
    ($($field:ident: $name:pat, $grant:ident => $service:expr;)*) => {
        pub(super) struct Files {
            $($field: Service,)*
            pub open: Service,
            pub text: fn(&System, &str) -> Result<String, Fault>,
        }

        pub(super) const FILES: Files = Files { $($field: $service,)* open: handles::open_granted_file, text };

        pub(super) fn service(name: &str) -> Option<Service> {
            Some(match name {
                $($name => |system, args| (system.files($grant)?.$field)(system, args),)*
                _ => return None,
            })
        }
    };
}

file_services! {
    write: "Prelude.writeFile", WRITE => |system, args| write(system, args, false);
    append: "Prelude.appendFile", WRITE => |system, args| write(system, args, true);
    is_file: "System.Directory.prim_doesFileExist", READ =>
        |system, args| on_path(system, args, READ, "find", |path| Ok(path.is_file()));
    is_directory: "System.Directory.prim_doesDirectoryExist", READ =>
        |system, args| on_path(system, args, READ, "find", |path| Ok(path.is_dir()));
    size: "System.Directory.prim_fileSize", READ =>
        |system, args| on_path(system, args, READ, "find", |path| Ok(path.metadata()?.len()));
    time: "System.Directory.prim_getModificationTime", READ =>
        |system, args| on_path(system, args, READ, "find", |path| modified(&path).map(clock_time));
    seconds: "System.Directory.modificationSeconds", READ =>
        |system, args| on_path(system, args, READ, "find", |path| modified(&path).map(seconds_since_1970));
    list: "System.Directory.prim_getDirectoryContents", READ =>
        |system, args| on_path(system, args, READ, "list", entries);
    create_directory: "System.Directory.prim_createDirectory", WRITE =>
        |system, args| on_path(system, args, WRITE, "create", fs::create_dir);
    remove_directory: "System.Directory.prim_removeDirectory", WRITE =>
        |system, args| on_path(system, args, WRITE, "remove", fs::remove_dir);
    remove_file: "System.Directory.prim_removeFile", WRITE =>
        |system, args| on_path(system, args, WRITE, "remove", fs::remove_file);
    rename: "System.Directory.prim_renameDirectory" | "System.Directory.prim_renameFile", WRITE => rename;
    copy: "System.Directory.copyFile", WRITE => copy;
    current_directory: "System.Directory.getCurrentDirectory", READ => current_directory;
    set_current_directory: "System.Directory.prim_setCurrentDirectory", READ => set_current_directory;
}

fn text(system: &System, name: &str) -> Result<String, Fault> {
    let bytes = read_at_most(&system.path(name, READ)?, system.longest_text() as u64);
    bytes.map(decode_whole).map_err(|error| Fault::cannot("read", name, &error))
}

fn modified(path: &Path) -> io::Result<SystemTime> {
    path.metadata()?.modified()
}

impl System {
    pub(super) fn files(&self, grant: Grants) -> Result<&'static Files, Fault> {
        Ok(&self.require(grant, if grant == READ { "read files" } else { "write files" })?.files)
    }

    pub(super) fn file_text(&mut self, name: &str) -> Result<String, Fault> {
        (self.files(READ)?.text)(self, name)
    }

    pub(super) fn open_for_writing(&self, name: &str, append: bool) -> Result<File, Fault> {
        let path = self.path(name, WRITE)?;
        let file = File::options().create(true).write(true).append(append).truncate(!append).open(path);
        file.map_err(|error| Fault::cannot("write to", name, &error))
    }

    /// The one way from a program's name for a file to a path, so that none escapes the grants.
    pub(super) fn path(&self, name: &str, grant: Grants) -> Result<PathBuf, Fault> {
        self.files(grant)?;
        Ok(match &self.directory {
            // The empty name is no file, but joining it would give the directory.
            Some(directory) if !name.is_empty() => directory.join(name),
            _ => name.into(),
        })
    }
}

/// The size that a file states may be wrong, as for a device or a pipe.
fn read_at_most(path: &Path, longest: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let stated = file.metadata()?.len();
    let mut bytes = Vec::new();
    if stated <= longest {
        bytes.try_reserve_exact(stated as usize)?;
        file.take(longest.saturating_add(1)).read_to_end(&mut bytes)?;
    }
    if stated.max(bytes.len() as u64) > longest { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(bytes) }
}

fn write(system: &mut System, args: &[Term], append: bool) -> Result<Term, Fault> {
    let name: String = argument(args, 0)?;
    let text =
        args.get(1).and_then(Term::as_str).ok_or_else(|| Fault::Io("a primitive lacks a text".into()))?;
    let written = system.open_for_writing(&name, append)?.write_all(text.as_bytes());
    written.map(Term::from).map_err(|error| Fault::cannot("write to", &name, &error))
}

/// Applies `operation` to the path that the first argument names.
fn on_path<T: Into<Term>>(
    system: &System,
    args: &[Term],
    grant: Grants,
    verb: &str,
    operation: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Result<Term, Fault> {
    let name: String = argument(args, 0)?;
    operation(system.path(&name, grant)?).map(Into::into).map_err(|error| Fault::cannot(verb, &name, &error))
}

/// Sorted, and with `.` and `..`, which programs expect to filter out.
fn entries(directory: PathBuf) -> io::Result<Vec<String>> {
    let mut names = BinaryHeap::new();
    for entry in fs::read_dir(directory)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    Ok([".".into(), "..".into()].into_iter().chain(names.into_sorted_vec()).collect())
}

fn rename(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let target = system.path(&argument::<String>(args, 1)?, WRITE)?;
    on_path(system, args, WRITE, "rename", |path| fs::rename(path, target))
}

fn copy(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (from, to): (String, String) = (argument(args, 0)?, argument(args, 1)?);
    let (source, target) = (system.path(&from, READ)?, system.path(&to, WRITE)?);
    // Copying a file onto itself would empty it.
    let copied = match File::open(&source) {
        Ok(file) if is_at(&file, &target) => Err(io::Error::other("they are the same file")),
        opened => opened.and_then(|_| fs::copy(source, target)),
    };
    copied.map(|_| Term::unit()).map_err(|error| Fault::cannot("copy", &format!("{from} to {to}"), &error))
}

/// Whether `path` leads to this open file.
#[cfg(unix)]
pub(super) fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|it| (it.dev(), it.ino()));
    identity(file.metadata()) == identity(path.metadata())
}

/// Other systems do not tell, but they refuse to replace or remove a file that is open.
#[cfg(not(unix))]
pub(super) fn is_at(_: &File, _: &Path) -> bool {
    false
}

fn current_directory(system: &mut System, _: &[Term]) -> Result<Term, Fault> {
    let path = std::path::absolute(system.path(".", READ)?);
    let path = path.map_err(|error| Fault::cannot("find", "the current directory", &error))?;
    Ok(path.to_string_lossy().into_owned().into())
}

fn set_current_directory(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let name: String = argument(args, 0)?;
    let path = fs::canonicalize(system.path(&name, READ)?)
        .and_then(|path| if path.is_dir() { Ok(path) } else { Err(io::ErrorKind::NotADirectory.into()) });
    system.directory = Some(path.map_err(|error| Fault::cannot("change to", &name, &error))?);
    Ok(Term::unit())
}
