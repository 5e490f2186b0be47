//! Reads tar archives from strangers.
//!
//! An archive is checked whole, in memory, before any of it is written. Only folders and plain files are
//! ever made: a link becomes a copy, so that no later entry can pass through it.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use flate2::read::MultiGzDecoder;
use tar::EntryType;

/// The most bytes that an archive may have, packed or unpacked.
pub const LARGEST: u64 = 256 << 20;
/// The most files and folders.
const MOST_ENTRIES: usize = 50_000;
const LONGEST_PATH: usize = 1024;

const GZIP: [u8; 2] = [0x1f, 0x8b];

/// The files of an archive, by relative paths that have no `..`.
#[derive(Default)]
pub struct Archive {
    files: BTreeMap<PathBuf, File>,
    folders: Vec<PathBuf>,
    size: u64,
    count: usize,
}

#[derive(Clone)]
struct File {
    contents: Rc<Vec<u8>>,
    is_executable: bool,
}

impl Archive {
    pub fn read(bytes: &[u8]) -> io::Result<Archive> {
        let plain: Box<dyn Read> =
            if bytes.starts_with(&GZIP) { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
        let mut tar = tar::Archive::new(plain.take(LARGEST + 1));
        let archive = Archive::from_entries(&mut tar);
        // Only at its end does gzip notice damage.
        let mut rest = tar.into_inner();
        let archive = archive.and_then(|archive| io::copy(&mut rest, &mut io::sink()).map(|_| archive));
        if rest.limit() == 0 { Err(too_large()) } else { archive }
    }

    fn from_entries(tar: &mut tar::Archive<impl Read>) -> io::Result<Archive> {
        let mut archive = Archive::default();
        let mut links = vec![];
        for entry in tar.entries()? {
            let mut entry = entry?;
            let written = entry.path()?.into_owned();
            let refuse = |why: &str| io::Error::other(format!("its entry {written:?} {why}"));
            if written.as_os_str().len() > LONGEST_PATH {
                return Err(io::Error::other("it has an entry with too long a name"));
            }
            let path = inside(&written).ok_or_else(|| refuse("lies outside its folder"))?;
            archive.charge(entry.size())?;
            match entry.header().entry_type() {
                EntryType::Directory => archive.folders.push(path),
                EntryType::Regular | EntryType::Continuous => {
                    let is_executable = entry.header().mode().is_ok_and(|mode| mode & 0o100 != 0);
                    let mut contents = vec![];
                    if entry.read_to_end(&mut contents)? as u64 != entry.size() {
                        return Err(refuse("is cut off"));
                    }
                    archive.files.insert(path, File { contents: contents.into(), is_executable });
                }
                kind @ (EntryType::Symlink | EntryType::Link) => {
                    let start = path.parent().filter(|_| kind == EntryType::Symlink).unwrap_or(Path::new(""));
                    let target = inside(&start.join(entry.link_name()?.unwrap_or_default()));
                    links.push((target.ok_or_else(|| refuse("is a link to outside its folder"))?, path));
                }
                EntryType::XGlobalHeader => {}
                _ => return Err(refuse("is neither a file nor a folder")),
            }
        }
        for (target, path) in links {
            archive.copy(&target, &path)?;
        }
        Ok(archive)
    }

    /// Repeats the file `target`, or the files under it, at `path`.
    fn copy(&mut self, target: &Path, path: &Path) -> io::Result<()> {
        let originals = self.files.range(target.to_owned()..).map_while(|(original, file)| {
            let below = original.strip_prefix(target).ok()?;
            Some((path.components().chain(below.components()).collect(), file.clone()))
        });
        for (path, file) in originals.collect::<Vec<(PathBuf, File)>>() {
            self.charge((file.contents.len() + path.as_os_str().len()) as u64)?;
            self.files.insert(path, file);
        }
        Ok(())
    }

    fn charge(&mut self, size: u64) -> io::Result<()> {
        self.size = self.size.saturating_add(size);
        self.count += 1;
        if self.size > LARGEST || self.count > MOST_ENTRIES { Err(too_large()) } else { Ok(()) }
    }

    pub fn files(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(path, file)| (path.as_path(), file.contents.as_slice()))
    }

    /// Writes it to `folder`, which must be new.
    pub fn unpack(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir(folder)?;
        self.folders.iter().try_for_each(|path| fs::create_dir_all(folder.join(path)))?;
        for (path, File { contents, is_executable }) in &self.files {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            let mut options = fs::OpenOptions::new();
            if *is_executable {
                #[cfg(unix)]
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o777);
            }
            options.write(true).create(true).truncate(true).open(path)?.write_all(contents)?;
        }
        Ok(())
    }
}

/// `path` without `.` and `..`, unless it is absolute or climbs out.
fn inside(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            // On Windows a colon would name a drive or a stream.
            Component::Normal(name) if !(cfg!(windows) && name.as_encoded_bytes().contains(&b':')) => {
                plain.push(name)
            }
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}

fn too_large() -> io::Error {
    io::Error::other(format!("it unpacks to more than {} MB or {MOST_ENTRIES} files", LARGEST >> 20))
}
