//! The externals of `CLPB`, which are those of the package clpbool. A truth value is the integer 0 or 1.

use biodivine_lib_bdd::op_function::xor;

use super::{Booleans, known};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Link, Word};
use crate::interpreter::Local;
use crate::link::TRUE;
use crate::primitives::Native;
use crate::solvers::{CONFLICT, Operand, Outcome, Sort, Var};

const SORT: Sort = Sort::Boolean;

pub(in crate::solvers) fn primitive(name: &str) -> Option<&'static Native> {
    Some(match name.strip_prefix("CLPB.")? {
        "prim_neg" => native!(1, |engine| {
            compute(engine, [0], |booleans, [formula]| {
                booleans.meaning(formula).map(|meaning| booleans.define(meaning.negated()))
            })
        }),
        // The right operand comes first.
        "prim_and" => {
            native!(2, |engine| compute(engine, [1, 0], |booleans, both| booleans.join(true, both)))
        }
        "prim_or" => {
            native!(2, |engine| compute(engine, [1, 0], |booleans, both| booleans.join(false, both)))
        }
        "prim_xor" => {
            native!(2, |engine| compute(engine, [1, 0], |booleans, both| booleans.combine(xor, both)))
        }
        "prim_exists" => native!(2, |engine| {
            compute(engine, [0, 1], |booleans, [atom, formula]| booleans.exists(atom, formula))
        }),
        "card" => native!(2, count),
        "prim_check" => native!(1, |engine| {
            compute(engine, [0], |booleans, [formula]| booleans.verdict(formula)?.map(known).ok_or(CONFLICT))
        }),
        "prim_simplify" => native!(1, |engine| {
            compute(engine, [0], |booleans, [formula]| {
                Ok(booleans.verdict(formula)?.map_or(formula.clone(), known))
            })
        }),
        "sat" => &const { Native::with_locals(1, 1, satisfy) },
        "labeling" => &const { Native::with_locals(1, 2, label) },
        _ => return None,
    })
}

/// Evaluates the arguments at `places`, in that order, and hands them to the solver.
fn apply<const N: usize, T>(
    engine: &mut Engine,
    places: [usize; N],
    operation: impl FnOnce(&mut Booleans, &[Operand; N]) -> Outcome<T>,
) -> Step<T> {
    let operands = engine.open_with_operands(SORT, places)?;
    let outcome = operation(&mut engine.solvers().booleans, &operands);
    let result = engine.accept(SORT, outcome)?;
    let nodes = engine.solvers().booleans.work();
    engine.afford_store(nodes).map(|()| result)
}

fn compute<const N: usize>(
    engine: &mut Engine,
    places: [usize; N],
    operation: impl FnOnce(&mut Booleans, &[Operand; N]) -> Outcome<Operand>,
) -> Step<Word> {
    let result = apply(engine, places, operation)?;
    let result = engine.solver_word(SORT, result)?;
    engine.conclude(SORT, result)
}

/// The local of `satisfy`: the parts of a conjunction that are still to be told.
const UNTOLD: Local<Option<Link>> = Local::at(1);

fn satisfy(engine: &mut Engine) -> Step<Word> {
    if engine.operand(0) != TRUE {
        let conjuncts = apply(engine, [0], |booleans, [formula]| match booleans.conjuncts(formula) {
            Some(conjuncts) => Ok(conjuncts),
            None => booleans.tell(formula, &known(true)).map(|()| Vec::new()),
        })?;
        let untold = conjuncts
            .into_iter()
            .rfold(None, |rest, part| Link::push(&mut engine.heap, u64::from(part), rest));
        engine.set_local(UNTOLD, untold);
        engine.set_operand(0, TRUE);
    }
    engine.open_store(SORT);
    while let Some(first) = engine.local(UNTOLD) {
        engine.set_local(UNTOLD, first.rest());
        let part = Operand::Unknown(first.item().cast::<u64>() as Var);
        apply(engine, [], |booleans, []| booleans.tell(&part, &known(true)))?;
        engine.propagate(SORT)?;
        if engine.yield_to_woken() {
            return Err(Diverted);
        }
        engine.continue_loop()?;
    }
    engine.conclude(SORT, TRUE)
}

/// The arguments are the numbers that are allowed, and the formulas.
fn count(engine: &mut Engine) -> Step<Word> {
    let allowed = engine.arguments(0)?;
    let words = engine.arguments(1)?;
    let mut is_allowed = vec![false; words.len() + 1];
    for number in allowed {
        let number = engine.bound_part(number)?.as_int().and_then(|number| usize::try_from(number).ok());
        number.and_then(|number| is_allowed.get_mut(number)).into_iter().for_each(|flag| *flag = true);
    }
    engine.open_store(SORT);
    let formulas = engine.solver_operands(SORT, &words)?;
    compute(engine, [], |booleans, []| booleans.count(&formulas, &is_allowed))
}

/// The locals of `label`: the formulas that are left, and the value to give the first of them.
const OPEN: Local<Option<Link>> = Local::at(1);
const VALUE: usize = 2;

fn label(engine: &mut Engine) -> Step<Word> {
    if engine.operand(0) != TRUE {
        let words = engine.arguments(0)?;
        let open = words.into_iter().rfold(None, |rest, word| Link::push(&mut engine.heap, word, rest));
        engine.set_local(OPEN, open);
        engine.set_operand(0, TRUE);
    }
    while let Some(first) = engine.local(OPEN) {
        engine.continue_loop()?;
        engine.open_store(SORT);
        let formula = engine.solver_operand(SORT, first.item())?;
        if let Some(value) = engine.operand(VALUE).as_int() {
            engine.set_operand(VALUE, Word::NONE);
            let outcome = engine.solvers().booleans.tell(&formula, &known(value == 1));
            engine.accept(SORT, outcome)?;
            engine.propagate(SORT)?;
        } else if matches!(formula, Operand::Known(_)) {
            engine.set_local(OPEN, first.rest());
        } else if !engine.has_woken_threads() {
            choose_value(engine)?;
        }
        if engine.yield_to_woken() {
            return Err(Diverted);
        }
    }
    Ok(TRUE)
}

fn choose_value(engine: &mut Engine) -> Step<()> {
    if !engine.may_fork() {
        return Err(Diverted);
    }
    engine.set_operand(VALUE, Word::int(1));
    let frames = engine.freeze();
    engine.set_operand(VALUE, Word::int(0));
    engine.fork_from_stack(frames).then_some(()).ok_or(Diverted)
}
