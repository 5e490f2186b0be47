//! The downloads that are kept, so that nothing is fetched twice and installing works offline.
//!
//! Each site has a folder of its own, since two sites may mean different things by one name. A file enters
//! only after it has been checked, and in one step.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::archive::Archive;
use super::fetch::{Download, shown};
use super::index::{Index, printable};
use super::{Installer, Network, Progress, cannot_write};
use crate::package::lock::LOCK;
use crate::package::manifest::{MANIFEST, Manifest};
use crate::package::version::Version;
use crate::package::{Settings, entries};
use crate::{Error, Result};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// How old a copy of the index may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Age {
    Any,
    UnderADay,
}

/// The archive of one version, known to be sound.
pub struct Fetched {
    pub bytes: Vec<u8>,
    pub sha256: String,
}

impl Installer<'_> {
    pub(super) fn index(&self, age: Age) -> Result<Index> {
        let path = index_path(&self.settings);
        let copy = fs::read(&path).and_then(|bytes| Index::read(&bytes)).ok();
        let modified = fs::metadata(&path).and_then(|file| file.modified()).ok();
        let is_young = modified.is_some_and(|time| time.elapsed().is_ok_and(|age| age < DAY));
        match (self.network, copy) {
            (Network::Offline, copy) => copy.ok_or_else(|| {
                Error::Unable("there is no copy of the index yet, and --offline fetches nothing".into())
            }),
            (Network::Refresh, _) | (_, None) => self.fetch_index(&path),
            (_, Some(copy)) if age == Age::Any || is_young => Ok(copy),
            (_, Some(copy)) => match self.fetch_index(&path) {
                Err(Error::Unable(cause)) => self
                    .report(Progress::Warning(&format!("{cause}\n  an older copy is used")))
                    .map(|()| copy),
                fetched => fetched,
            },
        }
    }

    fn fetch_index(&self, path: &Path) -> Result<Index> {
        let mut message = String::from("cannot fetch the index");
        for address in &self.settings.indexes {
            let fetched = if address.ends_with(".git") {
                Err(io::Error::other("cvm reads an index from a .tar.gz or a .tar, not from git"))
            } else {
                self.download("the index", address)?
            };
            match fetched.and_then(|bytes| Ok((Index::read(&bytes).map_err(unusable)?, bytes))) {
                Ok((index, bytes)) => return keep(path, &bytes).map(|()| index),
                Err(cause) => message += &fault_line(address, &cause),
            }
        }
        Err(Error::Unable(message))
    }

    /// The archive of a package, which must have the checksum `expected` if there is one.
    pub(super) fn archive(&self, name: &str, version: &Version, expected: Option<&str>) -> Result<Fetched> {
        let file = format!("{name}-{version}.tar.gz");
        let label = format!("{name} {version}");
        let own = site_folder(&self.settings, &self.settings.mirrors);
        let folders = match expected {
            Some(_) => entries(&self.settings.store.join(DOWNLOADS)),
            None if self.network == Network::Refresh => vec![],
            None => vec![own.clone()],
        };
        let check = |bytes| checked(bytes, name, version, expected);
        if let Some(kept) =
            folders.iter().find_map(|folder| fs::read(folder.join(&file)).and_then(check).ok())
        {
            return Ok(kept);
        }
        if self.network == Network::Offline {
            let which =
                if expected.is_some() { format!(" with the checksum in {LOCK}") } else { String::new() };
            return Err(Error::Unable(format!(
                "{label} has not been downloaded{which}, and --offline fetches nothing"
            )));
        }
        let mut faults = String::new();
        let mut is_nowhere = true;
        for mirror in &self.settings.mirrors {
            let address = format!("{mirror}/{file}");
            match self.download(&label, &address)?.and_then(check) {
                Ok(fetched) => return keep(&own.join(file), &fetched.bytes).map(|()| fetched),
                Err(cause) => {
                    is_nowhere &= cause.kind() == io::ErrorKind::NotFound;
                    faults += &fault_line(&address, &cause);
                }
            }
        }
        Err(Error::Unable(if is_nowhere {
            format!("no mirror has {label}{faults}\n  {}", self.other_source(name, version))
        } else {
            format!("cannot fetch {label}{faults}")
        }))
    }

    /// Advice for a package that the mirrors lack.
    fn other_source(&self, name: &str, version: &Version) -> String {
        let index = self.index(Age::Any).unwrap_or_default();
        let source = index.get(name, version).map(|manifest| &manifest.fields["source"]);
        let parts = ["git", "http", "tag", "ref"].into_iter().filter_map(|key| {
            let value = source?[key].as_str()?;
            Some(format!(
                "{key} {}",
                if value == "$version" { format!("v{version}") } else { printable(value) }
            ))
        });
        let parts: Vec<String> = parts.collect();
        if parts.is_empty() {
            return "the index names no `source` for it".into();
        }
        format!(
            "its `source` is {}\n  fetch it from there into .cpm/packages/{name}-{version}",
            parts.join(", ")
        )
    }

    /// The outer error is an interruption.
    fn download(&self, what: &str, address: &str) -> Result<io::Result<Vec<u8>>> {
        self.report(Progress::Fetching { what, address: &shown(address) })?;
        let receive = |mut download: Download| loop {
            match download.advance() {
                Ok(true) => self.report(Progress::Received {
                    bytes: download.bytes.len() as u64,
                    total: download.total,
                })?,
                ended => return Ok(ended.map(|_| download.bytes)),
            }
        };
        let received = Download::start(address).map_or_else(|cause| Ok(Err(cause)), receive);
        self.report(Progress::Working).and(received)
    }
}

/// A package that exports `module`, according to the user's copy of the index. Nothing is fetched.
pub fn exporter_of(module: &str) -> Option<String> {
    Index::read(&fs::read(index_path(&Settings::of_user()?)).ok()?).ok()?.exporter_of(module)
}

fn checked(bytes: Vec<u8>, name: &str, version: &Version, expected: Option<&str>) -> io::Result<Fetched> {
    let sha256 = sha256(&bytes);
    if let Some(expected) = expected.filter(|&expected| expected != sha256) {
        let expected = printable(expected);
        return Err(io::Error::other(format!(
            "its checksum has changed: {LOCK} has {expected}, but it is {sha256}"
        )));
    }
    let archive = Archive::read(&bytes).map_err(unusable)?;
    let manifest = archive.files().find(|file| file.0 == Path::new(MANIFEST));
    let manifest =
        manifest.and_then(|(path, text)| Manifest::parse(path, &bytecode_spec::decode_text(text)).ok());
    let manifest =
        manifest.ok_or_else(|| io::Error::other(format!("it has no readable {MANIFEST} at its top")))?;
    if manifest.text("name") != Some(name) || manifest.version().as_ref() != Some(version) {
        return Err(io::Error::other(format!("its {MANIFEST} is that of another package or version")));
    }
    Ok(Fetched { bytes, sha256 })
}

fn unusable(cause: io::Error) -> io::Error {
    io::Error::other(format!("the archive is refused: {cause}"))
}

fn fault_line(address: &str, cause: &io::Error) -> String {
    format!("\n  {}: {}", shown(address), printable(&cause.to_string()))
}

fn sha256(bytes: &[u8]) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

const DOWNLOADS: &str = "downloads";

fn site_folder(settings: &Settings, addresses: &[String]) -> PathBuf {
    settings.store.join(DOWNLOADS).join(&sha256(addresses.join("|").as_bytes())[..16])
}

fn index_path(settings: &Settings) -> PathBuf {
    site_folder(settings, &settings.indexes).join("INDEX.tar.gz")
}

fn keep(path: &Path, bytes: &[u8]) -> Result<()> {
    let made = path.parent().map_or(Ok(()), fs::create_dir_all);
    made.and_then(|()| bytecode_spec::write_disposable_file(path, bytes))
        .map_err(|error| cannot_write(path, error))
}
