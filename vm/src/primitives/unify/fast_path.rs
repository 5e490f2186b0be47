//! The fast path of `=:=`: it does the same for as long as the pairs are values and plain variables, with
//! its state in the processor's registers and on its stack.

use super::{LEFT, RIGHT, make_current, pop_pair, postpone};
use crate::engine::{Engine, Savings, Step};
use crate::heap::{ConId, Lazy, Node, Pairs, Word};
use crate::link::TRUE;
use crate::primitives::{DECLINED, FAILED};
use crate::search::Unbound;

/// How many constructors the primitive goes through between two looks at the limits,
const MOST_NODES: i32 = 1 << 12;
/// and how many the short cut, whose work is lost if there are more.
const FEW_NODES: i32 = 48;
/// How deep the fast path goes into fields other than the last.
const DEEPEST: u32 = 32;
/// How many constructors of a term it looks through for the variable that the term is bound to.
const SMALL_TERM: u32 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Equal,
    Clash,
    /// The pairs that are left are in the scratch's `unmet_pairs`.
    Stopped,
}

#[inline(always)]
pub(super) fn is_allowed(engine: &Engine) -> bool {
    engine.allows(Savings::FAST_UNIFICATION) && !engine.has_woken_threads()
}

pub(crate) extern "C" fn short_cut(engine: &mut Engine, left: Word, right: Word) -> Word {
    if !is_allowed(engine) {
        return DECLINED;
    }
    match unify_words::<false>(engine, left, right, &mut { FEW_NODES }, 0) {
        Outcome::Equal => TRUE,
        Outcome::Clash => FAILED,
        Outcome::Stopped => DECLINED,
    }
}

/// Says whether it has finished; if not, the current pair is a harder one.
#[inline(always)]
pub(super) fn unify(engine: &mut Engine) -> Step<bool> {
    let (mut left, mut right, mut budget) = (engine.operand(LEFT), engine.operand(RIGHT), MOST_NODES);
    let outcome = loop {
        let outcome = unify_words::<true>(engine, left, right, &mut budget, 0);
        let Some(next) = (outcome == Outcome::Equal).then(|| pop_pair(engine)).flatten() else {
            break outcome;
        };
        (left, right) = next;
        budget -= 1;
    };
    let walked = (MOST_NODES - budget) as usize;
    engine.note_walk(walked);
    engine.heap.note_walk(walked);
    match outcome {
        Outcome::Equal => Ok(true),
        Outcome::Clash => Err(engine.fail()),
        Outcome::Stopped => {
            while let Some((left, right)) = engine.scratch.unmet_pairs.pop() {
                if !engine.scratch.unmet_pairs.is_empty() {
                    postpone(engine, left, right);
                } else if walked > 0 {
                    make_current(engine, left, right)?;
                }
            }
            Ok(false)
        }
    }
}

/// With `RESUMES`, it notes what is left when it stops.
#[inline(always)]
fn unify_words<const RESUMES: bool>(
    engine: &mut Engine,
    left: Word,
    right: Word,
    budget: &mut i32,
    depth: u32,
) -> Outcome {
    match unify_heads(engine, left, right) {
        Err(Outcome::Stopped) => stop::<RESUMES>(engine, [(left, right)]),
        Err(outcome) => outcome,
        Ok((left, right)) => unify_nodes::<RESUMES>(engine, left, right, budget, depth),
    }
}

#[inline(always)]
fn stop<const RESUMES: bool>(engine: &mut Engine, pairs: impl IntoIterator<Item = (Word, Word)>) -> Outcome {
    if RESUMES {
        engine.scratch.unmet_pairs.extend(pairs);
    }
    Outcome::Stopped
}

/// Gives the two sides if both are constructors with fields, and else deals with them.
#[inline(always)]
fn unify_heads(engine: &mut Engine, left: Word, right: Word) -> Result<(Word, Word), Outcome> {
    let left = engine.resolve_quickly(left).ok_or(Outcome::Stopped)?;
    let right = engine.resolve_quickly(right).ok_or(Outcome::Stopped)?;
    Err(if !left.is_evaluated() {
        bind(engine, left, right)
    } else if !right.is_evaluated() {
        bind(engine, right, left)
    } else if let (Some(node), Some(_)) = (left.as_compound(), right.as_compound()) {
        if left != right || !node.is_ground() {
            return Ok((left, right));
        }
        Outcome::Equal
    } else if left.is_boxed() {
        Outcome::Stopped
    } else if left == right {
        Outcome::Equal
    } else {
        Outcome::Clash
    })
}

/// For two constructors with fields. It loops on the last field, and recurses on the others.
fn unify_nodes<const RESUMES: bool>(
    engine: &mut Engine,
    mut left: Word,
    mut right: Word,
    budget: &mut i32,
    depth: u32,
) -> Outcome {
    'nodes: loop {
        let Some(mut fields) = Pairs::of(left, right) else { return Outcome::Clash };
        if *budget <= 0 || depth == DEEPEST {
            return stop::<RESUMES>(engine, [(left, right)]);
        }
        *budget -= 1;
        let mut pair = fields.next().expect("a constructor that is a node has a field");
        if let (true, true, Some(unary)) = (RESUMES, fields.is_empty(), left.as_compound()) {
            pair = skip_unary(pair, unary.constructor(), budget);
        }
        loop {
            let outcome = match unify_heads(engine, pair.0, pair.1) {
                Ok(nodes) if fields.is_empty() => {
                    (left, right) = nodes;
                    continue 'nodes;
                }
                Ok((left, right)) => unify_nodes::<RESUMES>(engine, left, right, budget, depth + 1),
                Err(Outcome::Stopped) => stop::<RESUMES>(engine, [pair]),
                Err(outcome) => outcome,
            };
            match outcome {
                Outcome::Equal => {}
                Outcome::Clash => return outcome,
                Outcome::Stopped => return stop::<RESUMES>(engine, fields),
            }
            let Some(next) = fields.next() else { return Outcome::Equal };
            pair = next;
        }
    }
}

/// Goes on from the fields of two `unary` constructors for as long as both are that again, as numerals are.
#[inline(never)]
fn skip_unary((mut left, mut right): (Word, Word), unary: ConId, budget: &mut i32) -> (Word, Word) {
    let mut nodes_left = *budget;
    while nodes_left > 0 {
        let Some(left_node) = left.as_compound_for_good() else { break };
        let Some(right_node) = right.as_compound_for_good() else { break };
        if left_node.constructor() != unary {
            break;
        }
        if right_node.constructor() != unary {
            break;
        }
        left = left_node.first_field();
        right = right_node.first_field();
        nodes_left -= 1;
    }
    *budget = nodes_left;
    (left, right)
}

/// Binds a plain `variable`, if that is easy.
#[inline(always)]
fn bind(engine: &mut Engine, variable: Word, value: Word) -> Outcome {
    match variable.as_lazy() {
        _ if variable == value => engine.search.note_decision(),
        Some(node) if is_easily_bound(engine, node, value) => engine.bind(Unbound::Plain(node), value),
        _ => return Outcome::Stopped,
    }
    Outcome::Equal
}

/// Whether a short look shows that `value` holds neither `variable` nor a thunk.
#[inline(always)]
pub(super) fn is_easily_bound(engine: &mut Engine, variable: Lazy, value: Word) -> bool {
    value.as_compound().is_none_or(|term| {
        term.is_ground()
            || (!variable.is_checked()
                && is_small_without(engine, term, variable.lazy_word(), &mut { SMALL_TERM }))
    })
}

/// Whether `term`, which is not flagged as ground, is seen to hold only data and variables other than
/// `variable`, within a `budget` of constructors. The variable is not checked. What turns out to be ground is flagged.
pub(super) fn is_small_without(engine: &mut Engine, term: Node, variable: Word, budget: &mut u32) -> bool {
    if term.is_checked() && engine.heap.trusts_checks() {
        return true;
    }
    if *budget == 0 {
        return false;
    }
    *budget -= 1;
    let mut is_ground = true;
    for &field in term.fields() {
        let Some(part) = engine.peek_quickly(field).filter(|&part| part != variable) else { return false };
        is_ground &= part.is_evaluated() && field.as_lazy().map_or(field, Lazy::state) == part;
        if let Some(node) = part.as_node().filter(|node| part.is_evaluated_node() && !node.is_ground()) {
            if part.is_boxed() || !is_small_without(engine, node, variable, budget) {
                return false;
            }
            is_ground &= node.is_ground();
        }
    }
    if is_ground {
        term.set_ground();
    }
    true
}
