//! The oracle: for each redex, in the order in which an innermost evaluation meets them, whether to
//! evaluate it.
//!
//! It is stored as runs: so many to evaluate, and then so many to leave. A run that a loop repeats is
//! stored once, with a count.

use std::sync::Arc;

/// The empty oracle, like any other after its end, leaves every redex.
#[derive(Clone, Debug, Default)]
pub struct Oracle(Arc<[u8]>);

/// A piece of an [`Oracle`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        let (bytes, mut position) = (self.0.clone(), 0);
        let mut number = move || read_number(&bytes, &mut position);
        let repeated = std::iter::from_fn(move || {
            let (evaluated, left) = (number()?, number()?);
            let times = if left & 1 == 1 { number()? } else { 1 };
            Some((0..times).map(move |_| OracleRun { evaluated, left: left >> 1 }))
        });
        repeated.flatten()
    }

    /// For each redex, whether to evaluate it.
    pub(super) fn verdicts(&self) -> impl Iterator<Item = bool> + Send + use<> {
        self.runs().flat_map(|run| (0..run.evaluated + run.left).map(move |index| index < run.evaluated))
    }
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    /// The last whole run, which is not written yet, and how often it has come.
    repeated: (OracleRun, u64),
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
        self.write_repeated();
        Oracle(self.bytes.into())
    }

    fn close_run(&mut self) {
        let run = std::mem::take(&mut self.open);
        if run != self.repeated.0 {
            self.write_repeated();
            self.repeated = (run, 0);
        }
        self.repeated.1 += 1;
    }

    fn write_repeated(&mut self) {
        let (run, times) = self.repeated;
        if run != OracleRun::default() {
            let numbers = [run.evaluated, run.left << 1 | u64::from(times > 1)];
            let count = (times > 1).then_some(times);
            numbers.into_iter().chain(count).for_each(|number| write_number(&mut self.bytes, number));
        }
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
        let verdicts = [true, true, false].repeat(100_000);
        let oracle = oracle_of(&verdicts);
        assert_eq!((oracle.bytes(), oracle.verdicts().collect::<Vec<_>>()), (5, verdicts));
    }
}
