//! The debugger's innermost replay against the lazy run that it was recorded from.

use std::sync::Arc;

use compiler::codegen::{self, Exports};
use compiler::flat::{DataType, Function, Module};
use compiler::instrument::{Probes, instrument};
use compiler::name::Name;
use compiler::uniform::{self, Environment};
use fastrand::Rng;
use vm::trace::{FunctionNames, Window};
use vm::{Limits, Machine, Program};

use super::Specimen;
use crate::toolchain::{STEPS, text};

/// A whole run and one that is stopped at some step are both repeated. Gives the redexes that were moved.
pub fn check(specimen: &Specimen, seed: u64) -> Result<u64, String> {
    let mut rng = Rng::with_seed(seed);
    let (module, _) = instrument(vec![specimen.module.clone()], &|_| false, Probes::Calls);
    let program = compile(module)?;
    let record = |steps| {
        let mut machine = Machine::new(&program);
        machine.system().set_stdout(std::io::sink());
        machine.set_limits(Limits::default().steps(steps)).record(&mut |_| true).map_err(text)
    };
    let whole = record(STEPS)?;
    if whole.course.answers != specimen.meaning.depth_first(usize::MAX).values.len() as u64 {
        return Err(format!("the recorded run is {:?}", whole.course));
    }
    let stopped = record(rng.u64(1..=whole.course.steps))?;
    let mut innermost = 0;
    for recording in [whole, stopped] {
        let window = Window { focus: rng.u64(..=recording.tally.calls), skip: 0, detail: 10, outcomes: 4 };
        let mut machine = Machine::new(&program);
        machine.system().set_stdout(std::io::sink());
        machine.set_stress(rng.u8(..16) == 0);
        let replay =
            machine.replay(&recording, window, FunctionNames::default(), &mut |_| true).map_err(text)?;
        if !replay.is_faithful {
            return Err(format!("the replay of {recording:?} is {:?}", replay.course));
        }
        innermost += replay.innermost;
    }
    Ok(innermost)
}

/// The module holds a copy of all that it uses.
struct Alone;

impl Environment for Alone {
    fn arity(&self, _: Name) -> Option<usize> {
        None
    }

    fn definition(&self, _: Name) -> Option<Function> {
        None
    }

    fn data_type(&self, _: Name) -> Option<Arc<DataType>> {
        None
    }
}

fn compile(module: Module) -> Result<Program, String> {
    let module = uniform::lower(module, &Alone);
    let module = codegen::generate(&module, Exports::Public, &Alone).map_err(|_| "too large")?;
    Program::from_bytes(module.to_bytes().map_err(text)?).map_err(text)
}
