//! Encapsulated search: a search of its own, run as a coroutine of the one around it.
//!
//! Each lazy node belongs to the search that allocated it, and only that search evaluates or binds
//! it. When the inner search needs an outer node it stops, and the outer one does the work; so that
//! node's choices and failures are the outer search's. A stopped search is a list of alternatives in
//! the heap. If the outer search may come back to that list, it is shared, and resuming it changes
//! nothing that it can see.

use super::{Plan, RunningSearch};
use crate::engine::{Diverted, Engine, Step};
use crate::heap::{Alternative, Branch, Capsule, ConId, Field, Lazy, SearchId, Word, World};
use crate::interpreter::Local;
use crate::link::{
    CONS, CONTINUE_CAPSULE as CONTINUE, ENCAPSULATED, EVALUATE_AHEAD, NIL, RESUME, RESUME_IN_ORDER, TRUE,
    UNIT,
};
use crate::primitives::{Copying, Native};
use crate::trace::Ending;

/// A capsule's policy says what happens when it must bind an outer variable. By default, it waits.
const NARROW_OUTSIDE: u64 = 0;
const FAIL_INSIDE: u64 = 2;
/// It waits, and if one of its branches is suspended for good, so is its caller.
const ALWAYS_WAIT: u64 = 3;
/// It waits, but a goal that is copied inside gets variables of its own.
const COPY_VARIABLES: u64 = 4;
const ON_VARIABLE: u64 = 7;
/// In the policy: the result is a search tree, not a list.
const TREE: u64 = 8;
/// In the policy: see [`Engine::share_thunks`].
const SHARES_THUNKS: u64 = 16;
/// In the policy: the tree has the type that the package `searchtree` declares.
const OF_PACKAGE: u64 = 32;

/// The operands of `CONTINUE_CAPSULE`.
const CAPSULE: Local<Capsule> = Local::at(0);
const ALTERNATIVES: usize = 1;
/// The debt of the branch that gave the last element, to be paid when the next is asked for.
const DEBT: Local<u64> = Local::at(2);
/// An outer node that the inner search needs first,
const NEEDED: usize = 3;
/// and whether an unbound variable will do.
const MUST_BE_BOUND: usize = 4;
/// The outer world in which the inner search stopped for that.
const STOPPED_IN: Local<Option<World>> = Local::at(5);

/// The arguments are whether to copy the goal inside, the policy, and a function from `()`.
pub(crate) fn start_list(engine: &mut Engine) -> Step<Word> {
    start(engine, 0)
}

pub(crate) fn start_tree(engine: &mut Engine) -> Step<Word> {
    start(engine, TREE)
}

pub(crate) fn start_tree_of_package(engine: &mut Engine) -> Step<Word> {
    start(engine, TREE | OF_PACKAGE)
}

fn start(engine: &mut Engine, shape: u64) -> Step<Word> {
    let (captures, policy) = (engine.value(0)? == TRUE, engine.int(1)? as u64 & ON_VARIABLE | shape);
    let mut goal = engine.value(2)?;
    let id = engine.search.id.inner(engine.next_serial());
    if captures {
        let purpose =
            if policy & ON_VARIABLE == COPY_VARIABLES { Copying::Isolate } else { Copying::Capture };
        goal = engine.copy(goal, purpose(id));
    }
    let world = World::root(&mut engine.heap, id);
    let capsule = Capsule::new(&mut engine.heap, id.0, policy, None);
    let frames = engine.first_frame(engine.linker.callee(ENCAPSULATED).entry, &[goal, UNIT]);
    let first = Branch::new(world, frames, Plan::Paused.encode()).store(&mut engine.heap);
    Err(engine.tail_call(CONTINUE, &[capsule.to_word(), first.to_word(), 0.to_word()]))
}

/// Runs a stopped search until it has the next part of its result.
pub(crate) static CONTINUE_CAPSULE: Native = Native::with_locals(3, 3, |engine| {
    let stopped_in = engine.local(STOPPED_IN);
    if stopped_in.is_some() {
        if engine.operand(MUST_BE_BOUND) == TRUE {
            engine.value(NEEDED)?
        } else {
            engine.evaluate(NEEDED)?
        };
    }
    engine.charge(engine.local(DEBT) as i64);
    engine.set_local(DEBT, 0);
    let Some(next) = engine.operand(ALTERNATIVES).cast::<Option<Alternative>>() else { return Ok(NIL) };
    let capsule = engine.local(CAPSULE);
    // A search that was asked for more may be asked again by any open branch; one that stopped for a
    // node only if the outer search has forked meanwhile.
    let is_new = capsule.tip().is_none();
    let is_last_use =
        stopped_in.map_or(is_new || engine.search.world.depth() == 0, |world| world == engine.search.world);
    if !is_last_use {
        engine.share(next);
    }
    Err(engine.enter_capsule(capsule, next))
});

/// The last call of each inner branch: it hands out a copy of its argument's normal form.
pub(crate) static ELEMENT: Native = Native::new(1, |engine| {
    let value = engine.normalise(0)?;
    engine.finish_other_threads()?;
    engine.trace_ending(Ending::Value);
    let outside = engine.searches.enclosing.last().map_or(SearchId(0), |search| search.id);
    let element = engine.copy(value, Copying::Export(outside));
    engine.release(engine.search.world);
    let debt = engine.search.debt;
    let (capsule, rest) = engine.leave_capsule();
    Ok(if capsule.policy() & TREE == 0 {
        let rest = if rest.is_none() && debt == 0 { NIL } else { engine.continuation(capsule, rest, debt) };
        engine.heap.construct(CONS, &[element, rest])
    } else {
        engine.tree_node(capsule, 0, &[element])
    })
});

/// Whether `word` is a search that has called [`Engine::share_thunks`].
pub(crate) fn is_sharing_search(word: Word) -> bool {
    Capsule::fits(word) && word.cast::<Capsule>().policy() & SHARES_THUNKS != 0
}

impl Engine {
    /// Whether the running search may be handed thunks that other searches of its level reach too.
    #[inline(always)]
    pub fn may_share_thunks(&self) -> bool {
        self.search.capsule.is_none_or(|capsule| capsule.policy() & SHARES_THUNKS != 0)
    }

    /// Makes it so. Another search may have to start afresh what this one leaves half done, so no
    /// claim of this one may hold for good: its branches keep out of its first world from now on.
    pub fn share_thunks(&mut self) {
        let Some(capsule) = self.search.capsule.filter(|_| !self.may_share_thunks()) else { return };
        capsule.set_policy(&mut self.heap, capsule.policy() | SHARES_THUNKS);
        let leaf = self.search.world;
        match std::iter::successors(leaf.parent(), |world| world.parent()).last() {
            Some(first) => self.share_world(first),
            None => self.leave_world_as_it_is(),
        }
    }

    fn enter_capsule(&mut self, capsule: Capsule, alternatives: Alternative) -> Diverted {
        // The frame must not keep the state that the search is about to leave behind.
        self.set_operand(ALTERNATIVES, Word::NONE);
        self.set_operand(NEEDED, Word::NONE);
        self.set_local(STOPPED_IN, None);
        self.search.frames = self.freeze();
        let tip = capsule.tip().unwrap_or(alternatives.world());
        self.searches.enclosing.extend_from_slice(std::slice::from_ref(&self.search));
        self.search = RunningSearch::new(SearchId(capsule.search()), tip, Some(capsule));
        self.search.alternatives = Some(alternatives);
        self.search.reports_forks = capsule.policy() & TREE != 0;
        // Entering costs no step, or a short turn would end before the inner search had moved.
        self.take_next_alternative_slowly();
        Diverted
    }

    /// Goes back to the enclosing search, at the `CONTINUE_CAPSULE` that it waits in. Gives the capsule
    /// and its alternatives.
    pub(super) fn leave_capsule(&mut self) -> (Capsule, Option<Alternative>) {
        self.searches.interruptions += 1;
        let RunningSearch { capsule, world, alternatives, .. } = self.search;
        let capsule = capsule.expect("only an inner search leaves");
        capsule.set_tip(&mut self.heap, Some(world));
        self.search = *self.searches.enclosing.last().expect("an inner search lies in another");
        self.searches.enclosing.pop();
        let frames = std::mem::replace(&mut self.search.frames, Word::NONE);
        self.thaw(frames);
        (capsule, alternatives)
    }

    fn continuation(&mut self, capsule: Capsule, alternatives: Option<Alternative>, debt: u64) -> Word {
        self.heap.thunk(
            CONTINUE,
            self.search.id,
            &[capsule.to_word(), alternatives.to_word(), debt.to_word()],
        )
    }

    fn tree_node(&mut self, capsule: Capsule, index: u32, fields: &[Word]) -> Word {
        let constructors = [("Value", 1), ("Fail", 1), ("Or", 2)];
        let module =
            if capsule.policy() & OF_PACKAGE == 0 { "Control.Search.Capsule" } else { "Control.SearchTree" };
        let first = self.linker.types.plain(module, "SearchTree", &constructors);
        self.heap.construct(ConId(first.0 + index), fields)
    }

    pub(super) fn capsule_exhausted(&mut self) {
        let (capsule, _) = self.leave_capsule();
        let is_tree = capsule.policy() & TREE != 0;
        let result = if is_tree { self.tree_node(capsule, 1, &[Word::int(0)]) } else { NIL };
        self.finish(result);
    }

    /// The sides of a tree are explored in any order, so neither may change what the other sees.
    pub(super) fn capsule_forked(&mut self, left: Alternative, right: Alternative) {
        let (capsule, _) = self.leave_capsule();
        let sides = [left, right].map(|side| {
            self.share(side);
            self.continuation(capsule, Some(side), 0)
        });
        let result = self.tree_node(capsule, 2, &sides);
        self.finish(result);
    }

    /// Stops the inner search until the outer one has evaluated `needed`.
    fn stop_for(&mut self, needed: impl FnOnce(&mut Engine) -> Word, must_be_bound: bool) -> Diverted {
        let stopped = self.pause();
        self.leave_capsule();
        let needed = needed(self);
        self.set_operand(ALTERNATIVES, stopped.to_word());
        self.resume_after(needed, must_be_bound)
    }

    fn resume_after(&mut self, needed: Word, must_be_bound: bool) -> Diverted {
        self.set_operand(NEEDED, needed);
        self.set_operand(MUST_BE_BOUND, crate::link::boolean(must_be_bound));
        self.set_local(STOPPED_IN, Some(self.search.world));
        Diverted
    }

    /// No thread of the running branch can go on.
    pub(super) fn end_suspended_branch(&mut self) -> Diverted {
        if self.search.capsule.is_none_or(|capsule| capsule.policy() & ON_VARIABLE != ALWAYS_WAIT) {
            return self.end_branch();
        }
        self.leave_capsule();
        let never_bound = self.heap.variable(self.search.id);
        self.resume_after(never_bound, true)
    }

    pub(super) fn interrupt_capsule(&mut self) {
        self.stop_for(|_| UNIT, false);
    }

    pub fn ask_outside_for(&mut self, thunk: Word) -> Diverted {
        if !self.is_ahead() {
            return self.stop_for(|_| thunk, false);
        }
        // The outer search evaluates ahead too, unless it is at work on the thunk or has given up on it.
        let is_untried = thunk.as_lazy().is_some_and(|thunk| {
            thunk.state().as_marker().is_some() && ![RESUME, RESUME_IN_ORDER].contains(&thunk.function())
        });
        if !is_untried {
            return self.give_up();
        }
        self.stop_for(|engine| engine.heap.thunk(EVALUATE_AHEAD, engine.search.id, &[thunk]), false)
    }

    pub(super) fn wait_outside_for(&mut self, variable: Lazy) -> Diverted {
        self.stop_for(|_| variable.lazy_word(), true)
    }

    /// The current op would bind an outer `variable`, to a constructor of the same type as `like` if
    /// there is one. Only constructors can be enumerated; for the rest, the search waits.
    pub fn ask_outside_to_bind(&mut self, variable: Lazy, like: Option<ConId>) -> Diverted {
        match (self.search.capsule.map(|capsule| capsule.policy() & ON_VARIABLE), like) {
            (Some(FAIL_INSIDE), _) => self.fail(),
            (Some(NARROW_OUTSIDE), Some(like)) => {
                let narrow = self.linker.narrow(like);
                self.stop_for(
                    |engine| engine.heap.thunk(narrow, engine.search.id, &[variable.lazy_word()]),
                    false,
                )
            }
            _ => self.wait_outside_for(variable),
        }
    }
}
