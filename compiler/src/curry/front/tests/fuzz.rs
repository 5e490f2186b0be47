//! Seeded noise and mutations: nothing panics, and what is accepted is a well-formed flat program.

use fastrand::Rng;

use super::*;
use crate::fuzz_rounds;

const PIECES: &str = "module where import qualified as hiding data newtype type class instance deriving default external \
    let in case fcase of if then else do free infixl infixr 5 ( ) [ ] { } , ; ` _ @ ~ = | \\ -> <- => :: .. - + : . ? \
    x y f T Just Eq Int Prelude.x a.b 0 1.5 0x 'c' '\\ \"s\" \" {- -} {-# #-} -- #if ä “ \n \n\t \n\n";

fn noise(rng: &mut Rng) -> String {
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    (0..rng.usize(1..25))
        .flat_map(|_| [pieces[rng.usize(..pieces.len())], [" ", " ", ""][rng.usize(..3)]])
        .collect()
}

/// Splits text into words and single signs, so that joining them gives it back.
fn words(text: &str) -> Vec<&str> {
    let is_sign = |c: char| !c.is_alphanumeric();
    text.split_inclusive(is_sign)
        .flat_map(|part| <[&str; 2]>::from(part.split_at(part.trim_end_matches(is_sign).len())))
        .filter(|word| !word.is_empty())
        .collect()
}

fn mutated(text: &str, rng: &mut Rng) -> String {
    let mut parts = if rng.u8(..3) == 0 { text.split_inclusive('\n').collect() } else { words(text) };
    let noise = noise(rng);
    for _ in 0..rng.usize(1..3) {
        let candidates: Vec<usize> =
            (0..parts.len()).filter(|&index| !parts[index].trim().is_empty()).collect();
        let [Some(here), Some(there)] = [(); 2].map(|()| rng.choice(&candidates).copied()) else { break };
        match rng.u8(..8) {
            0 => parts[here] = "",
            1 => parts[here] = &noise,
            2 => parts.swap(here, there),
            3 => parts.insert(here, parts[there]),
            _ => parts[here] = parts[there],
        }
    }
    parts.concat()
}

fn survives(text: &str, attempt: impl FnOnce() -> bool) -> bool {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt))
        .unwrap_or_else(|_| panic!("on this input:\n{text}"))
}

#[test]
fn noise_as_a_module_and_as_a_goal() {
    let scope = Scope::prelude(Dialect::Curry);
    let accepted = (0..fuzz_rounds(3000)).filter(|&seed| {
        let text = noise(&mut Rng::with_seed(seed));
        survives(&text, || {
            let goal = compile_goal(&Source::new("goal", &text), &scope, &options(Dialect::Curry), &LIBRARY);
            compile(&format!("f x = {text}")).is_ok() | compile(&text).is_ok() | goal.is_ok()
        })
    });
    assert!(accepted.count() > 0);
}

fn conformance_files(folders: &[&str]) -> impl Iterator<Item = PathBuf> {
    folders.iter().flat_map(|folder| files_under(&project().join("tests/conformance").join(folder)))
}

#[test]
fn mutations_of_valid_goals() {
    let with_goals = |file| {
        let text = std::fs::read_to_string(file).unwrap();
        let goals: Vec<String> =
            text.lines().filter_map(|line| Some(line.strip_prefix("-- >>>")?.into())).collect();
        let Compiled { scope, interface, .. } = compile(&text).ok().filter(|_| !goals.is_empty())?;
        Some((scope, [&LIBRARY[..], &[interface]].concat(), goals))
    };
    let modules: Vec<_> = conformance_files(&["language", "logic"]).filter_map(with_goals).collect();
    let options = Options { name: Symbol::new("Goal"), ..options(Dialect::Curry) };
    let total = fuzz_rounds(1500);
    let accepted = (0..total).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let (scope, interfaces, goals) = rng.choice(&modules).unwrap();
        let text = mutated(rng.choice(goals).unwrap(), rng);
        survives(&text, || {
            let goal = compile_goal(&Source::new("goal", &text), scope, &options, interfaces);
            goal.map(|mut goal| flat::check(&mut goal, None).unwrap()).is_ok()
        })
    });
    assert!(accepted.count() as u64 > total / 50);
}

#[test]
fn mutations_of_valid_programs() {
    let files = conformance_files(&["language", "logic", "reject", "plural", "report"]);
    let code = |file| {
        std::fs::read_to_string(file)
            .unwrap()
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("--"))
            .collect()
    };
    let programs: Vec<String> = files.map(code).collect();
    let total = fuzz_rounds(1500);
    let accepted = (0..total).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let text = mutated(&programs[rng.usize(..programs.len())], rng);
        let source = Source::new("Test.curry", &text);
        let compiles = |dialect| compile_against(&source, dialect, &LIBRARY).is_ok();
        survives(&text, || compiles(Dialect::Curry) || (seed % 4 == 0 && compiles(Dialect::Report)))
    });
    // Enough must get through for the later passes to be tested too.
    assert!(accepted.count() as u64 > total / 50);
}

#[test]
fn mutations_of_a_stored_interface() {
    let program = "import Data.List\nclass Eq a => C a where { m :: a -> a; m x = x }\ndata T a = A | B { l :: a } deriving (Eq, Show)\n\
                   newtype N = N Int\ntype S = T N\ninstance Eq a => C (T a)\nf :: C a => a -> S\nf _ = A";
    let stored = Interface::bundle(&[compile(program).unwrap().interface]);
    let goal = Source::new(
        "goal",
        "case f (m (B 1) { l = 'x' }) :: S of { B (N n) -> show (l (B n)); A -> show (B ()) }",
    );
    let mut scope = Scope::prelude(Dialect::Curry);
    scope.import(Symbol::new("Test"));
    let compiles = |text: &str| {
        Interface::unbundle(text).is_ok_and(|own| {
            compile_goal(&goal, &scope, &options(Dialect::Curry), &[&LIBRARY[..], &own].concat()).is_ok()
        })
    };
    assert!(compiles(&stored));
    for seed in 0..fuzz_rounds(1500) {
        let text = mutated(&stored, &mut Rng::with_seed(seed));
        survives(&text, || compiles(&text));
    }
}
