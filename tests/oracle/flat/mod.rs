//! Generated flat programs against a plain interpreter of the natural semantics.

mod generator;
mod innermost;
mod machine;
mod optimiser;
mod reference;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use compiler::flat::Module;

use crate::answer::Meaning;
use crate::course::Skip;
use crate::seeds::{Sample, for_each_program};
use crate::toolchain::Files;

/// The steps that the reference interpreter may take on all the runs of a program.
const FUEL: u32 = 20_000;

struct Specimen {
    files: Files,
    /// The files as they were written, in one module with what they use of the library.
    module: Module,
    meaning: Meaning,
}

impl Specimen {
    fn is_action(&self) -> bool {
        reference::is_action(&self.module)
    }
}

impl Sample for Specimen {
    fn generate(seed: u64) -> Result<Self, Skip> {
        let files = Files::new(generator::program(seed));
        let module = files.flat(0).unwrap_or_else(|error| panic!("{files}{error}"));
        Ok(Specimen { meaning: reference::meaning(&module, FUEL)?, files, module })
    }

    fn files(&self) -> &Files {
        &self.files
    }

    fn meaning(&self) -> &Meaning {
        &self.meaning
    }
}

#[test]
fn optimisation_keeps_answers_and_decisions() {
    for_each_program(1500, |specimen, _| (1..=2).try_for_each(|level| optimiser::check(specimen, level)));
}

#[test]
fn every_level_runs_to_the_same_answers_in_the_same_order() {
    for_each_program(500, |specimen, _| machine::check_levels(specimen));
}

#[test]
fn every_search_finds_the_same_answers() {
    for_each_program(1000, machine::check_searches);
}

#[test]
fn an_innermost_replay_repeats_the_lazy_run() {
    let moved = AtomicU64::new(0);
    for_each_program(500, |specimen, seed| {
        innermost::check(specimen, seed).map(|redexes| _ = moved.fetch_add(redexes, Relaxed))
    });
    assert!(moved.into_inner() > 0, "no redex was evaluated early");
}
