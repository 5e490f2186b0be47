//! The fast path of `=:=`: it does the same for as long as the pairs are values and plain variables, with
//! its state in the processor's registers.

use super::{LEFT, RIGHT, make_current, pop_pair, postpone_all};
use crate::engine::{Engine, Step};
use crate::heap::{Lazy, Node, Pairs, Word};
use crate::search::Unbound;

const MOST_PAIRS: i64 = 1 << 12;

/// Says whether it has finished; if not, the current pair is a harder one.
#[inline(always)]
pub(super) fn unify(engine: &mut Engine) -> Step<bool> {
    let (mut left, mut right, mut pairs) = (engine.operand(LEFT), engine.operand(RIGHT), 0);
    // The later fields of the current pair's parents, which come before what is pending.
    let mut siblings = Pairs::NONE;
    let outcome = loop {
        let Some(a) = engine.resolve_quickly(left) else { break None };
        let Some(b) = engine.resolve_quickly(right) else { break None };
        if let (Some(node), Some(_)) = (a.as_compound(), b.as_compound()) {
            let Some(fields) = Pairs::of(a, b) else { break Some(false) };
            if let Some(only) = fields.only() {
                (left, right) = skip_unary(only, node, &mut pairs);
                if pairs >= MOST_PAIRS {
                    break None;
                }
                continue;
            }
            if node.header().has_more_fields_than(2) && has_clash(engine, fields) {
                break Some(false);
            }
            if !siblings.is_empty() {
                postpone_all(engine, siblings);
            }
            siblings = fields;
        } else if a.is_evaluated() && b.is_evaluated() {
            if a.is_pointer() {
                break None;
            } else if a != b {
                break Some(false);
            }
        } else if !bind(engine, a, b) {
            break None;
        }
        let Some(next) = siblings.next().or_else(|| pop_pair(engine)) else { break Some(true) };
        (left, right) = next;
        pairs += 1;
        if pairs == MOST_PAIRS {
            break None;
        }
    };
    engine.note_effort(pairs as usize);
    match outcome {
        Some(true) => Ok(true),
        Some(false) => Err(engine.fail()),
        None if pairs == 0 => Ok(false),
        None => {
            engine.heap.note_walk(pairs as usize);
            postpone_all(engine, siblings);
            make_current(engine, left, right).map(|()| false)
        }
    }
}

/// Goes on from the fields of two nodes like `unary` for as long as both are such nodes again, as numerals are.
#[inline(always)]
fn skip_unary(mut pair: (Word, Word), unary: Node, pairs: &mut i64) -> (Word, Word) {
    *pairs += 1;
    while *pairs < MOST_PAIRS
        && let (Some(left), Some(right)) = (pair.0.only_field_like(unary), pair.1.only_field_like(unary))
    {
        pair = (left, right);
        *pairs += 1;
    }
    pair
}

/// Whether two different atoms meet before anything but atoms and plain variables. Records often differ
/// in just one field, and finding that first saves binding those before it.
#[inline(never)]
fn has_clash(engine: &mut Engine, fields: Pairs) -> bool {
    let is_simple = |word: &Word| !(word.is_evaluated() && word.is_pointer());
    for (left, right) in fields {
        let Some(a) = engine.peek_quickly(left).filter(is_simple) else { break };
        let Some(b) = engine.peek_quickly(right).filter(is_simple) else { break };
        if a.is_evaluated() && b.is_evaluated() && a != b {
            return true;
        }
    }
    false
}

/// One of the two is a plain variable. Says whether it was easy to bind.
#[inline(always)]
fn bind(engine: &mut Engine, left: Word, right: Word) -> bool {
    let (variable, value) = if left.is_evaluated() { (right, left) } else { (left, right) };
    let Some(node) = variable.as_lazy() else { return false };
    if variable == value {
        engine.search.note_decision();
    } else if is_easily_bound(engine, node, value) {
        engine.bind(Unbound::Plain(node), value);
    } else {
        return false;
    }
    true
}

/// Whether a short look shows that `value` holds neither `variable` nor a thunk.
#[inline(always)]
pub(super) fn is_easily_bound(engine: &mut Engine, variable: Lazy, value: Word) -> bool {
    value.as_compound().is_none_or(|term| {
        term.is_ground() || (!variable.is_checked() && is_small_without(engine, term, variable, &mut 16))
    })
}

/// Whether `term` is seen to hold neither `variable` nor a thunk, within a `budget` of constructors. The variable
/// is not checked.
fn is_small_without(engine: &mut Engine, term: Node, variable: Lazy, budget: &mut u32) -> bool {
    if term.is_ground() || (term.is_checked() && engine.heap.trusts_checks()) {
        return true;
    }
    if *budget == 0 {
        return false;
    }
    *budget -= 1;
    term.fields().iter().all(|&field| {
        engine.peek_quickly(field).is_some_and(|part| match part.as_compound() {
            Some(part) => is_small_without(engine, part, variable, budget),
            None => part != variable.lazy_word(),
        })
    })
}
