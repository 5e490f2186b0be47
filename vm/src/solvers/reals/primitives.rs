//! The externals of `CLPR` and `CLP.R`, which are those of the package clp-pakcs.
//!
//! The binary ones take the right operand first. Known operands are computed as floats, so that a long
//! recurrence does not grow.

use rustc_hash::FxHashSet;

use super::describe::Statement;
use super::rational::Rational;
use super::row::Row;
use super::{Reals, row_of};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Kind, Word};
use crate::link::{APPLY, TRUE};
use crate::primitives::{Native, integers};
use crate::search::Head;
use crate::solvers::{Operand, Outcome, Sort};

const SORT: Sort = Sort::Real;

pub(in crate::solvers) fn primitive(name: &str) -> Option<&'static Native> {
    Some(match name.strip_prefix("CLPR.").or_else(|| name.strip_prefix("CLP.R."))? {
        "prim_CLPR_plus" => {
            native!(2, |engine| operate(engine, |x, y| Some(x + y), |reals, x, y| add(reals, x, 1, y)))
        }
        "prim_CLPR_minus" => {
            native!(2, |engine| operate(engine, |x, y| Some(x - y), |reals, x, y| add(reals, x, -1, y)))
        }
        "prim_CLPR_times" => native!(2, |engine| operate(engine, |x, y| Some(x * y), Reals::multiply)),
        "prim_CLPR_div" => {
            native!(2, |engine| operate(engine, |x, y| (y != 0.0).then(|| x / y), Reals::divide))
        }
        "prim_CLPR_le" => native!(2, |engine| compare(engine, [0, 1], Statement::Greater)),
        "prim_CLPR_leq" => native!(2, |engine| compare(engine, [0, 1], Statement::AtLeast)),
        "prim_CLPR_ge" => native!(2, |engine| compare(engine, [1, 0], Statement::Greater)),
        "prim_CLPR_geq" => native!(2, |engine| compare(engine, [1, 0], Statement::AtLeast)),
        "prim_CLPR_i2f" => native!(1, to_float),
        "minimumFor" | "prim_minimumFor" => &const { Native::with_locals(2, 1, |engine| optimum(engine, 1)) },
        "maximumFor" | "prim_maximumFor" => {
            &const { Native::with_locals(2, 1, |engine| optimum(engine, -1)) }
        }
        _ => return None,
    })
}

fn add(reals: &mut Reals, left: &Operand, sign: i64, right: &Operand) -> Outcome<Operand> {
    Ok(reals.define(row_of(left)?.plus(&Rational::whole(sign), &row_of(right)?)))
}

/// The left and the right operand, if both are known.
fn floats(engine: &mut Engine) -> Step<Option<(f64, f64)>> {
    Ok(engine.argument(1)?.as_float().zip(engine.argument(0)?.as_float()))
}

fn operate(
    engine: &mut Engine,
    on_floats: fn(f64, f64) -> Option<f64>,
    on_unknowns: fn(&mut Reals, &Operand, &Operand) -> Outcome<Operand>,
) -> Step<Word> {
    if let Some((left, right)) = floats(engine)? {
        return on_floats(left, right).map(|result| engine.heap.float(result)).ok_or_else(|| engine.fail());
    }
    let [left, right] = engine.open_with_operands(SORT, [1, 0])?;
    let outcome = on_unknowns(&mut engine.solvers().reals, &left, &right);
    let result = engine.accept(SORT, outcome)?;
    let result = engine.solver_word(SORT, result)?;
    engine.conclude(SORT, result)
}

/// The operand at the first of the `places` is greater than the other, or at least as great.
fn compare(engine: &mut Engine, places: [usize; 2], statement: Statement) -> Step<Word> {
    if floats(engine)?.is_some() {
        let [high, low] = places.map(|place| engine.operand(place).as_float());
        let holds = if statement == Statement::Greater { high > low } else { high >= low };
        return if holds { Ok(TRUE) } else { Err(engine.fail()) };
    }
    let [high, low] = engine.open_with_operands(SORT, places)?;
    let difference = row_of(&high).and_then(|high| Ok(high.minus(&row_of(&low)?)));
    let outcome = difference.and_then(|difference| engine.solvers().reals.tell(statement, difference));
    engine.accept(SORT, outcome)?;
    engine.conclude(SORT, TRUE)
}

fn to_float(engine: &mut Engine) -> Step<Word> {
    let value = integers::to_big(engine.value(0)?).and_then(|value| num_traits::ToPrimitive::to_f64(&value));
    value.map(|value| engine.heap.float(value)).ok_or_else(|| engine.ill_typed("an integer"))
}

/// The operands of an optimiser. The first two are functions, and then their results for the point.
const CONSTRAINT: usize = 0;
const OBJECTIVE: usize = 1;
const POINT: usize = 2;

/// A new variable that meets the constraint, with the objective times `sign` at its least.
fn optimum(engine: &mut Engine, sign: i64) -> Step<Word> {
    if engine.operand(POINT).is_none() {
        await_free_variables(engine)?;
        let point = engine.heap.variable(engine.search.id());
        engine.set_operand(POINT, point);
        for place in [CONSTRAINT, OBJECTIVE] {
            let applied = engine.heap.thunk(APPLY, engine.search.id(), &[engine.operand(place), point]);
            engine.set_operand(place, applied);
        }
    }
    if engine.value(CONSTRAINT)? != TRUE {
        return Err(engine.fail());
    }
    loop {
        let objective = engine.argument(OBJECTIVE)?;
        if objective.is_evaluated() {
            return Ok(engine.operand(POINT));
        }
        engine.continue_loop()?;
        engine.open_store(SORT);
        let objective = engine.solver_operand(SORT, objective)?;
        if engine.propagate(SORT)? && !engine.has_woken_threads() {
            let outcome = improve(&mut engine.solvers().reals, &objective, sign);
            if engine.accept(SORT, outcome)? {
                return engine.conclude(SORT, engine.operand(POINT));
            }
            engine.propagate(SORT)?;
        }
        if engine.yield_to_woken() {
            return Err(Diverted);
        }
    }
}

/// Says whether the objective is now fixed at its best value.
fn improve(reals: &mut Reals, objective: &Operand, sign: i64) -> Outcome<bool> {
    let objective = row_of(objective)?.scaled(&Rational::whole(sign));
    objective.terms.iter().for_each(|&(variable, _)| reals.enter(variable));
    let Some(best) = reals.tableau.descend(&objective)? else { return Ok(false) };
    reals.tell(Statement::Equal, objective.minus(&Row::constant(best))).map(|()| true)
}

/// Waits until the two functions mention no unbound variable, since binding one could move the optimum.
fn await_free_variables(engine: &mut Engine) -> Step<()> {
    let mut pending = vec![engine.operand(CONSTRAINT), engine.operand(OBJECTIVE)];
    let mut seen = FxHashSet::default();
    while let Some(word) = pending.pop() {
        let (node, first) = match engine.resolve(word) {
            Head::Variable(variable) => return Err(engine.suspend_on(variable)),
            Head::Thunk(thunk) | Head::Outside(thunk) => (*thunk, 1),
            Head::Value(value) => match value.as_node() {
                Some(node) if matches!(node.kind(), Kind::Constructor | Kind::Partial) => (node, 0),
                _ => continue,
            },
            Head::Claimed(_) | Head::Loop => continue,
        };
        if !node.is_ground() && seen.insert(node) {
            pending.extend(node.fields()[first..].iter().filter(|field| field.is_pointer()));
        }
    }
    engine.charge(seen.len() as i64);
    Ok(())
}
