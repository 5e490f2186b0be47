//! The one difference that the oracles let pass, until the optimiser keeps the order of evaluation.
//!
//! Above level 0, a program without choices and unknowns may evaluate needed values in another order.
//! Where several have no result, another failure or error may then show. Nothing else may change.

use compiler::flat::Expr;

use crate::answer::{Meaning, Run};
use crate::toolchain::Files;

pub fn excuses(files: &Files, level: u8, meaning: &Meaning, found: &Run) -> bool {
    level > 0
        && meaning.answers.len() <= 1
        && blurred(&meaning.depth_first(usize::MAX)) == blurred(found)
        && has_no_logic(files, level)
}

/// A run that tells where a result was missing, but not why. Handlers print the reason after a `!`.
fn blurred(run: &Run) -> Run {
    let line = |line: &str| match line.split_once('!') {
        Some((before, why)) if is_missing_result(why) => format!("{before}!\n"),
        _ => line.to_owned(),
    };
    Run {
        output: run.output.split_inclusive('\n').map(line).collect(),
        values: run.values.clone(),
        error: run.error.clone().filter(|why| !is_missing_result(why)),
    }
}

/// The generators' own errors start with an `e`, and a failure is reported with an `f`.
fn is_missing_result(why: &str) -> bool {
    why.starts_with(['e', 'f']) || why.starts_with("division by zero")
}

fn has_no_logic(files: &Files, level: u8) -> bool {
    let Ok(module) = files.flat(level) else { return false };
    let mut has_logic = false;
    for function in &module.functions {
        function.body.walk(&mut |expr| has_logic |= matches!(expr, Expr::Choice(..) | Expr::Free(..)));
    }
    !has_logic
}
