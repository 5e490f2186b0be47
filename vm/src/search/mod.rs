//! Non-determinism on one shared graph.
//!
//! A choice forks the running branch on the spot, and each side goes on in a [`World`] of its own.
//! Every evaluation tracks the newest world whose facts it has read. If there is none, its result
//! holds in all branches and is written into the thunk for good. Otherwise it becomes an entry of
//! that world, and is seen by exactly the branches below it. So a thunk is its own choice identifier,
//! a world is a fingerprint, and there is no trail to undo: an entry of a dead world is just ignored.

mod branches;
mod capsule;
mod catch;
#[cfg(feature = "constraints")]
mod constraints;
mod decision_log;
mod effects;
mod nodes;
mod pure_catch;
mod state;
mod threads;
mod worlds;

pub(crate) use branches::{ANSWER, Endings, HEAD, Plan};
pub(crate) use capsule::{
    CONTINUE_CAPSULE, ELEMENT, is_sharing_search, start_list, start_tree, start_tree_of_package,
};
pub(crate) use catch::{ErrorClass, catch};
pub(crate) use effects::perform_unsafely;
pub(crate) use nodes::{Head, Unbound, leads_to, permanent_target};
pub(crate) use pure_catch::PUBLISH;
pub(crate) use state::SearchRoots;
pub(crate) use threads::{THREAD, start_thread};
#[cfg(native_code)]
pub(crate) use {branches::PATH_BITS, nodes::SHORT_CHAIN, threads::UNSAFE};

use crate::heap::{Alternative, Capsule, Context, Field, Heap, Link, Marker, SearchId, Visitor, Word, World};

/// What the searches of one machine keep beside the innermost one.
pub(crate) struct Searches {
    /// The searches that wait for the innermost, outermost first.
    enclosing: Vec<RunningSearch>,
    /// A world of depth 0. Having read it means nothing but that an update must look before it writes.
    neutral_world: World,
    effects: effects::Effects,
    endings: Endings,
    decision_log: Option<Box<decision_log::DecisionLog>>,
    total_choices: u64,
    /// Counts what ends a stretch of deterministic evaluation: a fork, a binding, and a move to another
    /// branch, thread or search.
    interruptions: u64,
    /// The source of numbers for searches and threads.
    serial: u64,
    /// A buffer for the worlds that a switch of branches enters.
    entering: Vec<World>,
}

/// A search, and its branch that is running or waits for an inner search.
#[derive(Clone, Copy)]
pub(crate) struct RunningSearch {
    id: SearchId,
    /// The state of a thunk of this search that nobody has entered.
    fresh: Word,
    /// The state of an unbound variable of this search that no thread waits for.
    unbound: Word,
    /// The state of a thunk that the running thread enters.
    claim: Word,
    /// The number of that thread, as its claims hold it.
    claimant: Word,
    /// The status of this search's active worlds, as they hold it.
    active_status: Word,
    /// The newest world that has been read since the innermost thunk under evaluation was entered.
    newest_read: Option<World>,
    /// The world of the running branch; between branches, the deepest active one.
    world: World,
    context: Option<Context>,
    /// The branches that come next, depth first.
    alternatives: Option<Alternative>,
    /// The choices that the running branch has made,
    choices: u64,
    /// and, if `records_path`, which way each went.
    path: Option<Link>,
    records_path: bool,
    /// The steps of the right sides that the running branch has been spared. They are taken when it ends, as they
    /// would have been after a fork.
    debt: u64,
    /// A branch that has made so many choices is cut at the next.
    max_choices: u64,
    /// Whether a fork hands both sides to a scheduler.
    reports_forks: bool,
    /// How many of the first ready threads have been woken and not yet had their turn.
    woken: usize,
    /// `None` at the top level.
    capsule: Option<Capsule>,
    /// While an inner search runs, where this one goes on.
    frames: Word,
}

impl RunningSearch {
    pub fn top_level(heap: &mut Heap) -> RunningSearch {
        let id = SearchId(0);
        RunningSearch::new(id, World::root(heap, id), None)
    }

    /// No branch is running yet.
    fn new(id: SearchId, world: World, capsule: Option<Capsule>) -> RunningSearch {
        RunningSearch {
            id,
            fresh: Word::marker(Marker::Fresh, id),
            unbound: Word::marker(Marker::Unbound, id),
            claim: Word::NONE,
            claimant: Word::NONE,
            active_status: World::status_of(id, true).to_word(),
            newest_read: None,
            world,
            context: None,
            alternatives: None,
            choices: 0,
            path: None,
            records_path: false,
            debt: 0,
            max_choices: u64::MAX,
            reports_forks: false,
            woken: 0,
            capsule,
            frames: Word::NONE,
        }
    }

    /// The running evaluation depends on `world`, which is one of this search.
    #[inline(always)]
    pub fn note_read(&mut self, world: World) {
        self.newest_read = Some(World::newest(self.newest_read, world));
    }

    #[inline(always)]
    fn note_shared_root(&mut self) {
        if let Some(shared_root) = self.world.shared_root() {
            self.note_read(shared_root);
        }
    }

    /// Whether the depth limit lets the running branch make so many more choices.
    #[inline(always)]
    pub fn allows_choices(&self, count: u64) -> bool {
        self.choices + count <= self.max_choices
    }

    /// The running evaluation depends on all that its branch has decided.
    #[inline(always)]
    pub fn note_decision(&mut self) {
        if self.world.depth() > 0 {
            self.newest_read = Some(self.world);
        }
    }

    /// The state in which the running branch entered each `catch` inside a pure value that is still open.
    fn handlers(&self) -> Option<Link> {
        self.context.and_then(Context::handlers)
    }

    fn visit_branch(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(&mut self.claim);
        visitor.visit(&mut self.newest_read);
        visitor.visit(&mut self.world);
        visitor.visit(&mut self.context);
        visitor.visit(&mut self.path);
        visitor.visit(&mut self.capsule);
        visitor.visit(&mut self.frames);
    }
}
