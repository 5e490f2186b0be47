//! What the Curry report's Prelude does without classes: lazy comparison and inspection of any term,
//! and search goals that are data.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::{Copying, equations, integers};
use crate::engine::{Engine, Step};
use crate::heap::{ConId, Header, Kind, Link, Word};
use crate::interpreter::Local;
use crate::link::{CONS, LESS, NIL, boolean};

const LEFT: usize = 0;
const RIGHT: usize = 1;
/// The left and right sides of the other pairs, in turn.
const PENDING: Local<Option<Link>> = Local::at(2);

/// Compares as derived instances would, evaluating up to the first difference.
pub(super) fn compare(engine: &mut Engine) -> Step<Word> {
    loop {
        let (left, right) = (engine.evaluate(LEFT)?, engine.evaluate(RIGHT)?);
        if !left.is_evaluated() {
            narrow_or_wait(engine, LEFT, right)?;
            continue;
        }
        if !right.is_evaluated() {
            narrow_or_wait(engine, RIGHT, left)?;
            continue;
        }
        let order =
            compare_heads(left, right).ok_or_else(|| engine.raise_error("functions cannot be compared"))?;
        let next = if order.is_eq() { next_pair(engine, left, right) } else { None };
        let Some((left, right)) = next else {
            return Ok(Word::nullary(ConId(LESS.0.wrapping_add_signed(order as i32 + 1))));
        };
        engine.set_operand(LEFT, left);
        engine.set_operand(RIGHT, right);
        engine.continue_loop()?;
    }
}

/// `==` where only `True` is of use: it binds an unknown for which `compare` would wait.
pub(super) fn equate(engine: &mut Engine) -> Step<Word> {
    loop {
        engine.evaluate(LEFT)?;
        let (right, left) = (engine.evaluate(RIGHT)?, engine.evaluate(LEFT)?);
        let is_equal = if left.is_evaluated() && right.is_evaluated() {
            compare_heads(left, right)
                .ok_or_else(|| engine.raise_error("functions cannot be compared"))?
                .is_eq()
        } else {
            let (place, other) = if left.is_evaluated() { (RIGHT, left) } else { (LEFT, right) };
            if other.as_constructor().is_some() || other.as_boxed(Kind::Partial).is_some() {
                narrow_or_wait(engine, place, other)?;
                continue;
            }
            equations::bind_unknown(engine, left, right)?
        };
        let next = if is_equal { next_pair(engine, left, right) } else { None };
        let Some((left, right)) = next else { return Ok(boolean(is_equal)) };
        engine.set_operand(LEFT, left);
        engine.set_operand(RIGHT, right);
        engine.continue_loop()?;
    }
}

/// The variable at `place` has no type of its own, so only a constructor on the `other` side can say
/// what to narrow it to.
fn narrow_or_wait(engine: &mut Engine, place: usize, other: Word) -> Step<()> {
    let Some((like, _)) = other.as_constructor() else { return engine.value(place).map(drop) };
    let narrow = engine.linker.narrow(like);
    let narrowed = engine.heap.thunk(narrow, engine.search.id(), &[engine.operand(place)]);
    engine.set_operand(place, narrowed);
    Ok(())
}

fn compare_heads(left: Word, right: Word) -> Option<Ordering> {
    if let (Some((a, _)), Some((b, _))) = (left.as_constructor(), right.as_constructor()) {
        Some(a.cmp(&b))
    } else if let (Some(a), Some(b)) = (left.as_char(), right.as_char()) {
        Some(a.cmp(&b))
    } else if let (Some(a), Some(b)) = (left.as_float(), right.as_float()) {
        Some(a.partial_cmp(&b).unwrap_or(Ordering::Greater))
    } else {
        integers::compare(left, right)
    }
}

/// What to compare after two values with equal heads: their fields, and then the pending pairs.
fn next_pair(engine: &mut Engine, left: Word, right: Word) -> Option<(Word, Word)> {
    let mut pending = engine.local(PENDING);
    let pair = if let (Some(left), Some(right)) = (left.as_compound(), right.as_compound()) {
        for (&left, &right) in left.fields().iter().zip(right.fields()).skip(1).rev() {
            pending = Link::push(&mut engine.heap, right, pending);
            pending = Link::push(&mut engine.heap, left, pending);
        }
        (left.field(0), right.field(0))
    } else {
        let (left, right) = pending.zip(pending.and_then(Link::rest))?;
        pending = right.rest();
        (left.item(), right.item())
    };
    engine.set_local(PENDING, pending);
    Some(pair)
}

/// The head of a value, as a `Report.Show.View`.
pub(super) fn view(engine: &mut Engine) -> Step<Word> {
    const VIEWS: [(&str, usize); 6] =
        [("AnInt", 1), ("AFloat", 1), ("AChar", 1), ("AList", 1), ("AFunction", 0), ("Constructed", 4)];
    let value = engine.value(0)?;
    let first = engine.linker.types.plain("Report.Show", "View", &VIEWS);
    let [int, float, character, list, function, constructed] = [0, 1, 2, 3, 4, 5].map(|n| ConId(first.0 + n));
    Ok(match value.as_constructor() {
        Some((constructor, _)) if constructor == CONS || value == NIL => {
            engine.heap.construct(list, &[value])
        }
        Some((constructor, fields)) => {
            let name = engine.linker.types.name(constructor).clone();
            let position =
                Word::int((constructor.0 - engine.linker.types.siblings(constructor).start).into());
            let precedence = Word::int(name.infix.map_or(-1, i64::from));
            let parts = [position, engine.string(&name), precedence, list_of(engine, fields)];
            engine.heap.construct(constructed, &parts)
        }
        None if value.as_char().is_some() => engine.heap.construct(character, &[value]),
        None if value.as_float().is_some() => engine.heap.construct(float, &[value]),
        None if integers::compare(value, value).is_some() => engine.heap.construct(int, &[value]),
        None => Word::nullary(function),
    })
}

fn list_of(engine: &mut Engine, items: &[Word]) -> Word {
    items.iter().rfold(NIL, |rest, &item| engine.heap.construct(CONS, &[item, rest]))
}

/// The unbound variables in a normal form that belong to the running search.
pub(super) fn local_variables(engine: &mut Engine) -> Step<Word> {
    let (mut pending, mut seen, mut variables) =
        (vec![engine.normalise(0)?], FxHashSet::default(), Vec::new());
    while let Some(word) = pending.pop() {
        let part = engine.normal_part(word);
        let Some(node) = part.as_node().filter(|&node| !node.is_ground() && seen.insert(node)) else {
            continue;
        };
        match node.kind() {
            Kind::Constructor => pending.extend(node.fields()),
            Kind::Variable if node.as_lazy().is_some_and(|variable| engine.owns(variable)) => {
                variables.push(part)
            }
            _ => {}
        }
    }
    engine.afford(seen.len() + 3 * variables.len())?;
    Ok(list_of(engine, &variables))
}

/// A copy of the second operand, a normal form, with fresh variables for those that the first lists.
pub(super) fn rename(engine: &mut Engine) -> Step<Word> {
    let (mut variables, term) = (engine.normalise(0)?, engine.evaluate(1)?);
    while let Some((CONS, &[variable, rest])) = engine.normal_part(variables).as_constructor() {
        if let Some(variable) = engine.normal_part(variable).as_lazy() {
            let fresh = engine.heap.variable(engine.search.id());
            engine.scratch.copies.insert(*variable, fresh);
        }
        variables = rest;
    }
    Ok(engine.copy_nodes(term, Copying::Substitute))
}

/// A function applied to a label, in a form that [`label_of`] can tell from all other functions: no
/// bytecode can name the machine's own `apply`.
pub(super) fn labelled(engine: &mut Engine) -> Step<Word> {
    let header = Header::new(Kind::Partial, 2, engine.apply_function(2).0);
    let fields = [engine.operand(0), engine.operand(1)];
    Ok(engine.heap.allocate(header, fields).boxed_word())
}

/// A list of the function's label, if it has one.
pub(super) fn label_of(engine: &mut Engine) -> Step<Word> {
    let (function, apply) = (engine.value(0)?, engine.apply_function(2));
    let labelled = function.as_boxed(Kind::Partial).filter(|node| node.function() == apply);
    let label = labelled.and_then(|node| node.fields().get(1).copied());
    Ok(list_of(engine, label.as_slice()))
}
