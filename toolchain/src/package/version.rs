//! Versions and ranges as CPM reads them, which is not as Cargo does.

use std::cmp::Ordering;
use std::fmt;

use pubgrub::{Ranges, VersionSet};

/// `MAJOR.MINOR.PATCH`, perhaps with `-prerelease`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Version {
    numbers: [u64; 3],
    prerelease: Option<String>,
}

impl Version {
    pub const fn new(major: u64, minor: u64, patch: u64) -> Version {
        Version { numbers: [major, minor, patch], prerelease: None }
    }

    pub fn parse(text: &str) -> Option<Version> {
        let (numbers, prerelease) = text.split_once('-').map_or((text, None), |(a, b)| (a, Some(b)));
        let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
        let numbers = numbers.split('.').map(number).collect::<Option<Vec<u64>>>()?.try_into().ok()?;
        let is_label = |label: &str| {
            !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '.')
        };
        prerelease
            .is_none_or(is_label)
            .then(|| Version { numbers, prerelease: prerelease.map(str::to_owned) })
    }

    pub fn is_prerelease(&self) -> bool {
        self.prerelease.is_some()
    }

    pub fn next_major(&self) -> Version {
        Version::new(self.numbers[0].saturating_add(1), 0, 0)
    }

    fn next_minor(&self) -> Version {
        Version::new(self.numbers[0], self.numbers[1].saturating_add(1), 0)
    }

    /// A release follows its pre-releases. Among those, numbers come first and by value.
    fn rank(&self) -> impl Ord {
        let parts = self.prerelease.iter().flat_map(|label| label.split('.'));
        let parts: Vec<_> = parts.map(|part| (part.parse().unwrap_or(u64::MAX), part)).collect();
        (self.numbers, self.prerelease.is_none(), parts)
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.numbers;
        write!(f, "{major}.{minor}.{patch}")?;
        self.prerelease.iter().try_for_each(|label| write!(f, "-{label}"))
    }
}

/// A set of versions. Pre-releases are kept apart, since they meet only bounds that are pre-releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    releases: Ranges<Version>,
    prereleases: Ranges<Version>,
}

impl Range {
    /// Bounds joined by `,` for and, and by `||` for or.
    pub fn parse(text: &str) -> Option<Range> {
        let all_of = |bounds: &str| {
            bounds
                .split(',')
                .try_fold(Range::full(), |range, bound| Some(range.intersection(&Range::bound(bound)?)))
        };
        text.split("||").try_fold(Range::empty(), |range, bounds| Some(range.union(&all_of(bounds)?)))
    }

    fn bound(text: &str) -> Option<Range> {
        let text = text.trim();
        if text == "*" {
            return Some(Range { releases: Ranges::full(), prereleases: Ranges::empty() });
        }
        let (sign, written) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let padded = ["", ".0", ".0.0"].map(|zeros| format!("{written}{zeros}"));
        let version = padded.iter().find_map(|text| Version::parse(text))?;
        let is_prerelease = version.is_prerelease();
        let releases = match sign.trim_end() {
            "" | "=" => Ranges::singleton(version),
            "<" => Ranges::strictly_lower_than(version),
            "<=" => Ranges::lower_than(version),
            ">" => Ranges::strictly_higher_than(version),
            ">=" => Ranges::higher_than(version),
            "^" => up_to(version.next_major(), version),
            "~" | "~>" => up_to(version.next_minor(), version),
            _ => return None,
        };
        Some(Range { prereleases: if is_prerelease { releases.clone() } else { Ranges::empty() }, releases })
    }
}

fn up_to(limit: Version, least: Version) -> Ranges<Version> {
    Ranges::higher_than(least).intersection(&Ranges::strictly_lower_than(limit))
}

impl VersionSet for Range {
    type V = Version;

    fn empty() -> Self {
        Range { releases: Ranges::empty(), prereleases: Ranges::empty() }
    }

    fn singleton(version: Version) -> Self {
        if version.is_prerelease() {
            Range { prereleases: Ranges::singleton(version), ..Range::empty() }
        } else {
            Range { releases: Ranges::singleton(version), ..Range::empty() }
        }
    }

    fn complement(&self) -> Self {
        Range { releases: self.releases.complement(), prereleases: self.prereleases.complement() }
    }

    fn intersection(&self, other: &Self) -> Self {
        Range {
            releases: self.releases.intersection(&other.releases),
            prereleases: self.prereleases.intersection(&other.prereleases),
        }
    }

    fn contains(&self, version: &Version) -> bool {
        if version.is_prerelease() { &self.prereleases } else { &self.releases }.contains(version)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = if self.releases.is_empty() { &self.prereleases } else { &self.releases };
        f.write_str(&shown.to_string().replace(" | ", " || "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_those_of_cpm() {
        for (range, inside, outside) in [
            ("1.2.3", "1.2.3", "1.2.4 1.2.2"),
            ("= 1.2.3", "1.2.3", "1.3.0"),
            (" ^ 0.2.3", "0.2.3 0.9.0", "0.2.2 1.0.0"),
            ("~1.2.3", "1.2.3 1.2.10", "1.3.0"),
            ("~> 1.2.3", "1.2.9", "1.3.0 1.2.2"),
            (">=1.0.0, <2.0.0 || > 3.0.0", "1.0.0 1.10.0 3.0.1", "2.0.0 3.0.0 1.5.0-rc1 2.0.0-rc1"),
            (">= 1.0.0-2", "1.0.0-2 1.0.0-10 1.0.0-beta 1.0.0", "1.0.0-1 0.9.0"),
            ("<= 1.2", "1.2.0", "1.2.1"),
        ] {
            let has = |version| Range::parse(range).unwrap().contains(&Version::parse(version).unwrap());
            assert!(inside.split(' ').all(has) && !outside.split(' ').any(has), "{range}");
        }
    }

    #[test]
    fn nonsense_is_neither_a_range_nor_a_version() {
        assert!(
            ["", ">=", "=> 1.0.0", "1.0.0,", "1.0.0.0", "newest"]
                .iter()
                .all(|text| Range::parse(text).is_none())
        );
        assert!(
            ["1.0", "1.0.0-", "1.0.0-../x", "1.+0.0", "v1.0.0"]
                .iter()
                .all(|text| Version::parse(text).is_none())
        );
    }
}
