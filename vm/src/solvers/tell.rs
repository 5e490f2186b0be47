//! Between the machine's variables and the solvers'.
//!
//! A *constrained variable* is a variable node that carries the [`Tag`] of a solver's variable. A plain
//! one is bound to such a node when a constraint first meets it. When the solver finds the value, the
//! node is bound. When the machine binds the node, a thread that runs before all others tells the solver.
//!
//! A primitive first asks for all its operands, since that may divert it. Then it opens the store, tells
//! its solver, and ends with [`Engine::conclude`].

use super::store::Tag;
use super::{Operand, Outcome, Progress, Refusal, Solvers, Sort, Value, Var};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Field, Lazy, SearchId, Word};
use crate::link::{CONS, NIL, TRUE};
use crate::primitives::{Native, integers};
use crate::search::{Head, Unbound};
use crate::{Error, Limit};

/// The thread that tells a solver what its variable, given by its tag, has been bound to.
static EQUATE: Native = Native::new(2, |engine| {
    let tag = Tag(engine.operand(0).cast::<u64>() as u32);
    let other = engine.argument(1)?;
    engine.open_store(tag.sort());
    let other = engine.solver_operand(tag.sort(), other)?;
    let outcome = engine.solvers().of(tag.sort()).equate(tag.variable(), other);
    engine.trace_binding(true);
    let result = engine.accept(tag.sort(), outcome).and_then(|()| engine.conclude(tag.sort(), TRUE));
    engine.trace_binding(false);
    result
});

/// Goes on with a long propagation for a sort, and then returns its second operand.
static PROPAGATE: Native = Native::new(2, |engine| {
    let sort = Sort::ALL[engine.operand(0).cast::<u64>() as usize];
    engine.continue_loop()?;
    engine.open_store(sort);
    engine.conclude(sort, engine.operand(1))
});

static UNCOPYABLE: Native = Native::new(0, |engine| {
    Err(engine.raise_error(
        "a variable with open constraints cannot enter or leave an encapsulated search; label it first",
    ))
});

static ESTRANGED: Native = Native::new(0, |engine| Err(engine.estranged()));

fn tag_of(variable: Lazy) -> Tag {
    Tag(variable.header().payload())
}

/// For the rest of the machine.
impl Engine {
    #[inline(always)]
    pub(crate) fn is_constrained(variable: Lazy) -> bool {
        tag_of(variable).0 != 0
    }

    /// What [`Engine::bind`] does for a constrained variable.
    #[cold]
    pub(crate) fn bind_constrained(&mut self, variable: Lazy, value: Word) {
        let is_plain = |other: &Lazy| other.kind() == variable.kind() && !Engine::is_constrained(*other);
        if let Some(plain) = value.as_lazy().filter(is_plain).filter(|&plain| self.owns(plain)) {
            return self.bind(Unbound::Any(plain), variable.lazy_word());
        }
        self.read_store();
        let telling = if self.is_in_store(variable) {
            let equate = self.solver_function(&EQUATE);
            self.heap.thunk(equate, self.search.id(), &[u64::from(tag_of(variable).0).to_word(), value])
        } else {
            let complain = self.solver_function(&ESTRANGED);
            self.heap.thunk(complain, self.search.id(), &[])
        };
        self.bind(Unbound::Solved(variable), value);
        self.wake_new_thread(telling);
    }

    /// Binds a variable of the running search whose value is needed, if its solver has left it only one.
    #[cold]
    pub(crate) fn bind_on_demand(&mut self, variable: Lazy) -> bool {
        let Some(value) = self.demand_value(variable) else { return false };
        self.bind(Unbound::Solved(variable), value);
        true
    }

    fn demand_value(&mut self, variable: Lazy) -> Option<Word> {
        let tag = tag_of(variable);
        if !tag.sort().solves_on_demand() {
            return None;
        }
        self.open_store(tag.sort());
        if !self.is_in_store(variable) {
            return None;
        }
        let solver = self.solvers().of(tag.sort());
        let value = solver.follow(tag.variable());
        solver.forget_work();
        value.map(|value| self.word_for(value))
    }

    /// What stands for a constrained variable in a copy for the search `owner`: unless it has only one value,
    /// an error if it is needed. A fresh variable would admit values that the constraints exclude.
    #[cold]
    pub(crate) fn uncopyable(&mut self, variable: Lazy, owner: SearchId) -> Word {
        if self.owns(variable)
            && let Some(value) = self.demand_value(variable)
        {
            return value;
        }
        let complain = self.solver_function(&UNCOPYABLE);
        self.heap.thunk(complain, owner, &[])
    }
}

/// For the solvers' primitives, before they open the store.
impl Engine {
    /// An operand as a value, or as a variable that the running search may constrain.
    pub(super) fn argument(&mut self, place: usize) -> Step<Word> {
        let word = self.evaluate(place)?;
        self.constrainable(word)
    }

    /// The same for a part of a normal form.
    pub(super) fn constrainable(&mut self, word: Word) -> Step<Word> {
        let word = self.normal_part(word);
        match word.as_lazy() {
            Some(variable) if !self.owns(variable) => Err(self.ask_outside_to_bind(variable, None)),
            _ => Ok(word),
        }
    }

    /// A part of a normal form, once it is bound.
    pub(super) fn bound_part(&mut self, word: Word) -> Step<Word> {
        let word = self.normal_part(word);
        word.as_lazy().map_or(Ok(word), |variable| Err(self.suspend_on(variable)))
    }

    /// The elements of a list, each as [`Engine::argument`] gives it. It waits for the spine.
    pub(super) fn arguments(&mut self, place: usize) -> Step<Vec<Word>> {
        let mut rest = self.normalise(place)?;
        let mut elements = Vec::new();
        while let Some((CONS, &[head, tail])) = self.bound_part(rest)?.as_constructor() {
            elements.push(self.constrainable(head)?);
            rest = tail;
            // The list may be a cycle.
            if elements.len().is_multiple_of(1 << 16) {
                self.afford_store(elements.len())?;
            }
        }
        if self.normal_part(rest) == NIL { Ok(elements) } else { Err(self.ill_typed("a list")) }
    }

    /// Evaluates the arguments at `places`, in that order, and then opens the store.
    pub(super) fn open_with_operands<const N: usize>(
        &mut self,
        sort: Sort,
        places: [usize; N],
    ) -> Step<[Operand; N]> {
        places.iter().try_for_each(|&place| self.argument(place).map(drop))?;
        self.open_store(sort);
        let mut operands = [const { Operand::Unknown(0) }; N];
        for (operand, place) in operands.iter_mut().zip(places) {
            *operand = self.solver_operand(sort, self.operand(place))?;
        }
        Ok(operands)
    }

    /// Ends the call if a solver needs more `words` than the heap could have, or if it must end anyway.
    pub(super) fn afford_store(&mut self, words: usize) -> Step<()> {
        let fits = self.heap.has_room_for(words) && words < Tag::MOST_VARIABLES as usize;
        let verdict = if fits { self.watch.check() } else { Err(Error::limit(Limit::Heap)) };
        verdict.map_err(|error| self.abort(error))
    }
}

/// For the solvers' primitives, with the store open.
impl Engine {
    #[inline(always)]
    pub(super) fn solvers(&mut self) -> &mut Solvers {
        &mut self.stores.current().solvers
    }

    /// Ends the branch if the solver has refused.
    #[inline]
    pub(super) fn accept<T>(&mut self, sort: Sort, outcome: Outcome<T>) -> Step<T> {
        outcome.map_err(|refusal| {
            self.solvers().of(sort).forget_work();
            match refusal {
                Refusal::Conflict(origin) => {
                    self.trace_conflict(origin);
                    self.fail()
                }
                Refusal::Error(message) => self.raise_error(message),
            }
        })
    }

    fn is_in_store(&mut self, variable: Lazy) -> bool {
        let tag = tag_of(variable);
        self.stores.current().node(&self.heap, tag.sort(), tag.variable()) == Some(variable.lazy_word())
    }

    fn estranged(&mut self) -> Diverted {
        self.raise_error("a constrained variable is used outside the branch that holds its constraints")
    }

    /// What an argument is to the solver for `sort`. A plain variable becomes a constrained one.
    pub(super) fn solver_operand(&mut self, sort: Sort, word: Word) -> Step<Operand> {
        // An earlier operand may have been the same variable.
        let word = self.normal_part(word);
        let Some(node) = word.as_lazy() else {
            let float = || word.as_float().map(Value::Float);
            let value = word.as_int().map(Value::Int).or_else(float);
            let value = value.or_else(|| integers::to_big(word).map(Value::Big));
            let value = value.filter(|value| self.solvers().of(sort).accepts(value));
            return value.map(Operand::Known).ok_or_else(|| self.ill_typed("a number for a constraint"));
        };
        if !matches!(self.follow(node), Err(Head::Variable(_))) {
            return Err(self.ill_typed("a finite term"));
        }
        if !Engine::is_constrained(node) {
            let outcome = self.solvers().of(sort).new_variable();
            let variable = self.accept(sort, outcome)?;
            let constrained = self.solver_word(sort, Operand::Unknown(variable))?;
            self.bind(Unbound::Any(node), constrained);
            return Ok(Operand::Unknown(variable));
        }
        if tag_of(node).sort() != sort {
            return Err(self.raise_error("one variable is given to two different constraint solvers"));
        }
        if self.is_in_store(node) {
            Ok(Operand::Unknown(tag_of(node).variable()))
        } else {
            Err(self.estranged())
        }
    }

    pub(super) fn solver_operands(&mut self, sort: Sort, words: &[Word]) -> Step<Vec<Operand>> {
        self.charge(words.len() as i64);
        words.iter().map(|&word| self.solver_operand(sort, word)).collect()
    }

    /// The machine's word for a result of a solver.
    pub(super) fn solver_word(&mut self, sort: Sort, operand: Operand) -> Step<Word> {
        let variable = match operand {
            Operand::Known(value) => return Ok(self.word_for(value)),
            Operand::Unknown(variable) => variable,
        };
        if let Some(node) = self.stores.current().node(&self.heap, sort, variable) {
            return Ok(node);
        }
        if variable >= Tag::MOST_VARIABLES {
            return Err(self.abort(Error::limit(Limit::Heap)));
        }
        let tag = Tag::new(sort, variable);
        let node = self.heap.constrained_variable(self.search.id(), tag.0);
        self.stores.current().attach(&mut self.heap, tag, node);
        Ok(node)
    }

    #[inline]
    fn word_for(&mut self, value: Value) -> Word {
        match value {
            Value::Int(value) => {
                Word::try_int(value).unwrap_or_else(|| integers::from_wide(&mut self.heap, value.into()))
            }
            Value::Big(value) => integers::from_big(&mut self.heap, &value),
            Value::Float(value) => self.heap.float(value),
        }
    }

    /// Binds the node of a solver's variable, unless it has none or the machine was first.
    pub(super) fn bind_solved(&mut self, sort: Sort, variable: Var, value: Value) {
        let node = self.stores.current().node(&self.heap, sort, variable).and_then(Word::as_lazy);
        if let Some(node) = node.filter(|&node| node.header().payload() == Tag::new(sort, variable).0)
            && let Err(Head::Variable(_)) = self.follow(node)
        {
            let value = self.word_for(value);
            self.bind(Unbound::Solved(node), value);
        }
    }

    /// Propagates for a while and binds what that solves. Says whether it has finished.
    pub(super) fn propagate(&mut self, sort: Sort) -> Step<bool> {
        let outcome = self.solvers().of(sort).propagate_all();
        self.take_progress(sort, outcome)
    }

    fn take_progress(&mut self, sort: Sort, outcome: Outcome<Progress>) -> Step<bool> {
        let progress = self.accept(sort, outcome)?;
        self.charge(progress.work as i64);
        while let Some((variable, value)) = self.solvers().of(sort).next_solved() {
            self.bind_solved(sort, variable, value);
        }
        Ok(progress.is_finished)
    }

    /// Returns `result` from a primitive that has told something, once the solver has propagated it and the
    /// threads that this wakes have run.
    pub(super) fn conclude(&mut self, sort: Sort, result: Word) -> Step<Word> {
        let outcome = self.solvers().of(sort).propagate();
        if self.take_progress(sort, outcome)? {
            return self.conclude_for_now(sort, result);
        }
        self.check_store_size(sort)?;
        let function = self.solver_function(&PROPAGATE);
        self.tail_call(function, &[(sort as u64).to_word(), result]);
        self.yield_to_woken();
        Err(Diverted)
    }

    /// The same, but propagation is left to the next primitive that concludes.
    pub(super) fn conclude_for_now(&mut self, sort: Sort, result: Word) -> Step<Word> {
        self.check_store_size(sort)?;
        if !self.has_woken_threads() {
            return Ok(result);
        }
        self.finish(result);
        self.yield_to_woken();
        Err(Diverted)
    }

    /// The open version is not in the heap, whose limit is meant for it too.
    pub(super) fn check_store_size(&mut self, sort: Sort) -> Step<()> {
        let mut words = 0;
        self.solvers().of(sort).tables(&mut |table| words += table.words());
        if self.heap.has_room_for(words) { Ok(()) } else { Err(self.abort(Error::limit(Limit::Heap))) }
    }
}
