//! `=:=` and `=:<=`.
//!
//! Both work on one pair of terms at a time, and keep the pairs that remain in a list. A variable is
//! bound as soon as the other side has a constructor, with fresh variables for the parts that are not
//! evaluated yet; so threads that wait for it can run while those parts are computed.

mod clash;
mod fast_path;
mod occurs;

pub(crate) use clash::{Meeting, is_plain, meet};
pub(super) use fast_path::short_cut;
pub(super) use occurs::Visit;

use self::occurs::{Lasting, WORTH_CHECKING};
use super::{Copying, Native};
use crate::engine::{Diverted, Engine, Savings, Step};
use crate::heap::{Header, Kind, Lazy, Link, Node, Pairs, Word};
use crate::interpreter::Local;
use crate::link::{TRUE, UNIFY as UNIFY_FUNCTION};
use crate::search::{Head, Unbound, leads_to};

const LEFT: usize = 0;
const RIGHT: usize = 1;
/// The left and right sides of the other pairs, in turn.
const PENDING: Local<Option<Link>> = Local::at(2);

pub(crate) static UNIFY: Native = Native::with_locals(2, 1, strictly);

pub(super) fn strictly(engine: &mut Engine) -> Step<Word> {
    loop {
        if (fast_path::is_allowed(engine) && fast_path::unify(engine)?) || !unify_pair(engine)? {
            return Ok(TRUE);
        }
    }
}

/// Unifies the heads of the current pair, and says whether there is anything left to do.
#[inline(never)]
fn unify_pair(engine: &mut Engine) -> Step<bool> {
    let (left, right) = (engine.evaluate(LEFT)?, engine.evaluate(RIGHT)?);
    match (left.as_lazy(), right.as_lazy()) {
        (Some(_), Some(_)) if left == right => {}
        (Some(variable), Some(_)) if engine.owns(variable) => engine.bind(Unbound::Any(variable), right),
        (Some(_), Some(variable)) if engine.owns(variable) => engine.bind(Unbound::Any(variable), left),
        (Some(variable), Some(_)) => return Err(engine.ask_outside_to_bind(variable, None)),
        (Some(variable), None) => bind_to_value(engine, variable, right)?,
        (None, Some(variable)) => bind_to_value(engine, variable, left)?,
        (None, None) if left == right && left.as_node().is_none_or(Node::is_ground) => {}
        (None, None) => {
            if decompose(engine, left, right)? {
                return Ok(true);
            }
        }
    }
    take_next_pair(engine)
}

/// The left side is a pattern, whose variables take their parts of the right side unevaluated.
pub(super) fn match_pattern(engine: &mut Engine) -> Step<Word> {
    loop {
        if is_already_matched(engine, engine.operand(LEFT)) {
            // A variable that occurs twice asks for strict equality.
            let equation = engine.heap.thunk(
                UNIFY_FUNCTION,
                engine.search.id(),
                &[engine.operand(LEFT), engine.operand(RIGHT)],
            );
            engine.set_operand(LEFT, equation);
            engine.set_operand(RIGHT, TRUE);
        }
        let pattern = engine.evaluate(LEFT)?;
        if let Some(variable) = pattern.as_lazy() {
            bind_lazily(engine, variable)?;
        } else {
            let mut subject = engine.evaluate(RIGHT)?;
            if let Some(variable) = subject.as_lazy() {
                let constructor = pattern.as_constructor();
                if !engine.owns(variable) {
                    return Err(engine.ask_outside_to_bind(variable, constructor.map(|(id, _)| id)));
                }
                subject = constructor.map_or(pattern, |(id, fields)| engine.most_general(id, fields.len()));
                engine.bind(Unbound::Any(variable), subject);
            }
            if decompose(engine, pattern, subject)? {
                continue;
            }
        }
        if !take_next_pair(engine)? {
            return Ok(TRUE);
        }
    }
}

/// Whether `word` leads through a variable that a pattern has bound.
fn is_already_matched(engine: &mut Engine, mut word: Word) -> bool {
    if word.is_evaluated() || matches!(engine.resolve(word), Head::Loop) {
        return false;
    }
    while let Some(node) = word.as_lazy() {
        if node.kind() == Kind::Matched {
            return true;
        }
        let Ok(next) = engine.follow(node) else { break };
        word = next;
    }
    false
}

fn bind_lazily(engine: &mut Engine, variable: Lazy) -> Step<()> {
    if !engine.owns(variable) {
        // An outer variable is no pattern variable but data.
        let equation = engine.heap.thunk(
            UNIFY_FUNCTION,
            engine.search.id(),
            &[variable.lazy_word(), engine.operand(RIGHT)],
        );
        engine.set_operand(LEFT, equation);
        engine.set_operand(RIGHT, TRUE);
        return Err(Diverted);
    }
    let subject = engine.operand(RIGHT);
    if !leads_to(subject, variable) {
        let matched = engine.heap.allocate(Header::new(Kind::Matched, 1, 0), [subject]);
        engine.bind(Unbound::Any(variable), matched.word());
    }
    Ok(())
}

fn bind_to_value(engine: &mut Engine, variable: Lazy, mut value: Word) -> Step<()> {
    if !engine.owns(variable) {
        return Err(
            engine.ask_outside_to_bind(variable, value.as_constructor().map(|(constructor, _)| constructor))
        );
    }
    let is_easy =
        engine.allows(Savings::FAST_UNIFICATION) && fast_path::is_easily_bound(engine, variable, value);
    if !is_easy && value.as_compound().is_some_and(|node| !node.is_ground()) {
        let found = engine.look_for(Some(variable), value);
        if found.has_sought {
            return Err(engine.fail());
        }
        let checks = engine.heap.trusts_checks() && (found.size >= WORTH_CHECKING || variable.is_checked());
        if checks && found.lasting == Lasting::Checked {
            engine.flag(value);
        } else if found.has_thunks || (checks && found.lasting == Lasting::Nothing) {
            // A copy holds no thunk, not even one that only this branch has evaluated.
            value = engine.copy(value, Copying::Skeleton);
            while let (Some(thunk), Some(hole)) = (engine.scratch.holes.pop(), engine.scratch.holes.pop()) {
                postpone(engine, hole, thunk);
            }
        }
    }
    engine.bind(Unbound::Any(variable), value);
    Ok(())
}

/// Fails unless two values have the same head. Says whether their first fields are now the current pair.
#[inline(always)]
fn decompose(engine: &mut Engine, left: Word, right: Word) -> Step<bool> {
    if let Some(mut fields) = Pairs::of(left, right)
        && let Some((left, right)) = fields.next()
    {
        fields.rev().for_each(|(left, right)| postpone(engine, left, right));
        return make_current(engine, left, right).map(|()| true);
    }
    if left.is_same_literal(right) {
        return Ok(false);
    }
    let are_functions = [left, right].iter().all(|side| side.as_boxed(Kind::Partial).is_some());
    Err(if are_functions { engine.raise_error("functions cannot be unified") } else { engine.fail() })
}

#[inline(always)]
fn postpone(engine: &mut Engine, left: Word, right: Word) {
    let pending = engine.local(PENDING);
    let pending = Link::push(&mut engine.heap, right, pending);
    let pending = Link::push(&mut engine.heap, left, pending);
    engine.set_local(PENDING, pending);
}

#[inline(always)]
fn pop_pair(engine: &mut Engine) -> Option<(Word, Word)> {
    let left = engine.local(PENDING)?;
    let right = left.rest()?;
    engine.set_local(PENDING, right.rest());
    Some((left.item(), right.item()))
}

/// Says whether there is anything left to do.
#[inline(always)]
fn take_next_pair(engine: &mut Engine) -> Step<bool> {
    let Some((left, right)) = pop_pair(engine) else {
        engine.set_operand(LEFT, TRUE);
        engine.set_operand(RIGHT, TRUE);
        return if engine.yield_to_woken() { Err(Diverted) } else { Ok(false) };
    };
    make_current(engine, left, right).map(|()| true)
}

#[inline(always)]
fn make_current(engine: &mut Engine, left: Word, right: Word) -> Step<()> {
    engine.set_operand(LEFT, left);
    engine.set_operand(RIGHT, right);
    if engine.yield_to_woken() { Err(Diverted) } else { engine.continue_loop() }
}
