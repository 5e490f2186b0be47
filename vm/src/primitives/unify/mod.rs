//! `=:=` and `=:<=`.
//!
//! Both work on one pair of terms at a time, and keep the pairs that remain in a list. A variable is
//! bound as soon as the other side has a constructor, with fresh variables for the parts that are not
//! evaluated yet; so threads that wait for it can run while those parts are computed.

mod fast_path;

use super::{Copying, Native};
use crate::engine::{Diverted, Engine, Shortcuts, Step};
use crate::heap::{Header, Kind, Lazy, Link, Node, Pairs, Word};
use crate::interpreter::Local;
use crate::link::{TRUE, UNIFY as UNIFY_FUNCTION};
use crate::search::{Head, Unbound, leads_to};

const LEFT: usize = 0;
const RIGHT: usize = 1;
/// The left and right sides of the other pairs, in turn.
const PENDING: Local<Option<Link>> = Local::at(2);

pub(crate) static UNIFY: Native = Native::with_locals(2, 1, strictly);

pub(super) fn strictly(vm: &mut Engine) -> Step<Word> {
    loop {
        let may_hurry = vm.allows(Shortcuts::FAST_UNIFICATION) && !vm.has_woken_threads();
        if (may_hurry && fast_path::unify(vm)?) || !unify_pair(vm)? {
            return Ok(TRUE);
        }
    }
}

/// Unifies the heads of the current pair, and says whether there is anything left to do.
#[inline(never)]
fn unify_pair(vm: &mut Engine) -> Step<bool> {
    let (left, right) = (vm.evaluate(LEFT)?, vm.evaluate(RIGHT)?);
    match (left.as_lazy(), right.as_lazy()) {
        (Some(_), Some(_)) if left == right => {}
        (Some(variable), Some(_)) if vm.owns(variable) => vm.bind(Unbound::Any(variable), right),
        (Some(_), Some(variable)) if vm.owns(variable) => vm.bind(Unbound::Any(variable), left),
        (Some(variable), Some(_)) => return Err(vm.ask_outside_to_bind(variable, None)),
        (Some(variable), None) => bind_to_value(vm, variable, right)?,
        (None, Some(variable)) => bind_to_value(vm, variable, left)?,
        (None, None) if left == right && left.as_node().is_none_or(Node::is_ground) => {}
        (None, None) => {
            if decompose(vm, left, right)? {
                return Ok(true);
            }
        }
    }
    take_next_pair(vm)
}

/// The left side is a pattern, whose variables take their parts of the right side unevaluated.
pub(super) fn match_pattern(vm: &mut Engine) -> Step<Word> {
    loop {
        if is_already_matched(vm, vm.operand(LEFT)) {
            // A variable that occurs twice asks for strict equality.
            let equation =
                vm.heap.thunk(UNIFY_FUNCTION, vm.search.id(), &[vm.operand(LEFT), vm.operand(RIGHT)]);
            vm.set_operand(LEFT, equation);
            vm.set_operand(RIGHT, TRUE);
        }
        let pattern = vm.evaluate(LEFT)?;
        if let Some(variable) = pattern.as_lazy() {
            bind_lazily(vm, variable)?;
        } else {
            let mut subject = vm.evaluate(RIGHT)?;
            if let Some(variable) = subject.as_lazy() {
                let constructor = pattern.as_constructor();
                if !vm.owns(variable) {
                    return Err(vm.ask_outside_to_bind(variable, constructor.map(|(id, _)| id)));
                }
                subject = constructor.map_or(pattern, |(id, fields)| vm.most_general(id, fields.len()));
                vm.bind(Unbound::Any(variable), subject);
            }
            if decompose(vm, pattern, subject)? {
                continue;
            }
        }
        if !take_next_pair(vm)? {
            return Ok(TRUE);
        }
    }
}

/// Whether `word` leads through a variable that a pattern has bound.
fn is_already_matched(vm: &mut Engine, mut word: Word) -> bool {
    if word.is_evaluated() || matches!(vm.resolve(word), Head::Loop) {
        return false;
    }
    while let Some(node) = word.as_lazy() {
        if node.kind() == Kind::Matched {
            return true;
        }
        let Ok(next) = vm.follow(node) else { break };
        word = next;
    }
    false
}

fn bind_lazily(vm: &mut Engine, variable: Lazy) -> Step<()> {
    if !vm.owns(variable) {
        // An outer variable is no pattern variable but data.
        let equation =
            vm.heap.thunk(UNIFY_FUNCTION, vm.search.id(), &[variable.lazy_word(), vm.operand(RIGHT)]);
        vm.set_operand(LEFT, equation);
        vm.set_operand(RIGHT, TRUE);
        return Err(Diverted);
    }
    let subject = vm.operand(RIGHT);
    if !leads_to(subject, variable) {
        let matched = vm.heap.allocate(Header::new(Kind::Matched, 1, 0), [subject]);
        vm.bind(Unbound::Any(variable), matched.word());
    }
    Ok(())
}

fn bind_to_value(vm: &mut Engine, variable: Lazy, mut value: Word) -> Step<()> {
    if !vm.owns(variable) {
        return Err(
            vm.ask_outside_to_bind(variable, value.as_constructor().map(|(constructor, _)| constructor))
        );
    }
    if value.as_compound().is_some_and(|node| !node.is_ground()) {
        let survey = vm.survey(value, Some(variable));
        if survey.has_sought {
            return Err(vm.fail());
        }
        if survey.has_thunks {
            value = vm.copy(value, Copying::Skeleton);
            while let (Some(thunk), Some(hole)) = (vm.scratch.holes.pop(), vm.scratch.holes.pop()) {
                postpone(vm, hole, thunk);
            }
        }
    }
    vm.bind(Unbound::Any(variable), value);
    Ok(())
}

/// Fails unless two values have the same head. Says whether their first fields are now the current pair.
#[inline(always)]
fn decompose(vm: &mut Engine, left: Word, right: Word) -> Step<bool> {
    match (left.as_compound(), right.as_compound()) {
        (Some(left), Some(right)) if let Some(mut fields) = Pairs::of(left, right) => {
            fields.next();
            postpone_all(vm, fields);
            make_current(vm, left.field(0), right.field(0))?;
            Ok(true)
        }
        _ if left.is_same_literal(right) => Ok(false),
        _ if left.as_boxed(Kind::Partial).is_some() => Err(vm.raise_error("functions cannot be unified")),
        _ => Err(vm.fail()),
    }
}

#[inline(always)]
fn postpone(vm: &mut Engine, left: Word, right: Word) {
    let pending = vm.local(PENDING);
    let pending = Link::push(&mut vm.heap, right, pending);
    let pending = Link::push(&mut vm.heap, left, pending);
    vm.set_local(PENDING, pending);
}

#[inline(never)]
fn postpone_all(vm: &mut Engine, pairs: Pairs) {
    pairs.rev().for_each(|(left, right)| postpone(vm, left, right));
}

#[inline(always)]
fn pop_pair(vm: &mut Engine) -> Option<(Word, Word)> {
    let left = vm.local(PENDING)?;
    let right = left.rest()?;
    vm.set_local(PENDING, right.rest());
    Some((left.item(), right.item()))
}

/// Says whether there is anything left to do.
#[inline(always)]
fn take_next_pair(vm: &mut Engine) -> Step<bool> {
    let Some((left, right)) = pop_pair(vm) else {
        vm.set_operand(LEFT, TRUE);
        vm.set_operand(RIGHT, TRUE);
        return if vm.yield_to_woken() { Err(Diverted) } else { Ok(false) };
    };
    make_current(vm, left, right).map(|()| true)
}

#[inline(always)]
fn make_current(vm: &mut Engine, left: Word, right: Word) -> Step<()> {
    vm.set_operand(LEFT, left);
    vm.set_operand(RIGHT, right);
    if vm.yield_to_woken() { Err(Diverted) } else { vm.continue_loop() }
}
