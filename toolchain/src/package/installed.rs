//! Chooses among the copies in `.cpm/packages`, whoever has put them there.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

use compiler::Diagnostic;
use pubgrub::VersionSet;

use super::lock::{LOCK, Lock};
use super::resolve::{Candidates, Choice, lenient_needs};
use super::version::Version;
use super::{Package, entries};
use crate::Result;

/// Where a package has its dependencies, each in a folder `NAME-VERSION`.
pub const INSTALLED: &str = ".cpm/packages";

/// The folder of each version of each name.
pub type Copies = BTreeMap<String, BTreeMap<Version, PathBuf>>;

pub fn copies_in(folder: &Path) -> Copies {
    let mut copies = Copies::new();
    for path in entries(folder) {
        let label = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let mut splits = label.match_indices('-').map(|(at, _)| (&label[..at], &label[at + 1..]));
        if let Some((name, version)) = splits.find_map(|(name, rest)| Some((name, Version::parse(rest)?))) {
            copies.entry(name.into()).or_default().insert(version, path.clone());
        }
    }
    copies
}

impl Package {
    /// The copies that this package uses, nearest first, and what is wrong with them.
    pub(super) fn installed(&self) -> Result<(Vec<Package>, Vec<Diagnostic>)> {
        let mut wanted = VecDeque::from([self.manifest.dependencies()?]);
        if lenient_needs(&wanted[0]).is_empty() {
            return Ok((vec![], vec![]));
        }
        let mut used = vec![];
        let mut warnings = vec![];
        let locked = Lock::read(&self.root).map(|lock| lock.versions()).unwrap_or_else(|_| {
            let warning = self.manifest.warning(format!("{LOCK} cannot be read, and is ignored"));
            warnings.push(warning.hint("`cvm upgrade` writes it anew"));
            Choice::new()
        });
        let copies = copies_in(&self.installed_folder());
        let choice = self.fitting_all(&copies, &locked).unwrap_or_else(|| locked.clone());
        let mut taken: BTreeMap<String, Option<&Version>> = BTreeMap::new();
        while let Some(dependencies) = wanted.pop_front() {
            for (name, range) in lenient_needs(&dependencies) {
                let written = dependencies[&name].trim();
                let mut complain = |complaint: String| {
                    warnings
                        .push(self.needs_installing(&name, format!("the dependency `{name}` {complaint}")));
                };
                if !taken.contains_key(&name) {
                    let rank = |version| (range.contains(version), choice.get(&name) == Some(version));
                    let best = copies.get(&name).into_iter().flatten().max_by_key(|copy| rank(copy.0));
                    taken.insert(name.clone(), best.map(|copy| copy.0));
                    let Some((version, root)) = best else {
                        complain(format!("({written}) is not installed"));
                        continue;
                    };
                    if let Some(other) = locked.get(&name).filter(|other| !copies[&name].contains_key(other))
                    {
                        complain(format!("is {other} in {LOCK}, but {version} is installed"));
                    }
                    let copy = Package::copy_at(root)?;
                    wanted.push_back(copy.manifest.dependencies()?);
                    used.push(copy);
                }
                if let Some(version) = taken[&name].filter(|version| !range.contains(version)) {
                    complain(format!("should be {written}, but {version} is installed"));
                }
            }
        }
        warnings.dedup();
        Ok((used, warnings))
    }

    /// Versions that meet every range, if there are such. What is not installed at all plays no part.
    fn fitting_all(&self, copies: &Copies, locked: &Choice) -> Option<Choice> {
        if copies.values().all(|versions| versions.len() == 1) {
            return None;
        }
        let needs = |package: &Package| -> Result<_> {
            let mut needs = lenient_needs(&package.manifest.dependencies()?);
            needs.retain(|(name, _)| copies.contains_key(name));
            Ok(needs)
        };
        let mut candidates = Candidates::default();
        candidates.preferred.clone_from(locked);
        for (name, versions) in copies {
            for (version, root) in versions {
                // A fault of its manifest is reported if the copy is chosen.
                let needs = Package::copy_at(root).and_then(|copy| needs(&copy)).unwrap_or_default();
                candidates.offer(name, version.clone(), Ok(needs));
            }
        }
        candidates.resolve("", Version::default(), needs(self).ok()?).ok()
    }

    /// A package that is itself a dependency has its own beside it.
    fn installed_folder(&self) -> PathBuf {
        let own = self.root.join(INSTALLED);
        let beside = self.root.parent().filter(|folder| folder.ends_with(INSTALLED) && !own.is_dir());
        beside.map_or(own, Path::to_owned)
    }

    fn needs_installing(&self, name: &str, complaint: String) -> Diagnostic {
        let place = self.installed_folder().join(format!("{name}-VERSION"));
        let hint = format!("run `cvm install` in the package, or copy the dependency to {}", place.display());
        self.manifest.warning(complaint).hint(hint)
    }
}
