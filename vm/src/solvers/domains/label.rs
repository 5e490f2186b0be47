//! Labelling. Each decision is a fork of the machine, so strategies, fingerprints and set functions see an
//! ordinary choice. What is selected depends on the store alone.

use super::variables::{Domain, Event};
use super::{Domains, optimise};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Link, Word};
use crate::interpreter::Local;
use crate::link::{BUNDLE, TRUE};
use crate::primitives::{Native, UNIFY, integers};
use crate::solvers::table::packed_enum;
use crate::solvers::{Outcome, Sort, Var};

packed_enum! {
    enum Selection {
        LeftMost,
        FirstFail,
        FirstFailConstrained,
        Min,
        Max,
        Random,
    }
}

packed_enum! {
    enum Branching {
        Step,
        Enum,
        Bisect,
    }
}

packed_enum! {
    enum Direction {
        Up,
        Down,
        Random,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Options {
    selection: Selection,
    branching: Branching,
    direction: Direction,
    seed: u32,
}

impl Options {
    pub const DEFAULT: Options = Options {
        selection: Selection::LeftMost,
        branching: Branching::Step,
        direction: Direction::Up,
        seed: 0,
    };
    pub const DOWN: Options = Options { direction: Direction::Down, ..Options::DEFAULT };

    pub fn encode(self) -> u64 {
        u64::from(self.seed) << 12
            | (self.selection as u64) << 8
            | (self.branching as u64) << 4
            | self.direction as u64
    }

    pub fn decode(bits: u64) -> Options {
        let field = |shift: u32| (bits >> shift & 15) as usize;
        Options {
            selection: Selection::numbered(field(8)),
            branching: Branching::numbered(field(4)),
            direction: Direction::numbered(field(0)),
            seed: (bits >> 12) as u32,
        }
    }
}

packed_enum! {
    enum Test {
        Is,
        IsNot,
        /// The same, and the variable is selected again at once.
        IsLater,
        AtMost,
        AtLeast,
        /// Nothing is left to tell, but the variable is selected again.
        Again,
    }
}

/// One side of a choice.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    variable: Var,
    test: Test,
    value: i64,
}

impl Decision {
    pub fn encode(decision: Option<Decision>) -> [Word; 2] {
        decision.map_or([Word::NONE; 2], |Decision { variable, test, value }| {
            [(u64::from(variable) << 3 | test as u64).to_word(), Word::int(value)]
        })
    }

    pub fn decode([head, value]: [Word; 2]) -> Option<Decision> {
        let head = head.as_int()?;
        let value = value.as_int()?;
        Some(Decision { variable: (head >> 3) as Var, test: Test::numbered(head as usize & 7), value })
    }

    /// What is left of it once it has been told.
    pub fn remainder(self) -> Option<Decision> {
        matches!(self.test, Test::IsLater | Test::Again).then_some(Decision { test: Test::Again, ..self })
    }
}

pub(super) enum Next {
    Solution,
    Choice(Decision, Decision),
    Unbounded,
}

fn variable_in(word: Word) -> Var {
    word.cast::<u64>() as Var
}

/// A number that looks random, and is the same wherever the same branch runs.
fn scatter(seed: u32, variable: Var, domain: Domain) -> u64 {
    let parts = [seed.into(), variable.into(), domain.min as u64, domain.max as u64, domain.bits];
    parts.into_iter().fold(0, |hash: u64, part| {
        let mixed = (hash ^ part).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        mixed ^ mixed >> 29
    })
}

impl Domains {
    pub(super) fn decide(&mut self, Decision { variable, test, value }: Decision) -> Outcome {
        match test {
            Test::Is => self.variables.assign(variable, value),
            Test::IsNot | Test::IsLater => self.variables.remove(variable, value),
            Test::AtMost => self.variables.lower(variable, value),
            Test::AtLeast => self.variables.raise(variable, value),
            Test::Again => Ok(()),
        }
    }

    /// The next choice among the `open` variables, from whose front it drops the known ones.
    pub(super) fn next_choice(
        &self,
        options: Options,
        open: &mut Option<Link>,
        last: Option<Decision>,
    ) -> Next {
        while let Some(first) = open.filter(|first| self.variables.is_known(variable_in(first.item()))) {
            *open = first.rest();
        }
        let again = last.map(|last| last.variable).filter(|&variable| !self.variables.is_known(variable));
        again
            .or_else(|| self.select(options, *open))
            .map_or(Next::Solution, |variable| self.split(options, variable))
    }

    fn select(&self, options: Options, open: Option<Link>) -> Option<Var> {
        let variables = &self.variables;
        let mut open = Link::items(open).map(variable_in).filter(|&variable| !variables.is_known(variable));
        match options.selection {
            Selection::LeftMost => open.next(),
            Selection::FirstFail => {
                let mut best = None;
                for variable in open {
                    let size = variables.size(variable);
                    if size == 2 {
                        return Some(variable);
                    }
                    if best.is_none_or(|(least, _)| size < least) {
                        best = Some((size, variable));
                    }
                }
                best.map(|(_, variable)| variable)
            }
            Selection::FirstFailConstrained => open
                .min_by_key(|&variable| (variables.size(variable), std::cmp::Reverse(self.degree(variable)))),
            Selection::Min => open.min_by_key(|&variable| variables.domain(variable).min),
            Selection::Max => open.min_by_key(|&variable| -variables.domain(variable).max),
            Selection::Random => {
                open.min_by_key(|&variable| scatter(options.seed, variable, variables.domain(variable)))
            }
        }
    }

    /// Roughly the number of constraints on `variable`.
    fn degree(&self, variable: Var) -> usize {
        let [known, raised, lowered, changed] =
            Event::ALL.map(|event| self.watchers.get(event.of(variable)).len());
        self.differences.get(variable).len() + known + raised.max(lowered) + changed
    }

    pub(super) fn split(&self, options: Options, variable: Var) -> Next {
        let domain @ Domain { min, max, .. } = self.variables.domain(variable);
        if !domain.is_finite() {
            return Next::Unbounded;
        }
        let decision = |test, value| Decision { variable, test, value };
        let random = || scatter(options.seed, variable, domain);
        if options.branching == Branching::Bisect {
            let middle = (min + max) >> 1;
            let lower = decision(Test::AtMost, middle);
            let upper = decision(Test::AtLeast, middle + 1);
            return match options.direction {
                Direction::Up => Next::Choice(lower, upper),
                Direction::Random if random() & 1 == 0 => Next::Choice(lower, upper),
                _ => Next::Choice(upper, lower),
            };
        }
        let value = match options.direction {
            Direction::Up => min,
            Direction::Down => max,
            Direction::Random => {
                let start = min + (random() % (max.abs_diff(min) + 1)) as i64;
                (start..max).find(|&value| self.variables.contains(variable, value)).unwrap_or(max)
            }
        };
        let refusal = if options.branching == Branching::Enum { Test::IsLater } else { Test::IsNot };
        Next::Choice(decision(Test::Is, value), decision(refusal, value))
    }
}

/// The operands of `LABEL`.
const OPTIONS: Local<u64> = Local::at(0);
const OPEN: Local<Option<Link>> = Local::at(1);
/// This and the next hold the decision that is to be told.
const DECISION: usize = 2;
/// The number of choices so far, and what to bind to it in the end, if anything.
const CHOICES: Local<u64> = Local::at(4);
const COUNTER: usize = 5;

pub(super) fn set_decision(engine: &mut Engine, decision: Option<Decision>) {
    let [head, value] = Decision::encode(decision);
    engine.set_operand(DECISION, head);
    engine.set_operand(DECISION + 1, value);
}

pub(super) fn decision(engine: &Engine) -> Option<Decision> {
    Decision::decode([engine.operand(DECISION), engine.operand(DECISION + 1)])
}

static LABEL: Native = Native::new(6, |engine| {
    let options = Options::decode(engine.local(OPTIONS));
    loop {
        engine.continue_loop()?;
        engine.open_store(Sort::Integer);
        let told = decision(engine);
        let outcome = told.map_or(Ok(()), |told| engine.solvers().domains.decide(told));
        engine.accept(Sort::Integer, outcome)?;
        let last = told.and_then(Decision::remainder);
        set_decision(engine, last);
        let is_finished = engine.propagate(Sort::Integer)?;
        if engine.yield_to_woken() {
            return Err(Diverted);
        }
        if !is_finished {
            continue;
        }
        let mut open = engine.local(OPEN);
        let (left, right) = match engine.solvers().domains.next_choice(options, &mut open, last) {
            Next::Solution => return finish(engine, engine.operand(COUNTER), engine.local(CHOICES)),
            Next::Unbounded => return Err(unbounded(engine)),
            Next::Choice(left, right) => (left, right),
        };
        if !engine.may_fork() {
            return Err(Diverted);
        }
        engine.set_local(OPEN, open);
        engine.set_local(CHOICES, engine.local(CHOICES) + 1);
        set_decision(engine, Some(right));
        let frames = engine.freeze();
        set_decision(engine, Some(left));
        if !engine.fork_from_stack(frames) {
            return Err(Diverted);
        }
    }
});

/// Ends a labelling that has made so many `choices`.
pub(super) fn finish(engine: &mut Engine, counter: Word, choices: u64) -> Step<Word> {
    if counter.is_none() {
        return Ok(TRUE);
    }
    let unify = engine.solver_function(&UNIFY);
    Err(engine.tail_call(unify, &[counter, choices.to_word()]))
}

pub(super) fn unbounded(engine: &mut Engine) -> Diverted {
    engine.raise_error(
        "labelling needs a finite domain, but a variable has no bounds; give it some with `domain`",
    )
}

/// What a list of options asks for.
struct Request {
    options: Options,
    /// The cost, and whether its greatest value is wanted.
    objective: Option<(Word, bool)>,
    counter: Word,
}

/// Options are known by their names, since several modules declare them.
fn read_options(engine: &mut Engine, list: &[Word]) -> Step<Request> {
    let mut request = Request { options: Options::DEFAULT, objective: None, counter: Word::NONE };
    for &option in list {
        let option = engine.bound_part(option)?;
        let Some((constructor, fields)) = option.as_constructor() else {
            return Err(engine.ill_typed("an option for labelling"));
        };
        let name = engine.linker.types.name(constructor).clone();
        let options = &mut request.options;
        match (&*name, fields) {
            ("LeftMost", []) => options.selection = Selection::LeftMost,
            ("FirstFail", []) => options.selection = Selection::FirstFail,
            ("FirstFailConstrained", []) => options.selection = Selection::FirstFailConstrained,
            ("Min", []) => options.selection = Selection::Min,
            ("Max", []) => options.selection = Selection::Max,
            ("Step", []) => options.branching = Branching::Step,
            ("Enum", []) => options.branching = Branching::Enum,
            ("Bisect", []) => options.branching = Branching::Bisect,
            ("Up", []) => options.direction = Direction::Up,
            ("Down", []) => options.direction = Direction::Down,
            ("All", []) => request.objective = None,
            (name @ ("Minimize" | "Maximize"), &[cost]) => {
                request.objective = Some((engine.constrainable(cost)?, name == "Maximize"));
            }
            ("Assumptions", &[counter]) => request.counter = counter,
            (name @ ("RandomVariable" | "RandomValue"), &[seed]) => {
                let seed = integers::to_big(engine.bound_part(seed)?).unwrap_or_default();
                options.seed ^= seed.iter_u32_digits().next().unwrap_or(0);
                match name {
                    "RandomVariable" => options.selection = Selection::Random,
                    _ => options.direction = Direction::Random,
                }
            }
            _ => return Err(engine.ill_typed("an option for labelling")),
        }
    }
    Ok(request)
}

/// The arguments are the options and the variables.
pub(super) fn labeling(engine: &mut Engine) -> Step<Word> {
    let options = engine.arguments(0)?;
    let words = engine.arguments(1)?;
    let request = read_options(engine, &options)?;
    start(engine, request, &words)
}

pub(super) fn indomain(engine: &mut Engine) -> Step<Word> {
    let word = engine.argument(0)?;
    start(engine, Request { options: Options::DEFAULT, objective: None, counter: Word::NONE }, &[word])
}

fn start(
    engine: &mut Engine,
    Request { options, objective, counter }: Request,
    words: &[Word],
) -> Step<Word> {
    engine.open_store(Sort::Integer);
    engine.solvers().domains.origin = None;
    let variable_for = |engine: &mut Engine, word: Word| {
        let operand = engine.solver_operand(Sort::Integer, word)?;
        Ok(u64::from(engine.solvers().domains.variable_for(operand)))
    };
    let mut open = None;
    for &word in words.iter().rev().filter(|word| !word.is_evaluated()) {
        let variable = variable_for(engine, word)?;
        open = Link::push(&mut engine.heap, variable, open);
    }
    let options = options.encode().to_word();
    let open = open.to_word();
    let none = Word::NONE;
    match objective {
        None => {
            let label = engine.solver_function(&LABEL);
            engine.tail_call(label, &[options, open, none, none, Word::int(0), counter]);
        }
        Some((cost, is_greatest)) => {
            let cost = variable_for(engine, cost)?.to_word();
            let counter = Some(counter).filter(|counter| !counter.is_none());
            let task = [options, cost, u64::from(is_greatest).to_word()].into_iter().chain(counter);
            let task = engine.heap.construct(BUNDLE, &task.collect::<Vec<_>>());
            let search = engine.solver_function(&optimise::SEARCH);
            engine.tail_call(search, &[task, open, none, none, none, none]);
        }
    }
    engine.yield_to_woken();
    Err(Diverted)
}
