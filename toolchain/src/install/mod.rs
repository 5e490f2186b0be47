//! Installs packages from an index in CPM's format. It runs no code of theirs.
//!
//! `plan` chooses versions from the `index`. `store` has their archives fetched and checked, and only then
//! does a `transaction` touch the package, so a failure or an interruption leaves it as it was.

mod archive;
mod edit;
mod fetch;
mod index;
mod new;
mod plan;
mod store;
mod transaction;

use std::ops::ControlFlow;
use std::path::Path;
use std::{fs, io};

use pubgrub::VersionSet;

pub use self::index::Listing;
use self::index::{BASE_VERSION, Index, needs, needs_of};
pub use self::new::new_package;
use self::plan::{Request, unknown};
use self::store::Age;
pub(crate) use self::store::exporter_of;
use self::transaction::{Transaction, stamp_of};
use crate::package::lock::Lock;
use crate::package::manifest::{MANIFEST, Manifest};
use crate::package::resolve::BASE;
use crate::package::version::{Range, Version};
use crate::package::{Executable, Package, Settings};
use crate::{Error, Result};

/// When the network is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Network {
    /// For what is missing, and for an index that is a day old.
    #[default]
    AsNeeded,
    /// The index is fetched anew.
    Refresh,
    /// Never.
    Offline,
}

/// What an installer is doing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A download begins.
    Fetching {
        /// A package with its version, or the index.
        what: &'a str,
        /// Where it comes from.
        address: &'a str,
    },
    /// It goes on.
    Received {
        /// So far.
        bytes: u64,
        /// In all, if the server has said so.
        total: Option<u64>,
    },
    /// No download is under way.
    Working,
    /// Something went wrong, and the work goes on.
    Warning(&'a str),
}

/// What has happened to one dependency.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Its name.
    pub name: String,
    /// The version that is gone.
    pub from: Option<String>,
    /// The version that is new.
    pub to: Option<String>,
}

/// Installs packages, and looks through the index.
pub struct Installer<'a> {
    settings: Settings,
    network: Network,
    observer: &'a dyn Fn(Progress) -> ControlFlow<()>,
}

impl<'a> Installer<'a> {
    /// `observer` hears of the progress, and may end the work with [`Error::Interrupted`].
    pub fn new(
        settings: Settings,
        network: Network,
        observer: &'a dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Self {
        Installer { settings, network, observer }
    }

    /// Installs what `package` needs. If its lock still fits, that decides, and no index is needed.
    pub fn install(&self, package: &Package) -> Result<Vec<Change>> {
        let request = Request::new(package, Lock::read(&package.root)?)?;
        let is_locked = |lock: &Lock| lock.0.keys().all(|name| request.former.0.contains_key(name));
        let at_hand = request.resolve(None).ok();
        let at_hand = at_hand.filter(|lock| is_locked(lock) || self.network == Network::Offline);
        match at_hand {
            Some(lock) if self.network != Network::Refresh => self.carry_out(&request, lock, None, None),
            _ => self.resolve_and_install(&request, &self.index(Age::Any)?, None),
        }
    }

    /// Resolves again, for all dependencies or with all but `only` kept if they can be.
    pub fn upgrade(&self, package: &Package, only: Option<&str>) -> Result<Vec<Change>> {
        let former = Lock::read(&package.root);
        let mut request =
            Request::new(package, if only.is_some() { former? } else { former.unwrap_or_default() })?;
        if let Some(name) = only
            && !request.kept.contains_key(name)
            && !request.dependencies.contains_key(name)
        {
            return Err(Error::Unable(format!(
                "`{name}` is not a dependency of this package; `cvm add` makes it one"
            )));
        }
        request.kept.retain(|name, _| only.is_some_and(|only| only != name));
        if needs(&request.dependencies).is_ok_and(|needs| needs.is_empty())
            && self.network != Network::Refresh
        {
            return self.carry_out(&request, Lock::default(), None, None);
        }
        self.resolve_and_install(&request, &self.index(Age::UnderADay)?, None)
    }

    /// Adds a dependency to the manifest and installs it. Gives the range that was written.
    ///
    /// Without a `range`, it is from the newest version that fits the others up to the next major one.
    pub fn add(&self, package: &Package, name: &str, range: Option<&str>) -> Result<(String, Vec<Change>)> {
        if package.manifest.text("name") == Some(name) {
            return Err(Error::Unable(format!("this package is itself called `{name}`")));
        }
        range.map(parse_range).transpose()?;
        let mut request = Request::new(package, Lock::read(&package.root)?)?;
        let index = self.index(Age::UnderADay)?;
        let range = match range {
            Some(range) => range.trim().to_owned(),
            None if name == BASE => from(&BASE_VERSION),
            None => {
                let best = index.versions(name).first().map(|best| best.0);
                let any = best.filter(|best| best.is_prerelease()).map_or(">= 0.0.0".into(), from);
                request.dependencies.insert(name.into(), any);
                request.kept.remove(name);
                let version = request.resolve(Some(&index))?.0[name].version.clone();
                request.kept.insert(name.into(), version.clone());
                from(&version)
            }
        };
        request.dependencies.insert(name.into(), range.clone());

        let saved = fs::read(package.root.join(MANIFEST)).unwrap_or_default();
        let text = edit::with_dependency(&bytecode_spec::decode_text(&saved), name, &range);
        let text = text.ok_or_else(|| package.manifest.fault("this is not a JSON object"))?;
        let text =
            if saved.windows(2).any(|pair| pair == b"\r\n") { text.replace('\n', "\r\n") } else { text };
        Ok((range, self.resolve_and_install(&request, &index, Some(&text))?))
    }

    /// Fetches a published application, and has `finish` make its executables. Its sources stay in the store,
    /// since it may look for files in them; if `finish` fails they go again.
    pub fn install_application<T, E: From<Error>>(
        &self,
        name: &str,
        range: Option<&str>,
        finish: impl FnOnce(&str, &[Executable]) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let index = self.index(Age::Any)?;
        let version = self.application_version(&index, name, range)?;
        let home = self.settings.store.join("applications");
        let label = format!("{name}-{version}");
        let fetched = self.archive(name, &version, None)?;
        let mut transaction = Transaction::begin(&home)?;
        if stamp_of(&home.join(&label)).as_ref() != Some(&fetched.sha256) {
            transaction.prepare(label.clone(), &fetched)?;
            transaction.place()?;
        }
        let package = Package::copy_at(&home.join(label))?;
        let executables = package.executables()?;
        let mut request = Request::new(&package, Lock::read(&package.root).unwrap_or_default())?;
        request.kept.clear();
        self.resolve_and_install(&request, &index, None)?;
        let finished = finish(&version.to_string(), &executables)?;
        transaction.commit();
        Ok(finished)
    }

    /// The packages that mention `word`, best first.
    pub fn search(&self, word: &str) -> Result<Vec<Listing>> {
        Ok(self.index(Age::UnderADay)?.search(word))
    }

    /// The best version in `range` that cvm can use and whose dependencies can be met.
    fn application_version(&self, index: &Index, name: &str, range: Option<&str>) -> Result<Version> {
        if !index.has(name) {
            return Err(unknown(index, name));
        }
        let within = range.map_or(Ok(Range::full()), parse_range)?;
        let mut versions = index.versions(name);
        versions.retain(|(version, _)| within.contains(version));
        let obstacle = |&(version, manifest): &(&Version, &Manifest)| {
            needs_of(manifest)
                .and_then(|needs| index.candidates().resolve(name, version.clone(), needs))
                .err()
        };
        let Some(&(version, manifest)) = versions.iter().find(|each| obstacle(each).is_none()) else {
            let reason = versions.first().and_then(obstacle).unwrap_or("no version is in that range".into());
            return Err(Error::Unable(format!(
                "`{name}` cannot be installed\n  {}",
                reason.replace('\n', "\n  ")
            )));
        };
        if ["executable", "executables"].iter().all(|key| manifest.entries(key).is_empty()) {
            let advice = format!("`cvm add {name}` makes it a dependency of your package");
            return Err(Error::Unable(format!("`{name}` has no executable\n  {advice}")));
        }
        Ok(version.clone())
    }

    fn resolve_and_install(
        &self,
        request: &Request,
        index: &Index,
        manifest: Option<&str>,
    ) -> Result<Vec<Change>> {
        self.carry_out(request, request.resolve(Some(index))?, Some(index), manifest)
    }

    fn report(&self, progress: Progress) -> Result<()> {
        (self.observer)(progress).continue_value().ok_or(Error::Interrupted)
    }
}

/// The range from `version` up to the next major one. No upper bound would admit a pre-release.
fn from(version: &Version) -> String {
    if version.is_prerelease() {
        format!("^{version}")
    } else {
        format!(">= {version}, < {}", version.next_major())
    }
}

fn parse_range(text: &str) -> Result<Range> {
    let examples = "1.2.3, ^1.2.3, ~1.2.3 or '>= 1.0.0, < 2.0.0'";
    Range::parse(text)
        .ok_or_else(|| Error::Unable(format!("{text:?} is not a range; write one such as {examples}")))
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    Error::Unable(format!("cannot write {}: {error}", path.display()))
}
