//! From what a package depends on to the versions that it gets, and from those to its folders.

use std::path::PathBuf;

use super::index::{Index, needs};
use super::store::Fetched;
use super::transaction::{Transaction, stamp_of};
use super::{Change, Installer, Network, Progress};
use crate::package::Package;
use crate::package::installed::{INSTALLED, copies_in};
use crate::package::lock::{LOCK, Lock, Locked};
use crate::package::manifest::{Dependencies, MANIFEST};
use crate::package::resolve::{Candidates, Choice};
use crate::package::version::Version;
use crate::{Error, Result};

/// A package as it is, and what it is to depend on.
pub struct Request<'p> {
    pub package: &'p Package,
    pub dependencies: Dependencies,
    pub former: Lock,
    /// The versions that stay if they can.
    pub kept: Choice,
}

impl<'p> Request<'p> {
    pub fn new(package: &'p Package, former: Lock) -> Result<Self> {
        let dependencies = package.manifest.dependencies()?;
        let mut request = Request { package, dependencies, former, kept: Choice::new() };
        let copied = request.foreign_copies().into_iter().map(|(name, copy)| (name, copy.version));
        request.kept = copied.chain(request.former.versions()).collect();
        Ok(request)
    }

    /// One version of each package that is needed: from `index`, the lock and the copies that others have made.
    pub fn resolve(&self, index: Option<&Index>) -> Result<Lock> {
        let mut candidates = index.map_or_else(Candidates::default, Index::candidates);
        candidates.preferred.clone_from(&self.kept);
        let mut at_hand = self.foreign_copies();
        // Without the index, nothing but the lock may decide among versions.
        at_hand.retain(|(name, _)| index.is_some() || !self.former.0.contains_key(name));
        at_hand.extend(self.former.0.iter().map(|(name, locked)| (name.clone(), locked.clone())));
        for (name, entry) in &at_hand {
            candidates.offer(name, entry.version.clone(), needs(&entry.dependencies));
        }

        let manifest = &self.package.manifest;
        let root = manifest.text("name").unwrap_or("this package");
        let wanted = needs(&self.dependencies).map_err(|reason| {
            Error::Unable(format!("the dependencies in {MANIFEST} cannot be met: {reason}"))
        })?;
        if let Some(index) = index {
            let mut names = wanted.iter().map(|need| &need.0);
            if let Some(name) =
                names.find(|&name| !index.has(name) && at_hand.iter().all(|each| each.0 != *name))
            {
                return Err(unknown(index, name));
            }
        }
        let choice =
            candidates.resolve(root, manifest.version().unwrap_or_default(), wanted).map_err(|reasons| {
                let lines: String = reasons.lines().map(|line| format!("\n  {line}")).collect();
                Error::Unable(format!("no choice of versions meets all dependencies{lines}"))
            })?;

        let entry = |(name, version): (String, Version)| {
            let known = at_hand.iter().rfind(|each| each.0 == name && each.1.version == version);
            let entry = known.map(|each| each.1.clone()).unwrap_or_else(|| {
                let published = index.and_then(|index| index.get(&name, &version)?.dependencies().ok());
                Locked { version, sha256: None, dependencies: published.unwrap_or_default() }
            });
            (name, entry)
        };
        Ok(Lock(choice.into_iter().map(entry).collect()))
    }

    /// Those that `cypm` or the user has put in place.
    fn foreign_copies(&self) -> Vec<(String, Locked)> {
        let mut found = vec![];
        for (name, versions) in copies_in(&self.home()) {
            for (version, folder) in versions.into_iter().filter(|copy| stamp_of(&copy.1).is_none()) {
                if let Ok(dependencies) =
                    Package::copy_at(&folder).and_then(|copy| copy.manifest.dependencies())
                {
                    found.push((name.clone(), Locked { version, sha256: None, dependencies }));
                }
            }
        }
        found
    }

    fn home(&self) -> PathBuf {
        self.package.root.join(INSTALLED)
    }
}

/// The error for a name that is not in the index.
pub fn unknown(index: &Index, name: &str) -> Error {
    let similar: Vec<String> =
        index.search(name).iter().take(3).map(|found| format!("`{}`", found.name)).collect();
    let advice = match &similar[..] {
        [] => "`cvm search WORD` looks through it, and --refresh fetches it anew".into(),
        _ => format!("it has {}", similar.join(", ")),
    };
    Error::Unable(format!("the index has no package `{}`\n  {advice}", name.escape_debug()))
}

impl Installer<'_> {
    /// Makes the package's folders what `lock` says, and writes that and a new `manifest`.
    pub(super) fn carry_out(
        &self,
        request: &Request,
        mut lock: Lock,
        index: Option<&Index>,
        manifest: Option<&str>,
    ) -> Result<Vec<Change>> {
        let root = &request.package.root;
        let home = request.home();
        let mut wanted: Vec<(&String, Version, Fetched)> = vec![];
        for (name, entry) in &mut lock.0 {
            let folder = home.join(format!("{name}-{}", entry.version));
            let stamp = stamp_of(&folder);
            let is_foreign = stamp.is_none() && folder.exists();
            let is_current = stamp.is_some() && stamp == entry.sha256 && folder.join(MANIFEST).is_file();
            let is_published = index.is_some_and(|index| index.get(name, &entry.version).is_some());
            if is_foreign && entry.sha256.is_none() && is_published && self.network != Network::Offline {
                // The copy stays, and others who install from this lock get a checksum if a mirror has one.
                entry.sha256 = self.archive(name, &entry.version, None).ok().map(|fetched| fetched.sha256);
            } else if !is_foreign && !is_current {
                let fetched = self.archive(name, &entry.version, entry.sha256.as_deref())?;
                entry.sha256 = Some(fetched.sha256.clone());
                wanted.push((name, entry.version.clone(), fetched));
            }
        }

        let mut changes = vec![];
        let mut transaction = Transaction::begin(&home)?;
        for (name, version, fetched) in wanted {
            self.report(Progress::Working)?;
            transaction.prepare(format!("{name}-{version}"), &fetched)?;
            let former =
                request.former.0.get(name).map(|entry| &entry.version).filter(|&old| *old != version);
            let from = former.map(Version::to_string);
            changes.push(Change { name: name.clone(), from, to: Some(version.to_string()) });
        }
        self.report(Progress::Working)?;
        transaction.place()?;
        transaction.write(&root.join(LOCK), lock.to_text().as_bytes())?;
        if let Some(text) = manifest {
            transaction.write(&root.join(MANIFEST), text.as_bytes())?;
        }
        for (name, versions) in copies_in(&home) {
            let chosen = lock.0.get(&name).map(|entry| &entry.version);
            for (version, folder) in versions {
                if chosen != Some(&version) && stamp_of(&folder).is_some() {
                    transaction.remove(&folder)?;
                    let removal = || Change { name: name.clone(), from: Some(version.to_string()), to: None };
                    changes.extend(chosen.is_none().then(removal));
                }
            }
        }
        transaction.commit();
        Ok(changes)
    }
}
