//! The externals of `CLPB`. A truth value is the integer 0 or 1.

use biodivine_lib_bdd::op_function::{and, and_not, iff, imp, or, xor};

use super::diagram::Connective;
use super::{Booleans, known};
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::TRUE;
use crate::primitives::Native;
use crate::solvers::{Operand, Outcome, Sort};

const SORT: Sort = Sort::Boolean;

pub(in crate::solvers) fn primitive(name: &str) -> Option<&'static Native> {
    macro_rules! binary {
        ($run:expr) => {
            &const { Native::new(2, $run) }
        };
    }
    Some(match name.strip_prefix("CLPB.")? {
        "both" => binary!(|engine| connect(engine, and)),
        "atLeastOne" => binary!(|engine| connect(engine, or)),
        "differing" => binary!(|engine| connect(engine, xor)),
        "agreeing" => binary!(|engine| connect(engine, iff)),
        "implying" => binary!(|engine| connect(engine, imp)),
        "onlyFirst" => binary!(|engine| connect(engine, and_not)),
        "quantified" => binary!(|engine| compute(engine, Booleans::exists)),
        "verdictOr" => binary!(|engine| compute(engine, |booleans, formula, otherwise| {
            Ok(booleans.verdict(formula)?.map_or_else(|| otherwise.clone(), known))
        })),
        "tellEqual" => {
            binary!(|engine| apply(engine, Booleans::tell).and_then(|()| engine.conclude(SORT, TRUE)))
        }
        _ => return None,
    })
}

fn apply<T>(
    engine: &mut Engine,
    operation: impl FnOnce(&mut Booleans, &Operand, &Operand) -> Outcome<T>,
) -> Step<T> {
    let (left, right) = (engine.argument(0)?, engine.argument(1)?);
    engine.open_store(SORT);
    let (left, right) = (engine.solver_operand(SORT, left)?, engine.solver_operand(SORT, right)?);
    let outcome = operation(&mut engine.solvers().booleans, &left, &right);
    let result = engine.accept(SORT, outcome)?;
    let nodes = engine.solvers().booleans.work;
    engine.afford_store(nodes).map(|()| result)
}

fn compute(
    engine: &mut Engine,
    operation: impl FnOnce(&mut Booleans, &Operand, &Operand) -> Outcome<Operand>,
) -> Step<Word> {
    let result = apply(engine, operation)?;
    let result = engine.solver_word(SORT, result)?;
    engine.conclude(SORT, result)
}

fn connect(engine: &mut Engine, connective: Connective) -> Step<Word> {
    compute(engine, |booleans, left, right| {
        Ok(booleans.define(booleans.meaning(left).combined(connective, &booleans.meaning(right))?))
    })
}
