//! The oracle: for each redex, in the order in which an innermost evaluation meets them, whether to
//! evaluate it.
//!
//! It consists of runs: so many to evaluate, and then so many to leave. Loops repeat their runs, so writer
//! and reader both guess each run from those before it. What is stored is, in turn, how many guesses are
//! right and the two numbers of the run that comes next.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// The empty oracle, like any other after its end, leaves every redex.
#[derive(Clone, Debug, Default)]
pub struct Oracle(Arc<[u8]>);

/// A piece of an [`Oracle`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct OracleRun {
    /// How many redexes to evaluate,
    pub evaluated: u64,
    /// and how many after those to leave.
    pub left: u64,
}

impl Oracle {
    /// Its size.
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    /// Its runs, from the first.
    pub fn runs(&self) -> impl Iterator<Item = OracleRun> + Send + use<> {
        let (bytes, mut position, mut guesser) = (self.0.clone(), 0, Guesser::default());
        let mut number = move || read_number(&bytes, &mut position);
        let mut guessed = number();
        std::iter::from_fn(move || {
            let mut run = guesser.guess();
            guessed = guessed?.checked_sub(1);
            if guessed.is_none() {
                run = OracleRun { evaluated: number()?, left: number()? };
                guessed = number();
            }
            guesser.learn(run);
            Some(run)
        })
    }

    /// For each redex, whether to evaluate it.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = bool> + Send + use<> {
        self.runs().flat_map(|run| (0..run.evaluated + run.left).map(move |index| index < run.evaluated))
    }
}

/// Guesses that a run is what came after the same few runs the last time.
#[derive(Default)]
struct Guesser {
    followers: FxHashMap<u16, OracleRun>,
    /// A hash of the last runs: each pushes the others four bits further out.
    context: u16,
}

impl Guesser {
    fn guess(&self) -> OracleRun {
        self.followers.get(&self.context).copied().unwrap_or_default()
    }

    fn learn(&mut self, run: OracleRun) {
        self.followers.insert(self.context, run);
        self.context = self.context << 4 ^ FxBuildHasher.hash_one(run) as u16;
    }
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    guesser: Guesser,
    /// The right guesses since the last run that was written.
    guessed: u64,
    open: OracleRun,
}

impl Writer {
    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn evaluate(&mut self, count: u64) {
        if count > 0 && self.open.left > 0 {
            self.close_run();
        }
        self.open.evaluated += count;
    }

    pub fn leave(&mut self) {
        self.open.left += 1;
    }

    pub fn finish(mut self) -> Oracle {
        self.close_run();
        write_number(&mut self.bytes, self.guessed);
        Oracle(self.bytes.into())
    }

    fn close_run(&mut self) {
        let run = std::mem::take(&mut self.open);
        if run == self.guesser.guess() {
            self.guessed += 1;
        } else {
            let numbers = [std::mem::take(&mut self.guessed), run.evaluated, run.left];
            numbers.into_iter().for_each(|number| write_number(&mut self.bytes, number));
        }
        self.guesser.learn(run);
    }
}

/// Seven bits a byte, the lowest first.
fn write_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read_number(bytes: &[u8], position: &mut usize) -> Option<u64> {
    let length = bytes[*position..].iter().position(|&byte| byte < 0x80)? + 1;
    let digits = &bytes[*position..][..length];
    *position += length;
    Some(digits.iter().rfold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn oracle_of(verdicts: &[bool]) -> Oracle {
        let mut writer = Writer::default();
        verdicts
            .iter()
            .for_each(|&is_evaluated| if is_evaluated { writer.evaluate(1) } else { writer.leave() });
        writer.finish()
    }

    #[test]
    fn every_short_oracle_reads_as_it_was_written() {
        for (length, bits) in (0..=10).flat_map(|length| (0..1 << length).map(move |bits| (length, bits))) {
            let verdicts: Vec<bool> = (0..length).map(|place| bits >> place & 1 == 1).collect();
            assert_eq!(oracle_of(&verdicts).verdicts().collect::<Vec<_>>(), verdicts);
        }
    }

    #[test]
    fn a_loop_takes_a_few_bytes() {
        let verdicts = [true, true, false, true, false, false, true, false].repeat(100_000);
        let oracle = oracle_of(&verdicts);
        assert_eq!((oracle.bytes(), oracle.verdicts().collect::<Vec<_>>()), (24, verdicts));
    }
}
