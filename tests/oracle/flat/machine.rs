//! The compiler and the machine against the reference interpreter, under every way to search.

use std::ops::ControlFlow;

use fastrand::Rng;
use vm::{Program, Search};

use super::Specimen;
use crate::answer::{Run, Value};
use crate::toolchain::{STRATEGIES, Storage, machine, message, run, text};

type Outcome<T> = Result<T, String>;

/// Depth first, every level gives the reference's answers in its order, and counts its choices.
pub fn check_levels(specimen: &Specimen) -> Outcome<()> {
    let meaning = &specimen.meaning;
    (0..=2).try_for_each(|level| {
        let subject = Subject::new(specimen, level)?;
        let all = subject.search(Search::default());
        subject.expect(all == meaning.depth_first(usize::MAX), &all, "in order")?;
        if specimen.is_action() {
            return Ok(());
        }
        let depth = meaning.answers.last().map_or(0, |answer| answer.path.len());
        let shallow = subject.search(Search::default().depth(depth as u64));
        subject.expect(shallow == meaning.depth_first(depth), &shallow, &format!("to depth {depth}"))
    })
}

/// Every way to search gives the reference's answers. The seed picks the level and the settings.
pub fn check_searches(specimen: &Specimen, seed: u64) -> Outcome<()> {
    let mut rng = Rng::with_seed(seed);
    let (subject, meaning) = (Subject::new(specimen, rng.u8(..=2))?, &specimen.meaning);
    for strategy in STRATEGIES {
        let (slice, stress) = (rng.u64(1..12), rng.u8(..4) == 0);
        let search = Search::default().strategy(strategy).time_slice(slice);
        let native = crate::toolchain::native_mode(&mut rng);
        let found = run(machine(&subject.program, search).set_stress(stress).set_native_mode(native));
        subject.expect(
            meaning.admits(&found),
            &found,
            &format!("{strategy:?}, slice {slice}, stress {stress}, {native:?}"),
        )?;
    }
    if meaning.answers.len() < 2 {
        return Ok(());
    }
    let strategy = STRATEGIES[rng.usize(..4)];
    let search = || Search::default().strategy(strategy).time_slice(3);
    let count = rng.u32(2..5);
    let mut runs = vec![
        ("threads", subject.search_on_threads(&search)),
        ("parts", in_turn((1..=count).map(|part| subject.search(search().part(part, count))))),
    ];
    // An error has no fingerprint.
    if !meaning.has_error() {
        runs.push(("replay", subject.replay_each(search())?));
    }
    runs.iter().try_for_each(|(way, found)| {
        subject.expect(meaning.admits(found), found, &format!("{strategy:?}, {way}"))
    })
}

/// The runs as one, up to the first error.
fn in_turn(runs: impl Iterator<Item = Run>) -> Run {
    let mut whole = Run::default();
    for run in runs {
        whole.values.extend(run.values);
        whole.error = run.error;
        if whole.error.is_some() {
            break;
        }
    }
    whole
}

struct Subject {
    level: u8,
    program: Program,
}

impl Subject {
    fn new(specimen: &Specimen, level: u8) -> Outcome<Self> {
        Ok(Subject { level, program: specimen.files.build(level, Storage::None)? })
    }

    fn expect(&self, is_right: bool, found: &Run, setting: &str) -> Outcome<()> {
        if is_right {
            return Ok(());
        }
        Err(format!("level {}, {setting}, gives {found:?}", self.level))
    }

    fn search(&self, search: Search) -> Run {
        run(&mut machine(&self.program, search))
    }

    fn search_on_threads(&self, search: &(impl Fn() -> Search + Sync)) -> Run {
        let mut values = vec![];
        let collect = |answer: vm::Answer| {
            values.push(Value::of(&answer.value));
            ControlFlow::Continue(())
        };
        let program = &self.program;
        let ending =
            machine(program, search()).run_goal_on_threads(2, || machine(program, search()), collect);
        Run { values, error: ending.err().map(|error| message(&error)), ..Run::default() }
    }

    /// What the fingerprints of all the answers lead to.
    fn replay_each(&self, search: Search) -> Outcome<Run> {
        let mut machine = machine(&self.program, search.fingerprints(true));
        let answers: Vec<vm::Answer> = machine.run_goal().and_then(Iterator::collect).map_err(text)?;
        let fingerprints = answers.into_iter().flat_map(|answer| answer.fingerprint);
        Ok(in_turn(fingerprints.map(|fingerprint| self.search(Search::default().replay(fingerprint)))))
    }
}
