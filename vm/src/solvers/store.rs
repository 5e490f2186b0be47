//! The constraint store of a branch.
//!
//! Stores form a tree of [`Version`]s in the heap, each with the patches between it and its parent. A
//! branch holds one in its context, so forks, set functions and `catch` keep it at no cost, and dead
//! branches free it. The solvers work on a [`Store`] outside the heap, which moves along that tree to the
//! branch that needs it. Depth first, that is backtracking with a trail.
//!
//! A new version is *open*: its changes are only in the store's tables. It may be changed for as long as
//! its branch stays in the world in which it was opened, just as a variable may be bound there. It is
//! *sealed*, with its patches, when the store moves on; if its world is dead by then, it is dropped.

use super::table::{Pack, Patches};
use super::{Solvers, Sort, Var};
use crate::engine::Engine;
use crate::heap::{Field, FunId, Handle, Heap, Link, Version, Word, World};
use crate::primitives::Native;

/// One store for each depth of nested searches, so that a set function does not move its caller's.
#[derive(Default)]
pub(crate) struct Stores {
    by_depth: Vec<Store>,
    /// That of the store which was last asked for.
    depth: usize,
    /// The functions that run the solvers' own primitives.
    functions: Vec<(&'static Native, FunId)>,
}

#[derive(Default)]
pub(super) struct Store {
    pub solvers: Solvers,
    /// For each sort, the machine's variable for each of the solver's that has one.
    nodes: [Vec<Option<Handle>>; Sort::ALL.len()],
    version: Option<Handle>,
    /// Set while the version is open.
    opened_in: Option<Handle>,
    /// A bit for each sort whose solver the open version may have changed.
    touched: u8,
    patches: Patches,
}

/// A variable and its sort in one number, which is never 0.
#[derive(Clone, Copy)]
pub(super) struct Tag(pub u32);

impl Tag {
    pub const MOST_VARIABLES: Var = 1 << 27;

    pub fn new(sort: Sort, variable: Var) -> Tag {
        Tag(variable << 4 | (sort as u32 + 1))
    }

    pub fn sort(self) -> Sort {
        Sort::ALL[(self.0 & 15) as usize - 1]
    }

    pub fn variable(self) -> Var {
        self.0 >> 4
    }
}

/// The variables that `version` has added.
fn nodes_of(version: Version) -> impl Iterator<Item = (Tag, Word)> {
    let mut items = Link::items(version.nodes());
    std::iter::from_fn(move || Some((Tag(items.next()?.cast::<u64>() as u32), items.next()?)))
}

/// The undoing and the redoing patch of a sealed version.
fn both_patches(patches: &Word) -> (&[u64], &[u64]) {
    let words = patches.as_raw_words().expect("a version that a branch holds is open or sealed");
    let (&undo_len, both) = words.split_last().expect("sealing appends the length");
    both.split_at(undo_len as usize)
}

fn depth_of(version: Option<Version>) -> u64 {
    version.map_or(0, Version::depth)
}

impl Store {
    fn version(&self, heap: &Heap) -> Option<Version> {
        self.version.as_ref().map(|handle| heap.peek(handle).cast())
    }

    fn opened_in(&self, heap: &Heap) -> Option<World> {
        self.opened_in.as_ref().map(|handle| heap.peek(handle).cast())
    }

    fn set_version(&mut self, heap: &mut Heap, version: Option<Version>) {
        replace(heap, &mut self.version, version.map(Field::to_word));
    }

    pub fn node(&self, heap: &Heap, sort: Sort, variable: Var) -> Option<Word> {
        Some(heap.peek(self.nodes[sort as usize].get(variable as usize)?.as_ref()?))
    }

    /// No variable from this one on has a node.
    pub fn node_count(&self, sort: Sort) -> Var {
        self.nodes[sort as usize].len() as Var
    }

    fn set_node(&mut self, heap: &mut Heap, tag: Tag, node: Option<Word>) {
        let nodes = &mut self.nodes[tag.sort() as usize];
        let index = tag.variable() as usize;
        if nodes.len() <= index {
            nodes.resize_with(index + 1, || None);
        }
        replace(heap, &mut nodes[index], node);
    }

    /// Adds the machine's `node` for a variable to the open version.
    pub fn attach(&mut self, heap: &mut Heap, tag: Tag, node: Word) {
        let version = self.version(heap).expect("a store is opened before it is changed");
        let nodes = Link::push(heap, node, version.nodes());
        let nodes = Link::push(heap, u64::from(tag.0), nodes);
        version.set_nodes(heap, nodes);
        self.set_node(heap, tag, Some(node));
    }

    fn touched_sorts(&mut self) -> impl Iterator<Item = Sort> + use<> {
        let touched = std::mem::take(&mut self.touched);
        Sort::ALL.into_iter().filter(move |&sort| touched >> sort as u8 & 1 == 1)
    }

    /// Leaves no version open. The patch for each solver starts with its sort and a bit for each table in it.
    fn close(&mut self, heap: &mut Heap) {
        let (Some(world), Some(version)) = (self.opened_in(heap), self.version(heap)) else { return };
        if world.is_dead() && world.depth() > 0 {
            return self.drop_open_version(heap);
        }
        replace(heap, &mut self.opened_in, None);
        for sort in self.touched_sorts() {
            let patches = &mut self.patches;
            let starts = (patches.undo.len(), patches.redo.len());
            patches.undo.push(0);
            patches.redo.push(0);
            let mut head = sort as u64;
            let mut bit = 1 << 8;
            self.solvers.of(sort).tables(&mut |table| {
                head |= if table.save(patches) { bit } else { 0 };
                bit <<= 1;
            });
            patches.undo[starts.0] = head;
            patches.redo[starts.1] = head;
        }
        let Patches { undo, redo } = &mut self.patches;
        let undo_len = undo.len() as u64;
        undo.append(redo);
        undo.push(undo_len);
        let words = heap.raw_words(undo);
        undo.clear();
        version.set_patches(heap, words);
    }

    /// Goes back to the parent of the open version, if there is one. Nobody may need that version again.
    pub fn drop_open_version(&mut self, heap: &mut Heap) {
        let (Some(_), Some(version)) = (&self.opened_in, self.version(heap)) else { return };
        replace(heap, &mut self.opened_in, None);
        for sort in self.touched_sorts() {
            self.solvers.of(sort).tables(&mut |table| table.revert());
        }
        nodes_of(version).for_each(|(tag, _)| self.set_node(heap, tag, None));
        self.set_version(heap, version.parent());
    }

    fn apply(&mut self, mut patch: &[u64]) {
        while !patch.is_empty() {
            let head = u64::unpack(&mut patch);
            let mut tables = head >> 8;
            self.solvers.of(Sort::ALL[head as u8 as usize]).tables(&mut |table| {
                if tables & 1 == 1 {
                    table.apply(&mut patch);
                }
                tables >>= 1;
            });
        }
    }

    /// Undoes versions up to an ancestor of `target`, and gives those that lead on to it, the last first.
    fn climb_towards(&mut self, heap: &mut Heap, mut target: Option<Version>) -> Vec<Version> {
        self.close(heap);
        let start = self.version(heap);
        let mut descent = Vec::new();
        let mut current = start;
        while current != target {
            if let Some(version) = current.filter(|version| version.depth() >= depth_of(target)) {
                self.apply(both_patches(&version.patches()).0);
                nodes_of(version).for_each(|(tag, _)| self.set_node(heap, tag, None));
                current = version.parent();
            } else if let Some(version) = target {
                descent.push(version);
                target = version.parent();
            }
        }
        if current != start {
            self.set_version(heap, current);
        }
        descent
    }

    fn descend(&mut self, heap: &mut Heap, descent: &[Version]) {
        for &version in descent.iter().rev() {
            self.apply(both_patches(&version.patches()).1);
            nodes_of(version).for_each(|(tag, node)| self.set_node(heap, tag, Some(node)));
        }
        self.set_version(heap, descent.first().copied());
    }
}

fn replace(heap: &mut Heap, handle: &mut Option<Handle>, word: Option<Word>) {
    if let Some(old) = handle.take() {
        heap.release(old);
    }
    *handle = word.map(|word| heap.hold(word));
}

impl Stores {
    /// Forgets the stores of the last call, whose handles are void.
    pub fn reset(&mut self) {
        self.by_depth.clear();
    }

    /// The store that [`Engine::read_store`] or [`Engine::open_store`] has just brought to the running branch.
    #[inline(always)]
    pub(super) fn current(&mut self) -> &mut Store {
        &mut self.by_depth[self.depth]
    }
}

impl Engine {
    /// Brings the solvers to the state of the running branch.
    pub(super) fn read_store(&mut self) {
        // Without this, a thunk that has told a constraint would be `True` for all branches.
        self.search.note_decision();
        let target = self.store_version();
        let depth = self.search_depth();
        let stores = &mut self.stores;
        let heap = &mut self.heap;
        if stores.by_depth.len() <= depth {
            stores.by_depth.resize_with(depth + 1, Store::default);
        }
        stores.depth = depth;
        if stores.current().version(heap) == target {
            return;
        }
        let descent = stores.current().climb_towards(heap, target);
        if let Some(last) = descent.first() {
            if last.patches().is_none() {
                // A search that is resumed at another depth has left it open in another store.
                stores.by_depth.iter_mut().for_each(|store| store.close(heap));
            }
            stores.current().descend(heap, &descent);
        }
    }

    /// The same, so that the solver for `sort` may be changed.
    pub(super) fn open_store(&mut self, sort: Sort) {
        self.read_store();
        let world = self.search.world();
        let store = self.stores.current();
        let heap = &mut self.heap;
        if store.opened_in(heap) != Some(world) {
            store.close(heap);
            let parent = store.version(heap);
            let version = Version::new(heap, parent, depth_of(parent) + 1, Word::NONE, None);
            store.set_version(heap, Some(version));
            store.opened_in = Some(heap.hold(world.to_word()));
            self.set_store_version(Some(version));
        }
        self.stores.current().touched |= 1 << sort as u8;
    }

    /// The running branch's store, as a version that it can come back to.
    pub(super) fn seal_store(&mut self) -> Option<Version> {
        self.read_store();
        self.stores.current().close(&mut self.heap);
        self.store_version()
    }

    /// The function that runs `native`, which bytecode cannot name.
    pub(super) fn solver_function(&mut self, native: &'static Native) -> FunId {
        let known = self.stores.functions.iter().find(|(other, _)| std::ptr::eq(*other, native));
        if let Some(&(_, function)) = known {
            return function;
        }
        let function = self.native_function(native);
        self.stores.functions.push((native, function));
        function
    }
}
