//! Generated source programs against an evaluator of the generator's own tree, so that the front end
//! is checked too. Each runs at every level, and its seed picks the strategy and how it is stored.

mod evaluate;
mod generate;
mod print;
mod tree;

use fastrand::Rng;
use vm::{Search, Strategy};

use crate::answer::Meaning;
use crate::course::Skip;
use crate::seeds::{Sample, for_each_program};
use crate::toolchain;
use crate::toolchain::{Files, STRATEGIES, Storage, run};

/// Collecting at every allocation is slow, so it is for runs that are shorter than this.
const STRESSED_STEPS: u64 = 1000;

struct Specimen {
    files: Files,
    meaning: Meaning,
}

impl Sample for Specimen {
    fn generate(seed: u64) -> Result<Self, Skip> {
        let program = generate::program(seed);
        Ok(Specimen { meaning: evaluate::meaning(&program)?, files: Files::new(print::files(&program)) })
    }

    fn files(&self) -> &Files {
        &self.files
    }

    fn meaning(&self) -> &Meaning {
        &self.meaning
    }
}

#[test]
fn source_programs_mean_what_their_trees_do() {
    for_each_program(600, |specimen: &Specimen, seed| {
        let mut rng = Rng::with_seed(!seed);
        (0..=2).try_for_each(|level| check(specimen, level, &mut rng))
    });
}

fn check(Specimen { files, meaning }: &Specimen, level: u8, rng: &mut Rng) -> Result<(), String> {
    let storage = Storage::ALL[rng.usize(..Storage::ALL.len())];
    let program = files.build(level, storage)?;
    let attempt = |strategy: Strategy, slice: u64, stress: bool, native: vm::NativeMode| {
        let mut machine =
            toolchain::machine(&program, Search::default().strategy(strategy).time_slice(slice));
        let found = run(machine.set_stress(stress).set_native_mode(native));
        if meaning.admits(&found) {
            return Ok(machine.stats().steps);
        }
        Err(format!(
            "level {level}, {storage:?}, {strategy:?}, slice {slice}, stress {stress}, {native:?} gives {found:?}"
        ))
    };
    let steps = attempt(Strategy::Dfs, 1, false, vm::NativeMode::Off)?;
    let native = toolchain::native_mode(rng);
    if native != vm::NativeMode::Off && attempt(Strategy::Dfs, 1, false, native)? != steps {
        return Err(format!("level {level}, {storage:?}: {native:?} takes other steps"));
    }
    let (strategy, slice) = (STRATEGIES[rng.usize(1..STRATEGIES.len())], rng.u64(1..40));
    attempt(strategy, slice, rng.u8(..16) == 0 && steps < STRESSED_STEPS, native).map(drop)
}
