//! How a machine searches, and how much it may spend.

use std::time::Duration;

use crate::Fingerprint;

/// The order in which the branches of a search are explored. All share their deterministic work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Depth first, the left alternative before the right: the fastest, and the least memory.
    #[default]
    Dfs,
    /// Breadth first: answers come in the order of the number of their choices.
    Bfs,
    /// Depth first, again and again with a growing bound.
    Ids,
    /// Every branch gets its turn, even if another computes for ever without a choice.
    Fair,
}

/// Which answers a call looks for, and in what order.
///
/// An I/O action must have just one value at each step, so only the depth applies to it.
#[derive(Clone, Debug)]
pub struct Search {
    pub(crate) strategy: Strategy,
    pub(crate) depth: u64,
    pub(crate) distinct: bool,
    pub(crate) fingerprints: bool,
    pub(crate) replay: Option<Fingerprint>,
    pub(crate) part: Option<(u32, u32)>,
    pub(crate) time_slice: u64,
}

impl Default for Search {
    fn default() -> Self {
        Search {
            strategy: Strategy::Dfs,
            depth: u64::MAX,
            distinct: false,
            fingerprints: false,
            replay: None,
            part: None,
            time_slice: 1 << 12,
        }
    }
}

impl Search {
    /// Explores the branches in this order.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Search { strategy, ..self }
    }

    /// Keeps only the answers that take at most so many choices.
    #[must_use]
    pub fn depth(self, choices: u64) -> Self {
        Search { depth: choices, ..self }
    }

    /// Gives answers that print alike once.
    #[must_use]
    pub fn distinct(self, distinct: bool) -> Self {
        Search { distinct, ..self }
    }

    /// Gives each answer its [`Fingerprint`].
    #[must_use]
    pub fn fingerprints(self, fingerprints: bool) -> Self {
        Search { fingerprints, ..self }
    }

    /// Computes just the answer that has this fingerprint, without searching.
    #[must_use]
    pub fn replay(self, fingerprint: Fingerprint) -> Self {
        Search { replay: Some(fingerprint), ..self }
    }

    /// Searches only share `number`, counted from 1, of `count`. The shares of one call of one
    /// bytecode file, each on a new machine, give every answer once.
    #[must_use]
    pub fn part(self, number: u32, count: u32) -> Self {
        Search { part: Some((number, count)), ..self }
    }

    /// The steps after which a branch gives way under [`Strategy::Fair`], and a worker shares its work.
    #[must_use]
    pub fn time_slice(self, steps: u64) -> Self {
        Search { time_slice: steps.max(1), ..self }
    }
}

/// What one call may spend, with all its answers. By default there is no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub(crate) heap: Option<usize>,
    pub(crate) steps: Option<u64>,
    pub(crate) time: Option<Duration>,
}

impl Limits {
    /// The memory for data, stack and open branches. Collecting needs room to copy, so two fifths of
    /// it can be in use.
    #[must_use]
    pub fn heap(self, bytes: usize) -> Self {
        Limits { heap: Some(bytes), ..self }
    }

    /// A step is a call, a round of a loop or a choice.
    #[must_use]
    pub fn steps(self, steps: u64) -> Self {
        Limits { steps: Some(steps), ..self }
    }

    /// The time on the clock from the start of the call. It is checked between steps.
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Limits { time: Some(time), ..self }
    }
}

/// When functions are compiled to machine code. The last two are for finding faults of the machine itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NativeMode {
    /// Never.
    #[default]
    Off,
    /// Once they have run for a while.
    Hot,
    /// At their first call.
    Eager,
    /// At random moments, by this seed. The code exits at random, and is dropped at random.
    Chaos(u64),
}
