//! What each function of the source has cost. Counting ops exist only in code translated while it is on.

use crate::dictionary::Dictionary;

/// What one function of the source has cost, not counting the functions that it calls.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProfileEntry {
    /// The function, with its module.
    pub function: String,
    /// Its calls and the rounds of its loops.
    pub steps: u64,
    /// The nodes that its own instructions have allocated.
    pub bytes: u64,
    /// How often it has come to a `?`.
    pub choices: u64,
}

#[derive(Default)]
pub(crate) struct Profile {
    is_on: bool,
    lines: Dictionary<usize>,
    entries: Vec<ProfileEntry>,
}

impl Profile {
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn switch(&mut self, on: bool) {
        self.is_on = on;
    }

    /// `function` includes its module.
    pub fn line(&mut self, function: &str) -> usize {
        *self.lines.get_or_insert_with(function, || {
            self.entries.push(ProfileEntry { function: function.into(), ..Default::default() });
            self.entries.len() - 1
        })
    }

    pub fn merge(&mut self, other: &ProfileEntry) {
        let line = self.line(&other.function);
        let entry = &mut self.entries[line];
        entry.steps += other.steps;
        entry.bytes += other.bytes;
        entry.choices += other.choices;
    }

    #[inline(always)]
    pub fn add(&mut self, line: usize, [steps, words, choices]: [u16; 3]) {
        let entry = &mut self.entries[line];
        entry.steps += u64::from(steps);
        entry.bytes += u64::from(words) * 8;
        entry.choices += u64::from(choices);
    }

    /// The functions that have cost anything, the most steps first.
    pub fn entries(&self) -> Vec<ProfileEntry> {
        let mut entries: Vec<_> =
            self.entries.iter().filter(|e| e.steps + e.bytes + e.choices > 0).cloned().collect();
        entries.sort_by(|a, b| (b.steps, b.bytes, &a.function).cmp(&(a.steps, a.bytes, &b.function)));
        entries
    }
}
