//! The externals of `CLPFD`, which are those of the package clp-pakcs, and of `CLP.FD.Solver`.
//!
//! Those of `CLPFD` propagate at once. The others leave that to labelling, which has the whole model.

use num_bigint::BigInt;

use super::exact::{Sum, integer};
use super::variables::{INFINITY, LIMIT, small};
use super::{Domains, Relation, Rule, label, optimise};
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::TRUE;
use crate::primitives::{Native, integers};
use crate::solvers::{Operand, Sort, Value, Var};

const SORT: Sort = Sort::Integer;

pub(in crate::solvers) fn primitive(name: &str) -> Option<&'static Native> {
    use Comparison::*;
    Some(match name {
        "CLPFD.prim_FD_plus" => {
            native!(2, |engine| operate(engine, |domains, x, y| domains.define(signed(x, 1, y))))
        }
        "CLPFD.prim_FD_minus" => {
            native!(2, |engine| operate(engine, |domains, x, y| domains.define(signed(x, -1, y))))
        }
        "CLPFD.prim_FD_times" => native!(2, |engine| operate(engine, Domains::product)),
        "CLPFD.prim_FD_equal" => native!(2, |engine| compare(engine, Equal)),
        "CLPFD.prim_FD_notequal" => native!(2, |engine| compare(engine, Different)),
        "CLPFD.prim_FD_le" => native!(2, |engine| compare(engine, Less)),
        "CLPFD.prim_FD_leq" => native!(2, |engine| compare(engine, AtMost)),
        "CLPFD.prim_FD_ge" => native!(2, |engine| compare(engine, Greater)),
        "CLPFD.prim_FD_geq" => native!(2, |engine| compare(engine, AtLeast)),
        "CLPFD.prim_domain" => native!(3, domain),
        "CLPFD.prim_allDifferent" => {
            native!(1, |engine| distinct(engine).and_then(|()| engine.conclude(SORT, TRUE)))
        }
        "CLPFD.prim_sum" => native!(3, sum),
        "CLPFD.prim_scalarProduct" => native!(4, scalar_product),
        "CLPFD.prim_count" => native!(4, |engine| {
            engine.value(0)?;
            engine.arguments(1)?;
            engine.value(2)?;
            count(engine).and_then(|total| relate(engine, total, 2))
        }),
        "CLPFD.prim_solve_reify" => native!(1, formula),
        "CLPFD.prim_indomain" => native!(1, label::indomain),
        "CLPFD.prim_labeling" | "CLP.FD.Solver.label" => native!(2, label::labeling),

        "CLP.FD.Solver.newVariable" => native!(2, new_variable),
        "CLP.FD.Solver.tellLinear" => native!(4, linear),
        "CLP.FD.Solver.tellDistinct" => {
            native!(1, |engine| distinct(engine).and_then(|()| engine.conclude_for_now(SORT, TRUE)))
        }
        "CLP.FD.Solver.linearSum" => native!(2, |engine| {
            let (sum, ()) = products(engine, |_| Ok(()))?;
            let result = engine.solvers().domains.define(sum);
            give(engine, result)
        }),
        "CLP.FD.Solver.productOf" => native!(2, |engine| {
            let [left, right] = operands(engine, [0, 1])?;
            let result = engine.solvers().domains.product(left, right);
            give(engine, result)
        }),
        "CLP.FD.Solver.absoluteOf" => native!(1, |engine| {
            let argument = operands(engine, [0])?;
            let result = engine.solvers().domains.function(Rule::Absolute, argument);
            give(engine, result)
        }),
        "CLP.FD.Solver.countOf" => native!(2, |engine| count(engine).and_then(|total| give(engine, total))),
        "CLP.FD.Solver.elementOf" => native!(2, element),
        "CLP.FD.Solver.bound" => native!(2, bound),
        "CLP.FD.Solver.isAwaited" => native!(1, optimise::is_awaited),
        _ => return None,
    })
}

/// In the order of the constructors of `FDRel`.
#[derive(Clone, Copy)]
enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    const ALL: [Comparison; 6] =
        [Self::Equal, Self::Different, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    fn holds(self, left: i64, right: i64) -> bool {
        [left == right, left != right, left < right, left <= right, left > right, left >= right]
            [self as usize]
    }

    /// The least and the greatest value that compare so with `bound`.
    fn range(self, bound: i64) -> (i64, i64) {
        match self {
            Comparison::Equal => (bound, bound),
            Comparison::Different => (-INFINITY, INFINITY),
            Comparison::Less => (-INFINITY, bound - 1),
            Comparison::AtMost => (-INFINITY, bound),
            Comparison::Greater => (bound + 1, INFINITY),
            Comparison::AtLeast => (bound, INFINITY),
        }
    }

    /// `sum` compares so with 0, just when `truth` is 1.
    fn post(self, domains: &mut Domains, sum: Sum, truth: Option<Var>) {
        let (sum, relation) = match self {
            Comparison::Equal => (sum, Relation::Equal),
            Comparison::Different => (sum, Relation::Different),
            Comparison::Less => (sum.offset(1), Relation::AtMost),
            Comparison::AtMost => (sum, Relation::AtMost),
            Comparison::Greater => (sum.negated().offset(1), Relation::AtMost),
            Comparison::AtLeast => (sum.negated(), Relation::AtMost),
        };
        domains.post_linear(sum, relation, truth);
    }
}

fn signed(left: Operand, sign: i64, right: Operand) -> Sum {
    Sum::default().plus(1, left).plus(sign, right)
}

fn open(engine: &mut Engine) {
    engine.open_store(SORT);
    engine.solvers().domains.origin = engine.trace_constraint();
}

/// Evaluates the arguments at `places`, in that order, and opens the store.
fn operands<const N: usize>(engine: &mut Engine, places: [usize; N]) -> Step<[Operand; N]> {
    let operands = engine.open_with_operands(SORT, places)?;
    engine.solvers().domains.origin = engine.trace_constraint();
    Ok(operands)
}

fn known(engine: &mut Engine, word: Word) -> Step<BigInt> {
    integers::to_big(engine.bound_part(word)?).ok_or_else(|| engine.ill_typed("an integer"))
}

fn known_at(engine: &mut Engine, place: usize) -> Step<BigInt> {
    engine.value(place).and_then(|word| known(engine, word))
}

fn give(engine: &mut Engine, result: Operand) -> Step<Word> {
    let result = engine.solver_word(SORT, result)?;
    engine.conclude_for_now(SORT, result)
}

/// The binary externals of the package take the right operand first.
fn operate(engine: &mut Engine, operation: fn(&mut Domains, Operand, Operand) -> Operand) -> Step<Word> {
    let [left, right] = operands(engine, [1, 0])?;
    let result = operation(&mut engine.solvers().domains, left, right);
    let result = engine.solver_word(SORT, result)?;
    engine.conclude(SORT, result)
}

fn compare(engine: &mut Engine, comparison: Comparison) -> Step<Word> {
    if let (Some(left), Some(right)) = (engine.argument(1)?.as_int(), engine.argument(0)?.as_int()) {
        return if comparison.holds(left, right) { Ok(TRUE) } else { Err(engine.fail()) };
    }
    let [left, right] = operands(engine, [1, 0])?;
    let domains = &mut engine.solvers().domains;
    comparison.post(domains, signed(left.clone(), -1, right.clone()), None);
    let is_small = |bound: i64| bound.unsigned_abs() < LIMIT as u64;
    let outcome = match (left, right) {
        (Operand::Unknown(variable), Operand::Known(Value::Int(bound))) if is_small(bound) => {
            let (min, max) = comparison.range(bound);
            domains.note_bounds(variable, min, max)
        }
        (Operand::Known(Value::Int(bound)), Operand::Unknown(variable)) if is_small(bound) => {
            let (min, max) = comparison.range(-bound);
            domains.note_bounds(variable, -max, -min)
        }
        _ => Ok(()),
    };
    engine.accept(SORT, outcome)?;
    engine.conclude(SORT, TRUE)
}

fn domain(engine: &mut Engine) -> Step<Word> {
    let words = engine.arguments(0)?;
    let min = known_at(engine, 1)?;
    let max = known_at(engine, 2)?;
    open(engine);
    let operands = engine.solver_operands(SORT, &words)?;
    let domains = &mut engine.solvers().domains;
    let outcome = operands.into_iter().try_for_each(|operand| domains.restrict(operand, &min, &max));
    engine.accept(SORT, outcome)?;
    engine.conclude(SORT, TRUE)
}

fn distinct(engine: &mut Engine) -> Step<()> {
    let words = engine.arguments(0)?;
    open(engine);
    let operands = engine.solver_operands(SORT, &words)?;
    engine.solvers().domains.post_distinct(operands);
    Ok(())
}

/// Applies the relation at `place` to `total` and the next argument.
fn relate(engine: &mut Engine, total: Operand, place: usize) -> Step<Word> {
    let total = engine.solver_word(SORT, total)?;
    let apply = engine.apply_function(2);
    let arguments = [engine.operand(place), total, engine.operand(place + 1)];
    let holds = engine.heap.thunk(apply, engine.search.id(), &arguments);
    engine.conclude(SORT, holds)
}

fn sum(engine: &mut Engine) -> Step<Word> {
    let words = engine.arguments(0)?;
    engine.value(1)?;
    open(engine);
    let sum =
        engine.solver_operands(SORT, &words)?.into_iter().fold(Sum::default(), |sum, term| sum.plus(1, term));
    let total = engine.solvers().domains.define(sum);
    relate(engine, total, 1)
}

/// The sum of products of the first two arguments. `rest` asks for the others, and then the store is opened.
fn products<T>(engine: &mut Engine, rest: impl FnOnce(&mut Engine) -> Step<T>) -> Step<(Sum, T)> {
    let factors = engine.arguments(0)?;
    let words = engine.arguments(1)?;
    let factors = factors.into_iter().map(|factor| known(engine, factor)).collect::<Step<Vec<_>>>()?;
    let rest = rest(engine)?;
    if factors.len() != words.len() {
        return Err(engine.fail());
    }
    open(engine);
    let terms = factors.into_iter().zip(engine.solver_operands(SORT, &words)?);
    Ok((terms.fold(Sum::default(), |sum, (factor, term)| sum.plus(factor, term)), rest))
}

fn scalar_product(engine: &mut Engine) -> Step<Word> {
    let (sum, _) = products(engine, |engine| engine.value(2))?;
    let total = engine.solvers().domains.define(sum);
    relate(engine, total, 2)
}

/// The arguments are the factors, the operands, how their sum compares with 0, and the truth of that.
fn linear(engine: &mut Engine) -> Step<Word> {
    let (sum, (comparison, truth)) = products(engine, |engine| Ok((engine.int(2)?, engine.argument(3)?)))?;
    let comparison =
        Comparison::ALL.get(comparison as usize).ok_or_else(|| engine.ill_typed("a relation"))?;
    let truth = engine.solver_operand(SORT, truth)?;
    let domains = &mut engine.solvers().domains;
    let truth = (truth != Operand::Known(Value::Int(1))).then(|| domains.variable_for(truth));
    if truth.map(|truth| domains.variables.domain(truth)).is_some_and(|truth| truth.min < 0 || truth.max > 1)
    {
        return Err(engine.ill_typed("a truth value"));
    }
    comparison.post(domains, sum, truth);
    engine.conclude_for_now(SORT, TRUE)
}

fn count(engine: &mut Engine) -> Step<Operand> {
    engine.argument(0)?;
    let words = engine.arguments(1)?;
    let [value] = operands(engine, [0])?;
    let operands = engine.solver_operands(SORT, &words)?;
    Ok(engine.solvers().domains.count(value, operands))
}

fn element(engine: &mut Engine) -> Step<Word> {
    engine.argument(0)?;
    let words = engine.arguments(1)?;
    let index = operands(engine, [0])?;
    let entries = engine.solver_operands(SORT, &words)?;
    let result = engine.solvers().domains.function(Rule::Element, index.into_iter().chain(entries));
    give(engine, result)
}

fn new_variable(engine: &mut Engine) -> Step<Word> {
    let min = known_at(engine, 0)?;
    let max = known_at(engine, 1)?;
    if min >= max {
        return if min == max { Ok(engine.operand(0)) } else { Err(engine.fail()) };
    }
    open(engine);
    let domains = &mut engine.solvers().domains;
    let bounds = small(&min).zip(small(&max));
    let (least, greatest) = bounds.unwrap_or((-INFINITY, INFINITY));
    let variable = Operand::Unknown(domains.bounded(least, greatest));
    if bounds.is_none() {
        let outcome = domains.restrict(variable.clone(), &min, &max);
        engine.accept(SORT, outcome)?;
    }
    give(engine, variable)
}

/// The least value of the second argument, or if the first is `True` its greatest.
fn bound(engine: &mut Engine) -> Step<Word> {
    let is_greatest = engine.value(0)? == TRUE;
    let [operand] = operands(engine, [1])?;
    let variable = match operand {
        Operand::Known(value) => return Ok(integers::from_big(&mut engine.heap, &integer(value))),
        unknown => engine.solvers().domains.variable_for(unknown),
    };
    let is_finished = engine.propagate(SORT)?;
    if engine.yield_to_woken() || !is_finished {
        return Err(crate::engine::Diverted);
    }
    let domain = engine.solvers().domains.variables.domain(variable);
    let bound = if is_greatest { domain.max } else { domain.min };
    if bound.abs() == INFINITY { Err(label::unbounded(engine)) } else { Ok(Word::int(bound)) }
}

/// A part of a `Constraint`.
enum Part {
    Comparison(Comparison, [Word; 2]),
    /// A connective is a comparison with 0 of a constant and the truths of its operands, each with a factor.
    Connective(Comparison, i64, &'static [i64]),
}

/// The parts of a formula in prefix order. It waits until they are all bound.
fn parts_of(engine: &mut Engine, formula: Word) -> Step<Vec<Part>> {
    use Comparison::*;
    let mut parts = Vec::new();
    let mut pending = vec![formula];
    while let Some(word) = pending.pop() {
        let word = engine.bound_part(word)?;
        let Some((constructor, fields)) = word.as_constructor() else {
            return Err(engine.ill_typed("a formula"));
        };
        let name = engine.linker.types.name(constructor);
        let comparisons =
            ["FDEqual", "FDNotEqual", "FDLess", "FDLessOrEqual", "FDGreater", "FDGreaterOrEqual"];
        let part = match (comparisons.iter().position(|other| *other == &**name), &**name, fields) {
            (Some(index), _, &[left, right]) => Part::Comparison(
                Comparison::ALL[index],
                [engine.constrainable(left)?, engine.constrainable(right)?],
            ),
            (_, "FDNeg", [_]) => Part::Connective(Equal, 0, &[1]),
            (_, "FDAnd", [_, _]) => Part::Connective(AtLeast, -2, &[1, 1]),
            (_, "FDOr", [_, _]) => Part::Connective(AtLeast, -1, &[1, 1]),
            (_, "FDImply", [_, _]) => Part::Connective(AtMost, 0, &[1, -1]),
            (_, "FDEquiv", [_, _]) => Part::Connective(Equal, 0, &[1, -1]),
            _ => return Err(engine.ill_typed("a formula")),
        };
        if matches!(part, Part::Connective(..)) {
            pending.extend(fields.iter().rev());
        }
        parts.push(part);
        // Sharing and cycles can make a formula far larger than the heap.
        if parts.len().is_multiple_of(1 << 12) {
            engine.afford_store(parts.len() * 32)?;
        }
    }
    Ok(parts)
}

fn formula(engine: &mut Engine) -> Step<Word> {
    let formula = engine.normalise(0)?;
    let parts = parts_of(engine, formula)?;
    open(engine);
    let mut truths = vec![None];
    for part in parts {
        let truth = truths.pop().flatten();
        let (comparison, sum) = match part {
            Part::Comparison(comparison, [left, right]) => (
                comparison,
                signed(engine.solver_operand(SORT, left)?, -1, engine.solver_operand(SORT, right)?),
            ),
            Part::Connective(comparison, constant, factors) => {
                let mut sum = Sum::default().offset(constant);
                for &factor in factors.iter().rev() {
                    let operand = engine.solvers().domains.bounded(0, 1);
                    truths.push(Some(operand));
                    sum = sum.plus(factor, Operand::Unknown(operand));
                }
                (comparison, sum)
            }
        };
        comparison.post(&mut engine.solvers().domains, sum, truth);
    }
    engine.conclude(SORT, TRUE)
}
