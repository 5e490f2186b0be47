//! The index of published packages, and which of them cvm can use.

use std::collections::BTreeMap;
use std::io;

use pubgrub::VersionSet;

use super::archive::Archive;
use crate::package::manifest::{Dependencies, MANIFEST, Manifest, is_plain_name};
use crate::package::resolve::{BASE, Candidates, Needs};
use crate::package::version::{Range, Version};

/// The version of `base` that the built-in library has the interface of.
pub const BASE_VERSION: Version = Version::new(3, 4, 0);
/// No package names cvm among its compilers, so each is judged by what it says of this PAKCS.
const PAKCS_VERSION: Version = Version::new(3, 10, 0);

/// The manifest of each version of each name.
#[derive(Default)]
pub struct Index(BTreeMap<String, BTreeMap<Version, Manifest>>);

/// A package as a search finds it.
#[non_exhaustive]
pub struct Listing {
    /// What to install it by.
    pub name: String,
    /// The newest that cvm can use, or else the newest.
    pub version: String,
    /// One line of printable text.
    pub synopsis: String,
    /// Why cvm can use no version of it.
    pub obstacle: Option<String>,
}

impl Index {
    /// From an archive of `NAME/VERSION/package.json`. A faulty manifest is left out, and spoils no other.
    pub fn read(bytes: &[u8]) -> io::Result<Index> {
        let mut index = Index::default();
        for (path, contents) in Archive::read(bytes)?.files() {
            let parts: Vec<_> = path.iter().map(|part| part.to_str().unwrap_or_default()).collect();
            if let [name, version, MANIFEST] = parts[..]
                && is_plain_name(name)
                && let Some(version) = Version::parse(version)
                && let Ok(manifest) = Manifest::parse(path, &bytecode_spec::decode_text(contents))
            {
                index.0.entry(name.into()).or_default().insert(version, manifest);
            }
        }
        if index.0.is_empty() { Err(io::Error::other("it lists no package")) } else { Ok(index) }
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn get(&self, name: &str, version: &Version) -> Option<&Manifest> {
        self.0.get(name)?.get(version)
    }

    /// The versions of `name`, best first: releases before pre-releases, and of those the newest.
    pub fn versions(&self, name: &str) -> Vec<(&Version, &Manifest)> {
        let mut versions: Vec<_> = self.0.get(name).into_iter().flatten().rev().collect();
        versions.sort_by_key(|(version, _)| version.is_prerelease());
        versions
    }

    pub fn candidates(&self) -> Candidates {
        let mut candidates = Candidates::default();
        for (name, versions) in &self.0 {
            for (version, manifest) in versions {
                candidates.offer(name, version.clone(), needs_of(manifest));
            }
        }
        candidates
    }

    /// The packages that have `word` in their name, and then those that have it in a description or a module.
    pub fn search(&self, word: &str) -> Vec<Listing> {
        let word = word.to_lowercase();
        let has_word = |text: &str| text.to_lowercase().contains(&word);
        let mut found = vec![];
        for name in self.0.keys() {
            let versions = self.versions(name);
            let (version, manifest) =
                versions.iter().find(|each| needs_of(each.1).is_ok()).unwrap_or(&versions[0]);
            let described =
                ["synopsis", "description", "category", "exportedModules", "executable", "executables"];
            if has_word(name)
                || described
                    .iter()
                    .flat_map(|key| manifest.entries(key))
                    .any(|entry| entry.as_str().or(entry["name"].as_str()).is_some_and(has_word))
            {
                found.push(Listing {
                    name: name.clone(),
                    version: version.to_string(),
                    synopsis: printable(manifest.text("synopsis").unwrap_or_default()),
                    obstacle: needs_of(manifest).err(),
                });
            }
        }
        found.sort_by_key(|listing| (listing.name.to_lowercase() != word, !has_word(&listing.name)));
        found
    }

    /// A package that cvm can use, and that exports `module`.
    pub fn exporter_of(&self, module: &str) -> Option<String> {
        let exports = |manifest: &Manifest| {
            manifest.entries("exportedModules").iter().any(|entry| entry == module)
                && needs_of(manifest).is_ok()
        };
        self.0
            .iter()
            .find(|(name, versions)| *name != BASE && versions.values().any(exports))
            .map(|each| each.0.clone())
    }
}

/// What a published package needs, or why cvm cannot use it.
pub fn needs_of(manifest: &Manifest) -> Needs {
    if let Some(compilers) =
        manifest.fields["compilerCompatibility"].as_object().filter(|all| !all.is_empty())
    {
        let range = compilers.get("pakcs").and_then(|range| range.as_str());
        if !range.and_then(Range::parse).is_some_and(|range| range.contains(&PAKCS_VERSION)) {
            let names: Vec<&str> = compilers.keys().map(String::as_str).collect();
            let wanted = range.map_or(names.join(", "), |range| format!("pakcs {range}"));
            return Err(format!("it is for {}, and cvm counts as pakcs {PAKCS_VERSION}", printable(&wanted)));
        }
    }
    needs(&manifest.dependencies().map_err(|_| "its `dependencies` cannot be read")?)
}

/// The ranges of `dependencies`, if the built-in library meets that of `base`.
pub fn needs(dependencies: &Dependencies) -> Needs {
    let mut needs = vec![];
    for (name, written) in dependencies {
        if !is_plain_name(name) {
            return Err(format!("{name:?} cannot be the name of a package"));
        }
        let range =
            Range::parse(written).ok_or_else(|| format!("{written:?}, for `{name}`, is not a range"))?;
        if name != BASE {
            needs.push((name.clone(), range));
        } else if !range.contains(&BASE_VERSION) {
            return Err(format!("it needs base {}, and cvm has base {BASE_VERSION}", printable(written)));
        }
    }
    Ok(needs)
}

/// A stranger's text as one line that cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
