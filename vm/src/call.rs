//! One call of a Curry function: starting it, watching its limits, and reading its answers.

use std::time::Instant;

use bytecode_spec::{FunctionFlags, FunctionId, GoalFlags, Image};

use crate::engine::{Engine, Event};
use crate::heap::{FunId, Header, Kind, Word};
use crate::link::{BUNDLE, IO_RESULT, MAIN_MODULE, SELECT, Scope, UNIT};
use crate::marshal::{Exporter, Importer, Shape};
use crate::term::Notation;
use crate::{Answer, Error, Limit, Limits, Result, Stats, Term};

/// The steps between two looks at the clock and the canceller.
pub(crate) const WATCH_INTERVAL: u64 = 1 << 15;

/// A function that the host can call.
#[derive(Clone)]
pub(crate) struct Entrance {
    name: String,
    function: FunId,
    /// Of its arguments and its result, if they are known.
    shapes: Vec<Shape>,
    /// For a goal, the names of its free variables.
    pub variables: Vec<String>,
    pub is_action: bool,
    pub is_distinct: bool,
    notation: Notation,
}

impl Entrance {
    fn new(engine: &mut Engine, module: usize, id: FunctionId) -> Result<Entrance> {
        let file = engine.linker.file(module).clone();
        let (head, signature) =
            (file.read(|image| image.function(id))?, file.read(|image| image.signature(id))?);
        let shapes = signature
            .iter()
            .map(|written| Shape::of(&mut engine.linker, module, written, &[]))
            .collect::<Result<_>>()?;
        let function = engine.linker.function(Scope::Module(module), id)?;
        engine.link(function)?;
        Ok(Entrance {
            name: head.name.name,
            function,
            shapes,
            variables: Vec::new(),
            is_action: head.flags.contains(FunctionFlags::ACTION),
            is_distinct: false,
            notation: Notation::Curry,
        })
    }

    /// The export `name` of the main module, or `Module.name` of any.
    pub fn named(engine: &mut Engine, name: &str) -> Result<Entrance> {
        let main = engine.linker.file(MAIN_MODULE).clone();
        let qualified = name.match_indices('.').rev().map(|(dot, _)| (&name[..dot], &name[dot + 1..]));
        for (module, base) in [(main.image.name(), name)].into_iter().chain(qualified) {
            if let Some((module, id)) = engine.linker.find_export(module, base)? {
                return Entrance::new(engine, module, id);
            }
        }
        Err(Error::usage(format!("{main} does not export a function {name}")))
    }

    /// The stored goal, or else `main`.
    pub fn goal(engine: &mut Engine) -> Result<Entrance> {
        let Some(goal) = engine.linker.file(MAIN_MODULE).read(Image::goal)? else {
            return Entrance::named(engine, "main").map_err(|error| Error::bad_program(error.message()));
        };
        let is_first_order = goal.flags.contains(GoalFlags::TERM_NOTATION);
        Ok(Entrance {
            variables: goal.variables,
            is_distinct: goal.flags.contains(GoalFlags::DISTINCT),
            notation: if is_first_order { Notation::FirstOrder } else { Notation::Curry },
            ..Entrance::new(engine, MAIN_MODULE, goal.function)?
        })
    }
}

/// A call that is under way.
pub(crate) struct Call {
    pub result: Shape,
    /// The name and type of each free variable among the arguments.
    pub variables: Vec<(String, Shape)>,
    pub notation: Notation,
    pub is_action: bool,
    /// The step at which the limit is reached.
    last_step: u64,
}

impl Call {
    /// Ends any earlier call. Gives the bundle of the unevaluated result and the free variables.
    pub fn prepare(
        engine: &mut Engine,
        entrance: &Entrance,
        arguments: &[Term],
        limits: Limits,
    ) -> Result<(Call, Word)> {
        engine.reset();
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        engine.watch.set_deadline(deadline);
        engine.system.follow_call(engine.watch.cancellation(), deadline);
        let Entrance { name, shapes, .. } = entrance;
        if shapes.len() > arguments.len() + 1
            || (entrance.is_action && !shapes.is_empty() && shapes.len() <= arguments.len())
        {
            return Err(Error::usage(format!(
                "{name} takes {} arguments, not {}",
                shapes.len() - 1,
                arguments.len()
            )));
        }
        if arguments.len() > 1 << 15 {
            return Err(Error::usage(format!("no function takes {} arguments", arguments.len())));
        }
        let mut importer = Importer::new(engine);
        let mut words =
            arguments.iter().map(|argument| importer.word(argument)).collect::<Result<Vec<_>>>()?;
        let variables = importer.variables;
        words.extend(entrance.is_action.then_some(UNIT));

        let mut result = apply(engine, entrance.function, &words);
        if entrance.is_action {
            engine.act();
            result = engine.heap.thunk(
                SELECT,
                engine.search.id(),
                &[result, Word::int(IO_RESULT.0.into()), Word::int(0)],
            );
        }
        words.clear();
        words.extend([result].into_iter().chain(variables.iter().map(|&(_, word)| word)));
        if words.len() > u16::MAX.into() {
            return Err(Error::usage("a call has too many free variables"));
        }
        let shape_at = |index: Option<usize>| {
            index.and_then(|index| shapes.get(index)).cloned().unwrap_or(Shape::Unknown)
        };
        let describe = |&(number, _): &(u32, Word)| {
            let name = entrance
                .variables
                .get(number as usize)
                .cloned()
                .unwrap_or_else(|| Term::Variable(number).to_string());
            (name, shape_at(arguments.iter().position(|argument| *argument == Term::Variable(number))))
        };
        let call = Call {
            result: shape_at(Some(arguments.len())),
            variables: variables.iter().map(describe).collect(),
            notation: entrance.notation,
            is_action: entrance.is_action,
            last_step: limits.steps.map_or(u64::MAX, |steps| engine.steps().saturating_add(steps)),
        };
        Ok((call, engine.heap.construct(BUNDLE, &words)))
    }

    /// How many of `wanted` steps may be taken before the limits are checked again.
    pub fn allowance(&self, engine: &mut Engine, wanted: u64) -> Result<u64> {
        if engine.watch.is_observer_due(engine.steps()) {
            observe(engine);
        }
        engine.watch.check()?;
        match self.last_step.saturating_sub(engine.steps()) {
            0 => Err(Error::limit(Limit::Steps)),
            left => Ok(wanted.min(left).min(WATCH_INTERVAL)),
        }
    }

    /// Some steps are counted without a look at the fuel, so a result may come after the limit.
    pub fn check_overdraft(&self, engine: &Engine) -> Result<()> {
        if engine.steps() > self.last_step { Err(Error::limit(Limit::Steps)) } else { Ok(()) }
    }

    /// Runs the current branch to its next event, or for `steps`, within the limits.
    pub fn run(&self, engine: &mut Engine, steps: u64) -> Result<Event> {
        let end = engine.steps().saturating_add(steps);
        loop {
            let allowed = self.allowance(engine, end - engine.steps())?;
            match engine.run(allowed) {
                Event::Paused if engine.steps() < end => {}
                event => return Ok(event),
            }
        }
    }

    /// The answer that the engine has just reported.
    pub fn answer(&self, engine: &mut Engine) -> Result<Answer> {
        let bundle = engine.operand(0);
        let parts = bundle.parts();
        let mut exporter = Exporter::new(engine);
        let bindings = self.bindings(&mut exporter, &parts[1..])?;
        let value = exporter.term(parts[0], self.result.clone())?;
        if exporter.bind_solved_variables() {
            return self.answer(engine);
        }
        let constraints = exporter.leftovers(&bindings)?;
        Ok(Answer { value, bindings, fingerprint: None, constraints, notation: self.notation })
    }

    /// The free variables in the middle of an evaluation.
    pub fn bindings_so_far(&self, engine: &mut Engine, variables: &[Word]) -> Result<Vec<(String, Term)>> {
        self.bindings(&mut Exporter::new(engine).with_calls(), variables)
    }

    fn bindings(&self, exporter: &mut Exporter<'_>, variables: &[Word]) -> Result<Vec<(String, Term)>> {
        let named = self.variables.iter().zip(variables);
        named.map(|((name, shape), &word)| Ok((name.clone(), exporter.term(word, shape.clone())?))).collect()
    }
}

#[cold]
fn observe(engine: &mut Engine) {
    let stats = Stats::of(engine);
    engine.watch.notify(stats, stats.steps + WATCH_INTERVAL);
}

/// The unevaluated application of `function` to any number of `arguments`.
fn apply(engine: &mut Engine, function: FunId, arguments: &[Word]) -> Word {
    let Some((first, more)) = arguments.split_at_checked(engine.linker.callee(function).arity()) else {
        return engine
            .heap
            .allocate(Header::new(Kind::Partial, arguments.len(), function.0), arguments.iter().copied())
            .word();
    };
    let call = engine.heap.thunk(function, engine.search.id(), first);
    if more.is_empty() {
        return call;
    }
    let apply = engine.apply_function(more.len());
    engine.heap.thunk(apply, engine.search.id(), &[&[call], more].concat())
}
