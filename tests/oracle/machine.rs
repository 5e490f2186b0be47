//! The compiler and the machine against the reference interpreter, under every way to search.

use std::ops::ControlFlow;
use std::sync::Arc;

use compiler::codegen::{self, Exports};
use compiler::flat::{DataType, Function, Module};
use compiler::name::Name;
use compiler::optimise::{NoImports, optimise};
use compiler::uniform::{self, Environment};
use fastrand::Rng;
use vm::{Limits, Machine, Program, Search, Strategy, Term};

use crate::Specimen;
use crate::answer::{Answer, Value};

/// Far more than a program that the reference interpreter finished can need.
pub const STEPS: u64 = 20_000_000;

type Outcome<T> = Result<T, String>;

/// Depth first, every level gives the reference's answers in its order, and counts its choices.
pub fn check_levels(specimen: &Specimen) -> Outcome<()> {
    let values = |answers: Vec<&Answer>| answers.iter().map(|answer| answer.value.clone()).collect();
    let depth = specimen.answers.last().map_or(0, |answer| answer.path.len());
    (0..=specimen.highest_level).try_for_each(|level| {
        let subject = Subject::new(specimen, level)?;
        let all = subject.search(Search::default(), false)?;
        expect(all, values(specimen.answers.iter().collect()), &format!("level {level}, in order,"))?;
        let shallow = subject.search(Search::default().depth(depth as u64), false)?;
        let expected = specimen.answers.iter().filter(|answer| answer.path.len() <= depth).collect();
        expect(shallow, values(expected), &format!("level {level}, to depth {depth},"))
    })
}

/// Every way to search gives the reference's answers. The seed picks the level and the settings.
pub fn check_searches(specimen: &Specimen, seed: u64) -> Outcome<()> {
    let mut rng = Rng::with_seed(seed);
    let level = rng.u8(..=specimen.highest_level);
    let (subject, expected) = (Subject::new(specimen, level)?, expected(specimen));
    let strategies = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair];
    for strategy in strategies {
        let (slice, stress) = (rng.u64(1..12), rng.u8(..4) == 0);
        let answers = subject.search(Search::default().strategy(strategy).time_slice(slice), stress)?;
        let setting = format!("level {level}, {strategy:?}, slice {slice}, stress {stress}");
        expect(sorted(answers), expected.clone(), &setting)?;
    }
    let strategy = strategies[rng.usize(..4)];
    let search = || Search::default().strategy(strategy).time_slice(3);
    if expected.len() < 2 {
        return Ok(());
    }
    let count = rng.u32(2..5);
    let parts = (1..=count).map(|part| subject.search(search().part(part, count), false));
    let outcomes = [
        ("threads", subject.search_on_threads(&search)),
        ("parts", parts.collect::<Outcome<Vec<_>>>().map(|parts| parts.concat())),
        ("replay", subject.replay_each(search())),
    ];
    outcomes.into_iter().try_for_each(|(way, answers)| {
        let setting = format!("level {level}, {strategy:?}, {way}");
        let answers = answers.map_err(|error| format!("{setting}: {error}"))?;
        expect(sorted(answers), expected.clone(), &setting)
    })
}

fn expected(specimen: &Specimen) -> Vec<Value> {
    sorted(specimen.answers.iter().map(|answer| answer.value.clone()).collect())
}

fn sorted(mut values: Vec<Value>) -> Vec<Value> {
    values.sort();
    values
}

fn expect(found: Vec<Value>, expected: Vec<Value>, setting: &str) -> Outcome<()> {
    if found == expected { Ok(()) } else { Err(format!("{setting} gives {found:?}, not {expected:?}")) }
}

/// A generated program imports nothing.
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

pub fn compile(module: Module, level: u8) -> Outcome<Program> {
    let module = uniform::lower(optimise(module, level, &NoImports).module, &Alone);
    let module = codegen::generate(&module, Exports::Public, &Alone).map_err(|_| "too large")?;
    Program::from_bytes(module.to_bytes().map_err(text)?).map_err(text)
}

struct Subject(Program);

impl Subject {
    fn new(specimen: &Specimen, level: u8) -> Outcome<Self> {
        compile(specimen.module.clone(), level).map(Subject)
    }

    fn machine(&self, search: Search) -> Machine {
        let mut machine = Machine::new(&self.0);
        machine.set_limits(Limits::default().steps(STEPS));
        machine.set_search(search);
        machine
    }

    fn answers(&self, search: Search, stress: bool) -> Outcome<Vec<vm::Answer>> {
        let mut machine = self.machine(search.clone());
        machine.set_stress(stress);
        let answers = machine.run_goal().and_then(Iterator::collect);
        answers.map_err(|error| format!("{search:?} ends with: {error}"))
    }

    fn search(&self, search: Search, stress: bool) -> Outcome<Vec<Value>> {
        Ok(self.answers(search, stress)?.iter().map(value_of).collect())
    }

    fn search_on_threads(&self, search: &(impl Fn() -> Search + Sync)) -> Outcome<Vec<Value>> {
        let mut values = vec![];
        let collect = |answer: vm::Answer| {
            values.push(value_of(&answer));
            ControlFlow::Continue(())
        };
        self.machine(search()).run_goal_on_threads(2, || self.machine(search()), collect).map_err(text)?;
        Ok(values)
    }

    /// What the fingerprints of all the answers lead to.
    fn replay_each(&self, search: Search) -> Outcome<Vec<Value>> {
        let fingerprints =
            self.answers(search.fingerprints(true), false)?.into_iter().flat_map(|answer| answer.fingerprint);
        let replays =
            fingerprints.map(|fingerprint| self.search(Search::default().replay(fingerprint), false));
        Ok(replays.collect::<Outcome<Vec<_>>>()?.concat())
    }
}

pub fn text(error: impl ToString) -> String {
    error.to_string()
}

fn value_of(answer: &vm::Answer) -> Value {
    convert(&answer.value, &mut vec![])
}

fn convert(term: &Term, variables: &mut Vec<u32>) -> Value {
    let mut convert_all =
        |terms: &[Term]| terms.iter().map(|term| convert(term, variables)).collect::<Vec<_>>();
    let list = |items: Vec<Value>| {
        let nil = Value::Constructor("[]".into(), vec![]);
        items.into_iter().rev().fold(nil, |tail, head| Value::Constructor(":".into(), vec![head, tail]))
    };
    match term {
        Term::Int(value) => Value::Int(*value),
        Term::BigInt(value) => Value::Int(value.try_into().expect("the reference stays within 64 bits")),
        Term::List(items) => list(convert_all(items)),
        Term::Tuple(parts) => Value::Constructor("(,)".into(), convert_all(parts)),
        Term::Constructor(name, fields) => {
            Value::Constructor(name.rsplit('.').next().unwrap_or(name).into(), convert_all(fields))
        }
        Term::Variable(id) => {
            Value::Variable(variables.iter().position(|seen| seen == id).unwrap_or_else(|| {
                variables.push(*id);
                variables.len() - 1
            }))
        }
        _ => panic!("{term:?} is not generated"),
    }
}
