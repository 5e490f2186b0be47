//! The best solution, by branch and bound.
//!
//! A bound that branches of the machine shared would make answers depend on the order in which they run.
//! So this search is private: it makes no fork, and walks through versions of the store by itself. The
//! branch then takes over the version with the best solution.

use super::label::{self, Decision, Next, Options};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Link, Version, Word};
use crate::interpreter::Local;
use crate::link::{BUNDLE, boolean};
use crate::primitives::Native;
use crate::search::Head;
use crate::solvers::{Outcome, Refusal, Solver, Sort, Var};

/// The operands of `SEARCH`, with the decision where labelling has it. The task is a bundle of the options,
/// the cost, whether it is to be great, and perhaps the variable for the number of choices.
const TASK: usize = 0;
const OPEN: Local<Option<Link>> = Local::at(1);
/// For each choice that has a side left, a list of the version, the open variables and the decision.
const UNTRIED: Local<Option<Link>> = Local::at(4);
/// A bundle of the best solution's version and its cost.
const BEST: usize = 5;

struct Task {
    options: Options,
    cost: Var,
    is_greatest: bool,
}

pub(super) static SEARCH: Native = Native::new(6, |engine| {
    let [options, cost, is_greatest] =
        [0, 1, 2].map(|index| engine.operand(TASK).parts()[index].cast::<u64>());
    let task = Task { options: Options::decode(options), cost: cost as Var, is_greatest: is_greatest == 1 };
    loop {
        engine.continue_loop()?;
        engine.open_store(Sort::Integer);
        let refusal = match advance(engine, &task) {
            Ok(None) => continue,
            Ok(Some(Next::Unbounded)) => return Err(label::unbounded(engine)),
            Ok(Some(Next::Choice(left, right))) => {
                postpone(engine, right);
                label::set_decision(engine, Some(left));
                continue;
            }
            Ok(Some(Next::Solution)) => {
                let cost = engine.solvers().domains.variables.domain(task.cost);
                if !cost.is_fixed() {
                    return Err(label::unbounded(engine));
                }
                let version = engine.seal_store().to_word();
                let best = engine.heap.construct(BUNDLE, &[version, Word::int(cost.min)]);
                engine.set_operand(BEST, best);
                None
            }
            Err(refusal) => Some(refusal),
        };
        engine.solvers().domains.forget_work();
        if !backtrack(engine) {
            return go_on_from_best(engine, refusal);
        }
    }
});

/// Tells the decision and the bound, and says what comes next unless propagation needs another slice.
fn advance(engine: &mut Engine, task: &Task) -> Outcome<Option<Next>> {
    let told = label::decision(engine);
    let mut open = engine.local(OPEN);
    let last = told.and_then(Decision::remainder);
    label::set_decision(engine, last);
    let best = engine.operand(BEST).parts().get(1).and_then(|cost| cost.as_int());
    let domains = &mut engine.solvers().domains;
    told.map_or(Ok(()), |told| domains.decide(told))?;
    match best {
        Some(best) if task.is_greatest => domains.variables.raise(task.cost, best + 1)?,
        Some(best) => domains.variables.lower(task.cost, best - 1)?,
        None => {}
    }
    let progress = domains.propagate_all()?;
    domains.forget_work();
    let next = progress.is_finished.then(|| match domains.next_choice(task.options, &mut open, last) {
        Next::Solution if !domains.variables.is_known(task.cost) => {
            domains.split(if task.is_greatest { Options::DOWN } else { Options::DEFAULT }, task.cost)
        }
        next => next,
    });
    engine.set_local(OPEN, open);
    engine.charge(progress.work as i64);
    Ok(next)
}

fn postpone(engine: &mut Engine, decision: Decision) {
    let [head, value] = Decision::encode(Some(decision));
    let parts = [engine.seal_store().to_word(), engine.local(OPEN).to_word(), head, value];
    let untried =
        parts.into_iter().rfold(engine.local(UNTRIED), |rest, part| Link::push(&mut engine.heap, part, rest));
    engine.set_local(UNTRIED, untried);
}

/// Goes to the latest side that is left, and says whether there is one.
fn backtrack(engine: &mut Engine) -> bool {
    let mut links = std::iter::successors(engine.local(UNTRIED), |link| link.rest());
    let [Some(version), Some(open), Some(head), Some(value)] = [(); 4].map(|()| links.next()) else {
        return false;
    };
    engine.set_local(UNTRIED, value.rest());
    engine.set_local(OPEN, open.item().cast());
    label::set_decision(engine, Decision::decode([head.item(), value.item()]));
    engine.stores.current().drop_open_version(&mut engine.heap);
    engine.set_store_version(version.item().cast::<Option<Version>>());
    true
}

fn go_on_from_best(engine: &mut Engine, last_refusal: Option<Refusal>) -> Step<Word> {
    let Some(&version) = engine.operand(BEST).parts().first() else {
        return engine.accept(Sort::Integer, Err(last_refusal.unwrap_or(crate::solvers::CONFLICT)));
    };
    engine.set_store_version(version.cast());
    engine.read_store();
    for variable in 0..engine.solvers().domains.variables.count() {
        if let Some(value) = engine.solvers().domains.variables.value(variable) {
            engine.bind_solved(Sort::Integer, variable, value);
        }
    }
    // The machine has made no choice.
    let counter = engine.operand(TASK).parts().get(3).copied().unwrap_or(Word::NONE);
    if let Ok(result) = label::finish(engine, counter, 0) {
        engine.finish(result);
    }
    engine.yield_to_woken();
    Err(Diverted)
}

/// Whether a thread waits for an open variable. A private search would not hear what it has to say.
pub(super) fn is_awaited(engine: &mut Engine) -> Step<Word> {
    engine.read_store();
    let is_awaited = (0..engine.stores.current().node_count(Sort::Integer)).any(|variable| {
        let node = engine.stores.current().node(&engine.heap, Sort::Integer, variable);
        matches!(node.map(|node| engine.resolve(node)), Some(Head::Variable(node)) if engine.is_awaited(node))
    });
    Ok(boolean(is_awaited))
}
