//! What the rest of the machine may see and set of the search's state.

use super::{Endings, RunningSearch, Searches};
use crate::engine::Engine;
use crate::heap::{Field, Heap, Link, Privacy, SearchId, Visitor, Word, World};

/// For the interpreter and primitives.
impl RunningSearch {
    #[inline(always)]
    pub fn id(&self) -> SearchId {
        self.id
    }

    #[inline(always)]
    pub fn fresh(&self) -> Word {
        self.fresh
    }

    #[inline(always)]
    pub fn unbound(&self) -> Word {
        self.unbound
    }

    #[inline(always)]
    pub fn claim(&self) -> Word {
        self.claim
    }

    #[inline(always)]
    pub fn newest_read(&self) -> Option<World> {
        self.newest_read
    }

    #[inline(always)]
    pub fn reports_forks(&self) -> bool {
        self.reports_forks
    }

    /// An evaluation begins, and has read nothing. Gives what the one around it had read.
    #[inline(always)]
    pub fn take_newest_read(&mut self) -> Option<World> {
        self.newest_read.take()
    }

    #[inline(always)]
    pub fn set_newest_read(&mut self, world: Option<World>) {
        self.newest_read = world;
    }

    /// Whether `world` is of this search, and the running branch is in it or below it.
    #[inline(always)]
    pub fn is_in(&self, world: World) -> bool {
        world.status().to_word() == self.active_status
    }
}

/// Where native code finds these fields.
#[cfg(native_code)]
impl RunningSearch {
    pub const FRESH: usize = std::mem::offset_of!(RunningSearch, fresh);
    pub const UNBOUND: usize = std::mem::offset_of!(RunningSearch, unbound);
    pub const CLAIM: usize = std::mem::offset_of!(RunningSearch, claim);
    pub const NEWEST_READ: usize = std::mem::offset_of!(RunningSearch, newest_read);
    pub const ACTIVE_STATUS: usize = std::mem::offset_of!(RunningSearch, active_status);
    pub const CLAIMANT: usize = std::mem::offset_of!(RunningSearch, claimant);
    pub const WORLD: usize = std::mem::offset_of!(RunningSearch, world);
    pub const CONTEXT: usize = std::mem::offset_of!(RunningSearch, context);
    pub const ALTERNATIVES: usize = std::mem::offset_of!(RunningSearch, alternatives);
    pub const CHOICES: usize = std::mem::offset_of!(RunningSearch, choices);
    pub const PATH: usize = std::mem::offset_of!(RunningSearch, path);
    pub const RECORDS_PATH: usize = std::mem::offset_of!(RunningSearch, records_path);
    pub const DEBT: usize = std::mem::offset_of!(RunningSearch, debt);
    pub const MAX_CHOICES: usize = std::mem::offset_of!(RunningSearch, max_choices);
    pub const REPORTS_FORKS: usize = std::mem::offset_of!(RunningSearch, reports_forks);
    pub const WOKEN: usize = std::mem::offset_of!(RunningSearch, woken);
}

#[cfg(native_code)]
impl Searches {
    pub const DECISION_LOG: usize = std::mem::offset_of!(Searches, decision_log);
    pub const TOTAL_CHOICES: usize = std::mem::offset_of!(Searches, total_choices);
    pub const INTERRUPTIONS: usize = std::mem::offset_of!(Searches, interruptions);
}

/// For schedulers.
impl RunningSearch {
    pub fn world(&self) -> World {
        self.world
    }

    pub fn choices(&self) -> u64 {
        self.choices
    }

    pub fn has_alternatives(&self) -> bool {
        self.alternatives.is_some()
    }

    /// Which way each choice of the running branch went, if it records its path; `true` is right.
    pub fn decisions(&self) -> Vec<bool> {
        Engine::decisions(self.path, self.choices)
    }

    pub fn set_reports_forks(&mut self, reports_forks: bool) {
        self.reports_forks = reports_forks;
    }

    pub fn set_records_path(&mut self, records_path: bool) {
        self.records_path = records_path;
    }

    pub fn set_max_choices(&mut self, max_choices: u64) {
        self.max_choices = max_choices;
    }
}

impl Searches {
    pub fn new(heap: &mut Heap) -> Searches {
        Searches {
            enclosing: Vec::new(),
            neutral_world: World::root(heap, SearchId(0)),
            effects: Default::default(),
            endings: Endings::default(),
            decision_log: None,
            total_choices: 0,
            interruptions: 0,
            serial: 0,
            entering: Vec::new(),
        }
    }

    pub fn total_choices(&self) -> u64 {
        self.total_choices
    }

    #[cfg(feature = "trace")]
    pub fn interruptions(&self) -> u64 {
        self.interruptions
    }
}

impl Engine {
    pub fn top_level_search(&self) -> &RunningSearch {
        self.searches.enclosing.first().unwrap_or(&self.search)
    }

    /// Whether an inner search is running.
    #[cfg(feature = "trace")]
    pub fn is_encapsulated(&self) -> bool {
        !self.searches.enclosing.is_empty()
    }

    pub fn endings(&self) -> &Endings {
        &self.searches.endings
    }

    pub fn forget_endings(&mut self) {
        self.searches.endings = Endings::default();
    }

    /// The depth limit has been raised, so earlier cuts no longer count.
    pub fn forget_cut(&mut self) {
        self.searches.endings.was_cut = false;
    }
}

/// The search's share of the collector's [`Roots`](crate::heap::Roots), under the same names.
pub(crate) struct SearchRoots<'a> {
    search: &'a mut RunningSearch,
    searches: &'a mut Searches,
    /// The running branch reaches these too, but must leave what they reach as it is.
    pure_handlers: Option<Link>,
}

impl<'a> SearchRoots<'a> {
    pub fn new(search: &'a mut RunningSearch, searches: &'a mut Searches) -> Self {
        SearchRoots { pure_handlers: search.handlers(), search, searches }
    }

    pub fn running(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(&mut self.searches.neutral_world);
        self.search.visit_branch(visitor);
        for search in &mut self.searches.enclosing {
            search.visit_branch(visitor);
            visitor.visit(&mut search.alternatives);
        }
    }

    pub fn global(&mut self, visitor: &mut Visitor<'_>) {
        self.searches.effects.visit(visitor);
        visitor.visit(&mut self.pure_handlers);
    }

    pub fn waiting(&mut self, visitor: &mut Visitor<'_>) {
        visitor.visit(&mut self.search.alternatives);
    }

    pub fn privacy(&self) -> Option<Privacy> {
        let world = self.search.world;
        // An inner search that has been resumed more than once has branches that no root leads to.
        let knows_all_branches = self.searches.enclosing.is_empty() || world.shared_root().is_none();
        (world.depth() > 0 && knows_all_branches).then(|| Privacy::new(world))
    }
}
