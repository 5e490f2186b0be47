//! Telling, by reading alone, that `=:=` would fail. Forecasts ask this.
//!
//! No variable is bound, which can only hide later clashes. But binding one evaluates the term that it is bound
//! to, so a clash is sure only if all such terms before it are *plain*: seen to hold no thunk or function.

use super::fast_path::is_small_without;
use crate::engine::Engine;
use crate::heap::{Pairs, Word};

/// How many constructors one question looks at.
const MOST_VISITS: u32 = 64;

#[derive(Clone, Copy, PartialEq)]
#[repr(u64)]
pub(crate) enum Meeting {
    Unknown,
    Clash,
    /// No clash is seen, and `=:=` would neither evaluate nor wake anything.
    Passed,
}

/// What `left =:= right` would do. Unless `TELLS_PASSING`, only a clash is of interest.
pub(crate) extern "C" fn meet<const TELLS_PASSING: bool>(
    engine: &mut Engine,
    left: Word,
    right: Word,
) -> Meeting {
    let mut look = Look { visits: MOST_VISITS, has_skipped_terms: false };
    let meeting = match (engine.peek_quickly(left), engine.peek_quickly(right)) {
        (Some(left), Some(right)) if left.as_compound().is_some() && right.is_evaluated() => {
            look.fields::<false>(engine, left, right)
        }
        (Some(left), Some(right)) => return look.carefully(engine, left, right),
        _ => return Meeting::Unknown,
    };
    let matters = meeting == Meeting::Clash || (TELLS_PASSING && meeting == Meeting::Passed);
    if matters && look.has_skipped_terms { look.carefully(engine, left, right) } else { meeting }
}

pub(crate) extern "C" fn is_plain(engine: &mut Engine, word: Word) -> bool {
    engine.peek_quickly(word).is_some_and(|head| Look::is_plain(engine, head, &mut { MOST_VISITS }))
}

struct Look {
    visits: u32,
    /// Whether a variable has met a term that may not be plain.
    has_skipped_terms: bool,
}

impl Look {
    #[inline(never)]
    fn carefully(mut self, engine: &mut Engine, left: Word, right: Word) -> Meeting {
        self.visits = MOST_VISITS;
        self.words::<true>(engine, left, right)
    }

    #[inline(always)]
    fn words<const CHECKS: bool>(&mut self, engine: &mut Engine, left: Word, right: Word) -> Meeting {
        let Some(left) = engine.peek_quickly(left) else { return Meeting::Unknown };
        let Some(right) = engine.peek_quickly(right) else { return Meeting::Unknown };
        let term = match (left.is_evaluated(), right.is_evaluated()) {
            (false, _) => right,
            (_, false) => left,
            _ if left.as_compound().is_some() => return self.nodes::<CHECKS>(engine, left, right),
            _ if left.is_boxed() => return Meeting::Unknown,
            _ if left == right => return Meeting::Passed,
            _ => return Meeting::Clash,
        };
        if term.is_evaluated_node() {
            std::hint::cold_path();
            self.has_skipped_terms = true;
            if CHECKS && !Look::is_plain(engine, term, &mut self.visits) {
                return Meeting::Unknown;
            }
        }
        Meeting::Passed
    }

    #[inline(never)]
    fn nodes<const CHECKS: bool>(&mut self, engine: &mut Engine, left: Word, right: Word) -> Meeting {
        self.fields::<CHECKS>(engine, left, right)
    }

    /// Goes through the pairs in the order of `=:=`.
    #[inline(always)]
    fn fields<const CHECKS: bool>(&mut self, engine: &mut Engine, left: Word, right: Word) -> Meeting {
        let Some(pairs) = Pairs::of(left, right) else { return Meeting::Clash };
        if self.visits == 0 {
            return Meeting::Unknown;
        }
        self.visits -= 1;
        for (left, right) in pairs {
            let meeting = self.words::<CHECKS>(engine, left, right);
            if meeting != Meeting::Passed {
                return meeting;
            }
        }
        Meeting::Passed
    }

    /// `head` is a value or a plain variable.
    #[inline(always)]
    fn is_plain(engine: &mut Engine, head: Word, visits: &mut u32) -> bool {
        let Some(term) = head.as_node().filter(|_| head.is_evaluated()) else { return true };
        term.is_ground() || (!head.is_boxed() && is_small_without(engine, term, Word::NONE, visits))
    }
}
