//! Fingerprints as users see them.

use std::fmt;
use std::str::FromStr;

use crate::{Answer, Error};

/// Crockford's digits, which leave out the letters that are easy to misread.
const DIGITS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
const CHECK_DIGITS: usize = 3;

/// Which way each choice went that led to an answer, with a check on the answer itself.
///
/// It prints as a short token, such as `1c-k4e`, and parses from one. It does not depend on the
/// strategy, the threads or the level of optimisation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    decisions: Vec<bool>,
    check: Vec<bool>,
}

impl Fingerprint {
    pub(super) fn new(decisions: Vec<bool>, answer: &Answer) -> Fingerprint {
        // FNV-1a, since tokens outlive releases.
        let hash = answer
            .to_string()
            .bytes()
            .fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        Fingerprint {
            decisions,
            check: (0..5 * CHECK_DIGITS).map(|bit| (hash ^ hash >> 15) >> bit & 1 == 1).collect(),
        }
    }

    /// Whether it was made for this answer. The first release listed bindings in the order of their
    /// declaration, which is not known here, so the likely orders are tried too.
    pub(super) fn fits(&self, decisions: &[bool], answer: &Answer) -> bool {
        const MOST_TO_PERMUTE: usize = 5;
        // The first release also showed the sign of a NaN, which is no part of the answer.
        if answer.to_string().contains("NaN") {
            return self.decisions == decisions;
        }
        let is_for = |answer: &Answer| *self == Fingerprint::new(decisions.to_vec(), answer);
        let count = answer.bindings.len();
        let permutations: usize = if count <= MOST_TO_PERMUTE { (1..=count).product() } else { 1 };
        let mut by_name = Answer { bindings: Vec::new(), ..answer.clone() };
        for binding in &answer.bindings {
            let place = by_name.bindings.partition_point(|earlier| earlier.0 <= binding.0);
            by_name.bindings.insert(place, binding.clone());
        }
        let reordered = |mut number: usize| {
            let mut answer = by_name.clone();
            for position in 1..count {
                answer.bindings.swap(position, position - number % (position + 1));
                number /= position + 1;
            }
            answer
        };
        is_for(answer) || (0..permutations).any(|number| is_for(&reordered(number)))
    }

    pub(super) fn decisions(&self) -> &[bool] {
        &self.decisions
    }
}

/// A set bit stands before the decisions, so that their number can be told.
impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = |bits: &[bool]| -> String {
            let value = |bits: &[bool]| bits.iter().fold(0, |value, &bit| value * 2 + usize::from(bit));
            bits.rchunks(5).rev().map(|bits| char::from(DIGITS[value(bits)])).collect()
        };
        write!(f, "{}-{}", digits(&[&[true], &self.decisions[..]].concat()), digits(&self.check))
    }
}

impl FromStr for Fingerprint {
    type Err = Error;

    fn from_str(token: &str) -> Result<Self, Error> {
        let bits = |digits: &str| -> Option<Vec<bool>> {
            let values = digits
                .bytes()
                .map(|byte| DIGITS.iter().position(|&digit| digit == byte.to_ascii_lowercase()));
            let values = values.collect::<Option<Vec<usize>>>()?;
            Some(
                values
                    .into_iter()
                    .flat_map(|value| (0..5).rev().map(move |bit| value >> bit & 1 == 1))
                    .collect(),
            )
        };
        let parse = || {
            let (path, check) =
                token.trim().split_once('-').filter(|(_, check)| check.len() == CHECK_DIGITS)?;
            let path = bits(path)?;
            let first = path.iter().position(|&bit| bit)? + 1;
            Some(Fingerprint { decisions: path[first..].into(), check: bits(check)? })
        };
        parse().ok_or_else(|| Error::usage(format!("`{token}` is not a fingerprint; one looks like 1c-k4e")))
    }
}
