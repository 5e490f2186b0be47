//! Walking and copying the evaluated part of a graph, with its sharing and its cycles.

use crate::engine::Engine;
use crate::heap::{Alternative, Kind, Marker, Node, SearchId, Word};
use crate::search::{Head, permanent_target};

/// What can be reached from a word through constructors.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    pub has_thunks: bool,
    pub has_variables: bool,
}

/// A constructor whose fields are being surveyed.
pub(super) struct Visit {
    node: Node,
    next_field: usize,
    is_ground: bool,
}

/// What a copy is for. Whatever it need not change is shared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Copying {
    /// To leave the running search: its thunks and variables become new ones of this outer search.
    Export(SearchId),
    /// To enter this new search: all thunks become its own, and variables stay outside.
    Capture(SearchId),
    /// The same, but with fresh variables of that search.
    Isolate(SearchId),
    /// To have fresh variables.
    Rename,
    /// To replace the variables that the scratch's `copies` already has entries for, and no others.
    Substitute,
    /// To have a fresh variable in place of each thunk; the pairs are left in the scratch's `holes`.
    Skeleton,
}

impl Engine {
    /// It stops at the first thunk. What it finds to be ground in every branch it flags, so that no later
    /// walk goes there again.
    pub fn survey(&mut self, root: Word) -> Survey {
        let mut survey = Survey::default();
        let (mut path, mut visited) =
            (std::mem::take(&mut self.scratch.path), std::mem::take(&mut self.scratch.visited));
        let mut next = Some(root);
        loop {
            if let Some(word) = next.take() {
                let mut is_ground = false;
                match self.resolve(word) {
                    Head::Value(value) => {
                        is_ground = is_permanent(word);
                        match value.as_node() {
                            Some(node) if node.is_ground() || node.kind() == Kind::Reference => {}
                            Some(node) if node.kind() == Kind::Constructor && !node.is_marked() => {
                                node.set_marked(true);
                                visited.push(node);
                                if let Some(parent) = path.last_mut() {
                                    parent.is_ground &= is_ground;
                                }
                                path.push(Visit { node, next_field: 0, is_ground: true });
                                is_ground = true;
                            }
                            Some(_) => is_ground = false,
                            None => {}
                        }
                    }
                    Head::Variable(variable) => {
                        self.note_unbound(variable);
                        survey.has_variables = true;
                    }
                    _ => survey.has_thunks = true,
                }
                if let Some(visit) = path.last_mut() {
                    visit.is_ground &= is_ground;
                }
                if survey.has_thunks {
                    break;
                }
            }
            let Some(visit) = path.last_mut() else { break };
            next = visit.node.fields().get(visit.next_field).copied();
            visit.next_field += 1;
            if next.is_none() {
                let is_ground = visit.is_ground;
                if is_ground {
                    visit.node.set_ground();
                }
                path.pop();
                if let Some(parent) = path.last_mut() {
                    parent.is_ground &= is_ground;
                }
            }
        }
        self.note_effort(visited.len());
        visited.drain(..).for_each(|node| node.set_marked(false));
        path.clear();
        self.scratch.path = path;
        self.scratch.visited = visited;
        survey
    }

    #[inline]
    pub fn copy(&mut self, root: Word, purpose: Copying) -> Word {
        if root.as_node().is_none_or(Node::is_ground) { root } else { self.copy_nodes(root, purpose) }
    }

    pub(super) fn copy_nodes(&mut self, root: Word, purpose: Copying) -> Word {
        let copy = self.copy_top(root, purpose);
        // Depth first from the left, so that the order of holes does not depend on what is evaluated already.
        while let Some((node, index)) = self.scratch.uncopied.pop() {
            self.queue_fields(node, index + 1);
            let field = self.copy_top(node.field(index), purpose);
            self.heap.write(node, index, field);
        }
        self.note_effort(self.scratch.copies.len());
        // Clearing takes time in proportion to the capacity, which one large copy must not leave behind.
        self.scratch.copies.clear();
        self.scratch.copies.shrink_to(64);
        copy
    }

    /// Copies one node if it must be, and queues its fields.
    fn copy_top(&mut self, word: Word, purpose: Copying) -> Word {
        use Copying::*;
        let head = self.resolve(word);
        let original = match head {
            Head::Value(value) => match value.as_node().filter(|node| !node.is_ground()) {
                Some(node) if purpose == Skeleton && node.is_checked() && self.heap.trusts_checks() => {
                    return value;
                }
                Some(node)
                    if node.kind() == Kind::Constructor
                        || (matches!(node.kind(), Kind::Partial | Kind::Frame) && purpose != Skeleton) =>
                {
                    node
                }
                Some(node) if node.kind() == Kind::Alternative => {
                    self.share(value.cast::<Alternative>());
                    return value;
                }
                _ => return value,
            },
            Head::Variable(node) | Head::Thunk(node) | Head::Claimed(node) | Head::Outside(node) => *node,
            Head::Loop => return self.heap.thunk(crate::link::FAIL, self.search.id(), &[]),
        };
        if let Some(&copy) = self.scratch.copies.get(&original) {
            return copy;
        }
        let is_fresh = || {
            matches!(original.as_lazy().and_then(|lazy| lazy.state().as_marker()), Some((Marker::Fresh, _)))
        };
        let copy = match (head, purpose) {
            (Head::Value(_), _) => self.duplicate(original, None),
            (Head::Variable(variable), Export(_) | Rename | Isolate(_))
                if Engine::is_constrained(variable)
                    && (self.owns(variable) || matches!(purpose, Isolate(_))) =>
            {
                let (Export(owner) | Isolate(owner)) = purpose else {
                    return self.uncopyable(variable, self.search.id());
                };
                self.uncopyable(variable, owner)
            }
            (Head::Variable(variable), Export(owner)) if self.owns(variable) => self.heap.variable(owner),
            (Head::Variable(variable), Rename) if self.owns(variable) => self.heap.variable(self.search.id()),
            (Head::Variable(variable), Isolate(owner)) => {
                self.note_unbound(variable);
                self.heap.variable(owner)
            }
            (Head::Variable(_), _) => return original.word(),
            (_, Skeleton) => {
                let variable = self.heap.variable(self.search.id());
                self.scratch.holes.extend([variable, original.word()]);
                variable
            }
            (Head::Thunk(_), Export(owner)) => self.duplicate(original, Some(owner)),
            (_, Capture(owner) | Isolate(owner)) if is_fresh() => self.duplicate(original, Some(owner)),
            _ => return original.word(),
        };
        self.scratch.copies.insert(original, copy);
        copy
    }

    /// A thunk gets an `owner`.
    fn duplicate(&mut self, original: Node, owner: Option<SearchId>) -> Word {
        let copy = self.heap.allocate(original.header().without_flags(), original.fields().iter().copied());
        if let Some(owner) = owner
            && let Some(thunk) = copy.as_lazy()
        {
            self.heap.set_state(thunk, Word::marker(Marker::Fresh, owner));
        }
        self.queue_fields(copy, usize::from(copy.kind() < Kind::Constructor));
        copy.word()
    }

    fn queue_fields(&mut self, copy: Node, first: usize) {
        if first < copy.header().fields() {
            self.scratch.uncopied.push((copy, first));
        }
    }
}

/// Whether `word` stands for the same value in every branch.
#[inline(always)]
pub(super) fn is_permanent(word: Word) -> bool {
    std::iter::successors(Some(word), |word| permanent_target(word.as_lazy()?))
        .last()
        .is_some_and(Word::is_evaluated)
}
