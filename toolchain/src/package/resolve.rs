//! Chooses one version of each package for all that depend on it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::convert::Infallible;

use pubgrub::{
    DefaultStringReporter, DependencyProvider, PackageResolutionStatistics, PubGrubError, Reporter,
    VersionSet,
};

use super::manifest::Dependencies;
use super::version::{Range, Version};

/// The package that the built-in library stands for.
pub const BASE: &str = "base";

/// A version for each name.
pub type Choice = BTreeMap<String, Version>;

/// What one version of a package needs, or why it cannot be used.
pub type Needs = Result<Vec<(String, Range)>, String>;

/// The versions to choose from.
#[derive(Default)]
pub struct Candidates {
    versions: BTreeMap<String, BTreeMap<Version, Needs>>,
    /// These are tried before the newest.
    pub preferred: Choice,
}

impl Candidates {
    pub fn offer(&mut self, name: &str, version: Version, needs: Needs) {
        self.versions.entry(name.into()).or_default().insert(version, needs);
    }

    /// The versions of all that the package `root` needs, or an explanation of why there are none.
    pub fn resolve(
        mut self,
        root: &str,
        version: Version,
        needs: Vec<(String, Range)>,
    ) -> Result<Choice, String> {
        self.versions.insert(root.into(), BTreeMap::from([(version.clone(), Ok(needs))]));
        match pubgrub::resolve(&self, root.to_owned(), version) {
            Ok(chosen) => Ok(chosen.into_iter().filter(|(name, _)| name != root).collect()),
            Err(PubGrubError::NoSolution(derivation)) => {
                Err(plainer(&DefaultStringReporter::report(&derivation)))
            }
            Err(other) => Err(other.to_string()),
        }
    }

    /// Oldest first.
    fn within(&self, name: &str, range: &Range) -> impl DoubleEndedIterator<Item = &Version> {
        self.versions.get(name).into_iter().flat_map(BTreeMap::keys).filter(|version| range.contains(version))
    }
}

/// pubgrub says of a version that cannot be used that its dependencies are unavailable.
fn plainer(explanation: &str) -> String {
    let words = [("dependencies of ", ""), (" at version ", " "), (" are unavailable ", " cannot be used ")];
    words.iter().fold(explanation.to_owned(), |text, (theirs, ours)| text.replace(theirs, ours))
}

/// `dependencies` without `base`. A range that cannot be understood excludes nothing.
pub fn lenient_needs(dependencies: &Dependencies) -> Vec<(String, Range)> {
    let others = dependencies.iter().filter(|(name, _)| *name != BASE);
    others.map(|(name, range)| (name.clone(), Range::parse(range).unwrap_or_else(Range::full))).collect()
}

impl DependencyProvider for Candidates {
    type P = String;
    type V = Version;
    type VS = Range;
    type Priority = (u32, Reverse<usize>);
    type M = String;
    type Err = Infallible;

    fn prioritize(
        &self,
        name: &String,
        range: &Range,
        so_far: &PackageResolutionStatistics,
    ) -> Self::Priority {
        (so_far.conflict_count(), Reverse(self.within(name, range).count()))
    }

    fn choose_version(&self, name: &String, range: &Range) -> Result<Option<Version>, Infallible> {
        let preferred = self.within(name, range).find(|&version| self.preferred.get(name) == Some(version));
        Ok(preferred.or_else(|| self.within(name, range).next_back()).cloned())
    }

    fn get_dependencies(
        &self,
        name: &String,
        version: &Version,
    ) -> Result<pubgrub::Dependencies<String, Range, String>, Infallible> {
        Ok(match &self.versions[name][version] {
            Ok(needs) => pubgrub::Dependencies::Available(needs.iter().cloned().collect()),
            Err(reason) => pubgrub::Dependencies::Unavailable(format!("({reason})")),
        })
    }
}
